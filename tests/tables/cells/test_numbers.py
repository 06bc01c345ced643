import math

import pytest
from sectorplan.tables.cells.number_text import read_number

NO = math.nan


@pytest.mark.parametrize(
    ("text", "point", "comma"),
    [
        ("1,234", 1234, 1.234),
        ("0,234", NO, 0.234),
        ("1,234,567", 1234567, NO),
        ("1.234,5", NO, 1234.5),
        ("12,34,567.5", 1234567.5, NO),
        ("1\u2019234.50", 1234.5, NO),
        ("1,5E-07", NO, 1.5e-7),
        ("($1,200.00)", -1200, NO),
        ("\u22125 €", -5, -5),
        ("250-", -250, -250),
        ("250.-", 250, NO),
        ("92%", 0.92, 0.92),
        ("R$ 10,5", NO, 10.5),
        ("\uff11\uff12", 12, 12),
        ("10\u00b2", NO, NO),
        ("7500.", 7500, NO),
        *((text, NO, NO) for text in ("5k", "1 2", "1,2,3", "10-20", "kr.100", "--5", "1_000", "nan", "-")),
    ],
)
def test_a_number_is_read_under_each_decimal_mark(text, point, comma):
    assert read_number(text)[:2] == pytest.approx((point, comma), nan_ok=True, rel=0, abs=0)


def save(data, delimiter, *quantities):
    lines = [f'c{number}{delimiter}"{quantity}"' for number, quantity in enumerate(quantities)]
    data.save("demand.csv", "\n".join([f"customer{delimiter}quantity", *lines]))


@pytest.mark.parametrize(
    ("delimiter", "texts", "expected"),
    [
        (",", ["1.200", "850"], [1.2, 850]),
        ("\t", ["1.125", "2"], [1.125, 2]),
        (",", ["1,200", "850"], [1200, 850]),
        (";", ["1.234", "1.000.000"], [1234, 1e6]),
        (";", ["1.234", "0.5"], [1.234, 0.5]),
        (",", ["1e-7", "1e15", "12345678901234567890"], [1e-7, 1e15, 12345678901234567890.0]),
    ],
)
def test_the_other_numbers_settle_the_mark(data, delimiter, texts, expected):
    save(data, delimiter, *texts)
    assert list(data.read().demand["quantity"]) == expected


@pytest.mark.parametrize(
    ("delimiter", "texts", "point", "comma"),
    [
        (";", ["1.234"], 1.234, 1234),
        (";", ["1,234"], 1234, 1.234),
        (",", ["1,234"], 1234, 1.234),
        ("\t", ["1.200", "850"], 1.2, 1200),
    ],
)
def test_an_ambiguous_number_needs_the_setting(data, delimiter, texts, point, comma):
    save(data, delimiter, *texts)
    problem = data.fault()
    assert (problem.row, problem.column, problem.value) == (2, "quantity", texts[0])
    assert "input.decimal" in problem.message
    assert data.read(decimal=".").demand["quantity"][0] == point
    assert data.read(tables={"demand": {"decimal": ","}}).demand["quantity"][0] == comma


@pytest.mark.parametrize(
    ("texts", "words"),
    [
        (["1,5", "2,5", "3.5"], "decimal comma"),
        (["$1", "$2", "€3"], "mixes currencies"),
        (["1", "2", "nan"], "Write the number"),
        (["1", "2", "1e999"], "finite"),
    ],
)
def test_the_odd_one_out_is_the_fault(data, texts, words):
    save(data, ";", *texts)
    problem = data.fault()
    assert problem.row == 4
    assert words in problem.message


def test_a_mark_that_the_file_does_not_show_is_inferred_aloud(data):
    data.save("production.csv", "plant;variant;capacity\nNorth;small;0,5\nNorth;large;2\nSouth;small;3")
    save(data, ";", "1,234")
    case = data.read()
    assert list(case.demand["quantity"]) == [1.234]
    assert case.warnings[0] == "demand.csv: Read '1,234' as 1.234. If that is wrong, set input.decimal."


def test_many_faults_of_one_kind_are_counted(data):
    save(data, ",", *["x"] * 40)
    problems = data.faults()
    assert [problem.row for problem in problems] == [2, 3, 4, 5, 6, None]
    assert "35 more rows" in problems[-1].message
