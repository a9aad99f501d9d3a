"""What each column of a table holds, judged by its name and by how its values move."""

import re

import numpy as np
from numpy.typing import NDArray

from myocue.storage.errors import MyocueError
from myocue.storage.importers.assemble import voltage_unit
from myocue.storage.importers.table import Table
from myocue.storage.importers.timing import SECONDS

_TIME = re.compile(r"(time|timestamp|stamp|elapsed|zeit|temps|tiempo|tempo|tijd|czas|время|時間|时间)s?")
_OTHER = re.compile(
    r"index|idx|id|n|no|nr|row|samples?|count(er)?|n?seq(uence)?|frame|packet|unnamed|subject|session|trial"
    r"|rep|(re)?repetition|block|trig(ger)?|marker|event|sync|digital|battery|date|fs|rate|force|torque|angle"
    r"|acc(el\w*)?[xyz]?|gyro?(scope)?[xyz]?|mag[xyz]?|imu|quat\w*|glove|temp(erature)?"
)
_COUNT_UNITS = {"", "count", "counts", "au", "a.u.", "adc", "raw", "bits"}
_OTHER_UNITS = {"n", "nm", "kg", "g", "deg", "°", "°/s", "deg/s", "rad", "m/s2", "m/s²", "mm", "hz"}


def name_and_unit(heading: str) -> tuple[str, str]:
    """Splits headings such as Biceps (mV), Biceps [mV] and Biceps_mV."""
    match = re.fullmatch(r"(.*?)\s*[\[(]([^\[(]*)[\])]", heading) or re.fullmatch(r"(.*)[_/ ](\S+)", heading)
    if match:
        unit = match[2].strip()
        bracketed = heading[-1] in ")]" and unit.lower() in _OTHER_UNITS | _COUNT_UNITS
        if voltage_unit(unit) or unit.lower() in SECONDS or bracketed:
            return match[1].strip(), unit
    return heading, ""


def _words(heading: str) -> list[str]:
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name_and_unit(heading)[0])
    return re.findall(r"[^\W\d_]+", spaced.lower())


def time_unit(heading: str) -> str | None:
    """The unit of a time column, "" if it names none, or None if the column is not time."""
    name, unit = name_and_unit(heading)
    words = _words(heading)
    if unit.lower() in SECONDS and (heading[-1] in ")]" or name.lower() == "t"):
        return unit.lower()
    if name.lower() in SECONDS:
        return name.lower()
    if name.lower() == "t" or any(map(_TIME.fullmatch, words)):
        return next((word for word in [unit.lower(), *words] if word in SECONDS), "")
    return None


def named_emg(heading: str) -> bool:
    return bool(re.search(r"e[mx]g", heading, re.IGNORECASE))


def named_channel(heading: str) -> bool:
    return named_emg(heading) or any(word in ("ch", "chan", "channel") for word in _words(heading))


def named_other(heading: str) -> bool:
    unit = name_and_unit(heading)[1].lower()
    digital = re.fullmatch(r"D[IO]\d?|[IO]\d", heading) is not None
    return digital or unit in _OTHER_UNITS or any(map(_OTHER.fullmatch, _words(heading)))


def counts_up(values: NDArray[np.float64]) -> bool:
    """A clock or a counter, which may wrap round. EMG falls about as often as it rises."""
    steps = np.diff(values[np.isfinite(values)])
    rises, falls = (steps > 0).sum(), (steps < 0).sum()
    return bool(rises >= max(5, len(steps) / 50) and falls <= rises / 14)


def stays_in_runs(values: NDArray[np.generic]) -> bool:
    """Labels change now and then, and stay for several samples."""
    changes = np.flatnonzero(values[1:] != values[:-1])
    return 0 < len(changes) <= len(values) / 10 and bool((np.diff(changes) >= 5).all())


def find_columns(table: Table, wanted: str, option: str) -> list[int]:
    """The columns that `wanted` means: a name, a number from 1, or a range such as 2-9."""
    for k, heading in enumerate(table.names):
        if wanted.casefold() in (heading.casefold(), name_and_unit(heading)[0].casefold()):
            return [k]
    if match := re.fullmatch(r"(\d{1,5})(?:-(\d{1,5}))?", wanted):
        first, last = int(match[1]), int(match[2] or match[1])
        if 1 <= first <= last <= len(table.names):
            return list(range(first - 1, last))
    known = ", ".join(name for name in table.names[:30] if name)
    raise MyocueError(
        f"{table.path} has no column {wanted!r}. Give {option} a number from 1 to {len(table.names)}"
        + (f", or one of: {known}." if known else ".")
    )
