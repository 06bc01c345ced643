"""The causes of infeasibility, put in the user's own names."""

from collections import defaultdict
from collections.abc import Iterable

import numpy as np

from ..schemas.outcome import Cause
from .kernels.network import Array
from .lanes import block_demands
from .model import Model
from .rows import Row


def amount(value: float) -> str:
    return f"{value:,.12g}"


def listing(names: list[str], most: int = 6) -> str:
    if len(names) > most:
        return f"{', '.join(names[:most])} and {len(names) - most} more"
    return " and ".join(filter(None, [", ".join(names[:-1]), *names[-1:]]))


def named(model: Model, **indices: Iterable[int]) -> dict[str, list[str]]:
    return {kind: [model.name(kind, i) for i in sorted(set(own))] for kind, own in indices.items()}


def block_names(model: Model, blocks: list[int]) -> dict[str, list[str]]:
    own = model.network.blocks[blocks]
    return named(model, product=own["product"], period=own["period"])


def subject(names: dict[str, list[str]], kind: str = "product") -> str:
    """Such as "cement in 2027". A case with no products or no periods has none to name."""
    what = "the product" if names[kind] == ["all"] else listing(names[kind])
    return what if names["period"] == ["all"] else f"{what} in {listing(names['period'])}"


def rule_causes(model: Model) -> list[Cause]:
    causes, network = [], model.network
    choices = np.bincount(network.options["plant"], model.allowed, len(network.plants))
    for plant in np.flatnonzero(choices == 0).tolist():
        names = named(
            model, plant=[plant], material=missing_materials(model, network.sites["plant"] == plant)
        )
        text = f"{names['plant'][0]} must be built, but no supply lane brings it {listing(names['material'])}"
        causes.append(Cause("material_unreachable", text + " for its minimum output.", None, names))
    return causes


def missing_materials(model: Model, sites: Array) -> list[int]:
    """The materials that these sites (a mask) need and have no lane for."""
    network, materials = model.network, model.materials
    block, plant = network.sites["block"][sites], network.sites["plant"][sites]
    shape = len(model.discount), materials.rate.shape[1], len(network.plants)
    no_lane = (materials.needs["start"] == materials.needs["end"]).reshape(shape)
    lacking = no_lane[network.blocks["period"][block], :, plant] & (materials.rate[block] > 0)
    return np.flatnonzero(lacking.any(0)).tolist()


def hindrances(model: Model, block: int) -> str:
    """What keeps plants from making this block's product."""
    network, text = model.network, ""
    own, plant = network.offers["block"] == block, network.sites["plant"][network.offers["site"]]
    if (starved := own & model.unsupplied).any():
        lacking = missing_materials(model, network.sites["block"] == block)
        names = named(model, plant=plant[starved], material=lacking)
        text += f" No supply lane brings {listing(names['material'])} to {listing(names['plant'])}."
    if (ruled := own & ~model.unsupplied & ~model.allowed[network.offers["option"]]).any():
        text += (
            f" Variants that make it are ruled out at {listing(named(model, plant=plant[ruled])['plant'])}."
        )
    return text


def short_cause(model: Model, block: int, wanted: float, most: float) -> Cause:
    names = block_names(model, [block])
    text = f"Demand for {subject(names)} is {amount(wanted)}, but the plants can make at most {amount(most)}"
    text += f": {amount(wanted - most)} short.{hindrances(model, block)}"
    return Cause("product_short", text, float(wanted - most), names)


def no_lane_causes(model: Model, demands: list[tuple[int, int]]) -> list[Cause]:
    by_customer, causes = defaultdict(list), []
    for block, demand in demands:
        by_customer[model.customer[demand]].append((block, demand))
    for customer, own in by_customer.items():
        names = named(model, customer=[customer]) | block_names(model, [block for block, _ in own])
        missing = float(sum(model.network.quantity[demand] for _, demand in own))
        text = f"{names['customer'][0]} has no lane from any plant that makes {subject(names)}"
        causes.append(Cause("no_lane", f"{text}: {amount(missing)} cannot be delivered.", missing, names))
    return causes


