from io import StringIO

import pandas as pd
import pytest
from sectorplan.pipeline.changing.changed_case import changed_case
from sectorplan.schemas.input_settings import Limits
from sectorplan.schemas.scenarios import Scenario
from sectorplan.tables import read_case

NETWORK = {
    "production": "plant,variant,unit_cost,co2\nmill,old,2,3\nmill,new,1,1",
    "capacities": "plant,capacity\nmill,50",
    "handling": "plant,unit_cost\nhub,1",
    "variants": "plant,variant,fixed_cost\nmill,old,10\nhub,base,5",
    "changes": "plant,previous,variant,cost\nmill,old,new,100",
    "demand": "customer,period,quantity\ntown,1,5\ntown,2,6",
    "futures": "future,probability\nwet,0.5\ndry,0.5",
    "freight": "leg,mode,cost_per_km,co2\ninbound,rail,0.1,1\ninbound,road,0.2,4\noutbound,,0.3,5",
    "plants": "plant,latitude,longitude\nmill,50,4\nhub,50,8",
    "customers": "customer,latitude,longitude\ntown,51,8",
    "limits": "measure,period,maximum,price\nco2,,900,2\nco2,1,500,3",
    "service": "max_km,share\n300,0.8",
}


@pytest.fixture(scope="module")
def network():
    return read_case({name: pd.read_csv(StringIO(text)) for name, text in NETWORK.items()})


def changed(case, **scenario):
    return changed_case(case, Scenario(**scenario), Limits())


def test_a_row_for_all_periods_is_changed_only_in_those_named(mills):
    mills["periods"] = pd.DataFrame({"period": ["2027", "2028"]})
    where = {"period": 2028, "customer": "port"}
    scale = [{"table": table, "by": 2, "where": where} for table in ("demand", "lanes")]
    case = changed_case(read_case(mills), Scenario(scale=scale), Limits())
    assert case.demand.quantity.tolist() == [50, 100, 40, 40]
    assert case.lanes.query("plant == 'north'").unit_cost.tolist() == [1, 2, 4, 4]


def test_freight_and_its_lanes_scale_together_and_places_stay(mills):
    del mills["lanes"]
    mills["freight"] = pd.DataFrame({"cost_per_km": [0.1]})
    mills["plants"] = mills["production"][["plant"]].assign(latitude=50, longitude=[4, 8, 12])
    mills["customers"] = mills["demand"][["customer"]].assign(latitude=52, longitude=5)
    scale = [{"table": "lanes", "by": 3, "where": {"plant": "west"}}, {"table": "freight", "by": 2}]
    base = read_case(mills)
    case = changed_case(base, Scenario(scale=scale, close="south"), Limits())
    assert (case.lanes.unit_cost / base.lanes.unit_cost).tolist() == pytest.approx([2, 2, 2, 2, 6, 6])
    assert case.inputs["plants"].longitude.tolist() == [4, 8, 12]


def test_a_more_specific_row_still_wins_after_its_table_is_written_out(network):
    lanes = "plant,customer,period,future,unit_cost\nmill,town,,,1\nmill,town,,dry,5"
    case = read_case(network.inputs | {"lanes": pd.read_csv(StringIO(lanes))})
    case = changed(case, scale={"table": "lanes", "by": 2, "where": {"plant": "mill", "period": 2}})
    assert case.lanes.query("plant == 'mill'").unit_cost.tolist() == [5, 1, 10, 2]  # dry, wet in each period


def test_the_transfers_that_freight_makes_scale_by_mode_and_keep_their_measures(network):
    case = changed(network, scale={"table": "transfers", "by": 3, "where": {"mode": "road"}})
    assert (case.transfers.unit_cost / network.transfers.unit_cost).tolist() == pytest.approx([1, 3] * 4)
    assert case.transfers["per co2"].equals(network.transfers["per co2"])
    assert case.lanes.equals(network.lanes)


def test_a_change_reaches_the_variants_that_changes_make(network):
    shared = {"table": "capacities", "value": 80, "where": {"variant": "new", "future": "wet"}}
    scale = [{"table": "changes", "by": 0.5}, {"table": "production", "column": "co2", "by": 2}]
    case = changed(network, set=shared, scale=scale, pin={"mill": "old, then new from 2"})
    made = "variant == 'old, then new from 2'"
    assert case.capacities.query(made).capacity.tolist() == [50, 50, 50, 80]
    assert case.variants.query(made).fixed_cost.tolist() == [10 + 50]
    assert case.production.query(made)["per co2"].tolist() == [6, 6, 2, 2]
    assert case.plants.variant.dropna().tolist() == ["old, then new from 2"]


@pytest.mark.parametrize(
    ("scenario", "maxima", "prices"),
    [
        ({"limit": {"co2": 2000}}, [2000, 500], [2, 3]),
        ({"limit": {"co2": {"maximum": 600, "period": [1, 2]}}}, [900, 600, 600], [2, 3, 0]),
        ({"limit": {"co2": None}}, [float("inf")] * 2, [2, 3]),
        ({"price": {"co2": 7}}, [900, 500], [7, 0]),
        ({"scale": {"table": "limits", "by": 2, "where": {"period": 1}}}, [900, 1000], [2, 3]),
    ],
    ids=str,
)
def test_a_limit_or_a_price_replaces_only_its_own_kind(network, scenario, maxima, prices):
    limits = changed(network, **scenario).limits
    assert (limits.maximum.tolist(), limits.price.tolist()) == (maxima, prices)


def test_a_service_level_is_replaced_or_scaled(network):
    assert set(changed(network, service={"max_km": 400, "share": 0.5}).service.max_km) == {400}
    case = changed(network, scale={"table": "service", "by": 0.5, "where": {"period": 2}})
    assert case.service.share.tolist() == [0.8, 0.8, 0.4, 0.4]
