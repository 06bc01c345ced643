"""The user's column headings, matched to our column names."""

import re
import unicodedata
from collections.abc import Callable
from functools import lru_cache

from ..schemas.catalog import TableSpec
from ..schemas.input_settings import Source
from ..schemas.problems import closest
from .identifiers import identifier

UNIT = re.compile(r"\([^()]*\)|\[[^\[\]]*\]")
MULTIPLE = re.compile(
    r"(?i:thousand|million|billion|\bmln\b|\bmio\b|тыс|млн)|000|\b[kM](?=[$€£A-Z])|[$€£][kmM]\b"
)
# Only ever offered as "did you mean". A column is not read on a guess.
OTHER_WORDS = {
    "plant": "site factory facility warehouse origin from",
    "customer": "client market destination to",
    "product": "sku item commodity",
    "period": "year month quarter date",
    "variant": "option size",
    "quantity": "qty demand volume amount",
    "unit_cost": "cost price freight variablecost costperunit",
    "fixed_cost": "cost capex",
    "min_output": "min minimum minimumoutput",
    "shortage_cost": "shortage penalty",
    "discount_factor": "discount discountrate",
    "max_km": "maxdistance",
    "latitude": "lat",
    "longitude": "lon lng long",
}


@lru_cache(maxsize=4096)
def loose(name: str) -> str:
    """A heading or a file name without its case, spaces, punctuation and unit in brackets."""
    name = unicodedata.normalize("NFKC", name).casefold()
    return re.sub(r"[\W_]", "", UNIT.sub("", name)) or re.sub(r"[\W_]", "", name)


def find_heading(wanted: str, header: dict[int, str]) -> list[int]:
    """The columns with exactly this heading, or else those with loosely this heading."""
    exact = [position for position, heading in header.items() if heading == identifier(wanted)]
    key = loose(wanted)
    return exact or [position for position, heading in header.items() if key and loose(heading) == key]


def wanted_headings(spec: TableSpec, source: Source) -> dict[str, tuple[str, ...]]:
    """For each of our columns, the headings to look for: several when they are to be added up."""
    mapped = {
        name: (theirs,) if isinstance(theirs, str) else theirs for name, theirs in source.columns.items()
    }
    taken = {loose(heading) for headings in mapped.values() for heading in headings}
    own = {name: (name,) for name in spec.names if loose(name) not in taken and name != source.across}
    return own | mapped


def name_counter(spec: TableSpec, source: Source) -> Callable[[list[str]], int]:
    """A function that counts the cells of a row that are this table's column names."""
    wanted = {loose(heading) for headings in wanted_headings(spec, source).values() for heading in headings}
    return lambda row: len(wanted & {loose(cell) for cell in row[:100] if cell})


def resembles(heading: str, name: str) -> bool:
    """Whether the heading may have been meant as our column `name`."""
    key, ours = loose(heading), loose(name)
    return key.startswith(ours) or key in OTHER_WORDS.get(name, "").split() or bool(closest(key, [ours], 0.8))


def states_multiple(heading: str) -> bool:
    """Whether the unit in brackets is thousands or millions of something."""
    return any(MULTIPLE.search(unit) for unit in UNIT.findall(heading))
