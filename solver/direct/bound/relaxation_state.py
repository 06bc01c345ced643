"""What the relaxation keeps from one pass to the next."""

from typing import NamedTuple

from ...arrays import fields
from ..model.arrays import Array

# A gate's shortlist holds every lane whose gain could pass `floor` while prices stay under `ceiling`.
SHORTLIST = fields("start end edition", "floor material_cost")
EDITION = fields("number age", "margin")
OFFER_STATE = fields("", "price made share")
# Its best counted option and its best other one; `opening` is the first's worth over the second's.
PLANT_STATE = fields("counted other chosen spent", "opening")  # spent: only doing nothing is left
# last_in, first_out: the openings of the open plant that pays least, and the closed one that would pay most
TALLY = fields("least_open most_open work", "last_in first_out join leave")


class Relaxation(NamedTuple):
    tally: Array  # one record
    allowed: Array  # [option]
    counted: Array  # [option]
    worth: Array  # [option]: a lower bound, unless `exact`
    exact: Array  # [option]
    base: Array  # [option]: its fixed cost, and its use of the limits at their prices
    plants: Array
    ranking: Array  # the plants, the open ones first
    offers: Array
    shortlists: Array
    editions: Array  # [block]
    ceiling: Array  # [demand]
    listed_demand: Array
    listed_cost: Array
    listed_quantity: Array
    listed_gain: Array
    need_price: Array
    need_supply: Array
