"""How to read the user's files: the `input:` section of the config."""

from typing import Annotated, Literal, Self

from pydantic import BaseModel, ConfigDict, Field, field_validator, model_validator

from .catalog import TABLES, TableSpec
from .problems import did_you_mean

Factor = Annotated[float, Field(gt=0, allow_inf_nan=False)]


class _Section(BaseModel):
    # YAML reads a sheet or a column called 2027 as a number.
    model_config = ConfigDict(frozen=True, extra="forbid", coerce_numbers_to_str=True)


class Dialect(_Section):
    """How files are written. Whatever is left unset is found from the file."""

    encoding: str | None = Field(None, description="Encoding of text with no byte-order mark, as cp1251.")
    delimiter: str | None = Field(None, min_length=1, max_length=1, description="What parts the cells.")
    decimal: Literal[".", ","] | None = Field(None, description="The decimal mark of numbers saved as text.")
    date_order: Literal["day_first", "month_first"] | None = Field(None, description="How 01/02/2027 reads.")
    blanks: tuple[str, ...] = Field((), description="Texts that stand for a blank number, such as n/a.")
    totals: Literal["drop", "keep"] | None = Field(None, description="What to do with rows named Total.")

    @field_validator("encoding")
    @classmethod
    def _known_encoding(cls, encoding: str | None) -> str | None:
        try:
            "a".encode(encoding or "utf-8")
        except LookupError:
            raise ValueError(f"{encoding!r} is not a text encoding. Try utf-8, cp1251 or cp1252.") from None
        return encoding

    @field_validator("delimiter")
    @classmethod
    def _usable_delimiter(cls, delimiter: str | None) -> str | None:
        if delimiter and (delimiter in '"\r\n\0' or not delimiter.isascii()):
            raise ValueError(f"{delimiter!r} cannot part the cells of a row.")
        return delimiter


class Source(Dialect):
    """One file or sheet, and how its names map onto ours."""

    file: str | None = Field(None, description="The file, relative to the data folder.")
    sheet: str | None = Field(None, description="The sheet, in a workbook.")
    header_row: int | None = Field(None, ge=1, description="The row that holds the column names.")
    across: str | None = Field(None, description="For a matrix: the key that runs across the top.")
    columns: dict[str, str | Annotated[tuple[str, ...], Field(min_length=1)]] = Field(
        {}, description="Our column name to yours. A list of yours is added up."
    )
    ignore_columns: tuple[str, ...] = Field((), description="Your columns that are not to be read.")
    scale: dict[str, Factor] = Field({}, description="Our column name to a factor to multiply it by.")


class CostPart(Source):
    """A further file or sheet whose cost is added to a table's."""

    missing: Literal["error", "zero"] = Field("error", description="For a row that this part leaves out.")


class TableSource(Source):
    add: tuple[CostPart, ...] = Field((), description="Further parts of this table's cost.")


class Limits(_Section):
    """Sizes past which input is refused before it is loaded."""

    max_file_mb: Factor = Field(1024, description="Size of one file, in MiB.")
    max_unpacked_mb: Factor = Field(1024, description="Size of a workbook or Parquet table unpacked, in MiB.")
    max_lanes: int = Field(100_000_000, gt=0, description="Lanes, counted in every product and period.")


class InputSettings(Dialect):
    """A dialect set here holds for every table that does not set its own."""

    tables: dict[str, TableSource] = Field({}, description="Where each table is, and in what form.")
    ignore: tuple[str, ...] = Field((), description="Files and sheets that are not tables of the case.")
    limits: Limits = Limits()

    @model_validator(mode="after")
    def _known_names(self) -> Self:
        faults = []
        for name, source in self.tables.items():
            if name not in TABLES:
                faults.append(f"tables.{name} is not a table.{did_you_mean(name, TABLES)}")
                continue
            spec = TABLES[name]
            faults += [fault for part in (source, *source.add) for fault in _source_faults(spec, part)]
            if source.add and spec.cost is None:
                faults.append(f"tables.{name}.add: {name} has no cost to add to.")
            if not all(part.file or part.sheet or part.columns for part in source.add):
                faults.append(f"tables.{name}.add: each part must name a file, a sheet or columns.")
        if faults:
            raise ValueError(" ".join(faults))
        return self

    def inherit(self, source: Source) -> Source:
        """The source, with the common dialect wherever it has none of its own."""
        common = {name: getattr(self, name) for name in Dialect.model_fields if not getattr(source, name)}
        return source.model_copy(update=common)


def _source_faults(spec: TableSpec, source: Source) -> list[str]:
    sums = [name for name, theirs in source.columns.items() if not isinstance(theirs, str)]
    rules = [
        ("columns", list(source.columns), spec.names),
        ("columns (as a sum)", sums, spec.numbers),
        ("scale", list(source.scale), spec.numbers),
        ("across", [source.across] if source.across else [], spec.keys if spec.measure else []),
    ]
    return [
        f"tables.{spec.name}.{setting} takes {', '.join(allowed) or 'nothing'}, not {name!r}."
        + did_you_mean(name, allowed)
        for setting, given, allowed in rules
        for name in given
        if name not in allowed
    ]
