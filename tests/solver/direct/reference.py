"""The model of docs/methods.md as one mixed-integer program. It shares no code with sectorplan.

It reads the tables that `cases.random_case` makes, and expects numbers of ordinary size.
"""

import math
from collections import defaultdict

import pandas as pd
from ortools.linear_solver import pywraplp


def rows(tables, name):
    return tables[name].to_dict("records") if name in tables else []


def lane_costs(table, places, item):
    """A function that gives the cost on the most specific row, or None with no lane."""
    cost = {
        tuple(None if pd.isna(row[key]) else row[key] for key in (*places, item, "period")): row["unit_cost"]
        for row in table
    }

    def find(start, end, what, period):
        keys = [(start, end, a, b) for a in (what, None) for b in (period, None)]
        return next((cost[key] for key in keys if key in cost), None)

    return find


def add_selection(solver, tables, selection):
    chosen, by_plant = {}, defaultdict(list)
    for row in rows(tables, "variants"):
        key = row["plant"], row["variant"]
        chosen[key] = solver.BoolVar("") if selection is None else solver.NumVar(*[key in selection] * 2, "")
        solver.Objective().SetCoefficient(chosen[key], row["fixed_cost"])
        by_plant[row["plant"]].append(chosen[key])
    for own in by_plant.values():
        solver.Add(solver.Sum(own) <= 1)
    for row in rows(tables, "plants"):
        if row["status"] != "optional":
            solver.Add(solver.Sum(by_plant[row["plant"]]) == int(row["status"] == "required"))
        if not pd.isna(row["variant"]):
            solver.Add(chosen[row["plant"], row["variant"]] == 1)
    for limit in rows(tables, "resources"):
        uses = [row for row in rows(tables, "resource_use") if row["resource"] == limit["resource"]]
        solver.Add(solver.Sum(u["amount"] * chosen[u["plant"], u["variant"]] for u in uses) <= limit["limit"])
    return chosen


def add_flows(solver, tables, chosen):
    discount = {row["period"]: row["discount_factor"] for row in rows(tables, "periods")}

    def amount(unit_cost, period):
        variable = solver.NumVar(0, math.inf, "")
        solver.Objective().SetCoefficient(variable, unit_cost * discount[period])
        return variable

    made, shipped, needed = defaultdict(list), defaultdict(list), defaultdict(list)
    recipes, demands = rows(tables, "recipes"), rows(tables, "demand")
    for row in rows(tables, "production"):
        plant, product, period = row["plant"], row["product"], row["period"]
        output, built = amount(row["unit_cost"], period), chosen[plant, row["variant"]]
        solver.Add(output <= row["capacity"] * built)
        solver.Add(output >= row["min_output"] * built)
        made[plant, product, period].append(output)
        for recipe in recipes:
            if (recipe["product"], recipe["period"]) == (product, period):
                needed[plant, recipe["material"], period].append(recipe["rate"] * output)

    freight = lane_costs(rows(tables, "lanes"), ("plant", "customer"), "product")
    for row in demands:
        block = row["product"], row["period"]
        served = [] if math.isnan(row["shortage_cost"]) else [amount(row["shortage_cost"], row["period"])]
        for site in made:
            if site[1:] == block and (cost := freight(site[0], row["customer"], *block)) is not None:
                served.append(amount(cost, row["period"]))
                shipped[site].append(served[-1])
        solver.Add(solver.Sum(served) == row["quantity"])
    for site, own in shipped.items():
        solver.Add(solver.Sum(own) <= solver.Sum(made[site]))

    haul, delivered = (
        lane_costs(rows(tables, "supply_lanes"), ("source", "plant"), "material"),
        defaultdict(list),
    )
    for row in rows(tables, "supply"):
        stock, sent = (row["material"], row["period"]), []
        for need in needed:
            if need[1:] == stock and (cost := haul(row["source"], need[0], *stock)) is not None:
                sent.append(amount(cost + row["unit_cost"], row["period"]))
                delivered[need].append(sent[-1])
        solver.Add(solver.Sum(sent) <= row["capacity"])
    for need, own in needed.items():
        solver.Add(solver.Sum(delivered[need]) == solver.Sum(own))


def solved(engine, tables, selection):
    solver = pywraplp.Solver.CreateSolver(engine)
    chosen = add_selection(solver, tables, selection)
    add_flows(solver, tables, chosen)
    parameters = pywraplp.MPSolverParameters()
    parameters.SetDoubleParam(parameters.RELATIVE_MIP_GAP, 0.0)
    status = solver.Solve(parameters)
    assert status in (solver.OPTIMAL, solver.INFEASIBLE)
    if status == solver.INFEASIBLE:
        return None, None
    return solver.Objective().Value(), {key for key, built in chosen.items() if built.solution_value() > 0.5}


def cost_of(tables, selection):
    """The least cost with these (plant, variant) pairs chosen, or None if they give no plan."""
    return solved("GLOP", tables, selection)[0]


def optimum(tables):
    """The least cost, or None if there is no plan. The selection is costed again, free of MIP tolerances."""
    selection = solved("SCIP", tables, None)[1]
    return None if selection is None else cost_of(tables, selection)
