"""Each electrode's rest and maximum, and the guided minute that measures them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from myocue.analysis.signal.amplitude import CLINIC_MVC_S, held_maximum
from myocue.analysis.signal.quality.channels import channel_quality
from myocue.app.clinic.measuring import interference
from myocue.app.clinic.measuring.frames import Frame, Prompt, Values
from myocue.app.clinic.measuring.motions import Motion
from myocue.app.clinic.measuring.script import guided_script
from myocue.app.clinic.measuring.sites import Muscles
from myocue.core.errors import MyocueError
from myocue.core.session import SIDES, StreamInfo, Trial
from myocue.core.verdict import Concern

ABOVE_REST = 2.0  # times rest, from which a muscle counts as working
BROKEN = ("flat", "saturated")  # the verdicts of a sensor whose levels mean nothing
TENSE_RATIO = 10.0  # times rest, which the maximum of a relaxed muscle exceeds
_LOOSENED = 0.5  # of a tense rest
_LEAST_RISE = {"envelope": 1.5, "raw": 2.0}  # times rest
_SILENT = 0.1  # of rest: a raw signal this small has lost its electrode
_STILL = 1e-4  # of a prompt's highest level: a raw signal this small has dropped out
_LEAST_REST = 0.01  # of the maximum: an envelope that rests lower may well read zero
_GROWING = 1.2  # times the second before, in each of an effort's last two


class Unusable(MyocueError):
    """A measurement that gave no result."""

    def __init__(self, code: str, text: str, advice: str) -> None:
        self.concern = Concern(code, text, advice, "failed")
        super().__init__(str(self.concern))


@dataclass(frozen=True, eq=False)
class Calibration:
    """Activity in the stream's unit. A channel is left out unless its verdict is ok or clipped.

    With a `threshold` set by hand, no effort was measured: the one row of `efforts` is rest plus that.
    """

    rest: Values
    efforts: Values  # efforts × channels
    verdicts: tuple[str, ...]
    raw: bool = True
    motions: tuple[str, ...] = ()  # the key of each effort's movement
    threshold: float = 0.0
    sides: tuple[str, ...] = ()  # of each effort, if they were asked for one side at a time
    dropped: tuple[int, ...] = ()  # the channels that fell silent for a while
    rising: bool = False  # whether most efforts were still growing when they ended
    spoilt: Mapping[str, tuple[int, ...]] = field(default_factory=dict)  # the channels, by a concern's code

    @property
    def usable(self) -> np.ndarray:
        return np.isin(self.verdicts, ("ok", "clipped"))

    @property
    def maximum(self) -> Values:
        """NaN for a channel that is left out."""
        return np.where(self.usable, self.efforts.max(axis=0), np.nan)

    @property
    def tense(self) -> tuple[int, ...]:
        """The channels that did not relax while rest was measured."""
        return self.spoilt.get("not_relaxed", ())

    def reads(self, muscles: Muscles) -> bool:
        return max(muscles.channels) < len(self.rest) and bool(self.usable[list(muscles.channels)].any())

    def by_hand(self, threshold: float) -> "Calibration":
        """The same rest, with 100% at `threshold` above it."""
        if not 0 < threshold < np.inf:
            raise MyocueError("The threshold must be above 0.")
        verdicts = tuple(verdict if verdict in BROKEN else "ok" for verdict in self.verdicts)
        efforts = self.rest[None] + threshold
        return Calibration(self.rest, efforts, verdicts, self.raw, threshold=threshold, dropped=self.dropped)

    def percent(self, activity: Values) -> Values:
        """0 at rest and 100 at the maximum; NaN for a channel that is left out or has gone silent."""
        share = np.maximum(0, 100 * (activity - self.rest) / (self.maximum - self.rest))
        return np.where(self.raw & (activity <= _SILENT * self.rest), np.nan, share)

    def fell_to_zero(self, activity: Values) -> np.ndarray:
        """An envelope's only sign of dropping out. It tells little while the patient is meant to relax."""
        return np.asarray((activity == 0) & (self.rest > _LEAST_REST * self.efforts.max(axis=0)))

    def still_tense(self, activity: Values, muscles: Muscles) -> bool:
        """A muscle that was tense at rest reads 0% when it is tense, so it must fall well under that."""
        tense = [k for k in muscles.channels if k in self.tense]
        return bool(2 * np.sum(activity[tense] > _LOOSENED * self.rest[tense]) > len(muscles.channels))

    def news(self, with_next_step: bool) -> str:
        if self.threshold:
            done, step = "Rest is measured.", "Set the threshold so that the patient can just pass it."
        else:
            some = "" if self.usable.all() else f" on {self.usable.sum()} of {len(self.usable)} electrodes"
            done, step = f"Calibrated{some}.", "Next, open Exercise."
        return f"{done} {step}" if with_next_step else done

    def to_json(self) -> dict[str, Any]:
        levels = {"rest": self.rest.tolist(), "efforts": self.efforts.tolist()}
        keys = "verdicts", "motions", "threshold", "sides", "dropped", "rising", "spoilt"
        return levels | {key: getattr(self, key) for key in keys}

    @classmethod
    def from_json(cls, stored: dict[str, Any], info: StreamInfo) -> "Calibration":
        rest, efforts = (np.array(stored[key], float) for key in ("rest", "efforts"))
        motions = tuple(stored.get("motions", ()))
        threshold = float(stored.get("threshold", 0))
        made = cls(rest, efforts, tuple(stored["verdicts"]), info.kind != "envelope", motions, threshold)
        sides, dropped = tuple(stored.get("sides", ())), tuple(map(int, stored.get("dropped", ())))
        spoilt = {code: tuple(map(int, own)) for code, own in dict(stored.get("spoilt", {})).items()}
        made = replace(made, sides=sides, dropped=dropped, rising=bool(stored.get("rising")), spoilt=spoilt)
        fits = rest.shape == efforts.shape[1:] == made.usable.shape == (len(info.channels),)
        if not (fits and made.usable.any() and np.isfinite([rest, *efforts]).all()):
            raise ValueError("its calibration does not fit its signal")
        return made


