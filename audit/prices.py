"""The stored multipliers, and what they add to the cost of each thing that a plan can do."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from ..schemas.case import Case, measure_column
from .ledger import codes_of
from .rows import BLANK, TIME, Coded, Rows, names_of


class Prices(Coded):
    def __init__(self, case: Case, multipliers: pd.DataFrame) -> None:
        super().__init__(case, names_of(case))
        self._stored = multipliers[np.isfinite(multipliers["price"].to_numpy(float))]
        measures, periods, futures = (len(self.names[kind]) for kind in ("measure", *TIME))
        self._per_unit, self._once = np.zeros((measures, periods, futures)), np.zeros(measures)
        self.limit_terms = self._charge_limits()

    def of(self, kind: str, rows: Rows, keys: Sequence[str], among: pd.Series | bool = True) -> np.ndarray:
        """A price for each row: 0 where none is stored. A key that the multipliers lack is blank."""
        table = self._stored[(self._stored["kind"] == kind) & among]
        blank = np.full(len(table), BLANK)
        codes = {key: codes_of(table, key, self.names) if key in table else blank for key in keys}
        if "future" in codes:  # A row with no future holds in all, so it may as well be the first one's.
            codes["future"] = codes["future"].clip(min=0)
        stored = Rows(codes | {"price": table["price"].to_numpy(float)}, self.names).distinct(keys)
        return rows.look_up(stored, keys, stored["price"], 0.0)

    def rent(self, kind: str, rows: Rows, keys: Sequence[str], among: pd.Series | bool = True) -> np.ndarray:
        """The price of a limit proves something only if it is 0 or more."""
        return self.of(kind, rows, keys, among).clip(min=0)

    def service_rents(self, levels: Rows) -> np.ndarray:
        rents = np.zeros(len(levels))
        for max_km in np.unique(levels["max_km"]) if "max_km" in self._stored else ():
            own = self.rent("service", levels, ["product", *TIME], self._stored["max_km"] == max_km)
            rents += own * (levels["max_km"] == max_km)
        return rents

    def unit_costs(self, rows: Rows) -> np.ndarray:
        """Discounted, weighted by probability, and with the measures at their prices and rents."""
        cost = rows["unit_cost"] * self.weights(rows)
        for charge, measure in zip(self._per_unit, self.names["measure"], strict=True):
            if charge.any() and measure_column(measure) in rows.columns:
                cost += rows[measure_column(measure)] * charge[rows["period"], rows["future"]]
        return cost

    def fixed_costs(self, variants: Rows) -> np.ndarray:
        amounts = (variants.get(measure_column(measure), 0.0) for measure in self.names["measure"])
        return sum(map(np.multiply, self._once, amounts), variants["fixed_cost"].copy())

    def _charge_limits(self) -> list[float]:
        """Returns what the bounds themselves are worth at their rents."""
        limits = self.table("limits").join(self.table("futures"), [])
        terms, rent = [], np.zeros(len(limits))
        for kind, sign in (("maximum", 1), ("minimum", -1)):
            is_set = np.isfinite(limits[kind])
            own = sign * self.rent(kind, limits, ["measure", *TIME]) * is_set
            terms += list(-own[is_set] * limits[kind][is_set])
            rent += own
        factors = self.case.periods["discount_factor"].to_numpy()
        for at, (measure, period, future) in enumerate(
            zip(*(limits[key] for key in ("measure", *TIME)), strict=True)
        ):
            when, price = slice(None) if period == BLANK else period, limits["price"][at]
            self._per_unit[measure, when, future] += (
                rent[at] + price * factors[when] * limits["probability"][at]
            )
            if period == BLANK:
                self._once[measure] += rent[at] + price * (future == 0)
        return terms
