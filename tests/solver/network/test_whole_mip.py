"""The form as one integer program, against an independent model of the same tables."""

import numpy as np
import pytest
from sectorplan.solver.common.clock import Clock
from sectorplan.solver.common.programs import solve_integer
from sectorplan.solver.network.form.building import build_form
from sectorplan.solver.network.form.whole_mip import whole_mip
from sectorplan.tables.reading import read_case

from .cases import random_case
from .reference import optimum


def solved(mip):
    return solve_integer(mip.program, mip.integers, Clock(), -1, 0.0)


@pytest.mark.parametrize("seed", range(6))
def test_its_optimum_is_the_cases_and_a_part_that_holds_the_optimum_keeps_it(seed):
    tables = random_case(seed, *["sourcing"] * (seed % 2))
    form, least = build_form(read_case(tables)), optimum(tables)
    mip = whole_mip(form, strong=seed % 4 < 2)
    found = solved(mip)
    if least is None:
        assert (found.verdict, found.bound) == ("infeasible", np.inf)
        return
    assert (mip.program.cost @ found.values, found.bound) == pytest.approx((least, least), rel=1e-6)
    used = mip.amounts(form, found.values)[form.columns["shipments"].span] > 1e-9
    assert not used[mip.barred(found.values)].any()
    part = whole_mip(form, form.options.chosen(mip.selection(form, found.values)) > 0, used, strong=True)
    assert solved(part).bound == pytest.approx(least, rel=1e-6)
