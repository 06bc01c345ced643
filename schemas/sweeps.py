"""A number in a scenario, or several to try in turn: a list, or a range."""

from decimal import Decimal
from typing import Annotated, Any

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, TypeAdapter

MOST_VALUES = 100  # Each is a whole run, so more is more likely a slip in `step` than a wish.


def not_yes_or_no(value: Any) -> Any:
    if isinstance(value, bool):
        raise ValueError("YAML reads this as yes or no. If it is a name, put it in quotes.")
    return value


Amount = Annotated[float, BeforeValidator(not_yes_or_no), Field(ge=0, allow_inf_nan=False)]
_AMOUNT, _AMOUNTS = TypeAdapter[float](Amount), TypeAdapter[tuple[float, ...]](tuple[Amount, ...])


class Range(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid")

    start: Amount = Field(alias="from")
    to: Amount
    step: Annotated[Amount, Field(gt=0)] = 1

    def values(self) -> list[float]:
        """Up or down, as far as `to`. Decimals, so that steps of 0.1 reach 0.3 exactly."""
        start, to, step = (Decimal(repr(number)) for number in (self.start, self.to, self.step))
        count = int(abs(to - start) / step) + 1
        _refuse_too_many(count)
        return [float(start + number * step.copy_sign(to - start)) for number in range(count)]


def is_range(value: Any) -> bool:
    return isinstance(value, dict) and not {"from", "to", "step"}.isdisjoint(value)


def amount_or_sweep(value: Any) -> float | tuple[float, ...]:
    if isinstance(value, dict):
        value = Range.model_validate(value).values()
    if not isinstance(value, list | tuple):
        return _AMOUNT.validate_python(value)
    values = _AMOUNTS.validate_python(value)
    _refuse_too_many(len(values))
    if not values or len(set(values)) < len(values):
        raise ValueError("a sweep needs one value or more, and each only once.")
    return values


def _refuse_too_many(count: int) -> None:
    if count > MOST_VALUES:
        raise ValueError(f"that is {count:,} values, and a sweep may have {MOST_VALUES}.")


Swept = Annotated[float | tuple[float, ...], BeforeValidator(amount_or_sweep)]
