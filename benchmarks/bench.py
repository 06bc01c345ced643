"""One measurement at a time: make the case, run a solver on it, check the plan, keep the record."""

import argparse
import json
import shutil
import sys
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pyarrow.parquet as pq

from .families import FAMILIES
from .processes import Finished, run_module, run_process, run_sectorplan
from .variations import vary

Record = dict[str, Any]


@dataclass(frozen=True)
class Instance:
    name: str
    source: str  # a family, the path of a published warehouse file, or the format of `file`
    seed: int | None = None
    capacity: str = ""
    file: Path | None = None

    @property
    def is_ours(self) -> bool:
        """Whether this folder makes it and holds its whole model, or else the outside tools do."""
        return self.source in FAMILIES or Path(self.source).is_absolute()

    def recipe(self, out: Path) -> list[Any]:
        """The arguments of either `make_case`."""
        if self.file:
            return [self.source, out, "--file", self.file]
        family, products = self.source.partition("+")[0], []
        if family.startswith("catalogue-"):
            family, products = "catalogue", ["--products", family.partition("-")[2]]
        return [family, out, "--seed", self.seed or 0, "--capacity", self.capacity, *products]


class Bench:
    def __init__(self, options: argparse.Namespace, work: Path) -> None:
        self.options, self.work = options, work

    def families(self, *defaults: str) -> list[Instance]:
        return [
            Instance(name, name, seed)
            for name in self.options.cases or defaults
            for seed in self.options.seeds
        ]

    def tool(self, name: str, *arguments: Any, timeout: float = 3600) -> Finished:
        return run_process(
            [sys.executable, self.options.tools.absolute() / f"{name}.py", *arguments], timeout
        )

    def folder(self, case: Instance) -> Path:
        folder = self.work / f"{case.name}-{case.seed}"
        if not folder.exists():
            recipe = case.recipe(folder)
            made = run_module("make_case", *recipe) if case.is_ours else self.tool("make_case", *recipe)
            if made.code:
                sys.exit(f"Cannot make the case {case.name}: {made.errors.strip().splitlines()[-1]}")
            if variation := case.name.partition("+")[2]:
                vary(folder, variation)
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
            record["faults"] = self.plan_faults(case, run_dir)
        shutil.rmtree(out, ignore_errors=True)
        return record

    def plan_faults(self, case: Instance, run_dir: str) -> list[str]:
        """Our own check leaves out the unused lanes, so it is the one for the largest cases."""
        if case.is_ours or case.source.startswith("catalogue"):
            checked = run_module("check_plan", self.folder(case), run_dir).result()
        else:
            checked = self.tool("reference", "audit", self.folder(case), run_dir).result()
        return checked.get("faults", [f"the check did not run: {checked}"])

    def peer(self, case: Instance, peer: str, form: str, limit: float, gap: float) -> Record:
        flags, timeout = (self.folder(case), "--time-limit", limit, "--gap", gap), limit + self.options.grace
        if case.is_ours:
            finished = run_module("peer", peer, form, *flags, timeout=timeout)
        else:
            strong = ["--strong"] if form == "strong" else []
            finished = self.tool("reference", "solve", *flags, *strong, timeout=timeout)
        result = finished.result()
        measured = {"form": form, "limit": limit, "wall_seconds": finished.wall_seconds}
        return result | {"status": result["status"].lower()} | measured | {"peak_mib": finished.peak_mib}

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
