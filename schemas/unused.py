"""The columns, files and sheets that a case was read without."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass

from .problems import listed

MOST_LISTED = 12
# Words in a name, by what they suggest that it holds.
WEIGHTY = {
    "a unit": (
        "unit uom mile mileage mi distance kg lb ton tonne pallet litre liter gallon weight conversion "
        "multiplier einheit"
    ),
    "a currency": "currency ccy curr fx exchange usd eur gbp cny wahrung waehrung devise moneda valuta",
    "a cost": (
        "cost price charge fee rate tariff duty duties tax vat toll surcharge penalty discount rebate "
        "revenue margin rent capex opex freight setup changeover expense overhead cout prix precio"
    ),
    "a time": "lead leadtime time day hour hr week transit delay duration shelf lag lieferzeit",
    "a minimum": "min minimum minqty minorder mindestmenge moq batch lot safety",
    "a limit": "max maximum maxqty limit cap capacity budget quota yield scrap active enabled allowed",
}


@dataclass(frozen=True)
class Unused:
    kind: str  # "column", "file", "sheet", "DataFrame" or "database table"
    name: str
    within: str | None = None  # the table of a column, or the workbook of a sheet


def in_brief(unused: Iterable[Unused], most: int = MOST_LISTED) -> list[str]:
    """A phrase for each place, such as "columns 'a', 'b' in lanes.csv"."""
    groups = defaultdict(list)
    for each in unused:
        groups[each.kind, each.within].append(each.name)
    return [
        f"{kind}{'s' * (len(names) > 1)} {listed(names, most)}" + (f" in {within}" if within else "")
        for (kind, within), names in groups.items()
    ]


def not_used(unused: Iterable[Unused]) -> str:
    return f"Not used: {'; '.join(in_brief(unused))}."


def looks_like(name: str) -> str | None:
    """What a column or a file of this name may hold that would change the answer."""
    name = re.sub("[\u0300-\u036f]", "", unicodedata.normalize("NFD", name))  # without accents
    words = [word.lower() for word in re.findall(r"UoM|[A-Z]?[a-z]+|[A-Z]+(?![a-z])", name)]
    if not words or words[-1] in ("id", "name", "note", "notes", "comment", "source") or "business" in words:
        return None
    # The last word says most: a unit price is a cost.
    for word in reversed(words):
        for what, signs in WEIGHTY.items():
            if {word, word.removesuffix("s")} & set(signs.split()):
                return what
    if any(part in name.lower() for part in ("cost", "price", "kosten", "preis")):
        return "a cost"
    return "a currency" if re.search("[$€£¥]", name) else None
