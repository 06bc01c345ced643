"""Folders, workbooks, Parquet and DataFrames."""

import datetime
import zipfile
from decimal import Decimal

import openpyxl
import pandas as pd
import pytest
import xlsxwriter
from sectorplan.schemas.problems import InputError
from sectorplan.tables import read_case

MATRIX = [["plant", "Ash", "Elm"], ["North", 1.5, 2], ["South", None, 0]]


def as_rows(frame):
    return [list(frame.columns), *frame.to_numpy(object).tolist()]


def test_a_folder_may_mix_formats(data, frames, assert_clean):
    data.save("demand.xlsx", {"Sheet1": as_rows(frames["demand"])})
    data.save("lanes.parquet", frames["lanes"].to_parquet())
    data.save("variants.TSV", data.clean["variants"].replace(",", "\t"))
    data.save("~$demand.xlsx", "a lock file")
    case = data.read()
    assert_clean(case)
    assert case.warnings == []


def test_one_workbook_has_a_sheet_for_each_table(data, frames, assert_clean):
    sheets = {name.title(): [["A title"], [], *as_rows(frame)] for name, frame in frames.items()}
    assert_clean(data.read(data.save("case.xlsx", {"Read me": [["text"]], **sheets})))


def test_a_folder_of_parts_is_one_table(data, frames, assert_clean):
    data.remove("demand")
    frames["demand"].to_parquet(data.folder / "demand.parquet", partition_cols=["period"])
    (data.folder / "demand.parquet" / "_SUCCESS").touch()
    assert_clean(data.read())


def test_a_fault_in_a_part_names_the_part(data, frames):
    data.remove("lanes")
    (data.folder / "lanes").mkdir()
    frames["lanes"].to_parquet(data.folder / "lanes" / "a.parquet")
    frames["lanes"].tail(1).to_parquet(data.folder / "lanes" / "b.parquet")
    problem = data.fault()
    assert (problem.file, problem.row) == ("lanes/b.parquet", 1)
    assert "row 3 of lanes/a.parquet" in problem.message


@pytest.mark.parametrize(
    "retype",
    [
        lambda frame: frame.convert_dtypes(),
        lambda frame: frame.convert_dtypes(dtype_backend="pyarrow"),
        lambda frame: frame.astype("category"),
        lambda frame: frame.astype(object),
        lambda frame: frame.astype(str),
        lambda frame: frame.astype(dict.fromkeys(frame.select_dtypes("number"), "float32")),
        lambda frame: frame.map(lambda cell: cell if isinstance(cell, str) else Decimal(str(cell))),
        lambda frame: frame.set_index(list(frame.columns[:2])),
        lambda frame: frame.set_axis([7] * len(frame)),
    ],
)
def test_dataframes_of_any_ordinary_type_are_read_and_left_alone(frames, assert_clean, retype):
    given = {name: retype(frame) for name, frame in frames.items()}
    before = {name: frame.copy() for name, frame in given.items()}
    case = read_case(given)
    assert_clean(case)
    assert case.warnings == []
    assert all(given[name].equals(before[name]) for name in given)


@pytest.mark.parametrize("cell", [True, [1], datetime.date(2027, 1, 1)])
def test_other_objects_are_not_numbers(frames, cell):
    frames["lanes"]["unit_cost"] = pd.Series([1, 2, cell], dtype=object)
    with pytest.raises(InputError, match=r"lanes, row 3, column 'unit_cost'.*Not a number"):
        read_case(frames)


def test_two_files_for_one_table_is_a_fault(data, frames):
    frames["lanes"].to_parquet(data.folder / "lanes.parquet")
    assert "'lanes.csv', 'lanes.parquet'" in data.fault().message


@pytest.mark.parametrize("name", ["varaints.csv", "variant.csv", "variants (1).csv", "variants.json"])
def test_a_nearly_right_name_is_not_passed_over(data, name):
    (data.folder / "variants.csv").rename(data.folder / name)
    assert "Did you mean 'variants'?" in data.fault().message
    assert set(data.read(ignore=[name]).variants["fixed_cost"]) == {0}


