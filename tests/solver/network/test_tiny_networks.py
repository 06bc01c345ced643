"""Synthetic networks from a generator outside the project, whose own checker must accept the plans."""

import json
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest

from .checks import check_network
from .reference import optimum

TOOLS = Path(__file__).parents[4] / "shared" / "tools"


def tool(name, *arguments):
    return subprocess.run(
        [sys.executable, "-B", TOOLS / name, *map(str, arguments)], capture_output=True, text=True
    )


def tables_in(folder):
    return {file.stem: pd.read_csv(file, dtype={"period": str}) for file in folder.glob("*.csv")}


@pytest.mark.skipif(not TOOLS.exists(), reason="the generator is absent")
@pytest.mark.parametrize("seed", [1, 7, 13])
def test_the_optimum_is_proved_and_the_plan_is_accepted(seed, tmp_path):
    assert tool("make_case.py", "tiny-network", tmp_path / "case", "--seed", seed).returncode == 0
    tables = tables_in(tmp_path / "case")
    outcome = check_network(tables, optimum(tables))
    (tmp_path / "plan").mkdir()
    for name, table in outcome.plan.items():
        table.to_parquet(tmp_path / "plan" / f"{name}.parquet")
    (tmp_path / "manifest.json").write_text(json.dumps({"total_cost": outcome.total_cost}))
    assert json.loads(tool("reference.py", "audit", tmp_path / "case", tmp_path).stdout)["faults"] == []
