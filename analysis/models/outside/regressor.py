"""Any regressor on windows, smoothed and gated at rest."""

from typing import Any, Self

import numpy as np

from myocue.analysis.findings.prose import Sentence, say
from myocue.analysis.models.base import Decoder
from myocue.analysis.models.declaration import Learnt
from myocue.analysis.models.outside.learner import Learner
from myocue.analysis.models.outside.model import Outside
from myocue.analysis.models.outside.windows import WindowStream, check_own_features, describe, window_prose
from myocue.analysis.models.regression.model import (
    SETTLING,
    USUAL,
    Regression,
    RegressionDecoder,
    TrainingFrames,
    target_prose,
)
from myocue.analysis.signal.extraction.levels import frame_samples, parts_until
from myocue.analysis.signal.features import Arrays, Floats
from myocue.analysis.signal.source import Source
from myocue.core.errors import MyocueError
from myocue.core.session import StreamInfo
from myocue.core.settings import PlainSettings

SMOOTHING_S = 0.1  # the time constant of the estimates' average


class Regressor(Outside, Regression):
    """Estimates from the window that ends with each frame, and holds rest as `Regression` does.

    It has the arrays of `Outside`, those of `Regression` that describe the targets and rest, and:

    deviation : (T,), each target's SD in training. The estimator learns (value - low) / deviation.
    """

    @classmethod
    def from_frames(cls, frames: TrainingFrames, settings: Any, info: StreamInfo, known: Arrays) -> Self:
        arrays = known | frames.summary()[0]
        arrays["deviation"] = np.where(np.ptp(frames.truth, axis=0), frames.truth.std(axis=0), 1.0)
        hop = frame_samples(info)
        rows: list[Floats] = []
        whole = []
        for source, numbers in frames.places:
            stream = WindowStream(settings, info, hop)
            wanted = (numbers + 1) * hop
            whole.append(wanted >= stream.length)
            for block in parts_until(source, info, numbers[-1]):
                windows, stops = stream.push(block)
                if len(some := windows[np.isin(stops, wanted)]):
                    if len(rows) < 3:
                        check_own_features(some, settings)
                    rows.append(describe(some, settings, info, arrays["scale"]))
        if not rows:
            raise MyocueError("The window is longer than the signal. Choose a shorter one.")
        truth = (frames.truth[np.concatenate(whole)] - arrays["low"]) / arrays["deviation"]
        return cls(settings, info, arrays, Learner(settings, np.concatenate(rows), truth))

    def decoder(self) -> Decoder:
        return RegressorDecoder(self)

    def estimates(self, source: Source, frames: np.ndarray) -> tuple[Floats, Floats]:
        decoder = RegressorDecoder(self)
        values, linear = [], []
        for block in parts_until(source, self.info, frames[-1]):
            levels = decoder.levels(block)
            values.append(decoder.estimate(levels)[0])
            linear.append(self.linear_estimate(levels))
        return np.concatenate(values)[frames], np.concatenate(linear)[frames]


class RegressorDecoder(RegressionDecoder):
    """`estimate` takes the levels of the block that was last given to `levels`."""

    _model: Regressor

    def __init__(self, model: Regressor) -> None:
        super().__init__(model)
        self._windows = WindowStream(model.settings, model.info, self._length)
        self._share = 1 - np.exp(-self._length / model.info.rate_hz / SMOOTHING_S)
        self._mean = model.rest

    def levels(self, block: Floats) -> Floats:
        self._latest = self._windows.push(block)[0]
        return super().levels(block)

    def estimate(self, levels: Floats) -> tuple[Floats, Floats]:
        model, arrays = self._model, self._model.arrays
        values, gate = np.tile(model.rest, (len(levels), 1)), np.zeros(len(levels))
        first = max(len(levels) - len(self._latest), SETTLING - self._frames)
        self._frames += len(levels)
        if first >= len(levels):
            return values, gate
        outputs, usable = model.outputs(self._latest[first - len(levels) :])
        means = arrays["low"] + arrays["deviation"] * outputs
        for k in range(len(means)):
            self._mean = means[k] = self._mean + self._share * usable[k] * (means[k] - self._mean)
        active = usable & ((levels[first:, USUAL] / arrays["scale"]).mean(axis=1) > arrays["quiet"])
        values[first:], gate[first:] = model.gated(means, active.astype(float), self._last)
        self._last = values[-1].copy()
        return values, gate


def methods(settings: PlainSettings, learnt: Learnt, info: StreamInfo) -> list[Sentence]:
    smoothing = say("Estimates were averaged with a time constant of {ms} ms.", ms=1000 * SMOOTHING_S)
    return [target_prose(settings.pop("target")), *window_prose(settings), smoothing]
