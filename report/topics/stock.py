"""What is held at the end of each period."""

import math

import numpy as np

from ..drawing.charts import MOST_DOTS, MOST_MARKS, Chart, chart, evenly
from ..drawing.grid import MOST_ROWS, Cell, Column, Grid, texts
from ..phrases import column_format
from .arrays import sums
from .facts import Facts
from .plants import period_ranges


def stock_chart(facts: Facts) -> Chart | None:
    """All stock together, and the safety stock within it."""
    held, periods = facts.total("stock", "period"), facts.names["period"]
    if len(periods) < 2 or not held.any():
        return None
    storage = facts.of_chosen(facts.case.storage)
    safety = sums(storage, facts.expected(storage, "min_stock"), "period")
    across, step = evenly(len(periods)), math.ceil(len(periods) / MOST_MARKS)
    marks = list(zip(across[::step], periods[::step], strict=True))
    lines = ({"safety": safety} if safety.any() else {}) | {"storage": held}
    return chart(across, marks, lines, {"storage": held} if len(held) < MOST_DOTS else {}, (0, held.max()))


def stock_grids(facts: Facts) -> dict[str, Grid]:
    """By plant and by product. A column for several periods has the most in any of them."""
    grids = {}
    for key in ("plant", "product"):
        held = facts.total("stock", key, "period")
        order = np.argsort(-held.max(axis=1), kind="stable")[: held.any(axis=1).sum()]
        if len(order) and (key == "plant" or len(held) > 1):
            columns = [texts(key.title(), [facts.names[key][code] for code in order])]
            grids[key] = Grid(columns + _columns(facts, held[order[:MOST_ROWS]]), shown=8, length=len(order))
    return grids


def _columns(facts: Facts, held: np.ndarray) -> list[Column]:
    most = held.max()
    show = column_format([most] if most < 100 else [round(most)])

    def cell(amount: float) -> Cell:
        return (
            Cell(show(amount), amount, heat=round(0.95 * math.sqrt(amount / most), 3))
            if amount
            else Cell("·", 0)
        )

    ranges = period_ranges(facts).items()
    return [
        Column(title, [cell(a) for a in held[:, span].max(axis=1).tolist()], "heat") for title, span in ranges
    ]
