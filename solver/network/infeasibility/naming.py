"""The names in some lines of the form's tables, for a cause."""

import numpy as np
import pandas as pd

from ...common.causes import Names
from ..form.arrays import Form


def names_of(form: Form, table: pd.DataFrame, *kinds: str) -> Names:
    """Blanks are passed over, and so is the future of a case that has none."""
    names = {}
    for kind in kinds:
        if kind in table and (kind != "future" or form.has_futures):
            codes = np.unique(table[kind].to_numpy(int))
            names[kind] = [form.name(kind, code) for code in codes if code >= 0]
    return {kind: own for kind, own in names.items() if own}
