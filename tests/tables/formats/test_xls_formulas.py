"""Formulas in .xls workbooks. xlwt saves an empty text for each, and other libraries save 0."""

import io
import struct

import pytest
import xlwt

EMPTY = bytes([3, 0, 0, 0, 0, 0, 255, 255])


def lanes(*formulas, results=(), flags=0):
    """A capacity for each lane. `results` replace the first formulas' saved values, with their `flags`."""
    book, buffer = xlwt.Workbook(), io.BytesIO()
    sheet = book.add_sheet("lanes")
    for column, heading in enumerate(["plant", "customer", "unit_cost", "capacity"]):
        sheet.write(0, column, heading)
    for row, (formula, customer) in enumerate(zip(formulas, ["Ash", "Elm"], strict=False), 1):
        for column, value in enumerate(["North", customer, 1]):
            sheet.write(row, column, value)
        sheet.write(row, 3, xlwt.Formula(formula))
    book.save(buffer)
    content = buffer.getvalue()
    for result in results:
        content = content.replace(EMPTY + bytes(2), struct.pack("<dH", result, flags), 1)
    return content


@pytest.mark.parametrize(
    "formula", ["C2*23", "SUM(C2;23)", "C24", "X2", 'IF(C2="";0;1)*5', "IF(C2;23;5888)", 'LEN("ab")']
)
def test_an_unsaved_formula_is_a_fault_whatever_its_bytes(data, formula):
    data.save("lanes.xls", lanes(formula))
    assert "no saved value" in data.fault().message


@pytest.mark.parametrize("flags", [1, 2, 3])
def test_a_zero_that_asks_to_be_recalculated_is_a_fault_unless_another_formula_has_a_value(data, flags):
    data.save("lanes.xls", lanes("C2*9", results=[0], flags=flags))
    assert "no saved value" in data.fault().message
    data.save("lanes.xls", lanes("C2*9", "C3*7", results=[0, 7], flags=flags))
    assert "may be a placeholder: D2." in data.read().warnings[0]


def test_a_zero_that_asks_for_nothing_is_read(data):
    data.save("lanes.xls", lanes("C2-1", results=[0]))
    case = data.read()
    assert list(case.lanes["capacity"]) == [0] and "placeholder" not in str(case.warnings)


def test_an_empty_text_is_a_blank_only_where_the_formula_can_give_one(data):
    blank = 'IF(C3=1;"";5)'
    data.save("lanes.xls", lanes("C2*7", blank, results=[7]))
    case = data.read()
    assert list(case.lanes["capacity"]) == [7, float("inf")] and "placeholder" not in str(case.warnings)
    data.save("lanes.xls", lanes(blank))
    assert "may be a placeholder: D2." in data.read().warnings[0]
    data.save("lanes.xls", lanes("C2*7", "C3*8", results=[7]))
    assert data.fault().row == 3


def test_an_empty_text_is_trusted_from_a_spreadsheet_program(data):
    """Its record of the calculating engine takes the place of two others, in the same twelve bytes."""
    content = lanes("E2")
    start = content.index(struct.pack("<3H", 0x19, 2, 0))
    data.save(
        "lanes.xls", content[:start] + struct.pack("<4HI", 0x1C1, 8, 0x1C1, 0, 1) + content[start + 12 :]
    )
    assert "placeholder" not in str(data.read().warnings)


def test_a_number_too_large_for_its_date_format_stays_a_number(data):
    book, style = xlwt.Workbook(), xlwt.easyxf(num_format_str="yyyy-mm-dd")
    sheet = book.add_sheet("demand")
    for row, cells in enumerate([["customer", "quantity", "ref"], ["Ash", 4_000_000, 99_999_999]]):
        for column, cell in enumerate(cells):
            sheet.write(row, column, cell, style)
    book.save(data.save("demand.xls", b""))
    assert list(data.read().demand["quantity"]) == [4_000_000]
