"""A recording's rate, unit, date and side, however the lines above a table spell them."""

import re
from collections.abc import Iterable, Sequence
from datetime import datetime, timedelta
from itertools import chain

from myocue.storage.importers.base.columns import named_emg, voltage_unit
from myocue.storage.importers.base.decoding import stated_number
from myocue.storage.importers.base.timing import SECONDS

_NUMBER = r"(?P<number>\d{1,3}(?:[ ']\d{3})+(?!\d)|\d*[.,]?\d+(?:e[+-]?\d+)?)"
_TIME_UNIT = "|".join(sorted(SECONDS, key=len, reverse=True))
_RATE_WORDS = (
    r"sampl\w*[ _.-]{0,2}(?:rate|freq\w*)|(?<![a-z])(?:f_?s|s_?rate|sfreq|fsamp\w*)(?![a-z])"
    r"|(?:measurement|acquisition|analog|data|emg|precise|scan|recording)[ _]?(?:rate|freq\w*)"
    r"|samples[ _](?:per[ _]|/ ?)s(?:ec(?:ond)?)?|abtast(?:rate|frequenz)|mess(?:rate|frequenz)"
    r"|[ée]chantillonnage|muestreo|campionamento|amostragem|pr[óo]bkowania|дискретизации"
    r"|采样频?率|サンプリング(?:周波数|レート)|^\W*(?:rate|sr|fr[eé][qck]u?en\w*)"
)
_INTERVAL_WORDS = (
    r"sampl\w*[ _]?(?:interval|period)|abtast(?:intervall|zeit)|time[ _]?step"
    r"|^\W*(?:intervall?[eo]?|dt|delta[ _]?t)"
)
_RATES = [
    re.compile(
        rf"(?:{_RATE_WORDS})(?:[\W_]*(?:in )?(?P<before>k?hz))?[^\w.-]*{_NUMBER}\s*(?P<unit>khz)?", re.I
    ),
    re.compile(
        rf"(?:^\W*|(?:sampled|recorded) at ){_NUMBER} ?(?P<unit>k?hz\W*$|k?hz(?=[,;])|sps|samples ?(?:/"
        r"|per) ?s)",
        re.I,
    ),
]
_INTERVALS = [
    re.compile(rf"(?:{_INTERVAL_WORDS})[^\w.]*{_NUMBER}\W*(?P<unit>{_TIME_UNIT})\b", re.I),
    re.compile(rf"(?:{_INTERVAL_WORDS})[\W_]*(?P<unit>{_TIME_UNIT})\b[^\w.]*{_NUMBER}", re.I),
    re.compile(rf"{_NUMBER} ?(?P<unit>{_TIME_UNIT}) ?(?:/|per) ?sample", re.I),
]
_UNIT = re.compile(r"\W*(?:\w+ )?(?:units?|einheit|unit[éà]s?|unidad(?:es)?)\W+(\w+)\W*", re.I)
_QUOTED_UNIT = re.compile(r'"units?": ?"(\w+)"', re.I)  # in a line of JSON
_SIDE = re.compile(r"\W*(?:side|arm|limb|seite|c[ôo]t[ée]|lado|lato)\W+(\w+)\W*", re.I)
_SIDES = {
    "left": ("l", "left", "links", "gauche", "izquierdo", "sinistro", "esquerdo"),
    "right": ("r", "right", "rechts", "droit", "derecho", "destro", "direito"),
}
_DATED = re.compile(
    r"\W*(?:(?:start|record\w*|measurement|acquisition|evaluation|test|session|excel)[ _]?)?"
    r"(?:date|datum|fecha|data\b|time[ _]?stamp|time\b|on\b|at\b)(?! of birth| de nac| di nas)",
    re.I,
)
_YEAR_FIRST = re.compile(r"(?<!\d)(\d{4})[-/.](\d\d?)[-/.](\d\d?)(?!\d)")
_YEAR_LAST = re.compile(r"(?<![\d.])(\d\d?)([-/.])(\d\d?)\2(\d{4})(?!\d)")
_TIME_OF_DAY = re.compile(r"\D{1,3}(\d\d?):(\d\d?):(\d\d?)(?:[.,:]\d+)? ?([ap]m)?", re.I)
_EXCEL_DAY = re.compile(r"ExcelDateTime=\W*(\d[.,]\d{9,}e\+?0*4|\d{5}[.,]\d{5,})", re.I)
_MAX_LINES = 500


