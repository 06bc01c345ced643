"""Tables of codes to tables of names, and lines matched by name."""

import numpy as np
import pandas as pd

from ....schemas.catalog import kind_of
from ..form.arrays import Array, Form


def named(form: Form, table: pd.DataFrame, columns: list[str]) -> pd.DataFrame:
    """These columns, but for `future` in a case with none. A name that is -1 or absent is blank."""
    result = {}
    for column in columns:
        if column == "future" and not form.has_futures:
            continue
        values = table[column] if column in table else pd.Series(np.nan, table.index)
        if (kind := kind_of(column)) in form.names:
            codes = values.fillna(-1).to_numpy(int)
            result[column] = form.names[kind].astype("str").array.take(codes, allow_fill=True)
        else:
            result[column] = pd.array(values, dtype="str") if column == "kind" else values.to_numpy(float)
    return pd.DataFrame(result)


def stacked(parts: list[tuple[str, pd.DataFrame]]) -> pd.DataFrame:
    return pd.concat([table.assign(kind=kind) for kind, table in parts], ignore_index=True)


def options_table(form: Form, options: Array) -> pd.DataFrame:
    return pd.DataFrame({"plant": form.options.plant[options], "variant": form.options.variant[options]})


def built(form: Form, selection: Array) -> Array:
    """The options that are variants."""
    return selection[form.options.variant[selection] >= 0]


def selection_table(form: Form, selection: Array) -> pd.DataFrame:
    return named(form, options_table(form, built(form, selection)), ["plant", "variant"])


def matches(table: pd.DataFrame, other: pd.DataFrame, keys: list[str]) -> Array:
    """For each line, the position of the other table's line with the same names, or -1."""
    theirs = other.reindex(columns=keys).astype("str")
    theirs = theirs.assign(position=np.arange(len(other))).drop_duplicates(keys)
    return table[keys].astype("str").merge(theirs, "left", on=keys)["position"].fillna(-1).to_numpy(int)


def weight_of(form: Form, table: pd.DataFrame) -> Array:
    """Each line's discount factor times its probability. A blank period or future counts as 1."""
    period, future = (table[key].fillna(-1).to_numpy(int) for key in ("period", "future"))
    return np.append(form.discount, 1.0)[period] * np.append(form.probability, 1.0)[future]
