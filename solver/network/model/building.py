"""A case's general form, with the views of it that routing, the bound and the searches read."""

from dataclasses import dataclass

import numpy as np

from ....schemas.case import Case
from ...common.arrays import Array
from ...common.options import Labels, Options
from ...common.rules import Rules
from ..form.arrays import Form, own_rules
from ..form.building import build_form
from ..form.first_prices import cheapest_supply, shortage_costs
from .groups import Groups, groups_of
from .likeness import partners_of
from .linear import Linear, Piece, linear_of, pieces_of
from .packing import Packing, packing_of
from .price_space import PriceSpace, price_space, prices_with_few_plants
from .relaxing import Relaxed, relaxed_of


@dataclass(frozen=True)
class Model:
    form: Form
    options: Options  # the form's
    names: Labels
    undominated: Array  # [option]
    rules: Rules
    linear: Linear
    pieces: list[Piece]
    relaxed: Relaxed
    space: PriceSpace
    first_prices: Array  # [row]
    partners: Array  # [plant, rank]: the plants most like each
    groups: Groups  # none, unless some customer has to choose its one plant
    packing: Packing | None


def build_model(case: Case, may_pack: bool = False) -> Model:
    return model_of(build_form(case), may_pack)


def model_of(form: Form, may_pack: bool = False) -> Model:
    linear, relaxed, rules, groups = linear_of(form), relaxed_of(form), own_rules(form), groups_of(form)
    first = np.minimum(prices_with_few_plants(form, relaxed, cheapest_supply(form)), shortage_costs(form))
    packing = packing_of(form, groups, rules) if may_pack and groups else None
    space, pieces = price_space(form, relaxed, first), pieces_of(form, linear)
    choices = form.options, form.names, space.sensible
    return Model(
        form, *choices, rules, linear, pieces, relaxed, space, first, partners_of(form), groups, packing
    )