def stated_rate(lines: Sequence[str]) -> float | None:
    """The rate that lines such as "Sample rate = 250 Hz" or "0.5 ms/sample" agree on, or give for the EMG."""
    for find in (_rates, _rates_of_intervals):
        found = [(line, rate) for line in _keys_first(lines) for rate in find(line)]
        rates = {rate for line, rate in found if named_emg(line)} or {rate for _, rate in found}
        if rates:
            return max(rates) if max(rates) - min(rates) <= 1e-3 * max(rates) else None
    return None


def rate_of_interval(seconds: float) -> float | None:
    """A whole rate, where the interval is that rate's to its last digit."""
    if not 1e-9 < seconds < 1e9:
        return None
    rate = 1 / seconds
    digits = len(f"{seconds:.7e}".partition("e")[0].replace(".", "").rstrip("0"))
    if round(rate) and digits > 2 and f"{1 / round(rate):.{digits - 1}e}" == f"{seconds:.{digits - 1}e}":
        return float(round(rate))
    return round(rate, 4)


def stated_unit(lines: Sequence[str]) -> str:
    """The voltage in a line such as "Units: mV"."""
    found = (match[1] for line in _keys_first(lines) if (match := _UNIT.fullmatch(line)))
    quoted = (match[1] for line in _keys_first(lines) if (match := _QUOTED_UNIT.search(line)))
    return next(filter(voltage_unit, chain(found, quoted)), "")


def stated_side(lines: Sequence[str]) -> str:
    return side_of(match[1] for line in _keys_first(lines) if (match := _SIDE.fullmatch(line)))


def side_of(words: Iterable[str]) -> str:
    """The side that all of `words` name, or ""."""
    said = {word.strip().lower() for word in words}
    return next((side for side, spellings in _SIDES.items() if said and said <= set(spellings)), "")


def stated_date(lines: Sequence[str]) -> str:
    for line in _keys_first(lines):
        if match := _EXCEL_DAY.match(line):
            return iso(datetime(1899, 12, 30) + timedelta(days=float(match[1].replace(",", "."))))
        if _DATED.match(line) and (found := date_in(line)):
            return found
    return ""


def date_in(text: str) -> str:
    """ISO 8601, with the time if there is one. "" for a date such as 1/2/2020, which has two readings."""
    if match := _YEAR_FIRST.search(text):
        year, month, day = map(int, match.groups())
    elif match := _YEAR_LAST.search(text):
        day = int(match[1])
        month = int(match[3])
        year = int(match[4])
        if month > 12:
            day, month = month, day
        elif day <= 12 and day != month and match[2] != ".":
            return ""
    else:
        return ""
    try:
        when = datetime(year, month, day)
        if not (time := _TIME_OF_DAY.match(text, match.end())):
            return iso(when)[:10]
        hour = int(time[1])
        if time[4]:
            hour = hour % 12 + (12 if time[4].lower() == "pm" else 0)
        return iso(when.replace(hour=hour, minute=int(time[2]), second=int(time[3])))
    except ValueError:
        return ""


def iso(when: datetime) -> str:
    """Empty for a date before 1986, which comes from a clock that was never set."""
    return when.isoformat(timespec="seconds") if when.year > 1985 else ""


def _keys_first(lines: Sequence[str]) -> list[str]:
    """Some programs write "1000 // Measurement rate"."""
    parts = (line[:500].partition("//") for line in lines[:_MAX_LINES])
    return [
        f"{key.strip()}: {value.strip()}" if key and value.strip() else value or key
        for value, _, key in parts
    ]


def _rates(line: str) -> list[float]:
    rates = []
    for match in (match for pattern in _RATES for match in pattern.finditer(line)):
        digits = match["number"]
        kilo = (match["unit"] or match.groupdict().get("before") or "").lower().startswith("khz")
        if not kilo and re.fullmatch(r"\d\d[.,]\d{3}", digits):
            continue  # 10.000 is ten or ten thousand
        if not kilo and re.fullmatch(r"[1-9][.,]\d{3}", digits):
            digits = re.sub(r"\D", "", digits)  # no EMG is sampled at 2.000 Hz
        if rate := stated_number(digits):
            rates.append(rate * 1000 if kilo else rate)
    return rates


def _rates_of_intervals(line: str) -> list[float]:
    matches = (match for pattern in _INTERVALS for match in pattern.finditer(line))
    steps = ((stated_number(m["number"]) or 0) * SECONDS.get(m["unit"].lower(), 0) for m in matches)
    return [rate for rate in map(rate_of_interval, steps) if rate]
