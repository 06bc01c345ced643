"""plan.xlsx: a summary, then a sheet for each table."""

import io
import math
from typing import Any

import numpy as np
import pandas as pd
import xlsxwriter

from . import record, verdict
from .costs import LABELS
from .facts import SITE, Facts
from .words import decimals_for

SHEET_ROWS = 1_048_575  # Excel's limit, less the header
CELL_LETTERS = 32_767
PLAN_TABLES = ("selection", "production", "shipments", "shortages", "deliveries", "costs", "prices")


def workbook_bytes(facts: Facts) -> bytes:
    buffer = io.BytesIO()
    with xlsxwriter.Workbook(buffer, {"in_memory": True}) as book:
        writer = _Writer(book)
        summary = book.add_worksheet("summary")
        contents = {name: writer.table(name, frame) for name, frame in _tables(facts).items()}
        writer.summary(summary, facts, contents)
    return buffer.getvalue()


def _tables(facts: Facts) -> dict[str, pd.DataFrame]:
    if not facts.plan:
        causes = pd.DataFrame(facts.manifest.problems, columns=["kind", "message", "missing"])
        return {"causes": causes.astype({"missing": float})} if len(causes) else {}
    tables = {name: facts.plan[name] for name in PLAN_TABLES}
    sites = np.nonzero(facts.capacity)
    tables["capacity"] = pd.DataFrame(
        {key: np.array(facts.names[key], object)[codes] for key, codes in zip(SITE, sites, strict=True)}
        | {"capacity": facts.capacity[sites], "made": facts.made[sites], "shipped": facts.shipped[sites]}
    )
    tables["cost_to_serve"] = facts.cost_to_serve
    changes = [(rank, cost, *c) for rank, (cost, cs) in enumerate(facts.alternatives, 1) for c in cs]
    tables["next_best"] = pd.DataFrame(changes, columns=["rank", "total_cost", "plant", "variant"])
    return tables | {"history": facts.run.history()}


class _Writer:
    def __init__(self, book: xlsxwriter.Workbook) -> None:
        self._book = book
        self._plain, self._bold = book.add_format(), book.add_format({"bold": True, "valign": "top"})

    def text(self, sheet: Any, row: int, column: int, text: str, style: Any = None) -> None:
        """Never a formula, a link or a number, whatever it looks like."""
        if len(text) > CELL_LETTERS:
            text = text[: CELL_LETTERS - 6] + " [cut]"
        if text.startswith("<r>") and text.endswith("</r>"):  # XlsxWriter would store this as raw XML.
            sheet.write_rich_string(row, column, text[:1], self._plain, text[1:])
        else:
            sheet.write_string(row, column, text, style)

    def table(self, name: str, frame: pd.DataFrame) -> str:
        """Write it on as many sheets as it needs, and say how."""
        starts = range(0, max(len(frame), 1), SHEET_ROWS)
        sheets = [name if start == 0 else f"{name} {number}" for number, start in enumerate(starts, 1)]
        for title, start in zip(sheets, starts, strict=True):
            self._sheet(self._book.add_worksheet(title), frame.iloc[start : start + SHEET_ROWS])
        overflow = f". Too long for one sheet: it goes on in {', '.join(sheets[1:])}." if sheets[1:] else ""
        return f"{len(frame):,} row{'' if len(frame) == 1 else 's'}{overflow}"

    def _sheet(self, sheet: Any, frame: pd.DataFrame) -> None:
        header = self._book.add_format({"bold": True, "font_color": "white", "bg_color": "#16324F"})
        for column, (name, series) in enumerate(frame.items()):
            values = series.tolist()
            sheet.write_string(0, column, name, header)
            if series.dtype.kind in "fi":
                width = len(f"{np.nan_to_num(series.to_numpy(), posinf=0).max(initial=0):,.2f}"[:20])
                sheet.set_column(column, column, max(width, len(name)) + 4, self._number_style(values))
                for row, value in enumerate(values, 1):
                    if math.isfinite(value):
                        sheet.write_number(row, column, value)
                    elif value > 0:
                        sheet.write_string(row, column, "no limit")
                continue
            width = max(len(value) for value in {name, *values} if isinstance(value, str))
            sheet.set_column(column, column, min(width, 100) + 4)
            for row, value in enumerate(values, 1):
                if isinstance(value, str):
                    self.text(sheet, row, column, value)
        sheet.freeze_panes(1, 0)
        sheet.autofilter(0, 0, len(frame), frame.shape[1] - 1)
        sheet.repeat_rows(0)
        sheet.fit_to_pages(1, 0)

    def _number_style(self, values: list[float], **more: str) -> Any:
        decimals = decimals_for(values)
        if decimals == 0 and any(0 < abs(value) < 1 for value in values):
            decimals = 2
        code = "0.000E+00" if decimals is None else f"#,##0.{'0' * decimals}".rstrip(".")
        return self._book.add_format({"num_format": code, **more})

    def summary(self, sheet: Any, facts: Facts, contents: dict[str, str]) -> None:
        manifest, wording = facts.manifest, facts.wording
        sheet.hide_gridlines(2)
        sheet.fit_to_pages(1, 0)
        sheet.set_column(0, 0, 26)
        sheet.set_column(1, 1, 100, self._book.add_format({"text_wrap": True, "valign": "top"}))
        self.text(sheet, 0, 0, wording.title, self._book.add_format({"bold": True, "font_size": 16}))
        for row, line in enumerate((wording.note, verdict.headline(facts), verdict.assurance(facts)), 1):
            self.text(sheet, row, 0, line)
        figures: dict[str, Any] = {"Status": manifest.status, "Total cost": manifest.total_cost}
        if facts.plan:
            figures |= {f"    {LABELS[kind]}": cost for kind, cost in facts.cost_by_kind.items()}
        figures |= {"Lower bound": manifest.lower_bound, "Gap": manifest.gap}
        figures |= {"Currency": wording.currency or None, "Unit": wording.unit or None}
        blocks = [
            [("Cause", cause["message"]) for cause in manifest.problems],
            [(name, value) for name, value in figures.items() if value is not None],
            list(record.particulars(facts).items()),
            [(f"Sheet {name}", rows) for name, rows in contents.items()],
            [("Warning", warning) for warning in manifest.warnings],
        ]
        share = self._book.add_format({"num_format": "0.0000%", "align": "left"})
        for block in filter(None, blocks):
            row += 1
            for name, value in block:
                row += 1
                sheet.write_string(row, 0, name, self._bold)
                if isinstance(value, str):
                    self.text(sheet, row, 1, value)
                else:
                    style = share if name == "Gap" else self._number_style([value], align="left")
                    sheet.write_number(row, 1, value, style)
