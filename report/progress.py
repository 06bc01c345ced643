"""Cost and bound by iteration, as lines in a box of 100 by 100."""

import math
from dataclasses import dataclass

import numpy as np
import pandas as pd

from .words import rounded


@dataclass(frozen=True)
class Chart:
    lines: dict[str, str]  # SVG paths, by the history's column
    dots: dict[str, str]
    levels: list[tuple[float, str]]  # each label, with its distance from the top
    iterations: list[tuple[float, str]]  # each label, with its distance from the left
    clipped: bool  # whether some figure lies off the scale


def progress_chart(history: pd.DataFrame) -> Chart | None:
    series = {name: history[name].to_numpy(float) for name in ("cost", "best_cost", "lower_bound")}
    known = {name: values[np.isfinite(values)] for name, values in series.items()}
    # A poor selection can cost many times the best one, and would flatten the lines that matter.
    main = np.concatenate([known["best_cost"], known["lower_bound"]])
    if not len(main):
        return None
    low, high = main.min(), main.max()
    high = min(known["cost"].max(initial=high), high + (high - low))
    margin = (high - low) * 0.08 if high - low > 1e-9 * abs(high) else abs(high) * 0.01 or 1
    low, high = low - margin, high + margin
    count = len(history)
    across = 100 * (np.arange(count) + 0.5) / count

    def points(name: str) -> list[str]:
        down = 100 * (high - series[name]) / (high - low)
        return [f"{x:.2f} {y:.2f}" for x, y in zip(across, down, strict=True) if 0 <= y <= 100]

    ticks = _ticks(low, high)
    labels = [rounded(tick) for tick in ticks]
    if len(set(labels)) < len(labels):
        labels = [f"{tick:,.12g}" for tick in ticks]
    numbered = [1] + [int(n) for n in _ticks(0, count) if n > 1 and n == int(n)]
    return Chart(
        lines={name: "M" + "L".join(points(name)) for name in ("best_cost", "lower_bound") if points(name)},
        dots={
            name: "".join(f"M{p}h0" for p in points(name)) for name in series if name == "cost" or count < 30
        },
        levels=[
            (100 * (high - tick) / (high - low), label) for tick, label in zip(ticks, labels, strict=True)
        ],
        iterations=[(across[number - 1], str(number)) for number in numbered],
        clipped=bool((known["cost"] > high).any()),
    )


def _ticks(low: float, high: float) -> list[float]:
    """Up to six round figures between the two."""
    power = 10.0 ** math.floor(math.log10((high - low) / 5))
    step = next(power * factor for factor in (1, 2, 5, 10) if (high - low) / (power * factor) <= 5.5)
    return [n * step for n in range(math.ceil(low / step), math.floor(high / step) + 1)]
