"""The tables that are worked out from a plan, once, for both the page and the workbook."""

import pandas as pd

from .cost_to_serve import cost_to_serve
from .customers import distance_bands
from .facts import Facts
from .futures import future_table
from .measures import limits, service_levels, shared_capacity
from .timeline import events

Derived = dict[str, pd.DataFrame]  # by the names of their sheets


def derived_tables(facts: Facts) -> Derived:
    if not facts.plan:
        return {}
    return {
        "cost_to_serve": cost_to_serve(facts),
        "shared_capacity": shared_capacity(facts),
        "limits": limits(facts),
        "service": service_levels(facts),
        "distance": distance_bands(facts),
        "timeline": events(facts),
        "futures": future_table(facts),
    }
