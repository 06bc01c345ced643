"""DATA, opened as what it is."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from os import PathLike

import pandas as pd

from ...locations.database import is_database, transaction
from ...locations.paths import AnyPath, Location
from ...schemas.input_settings import Limits
from ...schemas.table import Origin
from ..formats.sheet import refuse
from .data import Data
from .dataframes import DataFrames
from .files import Files


@contextmanager
def open_data(data: Location | Mapping[str, pd.DataFrame], limits: Limits) -> Iterator[Data]:
    if isinstance(data, Mapping):
        yield DataFrames(data, limits)
    elif is_database(data):
        from .database import Database

        with transaction(str(data)) as connection:
            yield Database(connection, limits)
    elif isinstance(data, str | PathLike | AnyPath):
        yield Files(data, limits)
    else:
        expected = "Expected a path, a URL, or table names mapped to DataFrames"
        refuse(Origin("DATA"), f"{expected}, not {type(data).__name__}.")
