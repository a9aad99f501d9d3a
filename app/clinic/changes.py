"""The measures of progress, and what changed in each since the first visit and since the one before."""

from collections.abc import Callable, Hashable, Iterable
from dataclasses import asdict, dataclass
from functools import partial
from typing import Any

from myocue.app.clinic.exercises.difficulty import level_number
from myocue.app.clinic.exercises.exercise import Exercise
from myocue.app.clinic.exercises.outcome import Attempt, cocontraction, release_time
from myocue.app.clinic.rows import OTHER_SCALE, VisitRow, rounded

COLUMNS = ("Measure", "Latest", "Since the last visit", "Since the first visit")
EFFORT, REST, SYMMETRY = "Strongest effort", "At rest", "Symmetry"
HELD, HARDEST, RELEASE, TOGETHER = "Tries held", "Hardest level", "Time to let go", "Co-contraction"
_THRESHOLD = "Threshold set by hand"


@dataclass(frozen=True)
class Reading:
    """`words` are the value as it is shown. One that is not `complete` is of an exercise stopped early."""

    date: str
    value: float
    words: str
    complete: bool = True


@dataclass(frozen=True)
class Measure:
    """One `kind` of figure, `of` one muscle or exercise."""

    kind: str
    of: str
    unit: str
    read: Callable[[VisitRow], Reading | None]

    @property
    def name(self) -> str:
        return f"{self.of}: {self.kind.lower()}" if self.of else self.kind


@dataclass(frozen=True)
class Change:
    """Of the visits that have the measure: the `latest`, the one before it, and the first."""

    measure: str
    unit: str
    latest: Reading
    previous: Reading | None
    first: Reading | None
    current: bool = True  # whether the latest visit has it

    @property
    def dates(self) -> str:
        readings = {"Latest": self.latest, "Last": self.previous, "First": self.first}
        return "\n".join(f"{name}: {reading.date}" for name, reading in readings.items() if reading)

    def cells(self) -> list[str]:
        latest = self.latest.words if self.current else f"{self.latest.words} ({self.latest.date[:10]})"
        return [self.measure, latest, self._since(self.previous), self._since(self.first)]

    def to_json(self) -> dict[str, Any]:
        return asdict(self)

    def _since(self, earlier: Reading | None) -> str:
        if earlier is None:
            return "–"
        if earlier.words == self.latest.words:
            return "the same"
        if not (earlier.complete and self.latest.complete) or earlier.value == self.latest.value:
            return f"was {earlier.words}"
        return f"{'up' if self.latest.value > earlier.value else 'down'} from {earlier.words}"


def changes(rows: list[VisitRow]) -> list[Change]:
    """One for each measure that a comparable visit has, or else a visit that differs only in its scale."""
    alike = [row for row in rows if not row.unlike]
    rescaled = [row for row in rows if row.unlike and OTHER_SCALE.issuperset(row.unlike)]
    found = []
    for measure in measures(rows):
        readings = _readings(measure, alike) or _readings(measure, rescaled)
        if readings:
            *earlier, now = readings
            previous, first = (earlier[-1], earlier[0]) if earlier else (None, None)
            found.append(
                Change(measure.name, measure.unit, now, previous, first, now.date == rows[-1].visit.date)
            )
    return found


