"""Benders cuts: what one routing says of every other selection, by its prices or by its Farkas ray."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from ...common.arrays import Array
from ...common.rules import Rules, excluding
from ...lagrangian.rounding_cuts import EASED
from ..form.arrays import Form
from ..form.first_prices import block_numbers, shortage_costs
from ..model.building import Model
from .dual import NetworkDual, padded, whole_node

MOST_PRODUCTS = 20  # with a cover of their own, since each takes a pass of the bound


class Benders:
    """Lasts for one job. `charged` is 1 for an optimality cut, and 0 for a ray, which leaves costs out."""

    def __init__(self, model: Model) -> None:
        form = model.form
        self.model, self.form = model, form
        self.dual = NetworkDual(model)
        self.node = whole_node(model, np.zeros(0))
        self.completion = self.dual.completion

        self.may_go_short = np.isfinite(shortage_costs(form))
        self.block = block_numbers(form, "balance")

    @property
    def work(self) -> int:
        return self.dual.work + self.completion.work

    def weigh(self, price: Array, charged: float) -> tuple[float, Array]:
        self.dual.sweep["charged"] = charged
        return self.dual.weigh(replace(self.node, price=price))

    def feasibility_cut(self, ray: Array) -> Rules:
        """With no costs, no selection that can be routed has a bound above 0."""
        ray = padded(self.model, ray)
        optional = np.flatnonzero(self.may_go_short)
        ray[optional] = np.minimum(ray[optional], 0)
        constant, worth = self.weigh(ray, 0.0)
        return tightened(self.model, worth, -constant)

    def ruling_out(self, selection: Array, ray: Array) -> Rules:
        """A rule that this selection breaks, and that no routable one does."""
        on, sites = self.completion.is_on(selection), self.form.rows["balance"].span
        dearest = np.zeros(self.block.max(initial=0) + 1)
        np.maximum.at(dearest, self.block, ray[sites])
        filled = ray.copy()
        filled[sites] = np.where(on[sites], ray[sites], dearest[self.block])
        rule = self.feasibility_cut(self.completion.completed(filled, on, 0.0))
        return excluding(self.form.options, selection) if rule.hold(selection) else rule


def tightened(model: Model, use: Array, limit: float) -> Rules:
    """Coefficient tightening: each plant gives something over its worst option, and at most all."""
    options = model.form.options
    worst = np.maximum.reduceat(np.where(options.allowed, use, -np.inf), options.first) if len(use) else use
    needed = worst.sum() - limit
    gives = (worst[options.plant] - use) * options.allowed
    if not 0 < needed < np.inf:
        return Rules(np.zeros((0, len(use))), np.zeros(0))
    return Rules(-np.minimum(gives / needed, 1.0)[None], np.array([EASED - 1.0]))


def cover_rays(form: Form) -> Iterator[Array]:
    """Cover inequalities, that enough can be made and shipped. Each is a ray: a worth by [product, time]."""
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
