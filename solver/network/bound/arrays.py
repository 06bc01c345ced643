"""The form as the bound reads it. With prices on the rows that tie plants together, each plant plans alone.

inlet     an owned column that brings goods to a site: made, received, carried over or there at the start
offer     one option at one site: its inlets, which must cover its lanes and its gate
gate      an offer's sales, at the site's price, to whatever else draws on the site: a transfer, a product
          that uses a component, the stock for the next period
pool      offers of one option that share a capacity. The rest of its offers are one pool with no limit.
intake    a receipt or a need. Its price is that of its cheapest feeder, a transfer or a delivery.
toll      the price on a feeder's own capacity
tally     a group of plants, of which the number that work is held between two limits
"""

from typing import NamedTuple

from ...arrays import fields
from ..form.arrays import Array

# `start` and `end` give the range of what each holds: an option's pools, a pool's offers, an offer's
# inlets, an intake's feeders, a tally's plants, and the priced entries of an inlet or a feeder.
# counted: by its plant's tally. base: its worth without its pools. exact: its pools' rents are settled.
OPTION = fields("plant start end counted exact", "fixed_cost base worth")
# The best rent lies between low_rent and high_rent, and low_share of the first's plan fills the capacity.
POOL = fields("row start end", "capacity rent low_rent high_rent low_share")
# gate: the most that it can sell there. forced: its inlets' floors. share: what an item at `price` gets.
OFFER = fields("option site start end", "gate forced price share")
# weight: its use of the pool's capacity. asked: its reduced cost, with the rent on that.
INLET = fields("column start end", "cost lower upper weight reduced asked flow")
# floor: the least reduced cost of its inlets. depth: how far below that it lists lanes, as a share of it.
SITE = fields("row lane_start lane_end start end open", "floor forced depth")  # start, end: its items
INTAKE = fields("row start end feeder")
FEEDER = fields("site start end", "cost")
# counted, uncounted: its best option of either sort. opening: the first's worth less the second's.
PLANT = fields("start end tally counted uncounted chosen", "opening")
# join, leave: what the other plants lose when one more joins the count, or one leaves it.
TALLY = fields("start end least most", "join leave")
# charged: 1, or 0 to leave costs out. dear: the price of an intake that nothing feeds.
# side_entries: whether any lane counts towards a limit. size: the allowance taken off the last bound.
SWEEP = fields("work side_entries cuts", "charged dear size")


class Lanes(NamedTuple):
    demand: Array
    cost: Array
    upper: Array
    start: Array  # the form's matrix
    row: Array
    value: Array


class Plants(NamedTuple):
    """One job's own copy, since its records also hold the state of a pass."""

    sweep: Array  # one record
    plants: Array
    tallies: Array
    tallied: Array  # plants, tally by tally
    options: Array
    allowed: Array  # [option]
    pools: Array
    offers: Array
    inlets: Array
    sites: Array
    intakes: Array
    feeders: Array
    entry_row: Array
    entry_value: Array
    use_start: Array  # [option]: its entries in the priced rows
    use_row: Array
    use_value: Array
    cut_use: Array  # [cut, option]: the last of the prices belong to these rows
    low: Array  # [price]
    high: Array
    item_gain: Array  # at each site: the gate, then the lanes that may be worth using
    item_quantity: Array
    item_lane: Array
