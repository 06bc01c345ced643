"""A stored run with the figures that the page and the workbook both draw on."""

from functools import cached_property

import numpy as np
import pandas as pd

from ..schemas.report_settings import ReportSettings
from ..store.alternatives import alternatives
from ..store.stored import StoredRun
from .arrays import at, codes, freight_rates, ratio, sums
from .words import in_currency, number, rounded

SITE = ("plant", "product", "period")
COST_KINDS = ("fixed", "production", "material", "material_freight", "freight", "shortage")
# A capacity of this many times the whole demand is someone's way of writing "no limit".
NO_LIMIT = 1e4


class Facts:
    """Arrays have one axis for each kind of name that they are by, in the order of `names`."""

    def __init__(self, run: StoredRun) -> None:
        self.run, self.manifest, self.case = run, run.manifest, run.case
        self.wording = ReportSettings.model_validate(run.manifest.settings.get("report", {}))
        self.names, kinds = self.case.names, self.case.kinds
        self.plan = {name: _with_kinds(frame, kinds) for name, frame in run.plan().items()}
        self.discount = self.case.periods["discount_factor"].to_numpy()

    def money(self, value: float) -> str:
        return in_currency(number(value), self.wording.currency)

    def about(self, value: float) -> str:
        return in_currency(rounded(value), self.wording.currency)

    def quantity(self, value: float) -> str:
        return f"{rounded(value)}\N{NO-BREAK SPACE}{self.wording.unit or 'units'}"

    @cached_property
    def variant(self) -> np.ndarray:
        """By plant, the chosen variant's code, or -1."""
        chosen = np.full(len(self.names["plant"]), -1)
        chosen[codes(self.plan["selection"], "plant")] = codes(self.plan["selection"], "variant")
        return chosen

    @cached_property
    def selection(self) -> dict[str, str]:
        return dict(zip(self.plan["selection"]["plant"], self.plan["selection"]["variant"], strict=True))

    def of_chosen(self, frame: pd.DataFrame) -> pd.DataFrame:
        return frame[at(self.variant, frame, "plant") == codes(frame, "variant")]

    @cached_property
    def capacity(self) -> np.ndarray:
        """By plant, product and period. Infinite where there is no limit."""
        capacity = sums(self.of_chosen(self.case.production), "capacity", *SITE)
        return np.where(capacity > max(NO_LIMIT * self.demand.sum(), 1e9), np.inf, capacity)

    @cached_property
    def made(self) -> np.ndarray:
        return sums(self.plan["production"], "quantity", *SITE)

    @cached_property
    def shipped(self) -> np.ndarray:
        return sums(self.plan["shipments"], "quantity", *SITE)

    @cached_property
    def demand(self) -> np.ndarray:
        """By product and period."""
        return sums(self.case.demand, "quantity", "product", "period")

    @cached_property
    def costs(self) -> dict[str, pd.DataFrame]:
        """The rows of the cost table, by kind."""
        return dict(iter(self.plan["costs"].groupby("kind")))

    @cached_property
    def prices(self) -> dict[str, pd.DataFrame]:
        table = self.plan["prices"]
        return {kind: table[table["kind"] == kind] for kind in ("demand", "capacity", "source")}

    @cached_property
    def cost_by_kind(self) -> dict[str, float]:
        totals = {kind: self.costs[kind]["discounted"].sum() for kind in COST_KINDS if kind in self.costs}
        return {kind: float(total) for kind, total in totals.items() if total}

    def cost_by(self, *keys: str) -> dict[str, np.ndarray]:
        return {kind: sums(self.costs[kind], "discounted", *keys) for kind in self.cost_by_kind}

    @cached_property
    def cost_to_serve(self) -> pd.DataFrame:
        """By customer, in present values. A plant's costs are shared among the units that it ships."""
        shipments, shortages, demand = self.plan["shipments"], self.plan["shortages"], self.case.demand
        quantity = shipments["quantity"].to_numpy()
        level = quantity * at(self.discount, shipments, "period")  # discounted units, to set against costs
        costs = self.plan["costs"]
        making = costs[costs["kind"].isin(("production", "material", "material_freight"))]
        making_rate = ratio(sums(making, "discounted", *SITE), self.shipped, 0)
        fixed = sums(self.of_chosen(self.case.variants), "fixed_cost", "plant")
        fixed_rate = ratio(fixed, sums(shipments, level, "plant"), 0)
        short = shortages.merge(demand, on=["customer", "product", "period"], suffixes=("", "_wanted"))
        lost = (short["quantity"] * short["shortage_cost"]).to_numpy() * at(self.discount, short, "period")
        shared = {
            "fixed": level * at(fixed_rate, shipments, "plant"),
            "making": quantity * at(making_rate, shipments, *SITE),
            "freight": level * freight_rates(self.case.lanes, shipments),
        }
        parts = {name: sums(shipments, cost, "customer") for name, cost in shared.items()}
        delivering = parts["fixed"] + parts["making"] + parts["freight"]
        return pd.DataFrame(
            {
                "customer": self.names["customer"],
                "delivered": sums(shipments, quantity, "customer"),
                "unmet": sums(shortages, "quantity", "customer"),
                **parts,
                "shortage": (shortage := sums(short, lost, "customer")),
                "total": delivering + shortage,
                "per_unit": ratio(delivering, sums(shipments, level, "customer")),
            }
        )

    @cached_property
    def alternatives(self) -> list[tuple[float, list[tuple[str, str | None]]]]:
        """Other selections, cheapest first: each one's cost, and the plants whose variant differs."""
        others = [
            (cost, [(p, other.get(p)) for p in self.names["plant"] if other.get(p) != self.selection.get(p)])
            for cost, other in alternatives(self.run)
        ]
        return [(cost, changes) for cost, changes in others if changes]


def _with_kinds(frame: pd.DataFrame, kinds: dict[str, pd.CategoricalDtype]) -> pd.DataFrame:
    def converted(name: str) -> pd.Categorical | pd.Series:
        if name not in kinds:
            return frame[name]
        found = kinds[name].categories.get_indexer(frame[name])
        return pd.Categorical.from_codes(found, dtype=kinds[name], validate=False)

    return pd.DataFrame({name: converted(name) for name in frame}, copy=False)
