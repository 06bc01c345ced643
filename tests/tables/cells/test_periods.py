import datetime

import pytest
from sectorplan.tables.cells.periods import in_plain_order


@pytest.mark.parametrize(
    "ordered",
    [
        ["P1", "P2", "P10"],
        ["Dec 2026", "Jan 2027"],
        ["31.12.2026", "01.02.2027"],
        ["Feb", "Jan"],
        ["Q1 2028", "Q4 2027"],
    ],
)
def test_stored_periods_with_no_table_keep_their_order(ordered):
    assert in_plain_order(ordered[::-1]) == ordered


def save(data, periods, demanded):
    data.save("periods.csv", "\n".join(["period", *periods]))
    rows = [["Ash", period, number] for number, period in enumerate(demanded)]
    data.save("demand.xlsx", {"demand": [["customer", "period", "quantity"], *rows]})


@pytest.mark.parametrize(
    ("periods", "demanded"),
    [
        (["2028", "2027"], [2028.0, "2027"]),
        (["2027", "2028"], [datetime.datetime(2027, 1, 1), datetime.date(2028, 1, 1)]),
        (["2027-01", "2027-02"], [datetime.date(2027, 1, 31), "Feb 2027"]),
        (["2027-01-01", "2027-02-01"], ["01.01.2027", "2027-02-01 00:00:00"]),
        (["2027-01-01", "2027-02-01"], ["1/1/2027", "2/1/2027"]),
    ],
)
def test_a_period_is_the_same_as_text_number_or_date(data, periods, demanded):
    save(data, periods, demanded)
    case = data.read()
    assert list(case.periods["period"]) == list(case.demand["period"]) == periods
    assert list(case.demand["quantity"]) == [0, 1]


def test_the_plain_spelling_in_use_is_kept(data):
    save(data, ["01.01.2027", "01.01.2028"], [2027, 2028])
    assert list(data.read().periods["period"]) == ["2027", "2028"]


def test_day_and_month_that_fit_either_way_need_the_setting(data):
    save(data, ["2027-01-02", "2027-02-01"], ["01/02/2027"])
    assert "input.date_order" in data.fault().message
    assert list(data.read(date_order="day_first").demand["period"]) == ["2027-02-01"]


@pytest.mark.parametrize(
    ("periods", "demanded"), [(["2027-01-01", "2027-02-01"], [2027]), (["2027"], ["2027-06-15"])]
)
def test_a_year_is_not_one_of_its_months(data, periods, demanded):
    save(data, periods, demanded)
    assert "Unknown period" in data.fault().message
