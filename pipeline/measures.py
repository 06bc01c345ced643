"""The plan's table of measures. It follows from the plan's other tables, whichever path made them."""

from dataclasses import replace

import pandas as pd

from ..audit.ledger import ledger_of
from ..audit.limits import MEASURE_KEYS, measured
from ..schemas.case import Case
from ..schemas.outcome import Outcome


def with_measures_table(case: Case, outcome: Outcome) -> Outcome:
    """For a plan that has passed the audit. A case that names no measure gets no such table."""
    if not outcome.plan or not case.names["measure"]:
        return outcome
    use = measured(ledger_of(case, outcome.plan))
    keys = [key for key in MEASURE_KEYS if key != "future" or case.has_futures]
    names = {key: use.names[key].array.take(use[key], allow_fill=True) for key in keys}
    table = pd.DataFrame(names | {"quantity": use["quantity"]})
    return replace(outcome, plan=outcome.plan | {"measures": table})
