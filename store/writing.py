"""Write a run folder as the run goes."""

import platform
import secrets
import tempfile
from dataclasses import asdict
from datetime import UTC, datetime
from importlib.metadata import version
from pathlib import Path
from typing import Any

import pandas as pd

from ..schemas.case import Case
from ..schemas.manifest import Manifest
from ..schemas.outcome import Iteration, Outcome
from ..schemas.problems import InputError, Problem
from ..schemas.settings import Settings
from .files import parquet_bytes, write_whole
from .history import History

_LIBRARIES = ("sectorplan", "numba", "numpy", "ortools", "pandas", "pandera", "prefect", "pyarrow", "scipy")


def prepare_parent(out: Path) -> None:
    """Make the parent of the run folders, or say why runs cannot be written there."""
    try:
        out.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=out).close()
    except OSError as error:
        cause = "it is a file" if out.is_file() else error.strerror
        raise InputError([Problem(message=f"Cannot write run folders in {out}: {cause}.")]) from None


class RunWriter:
    """A new folder under `out`. Its manifest has no status until the run ends."""

    def __init__(self, out: Path, case: Case, settings: Settings, flow_run_id: str | None) -> None:
        started = datetime.now(UTC)
        self.folder = _new_folder(out, started)
        self._history = History()
        self._hashes: dict[str, str] = {}
        self._details: list[dict[str, Any]] = []
        self._manifest = Manifest(
            run_dir=str(self.folder),
            warnings=case.warnings,
            settings=settings.model_dump(mode="json"),
            workers=settings.threads,
            versions={"python": platform.python_version()} | {name: version(name) for name in _LIBRARIES},
            started=started,
            flow_run_id=flow_run_id,
            files_read=case.files,
        )
        self.write_tables("inputs", case.inputs)
        self._write_table("history.parquet", self._history.frame())
        self._write_manifest()

    def record(self, iteration: Iteration) -> None:
        self.write_tables(f"iterations/{iteration.number:03d}", iteration.tables)
        self._details.append({"iteration": iteration.number} | iteration.details)
        # The history comes last: an iteration that it lists is whole on disk.
        self._history.add(iteration)
        self._write_table("history.parquet", self._history.frame())

    def write_tables(self, folder: str, tables: dict[str, pd.DataFrame]) -> None:
        for name, frame in tables.items():
            self._write_table(f"{folder}/{name}.parquet", frame)

    def finish(self, outcome: Outcome, times: dict[str, float]) -> Manifest:
        return self._write_manifest(
            status=outcome.status,
            stop_reason=outcome.stop_reason,
            total_cost=outcome.total_cost,
            lower_bound=outcome.lower_bound,
            gap=outcome.gap,
            iterations=outcome.iterations,
            seconds=outcome.seconds,
            problems=[asdict(cause) for cause in outcome.causes],
            times=times,
            finished=datetime.now(UTC),
        )

    def fail(self, error: BaseException) -> None:
        self._write_manifest(error=f"{type(error).__name__}: {error}", finished=datetime.now(UTC))

    def _write_table(self, name: str, frame: pd.DataFrame) -> None:
        self._hashes[name] = write_whole(self.folder / name, parquet_bytes(frame))

    def _write_manifest(self, **fields: Any) -> Manifest:
        so_far = {"files_written": self._hashes, "iteration_details": self._details}
        manifest = Manifest.model_validate(dict(self._manifest) | so_far | fields)
        write_whole(self.folder / "manifest.json", manifest.model_dump_json(indent=2).encode() + b"\n")
        return manifest


def _new_folder(out: Path, started: datetime) -> Path:
    """Names sort by time. Only one process can make a given folder, so runs never share one."""
    prepare_parent(out)
    while True:
        folder = out.absolute() / f"{started:%Y%m%d-%H%M%S}-{secrets.token_hex(2)}"
        try:
            folder.mkdir()
        except FileExistsError:
            continue
        return folder
