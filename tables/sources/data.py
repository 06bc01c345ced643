"""DATA, of whatever kind, as a place to fetch sheets from."""

import hashlib
import json
from abc import ABC, abstractmethod
from typing import Any

import pandas as pd

from ...schemas.catalog import TableSpec
from ...schemas.input_settings import PLACES, Limits, Source
from ...schemas.table import Origin
from ..formats.frames import read_frame
from ..formats.sheet import WORKBOOKS, Sheet, refuse

# The formats that each setting can apply to. Elsewhere the first two are faults, since they pick the rows.
APPLIES_TO = {
    "sheet": (*WORKBOOKS, "DataFrame"),
    "range": (*WORKBOOKS, "text"),
    "header_row": (*WORKBOOKS, "text"),
}


class Data(ABC):
    def __init__(self, kind: str, entries: list[str], limits: Limits) -> None:
        self.kind = kind  # what an entry is called: "file", "sheet", "DataFrame" or "database table"
        self.entries, self.limits = entries, limits
        self.opened: set[str] = set()  # entries that were read, though no setting names them
        self.ignored: set[str] = set()  # the names in input.ignore, in folded case
        self._fingerprints: dict[str, dict[str, Any]] = {}

    @abstractmethod
    def place(self, source: Source, entry: str) -> Source:
        """The source, pointed at one of `entries`."""

    @abstractmethod
    def entry_of(self, source: Source) -> str | None:
        """The entry that the source points at, if any."""

    @abstractmethod
    def _load(self, spec: TableSpec, source: Source) -> Sheet: ...

    def is_placed(self, source: Source) -> bool:
        return bool(self.entry_of(source)) or any(getattr(source, name) for name in PLACES)

    def load(self, spec: TableSpec, source: Source) -> Sheet:
        if (source.table or source.query) and self.kind != "database table":
            message = "A table or a query needs DATA to be a database's URL, such as sqlite:///case.db."
            refuse(Origin(f"input.tables.{spec.name}"), message)
        sheet = self._written(spec, source) if source.rows else self._load(spec, source)
        for setting, formats in APPLIES_TO.items():
            if (value := getattr(source, setting)) and sheet.notes["format"] not in formats:
                message = f"The config gives the {setting} {value!r} for {spec.name}, but this has none."
                if setting != "header_row":
                    refuse(sheet.origin, f"{message} Name the workbook in `file`, or remove the setting.")
                sheet.warnings.append(sheet.origin.warning(message))
        return sheet

    def remember(self, name: str, sha256: str, size: int) -> None:
        self._fingerprints[name] = {"path": name, "sha256": sha256, "bytes": size}

    def fingerprints(self, origin: Origin) -> list[dict[str, Any]]:
        """The name, size and hash of each file behind a sheet. A DataFrame has none."""
        files = [part.file for part, _ in origin.parts] or [origin.file]
        return [self._fingerprints[file] for file in files if file in self._fingerprints]

    def unread_sheets(self, read: list[Origin]) -> list[Origin]:
        """Those of the workbooks that were opened for another sheet."""
        return []

    def unique_name(self, name: str) -> str:
        """For the second source of a table that has no name of its own, such as a query."""
        earlier = sum(other.partition(" #")[0] == name for other in self._fingerprints)
        return f"{name} #{earlier + 1}" if earlier else name

    def _written(self, spec: TableSpec, source: Source) -> Sheet:
        origin, text = Origin(self.unique_name(f"input.tables.{spec.name}")), json.dumps(source.rows).encode()
        self.remember(origin.file, hashlib.sha256(text).hexdigest(), len(text))
        return read_frame(pd.DataFrame(list(source.rows), dtype=object), origin, "config")
