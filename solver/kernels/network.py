"""A case as arrays. The words used all through the solver:

block    one product in one period
option   one thing that a plant can do: a variant, or nothing (always its first option)
offer    what one option can make in one block
site     one plant in one block: its offers share its lanes
demand   one customer in one block
stock    what one source has of one material in one period
need     one plant's use of one material in one period
limit    a row `sum of use over the chosen options <= limit`
"""

from typing import Any, NamedTuple

import numpy as np

Array = np.ndarray[Any, Any]
TOLERANCE = 1e-10  # relative slack on limits: inside the 1e-9 to which a plan is checked


def fields(integers: str, reals: str = "") -> np.dtype:
    return np.dtype([(n, np.int64) for n in integers.split()] + [(n, np.float64) for n in reals.split()])


# `start` and `end` give the range of a plant's options, an option's offers, a site's entries in
# `site_offers`, a block's demands, and a need's supply lanes.
PLANT = fields("start end")
OPTION = fields("plant variant start end", "fixed_cost")
OFFER = fields("option site block", "capacity min_output unit_cost")
SITE = fields("plant block start end lane_start lane_end")
BLOCK = fields("product period start end site_start site_end", "discount")
STOCK = fields("source material period", "capacity price")
NEED = fields("start end")
SUPPLY_LANE = fields("stock need", "cost")


class Network(NamedTuple):
    """Costs are discounted, except `lane_cost`, which the periods of a product share where they can."""

    plants: Array
    options: Array
    offers: Array
    sites: Array
    site_offers: Array
    blocks: Array
    quantity: Array
    shortage_cost: Array  # infinite where demand must be met
    lane_customer: Array  # counted from the block's first demand
    lane_cost: Array


class Materials(NamedTuple):
    rate: Array  # [block, material]
    stocks: Array
    needs: Array  # at (period * materials + material) * plants + plant
    lanes: Array  # the cost includes the material's price


class Limits(NamedTuple):
    use: Array  # [option, limit]
    limit: Array
