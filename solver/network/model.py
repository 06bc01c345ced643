"""A case's general form, with the views of it that routing and the bound read."""

from dataclasses import dataclass

import numpy as np

from ...schemas.case import Case
from .bound.building import Relaxed, relaxed_of
from .bound.few_plants import prices_with_few_plants
from .bound.price_space import PriceSpace, price_space
from .form.arrays import Array, Form
from .form.building import build_form
from .form.first_prices import cheapest_supply, shortage_costs
from .form.rules import Rules, own_rules
from .routing.building import linear_of, pieces_of
from .routing.loading_kernel import Linear, Piece
from .search.likeness import partners_of


@dataclass(frozen=True)
class Model:
    form: Form
    rules: Rules
    linear: Linear
    pieces: list[Piece]
    relaxed: Relaxed
    space: PriceSpace
    first_prices: Array  # [row]
    partners: Array  # [plant, rank]: the plants most like each


def build_model(case: Case) -> Model:
    return model_of(build_form(case))


def model_of(form: Form) -> Model:
    linear, relaxed = linear_of(form), relaxed_of(form)
    first = np.minimum(prices_with_few_plants(form, relaxed, cheapest_supply(form)), shortage_costs(form))
    space = price_space(form, relaxed, first)
    return Model(
        form, own_rules(form), linear, pieces_of(form, linear), relaxed, space, first, partners_of(form)
    )
