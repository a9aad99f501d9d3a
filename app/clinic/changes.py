"""What changed since the first visit and since the one before, among visits that can be compared."""

from collections.abc import Callable, Hashable
from dataclasses import asdict, dataclass
from functools import partial
from typing import Any

from myocue.app.clinic.difficulty import level_number
from myocue.app.clinic.exercise import Exercise, Outcome, cocontraction
from myocue.app.clinic.rows import VisitRow, exercise_key, rounded

COLUMNS = ("Measure", "Latest", "Since the last visit", "Since the first visit")
Reader = Callable[[VisitRow], float | None]


@dataclass(frozen=True)
class Reading:
    date: str
    value: float


@dataclass(frozen=True)
class Change:
    """`previous` and `first` are the last and the first earlier visit that has the measure."""

    measure: str
    unit: str
    latest: Reading
    previous: Reading | None
    first: Reading | None

    @property
    def dates(self) -> str:
        readings = {"Latest": self.latest, "Last": self.previous, "First": self.first}
        return "\n".join(f"{name}: {reading.date}" for name, reading in readings.items() if reading)

    def cells(self) -> list[str]:
        since = [self._since(self.previous), self._since(self.first)]
        return [self.measure, self._amount(self.latest.value), *since]

    def to_json(self) -> dict[str, Any]:
        return asdict(self)

    def _amount(self, value: float) -> str:
        if self.unit == "%":
            return f"{value:.0f}%"
        return f"level {value:g}" if self.unit == "level" else rounded(value, self.unit)

    def _since(self, earlier: Reading | None) -> str:
        if earlier is None:
            return "–"
        before = self._amount(earlier.value)
        if before == self._amount(self.latest.value):
            return "the same"
        return f"{'up' if self.latest.value > earlier.value else 'down'} from {before}"


def changes(rows: list[VisitRow]) -> list[Change]:
    """One for each measure of the latest comparable visit."""
    alike = [row for row in rows if not row.unlike]
    if not alike:
        return []
    latest = alike[-1]
    readers: list[tuple[str, str, Reader]] = [
        ("Strongest effort", latest.unit, lambda row: row.effort),
        ("Threshold set by hand", latest.unit, lambda row: row.visit.threshold or None),
        ("At rest", latest.unit, lambda row: row.rest),
    ]
    for key, outcomes in latest.exercises.items():
        exercise = outcomes[-1].exercise
        readers.append((f"{exercise.title}: tries held", "%", partial(_held, key)))
        readers.append((f"{exercise.title}: hardest held", "level", partial(_hardest, exercise)))
        readers.append((f"{exercise.title}: co-contraction", "%", partial(cocontraction_in, key)))
    for names in dict.fromkeys((sides.left_name, sides.right_name) for sides in latest.visit.sides):
        readers.append((f"{' against '.join(names)}: symmetry", "%", partial(_symmetry, names)))
    found = []
    for measure, unit, read in readers:
        if read(latest) is not None:
            *earlier, now = [Reading(row.visit.date, v) for row in alike if (v := read(row)) is not None]
            previous, first = (earlier[-1], earlier[0]) if earlier else (None, None)
            found.append(Change(measure, unit, now, previous, first))
    return found


def cocontraction_in(key: Hashable, row: VisitRow) -> float | None:
    return cocontraction([attempt for outcome in _outcomes(key, row) for attempt in outcome.attempts])


def _outcomes(key: Hashable, row: VisitRow) -> list[Outcome]:
    return row.exercises.get(key, [])


def _held(key: Hashable, row: VisitRow) -> float | None:
    held = [attempt.held for outcome in _outcomes(key, row) for attempt in outcome.attempts]
    return 100 * sum(held) / len(held) if held else None


def _hardest(exercise: Exercise, row: VisitRow) -> float | None:
    """A level means the same only under the same settings and limits."""

    def settings(one: Exercise) -> Hashable:
        return one.low, one.high, one.line, one.hold_s, one.limits, one.threshold

    same = [o for o in _outcomes(exercise_key(exercise), row) if settings(o.exercise) == settings(exercise)]
    return max((level_number(o.hardest_held) for o in same if o.hardest_held is not None), default=None)


def _symmetry(names: tuple[str, str], row: VisitRow) -> float | None:
    measured = [sides for sides in row.visit.sides if (sides.left_name, sides.right_name) == names]
    return measured[-1].symmetry if measured else None
