"""The runs in a folder."""

from collections.abc import Iterator

from ..locations.paths import AnyPath
from ..schemas.problems import InputError, Problem
from .stored import BrokenRunError, StoredRun


def runs_in(out: AnyPath) -> Iterator[StoredRun | BrokenRunError]:
    """Newest first by name, which is to the second. What has no manifest is passed over."""
    if not out.is_dir():
        raise InputError([Problem("There is no such folder.", str(out))])
    for name in reversed(out.names()):
        try:
            if (out / name / "manifest.json").exists():
                yield StoredRun(out / name)
        except BrokenRunError as error:
            yield error
        except PermissionError:
            yield BrokenRunError(out / name, "Permission denied.")


def latest_plan(out: AnyPath) -> StoredRun | None:
    """The run that started last of those that have a plan and are no scenario."""
    latest = None
    for run in runs_in(out) if out.is_dir() else ():
        if isinstance(run, BrokenRunError) or run.manifest.total_cost is None or run.manifest.scenario:
            continue
        if latest is None or run.manifest.started > latest.manifest.started:
            latest = run
        elif latest.folder.name[:15] == f"{latest.manifest.started:%Y%m%d-%H%M%S}" > run.folder.name[:15]:
            break  # The rest are older still, and there may be thousands.
    return latest
