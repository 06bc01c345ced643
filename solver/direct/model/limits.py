"""Resources, and measures that only variants have, as rows over the options; and the count among them."""

import numpy as np

from ....schemas.case import Case, measure_column
from ...common.arrays import TOLERANCE, Array
from .arrays import Count, LimitName, Limits, Model
from .numbering import Numbering, codes

LEAST_COUNTED = 0.5  # of the plants: a count of fewer does less for the bound than that of all open plants


def measure_use(case: Case, numbering: Numbering, measure: str) -> Array:
    use = np.zeros(len(numbering.option_keys))
    use[numbering.option(case.variants)] = case.variants[measure_column(measure)]
    return use


def measure_costs(case: Case, numbering: Numbering) -> Array:
    """[option]: what the prices of measures add to its cost."""
    cost = np.zeros(len(numbering.option_keys))
    for measure, price in zip(case.limits["measure"], case.limits["price"], strict=True):
        cost += price * measure_use(case, numbering, measure)
    return cost


def lay_limits(case: Case, numbering: Numbering) -> tuple[Limits, list[LimitName]]:
    """The resources in their order, then the measures' tightest maximums, and then their minimums."""
    use = np.zeros((len(numbering.option_keys), numbering.size["resource"]))
    use[numbering.option(case.resource_use), codes(case.resource_use, "resource")] = case.resource_use.amount
    uses = list(use.T)
    limits = case.resources.limit.to_numpy()[np.argsort(codes(case.resources, "resource"))].tolist()
    names = [LimitName("resource", number) for number in range(len(limits))]
    measures = case.limits.groupby("measure", observed=True)
    maximums, minimums = measures["maximum"].min(), measures["minimum"].max()
    for kind, sign, ends in (
        ("maximum", 1, maximums[maximums < np.inf]),
        ("minimum", -1, minimums[minimums > 0]),
    ):
        for measure, end in ends.items():
            uses.append(sign * measure_use(case, numbering, measure))
            limits.append(sign * end)
            names.append(LimitName(kind, numbering.names["measure"].get_loc(measure)))
    by_option = np.array(uses).reshape(len(uses), len(use)).T.copy()
    return Limits(by_option, np.array(limits) * slack_factor(np.array(limits))), names


def slack_factor(limit: Array) -> Array:
    return 1 + TOLERANCE * np.sign(limit)


def find_count(limits: Limits, options: Array, plants: int) -> Count:
    """The limits that count the most plants, however they were written. With none, all open plants count."""
    rows = [row for row, use in enumerate(limits.use.T) if len(np.unique(use[use != 0])) == 1]
    reach = {row: len(np.unique(options["plant"][limits.use[:, row] != 0])) for row in rows}
    widest = max(rows, key=reach.__getitem__, default=None)
    if widest is None or reach[widest] < LEAST_COUNTED * plants:
        return Count(options["variant"] >= 0, 0, plants, {})
    counted = limits.use[:, widest] != 0
    steps = {
        row: float(limits.use[counted, row][0])
        for row in rows
        if ((limits.use[:, row] != 0) == counted).all()
    }
    ends = {row: limits.limit[row] / step for row, step in steps.items()}
    least = max([0, *(np.ceil(ends[row]) for row in steps if steps[row] < 0)])
    most = min([plants, *(np.floor(ends[row]) for row in steps if steps[row] > 0)])
    return Count(counted, int(min(least, plants + 1)), int(max(most, -1)), steps)


def most_that_fit(model: Model) -> int:
    """No selection opens more plants than this, on any one limit's showing."""
    options, most = model.market.options, len(model.market.plants)
    variants = options["variant"] >= 0
    for use, limit in zip(model.limits.use.T, model.limits.limit, strict=True):
        if (use >= 0).all():
            least = np.full(len(model.market.plants), np.inf)
            working = variants & (options["end"] > options["start"])
            np.minimum.at(least, options["plant"][working], use[working])
            most = min(most, int((np.cumsum(np.sort(least)) <= limit).sum()))
    return most
