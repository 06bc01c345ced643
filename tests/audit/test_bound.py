"""The bound that `verify` recomputes, against arithmetic, the optimum, and the solver's own figure."""

import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from sectorplan.audit.bound import price_bound
from sectorplan.store.stored import StoredRun
from sectorplan.tables import read_case

BLANKS = dict.fromkeys(["source", "material", "resource"])


def prices(port, town):
    rows = {"kind": "demand", "customer": ["port", "town"], "product": "all", "period": "all"}
    return pd.DataFrame(rows | BLANKS | {"price": [port, town]})


def test_the_bound_of_the_mills_by_hand(mills):
    # Customers pay 50 * 6 + 40 * 7 = 580. North gains 3 on 50 and 1 on the 10 that it has left: 100 - 160.
    # South gains 3 on 40: 80 - 120. West gains 3 on 50 and 4 on 40: 500 - 310, so it stays shut.
    assert price_bound(read_case(mills), prices(6.0, 7.0))[0] == 580 - 60 - 40

    mills["plants"] = pd.DataFrame({"plant": ["north", "west"], "status": ["closed", "required"]})
    assert price_bound(read_case(mills), prices(6.0, 7.0))[0] == 580 - 40 + 190


def test_a_fixed_output_is_paid_for_and_a_shortage_caps_the_price(mills):
    mills["production"]["min_output"] = [0, 60, 0]
    mills["demand"]["shortage_cost"] = [5, None]
    # The port pays 5, not 6. South pays 180 for its 60, and earns 6 on 40 and 1 on 20: 80 + 180 - 260.
    assert price_bound(read_case(mills), prices(6.0, 7.0))[0] == 50 * 5 + 40 * 7 - 60 + 0


@pytest.fixture(scope="module")
def cases(tmp_path_factory):
    """Synthetic cases with periods, materials, a budget, rules and shortage costs."""
    folder = tmp_path_factory.mktemp("tiny")
    for family, seed in (("tiny", 1), ("tiny", 4), ("tiny-fixed", 1)):
        make = [sys.executable, "-m", "benchmarks.make_case", family, folder / f"{family}-{seed}"]
        subprocess.run([*make, "--seed", str(seed)], cwd=Path(__file__).parents[2], check=True)
    return sorted(folder.iterdir())


def test_it_agrees_with_the_solver_and_no_prices_lift_it_above_a_plan(cases, new_run):
    random = np.random.default_rng(0)
    for case in cases:
        run = StoredRun(new_run(case))
        stored = run.evidence()["multipliers"]
        assert price_bound(run.case, stored)[0] == pytest.approx(run.manifest.price_bound, rel=1e-9)
        for spread in (0.01, 0.1, 1, 10):
            shaken = stored.assign(price=stored.price * random.normal(1, spread, len(stored)))
            assert price_bound(run.case, shaken)[0] <= run.manifest.total_cost
