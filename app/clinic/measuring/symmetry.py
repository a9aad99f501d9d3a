"""Left against right: how alike two muscles' activity is, live and in a guided measurement."""

from collections.abc import Collection
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from myocue.app.clinic.measuring.calibration import ABOVE_REST, Guided, Unusable
from myocue.app.clinic.measuring.frames import Values
from myocue.app.clinic.measuring.interference import WORDS
from myocue.app.clinic.measuring.motions import Motion
from myocue.app.clinic.measuring.script import guided_script
from myocue.app.clinic.measuring.sites import Muscles
from myocue.core.errors import MyocueError
from myocue.core.session import StreamInfo
from myocue.core.verdict import Concern, concerns_in, judged

# Code -> what was found, and what to do
_WORDS = WORDS | {
    "not_relaxed": (
        "Tense at rest, so noise could not be measured and taken off: {}.",
        WORDS["not_relaxed"][1],
    )
}


@dataclass(frozen=True)
class Sides:
    """Each side's activity in the signal's unit, as `muscle_activity` gives it."""

    left_name: str
    right_name: str
    left: float
    right: float
    working: bool = True
    concerns: tuple[Concern, ...] = ()

    @property
    def symmetry(self) -> float | None:
        """The weaker side as a percentage of the stronger; None while both rest."""
        known = self.working and np.isfinite([self.left, self.right]).all() and max(self.left, self.right) > 0
        return 100 * min(self.left, self.right) / max(self.left, self.right) if known else None

    @property
    def weaker(self) -> str:
        return "left" if self.left < self.right else "right"

    @property
    def words(self) -> str:
        if self.symmetry is None:
            return "no symmetry figure"
        return f"{self.symmetry:.0f}% symmetry, with less on the {self.weaker}"

    def to_json(self) -> dict[str, Any]:
        keys = "left_name", "right_name", "left", "right", "symmetry"
        return {key: getattr(self, key) for key in keys} | judged(self.concerns)

    @classmethod
    def from_json(cls, stored: dict[str, Any]) -> "Sides":
        names = str(stored["left_name"]), str(stored["right_name"])
        return cls(*names, float(stored["left"]), float(stored["right"]), concerns=tuple(concerns_in(stored)))


def check_pair(left: Muscles | None, right: Muscles | None) -> tuple[Muscles, Muscles]:
    if not (left and right):
        raise MyocueError("Choose a muscle on the left and one on the right.")
    if set(left.channels) & set(right.channels):
        raise MyocueError("The same electrode is on both sides. Choose another for one of them.")
    return left, right


def muscle_activity(levels: Values, rests: Values, tense: bool) -> Values:
    """Both sides' levels less their rest, which is the sensors' noise.

    If either side is `tense`, rest is the muscle's own activity, and subtracting it would bias the ratio.
    """
    return levels if tense else np.maximum(0, levels - rests)


def compare(
    pair: tuple[Muscles, Muscles], activity: Values, rest: Values, raw: bool, tense: Collection[int] = ()
) -> Sides:
    """`tense` are the channels that did not relax while `rest` was measured.

    The sides are not scaled to their own maxima, which would hide a weak side.
    """
    levels = np.array([muscles.level(activity) for muscles in pair])
    rests = np.array([muscles.level(rest) for muscles in pair])
    own = muscle_activity(levels, rests, any(muscles.mostly_in(tense) for muscles in pair))
    left, right = np.where(raw & (levels <= 0), np.nan, own).tolist()
    working = bool((levels > ABOVE_REST * rests).any())
    return Sides(pair[0].name, pair[1].name, left, right, working)


class Comparing(Guided):
    """A rest, then one effort of both sides together."""

    group = "symmetry"

    def __init__(
        self, info: StreamInfo, start_s: float, pair: tuple[Muscles, Muscles], motion: Motion
    ) -> None:
        super().__init__(info, start_s, guided_script([motion], ["both"]))
        self.pair = pair

    def result(self) -> Sides:
        again = "Check the electrodes and measure again."
        if self.rest is None or not self.held:
            raise Unusable("dropping_channel", "The signal was lost while measuring.", again)
        effort = self.held[0]
        spoilt = self.spoilt()
        sides = compare(self.pair, effort, self.rest, self.raw, spoilt.get("not_relaxed", ()))
        if not np.isfinite([sides.left, sides.right]).all():
            raise Unusable("dead_channel", "One side gives no signal.", again)
        if sides.symmetry is None:
            raise Unusable("no_activity", "Neither side stood out from rest.", again)
        troubles = {
            "no_activity": (effort < ABOVE_REST * self.rest, "hardly rose above its rest"),
            "clipping": (self.clipped, "was too strong for the device"),
            "dropping_channel": (self.dropped, "dropped out now and then"),
        }
        concerns = [
            Concern(
                code,
                f"{muscles.name} {happened}, so the symmetry may be wrong.",
                again,
                channels=(muscles.name,),
            )
            for code, (marks, happened) in troubles.items()
            for muscles in self.pair
            if muscles.mostly_in(np.flatnonzero(marks).tolist())
        ]
        for code, channels in spoilt.items():
            if names := tuple(one.name for one in self.pair if one.mostly_in(channels)):
                text, advice = _WORDS[code]
                concerns.append(Concern(code, text.format(" and ".join(names)), advice, channels=names))
        return replace(sides, concerns=tuple(concerns))
