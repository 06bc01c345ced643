"""The form as its Lagrangian relaxation reads it. With the linking rows priced, each plant plans alone.

offer     one option at one site, and so one balance row: its inflows must cover its lanes and its outflow
inflow    an owned column that brings goods to a site: made, received, carried over or there at the start
outflow   all else that draws on a site, at the balance row's price: transfers, components, stock
pool      the offers under one shared capacity row. An option's other offers are one pool with no limit.
receipt   a receipt row or a need row. Its price is that of its cheapest route, a transfer or a delivery.
"""

from typing import NamedTuple

from ...common.arrays import Array, fields
from ...lagrangian.choice_kernel import Choice

# `start` and `end` give the range of what each holds: an option's pools, a pool's offers, an offer's
# inflows, a receipt's routes, and the priced entries of an inflow or a route.
# base: its worth without its pools. exact: its pools' rents are settled.
OPTION = fields("plant start end exact", "fixed_cost base")
# The best rent lies between low_rent and high_rent, and low_share of the first's plan fills the capacity.
POOL = fields("row start end", "capacity rent low_rent high_rent low_share")
# outflow: the most that it can sell there. forced: its inflows' floors. share: what an item at `price` gets.
OFFER = fields("option site start end", "outflow forced price share")
# weight: its use of the pool's capacity. asked: its reduced cost, with the rent on that.
INFLOW = fields("column start end", "cost lower upper weight reduced asked flow")
# floor: the least reduced cost of its inflows. depth: how far below that it lists lanes, as a share of it.
SITE = fields("row lane_start lane_end start end open", "floor forced depth")  # start, end: its items
RECEIPT = fields("row start end route")
ROUTE = fields("site start end", "cost")
# charged: 1, or 0 to leave costs out. dear: the price of a receipt that nothing feeds.
# usual: a rough cost of one period.
# side_entries: whether any lane counts towards a limit. size: the allowance taken off the last bound.
SWEEP = fields("side_entries cuts", "charged dear usual size")


class Lanes(NamedTuple):
    demand: Array
    cost: Array
    upper: Array
    start: Array  # the form's matrix
    row: Array
    value: Array


class Subproblems(NamedTuple):
    """The plants' own problems. Each job has a copy, since the records also hold the state of a pass."""

    sweep: Array  # one record
    choice: Choice
    options: Array
    pools: Array
    offers: Array
    inflows: Array
    sites: Array
    receipts: Array
    routes: Array
    entry_row: Array
    entry_value: Array
    use_start: Array  # [option]: its entries in the priced rows
    use_row: Array
    use_value: Array
    cut_use: Array  # [cut, option]: the last of the prices belong to these rows
    low: Array  # [price]
    high: Array
    item_gain: Array  # at each site: the outflow, then the lanes that may be worth using
    item_quantity: Array
    item_lane: Array
