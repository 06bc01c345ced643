"""Solve the whole model on HiGHS or SCIP with one thread, and print the result as JSON.

highspy and ortools cannot share a process, so each is imported only when it is asked for.
"""

import argparse
import json
import math
import time
from pathlib import Path
from typing import Any

import numpy as np

from .whole_model import Model, build, load


def on_highs(model: Model, time_limit: float, gap: float) -> dict[str, Any]:
    import highspy

    rows, binaries = model.all_rows(), len(model.columns["selection"])
    matrix, lp = rows.matrix.tocsc(), highspy.HighsLp()
    lp.num_row_, lp.num_col_ = matrix.shape
    lp.col_cost_, lp.col_lower_, lp.col_upper_ = (
        model.vector("cost"),
        np.zeros(model.size),
        model.vector("upper"),
    )
    lp.row_lower_, lp.row_upper_ = rows.lower, rows.upper
    lp.a_matrix_.start_, lp.a_matrix_.index_, lp.a_matrix_.value_ = matrix.indptr, matrix.indices, matrix.data
    kind = highspy.HighsVarType
    lp.integrality_ = [kind.kInteger] * binaries + [kind.kContinuous] * (model.size - binaries)
    highs = highspy.Highs()
    for name, value in {
        "output_flag": False,
        "time_limit": time_limit,
        "mip_rel_gap": gap,
        "threads": 1,
    }.items():
        highs.setOptionValue(name, value)
    highs.passModel(lp)
    start = time.perf_counter()
    highs.run()
    proved, info = highs.getModelStatus() == highspy.HighsModelStatus.kOptimal, highs.getInfo()
    return _result(start, proved, info.objective_function_value, info.mip_dual_bound)


def on_scip(model: Model, time_limit: float, gap: float) -> dict[str, Any]:
    from ortools.linear_solver.python import model_builder

    rows, mip = model.all_rows(), model_builder.Model()
    mip.helper.fill_model_from_sparse_data(
        np.zeros(model.size),
        model.vector("upper"),
        model.vector("cost"),
        rows.lower,
        rows.upper,
        rows.matrix.tocsr(),
    )
    for column in range(len(model.columns["selection"])):
        mip.helper.set_var_integrality(column, True)
    solver = model_builder.Solver("scip")
    solver.set_time_limit_in_seconds(time_limit)
    solver.set_solver_specific_parameters(f"limits/gap = {gap}")
    start = time.perf_counter()
    status = solver.solve(mip)
    if status not in (model_builder.SolveStatus.OPTIMAL, model_builder.SolveStatus.FEASIBLE):
        return _result(start, False, math.inf, -math.inf)
    proved = status == model_builder.SolveStatus.OPTIMAL
    return _result(start, proved, solver.objective_value, solver.best_objective_bound)


def _result(start: float, proved: bool, cost: float, bound: float) -> dict[str, Any]:
    return {
        "status": "optimal" if proved else "feasible" if math.isfinite(cost) else "no_plan",
        "total_cost": cost if math.isfinite(cost) else None,
        "lower_bound": bound if abs(bound) < 1e20 else None,  # SCIP's infinity is 1e20.
        "seconds": time.perf_counter() - start,
    }


PEERS = {"highs": on_highs, "scip": on_scip}

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("peer", choices=PEERS)
    parser.add_argument("form", choices=["plain", "strong"])
    parser.add_argument("case", type=Path)
    parser.add_argument("--time-limit", type=float, default=60.0)
    parser.add_argument("--gap", type=float, default=1e-4)
    args = parser.parse_args()
    whole = build(load(args.case), strong=args.form == "strong")
    print(json.dumps(PEERS[args.peer](whole, args.time_limit, args.gap)))
