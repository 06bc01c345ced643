"""An occasion on which flexible outputs compete for scarce materials, as one linear program."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ...common.arrays import Array
from ...common.clock import Clock, OutOfTime
from ...common.programs import Program, Solution, solve_linear, sparse
from ..model.arrays import NEGLIGIBLE, Model
from ..model.lanes import occasion_blocks
from .block_transports import product_transport
from .transport import Flow, Transport

FEW_LANES, FIRST_LANES = 500, 0.25  # with more than a few, the program starts from the best share of them
CHEAPER = 1 - 1e-12  # by more than rounding
WIDE_RANGE, LONGEST_LEAP = 1e8, 1e6  # of costs: more than the solver's tolerances can tell apart


class Lanes(NamedTuple):
    """To the demands that want something."""

    site: Array
    demand: Array
    freight: Array


class Needs(NamedTuple):
    """Of the sites at work. The first three have an entry for each site and material that it uses."""

    user: Array  # counted among those sites
    need: Array  # counted among `numbers`
    rate: Array
    numbers: Array
    least: Array
    most: Array


class Hauls(NamedTuple):
    """The supply lanes to those needs. The first three have an entry for each."""

    need: Array
    supply: Array  # counted among `supplies`
    cost: Array
    supplies: Array
    available: Array


def gather_lanes(transports: list[tuple[Array, Transport]], demands: list[Array]) -> Lanes:
    parts = []
    for (sites, transport), own in zip(transports, demands, strict=True):
        row, column = np.nonzero(np.isfinite(transport.freight) & (transport.quantity > 0))
        parts.append((sites[row], own[column], transport.freight[row, column]))
    return Lanes(*(np.concatenate(part) for part in zip(*parts, strict=True)))


def gather_needs(model: Model, occasion: int, offers: Array) -> Needs:
    rates, plants = model.materials.rate, len(model.market.plants)
    user, material = np.nonzero(rates[offers["block"]])
    rate, plant = rates[offers["block"][user], material], model.market.sites["plant"][offers["site"][user]]
    numbers, need = np.unique((occasion * rates.shape[1] + material) * plants + plant, return_inverse=True)
    least = np.bincount(need, rate * offers["min_output"][user], len(numbers))
    most = np.bincount(need, rate * offers["capacity"][user], len(numbers))
    return Needs(user, need, rate, numbers, least, most)


def gather_hauls(model: Model, needs: Needs) -> Hauls:
    """A supply far beyond all need is trimmed, which keeps "no limit" out of the arithmetic."""
    lanes = model.materials.lanes[np.isin(model.materials.lanes["need"], needs.numbers)]
    need = np.searchsorted(needs.numbers, lanes["need"])
    supplies, supply = np.unique(lanes["supply"], return_inverse=True)
    wanted = np.bincount(supply, needs.most[need], len(supplies))
    available = np.minimum(model.materials.supplies["capacity"][supplies], 2 * wanted)
    return Hauls(need, supply, lanes["cost"], supplies, available)


def number_groups(*sizes: Array) -> list[Array]:
    """The positions of each group, when they are laid end to end."""
    ends = np.cumsum([len(size) for size in sizes])
    return np.split(np.arange(ends[-1]), ends[:-1])


class OccasionProgram:
    """Each column and row is measured as a share of its own size, so the solver's tolerances are relative."""

    def __init__(self, model: Model, occasion: int, offer: Array) -> None:
        market = model.market
        self.model, self.blocks = model, occasion_blocks(market, occasion)
        self.transports = [product_transport(model, block, offer) for block in self.blocks]
        demands = [np.arange(block["start"], block["end"]) for block in market.blocks[self.blocks]]
        self.demands, self.lanes = np.concatenate(demands), gather_lanes(self.transports, demands)
        self.offers = market.offers[offer[np.concatenate([sites for sites, _ in self.transports])]]
        self.needs = gather_needs(model, occasion, self.offers)
        self.hauls = gather_hauls(model, self.needs)
        self.hard = np.isinf(market.shortage_cost[self.demands])
        self.number_columns_and_rows()
        self.true_cost = self.unit_costs() * self.size
        self.program = Program(narrow_tiers(self.true_cost), self.upper(), self.matrix(), *self.row_limits())

    def number_columns_and_rows(self) -> None:
        """`make` is the output beyond the minimum. `matrix` says what the rows are."""
        market, needs, hauls = self.model.market, self.needs, self.hauls
        quantity, capacity = market.quantity[self.demands], self.offers["capacity"]
        hauled = np.minimum(needs.most[hauls.need], hauls.available[hauls.supply])
        columns = market.quantity[self.lanes.demand], quantity, capacity, hauled
        rows = quantity, capacity, needs.most, hauls.available
        self.ship, self.short, self.make, self.haul = number_groups(*columns)
        self.demand_rows, self.site_rows, self.need_rows, self.supply_rows = number_groups(*rows)
        self.size, self.row_size = np.concatenate(columns), np.concatenate(rows)
        self.size[self.size == 0] = self.row_size[self.row_size == 0] = quantity.max(initial=0) or 1.0

    def unit_costs(self) -> Array:
        shortage_cost = np.where(self.hard, 0, self.model.market.shortage_cost[self.demands])
        return np.r_[self.lanes.freight, shortage_cost, self.offers["unit_cost"], self.hauls.cost]

    def upper(self) -> Array:
        upper = np.full(len(self.size), np.inf)
        upper[self.short[self.hard]] = 0.0
        upper[self.make] = self.offers["capacity"] - self.offers["min_output"]
        return upper / self.size

    def matrix(self) -> object:
        lanes, needs, hauls = self.lanes, self.needs, self.hauls

        def entries(rows: Array, columns: Array, value: Array | float) -> tuple[Array, Array, Array]:
            return rows, columns, value * self.size[columns] / self.row_size[rows]

        return sparse(
            (len(self.row_size), len(self.size)),
            # shipped + short = demand
            entries(self.demand_rows[np.searchsorted(self.demands, lanes.demand)], self.ship, 1.0),
            entries(self.demand_rows, self.short, 1.0),
            # shipped - made beyond the minimum <= min_output
            entries(self.site_rows[np.searchsorted(self.offers["site"], lanes.site)], self.ship, 1.0),
            entries(self.site_rows, self.make, -1.0),
            # rate x made beyond the minimum - hauled <= -rate x min_output
            entries(self.need_rows[needs.need], self.make[needs.user], needs.rate),
            entries(self.need_rows[hauls.need], self.haul, -1.0),
            # hauled <= available
            entries(self.supply_rows[hauls.supply], self.haul, 1.0),
        )

    def row_limits(self) -> tuple[Array, Array]:
        quantity = self.model.market.quantity[self.demands]
        high = np.r_[quantity, self.offers["min_output"], -self.needs.least, self.hauls.available]
        low = np.full(len(high), -np.inf)
        low[self.demand_rows] = quantity
        return low / self.row_size, high / self.row_size

    def solve(self, v: Array, mu: Array, clock: Clock) -> tuple[list[Flow], Array] | None:
        """Each block's shipments and the supplies' rents; None if there are none. `v` and `mu` are rough."""
        columns = self.promising_columns(v, mu)
        if (solution := self.solve_adding_columns(columns, clock)) is None:
            return None
        share = np.zeros(len(columns))
        share[columns] = without_dust(solution.values)
        if share[self.true_cost != self.program.cost].any():
            share, solution = self.at_true_costs(share, solution, clock)
        return self.flows(share * self.size), self.rents(solution)

    def promising_columns(self, v: Array, mu: Array) -> Array:
        loss = self.lanes.freight + mu[self.lanes.site] - v[self.lanes.demand]
        columns = np.ones(len(self.size), bool)
        if len(loss) > FEW_LANES:
            columns[self.ship] = loss <= np.quantile(loss, FIRST_LANES)
        return columns

    def solve_adding_columns(self, columns: Array, clock: Clock) -> Solution | None:
        """Others join `columns` for as long as they would lower the cost."""
        while True:
            solution = settled(self.program.only(columns), clock)
            if solution.verdict == "infeasible":
                if columns.all():
                    return None
                columns[:] = True
                continue
            reduced = self.program.cost - self.program.matrix.T @ solution.duals
            joining = ~columns & (reduced < -NEGLIGIBLE * self.program.cost)
            if not joining.any():
                return solution
            columns |= joining

    def at_true_costs(self, share: Array, solution: Solution, clock: Clock) -> tuple[Array, Solution]:
        """When a narrowed cost is paid, the true costs give the rents, and the routes if cheaper."""
        unnarrowed = solve_linear(replace(self.program, cost=self.true_cost), clock)
        if unnarrowed.verdict != "optimal":
            if clock.expired():
                raise OutOfTime
            return share, solution
        other = without_dust(unnarrowed.values)
        return (other if self.true_cost @ other < self.true_cost @ share * CHEAPER else share), unnarrowed

    def flows(self, amount: Array) -> list[Flow]:
        found, lanes, shipped = [], self.lanes, amount[self.ship]
        for block, (sites, _) in zip(self.model.market.blocks[self.blocks], self.transports, strict=True):
            used = (shipped > 0) & (lanes.demand >= block["start"]) & (lanes.demand < block["end"])
            unmet = amount[self.short][(self.demands >= block["start"]) & (self.demands < block["end"])]
            supplier = np.searchsorted(sites, lanes.site[used])
            found.append(Flow(supplier, lanes.demand[used] - block["start"], shipped[used], unmet))
        return found

    def rents(self, solution: Solution) -> Array:
        rent = np.zeros(len(self.model.materials.supplies))
        rent[self.hauls.supplies] = np.maximum(-(solution.duals / self.row_size)[self.supply_rows], 0)
        return rent

    def scarcity(self, clock: Clock) -> tuple[Array, Array] | None:
        """Prices of demands and supplies when only unmet hard demand costs anything: a proof of the lack."""
        cost, upper = np.zeros(len(self.size)), self.program.upper.copy()
        cost[self.short], upper[self.short] = self.hard * self.size[self.short], np.inf
        solution = settled(replace(self.program, cost=cost, upper=upper), clock)
        if solution.verdict == "infeasible":
            return None
        v = np.zeros(len(self.model.customer))
        v[self.demands] = np.maximum((solution.duals / self.row_size)[self.demand_rows], 0) * self.hard
        return v, self.rents(solution)


def without_dust(share: Array) -> Array:
    return np.where(share > NEGLIGIBLE, share, 0.0)


def settled(program: Program, clock: Clock) -> Solution:
    solution = solve_linear(program, clock)
    if solution.verdict in ("optimal", "infeasible"):
        return solution
    if clock.expired():
        raise OutOfTime
    raise ArithmeticError(
        "a period with scarce materials could not be routed: its numbers differ too much in size"
    )


def narrow_tiers(cost: Array) -> Array:
    """Where costs leap, as to a shortage cost of 1e15, shorten the leap.

    The dearer tier still comes first, and the cheaper one is no longer lost in its rounding. These must be
    sums of money: costs per unit cannot be compared between goods that are counted in different units.
    """
    levels = np.unique(cost[cost > 0])
    if len(levels) < 2 or levels[-1] < WIDE_RANGE * levels[0]:
        return cost
    shrink = np.cumprod(np.r_[1.0, np.maximum(levels[1:] / levels[:-1] / LONGEST_LEAP, 1.0)])
    return cost / shrink[np.searchsorted(levels, cost)]
