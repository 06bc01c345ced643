"""Changes and running costs, turned into whole-horizon variants and their fixed costs."""

import numpy as np
import pandas as pd

from ...schemas.catalog import ABILITIES
from ...schemas.input_settings import Limits
from ...schemas.names import VARIANT, Frames, made_variants, reached_only_by_changes
from .spreading import among, refuse_too_many

# A switch has the rows of one variant before its period, and of the other from then on.
FOLLOW_THE_SWITCH = (*ABILITIES, "capacities", "running_costs")


def with_changes(frames: Frames, inputs: Frames, limits: Limits) -> dict[str, pd.DataFrame]:
    """The tables that have a variant, with one more for each switch, and without those that need one."""
    kinds = frames["changes"].dtypes[[*VARIANT, "period"]].to_dict()
    made = made_variants(inputs).astype(kinds)
    tables = {"changes": made[[*VARIANT, "previous", "next", "period"]]}
    if made.empty:
        return tables
    before, after = _links(made, "previous"), _links(made, "next")
    filled = [name for name in FOLLOW_THE_SWITCH if len(frames[name])]
    for name in filled:
        refuse_too_many(_count(frames[name], before, after), f"{name} table, with the changes,", limits)
    added = {name: _switched(frames[name], before, after) for name in filled}
    added["resource_use"] = _larger(frames["resource_use"], before, after, [*VARIANT, "resource"])
    added["variants"] = _priced(made, frames, before, after)

    gone = reached_only_by_changes(inputs).astype({key: kinds[key] for key in VARIANT})
    for name, rows in added.items():
        kept = frames[name][~among(frames[name], gone, VARIANT)]
        tables[name] = pd.concat([kept, rows[kept.columns]], ignore_index=True)
    return tables


def with_running_costs(frames: Frames) -> pd.DataFrame:
    """The variants, with their running costs discounted, weighted by probability and added."""
    variants, running = frames["variants"], frames["running_costs"]
    if running.empty:
        return variants
    running = running.merge(frames["periods"]).merge(frames["futures"])
    running["paid"] = running["cost"] * running["discount_factor"] * running["probability"]
    # Summed in a fixed order, so that the order of the user's rows leaves no trace.
    paid = running.sort_values(["period", "future"]).groupby(VARIANT, observed=True)["paid"].sum()
    extra = variants[VARIANT].merge(paid.reset_index(), how="left")["paid"].fillna(0.0)
    return variants.assign(fixed_cost=variants["fixed_cost"] + extra.to_numpy())


def _links(made: pd.DataFrame, side: str) -> pd.DataFrame:
    """The variant on one side of each switch, the name of the switch, and the number of its period."""
    links = made.assign(
        made=made["variant"], variant=made[side].astype(made["variant"].dtype), start=made["period"].cat.codes
    )
    return links[[*VARIANT, "made", "start"]].dropna()


def _inherited(frame: pd.DataFrame, links: pd.DataFrame) -> pd.DataFrame:
    rows = frame.merge(links, on=VARIANT)
    return rows.assign(variant=rows.pop("made"))


def _switched(frame: pd.DataFrame, before: pd.DataFrame, after: pd.DataFrame) -> pd.DataFrame:
    early, late = _inherited(frame, before), _inherited(frame, after)
    return pd.concat(
        [early[early["period"].cat.codes < early["start"]], late[late["period"].cat.codes >= late["start"]]]
    )


def _count(frame: pd.DataFrame, before: pd.DataFrame, after: pd.DataFrame) -> int:
    sizes = frame.groupby([*VARIANT, "period"], observed=True).size().rename("rows").reset_index()
    return len(frame) + int(_switched(sizes, before, after)["rows"].sum())


def _larger(frame: pd.DataFrame, before: pd.DataFrame, after: pd.DataFrame, keys: list[str]) -> pd.DataFrame:
    """The larger of the two variants' amounts. No row counts as 0."""
    one, other = (_inherited(frame, links).drop(columns="start") for links in (before, after))
    both = one.merge(other, on=keys, how="outer", suffixes=("", " after"))
    amounts = {
        name: np.maximum(both[name].fillna(0.0), both[f"{name} after"].fillna(0.0))
        for name in frame.columns.difference(keys)
    }
    return both[keys].assign(**amounts)


def _priced(made: pd.DataFrame, frames: Frames, before: pd.DataFrame, after: pd.DataFrame) -> pd.DataFrame:
    variants = frames["variants"]
    rows = made.merge(frames["periods"]).merge(
        _inherited(variants[[*VARIANT, "fixed_cost"]], before), on=VARIANT, how="left"
    )
    rows["fixed_cost"] = rows["fixed_cost"].fillna(0.0) + rows["cost"] * rows["discount_factor"]
    return rows.merge(_larger(variants.drop(columns="fixed_cost"), before, after, VARIANT), on=VARIANT)
