"""The scenarios against the base, in words, for the terminal and for Prefect's UI."""

from typing import Any

from ...report.phrases import column_format, percent, signed

WITHIN_GAPS = "within the gaps"


def scenario_rows(entries: list[dict[str, Any]]) -> list[list[str]]:
    """The headings, then the base, then each scenario."""
    base = entries[0]["total_cost"]
    show = column_format(entry["total_cost"] or 0 for entry in entries)
    rows = [["Scenario", "Status", "Total cost", "Gap", "Against base", "", ""]]
    for entry in entries:
        cost, change = entry["total_cost"], entry["change"]
        row = [entry["scenario"], entry["status"] or "not run"]
        row += ["", ""] if cost is None else [show(cost), percent(entry["gap"])]
        if change:
            ratio = change["cost"] / abs(base) if base else 0
            share = signed(ratio, percent) if abs(ratio) >= 1e-6 else ""
            row += [signed(change["cost"], show), share, WITHIN_GAPS if change["within_gaps"] else ""]
        rows.append(row + [""] * (len(rows[0]) - len(row)))
    return rows
