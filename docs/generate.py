"""Rewrite the manual's generated passages from the schemas: `python docs/generate.py`."""

import json
import math
import re
from collections.abc import Iterable
from pathlib import Path

import typer.main
from pydantic import BaseModel
from sectorplan.cli.main import app
from sectorplan.schemas.catalog import TABLES, Column
from sectorplan.schemas.input_settings import CostPart, Dialect, InputSettings, Limits, Source, TableSource
from sectorplan.schemas.report_settings import ReportSettings
from sectorplan.schemas.scenarios import Scaling, Scenario
from sectorplan.schemas.settings import Settings

PASSAGE = re.compile(r"(<!-- generated: (\w+) ?([\w ]*) -->\n).*?(<!-- end -->)", re.DOTALL)
MODELS = {
    model.__name__: model
    for model in (
        Settings,
        ReportSettings,
        Scenario,
        Scaling,
        Dialect,
        InputSettings,
        Source,
        TableSource,
        CostPart,
        Limits,
    )
}
MEANINGS = {
    "production.plant": "This table defines the plants of the case.",
    "production.product": "Present in both `production` and `demand`, or in neither.",
    "production.capacity": "The most that can be made in a period. For no limit, write 1e12 or more.",
    "production.unit_cost": "The cost of making one unit.",
    "production.min_output": "The least that is made, no more than `capacity`.",
    "demand.customer": "This table defines the customers of the case.",
    "demand.quantity": "What the customer wants in a period.",
    "demand.shortage_cost": "The price of one unmet unit. However large, it is still a price.",
    "lanes.unit_cost": "The cost of shipping one unit.",
    "variants.variant": "A variant with no rows in `production` is a closure.",
    "variants.fixed_cost": "A present value, not discounted again. Negative if the variant earns money.",
    "plants.status": "`optional`: one variant or none. `required`: exactly one. `closed`: none, at no cost.",
    "plants.variant": "This variant must be chosen. A fault if the plant is `closed`.",
    "latitude": "Degrees north. Give both coordinates or neither.",
    "longitude": "Degrees east.",
    "freight.cost_per_km": "The cost of shipping one unit one kilometre.",
    "freight.max_km": "No lane is longer.",
    "periods.period": "The rows give the order.",
    "periods.discount_factor": "Multiplies every cost of the period.",
    "resources.limit": "The most that the chosen variants may use together.",
    "resource_use.amount": "What the variant uses. Negative if it frees some.",
    "recipes.rate": "Material needed for one unit made.",
    "supply.capacity": "The most that the source delivers in a period.",
    "supply.unit_cost": "The price at the source.",
    "supply_lanes.unit_cost": "The cost of carrying one unit of material.",
}
# For the columns whose default is no number.
IF_ABSENT = {
    "production.variant": "`base`",
    "plants.variant": "free choice",
    "variant": "each of the plant's",
    "product": "`all`",
    "period": "every period",
    "status": "`optional`",
    "shortage_cost": "must be met",
    "max_km": "no limit",
    "latitude": "no coordinates",
    "longitude": "no coordinates",
}


def markdown(headings: list[str], rows: Iterable[Iterable[str]]) -> str:
    lines = [" | ".join(cell.replace("|", "\\|") for cell in row) for row in (headings, *rows)]
    return "".join(f"| {line} |\n" for line in (lines[0], " | ".join(["---"] * len(headings)), *lines[1:]))


def table(name: str) -> str:
    return markdown(
        ["Column", "Values", "If absent", "Meaning"], (_column(name, c) for c in TABLES[name].columns)
    )


def _column(table: str, column: Column) -> list[str]:
    def look_up(words: dict[str, str]) -> str:
        return words.get(f"{table}.{column.name}") or words[column.name]

    values = "text"
    if column.kind == "number":
        ranges = {(0.0, math.inf): "0 or more", (-math.inf, math.inf): "any number"}
        values = ranges.get((column.low, column.high), f"{column.low:g} to {column.high:g}")
    if column.required:
        absent = "a fault"
    elif column.kind == "key" and column.may_be_blank:
        absent = "all"
    else:
        absent = look_up(IF_ABSENT) if math.isnan(column.default) else f"{column.default:g}"
    is_key = column.kind == "key"
    meaning = MEANINGS.get(f"{table}.{column.name}", "") if is_key else look_up(MEANINGS)
    name = f"**{column.name}**" if is_key else column.name
    return [name, values + ", or blank" * column.may_be_blank, absent, meaning]


def settings(names: str) -> str:
    """The fields that these models add to those they inherit."""
    rows = []
    for model in (MODELS[name] for name in names.split()):
        for name, field in model.model_fields.items():
            if name not in model.__annotations__:
                continue
            default = field.get_default(call_default_factory=True)
            unset = isinstance(default, BaseModel) or default in (None, "", (), [], {})
            shown = "required" if field.is_required() else "" if unset else json.dumps(default).strip('"')
            rows.append([f"`{name}`", shown, field.description or "See below."])
    return markdown(["Setting", "Default", "Meaning"], rows)


def commands(_: str) -> str:
    found = dict(typer.main.get_command(app).commands)
    found |= {f"import {name}": command for name, command in found.pop("import").commands.items()}
    rows = []
    for name, command in found.items():
        arguments = [p.metavar or p.name.upper() for p in command.params if p.param_type_name == "argument"]
        flags = [f"`{p.opts[0]}`" for p in command.params if p.param_type_name == "option" and not p.hidden]
        rows.append([f"`{' '.join([name, *arguments])}`", command.help.partition("\n")[0], " ".join(flags)])
    return markdown(["Command", "Does", "Options"], rows)


def refreshed(page: str) -> str:
    writers = {"table": table, "settings": settings, "commands": commands}
    return PASSAGE.sub(lambda found: found[1] + writers[found[2]](found[3]) + found[4], page)


if __name__ == "__main__":
    for path in Path(__file__).parent.glob("*.md"):
        if (text := refreshed(old := path.read_text(encoding="utf-8"))) != old:
            path.write_text(text, encoding="utf-8")
