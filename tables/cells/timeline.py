"""The order in time that the names of periods give by themselves, if they give one."""

import datetime
import re
from collections.abc import Mapping, Sequence
from itertools import pairwise, product
from typing import NamedTuple

from .period_counts import counted
from .period_words import UNITS, Wording, full_year, wording

Fields = dict[str, float]  # a period's number in each unit
RANKS = (*UNITS, "weekday", "number", "second")
CYCLES = {"half": 2, "quarter": 4, "month": 12, "week": 52, "weekday": 7, "number": 12}
MONTHS_IN = {"year": 12, "half": 6, "quarter": 3, "month": 1}
DATE_FIELDS = {
    "day_first": ("day", "month", "year"),
    "month_first": ("month", "day", "year"),
    "year_first": ("year", "month", "day"),
}
OTHER_YEAR = {"next", "last", "prior", "previous", "ny", "ly", "py"}
LONGEST_HORIZON = 20  # in years of two digits, which could be days
# Dates with no marks between their parts, that do not sort as numbers: 012027, 15012027, 150127 and 0127.
RUN_TOGETHER = (
    r"(0?[1-9]|1[0-2])(20\d\d)",
    r"([0-3]?\d)([0-3]\d)(20\d\d)",
    r"(?!(?:19|20)\d\d[0-5]\d)([0-3]\d)([0-3]\d)(\d\d)",
    r"(0[1-9]|1[0-2])([2-6]\d)",
)


class Timeline(NamedTuple):
    """Names with no year go round, so the plan may begin at any of them."""

    order: list[str]
    # Of such names: the longest step between two of them, less the step from the last round to the first.
    # It is 0 for a whole year, and above 0 for Jan, Nov, Dec.
    lead: float | None = None
    is_worded: bool = False  # months or weekdays by name
    may_count_on: bool = False  # as 1, 2, 3 or P1, P2, P3, which need not be parts of a year


class _Reading(NamedTuple):
    layout: str
    fields: dict[str, Fields]
    short_years: list[float]  # those that the names give as two bare digits


def timeline(names: Sequence[str], date_orders: Mapping[str, str]) -> Timeline | None:
    """None unless every likely reading gives one order. `date_orders` has the setting for each name."""
    if counts := counted(names):
        return Timeline(sorted(counts, key=counts.__getitem__))
    texts = _parted(names)
    if all(re.fullmatch(r"-?[0-9]+(\.[0-9])?", text) for text in texts.values()):
        return _ordered({name: {"number": float(text)} for name, text in texts.items()}, [])
    worded = {name: own for name, text in texts.items() if (own := wording(text))}
    if len(worded) < len(names) or not _are_alike(worded):
        return None
    usual = {name: "day_first" for name in names if re.fullmatch(r"\d\d?\.\d\d?\.(\d\d){0,2}", name)}
    readings = _readings(worded, usual | dict(date_orders)) or _readings(worded, {})
    found = [_ordered(reading.fields, list(worded.values())) for reading in _likeliest(readings)]
    orders = {tuple(each.order) if each else None for each in found}
    return found[0] if len(orders) == 1 else None


def _parted(names: Sequence[str]) -> dict[str, str]:
    for form in RUN_TOGETHER:
        parts = {name: match for name in names if (match := re.fullmatch(form, name))}
        if len(parts) == len(names):
            return {name: "/".join(match.groups()) for name, match in parts.items()}
    return {name: name for name in names}


def _are_alike(worded: Mapping[str, Wording]) -> bool:
    """ "Peak 1" and "Low 2" are not counted together. "1 Spring" and "2 Summer" are, and so are dates."""
    if any(
        each.is_fiscal and each.is_worded for each in worded.values()
    ):  # A fiscal year may begin in any month.
        return False
    return (
        len({tuple(each.words) for each in worded.values()}) == 1
        or all("year" in each.known or each.is_worded for each in worded.values())
        or all(re.match(r"\d+[\W_]", name) for name in worded)
        or _are_labelled(worded)
    )


def _are_labelled(worded: Mapping[str, Wording]) -> bool:
    """As "Q1 actual" and "Q2 forecast", where one word leads a number of each name's own."""
    starts = [start.groups() for name in worded if (start := re.match(r"(\D+)(\d+)", name.casefold()))]
    return (
        len({word for word, _ in starts}) == 1
        and len({int(number) for _, number in starts}) == len(worded)
        and all(OTHER_YEAR.isdisjoint(each.words) for each in worded.values())
    )


