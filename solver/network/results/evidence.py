"""What a run keeps to defend its plan: the bound's prices, each variant's worth, and the runners-up."""

import numpy as np
import pandas as pd

from ..bound.ascent import Climber, Node
from ..form.arrays import TIME, Array, Form
from ..model import Model
from .naming import built, matches, named, options_table, stacked

NAMES = ["kind", "customer", "plant", "variant", "product", *TIME]
NAMES += ["source", "material", "resource", "measure", "max_km"]
ROUNDING = 1e-14  # relative: taken off a variant's regret, so that adding it to the bound stays true
UPPER_LIMITS = ["source", "resource", "shared_capacity", "maximum"]  # their duals are 0 or less


def row_names(form: Form) -> pd.DataFrame:
    return named(form, stacked([(kind, family.table) for kind, family in form.rows.items()]), NAMES)


def multipliers_table(form: Form, price: Array) -> pd.DataFrame:
    """A line for each of the form's rows. A rent is 0 or more, and a limit's kind is the side that binds."""
    table = row_names(form)
    table["kind"] = table["kind"].mask(table["kind"] == "limit", np.where(price > 0, "minimum", "maximum"))
    return table.assign(price=np.where(table["kind"].isin(UPPER_LIMITS), 0.0 - price, price) / form.row_unit)


def plain_prices(climber: Climber) -> tuple[Array, float]:
    """After a pass: the rents and counts that it held inside as prices too, and what that costs the bound."""
    form, state = climber.model.form, climber.state
    price = climber.ascent.centre[: len(form.low)].copy()
    pools = state.pools[state.pools["row"] >= 0]
    price[pools["row"]] = -pools["rent"]
    lost = 0.0
    for row, tally in zip(climber.model.relaxed.tally_rows, state.tallies, strict=True):
        if row >= 0 and min(tally["join"], tally["leave"]) < 0:
            price[row], loss = count_price(form, row, tally)
            lost += loss
    return price, lost


def count_price(form: Form, row: int, tally: np.void) -> tuple[float, float]:
    """The price of a count that binds, and what is lost because a price cannot round the row's limit."""
    each = form.use[row].data[0]
    if tally["join"] < 0:  # a minimum forces a plant in
        price = -tally["join"] / each
        return price, price * (each * tally["least"] - form.low[row])
    price = tally["leave"] / each
    return price, price * (each * tally["most"] - form.high[row])


def weighed(model: Model, node: Node) -> tuple[Climber, float]:
    climber = Climber(model)
    climber.weigh(node)
    return climber, float(climber.climb["bound"])


def price_bound(model: Model, node: Node) -> float:
    climber, bound = weighed(model, node)
    return bound - plain_prices(climber)[1] if bound < np.inf else bound


def bound_tables(model: Model, node: Node, lower_bound: float) -> dict[str, pd.DataFrame]:
    form = model.form
    climber, bound = weighed(model, node)
    allowed = np.flatnonzero(form.options.allowed)
    variants = options_table(form, allowed).assign(
        coefficient=climber.state.options["worth"][allowed],
        bound=np.maximum(bound + climber.ascent.regret[allowed] * (1 - ROUNDING), lower_bound),
    )
    return {
        "multipliers": multipliers_table(form, plain_prices(climber)[0]),
        "variants": named(form, variants, list(variants)),
    }


def alternatives_table(form: Form, ranked: list[tuple[float, Array]]) -> pd.DataFrame:
    """A selection with no variant at all is one row of blanks."""
    lines = []
    for rank, (cost, selection) in enumerate(ranked, 1):
        chosen = options_table(form, built(form, selection)).to_numpy().tolist()
        lines += [(rank, cost, *pair) for pair in chosen or [(-1, -1)]]
    table = pd.DataFrame(lines, columns=["rank", "total_cost", "plant", "variant"])
    return named(form, table, list(table)).astype({"rank": np.int64})


def earlier_prices(model: Model, multipliers: pd.DataFrame) -> Array:
    """Another run's multipliers, matched by name. NaN where it had none."""
    form = model.form
    own = row_names(form)
    stored = multipliers.sort_values("price", ascending=False, kind="stable")
    dual = stored["price"].mask(stored["kind"].isin(UPPER_LIMITS), -stored["price"])
    kind = stored["kind"].mask(stored["kind"].isin(["maximum", "minimum"]), "limit")
    price = np.append(dual, np.nan)[matches(own, stored.assign(kind=kind), list(own))] * form.row_unit
    price[~(abs(price) < model.space.dear)] = np.nan
    return np.r_[price, np.zeros(len(model.space.metric) - len(price))]


def earlier_selection(form: Form, table: pd.DataFrame) -> Array:
    """A plant whose variant is gone or forbidden does nothing, or if it must, takes its first variant."""
    own = named(form, options_table(form, np.arange(len(form.options.plant))), ["plant", "variant"])
    was_chosen = matches(own, table, ["plant", "variant"]) >= 0
    return form.likeliest(form.options.allowed * (1.0 + was_chosen))
