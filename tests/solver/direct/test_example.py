"""The tables of docs/example.md, against a run and against the independent model."""

from io import StringIO
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from .checks import check_certified, pairs, run
from .reference import cost_of

PAGE = (Path(__file__).parents[3] / "docs" / "example.md").read_text(encoding="utf-8")


def printed(heading):
    """The table whose first column has this heading."""
    [text] = [part for part in PAGE.split("\n\n") if part.startswith(f"| {heading} |")]
    lines = [line.strip("| ").replace(" | ", "|") for line in text.splitlines() if "---" not in line]
    return pd.read_csv(StringIO("\n".join(lines).replace("\N{MINUS SIGN}", "-")), sep="|", index_col=0)


VARIANTS, CUSTOMERS = printed("plant"), printed("customer")
LANES = CUSTOMERS.reset_index().melt("customer", VARIANTS.index.unique(), "plant", "unit_cost")
BLOCK = {"product": "all", "period": "all"}
CASE = {
    "periods": pd.DataFrame({"period": ["all"], "discount_factor": 1.0}),
    "variants": VARIANTS[["variant", "fixed_cost"]].reset_index(),
    "production": VARIANTS.drop(columns="fixed_cost")
    .assign(min_output=VARIANTS.capacity, **BLOCK)
    .reset_index(),
    "demand": CUSTOMERS[["quantity"]].assign(shortage_cost=np.nan, **BLOCK).reset_index(),
    "lanes": LANES.assign(**BLOCK),
}


def test_the_cost_of_each_selection():
    for text, costs in printed("selection").iterrows():
        chosen = [tuple(pair.split()) for pair in text.split(", ")]
        own = VARIANTS.set_index("variant", append=True).loc[chosen]
        assert (costs.fixed, costs.production) == (own.fixed_cost.sum(), own.capacity @ own.unit_cost)
        assert costs.total == costs.iloc[:3].sum() == pytest.approx(cost_of(CASE, set(chosen)))


def test_the_classic_iterations():
    outcome, iterations = run(CASE, method="classic")
    assert (outcome.stop_reason, outcome.total_cost) == ("cycled", 600)
    apart = {("North", "Alder"): 40, ("North", "Birch"): 20, ("West", "Cedar"): 40}
    joined = {("North", "Alder"): 40, ("North", "Cedar"): 20, ("South", "Birch"): 20, ("South", "Cedar"): 20}
    steps = zip(iterations, (apart, joined, apart), ("South", "West", "South"), strict=True)
    for iteration, shipments, partner in steps:
        tables, row = iteration.tables, printed("iteration").loc[iteration.number]
        mu, v = tables["coefficients"].set_index("plant").mu, tables["prices"].set_index("customer").v
        assert tables["shipments"].set_index(["plant", "customer"]).quantity.to_dict() == shipments
        assert [*mu, *v, iteration.cost] == row.drop("scheme").tolist()
        assert iteration.details["schemes"][row.scheme] == 1
        coefficients = VARIANTS.fixed_cost + VARIANTS.capacity * (VARIANTS.unit_cost - mu[VARIANTS.index])
        assert coefficients.tolist() == printed("coefficient of")[str(iteration.number)].tolist()
        assert pairs(tables["selection"]) == {("North", "large"), (partner, "base")}


def test_the_certified_bound():
    v, worth = printed("price at").v, printed("worth of")
    for (plant, own), row in zip(VARIANTS.iterrows(), worth.to_numpy().tolist(), strict=True):
        by_unit = np.repeat((v - CUSTOMERS[plant]).clip(lower=0), CUSTOMERS.quantity)
        cost, gain = own.fixed_cost + own.capacity * own.unit_cost, by_unit.nlargest(own.capacity).sum()
        assert row == [cost, gain, cost - gain]
    assert v @ CUSTOMERS.quantity + worth.coefficient[["North large", "West base"]].sum() == 600
    assert check_certified(CASE, 600).outcome.price_bound == pytest.approx(600, rel=1e-4)
