"""The transport stage's jobs: one for each product and period, in batches when they are many and small."""

from collections.abc import Callable
from functools import partial

import numpy as np

from ..solver.model import Model
from ..solver.routing import Piece
from .stages import Job

FEW = 8  # a task costs milliseconds, which is more than a small block does
LARGE = 1_000_000  # lanes that make a block worth a task of its own


def transport_jobs(
    model: Model, pieces: list[Piece], route: Callable[[Piece], None], prefix: str
) -> list[Job[None]]:
    def run(batch: list[Piece]) -> None:
        for piece in batch:
            route(piece)

    return [Job(f"{prefix} {label(model, batch)}", partial(run, batch)) for batch in batches(model, pieces)]


def batches(model: Model, pieces: list[Piece]) -> list[list[Piece]]:
    sites = model.network.sites
    lanes = (sites["lane_end"] - sites["lane_start"]).sum()
    if len(pieces) <= max(FEW, lanes / LARGE):
        return [[piece] for piece in pieces]
    by_subject: dict[str, list[Piece]] = {}
    for piece in pieces:
        by_subject.setdefault(subject(model, piece) if piece.kind != "period" else str(piece), []).append(
            piece
        )
    groups = list(by_subject.values())
    shares = np.array_split(np.arange(len(groups)), min(FEW, len(groups)))
    return [[piece for index in share for piece in groups[index]] for share in shares]


def subject(model: Model, piece: Piece) -> str:
    if piece.kind == "period":
        return "all products and materials"
    if piece.kind == "material":
        return model.name("material", piece.item)
    return model.name("product", model.network.blocks["product"][piece.item])


def label(model: Model, batch: list[Piece]) -> str:
    subjects = list(dict.fromkeys(subject(model, piece) for piece in batch))
    periods = [model.name("period", period) for period in sorted({piece.period for piece in batch})]
    what = " + ".join(subjects) if len(subjects) < 5 else f"{subjects[0]} to {subjects[-1]}"
    return f"{what}, {periods[0]}" + (f" to {periods[-1]}" if len(periods) > 1 else "")
