"""The 0-1 knapsack, against every filling."""

from itertools import product

import numba
import numpy as np
import pytest
from sectorplan.solver.machine_code.jit import OPTIONS
from sectorplan.solver.network.packing.knapsack_kernel import new_knapsack, pack


@numba.njit(**OPTIONS)
def call(knapsack, count, room):
    return pack(knapsack, count, room)


def packed(gain, weight, room):
    knapsack = new_knapsack(len(gain))
    knapsack.gain[:-1], knapsack.weight[:-1] = gain, weight
    return call(knapsack, len(gain), float(room)), knapsack.taken[:-1]


@pytest.mark.parametrize("digits", [0, 6])
@pytest.mark.parametrize("spread", [0.5, 3, 30])
def test_it_finds_the_best_filling(digits, spread):
    random = np.random.default_rng(digits)
    for count in [0, 1, 2, *[9] * 60]:
        weight = random.uniform(0, 20, count).round(digits)
        gain = (weight + 1 + random.uniform(0, spread, count)).round(digits)
        room = round(random.uniform(0, 1.1) * weight.sum(), digits)
        fillings = np.array(list(product([0, 1], repeat=count)))
        best = (fillings @ gain)[fillings @ weight <= room].max()
        bound, taken = packed(gain, weight, room)
        assert bound == pytest.approx(best) and taken @ gain == pytest.approx(best)
        assert taken @ weight <= room


def test_with_too_many_fillings_it_still_gives_a_bound():
    """Each gain is its weight, so none dominates another, and the room is just that of every other item."""
    weight = np.random.default_rng(0).uniform(1, 2, 80)
    room = weight[::2].sum()
    bound, taken = packed(weight * np.linspace(1, 1 + 1e-9, 80), weight, room)
    assert room <= bound <= room * (1 + 1e-8)
    assert 0.99 * room < taken @ weight <= room
