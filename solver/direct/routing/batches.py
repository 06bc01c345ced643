"""The transport stage's jobs: one for each piece, in batches when they are many and small."""

import numpy as np

from ...common.arrays import Array
from ..model.arrays import Model
from .plan import Piece

FEW, BATCHES = 8, 4  # a task costs milliseconds, which is more than a small block does
LARGE = 1_000_000  # lanes that make a block worth a task of its own
MOST_NAMED = 4  # in a label


def batches(model: Model, pieces: list[Piece]) -> list[list[Piece]]:
    sites = model.market.sites
    lanes = (sites["lane_end"] - sites["lane_start"]).sum()
    if len(pieces) <= max(FEW, lanes / LARGE):
        return [[piece] for piece in pieces]
    grouped: dict[tuple[str, int], list[Piece]] = {}
    for piece in pieces:
        grouped.setdefault(group_of(model, piece), []).append(piece)
    groups = list(grouped.values())
    shares = np.array_split(np.arange(len(groups)), min(BATCHES, len(groups)))
    return [[piece for index in share for piece in groups[index]] for share in shares]


def subject_of(model: Model, piece: Piece) -> tuple[str, int]:
    if piece.kind == "product":
        return "product", int(model.market.blocks["product"][piece.item])
    return piece.kind, piece.item


def group_of(model: Model, piece: Piece) -> tuple[str, int]:
    """What is dealt out whole: a product or a material, or a future where those outnumber the products."""
    if len(model.names.get("future", ())) > len(model.names["product"]):
        return "future", piece.occasion // len(model.names["period"])
    return ("occasion", piece.occasion) if piece.kind == "occasion" else subject_of(model, piece)


def label(model: Model, batch: list[Piece]) -> str:
    subjects = [
        "all products and materials" if kind == "occasion" else model.name(kind, number)
        for kind, number in dict.fromkeys(subject_of(model, piece) for piece in batch)
    ]
    what = " + ".join(subjects) if len(subjects) <= MOST_NAMED else f"{subjects[0]} to {subjects[-1]}"
    when = model.spelt_out(np.array([piece.occasion for piece in batch]))
    return ", ".join([what, *(span(model, kind, numbers) for kind, numbers in when.items())])


def span(model: Model, kind: str, numbers: Array) -> str:
    return " to ".join(model.name(kind, end) for end in sorted({numbers.min(), numbers.max()}))
