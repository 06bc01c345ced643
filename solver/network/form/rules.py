"""The form's rows that hold of the selection alone, and the options that dominance rules out."""

import numpy as np

from ...common.arrays import TOLERANCE, Array
from ...common.rules import Rules
from .arrays import LIMITS, Form


def routed_rows(form: Form) -> Array:
    """A mask. The other rows hold of the selection alone."""
    return form.has_columns() | form.is_row("demand")


def own_rules(form: Form) -> Rules:
    """Resources, and limits on what only variants have, with the tolerance's slack."""
    rows = np.flatnonzero(~routed_rows(form) & form.is_row(*LIMITS))
    use = form.use.tocsr()[rows].toarray()
    limit = np.r_[form.high[rows], -form.low[rows]]
    return Rules(np.r_[use, -use], limit + TOLERANCE * abs(limit))[np.isfinite(limit)]


def undominated(form: Form) -> Array:
    """A variant commits to its floors and its opening stock, and to whatever a limit counts of it."""
    owned = form.owner >= 0
    has_floor = np.bincount(form.owner[owned], form.lower[owned], len(form.options)) > 0
    is_counted = abs(form.use[~form.is_row("shared_capacity")]).sum(0).A1 > 0
    return form.options.undominated(has_floor | is_counted)
