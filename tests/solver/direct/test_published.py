"""J. E. Beasley's OR-Library cases, whose optima are published. The project holds no copy of them."""

from pathlib import Path

import pandas as pd
import pytest
from sectorplan.tables.formats.orlib import read_orlib

from .checks import run

FOLDER = Path(__file__).parents[4] / "shared" / "data" / "orlib"
SMALL = [
    f"cap{number}" for number in (51, *(10 * tens + i for tens in (4, *range(6, 14)) for i in (1, 2, 3, 4)))
]


@pytest.mark.skipif(not FOLDER.exists(), reason="the OR-Library files are absent")
@pytest.mark.parametrize("name", SMALL)
def test_the_published_optimum_is_proved(name):
    published = pd.read_csv(FOLDER / "optima.csv", index_col="file").optimum[f"{name}.txt"]
    outcome = run(read_orlib(FOLDER / f"{name}.txt"), gap=1e-7).outcome
    assert outcome.status == "optimal"
    assert outcome.total_cost == pytest.approx(published, rel=1e-7)
    assert outcome.lower_bound <= published + 1e-3  # it is published to three places
