"""The progress charts as plain numbers, for the screen and the printed page alike."""

import math
from dataclasses import dataclass

from myocue.app.clinic import changes
from myocue.app.clinic.progress import PatientProgress

_KINDS = (
    changes.EFFORT,
    changes.REST,
    changes.SYMMETRY,
    changes.HELD,
    changes.HARDEST,
    changes.RELEASE,
    changes.TOGETHER,
)
MOST_SERIES = 3
_TICK_GAP = 0.22  # the least gap between two dates, as a share of the axis


@dataclass(frozen=True)
class Series:
    """Points are (place on the time axis from 0 to 1, value). Those `apart` are drawn hollow."""

    name: str
    joined: list[tuple[float, float]]
    apart: list[tuple[float, float]]


@dataclass(frozen=True)
class Chart:
    title: str
    unit: str
    series: list[Series]
    top: float
    ticks: list[tuple[float, str]]


def charts(progress: PatientProgress) -> list[Chart]:
    """One for each kind of measure that has a value, or several if it has many lines."""
    rows = progress.rows
    first = rows[0].visit.when
    span = rows[-1].visit.when - rows[0].visit.when
    places = [(row.visit.when - first) / span if span else 0.5 for row in rows]
    style = "%b %Y" if span.days > 300 else "%d %b" if span.days else "%H:%M"
    ticks: list[tuple[float, str]] = []
    for place, row in zip(places[::-1], rows[::-1], strict=True):
        if not ticks or ticks[-1][0] - place >= _TICK_GAP:
            ticks.append((place, f"{row.visit.when:{style}}"))
    lines: dict[str, list[Series]] = {kind: [] for kind in _KINDS}
    units = {}
    for measure in changes.measures(rows):
        series = Series(measure.of, [], [])
        for place, row in zip(places, rows, strict=True):
            other_unit = measure.kind in (changes.EFFORT, changes.REST) and row.unit != measure.unit
            if (reading := measure.read(row)) and not other_unit:
                points = series.joined if reading.complete and not row.unlike else series.apart
                points.append((place, reading.value))
        if measure.kind in lines and (series.joined or series.apart):
            lines[measure.kind].append(series)
            units[measure.kind] = measure.unit
    found = []
    for kind, every in lines.items():
        size = MOST_SERIES
        if len(every) > MOST_SERIES and kind in (changes.EFFORT, changes.REST):
            every.sort(key=lambda series: series.name)
            size = 2  # so that a muscle's two sides stay together
        for start in range(0, len(every), size):
            own = every[start : start + size]
            highest = max(value for series in own for _, value in series.joined + series.apart)
            top = {"%": 100.0, "level": 8.0}.get(units[kind]) or _round_up(highest)
            found.append(Chart(kind, units[kind], own, top, ticks))
    return found


def _round_up(value: float) -> float:
    """A round number above `value` whose half is round too."""
    if value <= 0:
        return 1.0
    power = 10.0 ** math.floor(math.log10(value))
    return next(step * power for step in (2, 3, 4, 6, 8, 10, 20) if step * power > value)
