"""Each kind of workbook: its values, its names, and the cells that libraries show as blanks."""

import datetime
import io
import re
import zipfile

import openpyxl
import pytest
import xlsxwriter
import xlwt
from openpyxl.workbook.defined_name import DefinedName
from openpyxl.worksheet.table import Table

MATRIX = [["plant", "Ash", "Elm"], ["North", 1.5, 2], ["South", None, 0]]
SHEET = "xl/worksheets/sheet1.xml"
SPACES = " ".join(
    f'xmlns:{name}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"' for name in ("office", "table", "text")
)


def zipped(members):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return buffer.getvalue()


def xls(rows):
    """A function in place of a value writes that cell itself."""
    book, buffer = xlwt.Workbook(), io.BytesIO()
    sheet = book.add_sheet("rates")
    for top, row in enumerate(rows):
        for left, value in enumerate(row):
            if callable(value):
                value(sheet.row(top), left)
            elif value is not None:
                sheet.write(top, left, value)
    book.save(buffer)
    return buffer.getvalue()


def ods(rows, names=""):
    """Bytes in place of a value are that cell's XML."""

    def cell(value):
        if isinstance(value, bytes):
            return value.decode()
        if isinstance(value, str):
            return f'<table:table-cell office:value-type="string"><text:p>{value}</text:p></table:table-cell>'
        number = "" if value is None else f'office:value-type="float" office:value="{value}"'
        return f"<table:table-cell {number}/>"

    body = "".join(f"<table:table-row>{''.join(map(cell, row))}</table:table-row>" for row in rows)
    content = (
        f'<office:document-content {SPACES}><office:body><office:spreadsheet><table:table table:name="rates">'
        f"{body}</table:table>{names}</office:spreadsheet></office:body></office:document-content>"
    )
    kind = "application/vnd.oasis.opendocument.spreadsheet"
    return zipped({"mimetype": kind, "META-INF/manifest.xml": "<manifest/>", "content.xml": content})


def with_cell(cell):
    return [*MATRIX[:2], ["South", cell, 0]]


def rewritten(path, change):
    with zipfile.ZipFile(path) as archive:
        members = {name: archive.read(name) for name in archive.namelist()}
    path.write_bytes(zipped(members | {SHEET: change(members[SHEET])}))


@pytest.mark.parametrize(("file", "write"), [("lanes.xls", xls), ("lanes.ods", ods), ("lanes.xlsx", xls)])
def test_older_and_open_workbooks_are_read_whatever_their_ending(data, assert_clean, file, write):
    data.save(file, write([["Rates"], [None], *MATRIX]))
    case = data.read()
    assert_clean(case)
    assert case.warnings == []


def test_a_date_in_an_xls_workbook_is_a_period(data):
    style = xlwt.easyxf(num_format_str="dd/mm/yyyy")
    march = lambda row, left: row.write(left, datetime.date(2027, 3, 1), style)  # noqa: E731
    data.save("demand.xls", xls([["customer", "period", "quantity"], ["Ash", march, 1]]))
    assert list(data.read().periods["period"]) == ["2027-03-01"]


def test_an_old_copy_beside_a_table_is_not_a_rival(data, assert_clean):
    (data.folder / "lanes.xls").write_bytes(xls(with_cell(9)))
    assert_clean(data.read())


@pytest.mark.parametrize(
    ("file", "content", "words"),
    [
        ("lanes.xls", xls(with_cell(lambda row, left: row.set_cell_error(left, 0x07))), "error value"),
        ("lanes.xls", xls(with_cell(xlwt.Formula("5*2"))), "no saved value"),
        ("lanes.ods", ods(with_cell(b'<table:table-cell table:formula="of:=5*2"/>')), "no saved value"),
        (
            "lanes.ods",
            ods(
                with_cell(
                    b'<table:table-cell table:formula="of:=1/0" office:value-type="string" '
                    b'office:string-value=""><text:p>#DIV/0!</text:p></table:table-cell>'
                )
            ),
            "error value",
        ),
    ],
    ids=["xls error", "xls formula", "ods formula", "ods error"],
)
def test_a_cell_with_no_value_is_a_fault_in_every_format(data, file, content, words):
    data.save(file, content)
    problem = data.fault()
    assert (problem.row, problem.column) == (3, "Ash")
    assert words in problem.message


