"""Which cases the fast path plans."""

from ....schemas.case import Case, measure_column


def fits(case: Case) -> bool:
    """Plants ship straight to customers, and limits bear only on the choice of variants."""
    if not set(case.network_tables) <= {"futures", "limits"}:
        return False
    columns = {measure_column(measure) for measure in case.limits["measure"]}
    flows = case.production, case.lanes, case.supply, case.supply_lanes
    on_flows = any(columns & set(table.columns) for table in flows)
    return not on_flows and columns <= set(case.variants.columns) and bool(case.limits["period"].isna().all())
