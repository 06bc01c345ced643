"""What a run prints when it ends."""

import json
from typing import TYPE_CHECKING, Any

from ..pipeline.wording import money
from ..report.words import ending, percent
from ..schemas.manifest import Summary
from ..schemas.outcome import Outcome
from .columns import print_columns, short_place
from .text import printable

if TYPE_CHECKING:
    import pandas as pd

    from ..pipeline.running import Run

_MOST_PLANTS = 20


def print_json(fields: dict[str, Any], problems: list[dict[str, Any]] | None = None) -> None:
    listed = {} if problems is None else {"problems": problems}
    print(json.dumps(Summary().model_dump() | fields | listed))


def print_summary(run: "Run") -> None:
    print(ending(run.manifest))
    for cause in run.outcome.causes:
        print(f"  - {printable(cause.message)}")
    if run.outcome.total_cost is not None:
        _print_selection(run.outcome.plan["selection"])
        _print_costs(run.outcome)
    folder = short_place(str(run.manifest.run_dir))
    print(f"\nFiles: {folder}")
    if "report.html" in run.manifest.files_written:
        print(f"Report: {folder}/report.html")


def _print_selection(selection: "pd.DataFrame") -> None:
    if selection.empty:
        print("\nNo plant is chosen.")
        return
    print(f"\nChosen variants ({len(selection)}):")
    print_columns(
        selection[["plant", "variant"]].head(_MOST_PLANTS).astype(str).to_numpy().tolist(), "<<", "  "
    )
    if len(selection) > _MOST_PLANTS:
        print(f"  and {len(selection) - _MOST_PLANTS} more in the report")


def _print_costs(outcome: Outcome) -> None:
    by_kind = outcome.plan["costs"].groupby("kind", sort=False).discounted.sum()
    rows = [("Total cost", money(outcome.total_cost))]
    rows += [(f"  {str(kind).replace('_', ' ')}", money(cost)) for kind, cost in by_kind.items() if cost]
    if outcome.lower_bound is not None:
        rows += [("Lower bound", money(outcome.lower_bound)), ("Gap", percent(outcome.gap))]
    print()
    print_columns(rows, "<>")
    if unmet := outcome.plan["shortages"].quantity.sum():
        print(f"Demand left unmet at its shortage cost: {money(unmet)} units.")
