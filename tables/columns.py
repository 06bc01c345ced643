"""Which of a sheet's columns holds each of ours."""

from dataclasses import dataclass

from ..schemas.catalog import TableSpec
from ..schemas.input_settings import Source
from ..schemas.problems import InputError, Problem, did_you_mean, listed
from .headers import find_heading, loose, resembles, states_multiple, wanted_headings
from .sheet import Sheet


@dataclass
class Matched:
    """A trimmed sheet, with the positions of the columns whose headings are known."""

    spec: TableSpec
    source: Source
    sheet: Sheet
    header: dict[int, str]
    positions: dict[str, list[int]]

    @property
    def others(self) -> dict[int, str]:
        used = {position for positions in self.positions.values() for position in positions}
        return {position: heading for position, heading in self.header.items() if position not in used}

    @property
    def may_be_matrix(self) -> bool:
        return bool(self.source.across or (self.spec.measure and self.spec.measure not in self.positions))

    def problem(self, message: str, column: str | None = None) -> Problem:
        return self.sheet.origin.problem(message, self.sheet.notes.get("header_row"), column)

    def setting(self, name: str) -> str:
        return f"input.tables.{self.spec.name}.{name}"


def match_columns(sheet: Sheet, spec: TableSpec, source: Source) -> Matched:
    matched = Matched(spec, source, sheet, sheet.header or {}, {})
    problems = []
    for name, wanted in wanted_headings(spec, source).items():
        for heading in wanted:
            found = _candidates(heading, matched.header, is_mapped=name in source.columns)
            if len(found) == 1:
                matched.positions.setdefault(name, []).append(found[0])
            elif found:
                rivals = listed(matched.header[position] for position in found)
                advice = f"Rename or remove all but one, or name it in {matched.setting('columns')}."
                problems.append(
                    matched.problem(f"Several columns could be {name}: {rivals}. {advice}", heading)
                )
            elif name in source.columns:
                headings = list(filter(None, matched.header.values()))
                message = f"The config names this column, but the header has {listed(headings, 12)}."
                problems.append(matched.problem(message + did_you_mean(heading, headings), heading))
    if problems:
        raise InputError(problems)
    if _is_titled_corner(matched):
        del matched.positions[str(spec.measure)]
    return matched


def _is_titled_corner(matched: Matched) -> bool:
    """Whether the first heading is a matrix's title, such as "Capacity" above the names of the plants."""
    measure, first = matched.spec.measure, next(iter(matched.header), None)
    if matched.positions.get(str(measure)) != [first] or measure in matched.source.columns:
        return False
    below = matched.sheet.cells[first].dropna().head(5)
    return bool(matched.source.across) or any(str(cell)[:2].isalpha() for cell in below)


def _candidates(heading: str, header: dict[int, str], is_mapped: bool) -> list[int]:
    if is_mapped:
        return find_heading(heading, header)
    return [position for position, theirs in header.items() if loose(theirs) == loose(heading)]


def require_columns(matched: Matched, supplied: tuple[str | None, ...] = ()) -> None:
    """`supplied` are the columns that the shape of a matrix gives."""
    problems = []
    for name in matched.spec.required:
        if name in matched.positions or name in supplied:
            continue
        headings = listed(filter(None, matched.header.values()), 12)
        message = f"The {name} column is missing. The header has {headings}."
        if guess := next((heading for heading in matched.others.values() if resembles(heading, name)), None):
            message += f" Did you mean {guess!r}?"
        message += f" Rename your column, or name it in {matched.setting('columns')}."
        if name == matched.spec.measure and len(matched.others) > 1:
            message += f" If this is a matrix, say what runs across it in {matched.setting('across')}."
        problems.append(matched.problem(message, name))
    if problems:
        raise InputError(problems)


def column_warnings(matched: Matched, unread: dict[int, str]) -> list[str]:
    """About the columns that are passed over, and the units of those that are not."""
    warnings = []
    absent = [name for name in matched.spec.names if name not in matched.positions]
    for position, heading in unread.items():
        if guess := next((name for name in absent if heading and resembles(heading, name)), None):
            warnings.append(f"The column {heading!r} is ignored. Did you mean {guess!r}?")
        elif not heading and not _is_saved_index(matched, position):
            warnings.append(f"Column number {position + 1} has no heading, and is ignored.")
    for name in set(matched.spec.numbers) - set(matched.source.scale):
        for heading in (matched.header[position] for position in matched.positions.get(name, ())):
            if states_multiple(heading):
                warnings.append(
                    f"The column {heading!r} is read unscaled. To scale it, set {matched.setting('scale')}."
                )
    return [matched.sheet.origin.warning(warning) for warning in sorted(warnings)]


def _is_saved_index(matched: Matched, position: int) -> bool:
    is_leading = not any(heading for other, heading in matched.header.items() if other < position)
    return (
        is_leading
        and matched.sheet.cells[position].head(100).dropna().astype(str).str.fullmatch(r"\d+(\.0)?").all()
    )
