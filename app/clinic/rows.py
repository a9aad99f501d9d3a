"""One visit's figures, as a row of the progress table."""

from collections.abc import Hashable
from dataclasses import asdict, dataclass
from functools import cached_property
from typing import Any

import numpy as np

from myocue.app.clinic.exercises.outcome import Outcome, cocontraction, release_time
from myocue.app.clinic.measuring.sites import FEW_SITES, split_side
from myocue.app.clinic.measuring.symmetry import Sides, muscle_activity
from myocue.app.clinic.visit import Visit
from myocue.core.text.wording import shown_unit
from myocue.core.verdict import judged

COLUMNS = ("Visit", "Side", "Muscle", "Strongest effort", "At rest", "Tries held", "Comparable")
# Reasons not to compare two visits that leave each one's own figures sound
BY_HAND, NOT_BY_HAND = "threshold by hand", "no threshold by hand"
OTHER_SCALE = frozenset({BY_HAND, NOT_BY_HAND})


@dataclass(frozen=True)
class MuscleLevels:
    """A muscle's activity at calibration; None where it was not measured."""

    name: str
    side: str
    effort: float | None
    rest: float | None

    @property
    def label(self) -> str:
        return f"{self.name}, {self.side}" if self.name else ""


@dataclass(frozen=True)
class VisitRow:
    """`effort` and `rest` are mean activity on the visit's side, in `unit`.

    `unlike` says why the visit cannot be compared.
    """

    visit: Visit
    unlike: list[str]
    effort: float | None
    rest: float | None
    muscles: list[MuscleLevels]

    @cached_property
    def shown_muscles(self) -> list[MuscleLevels]:
        """Electrodes of a ring or a grid that have no name are shown as one, with no label."""
        sites = self.visit.sites
        if len(sites) <= FEW_SITES:
            return self.muscles
        named = {site.muscle for site in sites}
        pooled = MuscleLevels("", self.visit.meta.side, self.effort, self.rest)
        return [muscle for muscle in self.muscles if muscle.name in named] or [pooled]

    @cached_property
    def symmetries(self) -> dict[str, Sides]:
        """By muscle: as last measured, or else from the calibration's efforts."""
        calibration = self.visit.calibration
        tense_channels = set(calibration.tense if calibration else ())
        tense = {site.muscle.casefold() for site in self.visit.sites if tense_channels & set(site.channels)}
        levels: dict[str, dict[str, tuple[float, float]]] = {}  # effort and rest, by muscle and side
        names: dict[str, str] = {}
        for muscle in self.muscles:
            if muscle.effort is not None and muscle.rest is not None:
                name = names.setdefault(muscle.name.casefold(), muscle.name)
                levels.setdefault(name, {})[muscle.side] = muscle.effort, muscle.rest
        found = {}
        for name, both in levels.items():
            if len(both) == 2:
                efforts, rests = np.transpose([both["left"], both["right"]])
                found[name] = Sides(
                    name, name, *muscle_activity(efforts, rests, name.casefold() in tense).tolist()
                )
        for sides in self.visit.sides:
            left, right = split_side(sides.left_name)[0], split_side(sides.right_name)[0]
            same = left.casefold() == right.casefold()
            found[names.get(left.casefold(), left) if same else f"{left} against {right}"] = sides
        return found

    @property
    def unit(self) -> str:
        return shown_unit(self.visit.info.unit)

    @property
    def cocontraction(self) -> float | None:
        return cocontraction([attempt for outcome in self.visit.outcomes for attempt in outcome.attempts])

    @property
    def exercises(self) -> dict[Hashable, list[Outcome]]:
        found: dict[Hashable, list[Outcome]] = {}
        for outcome in self.visit.outcomes:
            found.setdefault(outcome.exercise.key, []).append(outcome)
        return found

    def tries(self, kind: str = "") -> tuple[int, int]:
        """How many were held, and of how many, in one kind of exercise or in all."""
        chosen = [outcome for outcome in self.visit.outcomes if kind in ("", outcome.exercise.kind)]
        return sum(outcome.held for outcome in chosen), sum(len(outcome.attempts) for outcome in chosen)

    def cells(self) -> list[str]:
        """Each muscle has a line of its own within a cell."""
        visit, (held, tries) = self.visit, self.tries()
        muscles = self.shown_muscles if visit.calibration else []
        levels = [
            "\n".join("–" if level is None else rounded(level, self.unit) for level in column) or "–"
            for column in ([muscle.effort for muscle in muscles], [muscle.rest for muscle in muscles])
        ]
        stopped = ", stopped early" if any(outcome.stopped for outcome in visit.outcomes) else ""
        comparable = "Yes, but doubtful" if visit.concerns else "Yes"
        return [
            visit.date + (f" ({visit.origin})" if visit.origin else ""),
            visit.meta.side,
            "\n".join(muscle.label or "All electrodes" for muscle in muscles) or "–",
            *levels,
            f"{held} of {tries}{stopped}" if tries else "–",
            "No: " + ", ".join(self.unlike) if self.unlike else comparable,
        ]

    def to_json(self) -> dict[str, Any]:
        visit = self.visit
        exercises = [
            asdict(outcome.exercise)
            | {
                "held": outcome.held,
                "attempted": len(outcome.attempts),
                "stopped_early": outcome.stopped,
                "release_s": release_time(outcome.attempts),
                "on_target_s": outcome.on_target_s,
                "longest_hold_s": outcome.longest_hold_s,
                "difficulties": [attempt.difficulty for attempt in outcome.attempts],
                "cocontraction": cocontraction(outcome.attempts),
                "fatigue": asdict(outcome.fatigue) if outcome.fatigue else None,
            }
            | judged(visit.concerns_of(outcome))
            for outcome in visit.outcomes
        ]
        facts = {
            key: getattr(visit.meta, key) for key in ("created", "side", "device", "simulated", "replayed")
        }
        return (
            facts
            | judged(visit.concerns)
            | {
                "path": str(visit.path),
                "calibrated": visit.calibration is not None and not visit.threshold,
                "threshold": visit.threshold or None,
                "comparable": not self.unlike,
                "not_comparable_because": self.unlike,
                "unit": visit.info.unit,
                "effort": self.effort,
                "rest": self.rest,
                "muscles": [asdict(muscle) for muscle in self.muscles],
                "cocontraction": self.cocontraction,
                "targets": visit.targets,
                "exercises": exercises,
                "symmetry": [sides.to_json() for sides in visit.sides],
            }
        )


def rounded(value: float, unit: str) -> str:
    return f"{float(f'{value:.3g}'):g} {unit}"
