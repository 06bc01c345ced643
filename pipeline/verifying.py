"""Is a stored run intact, and is its plan true?"""

from collections.abc import Iterator
from pathlib import Path

from ..schemas.input_settings import InputSettings
from ..schemas.manifest import Manifest
from ..schemas.outcome import relative_gap
from ..schemas.problems import InputError
from ..store.reading import BrokenRunError, changed_files, read_manifest, read_plan
from ..tables import read_case
from .audit import TOLERANCE, audit


def verify_run(folder: Path) -> list[str]:
    """A sentence for each fault; none if the hashes match and the plan passes the audit."""
    try:
        manifest = read_manifest(folder)
    except BrokenRunError as error:
        return [str(error)]
    if manifest.status is None:
        return [f"The run has not finished. {manifest.error or 'It is still going, or it was killed.'}"]
    if faults := changed_files(folder, manifest):
        return faults
    plan = read_plan(folder)
    has_plan = manifest.status in ("optimal", "feasible")
    if has_plan != bool(plan) or has_plan != (manifest.total_cost is not None):
        return [f"The status {manifest.status} does not fit the plan and the total cost that are stored."]
    if manifest.total_cost is None:
        return []
    # The stored inputs already have our names and units: of the input settings, only the limits apply.
    limits = InputSettings(limits=manifest.settings.get("input", {}).get("limits", {}))
    try:
        case = read_case(folder / "inputs", limits)
    except InputError as error:
        return [f"The stored inputs are not valid: {problem}" for problem in error.problems]
    return [*audit(case, plan, manifest.total_cost), *_claim_faults(manifest)]


def _claim_faults(manifest: Manifest) -> Iterator[str]:
    gap = relative_gap(manifest.total_cost, manifest.lower_bound)
    if gap != manifest.gap:
        yield f"The manifest's gap is {manifest.gap}, but its cost and lower bound give {gap}."
    elif gap is not None and gap < -TOLERANCE:
        yield "The lower bound is above the cost of the plan."
    elif manifest.status == "optimal" and (gap is None or gap > manifest.settings.get("gap", 0) + TOLERANCE):
        yield f"The status is optimal, but the gap of {gap} is more than was asked."
