"""Each compiled kernel against a plain version or OR-Tools, on seeded synthetic numbers."""

import itertools
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from ortools.graph.python.min_cost_flow import SimpleMinCostFlow
from scipy.optimize import linprog
from sectorplan.solver.common.clock import Clock
from sectorplan.solver.common.rules import Rules
from sectorplan.solver.direct.bound.brancher import first_root
from sectorplan.solver.direct.bound.dual import DirectDual
from sectorplan.solver.direct.model.building import build_model
from sectorplan.solver.direct.model.lanes import block_demands, freight_matrix
from sectorplan.solver.direct.routing.pieces import pieces, route
from sectorplan.solver.direct.routing.plan import total_cost
from sectorplan.solver.direct.routing.transport_kernel import new_tableau, solve_transport
from sectorplan.solver.direct.search.cooling_schedule import CoolingSchedule
from sectorplan.solver.lagrangian.dual import Node, StepRule
from sectorplan.solver.methods.parts import Standing
from sectorplan.tables import read_case


def min_cost_flow(freight, capacity, min_output, unit_cost, quantity):
    """The least cost by OR-Tools, or None. Output up to the minimum is paid for anyway."""
    suppliers, customers = freight.shape
    flow, origin = SimpleMinCostFlow(), suppliers + customers
    for row in range(suppliers):
        flow.add_arc_with_capacity_and_unit_cost(origin, row, min_output[row], 0)
        flow.add_arc_with_capacity_and_unit_cost(origin, row, capacity[row] - min_output[row], unit_cost[row])
    for row, column in zip(*np.nonzero(np.isfinite(freight)), strict=True):
        flow.add_arc_with_capacity_and_unit_cost(row, suppliers + column, 10**6, int(freight[row, column]))
    flow.set_nodes_supplies(np.arange(suppliers, origin + 1), np.append(-quantity, quantity.sum()))
    return flow.optimal_cost() + min_output @ unit_cost if flow.solve() == flow.OPTIMAL else None


def test_transport_from_any_starting_prices_costs_what_or_tools_finds():
    routed = 0
    for seed in range(400):
        random = np.random.default_rng(seed)
        size, customers = random.integers(1, 9), random.integers(1, 25)
        lanes = random.random((size, customers)) < random.choice([0.6, 1])
        freight = np.where(lanes, random.integers(0, random.choice([3, 50]), lanes.shape), np.inf)
        capacity, unit_cost = random.integers(0, 60, size), random.integers(0, 20, size)
        min_output = (capacity * random.choice([0, 0.5, 1], size)).astype(int)
        quantity = random.integers(0, 12, customers)
        table = new_tableau(size, customers)
        table.cost[:, :customers], suppliers = freight, table.suppliers[:size]
        suppliers["capacity"], suppliers["min_output"] = capacity, min_output
        suppliers["unit_cost"], suppliers["price"] = unit_cost, random.integers(0, 40, size) * (seed % 2)
        paths = solve_transport(table, size, quantity.astype(float))
        expected = min_cost_flow(freight, capacity, min_output, unit_cost, quantity)
        assert (paths < 0) == (expected is None), seed
        if expected is not None:
            cost = unit_cost @ np.maximum(suppliers["load"], min_output)
            for row, count in enumerate(suppliers["count"]):
                cost += table.amount[row, :count] @ freight[row, table.member[row, :count]]
            assert cost == pytest.approx(expected, abs=1e-7), seed
            routed += 1
    assert routed > 150


@pytest.mark.parametrize("ties", [False, True])
def test_slivers_of_capacity_or_demand_do_not_multiply_the_paths(ties):
    for seed in range(60):
        random = np.random.default_rng(seed)
        freight = 10 * np.linalg.norm(random.random((40, 1, 2)) - random.random((1, 200, 2)), axis=2)
        quantity = random.integers(5, 35, 200) * random.choice([1, 1, 1, 1e-6 if seed % 2 else 1], 200)
        table = new_tableau(40, 200)
        table.cost[:, :200] = freight.round(0 if ties else 4) * 0.1
        share = random.dirichlet(np.full(40, 3))
        table.suppliers["capacity"][:40] = np.ceil(share * quantity.sum()) * (1 + 1e-7)
        assert 0 < solve_transport(table, 40, quantity) < 2000, seed


