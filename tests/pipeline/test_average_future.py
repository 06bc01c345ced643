from io import StringIO

import pandas as pd
import pytest
from sectorplan.pipeline.average_future import average_case, case_in
from sectorplan.tables import read_case

TABLES = {
    "futures": "future,probability\ncalm,0.75\nstorm,0.25",
    "production": "plant,future,capacity,unit_cost\nmill,calm,100,2\nworks,calm,40,4\nworks,storm,80,8",
    "capacities": "plant,future,capacity\nworks,storm,10",
    "demand": "customer,future,quantity,shortage_cost\nport,calm,8,9\nport,storm,4,\ntown,storm,20,6",
    "lanes": "plant,customer,future,unit_cost\nmill,port,,1\nmill,port,storm,5\nworks,town,,3",
}


@pytest.fixture
def case():
    return read_case({name: pd.read_csv(StringIO(text)) for name, text in TABLES.items()})


def test_the_average_counts_a_missing_row_as_none_but_not_as_free(case):
    average = average_case(case)
    assert not average.has_futures
    assert average.production[["capacity", "unit_cost"]].to_numpy().tolist() == [[75, 2], [50, 5]]
    assert average.demand[["quantity", "shortage_cost"]].fillna(-1).to_numpy().tolist() == [[7, -1], [5, 6]]
    assert average.lanes.unit_cost.tolist() == [0.75 * 1 + 0.25 * 5, 3]
    assert average.capacities.empty  # In the calm it has no limit.


def test_one_future_has_its_own_rows_and_the_general_ones(case):
    storm = case_in(case, "storm")
    assert (storm.production.capacity.tolist(), storm.lanes.unit_cost.tolist()) == ([80], [5, 3])
