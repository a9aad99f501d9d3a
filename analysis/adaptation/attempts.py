"""The latest movement in a stream, and what a running model made of it."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from myocue.analysis.adaptation.surveying.likeness import USUAL_DISTANCE, distances
from myocue.analysis.adaptation.surveying.signatures import Signatures, describe
from myocue.analysis.adaptation.today import reference_of
from myocue.analysis.models.dataset import unit_factor
from myocue.analysis.models.live import LiveOutput
from myocue.analysis.models.pipeline import Pipeline
from myocue.analysis.signal.extraction.frames import Framer, Frames, joined
from myocue.analysis.signal.features import Floats
from myocue.analysis.signal.missing import fill_missing
from myocue.analysis.signal.onsets.contrast import find_bursts
from myocue.core.session import StreamInfo

KEPT_S = 20.0
DECIDED_S = 0.7  # from an onset, by when a command would have come
LATE_S = 1.0  # after a movement's end, until when a command belongs to it
NEARLY = 0.3  # the evidence for a movement that was nearly commanded
NEAR = 2 * USUAL_DISTANCE  # of an attempt from a movement that it resembles, where the model has no evidence
WEAKER = 0.2  # an attempt this far below the movement's usual log level is too weak


@dataclass(frozen=True)
class Attempt:
    """Times are seconds from the first sample pushed."""

    start_s: float
    stop_s: float
    free_from_s: float  # the end of the movement before it
    finished: bool
    command: str | None  # the one that was held for longest
    nearly: str | None = None  # with no command, the movement that it came close to
    too_weak: bool = False  # whether it was weaker than that movement usually is


class AttemptWatch:
    def __init__(self, pipeline: Pipeline, info: StreamInfo) -> None:
        self._pipeline = pipeline
        self._reference = reference_of(pipeline)
        gains = np.array(pipeline.gains or 1.0)
        self._factor = unit_factor(info, "The device", pipeline.info, "the model") * gains
        self._framer = Framer(pipeline.info, pipeline.fitted.settings.band, pipeline.channels)
        self._stretch = pipeline.info.rate_hz / info.rate_hz
        self._frames: Frames | None = None
        self._count = 0

    def push(self, block: Floats) -> None:
        """Samples × all the channels, in the signal's unit."""
        new = self._framer(fill_missing(block[:, self._pipeline.channels]) * self._factor)
        self._count += len(new)
        self._frames = (joined([self._frames, new]) if self._frames else new)[-new.count(KEPT_S) :]

    def latest(self, outputs: Sequence[tuple[float, LiveOutput]]) -> Attempt | None:
        """`outputs` are the model's, each with its time."""
        frames = self._frames
        if not frames or not (bursts := find_bursts(frames)) or bursts[-1][0] == 0:
            return None
        edges = np.array([0, *np.ravel(bursts), len(frames)][-4:]) + self._count - len(frames)
        free_from_s, start_s, stop_s, now_s = (edges * frames.step_s * self._stretch).tolist()
        own = [output for time_s, output in outputs if start_s <= time_s <= stop_s + LATE_S]
        held = Counter(output.label for output in own if output.label is not None)
        command = max(held, key=held.__getitem__, default=None)
        attempt = Attempt(start_s, stop_s, free_from_s, now_s - stop_s >= LATE_S, command)
        able = all(output.armed and not output.trouble for output in own)
        if command is not None or not able or now_s - start_s < DECIDED_S:
            return attempt
        return self._missed(attempt, describe(frames, bursts[-1:]), own)

    def _missed(self, attempt: Attempt, made: Signatures, outputs: Sequence[LiveOutput]) -> Attempt:
        """A model has no evidence for a very light movement, whose pattern may still tell which it was."""
        labels = self._pipeline.labels
        peaks = np.array([max((one.evidence.get(k, 0) for one in outputs), default=0) for k in labels])
        [apart] = distances(self._reference, made)
        evident = peaks.max() >= NEARLY
        target = int(peaks.argmax() if evident else apart.argmin())
        too_weak = bool(self._reference.means.level[target].max() - made.level.max() > WEAKER)
        if evident or (too_weak and apart[target] < NEAR):
            return replace(attempt, nearly=labels[target], too_weak=too_weak)
        return attempt
