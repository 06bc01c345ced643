"""A case as a packing problem: each group goes whole into the one capacity of a chosen variant."""

from dataclasses import dataclass

import numpy as np
from scipy.sparse import csc_matrix, vstack

from ...common.arrays import Array
from ...common.rules import Rules
from ..form.arrays import Form, routed_rows
from .groups import SLACK, Groups, cheapest_modes

WHOLE = 1e-14  # relative: a cost this near a whole number was one, before it was divided by a quantity
LEAST_METRIC = 0.2  # a group's price moves in proportion to its weight, but at least this share of the usual
NEAR_COUNT = 1e-9  # a limit on a count that is this near the next whole number is that number
ROUNDING = 1e-13  # relative: added to other limits, for what scaling their rules may have lost


@dataclass(frozen=True)
class Packing:
    """Here a link joins a group and a variant, and they are listed variant by variant."""

    option: Array  # [variant]: those that are allowed
    plant: Array
    fixed_cost: Array
    room: Array
    variant: Array  # [link]
    group: Array
    cost: Array
    weight: Array
    plant_link: Array  # as `Groups` numbers it
    metric: Array  # [group]: how fast its price moves
    leading: Rules  # the one rule that the choice of variants keeps exactly
    priced: Rules
    whole: bool  # whether every plan costs a whole number

    @property
    def groups(self) -> int:
        return len(self.metric)

    @property
    def ceiling(self) -> float:
        """Above the cost of any plan."""
        dearest = np.zeros(self.groups)
        np.maximum.at(dearest, self.group, abs(self.cost))
        return 2 * float(dearest.sum() + abs(self.fixed_cost).sum()) or 1.0


def is_plain(form: Form, groups: Groups) -> bool:
    """One period and future, in which plants make to order, and every demand goes whole by one lane."""
    lanes, made = form.columns["shipments"], form.columns["production"]
    demand = form.demand_of(lanes.span)
    return bool(
        form.times == 1
        and len(form.cost) == len(lanes.table) + len(made.table)
        and len(groups.lanes) == len(lanes.table)
        and len(np.unique(demand)) == len(form.rows["demand"].table)
        and not form.lower.any()
        and (form.capacity[lanes.span] >= form.high[demand]).all()
        and (routed_rows(form) <= form.is_row("demand", "balance", "shared_capacity")).all()
    )


def packing_of(form: Form, groups: Groups, rules: Rules) -> Packing | None:
    """None unless the case is plain, and no variant has two capacities that could bind."""
    if not is_plain(form, groups):
        return None
    option = np.flatnonzero(form.options.allowed & (form.options.variant >= 0))
    variant, plant_link, freight, output = whole_links(form, groups, option)
    group, count = groups.group[plant_link], len(groups.first)
    weight, room, capacities = binding_capacities(form, output)
    if capacities.max() > 1 or len(np.unique(group)) < count:
        return None
    limited = capacities[option] > 0
    least = least_weights(group[limited[variant]], weight[limited[variant]], count)
    # A variant that no capacity limits gets one that never binds, so that it counts towards the cover.
    weight = np.where(limited[variant], weight, least[group])
    room = np.where(limited, room[option], np.bincount(variant, weight, len(option))) * (1 + SLACK)
    cover = Rules(-np.minimum(room, least.sum())[None], np.array([-least.sum()]))
    leading, priced = ranked(form, option, Rules(rules.use[:, option], rules.limit), cover)
    cost = freight + output.T @ form.cost[form.columns["production"].span]
    costs = np.r_[cost, form.options.fixed_cost[option]]
    return Packing(
        option=option,
        plant=form.options.plant[option],
        fixed_cost=form.options.fixed_cost[option],
        room=room,
        variant=variant,
        group=group.astype(np.uint32),
        cost=cost,
        weight=weight,
        plant_link=plant_link,
        metric=np.maximum(least / (least.mean() or 1.0), LEAST_METRIC),
        leading=leading,
        priced=priced,
        whole=bool((abs(costs - costs.round()) <= WHOLE * abs(costs)).all()),
    )