def test_a_second_version_of_a_table_gets_a_warning(data):
    data.save("demand_old.csv", "x")
    assert "'demand_old.csv' is not read" in data.read().warnings[0]


def test_a_table_on_a_second_sheet_of_another_tables_file_gets_a_warning(data, frames):
    data.save("demand.xlsx", {"demand": as_rows(frames["demand"]), "Periods": [["period"], [2027]]})
    assert "input.tables.periods" in data.read().warnings[0]


def test_a_workbook_with_several_fitting_sheets_needs_the_setting(data, frames, assert_clean):
    data.save("demand.xlsx", {"low": as_rows(frames["demand"].head(1)), "high": as_rows(frames["demand"])})
    assert "input.tables.demand.sheet" in data.fault().message
    assert_clean(data.read(tables={"demand": {"sheet": "high"}}))


def test_a_merged_cell_holds_for_the_rows_that_it_covers(data, frames, assert_clean):
    path = data.save("demand.xlsx", {"demand": as_rows(frames["demand"])})
    book = openpyxl.load_workbook(path)
    book.active.merge_cells("A2:A3")
    book.save(path)
    assert_clean(data.read())


@pytest.mark.parametrize(("cell", "words"), [("=1+1", "no saved value"), ("#DIV/0!", "error value")])
def test_a_cell_with_no_value_is_not_a_missing_lane(data, cell, words):
    data.save("lanes.xlsx", {"rates": [*MATRIX[:2], ["South", cell, 0]]})
    problem = data.fault()
    assert (problem.sheet, problem.row, problem.column, problem.value) == ("rates", 3, "Ash", cell)
    assert words in problem.message


def test_a_formula_counts_only_with_its_calculated_value(data, assert_clean):
    def save(**result):
        with xlsxwriter.Workbook(data.folder / "lanes.xlsx") as book:
            sheet = book.add_worksheet()
            for number, row in enumerate(MATRIX):
                sheet.write_row(number, 0, row)
            sheet.write_formula("C2", "=1+1", **result)

    data.remove("lanes")
    save(value=2)
    assert_clean(data.read())
    save()  # the library puts 0 in place of a result
    assert "no saved value" in data.fault().message


@pytest.mark.parametrize("file", ["lanes.xlsx", "lanes.parquet"])
def test_a_damaged_file_is_a_fault(data, file):
    data.save(file, "plant,customer")
    assert "not a readable" in data.fault().message


def test_data_that_is_not_a_case_says_why(data):
    assert "no such folder" in data.fault(data.folder / "nowhere").message
    assert "must be a folder" in data.fault(data.folder / "demand.csv").message
    data.remove("demand", "lanes")
    assert ["demand" in problem.message for problem in data.faults()] == [True, False]


def test_each_limit_says_how_to_raise_it(data):
    assert "input.limits.max_file_mb" in data.faults(limits={"max_file_mb": 1e-5})[0].message
    assert "expands to 6 rows" in data.fault(limits={"max_lanes": 5}).message  # 3 lanes in 2 periods
    with zipfile.ZipFile(data.save("lanes.xlsx", {"lanes": MATRIX}), "a", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/padding.xml", bytes(3 * 2**20))
    assert "input.limits.max_unpacked_mb" in data.fault(limits={"max_unpacked_mb": 2}).message


def test_a_stray_cell_in_the_far_corner_is_refused_before_the_grid_is_made(data):
    with xlsxwriter.Workbook(data.save("lanes.xlsx", b"")) as book:
        book.add_worksheet().write("XFD1048576", 1)
    assert "input.limits.max_unpacked_mb" in data.fault().message


def test_a_tables_own_setting_for_text_gets_a_warning_on_another_format(data, frames):
    data.save("lanes.parquet", frames["lanes"].to_parquet())
    (warning,) = data.read(encoding="utf-8", tables={"lanes": {"delimiter": ";"}}).warnings
    assert "input.tables.lanes.delimiter has no effect" in warning
