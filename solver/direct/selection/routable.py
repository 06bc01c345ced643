"""Select again and again, until the selection can be routed."""

from collections.abc import Callable

from ...common.clock import Clock, OutOfTime
from ..model.arrays import Model
from ..routing.pieces import pieces, route
from .failure_rows import rows_against
from .integer_program import Selected
from .rows import Row


def select_routable(
    model: Model,
    rows: list[Row],
    select: Callable[[list[Row]], Selected],
    clock: Clock,
    ignore_limits: bool = False,
) -> Selected:
    """Select, and while the selection is not a plan, add to `rows` what rules it out and select again."""
    try:
        while (found := select(rows)).selection is not None:
            routing = route(model, found.selection, pieces(model), clock.with_grace())
            if not routing.failed and (ignore_limits or model.within_limits(found.selection)):
                break
            rows += rows_against(model, found.selection, routing, clock.with_grace())
    except OutOfTime:
        return Selected("unknown")
    return found
