"""What an exercise asks for. Levels are percent of the calibrated maximum."""

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import astuple, dataclass, replace
from enum import StrEnum
from typing import Any

import numpy as np

from myocue.app.clinic.exercises.difficulty import Limits
from myocue.app.clinic.measuring.calibration import Calibration
from myocue.app.clinic.measuring.motions import MOTIONS, TIGHTEN, Motion, known_muscle, motion_of
from myocue.app.clinic.measuring.sites import Muscles, Site, grouped, split_side
from myocue.core.errors import MyocueError

TITLES = {"hold": "Reach and hold", "relax": "Relax", "isolate": "One works, one rests"}
GAMES = {"hold": "Hoops", "relax": "Still lake", "isolate": "Balloon"}
NO_TOP = 1e6  # the top of the band when a threshold is set by hand, since no effort is then too much


class Advice(StrEnum):
    ON_TARGET = ""
    NO_SIGNAL = "No signal"
    LET_GO = "Let go more"
    HARDER = "Harder"
    SOFTER = "Softer"
    OTHER = "Relax the other"


@dataclass(frozen=True)
class Exercise:
    """`work` stays from `low` to `high`, or under `line` to relax. To isolate, `other` stays under `line`.

    With a `threshold` set by hand, the levels are percent of that. With `limits`, difficulty follows success.
    """

    kind: str
    work: Muscles
    other: Muscles | None = None
    low: float = 20.0
    high: float = 50.0
    line: float = 15.0
    hold_s: float = 3.0
    rest_s: float = 4.0
    tries: int = 5
    motion: str = ""  # a key of MOTIONS
    game: bool = False
    limits: Limits | None = None
    threshold: float = 0.0  # above rest, in the signal's unit

    def check(self, calibration: Calibration | None) -> None:
        if self.kind not in TITLES:
            raise MyocueError(f"There is no exercise {self.kind!r}. Choose from: {', '.join(TITLES)}.")
        if not self.work.channels:
            raise MyocueError("Choose the muscle to exercise.")
        if self.kind == "isolate" and not self.other:
            raise MyocueError("Choose a second muscle, which is to stay quiet.")
        if self.other and set(self.other.channels) & set(self.work.channels):
            raise MyocueError("The same muscle is chosen twice. Choose a different second muscle.")
        for muscles in filter(None, (self.work, self.other)):
            if calibration and not calibration.reads(muscles):
                raise MyocueError(
                    f"Calibration left out {muscles.name}. Calibrate again, or set a threshold by hand."
                )
        if self.kind != "relax" and not 0 < self.low < self.high:
            raise MyocueError("The target must end above where it starts, and start above 0.")
        if min(self.line, self.hold_s, self.rest_s, self.tries) <= 0:
            raise MyocueError("The line, the hold, the rest and the number of tries must be above 0.")
        if self.limits:
            self._check_limits(self.limits)

    def _check_limits(self, limits: Limits) -> None:
        if not 0 < limits.shortest_hold_s <= self.hold_s <= limits.longest_hold_s:
            raise MyocueError("The hold must lie between its shortest and its longest. Widen those limits.")
        if self.kind == "relax" and not 0 < limits.hardest_level <= self.line <= limits.easiest_level:
            raise MyocueError("The line must lie between its lowest and its highest. Widen those limits.")
        if (
            self.kind != "relax"
            and not 0 < limits.easiest_level <= self.low <= limits.hardest_level < self.high
        ):
            raise MyocueError(
                "The least effort must lie between its easiest and hardest, and those under the target's top."
            )

    def at(self, difficulty: int) -> "Exercise":
        """What one try asks for. The top of the band never moves."""
        if self.limits is None:
            return self
        timed = replace(self, hold_s=self.limits.hold_s(self.hold_s, difficulty))
        if self.kind == "relax":
            return replace(timed, line=self.limits.level(self.line, difficulty))
        return replace(timed, low=self.limits.level(self.low, difficulty))

    def on_scale(self, calibration: Calibration | None) -> "Exercise":
        """A threshold set by hand takes the place of the band and the line, and only the hold adapts."""
        if calibration is None or not calibration.threshold:
            return self
        limits = self.limits and replace(self.limits, easiest_level=100.0, hardest_level=100.0)
        return replace(
            self, low=100.0, high=NO_TOP, line=100.0, limits=limits, threshold=calibration.threshold
        )

    def among(self, muscles: Sequence[Muscles]) -> "Exercise":
        """With today's electrodes for each muscle's name, or else today's name for its electrodes."""

        def found(saved: Muscles) -> Muscles:
            by_name = [one for one in muscles if one.name == saved.name]
            by_channels = [one for one in muscles if one.channels == saved.channels]
            return [*by_name, *by_channels, saved][0]

        return replace(self, work=found(self.work), other=self.other and found(self.other))

    def advice(self, level: float, other: float) -> Advice:
        if np.isnan(level) or (self.kind == "isolate" and np.isnan(other)):
            return Advice.NO_SIGNAL
        if self.kind == "relax":
            return Advice.LET_GO if level > self.line else Advice.ON_TARGET
        if not self.low <= level <= self.high:
            return Advice.HARDER if level < self.low else Advice.SOFTER
        return Advice.OTHER if self.kind == "isolate" and other > self.line else Advice.ON_TARGET

    @property
    def movement(self) -> Motion:
        return MOTIONS.get(self.motion, TIGHTEN)

    @property
    def title(self) -> str:
        """Such as "Lift your wrist (Reach and hold)", with the side if the muscle's name has one."""
        return self.title_on(split_side(self.work.name)[1])

    def title_on(self, side: str) -> str:
        by_muscle = self.kind == "relax" or self.movement is TIGHTEN
        lead = split_side(self.work.name)[0] if by_muscle else self.movement.words
        lead += f", {side}" if side else ""
        return f"Relax {lead}" if self.kind == "relax" else f"{lead} ({TITLES[self.kind]})"

    @property
    def key(self) -> Hashable:
        """Equal for the same movement and kind of exercise on the same electrodes, whatever its settings."""
        quiet = self.other.channels if self.kind == "isolate" and self.other else None
        return self.kind, self.motion, self.work.channels, quiet

    @property
    def settings(self) -> Hashable:
        """Equal for exercises whose levels of difficulty can be compared."""
        return self.key, self.low, self.high, self.line, self.hold_s, self.limits, self.threshold

    @property
    def channels(self) -> tuple[int, ...]:
        return *self.work.channels, *(self.other.channels if self.other else ())

    def opposes(self, other: "Exercise") -> bool:
        """Whether their muscles are named for opposite sides, as after the sensors changed places."""
        return {split_side(one.work.name)[1] for one in (self, other)} == {"left", "right"}

    def crosses(self, sides: Mapping[int, str]) -> bool:
        """Whether the second muscle is on the other side, where its work is no co-contraction."""
        return len({sides.get(channel) for channel in self.channels}) > 1

    @property
    def aim(self) -> str:
        """The settings in a few words."""
        line = "the threshold" if self.threshold else f"{self.line:g}%"
        band = "over the threshold" if self.threshold else f"at {self.low:g}–{self.high:g}%"
        goal = f"under {line}" if self.kind == "relax" else band
        quiet = f", {self.other.name} under {line}," if self.kind == "isolate" and self.other else ""
        return f"{self.work.name} {goal}{quiet} for {self.hold_s:g} s"

    @classmethod
    def from_json(cls, stored: dict[str, Any]) -> "Exercise":
        asked = dict(stored)
        for key in "work", "other":
            asked[key] = asked[key] and Muscles(str(asked[key]["name"]), tuple(asked[key]["channels"]))
        asked["limits"] = Limits(**asked["limits"]) if asked.get("limits") else None
        made = cls(**asked)
        numbers = [made.low, made.high, made.line, made.hold_s, made.rest_s, made.threshold]
        numbers += astuple(made.limits) if made.limits else ()
        counts = [
            made.tries,
            *(k for muscles in (made.work, made.other) if muscles for k in muscles.channels),
        ]
        whole = all(isinstance(count, int) and count >= 0 for count in counts)
        named = made.kind in TITLES and isinstance(made.motion, str)
        if not (named and made.work and whole and np.isfinite(numbers).all()):
            raise ValueError("an exercise in it makes no sense")
        return made


