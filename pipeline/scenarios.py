"""The base case and its scenarios, each as a run of its own."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

from ..schemas.case import Case
from ..schemas.manifest import Manifest, Summary
from ..schemas.problems import InputError, Problem, did_you_mean
from ..schemas.scenarios import BASE_RUN
from ..schemas.settings import Settings
from ..store.comparing import Selection, cost_change, selection_changes, selection_of
from ..store.stored import StoredRun
from .changing import changed_case
from .monitor import Monitor
from .running import NewRun, Run

Entry = dict[str, Any]  # a run's JSON fields, and how it differs from the base


@dataclass(frozen=True)
class Study:
    case: Case
    settings: Settings
    out: str
    data: str
    frozen: dict[str, Selection | None]  # for each scenario to run, the stored selection that it keeps

    def run(self, carry_out: Callable[[NewRun, Monitor], Run], monitor: Monitor) -> list[Entry]:
        monitor.note("Planning the base case")
        base = carry_out(self._order(self.case, None), monitor)
        chosen = selection_of(base.outcome.plan)
        entries = [_entry(BASE_RUN, base.manifest)]
        for name, frozen in self.frozen.items():
            if monitor.stop.is_set():
                entries.append(_skipped(name, "The command was interrupted before this scenario."))
                continue
            scenario = self.settings.scenarios[name]
            if scenario.freeze == BASE_RUN and (frozen := chosen) is None:
                entries.append(_skipped(name, "The base has no plan to freeze."))
                continue
            monitor.note(f"Planning the scenario {name!r}")
            case = changed_case(self.case, scenario, self.settings.input.limits, frozen)
            # From the base's plan, a scenario that the clock stops is not worse merely by chance.
            run = carry_out(
                self._order(case, name, None if chosen is None else base.manifest.run_dir), monitor
            )
            changes = {
                "change": cost_change(base.manifest, run.manifest),
                "selection": selection_changes(chosen, selection_of(run.outcome.plan)),
            }
            entries.append(_entry(name, run.manifest) | changes)
        return entries

    def _order(self, case: Case, name: str | None, start: str | None = None) -> NewRun:
        """A run's settings hold its own scenario and no other."""
        own: dict[str, Any] = {"scenarios": {name: self.settings.scenarios[name]} if name else {}}
        own |= {"warm_start": start} if start else {}
        return NewRun(case, self.settings.model_copy(update=own), self.out, self.data, name)


def prepare_study(case: Case, settings: Settings, out: str, data: str, only: Sequence[str] = ()) -> Study:
    """Raises InputError with the faults of every scenario, before any is run."""
    if not settings.scenarios:
        raise InputError([Problem("The config names no scenarios. Add them under `scenarios:`.")])
    faults = [
        f"The config has no scenario {name!r}.{did_you_mean(name, settings.scenarios)}"
        for name in only
        if name not in settings.scenarios
    ]
    frozen: dict[str, Selection | None] = {}
    for name, scenario in settings.scenarios.items():
        if only and name not in only:
            continue
        try:
            frozen[name] = None if scenario.freeze in (None, BASE_RUN) else _stored(str(scenario.freeze))
            changed_case(case, scenario, settings.input.limits, frozen[name])
        except InputError as error:
            faults += [f"scenario {name!r}: {problem}" for problem in error.problems]
    if faults:
        raise InputError(map(Problem, faults))
    return Study(case, settings, out, data, frozen)


def _stored(run_dir: str) -> Selection:
    if (selection := selection_of(StoredRun(run_dir).plan())) is None:
        raise InputError([Problem("The run has no plan to freeze.", run_dir)])
    return selection


def _entry(name: str, run: Manifest) -> Entry:
    return {"scenario": name, **run.summary(), "problems": run.problems, "change": None, "selection": None}


def _skipped(name: str, reason: str) -> Entry:
    fields = Summary().model_dump() | {"problems": [{"message": reason}]}
    return {"scenario": name, **fields, "change": None, "selection": None}
