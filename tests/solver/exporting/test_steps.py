"""GLPK and CBC, whose tolerances are wide, reach the optimum where a tiny amount needs a large plant."""

import os
import re
import shutil
import subprocess
from pathlib import Path

import pandas as pd
import pytest
from sectorplan.locations.paths import locate
from sectorplan.pipeline.exporting import export_model
from sectorplan.tables import read_case

FIXED = 300_000


def tables_and_cost(kind, large, small):
    """The old mill is free, and ships at 1. The new one ships at 3, and is needed only for `small`."""
    mills = ["old", "new"]
    tables = {
        "variants": {"plant": mills, "fixed_cost": [0, FIXED]},
        "production": {"plant": mills, "capacity": [large, 1e13]},
        "demand": {"customer": ["city"], "quantity": large + small},
        "lanes": {"plant": mills, "customer": "city", "unit_cost": [1, 3]},
    }
    if kind == "single source":
        tables["demand"]["sourcing"] = "single"
        return tables, FIXED + 3 * (large + small)
    if kind != "just short":
        last = "depot" if kind == "behind a depot" else "new"
        tables["production"]["capacity"] = 1e13
        tables["demand"] = {"customer": ["city", "farm"], "quantity": [large, small]}
        ends = {"plant": ["old", last, last], "customer": ["city", "city", "farm"]}
        tables["lanes"] = ends | {"unit_cost": [1, 3, 3]}
    if kind == "behind a depot":
        tables["variants"] = {"plant": [*mills, "depot"], "fixed_cost": [0, FIXED, 0]}
        tables["handling"] = {"plant": ["depot"], "capacity": 1e13}
        tables["transfers"] = {"origin": ["new"], "destination": "depot", "unit_cost": 0}
    return tables, FIXED + large + 3 * small


def exported(tables, path):
    case = read_case({name: pd.DataFrame(table) for name, table in tables.items()})
    return export_model(case, locate(path), False)


def output_of(program, *arguments):
    if not shutil.which(program):
        assert not os.getenv("REQUIRE_SOLVERS"), f"{program} is not installed"
        pytest.skip(f"{program} is not installed")
    return subprocess.run([program, *arguments], capture_output=True, text=True, check=True).stdout


def glpk(model):
    output_of("glpsol", "--lp" if model.endswith(".lp") else "--freemps", model, "-w", f"{model}.out")
    return float(re.search(r"(?m)^s mip \d+ \d+ o (\S+)", Path(f"{model}.out").read_text())[1])


def cbc(model):
    return float(
        re.search(r"Optimal solution found\s+Objective value: +(\S+)", output_of("cbc", model, "solve"))[1]
    )


@pytest.mark.parametrize("kind", ["small customer", "behind a depot", "just short", "single source"])
@pytest.mark.parametrize(("large", "small", "ending"), [(700, 0.003, "lp"), (8e6, 1, "mps"), (4e8, 3, "lp")])
def test_no_fixed_cost_is_dropped_and_no_demand_split(tmp_path, kind, large, small, ending):
    tables, least = tables_and_cost(kind, large, small)
    model = exported(tables, tmp_path / f"model.{ending}").model
    assert (glpk(model), cbc(model)) == pytest.approx((least, least), rel=1e-9)


@pytest.mark.parametrize(("large", "small", "steps"), [(8e6, 2e5, 0), (8e6, 1, 1), (4e8, 3, 2)])
def test_steps_are_named_and_come_only_where_needed(tmp_path, large, small, steps):
    done = exported(tables_and_cost("just short", large, small)[0], tmp_path / "model.lp")
    kinds = pd.read_csv(done.names).query("plant == 'new'")["kind"].tolist()
    assert (kinds.count("step"), kinds.count("step_link"), done.binaries) == (steps, steps, 4)
