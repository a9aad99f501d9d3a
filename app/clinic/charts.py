"""The four progress charts as plain numbers, for the screen and the printed page alike."""

import math
from collections.abc import Callable, Hashable
from dataclasses import dataclass
from functools import partial

from myocue.app.clinic.changes import cocontraction_in
from myocue.app.clinic.exercise import TITLES
from myocue.app.clinic.progress import PatientProgress
from myocue.app.clinic.rows import VisitRow

MOST_SERIES = 3
_TICK_GAP = 0.22  # of the axis


@dataclass(frozen=True)
class Series:
    """Points are (place on the time axis from 0 to 1, value). Those `apart` are not comparable."""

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
    empty: str  # what to say if there is no point, or else nothing


def charts(progress: PatientProgress) -> list[Chart]:
    rows = progress.rows
    first = rows[0].visit.when
    span = rows[-1].visit.when - rows[0].visit.when
    places = [(row.visit.when - first) / span if span else 0.5 for row in rows]
    style = "%b %Y" if span.days > 300 else "%d %b" if span.days else "%H:%M"
    ticks: list[tuple[float, str]] = []
    for place, row in zip(places[::-1], rows[::-1], strict=True):
        if not ticks or ticks[-1][0] - place >= _TICK_GAP:
            ticks.append((place, f"{row.visit.when:{style}}"))
    unit = next(row.unit for row in rows if row.visit is progress.reference)

    def chart(
        title: str, unit: str, empty: str, lines: dict[str, Callable[[VisitRow], float | None]]
    ) -> Chart:
        series = []
        for name, read in lines.items():
            series.append(Series(name, [], []))
            for place, row in zip(places, rows, strict=True):
                if (value := read(row)) is not None and unit in ("%", row.unit):
                    (series[-1].apart if row.unlike else series[-1].joined).append((place, value))
        values = [value for line in series for _, value in line.joined + line.apart]
        top = 100 if unit == "%" else _round_up(max(values, default=0))
        return Chart(title, unit, series, top, ticks, "" if values else empty)

    return [
        chart("Strongest effort", unit, "Calibrate during a visit", {"": lambda row: row.effort}),
        chart("At rest", unit, "Calibrate during a visit", {"": lambda row: row.rest}),
        chart("Tries held", "%", "No exercise yet", {t: partial(_held, k) for k, t in TITLES.items()}),
        chart("Co-contraction", "%", "No exercise with two muscles yet", _with_two_muscles(rows)),
    ]


def _with_two_muscles(rows: list[VisitRow]) -> dict[str, Callable[[VisitRow], float | None]]:
    """A line for each of the latest exercises. Co-contraction in one says nothing of another."""
    titles: dict[Hashable, str] = {}
    for row in reversed(rows):
        for key, outcomes in row.exercises.items():
            if key not in titles and cocontraction_in(key, row) is not None:
                title = outcomes[-1].exercise.title
                titles[key] = f"{title}, no. {len(titles) + 1}" if title in titles.values() else title
    return {title: partial(cocontraction_in, key) for key, title in list(titles.items())[:MOST_SERIES]}


def _held(kind: str, row: VisitRow) -> float | None:
    held, tries = row.tries(kind)
    return 100 * held / tries if tries else None


def _round_up(value: float) -> float:
    """A round number above `value` whose half is round too."""
    if value <= 0:
        return 1.0
    power = 10.0 ** math.floor(math.log10(value))
    return next(step * power for step in (2, 3, 4, 6, 8, 10, 20) if step * power > value)
