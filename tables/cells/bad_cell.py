"""What stands for an error value, or a formula that was never worked out."""

from dataclasses import dataclass


@dataclass(frozen=True)
class BadCell:
    """A workbook cell with no usable value. It is a fault only if its column is read."""

    text: str
    complaint: str

    def __str__(self) -> str:
        return self.text
