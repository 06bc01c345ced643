"""Lines, dots and a band, as SVG paths in a box of 100 by 100."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from ..phrases import rounded

Labels = list[tuple[float, str]]
MOST_MARKS = 6  # labels under a chart that still fit a phone
MOST_DOTS = 30  # More would hide the line.


@dataclass(frozen=True)
class Chart:
    lines: dict[str, str]  # by style
    dots: dict[str, str]
    band: str
    levels: Labels  # each with its distance from the top
    marks: Labels  # each with its distance from the left
    clipped: bool  # whether some figure lies off the scale


def chart(
    across: np.ndarray,
    marks: Labels,
    lines: Mapping[str, np.ndarray],
    dots: Mapping[str, np.ndarray],
    span: tuple[float, float],
    band: Sequence[np.ndarray] = (),
) -> Chart:
    """`span` is the least and the most to show, and `band` two series to fill between. NaN is no point."""
    low, high = span
    margin = (high - low) * 0.08 if high - low > 1e-9 * abs(high) else abs(high) * 0.01 or 1
    low, high = low and low - margin, high + margin

    def points(values: np.ndarray) -> list[str]:
        down = 100 * (high - values) / (high - low)
        return [f"{x:.2f} {y:.2f}" for x, y in zip(across, down, strict=True) if 0 <= y <= 100]

    ticks = round_figures(low, high)
    edges = [points(np.where(np.isfinite(band).all(axis=0), edge, np.nan)) for edge in band]
    return Chart(
        lines={style: "M" + "L".join(found) for style, values in lines.items() if (found := points(values))},
        dots={style: "".join(f"M{p}h0" for p in points(values)) for style, values in dots.items()},
        band=f"M{'L'.join(edges[0] + edges[1][::-1])}z" if edges and edges[0] else "",
        levels=[(100 * (high - t) / (high - low), s) for t, s in zip(ticks, labelled(ticks), strict=True)],
        marks=marks,
        clipped=any((values > high).any() for values in dots.values()),
    )


def progress_chart(history: pd.DataFrame) -> Chart | None:
    """Cost and bound by iteration."""
    tried = history["cost"].to_numpy(float)
    lines = {name: history[name].to_numpy(float) for name in ("best_cost", "lower_bound")}
    main = np.concatenate(list(lines.values()))
    if not len(main := main[np.isfinite(main)]):
        return None
    # A poor selection can cost many times the best one, and would flatten the lines that matter.
    low, high, count = main.min(), main.max(), len(history)
    high = min(tried[np.isfinite(tried)].max(initial=high), high + (high - low))
    across = evenly(count)
    numbered = [1] + [int(n) for n in round_figures(0, count) if n > 1 and n == int(n)]
    marks = [(across[number - 1], str(number)) for number in numbered]
    return chart(across, marks, lines, {"cost": tried} | (lines if count < MOST_DOTS else {}), (low, high))


def evenly(count: int) -> np.ndarray:
    return 100 * (np.arange(count) + 0.5) / count


def labelled(figures: Sequence[float]) -> list[str]:
    """Short, unless two would then read the same."""
    labels = [f"{figure:.4g}" if abs(figure) < 1000 else rounded(figure) for figure in figures]
    return labels if len(set(labels)) == len(labels) else [f"{figure:,.12g}" for figure in figures]


def round_figures(low: float, high: float) -> list[float]:
    """Up to six between the two."""
    power = 10.0 ** math.floor(math.log10((high - low) / 5))
    step = next(power * factor for factor in (1, 2, 2.5, 5, 10) if (high - low) / (power * factor) <= 5.5)
    return [n * step for n in range(math.ceil(low / step), math.floor(high / step) + 1)]
