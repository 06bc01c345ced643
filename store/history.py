"""Cost and bound by iteration."""

import pandas as pd

from ..schemas.outcome import Iteration

_COLUMNS = {"iteration": int, "seconds": float, "cost": float, "best_cost": float, "lower_bound": float}


class History:
    """Keeps each iteration's figures, and lets its tables go."""

    def __init__(self, so_far: pd.DataFrame | None = None) -> None:
        self._rows = [] if so_far is None else list(so_far[list(_COLUMNS)].itertuples(index=False, name=None))

    def add(self, step: Iteration) -> None:
        """An iteration that is added again replaces itself, so that a failed write can be retried."""
        self._rows[step.number - 1 :] = [
            (step.number, step.seconds, step.cost, step.best_cost, step.lower_bound)
        ]

    def frame(self) -> pd.DataFrame:
        return pd.DataFrame(self._rows, columns=list(_COLUMNS), dtype=float).astype(_COLUMNS)
