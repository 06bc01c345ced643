"""The small steps that every path's proofs rest on."""

import numpy as np
import pytest
from scipy.optimize import linprog
from scipy.sparse import csr_matrix
from sectorplan.solver.branching.tree import Goal
from sectorplan.solver.common.clock import Clock
from sectorplan.solver.common.programs import Program, solve_linear
from sectorplan.solver.network.bound.linear_relaxation import has_farkas_proof


@pytest.mark.parametrize(("bound", "proved"), [(99.2, 100), (99 + 1e-12, 99), (-3.5, -3)])
def test_a_bound_on_whole_costs_rounds_up_only_when_clearly_past_a_whole_number(bound, proved):
    assert Goal(0, whole_costs=True).rounded(bound) == pytest.approx(proved)
    assert Goal(0).rounded(bound) == bound


@pytest.mark.parametrize("whole_costs", [False, True])
@pytest.mark.parametrize("gap", [1e-4, 0.013, 0.5])
@pytest.mark.parametrize("cost", [7.0, 1000.0, -1000.0, 3e12])
def test_a_bound_at_the_cutoff_is_within_the_gap(whole_costs, gap, cost):
    goal = Goal(gap, whole_costs)
    assert 0 <= cost - goal.rounded(goal.cutoff(cost)) <= gap * abs(cost)


def covering(seed, need):
    random = np.random.default_rng(seed)
    matrix = random.uniform(0.5, 1, (4, 7))
    return Program(
        random.uniform(-1, 5, 7), np.ones(7), csr_matrix(matrix), np.full(4, need), np.full(4, np.inf)
    )


@pytest.mark.parametrize("seed", range(5))
def test_any_duals_prove_a_true_bound_and_the_right_ones_prove_the_optimum(seed):
    program = covering(seed, 2.5)
    least = linprog(program.cost, -program.matrix, -program.low, bounds=(0, 1)).fun
    duals = solve_linear(program, Clock(), 1e8).duals
    assert program.proved_bound(duals, 1e-10) == pytest.approx(least, rel=1e-8)
    for shaken in np.random.default_rng(seed).normal(duals, 0.5, (20, 4)):
        assert program.proved_bound(shaken, 1e-10) <= least


def test_only_a_program_with_no_solution_has_a_farkas_proof():
    """Seven entries from 0.5 to 1 come to at least 3.5, and to less than 7."""
    assert has_farkas_proof(covering(0, 7.0), 1e8, Clock())
    assert not has_farkas_proof(covering(0, 3.5), 1e8, Clock())
