"""A piece's tableau with the room that it needs, and the prices and amounts that come out of it."""

from typing import Any

import numpy as np

from ...common.arrays import Array
from ...common.candidates import Prices
from ..model.linear import Linear, Piece
from .loading_kernel import OFF, Request, load
from .simplex_kernel import improve
from .tableau_kernel import (
    new_tableau,
)

EVERY_LANE = 1 << 30
FEASIBLE = 1e-11  # in units of one customer's demand


def new_request(linear: Linear, plants: int) -> Request:
    rows = len(linear.rows)
    return Request(
        selection=np.zeros(plants, np.int64),
        chosen=np.zeros(len(linear.use_start) - 1, bool),
        usable=np.ones(len(linear.lane_demand), bool),
        price=np.zeros(rows),
        basis=np.full(rows, -1, np.int32),
        place=np.full(rows, -1, np.int32),
        was_basic=np.zeros(len(linear.cost) + rows, bool),
    )


def choose(request: Request, selection: Array) -> None:
    request.chosen[request.selection] = False
    request.selection[:] = selection
    request.chosen[selection] = True


def begin_at(request: Request, prices: Prices) -> None:
    request.price[:], request.basis[:] = prices.price, prices.basis


class Router:
    """Routes one piece, again and again, on at most `nearest` lanes for each demand."""

    def __init__(self, linear: Linear, piece: Piece, nearest: int = EVERY_LANE) -> None:
        self.linear, self.piece, self.nearest = linear, piece, nearest
        self.tableau = new_tableau(linear, piece, nearest)
        self.state: Any = self.tableau.state[0]
        self.state["tolerance"] = FEASIBLE

    @property
    def rows(self) -> Array:
        return self.tableau.rows[: self.state["rows"]]

    @property
    def columns(self) -> Array:
        return self.tableau.columns[: self.state["columns"]]

    @property
    def demands(self) -> Array:
        return self.tableau.demands[: self.state["demands"]]

    def load(self, request: Request) -> None:
        load(self.linear, self.piece, request, self.tableau, self.nearest)

    def improve(self, pivots: int, cutoff: float = np.inf, exact: bool = False) -> float:
        """A bound on the piece's cost: the cost itself once it is solved, and infinite if it has none."""
        return improve(self.tableau, pivots, cutoff, exact)

    def keep_prices(self, into: Prices) -> None:
        """Rows that are switched off keep the prices that they had."""
        rows, demands, columns = self.rows, self.demands, self.tableau.columns
        origin = columns["origin"]
        into.price[rows["origin"]] = rows["price"]
        into.price[demands["origin"]] = self.tableau.pricing["reduced"][demands["key"]]
        into.basis[self.piece.rows] = OFF
        into.basis[self.piece.demands] = -1
        into.basis[rows["origin"]] = np.where(rows["head"] >= 0, origin[rows["head"]], -1)
        into.basis[demands["origin"]] = np.where(demands["basics"] > 0, origin[demands["key"]], -1)

    def amounts(self) -> tuple[Array, Array]:
        """Of a solved piece: the form's columns that are in use, and by how much."""
        columns = self.columns
        used = np.flatnonzero((columns["value"] > 0) & (columns["origin"] < len(self.linear.cost)))
        return columns["origin"][used], columns["value"][used]

    def ray(self) -> Array:
        """Of an infeasible piece: prices under which, with no costs, the bound is above 0."""
        ray = Prices.cold(np.zeros(len(self.linear.rows)))
        if self.state["stranded"] >= 0:
            ray.price[self.state["stranded"]] = 1.0
        else:
            self.keep_prices(ray)
        return ray.price