class Guided:
    """Prompts of fixed length. Feed it frames until `done`."""

    group = "calibration"  # of its trials

    def __init__(self, info: StreamInfo, start_s: float, script: list[Prompt]) -> None:
        self._info = info
        self._script = script
        self.start_s = start_s
        self.duration_s = sum(prompt.duration_s for prompt in script)
        self.prompt = replace(script.pop(0), start_s=start_s)
        self.done = False
        self.raw = info.kind != "envelope"
        self.rest: Values | None = None
        self.efforts: list[Values] = []  # each one's best second
        self.held: list[Values] = []  # each one's median, after the quarter in which the patient reacts
        self.clipped = np.zeros(len(info.channels), bool)
        self.dropped = np.zeros(len(info.channels), bool)
        self._found: interference.Found = {}
        self._waited: list[Frame] = []
        self.rising: list[bool] = []  # for each effort
        self._frames: list[Frame] = []

    def feed(self, frame: Frame) -> Trial | None:
        """Returns the trial that this frame ends, if any."""
        prompt = self.prompt
        if np.isfinite(frame.activity).any():
            self._frames.append(frame)
        if frame.time_s < prompt.stop_s - frame.step_s / 2:
            return None
        frames = self._frames
        self._frames = []
        self.done = not self._script
        if self._script:
            self.prompt = replace(self._script.pop(0), start_s=frame.time_s)
        if prompt.kind == "wait":
            self._waited = frames
            return None
        measured = self._measure(prompt, frames, max(1, round(CLINIC_MVC_S / frame.step_s)))
        return Trial(
            "rest" if prompt.kind == "rest" else "maximum",
            prompt.start_s,
            frame.time_s,
            prompt.number + 1,
            group=self.group,
            rejected=not measured,
            reason="" if measured else "no signal",
        )

    def spoilt(self) -> dict[str, tuple[int, ...]]:
        """A high rest counts as tension only if the best effort does not dwarf it."""
        assert self.rest is not None
        high = np.max(self.efforts or [self.rest], axis=0) < TENSE_RATIO * self.rest
        found = {
            code: marks & ~self.clipped & (high if code == "not_relaxed" else True)
            for code, marks in self._found.items()
        }
        return {code: tuple(np.flatnonzero(marks).tolist()) for code, marks in found.items() if marks.any()}

    def _measure(self, prompt: Prompt, frames: list[Frame], sustained: int) -> bool:
        if len(frames) < sustained:
            return False
        levels = np.nan_to_num([frame.activity for frame in frames])
        # An envelope may rest at zero, so only one that did not can be seen to drop out, in an effort.
        telling = self.raw or (self.rest is not None and self.rest > 0)
        still = telling & (levels <= _STILL * levels.max(axis=0))
        dropped = still.any(axis=0) & (still.mean(axis=0) < 0.75)  # more is a dead or a very coarse sensor
        self.dropped |= dropped
        if prompt.kind == "rest":
            self.rest = np.nanmedian(np.where(still & dropped, np.nan, levels), axis=0)
            self._found = interference.in_rest(self._waited + frames, self.rest, self._info)
            return True
        for code, marks in interference.in_effort(self._waited + frames, self._info).items():
            self._found[code] = marks | self._found.get(code, False)
        if len(levels) >= 3 * sustained:
            seconds = levels[-3 * sustained :].reshape(3, -1).mean(axis=1)
            self.rising.append(bool((seconds[1:] > _GROWING * seconds[:-1]).all()))
        self.efforts.append(held_maximum(levels, sustained))
        self.held.append(np.median(levels[len(levels) // 4 :], axis=0))
        strongest = frames[int(levels.sum(axis=1).argmax())]
        self.clipped |= np.array(channel_quality(strongest.samples, self._info)) == "clipped"
        return True


class Calibrating(Guided):
    """With no `motions` it measures rest alone, for a `threshold` set by hand; 0 has one proposed."""

    def __init__(
        self,
        info: StreamInfo,
        start_s: float,
        motions: Sequence[Motion],
        threshold: float = 0.0,
        sides: Sequence[str] = (),
    ) -> None:
        super().__init__(info, start_s, guided_script(motions, sides or [""] * len(motions)))
        self._sides = tuple(side for side in sides if side in SIDES)
        self.motions = motions
        self._threshold = threshold

    def result(self) -> Calibration:
        if self.rest is None or len(self.efforts) < len(self.motions):
            raise Unusable(
                "dropping_channel",
                "The signal was lost during calibration.",
                "Check the device and calibrate again.",
            )
        rest, raw = self.rest, self.raw
        efforts = np.array(self.efforts or [rest])
        best = efforts.max(axis=0)
        # A smoothed signal may rest at zero, so only an effort shows that it is flat.
        flat = best <= (_SILENT * np.median(rest) if raw else 0 if self.motions else -np.inf)
        if flat.all():
            raise Unusable(
                "dead_channel",
                "No electrode gives a signal.",
                "Check that they touch the skin, then try again.",
            )
        weak = best < _LEAST_RISE["raw" if raw else "envelope"] * rest
        faults = {"flat": flat, "saturated": weak & self.clipped, "weak": weak, "clipped": self.clipped}
        verdicts = tuple(np.select(list(faults.values()), list(faults), "ok").tolist())
        measured = Calibration(rest, efforts, verdicts, raw, tuple(motion.key for motion in self.motions))
        dropped = tuple(np.flatnonzero(self.dropped & ~flat).tolist())
        rising = 2 * sum(self.rising) > len(self.rising)
        measured = replace(measured, sides=self._sides, dropped=dropped, rising=rising, spoilt=self.spoilt())
        if not self.motions:
            return measured.by_hand(self._threshold or float(f"{np.median(rest[~flat]):.2g}") or 1.0)
        if not measured.usable.any() and "envelope_as_raw" in measured.spoilt:
            raise Unusable("envelope_as_raw", *interference.WORDS["envelope_as_raw"])
        if not measured.usable.any() and "saturated" in verdicts:
            raise Unusable(
                "clipping",
                "The signal is beyond the device's range, even at rest.",
                "Lower the gain or reseat the sensor.",
            )
        if not measured.usable.any():
            raise Unusable(
                "no_activity",
                "No effort stood out from rest: the patient did not move, or never relaxed.",
                "Check the electrodes and try again. "
                "For a very weak muscle, press Threshold by hand, under Exercise.",
            )
        return measured
