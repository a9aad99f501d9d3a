"""The control model on a stream."""

import numpy as np

from myocue.analysis.models.base import Decoder, Detection
from myocue.analysis.models.control import ControlSettings
from myocue.analysis.models.control.chooser import NONE, Chooser
from myocue.analysis.models.control.confidence import Confidence
from myocue.analysis.models.control.levels import HISTORY, stretches
from myocue.analysis.models.control.limits import Limits
from myocue.analysis.models.control.network import probabilities
from myocue.analysis.signal.envelope import CONTROL, Envelope
from myocue.analysis.signal.features import Arrays, Floats
from myocue.core.session import StreamInfo

EVERYDAY_PENALTY = 0.2  # taken from the sensitivity of a model that is meant for everyday life
FULL_STRENGTH = 1.5  # times the level of the movement's usual hold in training
_SMOOTHING = 0.15  # how far the strength moves towards the level in each frame
_SHOWN_FRAMES = 10  # the stretch that a decision names, and whose level gives the strength


def grouped(arrays: Arrays, frames: Floats) -> Floats:
    return np.maximum(frames - arrays["offset"], 0) @ arrays["mixing"]


class StrengthMeter:
    """How firmly a command is held, from 0 to 1.

    `rises` has each movement's usual level above rest. With each reading, the strength moves by the share
    `smoothing` of the way to the present level. It jumps there when the command changes.
    """

    def __init__(self, rises: Floats, smoothing: float) -> None:
        self._full = (FULL_STRENGTH * rises).tolist()
        self._smoothing = smoothing
        self._target = NONE
        self._strength = 0.0

    def read(self, target: int, rise: float) -> float:
        level = 0.0 if target == NONE else min(1.0, max(0.0, rise / self._full[target]))
        self._strength += (level - self._strength) * (self._smoothing if target == self._target else 1)
        self._target = target
        return round(self._strength, 6)


class ControlDecoder(Decoder):
    """One decision a frame."""

    def __init__(self, settings: ControlSettings, info: StreamInfo, arrays: Arrays) -> None:
        self._arrays = arrays
        self._rate_hz = info.rate_hz
        self._levels = Envelope(info, settings.band, CONTROL)
        self._limits = Limits(arrays, info.kind == "raw")
        wake = int(arrays["wake"][0]) if settings.wake else NONE
        sensitivity = settings.sensitivity - EVERYDAY_PENALTY * ("idle" in arrays)
        self._chooser = Chooser(len(arrays["holds"]), sensitivity, wake)
        self._confidence = Confidence(arrays)
        self._past = np.tile(arrays["rest"], (HISTORY - 1, 1))
        self._frames = 0
        self._rest = arrays["rest"].sum()
        least_rise = 0.1 * self._rest + arrays["floor"].sum() / 10
        rises = np.maximum(arrays["holds"].sum(axis=1) - self._rest, least_rise)
        self._strength = StrengthMeter(rises, _SMOOTHING)

    def push(self, block: Floats) -> list[Detection]:
        frames = self._levels(block)
        if not len(frames):
            return []
        failed = self._limits.push(frames - self._arrays["offset"])
        usable = failed.sum(axis=1) == 0
        past = np.concatenate([self._past, grouped(self._arrays, frames)])
        self._past = past[len(frames) :]
        levels = stretches(past, np.arange(HISTORY - 1, len(past)))
        choices = self._chooser.push(probabilities(self._arrays, levels), usable)
        recent = levels[:, :3].mean(axis=1)
        confidences = self._confidence.push(choices, recent)
        rises = (recent.sum(axis=1) - self._rest).tolist()
        evidence, sound = choices.evidence.round(6).tolist(), usable.tolist()
        found, length = [], self._levels.length
        for k, target in enumerate(choices.targets):
            self._frames += 1
            stop = self._frames * length
            found.append(
                Detection(
                    max(0, stop - _SHOWN_FRAMES * length) / self._rate_hz,
                    stop / self._rate_hz,
                    None if target == NONE else target,
                    confidences[k],
                    stop,
                    evidence[k],
                    strength=self._strength.read(target, rises[k]),
                    armed=choices.armed[k],
                    failed=() if sound[k] else tuple(np.flatnonzero(failed[k]).tolist()),
                )
            )
        return found
