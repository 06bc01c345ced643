"""What differs between two runs, as JSON values."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
import pandas as pd

from ..schemas.catalog import TABLES
from ..schemas.manifest import Manifest
from ..tables.spreading import spread
from .stored import BrokenRunError, StoredRun

Selection = dict[str, str]
MOST_EXAMPLES = 10
TOLERANCE = 1e-9


def compare_runs(a: StoredRun, b: StoredRun) -> dict[str, Any]:
    for run in (a, b):
        if run.manifest.status is None:
            raise BrokenRunError(run.folder, "The run has not finished.")
    plans = a.plan(), b.plan()
    same_inputs = _input_hashes(a) == _input_hashes(b)
    return {
        "a": a.manifest.summary() | {"run_dir": str(a.folder)},
        "b": b.manifest.summary() | {"run_dir": str(b.folder)},
        "inputs": {} if same_inputs else _input_changes(a, b),
        "settings": list(_setting_changes(a.manifest.settings, b.manifest.settings)),
        "selection": selection_changes(*map(selection_of, plans)),
        "flows": _flow_changes(*plans) if all(plans) else None,
        "costs": _costs_by_kind(*plans) if all(plans) else None,
        "change": cost_change(a.manifest, b.manifest),
    }


def selection_of(plan: Mapping[str, pd.DataFrame]) -> Selection | None:
    return dict(zip(plan["selection"]["plant"], plan["selection"]["variant"], strict=True)) if plan else None


def selection_changes(a: Selection | None, b: Selection | None) -> list[dict[str, Any]] | None:
    if a is None or b is None:
        return None
    return [{"plant": p, "a": a.get(p), "b": b.get(p)} for p in sorted(a.keys() | b) if a.get(p) != b.get(p)]


def cost_change(a: Manifest, b: Manifest) -> dict[str, Any] | None:
    """B's cost less A's, and the range in which the two cases' optimal costs differ.

    Each optimum lies between its run's bound and cost. While the range holds 0, either may be the lower.
    """
    if a.total_cost is None or b.total_cost is None:
        return None
    noise = 1e-12 * max(abs(a.total_cost), abs(b.total_cost))

    def less(first: float | None, second: float | None) -> float | None:
        if first is None or second is None:
            return None
        return first - second if abs(first - second) > noise else 0.0

    least, most = less(b.lower_bound, a.total_cost), less(b.total_cost, a.lower_bound)
    proved = (least is not None and least > 0) or (most is not None and most < 0) or least == most == 0
    return {"cost": less(b.total_cost, a.total_cost), "least": least, "most": most, "within_gaps": not proved}


def _input_hashes(run: StoredRun) -> dict[str, str]:
    return {name: sha for name, sha in run.manifest.files_written.items() if name.startswith("inputs/")}


def _input_changes(a: StoredRun, b: StoredRun) -> dict[str, Any]:
    """Tables are compared by what they mean: `freight` and coordinates show as the lanes that they make."""
    changes = {}
    for name, spec in TABLES.items():
        if not hasattr(a.case, name):
            continue
        frames = [getattr(run.case, name) for run in (a, b)]
        if name == "lanes" and (
            over := [k for k in spec.wildcards if any(f[k].notna().any() for f in frames)]
        ):
            frames = [spread(frame, spec.keys, over) for frame in frames]
        if found := _table_changes(frames[0], frames[1], spec.keys):
            changes[name] = found
    return changes


def _joined(a: pd.DataFrame, b: pd.DataFrame, keys: list[str]) -> pd.DataFrame:
    """Both tables' rows by key, with `_merge` saying where each is found."""
    names = {key: {*a[key].dropna().unique(), *b[key].dropna().unique()} for key in keys}
    a, b = (
        frame.assign(**{k: frame[k].astype("category").cat.set_categories(sorted(names[k])) for k in keys})
        for frame in (a, b)
    )
    return a.merge(b, how="outer", on=keys, suffixes=("_a", "_b"), indicator=True)


def _table_changes(a: pd.DataFrame, b: pd.DataFrame, keys: list[str]) -> dict[str, Any] | None:
    rows, columns = _joined(a, b, keys), a.columns.difference(keys, sort=False)
    both = (rows["_merge"] == "both").to_numpy()
    differs = {}
    for column in columns:
        old, new = (rows[f"{column}_{side}"] for side in "ab")
        if old.dtype.kind != "f":
            old, new = old.astype(object), new.astype(object)
        differs[column] = both & ((old != new) & (old.notna() | new.notna())).to_numpy()
    changed = np.any(list(differs.values()), axis=0)
    counts = {
        "changed": int(changed.sum()),
        "added": int((rows["_merge"] == "right_only").sum()),
        "removed": int((rows["_merge"] == "left_only").sum()),
    }
    if not any(counts.values()):
        return None
    examples = []
    for position in np.concatenate([np.flatnonzero(changed), np.flatnonzero(~both)])[:MOST_EXAMPLES]:
        row = {name: None if pd.isna(value) else value for name, value in rows.iloc[position].items()}
        shown = [column for column in columns if differs[column][position] or not both[position]]
        sides = {
            side: None if row["_merge"] == lacking else {column: row[f"{column}_{side}"] for column in shown}
            for side, lacking in (("a", "right_only"), ("b", "left_only"))
        }
        examples.append({"key": {key: row[key] for key in keys if row[key] is not None}, **sides})
    return counts | {"examples": examples}


def _setting_changes(a: Any, b: Any, path: tuple[str, ...] = ()) -> Iterator[dict[str, Any]]:
    if a == b or (a in (None, [], {}) and b in (None, [], {})):
        return
    if all(isinstance(side, dict | None) for side in (a, b)):
        a, b = a or {}, b or {}
        for key in a | b:
            yield from _setting_changes(a.get(key), b.get(key), (*path, key))
    else:
        yield {"setting": ".".join(path), "a": a, "b": b}


def _flow_changes(a: dict[str, pd.DataFrame], b: dict[str, pd.DataFrame]) -> dict[str, Any]:
    rows = _joined(a["shipments"], b["shipments"], ["plant", "customer", "product", "period"])
    rows = rows.assign(a=rows["quantity_a"].fillna(0), b=rows["quantity_b"].fillna(0))
    step = rows["b"] - rows["a"]
    step = step.where(step.abs() > TOLERANCE * rows[["a", "b"]].max(axis=1), 0)
    rows = rows.assign(more=step.clip(lower=0), less=(-step).clip(lower=0))
    routes = rows.groupby(["plant", "customer"], observed=True)[["a", "b", "more", "less"]].sum()
    moved = routes["more"] + routes["less"]
    largest = routes.loc[moved[moved > 0].nlargest(MOST_EXAMPLES).index, ["a", "b"]]
    return {
        "shipments_changed": int((step != 0).sum()),
        "routes_changed": int((moved > 0).sum()),
        "shipped": {side: float(rows[side].sum()) for side in "ab"},
        "unmet": {side: float(plan["shortages"]["quantity"].sum()) for side, plan in (("a", a), ("b", b))},
        "examples": largest.reset_index().to_dict("records"),
    }


def _costs_by_kind(a: dict[str, pd.DataFrame], b: dict[str, pd.DataFrame]) -> list[dict[str, Any]]:
    old, new = (plan["costs"].groupby("kind", sort=False)["discounted"].sum().to_dict() for plan in (a, b))
    return [{"kind": kind, "a": old.get(kind, 0.0), "b": new.get(kind, 0.0)} for kind in old | new]
