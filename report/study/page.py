"""study.html: the scenarios side by side, the curves, and which plants are chosen."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from ...schemas.catalog import BASE
from ...schemas.problems import counted
from ...schemas.report_settings import ReportSettings
from ...store.comparing import cost_change
from ..drawing.charts import MOST_MARKS, Chart, chart, labelled, round_figures
from ..drawing.grid import Cell, Column, Grid, bars, numbers, texts, with_unit
from ..drawing.markup import rendered
from ..phrases import (
    COST_KINDS,
    NOT_SETTLED,
    column_format,
    in_currency,
    in_natural_order,
    percent,
    rounded,
    signed,
    some_of,
)
from .runs import StudyRun, choices, chosen_in, sweeps, swept_value, unsettled

NO_PLAN = {"infeasible": "no plan exists", "no_plan": "no plan found", None: "not run"}


@dataclass(frozen=True)
class Curve:
    name: str
    swept: str
    chart: Chart | None
    steps: Grid
    plants: Grid
    without_plan: list[str]
    is_settled: bool


def page_bytes(runs: Sequence[StudyRun], plants: Sequence[str], words: ReportSettings) -> bytes:
    plants, single = in_natural_order(plants), [run for run in runs if not run.sweep]
    chosen = choices(runs, plants)
    return rendered(
        "study.html",
        words=words,
        runs=runs,
        headline=headline(runs, words),
        assurance=assurance(runs),
        side_by_side=_side_by_side(runs, words),
        cost_labels={kind: COST_KINDS[kind] for kind in _kinds(runs)},
        curves=[_curve(name, own, runs[0], plants, words) for name, own in sweeps(runs).items()],
        planned=sum(run.selection is not None for run in runs),
        groups=_groups(chosen),
        how_often=_how_often(chosen),
        matrix=_matrix(single, [run.name for run in single], plants),
    )


def headline(runs: Sequence[StudyRun], words: ReportSettings) -> str:
    base, *others = (run.result.total_cost for run in runs)
    costs = [cost for cost in others if cost is not None]

    def about(cost: float) -> str:
        return in_currency(rounded(cost), words.currency)

    first = "The base case has no plan." if base is None else f"The base plan costs {about(base)}."
    if not costs:
        return f"{first} No scenario has one."
    span = " to ".join(dict.fromkeys([about(min(costs)), about(max(costs))]))
    return f"{first} The other {'plan costs' if len(costs) == 1 else 'plans cost'} {span}."


def assurance(runs: Sequence[StudyRun]) -> str:
    words = []
    if lacking := sum(run.selection is None for run in runs):
        words.append(f"{lacking} of the {len(runs)} runs {'has' if lacking == 1 else 'have'} no plan.")
    if open_runs := sum(bool(unsettled(run, runs)) for run in runs):
        words.append(
            f"The order of {open_runs} runs is {NOT_SETTLED}: their gaps overlap, so it is not proved which "
            "case is cheaper. A smaller gap or more time may settle it."
        )
    elif len(runs) - lacking > 1:
        words.append("No gaps overlap, so the order of the costs is proved.")
    return " ".join(words)


def _kinds(runs: Sequence[StudyRun]) -> list[str]:
    return [kind for kind in COST_KINDS if any(run.costs.get(kind) for run in runs)]


def _side_by_side(runs: Sequence[StudyRun], words: ReportSettings) -> Grid:
    columns = [
        Column("Scenario", [Cell(run.name, number, link=run.report) for number, run in enumerate(runs)]),
        *_costs(runs, words),
        _changes("Against base", [(runs[0], run) for run in runs]),
        *_totals(runs, words),
    ]
    if any(rivals := [unsettled(run, runs) for run in runs]):
        named = [some_of(names, 2) for names in rivals]
        columns.append(texts(f"Order {NOT_SETTLED} against", named, "text extra"))
    parts = {kind: np.array([run.costs.get(kind, 0) for run in runs]) for kind in _kinds(runs)}
    return Grid([*columns, bars(parts, style="bar short extra")] if parts else columns, shown=30)


def _costs(runs: Sequence[StudyRun], words: ReportSettings) -> list[Column]:
    show = column_format(run.result.total_cost or 0 for run in runs)
    costs = [
        Cell(NO_PLAN[run.result.status])
        if (cost := run.result.total_cost) is None
        else Cell(show(cost), cost)
        for run in runs
    ]
    gaps = [
        Cell() if run.selection is None else Cell(percent(run.result.gap), run.result.gap) for run in runs
    ]
    return [
        Column(with_unit("Total cost", words.currency), costs, "number"),
        Column("Gap", gaps, "number extra"),
    ]


def _changes(title: str, pairs: Sequence[tuple[StudyRun, StudyRun]]) -> Column:
    show = column_format(run.result.total_cost or 0 for _, run in pairs)
    changes = [None if a is b else cost_change(a.result, b.result) for a, b in pairs]
    cells = [
        Cell(signed(c["cost"], show), c["cost"], remark=NOT_SETTLED * c["within_gaps"]) if c else Cell()
        for c in changes
    ]
    return Column(title, cells, "number")


def _totals(runs: Sequence[StudyRun], words: ReportSettings) -> list[Column]:
    totals = {name: [r.measures.get(name) for r in runs] for run in runs for name in run.measures}
    if any(run.unmet for run in runs):
        totals[with_unit("Unmet", words.unit)] = [run.unmet for run in runs]
    return [numbers(title, values, "number extra") for title, values in totals.items()]


def _curve(
    name: str, runs: list[StudyRun], base: StudyRun, plants: Sequence[str], words: ReportSettings
) -> Curve:
    swept, values = (runs[0].sweep or {})["of"], [swept_value(run) for run in runs]
    labels, pairs = labelled(values), [(runs[0], runs[0]), *pairwise(runs)]
    steps = _changes("Against the row above", pairs)
    cells = [Cell(f"{value:,.12g}", value, link=run.report) for value, run in zip(values, runs, strict=True)]
    columns = [
        Column(swept[0].upper() + swept[1:], cells),
        *_costs(runs, words),
        steps,
        *_totals(runs, words),
    ]
    return Curve(
        name,
        swept,
        _curve_chart(runs, base),
        Grid(columns),
        _matrix(runs, labels, plants),
        without_plan=[label for label, run in zip(labels, runs, strict=True) if run.selection is None],
        is_settled=not any(cell.remark for cell in steps.cells),
    )


def _curve_chart(runs: Sequence[StudyRun], base: StudyRun) -> Chart | None:
    figures = [(swept_value(run), run.result.total_cost, run.result.lower_bound) for run in runs]
    values, costs, bounds = np.array(figures, float).T
    if np.isnan(costs).all() or len(runs) < 2:
        return None
    bounds[np.isnan(costs)] = np.nan
    span = float(np.nanmin([costs, bounds])), float(np.nanmax(costs))

    def place(value: np.ndarray) -> np.ndarray:
        return 5 + 90 * (value - values[0]) / np.ptp(values)

    ticks = values.tolist()
    if np.diff(place(values)).min() < 89 / (MOST_MARKS - 1):
        ticks = round_figures(values[0], values[-1])
    marks = list(zip(place(np.array(ticks)), labelled(ticks), strict=True))
    lines = {
        "base": np.full(len(runs), base.result.total_cost, float),
        "lower_bound": bounds,
        "best_cost": costs,
    }
    dots = {"lower_bound": bounds, "best_cost": costs}
    return chart(place(values), marks, lines, dots, span, band=(costs, bounds))


def _groups(chosen: dict[str, list[str | None]]) -> dict[str, list[str]]:
    return {
        group: [plant for plant, variants in chosen.items() if chosen_in(variants) == group]
        for group in ("all", "some", "none")
    }


def _how_often(chosen: dict[str, list[str | None]]) -> Grid:
    rows = [(plant, variants) for plant, variants in chosen.items() if any(variants)]
    rows.sort(key=lambda row: row[1].count(None))
    counts = [Counter(filter(None, variants)) for _, variants in rows]
    share = np.array([1 - variants.count(None) / len(variants) for _, variants in rows])
    columns = [
        texts("Plant", [plant for plant, _ in rows]),
        Column("Chosen in", [Cell(counted(c.total(), "plan"), c.total()) for c in counts], "number"),
        bars({"used": share, "spare": 1 - share}, 1, "bar short extra"),
    ]
    if any(set(count) != {BASE} for count in counts):
        columns.append(texts("As", ["; ".join(f"{v} ({n})" for v, n in c.most_common()) for c in counts]))
    return Grid(columns)


def _matrix(runs: Sequence[StudyRun], titles: Sequence[str], plants: Sequence[str]) -> Grid:
    """The plants that differ between these runs, with their variant in each."""
    rows = {plant: variants for plant, variants in choices(runs, plants).items() if len(set(variants)) > 1}
    planned = [title for title, run in zip(titles, runs, strict=True) if run.selection is not None]

    def cell(variant: str | None, first: str | None) -> Cell:
        """It is shaded where it differs from the first column."""
        heat = 0.8 if variant != first else None
        return Cell({None: "·", BASE: "●"}.get(variant, variant or ""), heat=heat, hint=variant or "Not used")

    columns = [
        Column(title, [cell(row[n], row[0]) for row in rows.values()], "heat wraps")
        for n, title in enumerate(planned)
    ]
    return Grid([texts("Plant", list(rows)), *columns])
