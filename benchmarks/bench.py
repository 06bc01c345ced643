"""One measurement at a time: make the case, run a solver on it, check the plan, keep the record."""

import argparse
import json
import shutil
import sys
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pyarrow.parquet as pq

from .processes import run_module, run_sectorplan

Record = dict[str, Any]


@dataclass(frozen=True)
class Instance:
    name: str
    source: str  # a family, or the path of a published file
    seed: int | None = None
    capacity: str = ""


class Bench:
    def __init__(self, options: argparse.Namespace, work: Path) -> None:
        self.options, self.work = options, work

    def families(self, *defaults: str) -> list[Instance]:
        return [
            Instance(name, name, seed)
            for name in self.options.cases or defaults
            for seed in self.options.seeds
        ]

    def folder(self, case: Instance) -> Path:
        folder = self.work / f"{case.name}-{case.seed}"
        if not folder.exists():
            made = run_module(
                "make_case", case.source, folder, "--seed", case.seed or 0, "--capacity", case.capacity
            )
            if made.code:
                sys.exit(f"Cannot make the case {case.name}: {made.errors.strip().splitlines()[-1]}")
        return folder

    def ours(
        self, case: Instance, *flags: Any, limit: float, workers: int = 1, env: dict[str, str] | None = None
    ) -> Record:
        """The command as a user runs it. A plan is then put into the independent model."""
        folder, out = self.folder(case), self.work / "runs"
        flags = ("--out", out, "--json", "--time-limit", limit, "--workers", workers, *flags)
        finished = run_sectorplan("run", folder, *flags, timeout=2 * limit + 300, env=env)
        record: Record = finished.result() | {"limit": limit, "workers": workers}
        record |= {"wall_seconds": finished.wall_seconds, "peak_mib": finished.peak_mib}
        if run_dir := record.pop("run_dir", None):
            record |= _from_run_folder(Path(run_dir))
        else:
            record |= {"status": "failed", "faults": [f"exit {finished.code}: {finished.errors[-300:]}"]}
        if record.get("total_cost") is not None:
            checked = run_module("check_plan", folder, run_dir).result()
            record["faults"] = checked.get("faults", [f"the check did not run: {checked}"])
        shutil.rmtree(out, ignore_errors=True)
        return record

    def peer(self, case: Instance, peer: str, form: str, limit: float, gap: float) -> Record:
        flags = ("--time-limit", limit, "--gap", gap)
        finished = run_module(
            "peer", peer, form, self.folder(case), *flags, timeout=limit + self.options.grace
        )
        measured = {"form": form, "limit": limit, "wall_seconds": finished.wall_seconds}
        return finished.result() | measured | {"peak_mib": finished.peak_mib}

    def keep(self, section: str, case: Instance, solver: str, record: Record) -> None:
        record = {"section": section, "case": case.name, "seed": case.seed, "solver": solver} | record
        with self.options.results.open("a") as file:
            print(json.dumps(record), file=file)
        shown = (
            "section",
            "case",
            "seed",
            "solver",
            "form",
            "status",
            "total_cost",
            "seconds",
            "faults",
            "error",
        )
        print(*(record[key] for key in shown if record.get(key)), file=sys.stderr, flush=True)


def _from_run_folder(run: Path) -> Record:
    manifest = json.loads((run / "manifest.json").read_text())
    details, history = (
        manifest["iteration_details"],
        pq.ParquetFile(run / "history.parquet").read().to_pylist(),
    )
    planned = [row["seconds"] for row in history if row["best_cost"] is not None]
    return {
        "stop_reason": manifest["stop_reason"],
        "times": manifest["times"],
        "first_plan_seconds": min(planned, default=None),
        "steps": details[-1].get("steps") if details else None,
        "passes": sum(detail.get("passes", 0) for detail in details),
        "bound_seconds": sum(detail.get("bound_seconds", 0) for detail in details),
    }
