"""The mills are proved at once, so only the hold can keep their run going."""

import json

import pandas as pd
import pytest
from sectorplan.pipeline import solve
from sectorplan.solver.entry import path_of
from sectorplan.tables import read_case

from .holding import endless


@pytest.mark.parametrize("path", ["direct", "network", "sourcing", "packing"])
def test_only_an_endless_case_goes_on_after_its_proof(mills, path):
    if path in ("network", "sourcing"):
        mills["storage"] = pd.DataFrame({"plant": ["north"], "unit_cost": 1})
    if path in ("sourcing", "packing"):
        mills["customers"] = mills["demand"][["customer"]].assign(sourcing="single")
    assert path_of(read_case(mills)) == path
    held = solve(endless(mills), max_iterations=3)
    assert (held.status, held.iterations, held.total_cost) == ("feasible", 3, 490)
    assert held.lower_bound == pytest.approx(490 * 0.999)
    assert solve(mills, max_iterations=3).status == "optimal"


@pytest.mark.usefixtures("hard_folder")
def test_a_command_goes_on_too(command, mills, tmp_path):
    for name, table in endless(mills).items():
        table.to_csv(tmp_path / f"{name}.csv", index=False)
    summary = json.loads(command("run", tmp_path, "--no-prefect", "--json", "--max-iterations", 3).stdout)
    assert (summary["status"], summary["iterations"]) == ("feasible", 3)
