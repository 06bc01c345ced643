"""Sums over the model's arrays that many steps need."""

import numpy as np

from ...common.arrays import Array
from .arrays import Model


def block_sums(model: Model, by_demand: Array) -> Array:
    blocks = model.market.blocks
    block = np.repeat(np.arange(len(blocks)), blocks["end"] - blocks["start"])
    return np.bincount(block, by_demand, len(blocks)).astype(float)


def hard_demand(model: Model) -> Array:
    return block_sums(model, model.market.quantity * np.isinf(model.market.shortage_cost))


def by_option(model: Model, by_offer: Array) -> Array:
    return np.bincount(model.market.offers["option"], by_offer, len(model.allowed)).astype(float)
