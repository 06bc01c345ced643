"""The words and numbers in a period's name, such as "Q3 FY27" or "1. März 2027"."""

import datetime
import re
import unicodedata
from contextlib import suppress
from dataclasses import dataclass, field
from functools import lru_cache

# From the longest to the shortest, each with the words that stand beside its number.
UNITS = {
    "year": "y yr year fy cy jahr gj annee ano anno год \u0433 年",
    "half": "h hy half s sem semester semestre hj halbjahr полугодие",
    "quarter": "q qtr quarter quartal kwartaal trim trimestre кв квартал 季度",
    "month": "m mo mth month monat mois mes месяц p per period periode 月",
    "week": "w wk ww week cw kw woche semaine semana неделя 周",
    "day": "d day tag jour dia день 日",
}
# A month may be cut to any three letters or more that no other month begins with.
MONTHS = (
    "january januar januari janvier enero gennaio janeiro janner styczen январь января",
    "february februar februari fevrier febrero febbraio fevereiro luty февраль февраля",
    "march marz maerz mrz maart mrt mars marts marzo marco marzec март марта",
    "april avril abril aprile kwiecien апрель апреля",
    "may mai mei maj mayo maggio maio маи мая",
    "june juni juin junio giugno junho czerwiec июнь июня",
    "july juli juillet julio luglio julho lipiec июль июля",
    "august augustus augusti aout agosto sierpien август августа",
    "september septembre septiembre settembre setembro wrzesien сентябрь сентября",
    "october oktober octobre octubre ottobre outubro pazdziernik октябрь октября",
    "november novembre noviembre novembro listopad ноябрь ноября",
    "december dezember decembre diciembre dicembre dezembro grudzien декабрь декабря",
)
WEEKDAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
NUMERALS = ("i ii iii iv v vi vii viii ix x xi xii", "first second third fourth fifth sixth")
NUMBER_OF = {word: str(number) for words in NUMERALS for number, word in enumerate(words.split(), 1)}
UNIT_OF = {word: unit for unit, words in UNITS.items() for word in words.split()}
COUNT_ON = {
    "h",
    "s",
    "m",
    "p",
    "per",
    "period",
    "periode",
    "d",
}  # as likely to count steps as parts of a year
FILLERS = {"st", "nd", "rd", "th", "of", "de"}
YEAR = re.compile(r"(19|2[01])\d\d")
TIME = re.compile(r"(?:^|[ t,]+)(\d\d?):(\d\d)(?::(\d\d)(?:\.\d+)?)? ?([ap]m)?$")
YEAR_PAIR = re.compile(r"(?<![\d./-])((?:19|20)?(\d\d)) ?[-/\u2013] ?(?:19|20)?(\d\d)(?![./-]?\d)")


@dataclass
class Wording:
    known: dict[str, int] = field(default_factory=dict)  # the numbers whose unit the name gives
    bare: list[str] = field(default_factory=list)  # the other numbers, as written
    words: list[str] = field(default_factory=list)  # those that say nothing of time
    second: float = 0.0  # of the day
    is_worded: bool = False  # it names a month or a weekday
    is_fiscal: bool = False
    may_count_on: bool = False


def wording(name: str) -> Wording | None:
    """None if the name gives one unit twice, and is no plain range."""
    found = Wording()
    text = _without_time(name, found)
    text = YEAR_PAIR.sub(lambda pair: _first_year(pair, found), text)
    tokens = [NUMBER_OF.get(t, t) for t in re.findall(r"[0-9]+|[^\W\d_第]+", text) if t not in FILLERS]
    if len(tokens) % 2 == 0 and sum(bool(YEAR.fullmatch(token)) for token in tokens) == 2:
        tokens = tokens[: len(tokens) // 2]  # A range stands where it begins.
    free = {at for at, token in enumerate(tokens) if token.isdigit()}
    follows = bool(tokens) and 0 in free and tokens[-1] in UNIT_OF  # as in "2027 1st quarter"
    for at, token in enumerate(tokens):
        beside = [n for n in ((at - 1, at + 1) if follows else (at + 1, at - 1)) if n in free]
        if (unit := UNIT_OF.get(token)) and (beside := _fitting(unit, beside, tokens)):
            if unit in found.known:
                return None
            free.remove(beside[0])
            _note_number(found, token, tokens[beside[0]])
        elif month := _month(token):
            if found.known.setdefault("month", month) > month:  # Of which year is "Nov-Jan 2027"?
                return None
            found.is_worded = True
        elif not token.isdigit():
            found.words.append(token)
    found.bare = [tokens[at] for at in sorted(free)]
    if "year" not in found.known and (year := next(filter(YEAR.fullmatch, found.bare), None)):
        _note_year(found, year)
    if not (found.known or found.bare) and len(tokens) == 1:
        days = [n for n, day in enumerate(WEEKDAYS, 1) if len(tokens[0]) > 1 and day.startswith(tokens[0])]
        found.known, found.is_worded = dict.fromkeys(["weekday"] * len(days), sum(days)), True
    return found


def full_year(digits: str) -> int:
    """Two digits are a year from 1969 to 2068, as they are to strptime."""
    return int(digits) + (0 if len(digits) != 2 else 1900 if int(digits) >= 69 else 2000)


def _without_time(name: str, found: Wording) -> str:
    """In small letters and without accents."""
    with suppress(ValueError, OverflowError):
        if ":" in name:
            moment = datetime.datetime.fromisoformat(name)
            moment -= moment.utcoffset() or datetime.timedelta()
            name = f"{moment:%Y-%m-%d %H:%M:%S}"
    text = "".join(c for c in unicodedata.normalize("NFKD", name.casefold()) if not unicodedata.combining(c))
    if not (time := TIME.search(text)):
        return text
    hour = int(time[1]) % 12 + 12 * (time[4] == "pm") if time[4] else int(time[1])
    found.second = hour * 3600 + int(time[2]) * 60 + int(time[3] or 0)
    return text[: time.start()] or "0"


def _first_year(pair: re.Match[str], found: Wording) -> str:
    """2027/28 is one year. 2011-12 may be a month."""
    if 12 < int(pair[3]) == int(pair[2]) + 1:
        found.is_fiscal = True
        return str(full_year(pair[1]))
    return pair[0]


def _fitting(unit: str, beside: list[int], tokens: list[str]) -> list[int]:
    """The quarter of 1Q27 stands before its letter, and that of 27Q1 after it."""
    if unit == "year":
        return beside
    beside = [at for at in beside if not YEAR.fullmatch(tokens[at])]
    return sorted(beside, key=lambda at: int(tokens[at]) > 4) if unit in ("half", "quarter") else beside


def _note_number(found: Wording, word: str, digits: str) -> None:
    found.known[UNIT_OF[word]] = full_year(digits) if word in ("fy", "cy", "gj") else int(digits)
    found.is_fiscal |= word in ("fy", "gj")
    found.may_count_on |= word in COUNT_ON


def _note_year(found: Wording, year: str) -> None:
    """A year that comes first is followed by its month and day."""
    is_first = found.bare[0] == year
    found.bare.remove(year)
    found.known["year"] = int(year)
    if is_first and len(found.bare) == 2 and "month" not in found.known:
        found.known["month"], found.known["day"] = map(int, found.bare)
        found.bare = []


@lru_cache(maxsize=1024)
def _month(word: str) -> int | None:
    fitting = [n for n, names in enumerate(MONTHS, 1) if any(m.startswith(word) for m in names.split())]
    return fitting[0] if len(word) > 2 and len(fitting) == 1 else None
