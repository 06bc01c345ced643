"""A selection that can be neither routed to full accuracy nor ruled out is no plan, and proves nothing."""

from dataclasses import replace

import pandas as pd
import pytest
from sectorplan.schemas.problems import InputError
from sectorplan.solver.common.clock import Clock
from sectorplan.solver.entry import compile_kernels
from sectorplan.solver.network.model.building import build_model
from sectorplan.solver.network.routing import exact

from ..direct.checks import read, run

# Either mill can serve the town through the hub. North costs 100 + 10 * 2, and south 150 + 10 * 2.
TABLES = {
    "production": pd.DataFrame({"plant": ["north", "south"], "capacity": 20}),
    "variants": pd.DataFrame({"plant": ["north", "south", "hub"], "fixed_cost": [100, 150, 0]}),
    "handling": pd.DataFrame({"plant": ["hub"]}),
    "transfers": pd.DataFrame({"origin": ["north", "south"], "destination": "hub", "unit_cost": 1}),
    "lanes": pd.DataFrame({"plant": ["hub"], "customer": "town", "unit_cost": 1}),
    "demand": pd.DataFrame({"customer": ["town"], "quantity": 10}),
}


@pytest.fixture
def doubt(monkeypatch):
    """Make the check of a routing fail whenever `fails` holds of the set of plants that are built."""
    checked = exact.checked

    def when(fails):
        def check(form, router, request):
            built = request.selection[form.options.variant[request.selection] >= 0]
            plants = {form.name("plant", plant) for plant in form.options.plant[built]}
            return None if fails(plants) else checked(form, router, request)

        monkeypatch.setattr(exact, "checked", check)

    return when


def test_a_run_keeps_its_plan_and_its_bound_does_not_pass_the_selection_in_doubt(doubt):
    doubt(lambda plants: plants == {"north", "hub"})
    outcome = run(TABLES, max_iterations=4).outcome
    assert outcome.status == "feasible"
    assert outcome.total_cost >= 170
    assert outcome.lower_bound <= 120


def test_a_run_in_which_nothing_can_be_routed_says_why(doubt):
    doubt(lambda plants: True)
    with pytest.raises(InputError, match="numbers differ too much in size"):
        run(TABLES, max_iterations=4)


def test_a_plan_that_was_routed_once_is_not_lost_when_its_own_prices_fail(monkeypatch):
    compile_kernels("network")
    model, route_piece = build_model(read(TABLES)), exact.route_piece
    every_plant = exact.Candidate(model.form.options.first + 1)
    plan = exact.route(model, every_plant, Clock())

    def only_from_cold(model, index, request, clock):
        if (request.basis != -1).any():
            raise exact.InDoubt
        return route_piece(model, index, request, clock)

    monkeypatch.setattr(exact, "route_piece", only_from_cold)
    warm = replace(plan.candidate, prices=plan.prices)
    first_time, again = exact.route_each([replace(warm, routed_from=None), warm], [0], model, Clock())
    assert exact.joined(model, warm, first_time).cost == float("inf")
    assert exact.joined(model, warm, again).cost == pytest.approx(100 + 150 + 10 * 2)


@pytest.mark.parametrize("dust", [1e-323, -1e-323, 1e-17, -1e-17])
def test_prices_that_are_only_rounding_do_not_keep_the_first_attempt_from_ending(monkeypatch, dust):
    compile_kernels("network")
    model = build_model(read(TABLES))
    monkeypatch.setattr(exact, "ATTEMPTS", exact.ATTEMPTS[:1])
    plan = exact.route(model, exact.Candidate(model.form.options.first + 1), Clock())
    plan.prices.price[plan.prices.price == 0] = dust
    assert exact.route(model, replace(plan.candidate, prices=plan.prices), Clock()).cost == 100 + 150 + 10 * 2


def test_an_attempt_that_comes_back_to_a_basis_is_given_up_at_once(monkeypatch):
    compile_kernels("network")
    model, rounds = build_model(read(TABLES)), []
    monkeypatch.setattr(exact.Router, "improve", lambda *arguments, **named: rounds.append(1))
    with pytest.raises(exact.InDoubt):
        exact.route(model, exact.Candidate(model.form.options.first + 1), Clock())
    assert len(rounds) == len(exact.ATTEMPTS)
