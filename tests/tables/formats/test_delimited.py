"""Delimited text as it is saved gives the clean file's case, or a message."""

import csv
import hashlib
import io
import random

import pytest

DEMAND = "customer,period,quantity\nAsh,2027,1234.5\nAsh,2028,1300\nElm,2027,40\nElm,2028,0.25\n"
HEADER, BODY = DEMAND.split("\n", 1)
SEMICOLONS = DEMAND.replace(",", ";").replace(".", ",")
FORMS = {
    "utf-8 mark": DEMAND.encode("utf-8-sig"),
    "utf-16 tabs": DEMAND.replace(",", "\t").encode("utf-16"),
    "utf-16 unmarked": DEMAND.encode("utf-16-be"),
    "semicolons and decimal commas": SEMICOLONS,
    "sep line": "sep=|\r\n" + DEMAND.replace(",", "|"),
    "old line ends": DEMAND.replace("\n", "\r"),
    "thousands and currency": DEMAND.replace("1234.5", '"$1,234.50"').replace("1300", '"$1,300"'),
    "thousands with points": SEMICOLONS.replace("1234,5", "1.234,5 €").replace("1300", "1.300 €"),
    "thousands with spaces": SEMICOLONS.replace("1234,5", "1\u00a0234,5").replace("1300", "1 300"),
    "titles": f"Demand, as planned\nUnit:,tonnes\n\n{DEMAND}",
    "footnote": f"{DEMAND}\nSource: the sales plan\n",
    "empty rows and columns": "\n,,,,\n".join(f",{line}," for line in DEMAND.splitlines()),
    "saved index": "\n".join(f"{n - 1 if n else ''},{line}" for n, line in enumerate(DEMAND.splitlines())),
    "delimiter after each row": HEADER + "\n" + BODY.replace("\n", ",\n"),
    "totals row": DEMAND + "Total,,2574.75\n",
    "unnamed totals row": DEMAND + ",,2574.75\n",
    "subtotals": DEMAND + "Total,2027,1274.5\nTotal,2028,1300.25\n",
    "headers": " CUSTOMER ,Period,Quantity (t)\n" + BODY,
    "stray spaces": DEMAND.replace(",", " , ").replace("Elm", "\u200bElm\u00a0"),
    "years with a fraction": DEMAND.replace("2027", "2027.0"),
    "other columns": "\n".join(f'{line},"note, with\na break"' for line in DEMAND.splitlines()),
}


@pytest.mark.parametrize("form", FORMS)
def test_an_ordinary_file_gives_the_clean_case(data, assert_clean, form):
    data.save("demand.csv", FORMS[form])
    assert_clean(data.read())


def test_the_way_a_file_was_read_is_recorded(data):
    content = ("Plan\n" + SEMICOLONS).encode("utf-16")
    data.save("demand.csv", content)
    (record,) = [file for file in data.read().files if file["table"] == "demand"]
    assert record["sha256"] == hashlib.sha256(content).hexdigest()
    assert (record["encoding"], record["delimiter"], record["header_row"]) == ("utf-16", ";", 2)
    assert record["decimal"] == {"quantity": ","}


@pytest.mark.parametrize(("name", "encoding"), [("Нижний Тагил", "cp1251"), ("Köln-Süd", "cp1252")])
def test_a_code_page_is_told_by_the_spelling(data, name, encoding):
    data.save("demand.csv", DEMAND.replace("Ash", name).encode(encoding))
    case = data.read()
    assert name in set(case.demand["customer"])
    assert f"Read as {encoding}" in case.warnings[0]


@pytest.mark.parametrize(
    ("name", "encoding"), [("Łódź", "cp1250"), ("Zone À", "cp1252"), ("捶钵郭筷", "gbk")]
)
def test_an_unclear_code_page_needs_the_setting(data, name, encoding):
    data.save("demand.csv", DEMAND.replace("Ash", name).encode(encoding))
    assert "input.encoding" in data.fault().message
    assert name in set(data.read(encoding=encoding).demand["customer"])


def test_identifiers_stay_as_typed_but_for_unicode_form(data):
    data.save("demand.csv", "customer,quantity\n007,1\nNA,1\n1e3,1\nnull,1\nZu\u0308rich,1\n")
    assert list(data.read().demand["customer"]) == ["007", "1e3", "NA", "Z\u00fcrich", "null"]


