"""One number as people write it: 1 234,50 €, ($1,200), 92%."""

import math
import re
import unicodedata
from typing import NamedTuple

NUMBER = re.compile(
    r"(?P<before>\D*?)(?P<digits>[.,]?\d(?:[\d.,' ]*\d)?\.?)(?P<power>[eE][+-]?\d+)?(?P<after>\D*)", re.ASCII
)
LOOKALIKES = dict(zip(map(ord, "\u2212\u2013\u2019\u00a0\u2007\u2009\u202f"), "--'    ", strict=True))
LOOKALIKES |= {wide: chr(wide - 0xFEE0) for wide in range(0xFF01, 0xFF5F)}  # full-width digits and signs
CURRENCY_WORDS = re.compile(
    r"USD|EUR|GBP|CHF|JPY|CNY|INR|RUB|BRL|CAD|AUD|SEK|NOK|DKK|PLN|CZK|HUF|UAH|KZT|TRY|MXN|ZAR|KRW"
    r"|(?:US|R|C|CA|A|AU|NZ|HK)\$|(?:kr|zł|Kč|Ft|Rs|\u0440|\u0440\u0443\u0431|грн)\.?"
)


def _grouped(separator: str) -> str:
    """Digits in threes, parted throughout by the separator, a space or an apostrophe."""
    return rf"[1-9]\d{{0,2}}(?P<gap>[{separator} '])\d{{3}}(?:(?P=gap)\d{{3}})*"


LAKHS = r"[1-9]\d?(?:,\d\d)+,\d{3}"  # India's 12,34,567
GRAMMARS = {
    ".": re.compile(rf"(?:\d*|{_grouped(',')}|{LAKHS})(?:\.\d*)?"),
    ",": re.compile(rf"(?:\d*|{_grouped('.')})(?:,\d*)?"),
}


class Reading(NamedTuple):
    """The value under each decimal mark, or NaN where the text is no number under that mark."""

    point: float = math.nan
    comma: float = math.nan
    currency: str = ""


def read_number(text: str) -> Reading:
    text = text.translate(LOOKALIKES).strip()
    if re.fullmatch(r"[+-]?(inf|infinity|∞)", text, re.IGNORECASE):
        return Reading(math.inf, math.inf)
    match = NUMBER.fullmatch(text)
    # In "kr.100" the point belongs to the currency.
    if not match or (match["before"][-1:].isalpha() and not match["digits"][0].isdigit()):
        return Reading()
    around = f"{match['before']}#{match['after']}".replace(" ", "")
    signs = re.sub(r"[^#()+%-]", "", around)
    currency = re.sub(r"[#()+%-]", "", around)
    if signs not in ("#", "+#", "-#", "#-", "(#)", "#%", "-#%") or not _is_currency(currency):
        return Reading()
    if signs == "#-" and match["digits"].endswith("."):  # 100.- is a round price, not a debt
        signs = "#"
    divisor = (-1 if "-" in signs or "(" in signs else 1) * (100 if "%" in signs else 1)
    point, comma = (_value(match["digits"], match["power"] or "", mark) / divisor for mark in GRAMMARS)
    return Reading(point, comma, currency)


def _is_currency(text: str) -> bool:
    is_sign = len(text) == 1 and unicodedata.category(text) == "Sc"
    return not text or is_sign or bool(CURRENCY_WORDS.fullmatch(text))


def _value(digits: str, power: str, mark: str) -> float:
    if not GRAMMARS[mark].fullmatch(digits) or (power and not re.fullmatch(rf"[\d{mark}]+", digits)):
        return math.nan
    return float(re.sub(rf"[^\d{mark}]", "", digits).replace(mark, ".") + power)
