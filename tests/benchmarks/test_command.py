"""The benchmark's arithmetic and its check of plans. No figure of speed is asserted."""

import json
import subprocess
import sys
from pathlib import Path

import pandas as pd

ROOT = Path(__file__).parents[2]


def module(name, *arguments):
    command = [sys.executable, "-m", name, *map(str, arguments)]
    return subprocess.run(command, cwd=ROOT, capture_output=True, text=True)


def test_ours_and_a_peer_reach_a_published_optimum_and_a_wrong_one_is_reported(tmp_path):
    # Two sites with fixed costs 100 and 80, two customers. Both open: 180 + 150 + 160.
    (tmp_path / "two.txt").write_text("2 2\ncapacity 100\ncapacity 80\n50 150 400\n40 240 160\n")
    (tmp_path / "optima.csv").write_text("file,capacity,optimum\ntwo.txt,60,490\n")
    results = tmp_path / "results.jsonl"
    flags = [
        "--public",
        tmp_path,
        "--results",
        results,
        "--solvers",
        "certified",
        "scip",
        "--forms",
        "strong",
    ]
    done = module("benchmarks", "proofs", *flags)
    assert done.returncode == 0 and "independent model: 1. Faults: 0." in done.stdout
    records = [json.loads(line) for line in results.read_text().splitlines()]
    assert [(record["solver"], round(record["total_cost"], 6)) for record in records] == [
        ("certified", 490),
        ("scip", 490),
    ]

    results.write_text(json.dumps(records[0] | {"optimum": 480}))
    done = module("benchmarks", "--tables-only", "--results", results)
    assert done.returncode == 1 and "the published optimum is 480" in done.stdout


def test_a_peer_counts_its_better_form_or_else_the_cutoff(tmp_path):
    runs = [
        ("a", "certified", None, "optimal", 99),  # replaced by the next
        ("a", "certified", None, "optimal", 2),
        ("a", "highs", "strong", "optimal", 30),
        ("a", "highs", "plain", "optimal", 8),
        ("b", "certified", None, "optimal", 1),
        ("b", "highs", "strong", "feasible", 130),
    ]
    common = {"section": "proofs", "seed": None, "collection": "Set", "cutoff": 100}
    keys = ("case", "solver", "form", "status", "seconds")
    results = tmp_path / "results.jsonl"
    results.write_text("\n".join(json.dumps(common | dict(zip(keys, run, strict=True))) for run in runs))
    printed = module("benchmarks", "--tables-only", "--results", results).stdout
    assert "8.00 (plain) | 4.0 |" in printed and "over 100 | 100.0 |" in printed
    assert "geometric mean of 2 |  |  | 20.0 |" in printed


def test_the_independent_model_passes_our_plan_and_fails_an_altered_one(command, tmp_path):
    case = tmp_path / "tiny"
    module("benchmarks.make_case", "tiny", case)
    run = Path(json.loads(command("run", case, "--no-prefect", "--json").stdout)["run_dir"])
    assert json.loads(module("benchmarks.check_plan", case, run).stdout) == {"faults": []}
    shipments = run / "plan" / "shipments.parquet"
    pd.read_parquet(shipments).iloc[1:].to_parquet(shipments)
    assert "demand: 1 rows broken" in json.loads(module("benchmarks.check_plan", case, run).stdout)["faults"]


def test_only_a_proved_value_makes_a_cheaper_plan_a_fault(tmp_path):
    run = {"section": "published", "seed": None, "solver": "certified", "limit": 10, "status": "feasible"}
    run |= {"total_cost": 990, "lower_bound": 891, "optimum": 1000}
    results = tmp_path / "results.jsonl"
    results.write_text("\n".join(json.dumps(run | {"case": str(p), "proved": p}) for p in (False, True)))
    printed = module("benchmarks", "--tables-only", "--results", results).stdout
    assert "| False | 1,000 (best known) | -1.000%, gap 10.00% |" in printed
    assert "Faults: 1." in printed and "True, certified: the published optimum is 1000, not 990" in printed