def choices(sites: Sequence[Site], calibration: Calibration | None) -> list[Muscles]:
    """What can be exercised: every muscle that calibration has not left out."""
    return [muscles for muscles in grouped(sites) if calibration is None or calibration.reads(muscles)]


def suggested(
    among: list[Muscles],
    calibration: Calibration | None,
    sides: Mapping[int, str] | None = None,
    side: str = "",
) -> list[Muscles]:
    """The two muscles that the efforts told apart best; with none, the first and any named second.

    Of electrodes on both `sides`, only those on the treated `side` are suggested.
    """
    if sides:
        among = [muscles for muscles in among if sides[muscles.channels[0]] == side] or among[:1]
    if calibration is None or calibration.threshold:
        return among[:1] + [muscles for muscles in among[1:2] if known_muscle(muscles.name)]
    percent = calibration.percent(calibration.efforts)
    levels = np.nan_to_num([muscles.level(percent) for muscles in among])
    lead = (levels[:, None] - levels[None]).max(axis=2)  # of each muscle over each other, at its greatest
    np.fill_diagonal(lead, -np.inf)
    pair = divmod(int(lead.argmax()), len(among))
    return [among[k] for k in dict.fromkeys(pair)]


def suggested_motion(muscles: Muscles, calibration: Calibration | None) -> str:
    """The named muscle's own movement, or else the calibration's effort that worked it hardest."""
    own = motion_of(muscles.name).key
    if own != TIGHTEN.key or not (calibration and calibration.motions and muscles.channels):
        return own
    levels = np.nan_to_num(muscles.level(calibration.percent(calibration.efforts)))
    return calibration.motions[int(levels.argmax())]
