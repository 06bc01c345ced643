"""The `publish` setting: a run's last task, whose failure loses no plan."""

import shlex

from ..locations.paths import cause_of
from ..schemas.manifest import Manifest
from ..schemas.problems import InputError
from ..store.stored import StoredRun
from .loop.monitor import Monitor
from .loop.stages import Job, Stages


class PublishError(Exception):
    """The database did not take the run. The run folder is written."""


def publish_run(manifest: Manifest, url: str, stages: Stages, monitor: Monitor) -> None:
    """A failure is kept in the monitor, for the caller to end on once it has shown the plan."""
    from ..store.publishing import publish

    folder = str(manifest.run_dir)
    try:
        [done] = stages(
            "publish", [Job("publish the run", lambda: publish(StoredRun(folder, manifest), url))]
        )
    except Exception as error:
        cause = f"{cause_of(error)}." if isinstance(error, OSError) else str(error)
        if isinstance(error, InputError):
            cause = " ".join(problem.message for problem in error.problems)
        again = shlex.join(["sectorplan", "publish", folder, url])
        monitor.unpublished[folder] = f"The run is written, but not published. {cause} To try again: {again}"
        monitor.note(f"Error: {monitor.unpublished[folder]}")
    else:
        monitor.note(f"Published to {done.url} as the run {done.run}.")