@pytest.mark.parametrize(
    ("cell", "words"),
    [
        (b'<c r="B3" t="str"><f>5*2</f></c>', "no saved value"),
        (b'<c r="B3" t="b"><f>5*2</f><v/></c>', "no saved value"),
        (b'<c r="B3" t="str"><f>5*2</f><v></v></c>', "no saved value"),
        (b'<c r="B3" t="e"><v>#N/A</v></c>', "error value"),
    ],
)
@pytest.mark.parametrize("addresses", [True, False])
def test_a_formula_of_any_type_needs_its_value_with_or_without_addresses(data, cell, words, addresses):
    def change(xml):
        xml = re.sub(rb'<c r="B3".*?</c>', cell, xml)
        return xml if addresses else re.sub(rb' r="\w+"', b"", xml)

    rewritten(data.save("lanes.xlsx", {"rates": with_cell(9)}), change)
    problem = data.fault()
    assert (problem.row, problem.column) == (3, "Ash")
    assert words in problem.message


def test_a_zero_that_may_be_a_placeholder_is_named(data):
    with xlsxwriter.Workbook(data.save("lanes.xlsx", b"")) as book:
        sheet = book.add_worksheet()
        for number, row in enumerate(MATRIX):
            sheet.write_row(number, 0, row)
        sheet.write_formula("B3", "=5*2")
        sheet.write_formula("C2", "=1+1", value=2)
    (warning,) = data.read().warnings
    assert "may be a placeholder: B3." in warning


@pytest.mark.parametrize("name", ["Rates", "freight_table", "'My rates'!$B$2:$D$4"])
def test_a_range_may_be_a_defined_name_or_an_excel_table(data, assert_clean, name):
    block = [[None], *([None, *row, None, "x", 1] for row in MATRIX), [None, "Sum", 1.5, 2]]
    book = openpyxl.load_workbook(path := data.save("lanes.xlsx", {"Other": MATRIX[:2], "My rates": block}))
    book.defined_names["rates"] = DefinedName("rates", attr_text="'My rates'!$B$2:$D$4")
    book["My rates"].add_table(Table(displayName="Freight_Table", ref="B2:D5", totalsRowCount=1))
    book.save(path)
    case = data.read(tables={"lanes": {"range": name}})
    assert_clean(case)
    assert [file["range"] for file in case.files if file["table"] == "lanes"] == ["B2:D4"]


def test_a_named_range_of_an_open_workbook_is_read_and_an_unknown_one_is_a_fault(data, assert_clean):
    name = '<table:named-range table:name="Rates" table:cell-range-address="$rates.$A$1:.$C$3"/>'
    data.save(
        "lanes.ods", ods([*MATRIX, MATRIX[1]], f"<table:named-expressions>{name}</table:named-expressions>")
    )
    assert_clean(data.read(tables={"lanes": {"range": "Rates"}}))
    assert "Did you mean 'Rates'?" in data.fault(tables={"lanes": {"range": "Rate"}}).message


def test_the_size_limits_hold_for_every_format(data):
    repeated = b'<table:table-cell table:number-columns-repeated="900000000" office:value-type="float"/>'
    data.save("lanes.ods", ods([[repeated]])).rename(data.folder / "variants.ods")
    data.remove("variants")
    data.save("lanes.xls", xls([*[[]] * 60_000, [*[None] * 250, 1]]))
    problems = data.faults(limits={"max_unpacked_mb": 100})
    assert [problem.file for problem in problems] == ["lanes.xls", "variants.ods"]
    assert all("input.limits.max_unpacked_mb" in problem.message for problem in problems)
