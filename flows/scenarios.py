"""The scenarios as one flow run, with a subflow run for the base and for each."""

from typing import Any

from prefect import flow
from prefect.states import Cancelled

from ..pipeline.loop.monitor import Monitor
from ..pipeline.studies.scenario_table import scenario_rows
from ..pipeline.studies.scenarios import Entry, Study
from .artifacts import Pages, markdown_table
from .outages import Errand
from .passwords import discreet
from .planning import run_as_flow


def study_as_flow(study: Study, monitor: Monitor) -> list[Entry]:
    entries: list[Entry] = []
    errand = Errand(monitor)

    # The parameters are for the record. The study itself is too large to be one.
    @discreet
    @flow(name="sectorplan-scenarios", persist_result=False, retries=0)
    def scenarios(data: str, out: str, names: list[str]) -> Any:
        pages: Pages = {}
        with errand.working(pages):
            entries.extend(study.run(run_as_flow, monitor))
            headings, *rows = scenario_rows(entries)
            pages["scenarios"] = "Against the base", markdown_table(headings, rows, "the command's output")
        return Cancelled(message="Interrupted.") if monitor.stop.is_set() else entries

    if errand.attend(lambda: scenarios(study.data, study.out, list(study.frozen))):
        return entries
    return study.run(run_as_flow, monitor)
