"""Cost and bound by iteration."""

import pandas as pd

from ..schemas.outcome import Iteration

_COLUMNS = {"iteration": int, "seconds": float, "cost": float, "best_cost": float, "lower_bound": float}


class History:
    """Keeps each iteration's figures, and lets its tables go."""

    def __init__(self) -> None:
        self._rows: list[tuple[int, float, float | None, float | None, float | None]] = []

    def add(self, step: Iteration) -> None:
        self._rows.append((step.number, step.seconds, step.cost, step.best_cost, step.lower_bound))

    def frame(self) -> pd.DataFrame:
        return pd.DataFrame(self._rows, columns=list(_COLUMNS), dtype=float).astype(_COLUMNS)
