"""`sectorplan verify`."""

import json
from collections.abc import Iterator
from typing import TYPE_CHECKING

import typer

from ..common import options
from ..terminal.text import printable

if TYPE_CHECKING:
    from ...pipeline.verifying import Verification


def verify(run_dir: options.RunDir, as_json: options.AsJson = False) -> None:
    """Check that a run is intact and its plan is true.

    Compares every file with its hash, checks the plan against the stored inputs, costs it again, and
    recomputes the bound that the stored prices prove. Exits 0 if all is well and 1 if not.
    """
    from ...locations.paths import without_secrets
    from ...pipeline.verifying import verify_run

    found = verify_run(run_dir)
    if as_json:
        problems = [{"message": fault} for fault in found.faults]
        bounds = {"price_bound": found.price_bound, "needs_replay": found.needs_replay}
        print(json.dumps({"sound": not problems, "problems": problems} | bounds))
    else:
        print(printable(f"{without_secrets(run_dir)} is {'not ' if found.faults else ''}sound:"))
        for line in found.faults or _findings(found):
            print(f"  {printable(line)}")
    raise typer.Exit(1 if found.faults else 0)


def _findings(found: "Verification") -> Iterator[str]:
    from ...pipeline.progress_text import money
    from ...report.phrases import percent
    from ...schemas.outcome import relative_gap

    manifest, replay = found.manifest, "To check it, run `sectorplan replay`."
    assert manifest
    yield f"All {len(manifest.files_written)} files match their hashes."
    if manifest.total_cost is not None:
        yield f"The plan keeps every rule of the stored inputs, and costs {money(manifest.total_cost)}."
    if manifest.status == "infeasible":
        yield f"That no plan exists is not proved again here. {replay}"
    if manifest.lower_bound is None:
        return
    claimed = money(manifest.lower_bound)
    if found.price_bound is None:
        yield f"No prices are stored for the lower bound of {claimed}. {replay}"
    elif not found.needs_replay:
        yield f"The stored prices prove the whole lower bound of {claimed}. None of it rests on branching."
    else:
        gap = relative_gap(manifest.total_cost, found.price_bound)
        within = "" if gap is None else f", which is a gap of {percent(gap)}"
        yield f"The stored prices prove a lower bound of {money(found.price_bound)}{within}."
        yield f"The other {money(found.needs_replay)} of the claimed {claimed} rests on branching. {replay}"