@pytest.mark.parametrize(
    ("text", "row", "words"),
    [
        (DEMAND.replace("0.25", "0,25"), 5, "too many cells"),
        ("customer,quantity,shortage_cost\nAsh,1,\nElm,1,5,\n", 3, "too many cells"),
        ("Title\n\n" + DEMAND.replace("40", "forty"), 6, "Not a number"),
        (DEMAND.replace("Elm,2027", '"Elm,2027'), 4, "quotation mark"),
        ("Ash,2027,5\n" + HEADER + "\nElm,2027,4\n", 1, "above the header"),
        ("customer,qty\nAsh,5\n", 1, "Did you mean 'qty'?"),
        ("customer,quantity,Quantity (t)\nAsh,5,6\n", 1, "Several columns"),
        (HEADER, None, "no rows"),
        ("", None, "empty"),
        (b"PK\x03\x04\x00\x00", None, "workbook"),
    ],
)
def test_a_fault_is_named_at_the_row_that_the_user_sees(data, text, row, words):
    data.save("demand.csv", text)
    problem = data.fault()
    assert (problem.file, problem.row) == ("demand.csv", row)
    assert words in problem.message


@pytest.mark.parametrize(
    ("line", "words"), [("c150,x,", "Not a number"), ("c150,1,5,", "too many"), ('c150,1,"open', "quotation")]
)
def test_a_fault_far_down_a_long_file_keeps_its_row(data, line, words):
    lines = ["customer,quantity,note", *(f"c{number},1," for number in range(2, 300))]
    lines[20], lines[120], lines[149] = 'c21,1,"two\nlines"', "", line
    data.save("demand.csv", "\r\n".join(lines))
    problem = data.fault()
    assert problem.row == 150
    assert words in problem.message


def test_a_misspelt_optional_column_gets_a_warning(data):
    data.save("demand.csv", "customer,quantity,shortge_cost,region\nAsh,5,9,east\nElm,5,9,west\n")
    assert data.read().warnings == [
        "demand.csv: The column 'shortge_cost' is ignored. Did you mean 'shortage_cost'?"
    ]


def test_a_customer_called_total_is_kept_when_lanes_go_there(data):
    data.save("demand.csv", "customer,quantity\nAsh,5\nElm,6\nTotal,7\n")
    assert "input.tables.demand.totals" in data.fault().message
    assert list(data.read(totals="drop").demand["quantity"]) == [5, 6]
    data.save("lanes.csv", data.clean["lanes"] + "North,Total,9\n")
    assert list(data.read().demand["quantity"]) == [5, 6, 7]


def test_a_customer_called_total_that_also_adds_up_needs_the_setting(data):
    data.save("demand.csv", "customer,quantity\nAsh,5\nElm,6\nTotal,11\n")
    data.save("lanes.csv", data.clean["lanes"] + "North,Total,9\n")
    assert data.fault().row == 4
    assert list(data.read(totals="keep").demand["quantity"]) == [5, 6, 11]


@pytest.mark.parametrize("seed", range(20))
def test_random_dialects_read_back(data, seed):
    rng = random.Random(seed)
    encoding, words = rng.choice(
        [("cp1251", ["Тверь", "Омск"]), ("cp1252", ["Málaga", "Nîmes"])]
        + [(name, ["東京", "Łódź"]) for name in ("utf-8", "utf-8-sig", "utf-16")]
    )
    words += ["007", "NA", 'The "Yard"', "Ash, east", "a;b"]
    expected = {
        f"{rng.choice(words)} {n}": rng.randrange(10**9) / 100 for n in range(rng.choice([3, 30, 130]))
    }
    mark, gap = rng.choice([(".", ""), (".", ","), (".", "'"), (",", ""), (",", "."), (",", "\u00a0")])
    dress = rng.choice(["{}", "${}", "{} EUR", " {} "])
    table = [[rng.choice([str.upper, str.title])(name) for name in ("customer", "quantity [t]")]]
    for name, quantity in expected.items():
        table.append([name, dress.format(f"{quantity:,.2f}".translate({44: gap, 46: mark}))])
        table += [[]] * (rng.random() < 0.05)
    table = [["Demand plan"], []] * rng.randrange(2) + table
    text = io.StringIO()
    style = {"delimiter": rng.choice(",;\t|"), "lineterminator": rng.choice(["\n", "\r\n", "\r"])}
    csv.writer(text, quoting=rng.choice([csv.QUOTE_MINIMAL, csv.QUOTE_ALL]), **style).writerows(table)
    data.save("demand.csv", text.getvalue().encode(encoding))
    demand = data.read().demand
    assert dict(zip(demand["customer"], demand["quantity"], strict=True)) == expected
