"""Faults in the input, each with the place where the user will find it."""

from collections.abc import Iterable
from dataclasses import asdict, dataclass
from difflib import get_close_matches
from typing import Any


@dataclass(frozen=True)
class Problem:
    """One fault. `row` is the row number that a spreadsheet program shows."""

    message: str
    file: str | None = None
    sheet: str | None = None
    row: int | None = None
    column: str | None = None
    value: str | None = None

    def to_json(self) -> dict[str, Any]:
        return asdict(self)

    def __str__(self) -> str:
        place = [self.file] if self.file else []
        for label in ("sheet", "row", "column", "value"):
            if (detail := getattr(self, label)) is not None:
                place.append(f"{label} {detail!r}")
        return f"{', '.join(place)}: {self.message}" if place else self.message


class InputError(ValueError):
    """The input cannot be planned. `problems` lists every fault found, and `warnings` may explain some."""

    def __init__(self, problems: Iterable[Problem], warnings: Iterable[str] = ()) -> None:
        self.problems, self.warnings = list(problems), list(warnings)
        self.files: list[dict[str, Any]] = []  # what could be read, as in Case.files
        super().__init__(self.problems)  # the argument lets the error be pickled

    def __str__(self) -> str:
        return "\n".join(map(str, self.problems))


def closest(name: str, known: Iterable[str], cutoff: float = 0.75) -> str | None:
    """The known name that `name` is most likely a slip for. Case and leading zeros do not count."""
    folded = {other.casefold().lstrip("0"): other for other in known}
    matches = get_close_matches(name.casefold().lstrip("0"), folded, n=1, cutoff=cutoff)
    return folded[matches[0]] if matches else None


def did_you_mean(name: str, known: Iterable[str]) -> str:
    """A sentence to append to a message, or nothing when no known name is close."""
    match = closest(name, known)
    return "" if match is None else f" Did you mean {match!r}?"


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def listed(names: Iterable[str], most: int = 5) -> str:
    """The first few names, and a count of the rest."""
    names = list(names)
    shown = ", ".join(map(repr, names[:most]))
    return shown if len(names) <= most else f"{shown} and {len(names) - most:,} more"


def in_order(periods: list[str], most: int = 36) -> str | None:
    """The first periods and the last, or None where one alone has no order."""
    shown = periods if len(periods) <= most else [*periods[: most - 3], "...", *periods[-3:]]
    return ("; " if any("," in name for name in shown) else ", ").join(shown) if periods[1:] else None
