"""Repeat a stored run from its folder alone, and compare."""

import math
from collections.abc import Iterator
from dataclasses import replace

import pandas as pd

from ..audit.rows import TOLERANCE
from ..schemas.manifest import Manifest
from ..schemas.outcome import Iteration, Outcome
from ..schemas.settings import parse_settings
from ..store.files import parquet_bytes, parquet_frame
from ..store.reopening import earlier_manifest
from ..store.stored import BrokenRunError, StoredRun
from .loop.monitor import Monitor
from .loop.provenance import changes_since
from .solving import audited_outcome, plain_stages, ready
from .warm_start import start_of


def replay_run(run: StoredRun, monitor: Monitor, workers: int | None = None) -> list[str]:
    """A sentence for each difference; none if the run repeats. Nothing is written."""
    if run.manifest.status is None:
        raise BrokenRunError(
            run.folder, "The run has not finished, so there is no result to compare. Resume it."
        )
    run.require_intact()
    manifest, prefix, differences = run.manifest, "", []
    while True:
        differences += (found := _replay(run, manifest, prefix, monitor, workers))
        if found and prefix:  # What was set aside may be the work of another version.
            differences += [f"{prefix}manifest.json: {change}" for change in changes_since(manifest)]
        # A bound that was carried over a resume is proved by the iterations that were set aside.
        carried = manifest.carried
        reached = run.table(f"{prefix}history").lower_bound.max()
        if monitor.stop.is_set() or carried.bound is None or reached >= carried.bound:
            return differences
        source = earlier_manifest(run, str(carried.bound_from))
        proved = [source.lower_bound, *run.table(f"{carried.bound_from}/history").lower_bound]
        if carried.bound not in proved or len(source.earlier) >= len(manifest.earlier):
            return [*differences, f"The bound of {carried.bound!r} is not in {carried.bound_from}."]
        monitor.note(f"The bound comes from {carried.bound_from}, which is replayed too.")
        manifest, prefix = source, f"{carried.bound_from}/"


def _replay(
    run: StoredRun, manifest: Manifest, prefix: str, monitor: Monitor, workers: int | None
) -> list[str]:
    settings = parse_settings(manifest.settings | {"dask": None, "workers": workers})
    history, differences = run.table(f"{prefix}history").set_index("iteration"), list[str]()

    def compare(step: Iteration) -> None:
        monitor.progress(step)
        if not differences:  # After the first iteration that differs, the rest say nothing more.
            stored = history.loc[step.number]
            for name in ("cost", "best_cost", "lower_bound"):
                what = f"{prefix}history.parquet, iteration {step.number}: {name}"
                differences.extend(_figure(what, stored[name], getattr(step, name)))
            if not prefix:
                differences.extend(_tables(run, f"iterations/{step.number:03d}", step.tables))

    start = replace(
        start_of(manifest.warm_start, manifest.carried, run.read), replay=manifest.iteration_details
    )
    with plain_stages(settings, monitor) as threads, ready(run.case, settings, threads, monitor) as stages:
        outcome = audited_outcome(run.case, settings, stages, monitor, compare, start)
    return differences + (list(_result(run, manifest, prefix, outcome)) if manifest.status else [])


def _result(run: StoredRun, manifest: Manifest, prefix: str, outcome: Outcome) -> Iterator[str]:
    for name in ("status", "iterations"):
        if (stored := getattr(manifest, name)) != (found := getattr(outcome, name)):
            yield f"{prefix}manifest.json: {name} is {stored}, but the replay gives {found}."
    for name in ("total_cost", "lower_bound"):
        yield from _figure(f"{prefix}manifest.json: {name}", getattr(manifest, name), getattr(outcome, name))
    yield from _tables(run, f"{prefix}plan", outcome.plan)


def _figure(what: str, stored: float | None, found: float | None) -> Iterator[str]:
    stored = None if stored is None or math.isnan(stored) else float(stored)
    if stored != found and not (stored and found and math.isclose(stored, found, rel_tol=TOLERANCE)):
        yield f"{what} is {stored!r}, but the replay gives {found!r}."


def _tables(run: StoredRun, folder: str, tables: dict[str, pd.DataFrame]) -> Iterator[str]:
    """Only what was stored is compared: a later release may add tables and columns."""
    for name, stored in run.tables(folder).items():
        try:
            found = parquet_frame(parquet_bytes(tables[name]))[stored.columns]
            pd.testing.assert_frame_equal(stored, found, check_dtype=False, rtol=TOLERANCE, atol=0)
        except (AssertionError, KeyError):
            yield f"{folder}/{name}.parquet differs from the replay's."
