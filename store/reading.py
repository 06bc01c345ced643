"""Read a run folder back, and find files that differ from its manifest."""

import json
from pathlib import Path

import pandas as pd
from pydantic import ValidationError

from ..schemas.manifest import Manifest
from .files import sha256


class BrokenRunError(Exception):
    """The folder has no manifest that this version can read."""


def read_manifest(folder: Path) -> Manifest:
    try:
        fields = json.loads((folder / "manifest.json").read_bytes())
    except OSError as error:
        raise BrokenRunError(f"manifest.json cannot be read: {error.strerror}.") from None
    except ValueError as error:
        raise BrokenRunError(f"manifest.json is not JSON: {error}.") from None
    try:
        return Manifest.model_validate(fields)
    except ValidationError as error:
        faults = "; ".join(f"{'.'.join(map(str, e['loc']))}: {e['msg']}" for e in error.errors())
        raise BrokenRunError(f"manifest.json is not in format version 1 ({faults}).") from None


def read_plan(folder: Path) -> dict[str, pd.DataFrame]:
    return {path.stem: pd.read_parquet(path) for path in sorted((folder / "plan").glob("*.parquet"))}


def changed_files(folder: Path, manifest: Manifest) -> list[str]:
    """A sentence for each file that is missing, altered, or added among the run's own."""
    present = {
        path.relative_to(folder).as_posix(): path
        for pattern in ("history.parquet", "inputs/**/*", "iterations/**/*", "plan/**/*")
        for path in folder.glob(pattern)
        if path.is_file() and not path.name.startswith(".")
    }
    faults = [f"{name} is not in the manifest." for name in sorted(present.keys() - manifest.files_written)]
    for name, expected in manifest.files_written.items():
        if name not in present:
            faults.append(f"{name} is missing.")
        elif sha256(present[name]) != expected:
            faults.append(f"{name} has changed since the run.")
    return faults
