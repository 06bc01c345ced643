"""What a run prints when it ends."""

import json
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ..pipeline.wording import money, percent
from ..schemas.manifest import Summary
from ..schemas.outcome import Outcome
from ..schemas.problems import counted
from .text import printable

if TYPE_CHECKING:
    import pandas as pd

    from ..pipeline.running import Run

_MOST_PLANTS = 20
_HEADINGS = {
    "optimal": "Optimal plan",
    "feasible": "Valid plan, not proved optimal",
    "infeasible": "No plan exists",
    "no_plan": "No plan found, though one may exist",
}
_ENDINGS = {
    "gap_proved": "the gap was proved",
    "converged": "the method converged",
    "cycled": "the method cycled",
    "infeasible": "this was proved",
    "time_limit": "the time limit was reached",
    "max_iterations": "the iteration limit was reached",
    "interrupted": "the run was interrupted",
}


def print_json(fields: dict[str, Any], problems: list[dict[str, Any]] | None = None) -> None:
    listed = {} if problems is None else {"problems": problems}
    print(json.dumps(Summary().model_dump() | fields | listed))


def print_summary(run: "Run") -> None:
    for line in _lines(run.outcome):
        print(printable(line))
    folder = Path(str(run.manifest.run_dir))
    print(f"\nFiles: {folder.relative_to(Path.cwd()) if folder.is_relative_to(Path.cwd()) else folder}")


def _lines(outcome: Outcome) -> Iterator[str]:
    iterations = counted(outcome.iterations, "iteration")
    ending = f"{_ENDINGS[outcome.stop_reason]} after {iterations} and {outcome.seconds:.1f} s"
    yield f"{_HEADINGS[outcome.status]}: {ending}."
    for cause in outcome.causes:
        yield f"  - {cause.message}"
    if outcome.total_cost is None:
        return
    yield ""
    yield from _selection_lines(outcome.plan["selection"])
    yield ""
    figures = {"Total cost": money(outcome.total_cost)}
    by_kind = outcome.plan["costs"].groupby("kind", sort=False).discounted.sum()
    figures |= {f"  {str(kind).replace('_', ' ')}": money(cost) for kind, cost in by_kind.items() if cost}
    if outcome.lower_bound is not None:
        figures |= {"Lower bound": money(outcome.lower_bound), "Gap": percent(outcome.gap)}
    left, right = max(map(len, figures)), max(map(len, figures.values()))
    for name, figure in figures.items():
        yield f"{name:<{left}}  {figure:>{right}}"
    if unmet := outcome.plan["shortages"].quantity.sum():
        yield f"Demand left unmet at its shortage cost: {money(unmet)} units."


def _selection_lines(selection: "pd.DataFrame") -> Iterator[str]:
    if selection.empty:
        yield "No plant is chosen."
        return
    shown = selection[["plant", "variant"]].head(_MOST_PLANTS).astype(str)
    width = shown.plant.str.len().max()
    yield f"Chosen variants ({len(selection)}):"
    for plant, variant in shown.itertuples(index=False):
        yield f"  {plant:<{width}}  {variant}"
    if len(selection) > len(shown):
        yield f"  and {len(selection) - len(shown)} more in plan/selection.parquet"
