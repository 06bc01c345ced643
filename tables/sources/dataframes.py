"""DATA as DataFrames by name."""

from collections.abc import Mapping

import pandas as pd

from ...schemas.catalog import TableSpec
from ...schemas.input_settings import Limits, Source
from ...schemas.problems import did_you_mean
from ...schemas.table import Origin
from ..formats.frames import read_frame
from ..formats.sheet import Sheet, refuse
from .data import Data


class DataFrames(Data):
    def __init__(self, frames: Mapping[str, pd.DataFrame], limits: Limits) -> None:
        self._frames = {str(name): frame for name, frame in frames.items() if frame is not None}
        super().__init__("DataFrame", list(self._frames), limits)

    def place(self, source: Source, entry: str) -> Source:
        return source.model_copy(update={"sheet": entry})

    def entry_of(self, source: Source) -> str | None:
        return source.sheet or source.file

    def _load(self, spec: TableSpec, source: Source) -> Sheet:
        name = self.entry_of(source) or ""
        if name not in self._frames:
            refuse(Origin(name), f"There is no such DataFrame.{did_you_mean(name, self._frames)}")
        return read_frame(self._frames[name], Origin(name))
