"""Take a stored run back to a whole iteration. All that this sets aside is kept under earlier/."""

import math
from typing import Any

from ..schemas.manifest import Carried, Earlier, Manifest, Summary, WarmStart
from .files import parquet_bytes
from .history import History
from .stored import StoredRun
from .writing import RunWriter

_RESULT = ("plan/", "evidence/", "report.html", "plan.xlsx")
_UNFINISHED = (*Summary.model_fields, "stop_reason", "price_bound", "error", "finished")


def reopen(writer: RunWriter, whole: int, **fields: Any) -> None:
    """Keep the first `whole` iterations. The old plan stays in place until a new one replaces it."""
    run = StoredRun(writer.folder, writer.manifest)
    old, history = run.manifest, run.history()
    folder = f"earlier/{len(old.earlier) + 1:03d}"
    dropped = (*_RESULT, *(f"iterations/{number:03d}/" for number in history.iteration[whole:]))
    for name in old.files_written:
        if name.startswith(dropped):
            writer.write({f"{folder}/{name}": run.read(name)})
            del writer.hashes[name]
    writer.write(
        {
            f"{folder}/manifest.json": (run.folder / "manifest.json").read(),
            f"{folder}/history.parquet": parquet_bytes(history),
        }
    )
    carried = _carried(run, whole, folder)
    if old.checkpoint and not whole and carried.selection:  # The solver's state is lost: begin at its plan.
        prices = [name for name in writer.hashes if name.endswith("/evidence/multipliers.parquet")]
        multipliers = max(prices, default=None)
        fields["warm_start"] = WarmStart(
            run_dir=str(run.folder), selection=carried.selection, multipliers=multipliers
        )
    writer.commit(
        **dict.fromkeys(_UNFINISHED),
        earlier=[*old.earlier, Earlier(folder=folder, **old.model_dump(include=set(Earlier.model_fields)))],
        carried=carried,
        checkpoint=whole or None,
        iteration_details=old.iteration_details[:whole],
        problems=[],
        **fields,
    )
    writer.history = History(history.head(whole))
    writer.write({"history.parquet": parquet_bytes(writer.history.frame())})


def earlier_manifest(run: StoredRun, folder: str) -> Manifest:
    return Manifest.model_validate_json(run.read(f"{folder}/manifest.json"))


def _carried(run: StoredRun, whole: int, folder: str) -> Carried:
    """The best plan and bound that the run has had, where they beat those of the iterations that stay."""
    old, history = run.manifest, run.history()
    kept, dropped = history.head(whole), history[whole:]
    plans = [(old.carried.cost, old.carried.selection), (old.total_cost, f"{folder}/plan/selection.parquet")]
    plans += [
        (row.cost, f"{folder}/iterations/{row.iteration:03d}/selection.parquet")
        for row in dropped.itertuples()
    ]
    bounds = [
        (old.carried.bound, old.carried.bound_from),
        (old.lower_bound, folder),
        (dropped.lower_bound.max(), folder),
    ]
    plans += [(result.total_cost, f"{result.folder}/plan/selection.parquet") for result in old.earlier]
    bounds += [(result.lower_bound, result.folder) for result in old.earlier]
    cost, selection = _least(plans, kept.best_cost.min())
    bound, source = _least(
        [(None if b is None else -b, where) for b, where in bounds], -kept.lower_bound.max()
    )
    return Carried(selection=selection, cost=cost, bound=None if bound is None else -bound, bound_from=source)


def _least(found: list[tuple[float | None, str | None]], to_beat: float) -> tuple[float | None, str | None]:
    """The first of the least values below `to_beat`, with its place. None and NaN are unknown."""
    limit = math.inf if math.isnan(to_beat) else to_beat
    better = [(value, where) for value, where in found if value is not None and value < limit]
    return min(better, key=lambda entry: entry[0]) if better else (None, None)
