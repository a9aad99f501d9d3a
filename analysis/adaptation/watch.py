"""Drift in a stream, or in a recording as if it were one."""

from collections import deque

import numpy as np

from myocue.analysis.adaptation.drift import Drift, find_drift
from myocue.analysis.adaptation.today import from_frames, from_recordings
from myocue.analysis.models.dataset import unit_factor
from myocue.analysis.models.pipeline import Pipeline
from myocue.analysis.signal.extraction.frames import Framer, Frames, joined
from myocue.analysis.signal.features import Floats
from myocue.analysis.signal.missing import fill_missing
from myocue.core.session import Session, StreamInfo

KEPT_S = 90.0
EVERY_S = 4.0


class DriftWatch:
    """Judges the last minute and a half, every few seconds. `drift` changes once two checks agree."""

    def __init__(self, pipeline: Pipeline, info: StreamInfo) -> None:
        self.drift: Drift | None = None
        self._pipeline = pipeline
        self._info = info
        self._factor = unit_factor(info, "The device", pipeline.info, "the model")
        self._framer = Framer(pipeline.info, pipeline.fitted.settings.band)
        self._parts: deque[Frames] = deque(maxlen=round(KEPT_S / EVERY_S))
        self._waiting: list[Frames] = []
        self._suspected = False

    def push(self, block: Floats) -> None:
        """Samples × all the channels, in the signal's unit. A model with no summary is not watched."""
        if not self._pipeline.summary or not len(block):
            return
        frames = self._framer(fill_missing(np.asarray(block, float)) * self._factor)
        self._waiting.append(frames)
        if sum(map(len, self._waiting)) < frames.count(EVERY_S):
            return
        self._parts.append(joined(self._waiting))
        self._waiting = []
        found = find_drift(self._pipeline, from_frames(self._pipeline, self._info, joined(self._parts)))
        if self._suspected == (found is not None):
            self.drift = found
        self._suspected = found is not None


def drift_in(pipeline: Pipeline, session: Session) -> Drift | None:
    """In a whole recording, with no regard to its trials."""
    if not pipeline.summary:
        return None
    return find_drift(pipeline, from_recordings(pipeline, [session])[0])
