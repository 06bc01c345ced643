"""The transport stage: a job for each product and period, in batches when they are many and small."""

from functools import partial, reduce

import numpy as np

from ..solver.clock import Clock
from ..solver.method import Collected, Method
from ..solver.model import Model
from ..solver.routing import Piece, Routing
from .dispatch import Dispatcher

FEW, BATCHES = 8, 4  # a task costs milliseconds, which is more than a small block does
LARGE = 1_000_000  # lanes that make a block worth a task of its own


def transport_stage(run: Dispatcher, method: Method, name: str, verb: str, clock: Clock) -> Collected:
    """Fan out, then collect."""
    model, router = method.model, method.router()
    works = [
        (f"{name}: {verb} {label(model, b)}", partial(router, b)) for b in batches(model, method.pieces())
    ]
    parts = run.anywhere("transport", works, clock) or [router([], model, Clock())]

    def collect(own: Clock) -> Collected:
        return method.collect([reduce(Routing.add, shares) for shares in zip(*parts, strict=True)], own)

    return run.here("collect", f"{name}: collect coefficients", collect, clock)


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
    shares = np.array_split(np.arange(len(groups)), min(BATCHES, len(groups)))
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
