"""The two files that every run ends with."""

from ..store.stored import StoredRun
from .derived import derived_tables
from .facts import Facts
from .page import page_bytes
from .workbook import workbook_bytes


def report_files(run: StoredRun) -> dict[str, bytes]:
    facts = Facts(run)
    derived = derived_tables(facts)
    return {"report.html": page_bytes(facts, derived), "plan.xlsx": workbook_bytes(facts, derived)}
