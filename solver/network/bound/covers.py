"""Rules that any planner would check first: that enough can be made, and enough shipped.

Each is written as a ray: a worth for a unit of goods at some customers and sites. What the chosen options can
bring to them must be worth as much as what is demanded there.
"""

from collections.abc import Iterator

import numpy as np

from ...common.arrays import Array
from ..form.arrays import Form
from ..form.first_prices import block_numbers, shortage_costs

MOST_PRODUCTS = 20  # with a cover of their own, since each takes a pass of the bound


def cover_rays(form: Form) -> Iterator[Array]:
    """Worths are given by [product, time]."""
    wanted = firm_demand(form)
    products, times = np.indices(wanted.shape)
    for product in np.argsort(-wanted.max(1), kind="stable")[:MOST_PRODUCTS]:
        at_sites = products == product
        yield ray_of(form, at_sites & (times == wanted[product].argmax()), at_sites)

    units = at_peak(product_units(form), wanted)
    yield ray_of(form, units, np.zeros(wanted.shape))

    hours = hours_to_make(form)
    if hours.any():
        yield ray_of(form, at_peak(hours, wanted), at_peak(hours, wanted))
    if hours.any() and len(form.columns["stock"].table):
        always = np.broadcast_to(hours[:, None], wanted.shape)
        yield ray_of(form, always, always)


def ray_of(form: Form, at_customers: Array, at_sites: Array) -> Array:
    ray = np.zeros(len(form.low))
    ray[form.rows["demand"].span] = at_customers.ravel()[block_numbers(form, "demand")]
    ray[form.rows["balance"].span] = at_sites.ravel()[block_numbers(form, "balance")]
    return ray / (ray.max(initial=0) or 1.0)


def at_peak(worth: Array, wanted: Array) -> Array:
    """Each product's worth at the time when all the demand is worth most, and 0 at other times."""
    totals = (worth[:, None] * wanted).sum(0)
    return np.outer(worth, np.arange(wanted.shape[1]) == totals.argmax())


def firm_demand(form: Form) -> Array:
    """[product, time]: what must be met."""
    firm = (form.high * np.isinf(shortage_costs(form)))[form.rows["demand"].span]
    blocks = form.times * len(form.names["product"])
    return np.bincount(block_numbers(form, "demand"), firm, blocks).reshape(-1, form.times)


def product_units(form: Form) -> Array:
    """[product]: how many of the user's units one of ours is."""
    demands, units = form.rows["demand"], np.zeros(len(form.names["product"]))
    units[demands.table["product"]] = form.row_unit[demands.span]
    return units


def hours_to_make(form: Form) -> Array:
    """[product]: the shared capacity that a unit takes, at the average plant."""
    made, products = form.columns["production"], len(form.names["product"])
    hours = form.matrix[:, made.span].T @ (form.row_unit * form.is_row("shared_capacity"))
    product = made.table["product"].to_numpy(int)
    return np.bincount(product, hours, products) / np.maximum(np.bincount(product, minlength=products), 1)
