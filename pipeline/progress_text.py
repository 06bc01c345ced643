"""Figures in words, for the terminal and for Prefect's logs."""

from ..report.phrases import percent
from ..schemas.outcome import Iteration, relative_gap


def money(value: float | None) -> str:
    if value is None:
        return "none yet"
    if value and not 1 <= abs(value) < 1e15:
        return f"{value:.6g}"
    return f"{value:,.2f}"


def describe_iteration(step: Iteration) -> str:
    gap = percent(relative_gap(step.best_cost, step.lower_bound))
    return (
        f"iteration {step.number:>3}  {step.seconds:5.1f} s  "
        f"best cost {money(step.best_cost)}  bound {money(step.lower_bound)}  gap {gap}"
    )
