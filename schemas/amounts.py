"""Amounts in messages, without the noise of floating point."""

import math

import numpy as np

DIGITS = 12  # more than the 1e-9 to which limits hold, and fewer than a sum's rounding spoils
PLAIN_FROM = 1e-12  # Smaller amounts are easier to read with an exponent.


def amount(value: float, beside: float = 0.0) -> str:
    """A difference is known only to the digits of the amounts that it lies `beside`."""
    if value and math.isfinite(value) and math.isfinite(beside) and abs(beside) > abs(value):
        value = round(value, DIGITS - 1 - math.floor(math.log10(abs(beside)))) or value
    if PLAIN_FROM <= abs(value) < 1:
        return np.format_float_positional(value, DIGITS, fractional=False, trim="-")
    return f"{value:,.{DIGITS}g}"