def reach_cause(model: Model, block: int, group: Array, sites: Array, wanted: float, most: float) -> Cause:
    customers = model.customer[block_demands(model.network, block)][group]
    names = named(model, customer=customers, plant=model.network.sites["plant"][sites]) | block_names(
        model, [block]
    )
    text = f"Demand for {subject(names)} at {listing(names['customer'])} is {amount(wanted)}, but "
    if len(sites):
        text += (
            f"the only plants with a lane there ({listing(names['plant'])}) can make at most {amount(most)}"
        )
    else:
        text += "no plant with a lane there can make it"
    text += f": {amount(wanted - most)} short.{hindrances(model, block)}"
    return Cause("plants_too_small", text, float(wanted - most), names)


def material_cause(model: Model, material: int, period: int, need: float, supply: float) -> Cause:
    names = named(model, material=[material], period=[period])
    text = f"Demand that must be met needs {amount(need)} of {subject(names, 'material')}, but the sources "
    text += f"can deliver {amount(supply)}: {amount(need - supply)} short."
    return Cause("material_short", text, float(need - supply), names)


def budget_cause(model: Model, row: Row, needed: float, proved: bool, alone: bool) -> Cause:
    """`alone`: the other limits were left out to find `needed`."""
    names = named(model, **row.about)
    text = f"The limit of {amount(row.limit)} on {names['resource'][0]} is too low. "
    text += "The least that would do is" if proved else "The least found to do, not proved the least, is"
    text += f" {amount(needed)}: {amount(needed - row.limit)} more."
    text += " Another limit must be raised as well." * alone
    return Cause("budget", text, float(needed - row.limit), names)


def requirement(model: Model, row: Row) -> str:
    names = named(model, **row.about)
    if row.kind == "resource":
        return f"the limit of {amount(row.limit)} on {names['resource'][0]}"
    if row.kind == "material":
        return (
            f"the supply of {subject(names, 'material')} ({amount(row.limit)}, against the minimum outputs)"
        )
    if row.kind == "period":
        stock = f"the {listing(names['material'])} that {listing(names['source'])} can supply"
        return f"demand for {subject(names)} at {listing(names['customer'])}, made with {stock}"
    place = f" at {listing(names['customer'])}" if row.kind == "reach" else ""
    return f"demand for {subject(names)}{place} ({amount(-row.limit)})"


def conflict_cause(model: Model, rows: list[Row], missing: dict[int, float], narrowed: bool) -> Cause:
    """`missing` has, for some rows, the least by which each fails while the others hold."""
    told = [row for row in rows if row.kind != "excluded"]
    if not told:
        return Cause("conflict", "Every selection misses a demand or a limit by a tiny amount.")
    indices: dict[str, list[int]] = defaultdict(list)
    for row in told:
        for kind, own in row.about.items():
            indices[kind] += own
    # A plant must choose when no one option of its own is the best for every row.
    use = np.array([row.use for row in told]).T
    for index, plant in enumerate(model.network.plants):
        own_use = use[plant["start"] : plant["end"]][model.allowed[plant["start"] : plant["end"]]]
        if not (own_use == own_use.min(0)).all(1).any():
            indices["plant"].append(index)
    names, needs = named(model, **indices), [requirement(model, row) for row in told]
    if len(told) == 1:
        text = f"No choice of variants can meet {needs[0]}."
    elif narrowed:
        text = f"These can each be met, but not together: {listing(needs, 10)}."
    else:
        text = f"These cannot all be met: {listing(needs, 10)}. More time may narrow the list."
    if "plant" in names:
        text += f" The plants that must choose between them: {listing(names['plant'], 10)}."
    for index, short in missing.items():
        text += " With the rest met, " if len(told) > 1 else " At best, "
        text += f"{requirement(model, rows[index])} is missed by at least {amount(short)}."
    kind = "material_short" if narrowed and "material" in names and "resource" not in names else "conflict"
    return Cause(kind, text, next(iter(missing.values()), None), names)
