"""Check a plan and its cost against the case. This shares no code with the solver, on purpose."""

import math
from collections.abc import Iterator

import numpy as np
import pandas as pd

from ..schemas.case import Case
from .flows import balance_faults, capacity_faults, demand_faults, material_faults, shared_capacity_faults
from .ledger import Ledger, ledger_of
from .limits import limit_faults, measure_costs, measured, measures_table_faults, service_faults
from .rows import BLANK, TOLERANCE, VARIANT, Rows, report

ALWAYS_WRITTEN = ("selection", "production", "shipments", "shortages", "deliveries", "prices", "costs")
WRITTEN_WITH = {"transfers": "transfers", "handling": "handling", "stock": "storage"}  # the case's tables


class AuditError(RuntimeError):
    """The solver gave a plan that breaks the case's rules. This is a bug, never the user's fault."""

    def __init__(self, faults: list[str]) -> None:
        heading = "The plan failed its independent check and was withheld. This is a bug in sectorplan."
        super().__init__("\n  ".join([heading, *faults]))


def audit(case: Case, plan: dict[str, pd.DataFrame], total_cost: float) -> list[str]:
    """A sentence for each rule that the plan breaks; none if it is valid and costs `total_cost`."""
    due = [*ALWAYS_WRITTEN, *(name for name, table in WRITTEN_WITH.items() if len(getattr(case, table)))]
    if missing := [name for name in due if name not in plan]:
        return [f"The plan has no {name} table." for name in missing]
    ledger = ledger_of(case, plan)
    if ledger.faults:
        return ledger.faults
    use = measured(ledger)
    return [
        *_selection_faults(ledger),
        *demand_faults(ledger),
        *capacity_faults(ledger),
        *shared_capacity_faults(ledger),
        *balance_faults(ledger),
        *material_faults(ledger),
        *limit_faults(ledger, use),
        *service_faults(ledger),
        *(measures_table_faults(ledger, use, plan["measures"]) if "measures" in plan else ()),
        *_cost_faults(ledger, use, total_cost, math.fsum(plan["costs"].discounted)),
    ]


def _selection_faults(ledger: Ledger) -> Iterator[str]:
    plants, chosen = ledger.table("plants"), ledger.done["selection"]
    built = np.bincount(chosen["plant"], minlength=len(plants))
    yield from report("A plant has two variants", plants, ["plant"], built > 1)
    for status, is_against in (("required", built == 0), ("closed", built > 0)):
        broken = is_against & (plants["status"] == status)
        yield from report("A plant's status is not kept", plants, ["plant"], broken, status)
    unkept = (plants["variant"] != BLANK) & ~plants.among(chosen, VARIANT)
    yield from report("A pinned variant is not chosen", plants, VARIANT, unkept)

    use = ledger.table("resource_use").join(chosen, VARIANT)
    for code, (resource, limit) in enumerate(ledger.case.resources.itertuples(index=False)):
        used, slack = _sum_and_slack(use["amount"][use["resource"] == code])
        if used - limit > slack:
            yield f"A resource is used beyond its limit: {resource} ({used!r} against {limit!r})."


def _cost_faults(ledger: Ledger, use: Rows, total: float, itemised: float) -> Iterator[str]:
    terms = [
        rows["quantity"] * rows["unit_cost"] * (1.0 if name == "selection" else ledger.weights(rows))
        for name, rows in ledger.done.items()
    ]
    cost, slack = _sum_and_slack(np.concatenate([*terms, *measure_costs(ledger, use)]))
    for name, stated in (("The total cost", total), ("The costs table", itemised)):
        if not abs(stated - cost) <= slack:
            yield f"{name} comes to {stated!r}, but the plan costs {cost!r}."


def _sum_and_slack(terms: np.ndarray) -> tuple[float, float]:
    """Negative terms can cancel the others, so rounding is measured against the terms' sizes."""
    return math.fsum(terms), TOLERANCE * math.fsum(np.abs(terms))
