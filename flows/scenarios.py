"""The scenarios as one flow run, with a subflow run for the base and for each."""

from typing import Any

from prefect import flow
from prefect.artifacts import create_markdown_artifact
from prefect.exceptions import CancelledRun
from prefect.states import Cancelled

from ..pipeline.monitor import Monitor
from ..pipeline.scenario_table import scenario_rows
from ..pipeline.scenarios import Entry, Study
from ..tables.places import without_secrets
from .artifacts import markdown_table
from .planning import run_as_flow


def study_as_flow(study: Study, monitor: Monitor) -> list[Entry]:
    entries: list[Entry] = []

    # The parameters are for the record. The study itself is too large to be one.
    @flow(name="sectorplan-scenarios", persist_result=False, retries=0)
    def scenarios(data: str, out: str, names: list[str]) -> Any:
        entries.extend(study.run(run_as_flow, monitor))
        headings, *rows = scenario_rows(entries)
        table = markdown_table(headings, rows, "the command's output")
        create_markdown_artifact(table, key="sectorplan-scenarios", description="Against the base")
        return Cancelled(message="Interrupted.") if monitor.stop.is_set() else entries

    try:
        scenarios(study.data, study.out, list(study.frozen))
    except Exception as error:
        cause = without_secrets(str(error))
        if not entries:
            raise
        if not isinstance(error, CancelledRun):
            monitor.note(f"Warning: the runs are written, but Prefect did not record their end: {cause}")
    return entries
