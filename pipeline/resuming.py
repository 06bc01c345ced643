"""Go on with a stored run from its last whole iteration."""

from collections.abc import Iterator
from contextlib import closing, contextmanager
from dataclasses import dataclass
from typing import Any

from ..locations.paths import Location, cause_of, is_passing, locate
from ..schemas.case import Case
from ..schemas.outcome import StaleCheckpointError
from ..schemas.problems import InputError, Problem, counted
from ..schemas.settings import Settings, parse_settings
from ..store.locking import lock
from ..store.reopening import earlier_manifest, reopen
from ..store.stored import BrokenRunError, StoredRun, checkpoint_file, read_manifest
from ..store.writing import CAN_GO_ON, RunWriter
from .loop import checkpoint
from .loop.monitor import Monitor
from .loop.provenance import working_with
from .loop.stages import Job, Stages
from .running import Run, run_into
from .solving import ready


@contextmanager
def resumption(location: Location, monitor: Monitor, **asked: Any) -> Iterator["Resumption"]:
    """Holds the run's lock. `time_limit` is more time; other keywords replace settings, unless None."""
    folder = locate(location).absolute()
    asked = {name: value for name, value in asked.items() if value is not None}
    parse_settings(asked)
    read_manifest(folder)  # No lock is left in a folder that is no run.
    try:
        held = lock(folder, monitor.note)
    except OSError as error:
        if is_passing(error):
            raise
        raise InputError([Problem(f"Cannot be written: {cause_of(error)}.", str(folder))]) from None
    try:
        run = StoredRun(folder)
    except BaseException:
        held.release()
        raise
    with closing(RunWriter(folder, held, run.manifest)) as writer:
        yield Resumption(run, writer, _settings(run, asked))


@dataclass(frozen=True)
class Resumption:
    run: StoredRun
    writer: RunWriter
    settings: Settings

    @property
    def nothing_to_do(self) -> str | None:
        """Why the run stays as it is, if it does."""
        old = self.run.manifest
        if old.stop_reason not in CAN_GO_ON:
            return "Nothing to resume: more work cannot change this result."
        if old.stop_reason in (None, "interrupted"):
            return None
        if _at_iteration_limit(self.run, self.settings):
            done = counted(old.iterations or 0, "iteration")
            return f"Nothing to resume: {done} done. Raise --max-iterations, or give --time-limit alone."
        if old.stop_reason == "time_limit" and self.settings.time_limit == old.settings["time_limit"]:
            return "Nothing to resume: the run has had its time. Give it more with --time-limit."
        return None

    def carry_out(self, stages: Stages, monitor: Monitor, flow_run_id: str | None) -> Run:
        if reason := self.nothing_to_do:
            monitor.note(reason)
            return self.as_it_stands()
        with monitor.timing("read"):
            stages("validate", [Job("validate the stored tables", self._checked_case)])
        with ready(self.run.case, self.settings, stages, monitor) as stages:
            spent = _seconds_spent(self.run)
            try:
                return self._go_on(self.run.manifest.checkpoint or 0, spent, stages, monitor, flow_run_id)
            except StaleCheckpointError:
                monitor.note(
                    "Warning: the checkpoint is damaged, or from another version of sectorplan. "
                    "The iterations begin again, from the best plan so far."
                )
                return self._go_on(0, spent, stages, monitor, flow_run_id)

    def as_it_stands(self) -> Run:
        return Run(self.run.manifest.model_copy(update={"run_dir": str(self.run.folder)}), self.run.outcome())

    def _checked_case(self) -> Case:
        """A folder that was altered must not come out of a resume with fresh hashes."""
        for name in self.run.manifest.files_written:
            if not name.startswith(("checkpoints/", "inputs/", "history.")):
                self.run.read(name)
        self.run.history()
        return self.run.case

    def _go_on(
        self, whole: int, spent: float, stages: Stages, monitor: Monitor, flow_run_id: str | None
    ) -> Run:
        try:
            saved = self.run.read(checkpoint_file(whole)) if whole else None
        except BrokenRunError:
            raise StaleCheckpointError from None
        if saved and not saved.startswith(checkpoint.header()):
            raise StaleCheckpointError
        writer = self.writer
        old = self.run.manifest
        monitor.processors.update(filter(None, [old.processor, *old.other_processors]))
        reopen(
            writer, whole, resumed_at=spent, **working_with(self.settings, flow_run_id, monitor.processors)
        )
        monitor.note(f"Going on from iteration {whole}." if whole else "Starting from the first iteration.")
        return run_into(writer, self.run.case, self.settings, stages, monitor, saved)


def _settings(run: StoredRun, asked: dict[str, Any]) -> Settings:
    """A limit that has been reached gives way when the other one is raised."""
    old, values = run.manifest, run.manifest.settings | asked
    if "time_limit" in asked:
        values["time_limit"] += _seconds_spent(run)
    elif "max_iterations" in asked and old.stop_reason == "time_limit":
        first = earlier_manifest(run, old.earlier[0].folder) if old.earlier else old
        values["time_limit"] = _seconds_spent(run) + first.settings["time_limit"]
    if "max_iterations" in asked:
        values["max_iterations"] = max(asked["max_iterations"], old.checkpoint or 0)
    elif "time_limit" in asked and old.stop_reason == "max_iterations":
        values["max_iterations"] = None
    return parse_settings(values, origin="manifest.json")


def _seconds_spent(run: StoredRun) -> float:
    return float(max(run.manifest.seconds or 0, run.manifest.resumed_at, *run.history().seconds))


def _at_iteration_limit(run: StoredRun, settings: Settings) -> bool:
    return settings.max_iterations is not None and settings.max_iterations <= (run.manifest.checkpoint or 0)
