"""The solver's front door: which path plans a case, with which model, kernels and method.

The general path is imported only for a case that needs it, which keeps the start of the others quick.
"""

from collections.abc import Callable
from functools import cache
from typing import Any, Literal

from ..schemas.case import Case
from ..schemas.outcome import Start
from ..schemas.settings import Settings
from .direct import compiling
from .direct.certified import Certified
from .direct.classic import Classic
from .direct.model import building
from .direct.model.arrays import Model
from .direct.model.scope import fits
from .method import Method

SolverPath = Literal["direct", "network", "sourcing", "packing"]  # the last two add to the network path


def path_of(case: Case) -> SolverPath:
    """`packing` is for every case that its tables alone do not rule out as a packing problem."""
    tables = set(case.network_tables)
    if "customers.sourcing" not in tables:
        return "direct" if fits(case) else "network"
    at_one_time = len(case.periods) == len(case.futures) == 1
    is_simple = not tables & {"handling", "storage", "components", "service"} and case.recipes.empty
    return "packing" if at_one_time and is_simple else "sourcing"


def compile_kernels(path: SolverPath, announce: Callable[[], None] = lambda: None) -> None:
    """By the path and not the case, which a worker does not have."""
    announce = cache(announce)  # once
    if path == "direct":
        compiling.compile_kernels(announce)
    else:
        from .network import compiling as network_compiling

        network_compiling.compile_kernels(announce)
    if path in ("sourcing", "packing"):
        from .network.sourcing import compiling as sourcing_compiling

        sourcing_compiling.compile_kernels(path == "packing", announce)
    if path != "direct":
        network_methods()  # Importing them takes a moment, which is no more the loop's than compiling is.


def build_model(case: Case) -> Any:
    if fits(case):
        return building.build_model(case)
    from .network import model
    from .network.sourcing.model import with_sourcing

    return with_sourcing(model.build_model(case))


def new_method(model: Any, settings: Settings, start: Start) -> Method:
    if isinstance(model, Model):
        return (Classic if settings.method == "classic" else Certified)(model, settings, start)
    method = network_method(model, settings, start)
    method.planner = method_for_form
    return method


def network_methods() -> dict[SolverPath, Any]:
    from .network import certified
    from .network.sourcing.packing.packer import Packer
    from .network.sourcing.sourced import Sourced

    return {"network": certified.Certified, "sourcing": Sourced, "packing": Packer}


def network_method(model: Any, settings: Settings, start: Start) -> Any:
    from .network.sourcing.model import SourcedModel

    path: SolverPath = "network"
    if isinstance(model, SourcedModel):
        path = "packing" if model.packing else "sourcing"
    return network_methods()[path](model, settings, start)


def method_for_form(form: Any) -> Method:
    """For planning a changed form within one job, as in the search for a limit's nearest value."""
    from .network.model import model_of
    from .network.sourcing.model import with_sourcing

    return network_method(with_sourcing(model_of(form)), Settings(searches=1, gap=1e-6), Start())
