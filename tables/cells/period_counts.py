"""Names that count the periods off without the calendar. Any break in the pattern leaves them to it."""

import re
from collections.abc import Sequence
from itertools import pairwise

from .period_words import wording

Counts = dict[str, int]


def counted(names: Sequence[str]) -> Counts | None:
    for count in (_offsets, _letters, _ranges, _numbered_months):
        if (counts := count(names)) and len(set(counts.values())) == len(names):
            return counts
    return None


def _parts(form: str, names: Sequence[str]) -> dict[str, tuple[str, ...]]:
    """What each name has after the stem, the form's first group. Empty unless all have the same stem."""
    found = {name: match.groups("") for name in names if (match := re.fullmatch(form, name.casefold()))}
    is_alike = len(found) == len(names) and len({groups[0] for groups in found.values()}) == 1
    return {name: groups[1:] for name, groups in found.items()} if is_alike else {}


def _offsets(names: Sequence[str]) -> Counts | None:
    """T-1, T, T+1. With no T or T0 among them, the dash of T-1 is only a dash."""
    parts = _parts(r"([a-z]+) ?([+-] ?[1-9]\d?|0|[1-9]\d?)?", names)
    counts = {name: int(number.replace(" ", "") or 0) for name, (number,) in parts.items()}
    has_sign = any(number.startswith(("+", "-")) for (number,) in parts.values())
    # T, T-1, T-2 may still be a name and its copies.
    is_plain = any(number == "0" or number.startswith("+") for (number,) in parts.values())
    return counts if has_sign and is_plain and 0 in counts.values() else None


def _letters(names: Sequence[str]) -> Counts | None:
    """A, B, C, or Phase A, Phase B."""
    counts = {
        name: ord(letter) - ord("a") for name, (letter,) in _parts(r"(|.*[\d _-])([a-z])", names).items()
    }
    return counts if sorted(counts.values()) == list(range(len(names))) else None


def _ranges(names: Sequence[str]) -> Counts | None:
    """1-5, 6-10, 11-15, each beginning where the last one ends."""
    parts = _parts(r"(\D*)(\d+) ?[-\u2013] ?(\d+)", names)
    spans = sorted((int(first), int(last)) for first, last in parts.values())
    is_whole = len(spans) > 2 and spans[0][0] <= 1 and all(first < last for first, last in spans)
    if is_whole and all(before[1] + 1 == after[0] for before, after in pairwise(spans)):
        return {name: int(first) for name, (first, _) in parts.items()}
    return None


def _numbered_months(names: Sequence[str]) -> Counts | None:
    """01 Nov, 02 Dec, 03 Jan, or P1 Apr, P2 May: the number moves on as the month does."""
    counts, shifts = {}, set()
    for name, (number, word) in _parts(r"([a-z]*) ?(\d\d?)[\W_]+([^\W\d_]+)\W?", names).items():
        if not (month := (found := wording(word)) and found.known.get("month")):
            return None
        counts[name] = int(number)
        shifts.add((month - int(number)) % 12)
    return counts if len(shifts) == 1 and min(counts.values()) == 1 and 2 in counts.values() else None
