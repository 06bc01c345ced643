"""Randomised diving: settle a few doubtful plants, let the Lagrangian prices answer, and repeat."""

from dataclasses import replace

import numpy as np

from ...common.arrays import Array
from ...common.candidates import Prices
from ...common.clock import Clock
from ...lagrangian.dual import Node, StepRule
from ..bound.brancher import stakes
from ..bound.dual import INHERITED, NetworkDual
from ..form.arrays import Form

RULE = StepRule(step_size=0.002, patience=6, growth=1.5, blend=0.1)
PASSES = 40  # after each round of settling
SURE = 0.9  # a plant with so large a share in one option is in no doubt
SETTLING = 0.25  # the share of the doubt that each round settles, weighed by fixed cost
SHUFFLE = 0.7  # each plant's stake is scaled by lot, down to this, so that dives differ
MOST_ROUNDS = 15
AIM = 0.05  # of the cost: how far above the bound the steps aim
PRICING_PASSES = 60  # for a selection's prices: each is quick, since only its own plants are open


def dive(dual: NetworkDual, node: Node, random: np.random.Generator, clock: Clock) -> Array:
    model = dual.model
    stake = stakes(model)[model.form.options.first]
    for _ in range(MOST_ROUNDS):
        plants = most_doubtful(model.form, node.allowed, node.share, stake, random)
        if not len(plants) or clock.expired():
            break
        node_below = replace(node, allowed=settled(model.form, node.allowed, node.share, plants, random))
        dual.start_below(node_below, RULE, INHERITED)
        bound = dual.ascend(PASSES, node.bound + AIM * model.space.usual_cost)
        if bound == np.inf:
            break
        node = replace(
            node_below, bound=bound, price=dual.volume.centre.copy(), share=dual.choice.share.copy()
        )
    return rounded(model.form, node.share, node.allowed)


def most_doubtful(
    form: Form, allowed: Array, share: Array, stake: Array, random: np.random.Generator
) -> Array:
    """The plants to settle next: those with most at stake."""
    top = share[form.options.likeliest(share * allowed)]
    doubtful = np.flatnonzero((top < SURE) & (np.bincount(form.options.plant, allowed) > 1))
    urgency = stake * top * random.uniform(SHUFFLE, 1, len(top))
    doubtful = doubtful[np.argsort(-urgency[doubtful], kind="stable")]
    before = np.cumsum(stake[doubtful]) - stake[doubtful]
    return doubtful[before <= SETTLING * before.max(initial=0)]


def settled(form: Form, allowed: Array, share: Array, plants: Array, random: np.random.Generator) -> Array:
    """Each of these plants takes one option by lot, with the odds of its share squared."""
    lots = (share**2 + 1e-9) * allowed / random.exponential(size=len(share))
    drawn = form.options.chosen(form.options.likeliest(lots)) > 0
    return np.where(np.isin(form.options.plant, plants), drawn, allowed)


def rounded(form: Form, share: Array, allowed: Array) -> Array:
    """A plant works if its working options together have the larger share, and then takes the likeliest."""
    options = form.options
    working = np.bincount(options.plant, share * options.works)[options.plant]
    return form.options.likeliest((1 + share + options.works * (working > 0.5)) * allowed)


def prices_for(dual: NetworkDual, node: Node, selection: Array) -> Prices:
    """Near a selection's own, so that routing it takes few pivots."""
    alone = replace(node, allowed=dual.model.form.options.chosen(selection) > 0)
    dual.start(alone, RULE)
    aim = AIM * dual.model.space.usual_cost
    if dual.ascend(PRICING_PASSES, dual.ascend(1, 0.0) + aim) < np.inf:
        alone = replace(alone, price=dual.volume.centre.copy())
    dual.weigh(alone)
    return Prices.cold(dual.routing_prices())