def least_weights(group: Array, weight: Array, groups: int) -> Array:
    """[group]: the least among these links, or 0 if it has none."""
    least = np.full(groups, np.inf)
    np.minimum.at(least, group, weight)
    return np.where(np.isinf(least), 0.0, least)


def binding_capacities(form: Form, output: csc_matrix) -> tuple[Array, Array, Array]:
    """Of the capacities that could bind: each link's use of them, and each option's room and number."""
    made, shared = form.columns["production"].span, form.rows["shared_capacity"]
    use = vstack([output, form.matrix[shared.span, made] @ output])
    capacity = np.r_[form.capacity[made], form.shared_room()[shared.span]]
    owner = np.r_[form.owner[made], shared.table["option"].to_numpy(int)]
    options = len(form.options.plant)
    binds = capacity < use.sum(1).A1
    room = np.bincount(owner[binds], capacity[binds], options)
    return use.T @ binds, room, np.bincount(owner[binds], minlength=options)


def whole_links(form: Form, groups: Groups, option: Array) -> tuple[Array, Array, Array, csc_matrix]:
    """The variants that can ship all of a group: each link's variant, plant link, freight and output."""
    shipments, made = form.columns["shipments"].span, form.columns["production"].span
    lanes = cheapest_modes(groups.link, form.demand_of(shipments), form.cost[shipments])
    link, demand, site = groups.link[lanes], form.demand_of(lanes), form.site_of(lanes)
    links, quantity = len(groups.group), form.high[demand]
    freight = np.bincount(link, form.cost[lanes] * quantity, links)
    products_wanted = np.bincount(groups.group[link[np.unique(demand, return_index=True)[1]]])

    # [production column, plant link]: what the column would make for it
    drawn = csc_matrix((quantity, (site, link)), (len(form.low), links))
    making = ((form.matrix[:, made] > 0).T @ drawn).tocoo()
    keys = form.owner[made][making.row].astype(np.int64) * links + making.col
    keys, number, products_made = np.unique(keys, return_inverse=True, return_counts=True)
    owner, plant_link = np.divmod(keys, links)
    kept = (products_made == products_wanted[groups.group[plant_link]]) & np.isin(owner, option)
    output = csc_matrix((making.data, (making.row, number)), (making.shape[0], len(keys)))[:, kept]
    return np.searchsorted(option, owner[kept]), plant_link[kept], freight[plant_link[kept]], output


def ranked(form: Form, option: Array, own: Rules, cover: Rules) -> tuple[Rules, Rules]:
    """The leading rule is a maximum of sites if there is one, or else that capacity covers demand."""
    rules = own + cover + plant_rules(form, option)
    size = rules.sizes()
    use, limit = rules.use / size[:, None], rules.limit / size
    of_sites = np.flatnonzero((use == form.options.works[option]).all(1)[: len(own)])
    lead = of_sites[np.argmin(limit[of_sites])] if len(of_sites) else len(own)
    is_count = (use == use.round()).all(1)
    rules = Rules(use, np.where(is_count, np.floor(limit + NEAR_COUNT), limit + ROUNDING * abs(limit)))
    return rules[lead : lead + 1], rules[np.arange(len(rules)) != lead]


def plant_rules(form: Form, option: Array) -> Rules:
    """A plant takes at most one variant, and a required one at least one."""
    plant = form.options.plant[option]
    several = np.flatnonzero(np.bincount(plant, minlength=form.plants) > 1)
    required = np.flatnonzero(~form.options.allowed[form.options.first])
    at_most_one = Rules((several[:, None] == plant) * 1.0, np.ones(len(several)))
    return at_most_one + Rules((required[:, None] == plant) * -1.0, -np.ones(len(required)))
