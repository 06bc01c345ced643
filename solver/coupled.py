"""A period in which flexible outputs compete for scarce materials, as one linear program."""

from dataclasses import replace

import numpy as np

from .clock import Clock, OutOfTime
from .kernels.network import Array
from .linear import Program, Solution, solve_linear, sparse
from .model import Model
from .problems import product_problem
from .transport import Flow


class Period:
    """Columns: shipments, shortages, output beyond the minimum, deliveries.

    Rows: demands, sites, needs, stocks.
    Each is measured as a share of its own size, so the solver's tolerances are relative ones.
    """

    def __init__(self, model: Model, period: int, offer: Array) -> None:
        network, materials = model.network, model.materials
        self.model = model
        self.blocks = np.flatnonzero(network.blocks["period"] == period).tolist()
        self.problems = [product_problem(model, block, offer, np.zeros(len(offer))) for block in self.blocks]
        self.sites = np.concatenate([sites for sites, _ in self.problems])
        ranges = [np.arange(block["start"], block["end"]) for block in network.blocks[self.blocks]]
        self.demands = np.concatenate(ranges)
        parts = []
        for (sites, problem), demands in zip(self.problems, ranges, strict=True):
            row, column = np.nonzero(np.isfinite(problem.freight) & (problem.quantity > 0))
            parts.append((sites[row], demands[column], problem.freight[row, column]))
        self.lane_site, self.lane_demand, self.freight = (np.concatenate(p) for p in zip(*parts, strict=True))

        offers, quantity = network.offers[offer[self.sites]], network.quantity[self.demands]
        kinds = materials.rate.shape[1]
        user, material = np.nonzero(materials.rate[offers["block"]])
        rate = materials.rate[offers["block"][user], material]
        plant = network.sites["plant"][self.sites[user]]
        needs, need = np.unique(
            (period * kinds + material) * len(network.plants) + plant, return_inverse=True
        )
        most = np.bincount(need, rate * offers["capacity"][user], len(needs))
        least = np.bincount(need, rate * offers["min_output"][user], len(needs))
        routes = materials.lanes[np.isin(materials.lanes["need"], needs)]
        route_need = np.searchsorted(needs, routes["need"])
        self.stocks, stock = np.unique(routes["stock"], return_inverse=True)
        supply = materials.stocks["capacity"][self.stocks]
        supply = np.minimum(supply, 2 * np.bincount(stock, most[route_need], len(supply)))

        widths = len(self.freight), len(quantity), len(offers), len(routes)
        ship, self.short, make, haul = np.split(np.arange(sum(widths)), np.cumsum(widths)[:-1])
        heights = len(quantity), len(offers), len(needs), len(supply)
        serve, limit, use, self.stock_rows = np.split(np.arange(sum(heights)), np.cumsum(heights)[:-1])
        hauled = np.minimum(most[route_need], supply[stock])
        self.size = np.r_[network.quantity[self.lane_demand], quantity, offers["capacity"], hauled]
        self.row_size = np.r_[quantity, offers["capacity"], most, supply]
        self.size[self.size == 0] = self.row_size[self.row_size == 0] = quantity.max(initial=0) or 1.0

        def entries(rows: Array, columns: Array, value: Array | float) -> tuple[Array, Array, Array]:
            return rows, columns, value * self.size[columns] / self.row_size[rows]

        matrix = sparse(
            (sum(heights), sum(widths)),
            entries(serve[np.searchsorted(self.demands, self.lane_demand)], ship, 1.0),
            entries(serve, self.short, 1.0),
            entries(limit[np.searchsorted(self.sites, self.lane_site)], ship, 1.0),
            entries(limit, make, -1.0),
            entries(use[need], make[user], rate),
            entries(use[route_need], haul, -1.0),
            entries(self.stock_rows[stock], haul, 1.0),
        )
        shortage_cost = network.shortage_cost[self.demands]
        self.hard = np.isinf(shortage_cost)
        unit_cost = np.r_[
            self.freight, np.where(self.hard, 0, shortage_cost), offers["unit_cost"], routes["cost"]
        ]
        upper = np.full(sum(widths), np.inf)
        upper[self.short[self.hard]], upper[make] = 0.0, offers["capacity"] - offers["min_output"]
        low = np.r_[quantity, np.full(sum(heights[1:]), -np.inf)]
        high = np.r_[quantity, offers["min_output"], -least, supply]
        self.true_cost = unit_cost * self.size
        self.program = Program(
            narrow_tiers(self.true_cost),
            upper / self.size,
            matrix,
            low / self.row_size,
            high / self.row_size,
        )

    def solve(self, v: Array, mu: Array, clock: Clock) -> tuple[list[Flow], Array] | None:
        """Each block's shipments and the stocks' rents; None if there are none. Rough prices pick the
        lanes to start from, and others join when they would lower the cost."""
        loss = self.freight + mu[self.lane_site] - v[self.lane_demand]
        columns = np.ones(len(self.size), bool)
        columns[: len(loss)] = loss <= (np.quantile(loss, 0.25) if len(loss) > 500 else np.inf)
        while True:
            solution = settled(self.program.only(columns), clock)
            if solution.verdict == "infeasible":
                if columns.all():
                    return None
                columns[:] = True
                continue
            reduced = self.program.cost - self.program.matrix.T @ solution.duals
            joining = ~columns & (reduced < -1e-11 * self.program.cost)
            if not joining.any():
                break
            columns |= joining
        share = np.zeros(len(columns))
        share[columns] = without_dust(solution.values)
        if share[self.true_cost != self.program.cost].any():
            # A narrowed cost is paid. The true costs give the rents, and the routes too if those are cheaper.
            unnarrowed = solve_linear(replace(self.program, cost=self.true_cost), clock)
            if unnarrowed.verdict == "optimal":
                solution, other = unnarrowed, without_dust(unnarrowed.values)
                share = other if self.true_cost @ other < self.true_cost @ share * (1 - 1e-12) else share
            elif clock.expired():
                raise OutOfTime
        return self.flows(share * self.size), self.rents(solution)

    def flows(self, amount: Array) -> list[Flow]:
        found, shipped = [], amount[: len(self.freight)]
        for block, (sites, _) in zip(self.model.network.blocks[self.blocks], self.problems, strict=True):
            used = (shipped > 0) & (self.lane_demand >= block["start"]) & (self.lane_demand < block["end"])
            unmet = amount[self.short][(self.demands >= block["start"]) & (self.demands < block["end"])]
            supplier = np.searchsorted(sites, self.lane_site[used])
            found.append(Flow(supplier, self.lane_demand[used] - block["start"], shipped[used], unmet))
        return found

    def rents(self, solution: Solution) -> Array:
        rent = np.zeros(len(self.model.materials.stocks))
        rent[self.stocks] = np.maximum(-(solution.duals / self.row_size)[self.stock_rows], 0)
        return rent

    def scarcity(self, clock: Clock) -> tuple[Array, Array] | None:
        """Prices of demands and stocks when only unmet hard demand costs anything: a proof of the lack."""
        cost, upper = np.zeros(len(self.size)), self.program.upper.copy()
        cost[self.short], upper[self.short] = self.hard * self.size[self.short], np.inf
        solution = settled(replace(self.program, cost=cost, upper=upper), clock)
        if solution.verdict == "infeasible":
            return None
        v = np.zeros(len(self.model.customer))
        v[self.demands] = np.maximum((solution.duals / self.row_size)[: len(self.demands)], 0) * self.hard
        return v, self.rents(solution)


def without_dust(share: Array) -> Array:
    return np.where(share > 1e-11, share, 0.0)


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
    """Where costs leap by more than a million times, as to a shortage cost of 1e15, shorten the leap.

    The dearer tier still comes first, and the cheaper one is no longer lost in its rounding. These must be
    sums of money: costs per unit cannot be compared between goods that are counted in different units.
    """
    levels = np.unique(cost[cost > 0])
    if len(levels) < 2 or levels[-1] < 1e8 * levels[0]:
        return cost
    shrink = np.cumprod(np.r_[1.0, np.maximum(levels[1:] / levels[:-1] / 1e6, 1.0)])
    return cost / shrink[np.searchsorted(levels, cost)]
