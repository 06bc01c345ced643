"""Periods in their order."""

import re


def in_time_order(periods: list[str]) -> list[str]:
    def natural(name: str) -> tuple[list[str | int], str]:
        pieces = re.split(r"(\d+)", name)
        return [int(piece) if index % 2 else piece for index, piece in enumerate(pieces)], name

    return sorted(periods, key=natural)
