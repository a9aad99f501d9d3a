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

ABOVE_REST = 2.0  # a muscle counts as working from this many times its rest
BROKEN = ("flat", "saturated")  # the verdicts of a sensor whose levels mean nothing
TENSE_RATIO = 10.0  # a relaxed muscle's maximum is more than this many times its rest
_LOOSENED = 0.5  # a muscle that was tense at rest has let go below this share of that rest
_LEAST_RISE = {"envelope": 1.5, "raw": 2.0}  # a maximum under this many times rest is "weak"
_SILENT = 0.1  # a raw signal under this share of its rest has lost its electrode
_DROPOUT = 1e-4  # a level under this share of the prompt's highest is a dropout
_MOSTLY_SILENT = 0.75  # a sensor that is silent for this share of a prompt is dead or very coarse
_LEAST_REST = 0.01  # an envelope that rests under this share of its maximum may truly read zero
_GROWING = 1.2  # an effort is still rising if each of its last two seconds grows by this factor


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
    spoilt: Mapping[str, tuple[int, ...]] = field(default_factory=dict)  # a concern's code -> its channels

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
        """The channels that read zero though their rest did not. An envelope shows a dropout only so."""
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
        made = cls(
            rest,
            efforts,
            tuple(stored["verdicts"]),
            raw=info.kind != "envelope",
            motions=tuple(stored.get("motions", ())),
            threshold=float(stored.get("threshold", 0)),
            sides=tuple(stored.get("sides", ())),
            dropped=tuple(map(int, stored.get("dropped", ()))),
            rising=bool(stored.get("rising")),
            spoilt={code: tuple(map(int, own)) for code, own in dict(stored.get("spoilt", {})).items()},
        )
        fits = rest.shape == efforts.shape[1:] == made.usable.shape == (len(info.channels),)
        if not (fits and made.usable.any() and np.isfinite([rest, *efforts]).all()):
            raise ValueError("its calibration does not fit its signal")
        return made


class Guided:
    """A measurement that follows a script of prompts of fixed length. Feed it frames until `done`."""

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
        self.efforts: list[Values] = []  # each effort's highest one-second mean
        self.held: list[Values] = []  # each effort's median, without the first quarter (reaction time)
        self.clipped = np.zeros(len(info.channels), bool)
        self.dropped = np.zeros(len(info.channels), bool)
        self._found: interference.Found = {}
        self._waited: list[Frame] = []  # of the pause before the present prompt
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
        """The channels with each kind of interference. A high rest is no tension if the maximum dwarfs it."""
        assert self.rest is not None
        high = np.max(self.efforts or [self.rest], axis=0) < TENSE_RATIO * self.rest
        found = {
            code: marks & ~self.clipped & (high if code == "not_relaxed" else True)
            for code, marks in self._found.items()
        }
        return {code: tuple(np.flatnonzero(marks).tolist()) for code, marks in found.items() if marks.any()}

    def _measure(self, prompt: Prompt, frames: list[Frame], second_frames: int) -> bool:
        if len(frames) < second_frames:
            return False
        levels = np.nan_to_num([frame.activity for frame in frames])
        # An envelope may truly be zero, so its silence counts only once its rest is known to be above zero.
        never_zero = self.raw or (self.rest is not None and self.rest > 0)
        silent = never_zero & (levels <= _DROPOUT * levels.max(axis=0))
        dropped = silent.any(axis=0) & (silent.mean(axis=0) < _MOSTLY_SILENT)
        self.dropped |= dropped
        if prompt.kind == "rest":
            self.rest = np.nanmedian(np.where(silent & dropped, np.nan, levels), axis=0)
            self._found = interference.in_rest(self._waited + frames, self.rest, self._info)
            return True
        for code, marks in interference.in_effort(self._waited + frames, self._info).items():
            self._found[code] = marks | self._found.get(code, False)
        if len(levels) >= 3 * second_frames:
            seconds = levels[-3 * second_frames :].reshape(3, -1).mean(axis=1)
            self.rising.append(bool((seconds[1:] > _GROWING * seconds[:-1]).all()))
        self.efforts.append(held_maximum(levels, second_frames))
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
        flat = best <= _SILENT * np.median(rest) if raw else (best <= 0) & bool(self.motions)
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
            proposed = float(f"{np.median(rest[~flat]):.2g}") or 1.0  # which puts 100% at twice rest
            return measured.by_hand(self._threshold or proposed)
        if measured.usable.any():
            return measured
        if "envelope_as_raw" in measured.spoilt:
            raise Unusable("envelope_as_raw", *interference.WORDS["envelope_as_raw"])
        if "saturated" in verdicts:
            raise Unusable(
                "clipping",
                "The signal is beyond the device's range, even at rest.",
                "Lower the gain or reseat the sensor.",
            )
        raise Unusable(
            "no_activity",
            "No effort stood out from rest: the patient did not move, or never relaxed.",
            "Check the electrodes and try again. "
            "For a very weak muscle, press Threshold by hand, under Exercise.",
        )