def measures(rows: list[VisitRow]) -> list[Measure]:
    """Muscles, then exercises; those of the latest visit first."""
    known = [row for row in reversed(rows) if OTHER_SCALE.issuperset(row.unlike)]
    if not known:
        return []
    unit = known[0].unit
    muscles = _distinct(muscle.label for row in known for muscle in row.shown_muscles)
    found = [Measure(EFFORT, label, unit, partial(_level, label, "effort")) for label in muscles]
    found.append(Measure(_THRESHOLD, "", unit, _threshold))
    found += [Measure(REST, label, unit, partial(_level, label, "rest")) for label in muscles]
    for name in _distinct(name for row in known for name in row.symmetries):
        found.append(Measure(SYMMETRY, name, "%", partial(_symmetry, name)))
    titles: dict[Hashable, str] = {}
    for row in known:
        for key, outcomes in row.exercises.items():
            if key in titles:
                continue
            exercise = outcomes[-1].exercise
            title = row.visit.title_of(exercise)
            titles[key] = title = f"{title}, no. {len(titles) + 1}" if title in titles.values() else title
            done = [o for earlier in known for o in earlier.exercises.get(key, [])[::-1]]
            levelled = next((o.exercise for o in done if o.hardest_held is not None), exercise)
            found += [
                Measure(HELD, title, "%", partial(_held, key)),
                Measure(HARDEST, title, "level", partial(_hardest, levelled)),
                Measure(RELEASE, title, "s", partial(_release, key)),
            ]
            watched = {
                o.exercise.channels: o.exercise.other for o in done if cocontraction(o.attempts) is not None
            }
            for channels, other in watched.items():
                of = f"{title}, with {other.name}" if other and len(watched) > 1 else title
                found.append(Measure(TOGETHER, of, "%", partial(_cocontraction, key, channels)))
    return found


def _distinct(names: Iterable[str]) -> list[str]:
    first: dict[str, str] = {}
    for name in names:
        first.setdefault(name.casefold(), name)
    return list(first.values())


def _readings(measure: Measure, rows: list[VisitRow]) -> list[Reading]:
    return list(filter(None, map(measure.read, rows)))


def _reading(row: VisitRow, value: float | None, form: str = "") -> Reading | None:
    """With no `form`, it is in the signal's unit."""
    if value is None:
        return None
    return Reading(row.visit.date, value, form.format(value) if form else rounded(value, row.unit))


def _level(label: str, figure: str, row: VisitRow) -> Reading | None:
    own = [muscle for muscle in row.shown_muscles if muscle.label.casefold() == label.casefold()]
    return _reading(row, getattr(own[0], figure)) if own else None


def _threshold(row: VisitRow) -> Reading | None:
    return _reading(row, row.visit.threshold or None)


def _symmetry(name: str, row: VisitRow) -> Reading | None:
    own = [sides for other, sides in row.symmetries.items() if other.casefold() == name.casefold()]
    if not own:
        return None
    even = round(own[0].symmetry or 0) == 100
    return _reading(row, own[0].symmetry, "{:.0f}%" if even else f"{{:.0f}}%, less on {own[0].weaker}")


def _attempts(key: Hashable, row: VisitRow) -> list[Attempt]:
    return [attempt for outcome in row.exercises.get(key, []) for attempt in outcome.attempts]


def _held(key: Hashable, row: VisitRow) -> Reading | None:
    if not (attempts := _attempts(key, row)):
        return None
    held = sum(attempt.held for attempt in attempts)
    share = 100 * held / len(attempts)
    if all(outcome.stopped for outcome in row.exercises[key]):
        return Reading(row.visit.date, share, f"{held} of {len(attempts)}, stopped early", complete=False)
    return _reading(row, share, "{:.0f}%")


def _hardest(exercise: Exercise, row: VisitRow) -> Reading | None:
    """A level means the same only under the same settings and limits."""
    levels = [o.hardest_held for o in row.visit.outcomes if o.exercise.settings == exercise.settings]
    hardest = max((level_number(level) for level in levels if level is not None), default=None)
    return _reading(row, hardest, "level {:g}")


def _release(key: Hashable, row: VisitRow) -> Reading | None:
    return _reading(row, release_time(_attempts(key, row)), "{:.1f} s")


def _cocontraction(key: Hashable, channels: tuple[int, ...], row: VisitRow) -> Reading | None:
    """Co-contraction with one second muscle says nothing of another."""
    outcomes = [outcome for outcome in row.exercises.get(key, []) if outcome.exercise.channels == channels]
    return _reading(row, cocontraction([attempt for o in outcomes for attempt in o.attempts]), "{:.0f}%")
