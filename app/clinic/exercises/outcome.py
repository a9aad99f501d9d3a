"""What came of an exercise, try by try."""

from dataclasses import asdict, dataclass, field
from enum import StrEnum
from typing import Any

import numpy as np

from myocue.app.clinic.exercises.difficulty import level_words
from myocue.app.clinic.exercises.exercise import TITLES, Exercise
from myocue.app.clinic.measuring.fatigue import Trend


class Miss(StrEnum):
    """Why a try was not held, where that is known."""

    UNKNOWN = ""
    NOT_RELAXED = "not_relaxed"
    NO_ACTIVITY = "no_activity"
    OTHER_MOVEMENT = "other_movement"


@dataclass
class Attempt:
    """One try. `shared` and `total` are the integrals of min(work, other) and of work + other."""

    number: int  # from 1
    held: bool = False
    measured_s: float = 0.0
    on_target_s: float = 0.0
    longest_hold_s: float = 0.0
    shared: float = 0.0
    total: float = 0.0
    difficulty: int = 0
    release_s: float | None = None  # from the word to let go until the muscle had
    miss: Miss = Miss.UNKNOWN


@dataclass
class Outcome:
    exercise: Exercise
    attempts: list[Attempt] = field(default_factory=list)
    fatigue: Trend | None = None
    ended: int = 0  # the number of tries made, including those that a lost signal spoilt
    lost_s: float = 0.0  # the time in tries without a signal
    clipped: bool = False

    @property
    def stopped(self) -> bool:
        """Whether it ended before its last try."""
        return max([self.ended, *(attempt.number for attempt in self.attempts)]) < self.exercise.tries

    @property
    def count(self) -> str:
        """Tries that were never made are neither held nor missed."""
        return f"{self.held} of {len(self.attempts)} held{', stopped early' if self.stopped else ''}"

    @property
    def held(self) -> int:
        return sum(attempt.held for attempt in self.attempts)

    @property
    def on_target_s(self) -> float:
        return sum(attempt.on_target_s for attempt in self.attempts)

    @property
    def longest_hold_s(self) -> float:
        return max((attempt.longest_hold_s for attempt in self.attempts), default=0.0)

    @property
    def hardest_held(self) -> int | None:
        """The greatest difficulty of a try that was held, if difficulty followed success."""
        held = [attempt.difficulty for attempt in self.attempts if attempt.held]
        return max(held) if held and self.exercise.limits else None

    @property
    def words(self) -> str:
        level = "" if self.hardest_held is None else f", up to {level_words(self.hardest_held)}"
        tiring = ", tiring" if self.fatigue and self.fatigue.tiring else ""
        seconds = release_time(self.attempts)
        release = "" if seconds is None else f", let go in {seconds:.1f} s"
        return f"{self.count}, {self.on_target_s:.1f} s on target{release}{level}{tiring}"

    @property
    def news(self) -> str:
        if not self.attempts:
            return "The exercise ended with no finished try."
        return f"{TITLES[self.exercise.kind]}: {self.words}."

    def to_json(self) -> dict[str, Any]:
        return asdict(self)

    @classmethod
    def from_json(cls, stored: dict[str, Any]) -> "Outcome":
        attempts = [Attempt(**{**one, "miss": Miss(dict(one).get("miss", ""))}) for one in stored["attempts"]]
        fatigue = Trend(**stored["fatigue"]) if stored["fatigue"] else None
        parts = [vars(one) | {"miss": 0, "release_s": one.release_s or 0} for one in attempts]
        if not np.isfinite([n for part in (*parts, stored["fatigue"] or {}) for n in part.values()]).all():
            raise ValueError("an exercise in it makes no sense")
        troubles = int(stored.get("ended", 0)), float(stored.get("lost_s", 0)), bool(stored.get("clipped"))
        return cls(Exercise.from_json(stored["exercise"]), attempts, fatigue, *troubles)


def release_time(attempts: list[Attempt]) -> float | None:
    """The median time to let go, of the tries in which the patient did."""
    times = [attempt.release_s for attempt in attempts if attempt.release_s is not None]
    return float(np.median(times)) if times else None


def cocontraction(attempts: list[Attempt]) -> float | None:
    """2 ∫min(a, b) / ∫(a + b) in percent: 0 when one muscle works alone, 100 when both work alike."""
    total = sum(attempt.total for attempt in attempts)
    return 200 * sum(attempt.shared for attempt in attempts) / total if total > 0 else None
