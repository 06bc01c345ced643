"""The decision, its cost and its gap, in sentences."""

from ..schemas.problems import counted
from .facts import Facts
from .words import percent, whole_percent


def headline(facts: Facts) -> str:
    if facts.manifest.total_cost is None:
        return (
            "No plan can meet these demands and limits."
            if _proved(facts)
            else "The run stopped before it found a plan."
        )
    working, plants = int(facts.made.any(axis=(1, 2)).sum()), counted(len(facts.names["plant"]), "plant")
    return f"Produce at {working:,} of {plants}, at a total cost of {facts.about(facts.manifest.total_cost)}."


def assurance(facts: Facts) -> str:
    cost, bound, gap = facts.manifest.total_cost, facts.manifest.lower_bound, facts.manifest.gap
    if cost is None:
        if _proved(facts):
            return "This is proved, so more time will not help: a figure or a rule in the inputs must change."
        return "One may exist. Give the run more time with sectorplan resume."
    if bound is None:
        return "The plan keeps every rule. The run has no lower bound, so a much cheaper plan may exist."
    if cost <= bound:
        return "It is proved that no plan is cheaper."
    most = facts.money(cost - bound) + ("" if gap is None or gap < 1e-6 else f", or {percent(gap)}")
    if facts.manifest.status == "optimal":
        return f"It is proved that no other plan can save more than {most}."
    return (
        f"The plan keeps every rule, but is not proved the cheapest. No other plan can save more than {most}."
    )


def key_figures(facts: Facts) -> list[tuple[str, str, str]]:
    """Each with its name, the figure, and a remark."""
    manifest = facts.manifest
    if manifest.total_cost is None:
        return []
    periods = facts.names["period"]
    span = f"{periods[0]} to {periods[-1]}" if len(periods) > 1 else ""
    basis = ", ".join(filter(None, ["present value" if (facts.discount != 1).any() else "", span]))
    bound = "no bound is known" if manifest.lower_bound is None else facts.money(manifest.lower_bound)
    wanted, unmet = facts.demand.sum(), facts.plan["shortages"]["quantity"].sum()
    figures = [
        ("Total cost", facts.money(manifest.total_cost), basis),
        ("Gap", percent(manifest.gap), bound if manifest.lower_bound is None else f"to a bound of {bound}"),
        (
            "Demand met",
            whole_percent(1 - unmet / wanted if wanted else 1),
            f"{facts.quantity(unmet)} short" if unmet else f"all {facts.quantity(wanted)}",
        ),
    ]
    if 0 < (capacity := facts.capacity.sum()) < float("inf"):
        used = whole_percent(facts.made.sum() / capacity)
        figures.append(("Capacity used", used, f"of {facts.quantity(capacity)}"))
    return figures


def _proved(facts: Facts) -> bool:
    return facts.manifest.status == "infeasible"
