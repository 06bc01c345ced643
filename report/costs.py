"""Where the money goes: by kind, period, product, plant and customer."""

import numpy as np

from .arrays import ratio
from .facts import Facts
from .grid import Grid, bars, numbers, texts, with_unit
from .words import changes_in_words, column_format, whole_percent

LABELS = {
    "fixed": "Fixed costs",
    "production": "Production",
    "material": "Materials",
    "material_freight": "Freight of materials",
    "freight": "Freight to customers",
    "shortage": "Shortage",
}


def kind_grid(facts: Facts) -> Grid:
    kinds, total = facts.cost_by_kind, facts.manifest.total_cost or 0.0
    values = np.array(list(kinds.values()))
    spent = values.clip(0).sum()
    columns = [
        texts("Kind", [LABELS[kind] for kind in kinds]),
        numbers(with_unit("Cost", facts.wording.currency), values),
        texts("Share", [whole_percent(v / spent) if v > 0 else "" for v in values], "number"),
        bars(dict(zip(kinds, np.diag(values), strict=True)) or {"fixed": values}),
    ]
    return Grid(columns, total=["Total", column_format(values)(total), "", ""])


def breakdowns(facts: Facts) -> list[tuple[str, str, Grid]]:
    """Each with a heading, and a remark on the costs that it cannot place."""
    grids = []
    for key, lacks in (("period", "fixed"), ("product", "fixed"), ("plant", "shortage")):
        parts = {kind: cost for kind, cost in facts.cost_by(key).items() if cost.any()}
        if len(facts.names[key]) == 1 or not parts:
            continue
        total = np.sum(list(parts.values()), axis=0)
        order = np.arange(len(total)) if key == "period" else np.argsort(-total, kind="stable")
        order = order[(total[order] != 0) | (key == "period")]
        columns = [
            texts(key.title(), [facts.names[key][code] for code in order]),
            numbers(with_unit("Cost", facts.wording.currency), total[order]),
            bars({kind: cost[order] for kind, cost in parts.items()}),
        ]
        remark = f"without {LABELS[lacks].lower()}" if lacks in facts.cost_by_kind else ""
        grids.append((f"By {key}", remark, Grid(columns, shown=10)))
    return grids


def customer_grid(facts: Facts) -> Grid:
    table = facts.cost_to_serve.sort_values("total", ascending=False, kind="stable")
    currency, unit = facts.wording.currency, facts.wording.unit
    parts = {"fixed": table["fixed"], "production": table["making"], "freight": table["freight"]}
    scale = ratio(table["per_unit"].to_numpy(), np.sum(list(parts.values()), axis=0), 0)
    columns = [
        texts("Customer", table["customer"]),
        numbers(with_unit("Delivered", unit), table["delivered"], "number extra"),
        numbers(with_unit("Cost", currency), table["total"]),
        numbers(with_unit("Per unit", currency, unit), table["per_unit"]),
        numbers("Of which freight", table["freight"] * scale, "number extra"),
        bars({kind: cost.to_numpy() * scale for kind, cost in parts.items()}),
    ]
    return Grid(columns)


def unshared_cost(facts: Facts) -> float:
    """The cost of closures, and of output that goes to no one in its period."""
    total, shared = facts.manifest.total_cost or 0.0, facts.cost_to_serve["total"].sum()
    return total - shared if abs(total - shared) > 1e-7 * max(abs(total), abs(shared)) else 0.0


def alternative_grid(facts: Facts) -> Grid:
    total = facts.manifest.total_cost or 0.0
    costs = np.array([cost for cost, _ in facts.alternatives])
    changes = [changes_in_words(changed, 5) for _, changed in facts.alternatives]
    return Grid(
        [
            texts("What differs from the plan", changes),
            numbers(with_unit("Total cost", facts.wording.currency), costs, "number extra"),
            numbers(with_unit("Extra cost", facts.wording.currency), costs - total),
        ],
        shown=5,
    )
