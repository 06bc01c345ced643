"""The transport stage's jobs: one for each piece, in batches when there are many."""

import numpy as np

from ..form.arrays import BLOCK
from ..model.building import Model

MOST_JOBS = 8  # a task costs milliseconds, which is more than a small piece does
MOST_NAMED = 4  # products in a label, before it gives only the first and the last


def batches(model: Model) -> list[list[int]]:
    shares = np.array_split(np.arange(len(model.pieces)), max(min(len(model.pieces), MOST_JOBS), 1))
    return [share.tolist() for share in shares if len(share)]


def label(model: Model, batch: list[int]) -> str:
    """Such as "cement + lime, 2027 to 2029"."""
    form = model.form
    rows = np.concatenate([model.pieces[piece].every_row for piece in batch])
    tables = [form.rows[kind].lines(rows) for kind in ("demand", "balance")]
    parts = []
    for kind in BLOCK:
        codes = np.unique(np.concatenate([table[kind] for table in tables]))
        names = [form.name(kind, code) for code in codes]
        if len(names) > (MOST_NAMED if kind == "product" else 1):
            parts.append(f"{names[0]} to {names[-1]}")
        elif names and (kind != "future" or len(form.names[kind]) > 1):
            parts.append(" + ".join(names))
    return ", ".join(parts) or "all"