def _readings(worded: Mapping[str, Wording], layouts: Mapping[str, str]) -> list[_Reading]:
    readings = []
    for layout, has_year in product(DATE_FIELDS, (True, False)):
        fields = {
            name: found
            for name, each in worded.items()
            if (found := _fields(each, layouts.get(name, layout), has_year))
        }
        if len(fields) == len(worded):
            years = {f["year"] for n, f in fields.items() if "year" in f and "year" not in worded[n].known}
            readings.append(_Reading(layout, fields, sorted(years)))
    return readings


def _likeliest(readings: list[_Reading]) -> list[_Reading]:
    """The numbers in "Dec 26, Jan 27" are years, and those in "Jan 25, Feb 01" are days."""

    def runs_on(years: list[float]) -> bool:
        earliest = 2010 if years[1:] else 2020  # The 15 of "Dec 15, Jan 15" is a day.
        return bool(years) and years[0] >= earliest and years[-1] - years[0] < len(years)

    if likely := [reading for reading in readings if runs_on(reading.short_years)]:
        return [reading for reading in likely if reading.layout != "year_first"] or likely
    brief = [
        r for r in readings if not r.short_years or r.short_years[-1] - r.short_years[0] <= LONGEST_HORIZON
    ]
    return brief or readings


def _fields(name: Wording, layout: str, has_year: bool) -> Fields | None:
    """`has_year` says whether one of the bare numbers is the year, where they leave that open."""
    units = _bare_units(name, layout, has_year)
    if len(units) != len(name.bare) or not (name.known or name.bare):
        return None
    fields: Fields = {**name.known, "second": name.second}
    for unit, digits in zip(units, name.bare, strict=True):
        if unit == "year" and len(digits) != 2:
            return None
        fields[unit] = full_year(digits) if unit == "year" else int(digits)
    is_date = len(units) > 1 or (name.is_worded and "day" in units)
    return (
        None if is_date and not (1 <= fields["month"] <= 12 and 1 <= fields.get("day", 1) <= 31) else fields
    )


def _bare_units(name: Wording, layout: str, has_year: bool) -> list[str]:
    lacking = [unit for unit in DATE_FIELDS[layout] if unit not in name.known]
    is_within_day = "day" in name.known and bool(name.words)  # as in Day 2 Shift 1
    if len(name.bare) == 1 and (not name.known or is_within_day):
        return ["number"]
    if len(name.bare) == 1 and not name.is_worded:  # as in Q1 27, and 2027-03
        return sorted(lacking, key=RANKS.index)[:1]
    if len(name.bare) == len(lacking) - 1:
        return [unit for unit in lacking if unit != ("day" if has_year else "year")]
    return lacking if name.bare else []


def _ordered(fields: Mapping[str, Fields], worded: list[Wording]) -> Timeline | None:
    if len({frozenset(each) for each in fields.values()}) > 1:
        return _by_spans(fields)
    units = [unit for unit in RANKS if unit in next(iter(fields.values()))]
    keys = {name: tuple(each[unit] for unit in units) for name, each in fields.items()}
    if len(set(keys.values())) < len(keys):
        return None
    order = sorted(keys, key=keys.__getitem__)
    steps, cycle = sorted({key[0] for key in keys.values()}), CYCLES.get(units[0], 0)
    if len(steps) < 2 or steps[0] < 1 or steps[-1] > cycle + (units[0] == "week"):
        return Timeline(order)
    lead = max(after - before for before, after in pairwise(steps)) - max(steps[0] + cycle - steps[-1], 1)
    may_count_on = units[0] == "number" or any(each.may_count_on for each in worded)
    return Timeline(order, lead, any(each.is_worded for each in worded), may_count_on)


def _by_spans(fields: Mapping[str, Fields]) -> Timeline | None:
    """Periods of several lengths, such as months and then quarters, if none overlaps the next."""
    try:
        spans = {name: _span(each) for name, each in fields.items()}
    except (KeyError, ValueError, OverflowError):
        return None
    order = sorted(spans, key=spans.__getitem__)
    return Timeline(order) if all(spans[a][1] <= spans[b][0] for a, b in pairwise(order)) else None


def _span(fields: Fields) -> tuple[int, int]:
    """The number of its first day, and of the day after its last."""
    year, unit = int(fields["year"]), [unit for unit in UNITS if unit in fields][-1]
    if unit == "week":
        start = datetime.date.fromisocalendar(year, int(fields["week"]), 1).toordinal()
        return start, start + 7
    if unit == "day":
        start = datetime.date(year, int(fields["month"]), int(fields["day"])).toordinal()
        return start, start + 1
    first = 0 if unit == "year" else (int(fields[unit]) - 1) * MONTHS_IN[unit]
    begins, ends = (datetime.date(year + m // 12, m % 12 + 1, 1) for m in (first, first + MONTHS_IN[unit]))
    return begins.toordinal(), ends.toordinal()
