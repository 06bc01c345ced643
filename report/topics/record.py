"""What an auditor needs to find the run again: inputs, settings and versions."""

from ...schemas.problems import counted, in_order
from ..drawing.grid import Grid, numbers, texts
from ..phrases import ending
from .facts import Facts


def particulars(facts: Facts) -> dict[str, str]:
    manifest, settings = facts.manifest, facts.manifest.settings
    sizes = [
        counted(len(facts.case.variants if kind == "variant" else facts.names[kind]), kind)
        for kind in ("plant", "variant", "customer", "product", "period", "material", "source", "future")
        if facts.names[kind] and (kind != "future" or facts.case.has_futures)
    ]
    asked = [name for name in ("method", "time_limit", "gap", "max_iterations", "seed") if name in settings]
    found = {
        "Run": facts.run.folder.name,
        "Scenario": manifest.scenario,
        "Started": f"{manifest.started:%Y-%m-%d %H:%M} UTC",
        "Result": ending(manifest),
        "Case": ", ".join(sizes),
        "Periods, in order": in_order(facts.case.names["period"]),
        "Input fingerprint": manifest.input_fingerprint,
        "Settings": ", ".join(
            f"{n.replace('_', ' ')} {settings[n]}".removesuffix(".0")
            for n in asked
            if settings[n] is not None
        ),
        "Version": f"sectorplan {manifest.versions['sectorplan']}",
        "Prefect flow run": manifest.flow_run_id,
    }
    return {name: value for name, value in found.items() if value}


def file_grid(facts: Facts) -> Grid:
    files = facts.manifest.files_read
    return Grid(
        [
            texts("Table", [file["table"] for file in files]),
            texts("File", [", ".join(filter(None, [f["path"], f.get("sheet")])) for f in files]),
            numbers("Rows", [file["rows"] for file in files]),
            texts("SHA-256", [file["sha256"] for file in files], "hash extra"),
        ],
        shown=15,
    )
