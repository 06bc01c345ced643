"""A selection from the bound: settle a few doubtful plants, let the prices answer, and repeat."""

from dataclasses import replace

import numpy as np

from ...clock import Clock
from ..bound.ascent import Climber, Node, Pace
from ..bound.splitting import stakes
from ..form.arrays import Array, Form
from ..routing.router import Prices

PACE = Pace(stride=0.002, patience=6, growth=1.5, blend=0.1)
PASSES = 40  # after each round of settling
SURE = 0.9  # a plant with so large a share in one option is in no doubt
SETTLING = 0.25  # the share of the doubt that each round settles, weighed by fixed cost
SHUFFLE = 0.7  # each plant's stake is scaled by lot, down to this, so that dives differ
MOST_ROUNDS = 15
AIM = 0.05  # of the cost: how far above the bound the steps aim
PRICING_PASSES = 60  # for a selection's prices: each is quick, since only its own plants are open


def dive(climber: Climber, node: Node, share: Array, random: np.random.Generator, clock: Clock) -> Array:
    model = climber.model
    stake = stakes(model)[model.form.options.first]
    for _ in range(MOST_ROUNDS):
        plants = most_doubtful(model.form, node.allowed, share, stake, random)
        if not len(plants) or clock.expired():
            break
        node_below = replace(node, allowed=settled(model.form, node.allowed, share, plants, random))
        climber.start_from(node_below, share, PACE)
        bound = climber.ascend(PASSES, node.bound + AIM * model.space.usual_cost)
        if bound == np.inf:
            break
        node = replace(node_below, bound=bound, price=climber.ascent.centre.copy())
        share = climber.ascent.share.copy()
    return rounded(model.form, share, node.allowed)


def most_doubtful(
    form: Form, allowed: Array, share: Array, stake: Array, random: np.random.Generator
) -> Array:
    """The plants to settle next: those with most at stake."""
    top = share[form.likeliest(share * allowed)]
    doubtful = np.flatnonzero((top < SURE) & (np.bincount(form.options.plant, allowed) > 1))
    urgency = stake * top * random.uniform(SHUFFLE, 1, len(top))
    doubtful = doubtful[np.argsort(-urgency[doubtful], kind="stable")]
    before = np.cumsum(stake[doubtful]) - stake[doubtful]
    return doubtful[before <= SETTLING * before.max(initial=0)]


def settled(form: Form, allowed: Array, share: Array, plants: Array, random: np.random.Generator) -> Array:
    """Each of these plants takes one option by lot, with the odds of its share squared."""
    lots = (share**2 + 1e-9) * allowed / random.exponential(size=len(share))
    drawn = form.chosen(form.likeliest(lots)) > 0
    return np.where(np.isin(form.options.plant, plants), drawn, allowed)


def rounded(form: Form, share: Array, allowed: Array) -> Array:
    """A plant works if its working options together have the larger share, and then takes the likeliest."""
    options = form.options
    working = np.bincount(options.plant, share * options.works)[options.plant]
    return form.likeliest((1 + share + options.works * (working > 0.5)) * allowed)


def prices_for(climber: Climber, node: Node, selection: Array) -> Prices:
    """Near a selection's own, so that routing it takes few pivots."""
    alone = replace(node, allowed=climber.model.form.chosen(selection) > 0)
    climber.start(alone, PACE)
    aim = AIM * climber.model.space.usual_cost
    if climber.ascend(PRICING_PASSES, climber.ascend(1, 0.0) + aim) < np.inf:
        alone = replace(alone, price=climber.ascent.centre.copy())
    climber.weigh(alone)
    return Prices.cold(climber.routing_prices())
