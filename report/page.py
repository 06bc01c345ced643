"""report.html: one file, with its styles, scripts and data inside it."""

from pathlib import Path
from typing import Any

from jinja2 import Environment, FileSystemLoader, StrictUndefined

from ..schemas.problems import counted
from . import costs, limits, plants, record, verdict
from .facts import Facts
from .progress import progress_chart
from .shipments import flow_data
from .words import HEADINGS, ending, number

ASSETS = Path(__file__).with_name("assets")
_TEMPLATES = Environment(
    loader=FileSystemLoader(ASSETS),
    autoescape=True,
    undefined=StrictUndefined,
    trim_blocks=True,
    lstrip_blocks=True,
    optimized=False,  # Compiling takes longer than rendering, and the optimiser doubles it.
)
_TEMPLATES.policies["json.dumps_kwargs"] = {"separators": (",", ":")}
_TEMPLATES.filters["number"] = number
_TEMPLATES.globals.update(counted=counted, asset=lambda name: (ASSETS / name).read_text(encoding="utf-8"))


def page_bytes(facts: Facts) -> bytes:
    manifest = facts.manifest
    page = _TEMPLATES.get_template("plan.html" if facts.plan else "no_plan.html").render(
        facts=facts,
        run=manifest,
        status=HEADINGS[str(manifest.status)],
        ending=ending(manifest),
        headline=verdict.headline(facts),
        assurance=verdict.assurance(facts),
        particulars=record.particulars(facts),
        files=record.file_grid(facts),
        rules=limits.rules(facts),
        **(_plan_sections(facts) if facts.plan else {"cover": limits.cover_grid(facts)}),
    )
    return page.encode(errors="replace")


def _plan_sections(facts: Facts) -> dict[str, Any]:
    return {
        "figures": verdict.key_figures(facts),
        "decision": plants.decision(facts),
        "capacities": plants.capacity_grids(facts),
        "flows": flow_data(facts),
        "cost_labels": {kind: costs.LABELS[kind] for kind in facts.cost_by_kind},
        "cost_kinds": costs.kind_grid(facts),
        "breakdowns": costs.breakdowns(facts),
        "customers": costs.customer_grid(facts),
        "unshared": costs.unshared_cost(facts),
        "shortages": limits.shortage_grid(facts),
        "resources": limits.resource_grid(facts),
        "full_plants": limits.rent_grid(facts, "capacity", "plant", "product"),
        "full_sources": limits.rent_grid(facts, "source", "source", "material"),
        "surpluses": limits.surplus_grid(facts),
        "alternatives": costs.alternative_grid(facts),
        "chart": progress_chart(facts.run.history()),
    }
