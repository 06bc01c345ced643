"""Which plants, customers, products and so on a case has."""

from collections.abc import Mapping

import pandas as pd

from .catalog import ALL, BASE

# Other tables may mention a name, but only these bring it into the case.
DEFINED_BY = {
    "plant": ("production",),
    "variant": ("production", "variants"),
    "customer": ("demand",),
    "product": ("production", "demand"),
    "source": ("supply",),
    "material": ("recipes", "supply"),
    "resource": ("resources",),
}


def names_in(frame: pd.DataFrame | None, column: str) -> list[str]:
    """The distinct names in a column, in the order of the rows."""
    if frame is None or column not in frame:
        return []
    values = frame[column].array
    names = values.categories.tolist()
    return [names[code] for code in pd.unique(values.codes).tolist() if code >= 0]


def case_names(frames: Mapping[str, pd.DataFrame], kind: str) -> list[str]:
    """The names of one kind: periods as their table lists them, the others sorted."""
    if kind == "period":
        return names_in(frames.get("periods", frames.get("demand")), kind) or [ALL]
    names = {name for table in DEFINED_BY[kind] for name in names_in(frames.get(table), kind)}
    if kind == "variant" and kind not in frames.get("production", ()):
        names.add(BASE)
    return sorted(names) or ([ALL] if kind == "product" else [])


def producing_variants(production: pd.DataFrame) -> pd.DataFrame:
    """Each plant and variant that has production rows."""
    named = production if "variant" in production else production.assign(variant=BASE)
    return named[["plant", "variant"]].dropna().drop_duplicates().astype(str)


def all_variants(frames: Mapping[str, pd.DataFrame]) -> pd.DataFrame:
    """Each plant and variant, closures too."""
    pairs = producing_variants(frames["production"])
    if "variant" in frames.get("variants", ()):
        pairs = pd.concat([pairs, frames["variants"][["plant", "variant"]].dropna().astype(str)])
    return pairs.drop_duplicates(ignore_index=True)