def synthetic_model(seed):
    random = np.random.default_rng(seed)

    def table(keys, **ranges):
        rows = pd.MultiIndex.from_product(list(keys.values()), names=list(keys)).to_frame(index=False)
        return rows.assign(**{name: random.integers(*ends, len(rows)) for name, ends in ranges.items()})

    variants = {"plant": list("PQRS"), "variant": ["a", "b"]}
    customers, products = {"customer": [f"C{n}" for n in range(11)]}, {"product": ["x", "y"]}
    production = table(variants | products, capacity=(20, 70), unit_cost=(0, 6))
    production["min_output"] = production.capacity * random.choice([0, 0.5, 1], len(production))
    tables = {
        "production": production,
        "variants": table(variants, fixed_cost=(0, 150)),
        "demand": table(customers | products, quantity=(0, 12)),
        "lanes": table({"plant": list("PQRS")} | customers, unit_cost=(0, 9)).sample(
            frac=0.9, random_state=seed
        ),
    }
    return build_model(read_case(tables))


def plain_worth(model, option, v):
    """An option's fixed cost, and each offer's best use at these prices, as a linear program."""
    market = model.market
    worth = market.options["fixed_cost"][option]
    for offer in market.offers[market.offers["option"] == option]:
        demands = block_demands(market, offer["block"])
        freight = freight_matrix(market, offer["block"], np.array([offer["site"]]))[0]
        lanes = np.isfinite(freight)
        bounds = [(0, most) for most in market.quantity[demands][lanes]]
        bounds.append((offer["min_output"], offer["capacity"]))
        cost = np.append((freight - v[demands])[lanes], offer["unit_cost"])
        worth += linprog(cost, [[1] * lanes.sum() + [-1]], [0], bounds=bounds).fun
    return worth


def selections(model):
    ranges = (range(plant["start"], plant["end"]) for plant in model.market.plants)
    return np.array(list(itertools.product(*ranges)))


@pytest.mark.parametrize("seed", range(8))
def test_the_ascent_reports_the_plain_bound_of_the_prices_that_it_keeps(seed):
    """After any number of passes, so with shortlists and estimates in use."""
    model, random = synthetic_model(seed), np.random.default_rng(seed)
    v = random.integers(0, 15, len(model.customer)).astype(float)
    least, most = seed % 3, 2 + seed % 4
    node = Node(-np.inf, model.allowed, np.array([[least], [most]]), v, np.zeros(len(model.allowed)))
    every = selections(model)
    opened = (model.market.options["variant"][every] >= 0).sum(1)
    every = every[(least <= opened) & (opened <= most)]
    dual, values = DirectDual(model, v), []
    dual.start(node, StepRule(0.1, 3, 1.1))
    for passes in (1, 7, 40):
        values.append(dual.ascend(passes, 3000.0, np.inf))
        price = dual.volume.centre
        worth = np.array([plain_worth(model, option, price) for option in range(len(model.allowed))])
        plain = price @ model.market.quantity + worth[every].sum(1)
        assert values[-1] == pytest.approx(plain.min(), rel=1e-8, abs=1e-6)
        for option, reduced_cost in enumerate(dual.choice.reduced_cost):
            assert values[-1] + reduced_cost <= plain[(every == option).any(1)].min(initial=np.inf) + 1e-6
    assert values[-1] > values[0]


@pytest.mark.parametrize("seed", range(8))
def test_the_annealer_costs_selections_truly_and_finds_the_cheapest_of_all(seed):
    model = synthetic_model(seed)

    def cost(selection):
        return total_cost(model, selection, route(model, selection, pieces(model), Clock()))

    rules = Rules.none(len(model.options))
    root = first_root(model, None).ascend(rules, 1e6, model, Clock(), 4)
    schedule = CoolingSchedule(model, np.random.SeedSequence(seed), 1e6)
    guide = schedule.guide(Standing(1, 1e6, root, rules, None), model)
    found = schedule.search(replace(guide, gap=150.0), 1e7, model, Clock()).found
    assert [own for own, _ in found] == pytest.approx([cost(own.selection) for _, own in found])
    assert min(own for own, _ in found) == pytest.approx(min(map(cost, selections(model))))
