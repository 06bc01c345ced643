"""Plain text for the terminal: tables, paragraphs, and users' names made safe to print."""

import textwrap
from collections.abc import Sequence
from pathlib import Path
from unicodedata import east_asian_width


def printable(text: str) -> str:
    """A control character in a name would otherwise be a command to the terminal."""
    return "".join(letter if letter.isprintable() else repr(letter)[1:-1] for letter in text)


def print_columns(rows: Sequence[Sequence[str]], sides: str, indent: str = "") -> None:
    """`sides` has < or > for each column."""
    rows = [[printable(cell) for cell in row] for row in rows]
    widths = [max(map(_width, column)) for column in zip(*rows, strict=True)]
    for row in rows:
        spaces = [" " * (width - _width(cell)) for cell, width in zip(row, widths, strict=True)]
        cells = (
            c + space if side == "<" else space + c for c, space, side in zip(row, spaces, sides, strict=True)
        )
        print((indent + "  ".join(cells)).rstrip())


def print_wrapped(text: str, indent: str = "") -> None:
    wrapping = {"initial_indent": indent, "subsequent_indent": indent + "  " if indent else ""}
    print(textwrap.fill(printable(text), 100, break_long_words=False, break_on_hyphens=False, **wrapping))  # type: ignore[arg-type]


def short_place(place: str) -> str:
    """A path from here, if it is below here."""
    below = "://" not in place and Path(place).is_relative_to(Path.cwd())
    return printable(str(Path(place).relative_to(Path.cwd())) if below else place)


def _width(text: str) -> int:
    return len(text) + sum(east_asian_width(letter) in "WF" for letter in text)
