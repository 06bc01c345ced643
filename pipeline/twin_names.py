"""Names that differ only in letter case or width: the likeliest reason why a case has no plan."""

import unicodedata
from collections import defaultdict
from dataclasses import replace

from ..schemas.case import Case
from ..schemas.catalog import CHOICES, kind_of
from ..schemas.names import names_in
from ..schemas.outcome import Cause, Outcome

MOST_SHOWN = 3


def with_twin_names_first(case: Case, outcome: Outcome) -> Outcome:
    if outcome.status != "infeasible" or not (twins := _twins(case)):
        return outcome
    told = [
        f"the {kind}s " + " and ".join(f"{name!r} (in {table})" for name, table in spellings.items())
        for kind, spellings in twins[:MOST_SHOWN]
    ]
    more = f"; and {len(twins) - MOST_SHOWN} more" if twins[MOST_SHOWN:] else ""
    message = (
        f"Some names differ only in letter case or width, and count as different: {'; '.join(told)}{more}. "
        "If they are one, spell them alike."
    )
    names: dict[str, list[str]] = defaultdict(list)
    for kind, spellings in twins:
        names[kind] += list(spellings)
    return replace(outcome, causes=[Cause("twin_names", message, None, dict(names)), *outcome.causes])


def _twins(case: Case) -> list[tuple[str, dict[str, str]]]:
    """Each kind and its spellings, with the first table that has each. Rows outside the case count too."""
    spellings: dict[tuple[str, str], dict[str, str]] = defaultdict(dict)
    for table, frame in case.inputs.items():
        for column in frame.select_dtypes("category").columns.difference(list(CHOICES)):
            for name in names_in(frame, column):
                folded = unicodedata.normalize("NFKC", name).casefold()
                spellings[kind_of(column), folded].setdefault(name, table)
    return [(kind, found) for (kind, _), found in spellings.items() if len(found) > 1]
