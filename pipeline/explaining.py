"""Why a plant has its variant: what each of the others would cost."""

import math
from dataclasses import dataclass, field

import pandas as pd

from ..schemas.case import Case
from ..schemas.outcome import Outcome, Start
from ..schemas.problems import InputError, Problem
from ..schemas.settings import Settings
from ..store.alternatives import alternatives
from ..store.comparing import TOLERANCE, Selection, selection_changes, selection_of
from ..store.stored import BrokenRunError, StoredRun
from .changing import unknown, with_rules
from .monitor import Monitor
from .running import audited_outcome, plain_stages


@dataclass
class Option:
    """One variant of the plant, or None for no variant. The costs are totals of whole plans."""

    variant: str | None
    chosen: bool
    allowed: bool  # by the plant's status in the inputs
    fixed_cost: float
    capacity: float  # over all products and periods
    resources: dict[str, float]
    coefficient: float | None = None
    swap_cost: float | None = None  # with every other plant as it is
    swap_impossible: bool = False
    lower_bound: float | None = None  # on every plan with this variant
    best_cost: float | None = None  # of the cheapest such plan that is known
    impossible: bool = False
    exact: bool = False
    causes: list[str] = field(default_factory=list)
    changes: list[dict[str, str | None]] | None = None  # at other plants, in that cheapest plan


@dataclass
class Explanation:
    plant: str
    total_cost: float
    options: list[Option]


def stored_explanation(run: StoredRun, plant: str) -> Explanation:
    """From the run folder alone: coefficients, bounds, and the selections that the run met."""
    total, selection, case = run.manifest.total_cost, selection_of(run.plan()), run.case
    if total is None or selection is None:
        raise BrokenRunError(run.folder, "The run has no plan to explain.")
    if plant not in case.names["plant"]:
        raise InputError([Problem(unknown("plant", plant, case.names["plant"]))])
    options = _options(case, plant, selection.get(plant))
    weighed = run.evidence().get(
        "variants", pd.DataFrame(columns=["plant", "variant", "coefficient", "bound"])
    )
    figures = {
        variant if isinstance(variant, str) else None: (coefficient, bound)
        for _, variant, coefficient, bound in weighed[weighed["plant"] == plant].itertuples(index=False)
    }
    met = alternatives(run)
    for option in options:
        coefficient, bound = figures.get(option.variant, (math.nan, math.nan))
        option.coefficient = coefficient if math.isfinite(coefficient) else None
        _raise_bound(option, run.manifest.lower_bound if option.allowed else None)
        _raise_bound(option, bound if math.isfinite(bound) else None)
        for cost, other in [(total, selection), *met]:
            if other.get(plant) == option.variant:
                _offer(option, plant, selection, other, cost)
    return Explanation(plant, total, options)


def force_each(explanation: Explanation, run: StoredRun, settings: Settings, monitor: Monitor) -> None:
    """Tighten the figures by planning again with each other variant forced. Nothing is written."""
    plant, plan = explanation.plant, run.plan()
    selection, prices = selection_of(plan) or {}, run.evidence().get("multipliers")
    kept = dict.fromkeys(run.case.names["plant"]) | selection

    def solve(case: Case, start: Start) -> Outcome:
        with plain_stages(settings, monitor) as stages:
            return audited_outcome(case, settings, stages, monitor, lambda iteration: None, start)

    for option in explanation.options:
        if option.chosen or monitor.stop.is_set():
            continue
        monitor.note(f"Planning with {plant} " + (f"at {option.variant!r}" if option.variant else "not used"))
        swap = solve(with_rules(run.case, kept | {plant: option.variant}), Start())
        option.swap_impossible = swap.status == "infeasible"
        start = Start(selection=plan["selection"], multipliers=prices)
        forced = solve(with_rules(run.case, {plant: option.variant}), start)
        option.impossible = forced.status == "infeasible"
        option.causes = [cause.message for cause in forced.causes]
        _raise_bound(option, forced.lower_bound)
        for outcome in (swap, forced):
            if outcome.total_cost is not None:
                _offer(option, plant, selection, selection_of(outcome.plan) or {}, outcome.total_cost)
        if option.impossible:
            option.lower_bound = None


def _options(case: Case, plant: str, chosen: str | None) -> list[Option]:
    variants, production, use, rule = (
        table[table["plant"] == plant]
        for table in (case.variants, case.production, case.resource_use, case.plants)
    )
    status, pinned = rule["status"].iloc[0], rule["variant"].iloc[0]
    fixed_costs = dict(zip(variants["variant"], variants["fixed_cost"], strict=True)) | {None: 0.0}
    return [
        Option(
            variant,
            chosen=variant == chosen,
            allowed=status != "required"
            if variant is None
            else status != "closed" and (pd.isna(pinned) or pinned == variant),
            fixed_cost=fixed_cost,
            capacity=float(production["capacity"][production["variant"] == variant].sum()),
            resources=dict(
                use.loc[use["variant"] == variant, ["resource", "amount"]].itertuples(index=False)
            ),
        )
        for variant, fixed_cost in fixed_costs.items()
        # Leaving out a required plant is not a choice that its owner has: closing it is one of its variants.
        if variant is not None or status != "required"
    ]


def _raise_bound(option: Option, bound: float | None) -> None:
    if bound is not None and (option.lower_bound is None or bound > option.lower_bound):
        option.lower_bound = bound
    _settle(option)


def _offer(option: Option, plant: str, selection: Selection, other: Selection, cost: float) -> None:
    """Take note of a plan that has this option."""
    changes = [change for change in selection_changes(selection, other) or [] if change["plant"] != plant]
    if not changes:
        option.swap_cost = cost
    if option.best_cost is None or cost < option.best_cost:
        option.best_cost, option.changes = cost, changes
    _settle(option)


def _settle(option: Option) -> None:
    if option.best_cost is not None and option.lower_bound is not None:
        option.lower_bound = min(option.lower_bound, option.best_cost)
        option.exact = option.best_cost - option.lower_bound <= TOLERANCE * abs(option.best_cost)
