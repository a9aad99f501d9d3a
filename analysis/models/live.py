"""A trained model fed block by block, from a device or from a file. Both give the same results."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from numbers import Integral

import numpy as np
from numpy.typing import ArrayLike

from myocue.analysis.models.base import ContinuousModel, Detection
from myocue.analysis.models.dataset import session_name, unit_factor
from myocue.analysis.models.faults import Failed, FlatlineDetector, default_flat_limits
from myocue.analysis.models.pipeline import Pipeline
from myocue.analysis.signal.features import Floats
from myocue.analysis.signal.missing import fill_missing
from myocue.core.errors import MyocueError
from myocue.core.python.arguments import checked, numbers
from myocue.core.session import Session, Stream, StreamInfo
from myocue.core.text.wording import listed

NO_SIGNAL = "No signal is arriving."
FLAT_SIGNAL = "The signal is flat. Check the device and the electrodes."
_VALUES_A_READ = 1 << 17


@dataclass(frozen=True)
class LiveDecision:
    """Times are seconds from the first sample fed. A `label` of None is rest."""

    label: str | None
    confidence: float
    start_s: float
    stop_s: float


@dataclass(frozen=True)
class LiveValues(LiveDecision):
    """A continuous model's decision: each target's value, in its unit. Its `label` is always None."""

    values: dict[str, float]


@dataclass(frozen=True)
class LiveHold(LiveDecision):
    """A decision of the control model, which is its output. Its `strength` is from 0 to 1, and 0 at rest."""

    strength: float


@dataclass(frozen=True)
class LiveCommand:
    """A change of the output, at the end of the last sample that it needed. A `label` of None is rest."""

    label: str | None
    time_s: float
    confidence: float


@dataclass(frozen=True)
class LiveStatus:
    """A change of `armed` or `trouble` in the LiveOutput."""

    time_s: float
    armed: bool
    trouble: str


@dataclass(frozen=True)
class LiveOutput:
    """What the model gives at this moment. A `label` of None is rest."""

    label: str | None
    confidence: float
    strength: float  # of the held movement, from 0 to 1; 0 at rest
    evidence: Mapping[str, float]  # for each movement, from 0 to 1
    armed: bool = True  # False while the model waits for its wake gesture
    trouble: str = ""  # why the output can only be rest
    values: Mapping[str, float] = field(default_factory=dict)  # a continuous model's targets, in their unit
    shares: Mapping[str, float] = field(default_factory=dict)  # the same from -1 to 1, with rest at 0


class LiveModel:
    """Runs a trained model on a signal that arrives in blocks. Times are seconds from the first sample.

    Parameters
    ----------
    pipeline : Pipeline
    info : StreamInfo
        The signal, as `session.emg.info` describes it. `push` takes samples × channels in its unit.
    """

    _still: Failed  # the channels that are flat or missing
    _last: Floats  # the latest sample, which stands in for a missing value

    @checked
    def __init__(self, pipeline: Pipeline, info: StreamInfo, name: str = "The device") -> None:
        """Refuses, in words about `name`, a signal that the model does not fit."""
        self._factor = unit_factor(info, name, pipeline.info, "the model")
        self._pipeline = pipeline
        self._rate_hz = info.rate_hz
        self._samples = 0  # pushed or skipped
        self._commands: list[LiveCommand] = []
        self._names = [info.channels[k] for k in pipeline.channels]
        self._still_s = pipeline.arrays.get("still_s", default_flat_limits(info, len(self._names)))
        self._silent = False
        self._wakes = bool(pipeline.settings.get("wake"))
        self._status = LiveStatus(0.0, not self._wakes, "")
        self._statuses: list[LiveStatus] = []
        self._watch_afresh()
        self._start_afresh()

    @property
    def output(self) -> LiveOutput:
        """What the model gives after the latest sample: a movement and its strength, or values."""
        labels = self._pipeline.labels
        latest = self._latest
        if isinstance(fitted := self._pipeline.fitted, ContinuousModel):
            return self._continuous(fitted)
        evidence = dict.fromkeys(labels, 0.0)
        if latest is None:
            return LiveOutput(None, 1.0, 0.0, evidence, self._status.armed, self._status.trouble)
        label = self._label(latest)
        if len(latest.evidence):
            evidence = dict(zip(labels, map(float, latest.evidence), strict=True))
        elif label is not None:
            evidence[label] = latest.score
        strength = 0.0 if label is None else latest.strength
        return LiveOutput(label, latest.score, strength, evidence, self._status.armed, self._status.trouble)

    def push(self, block: ArrayLike) -> list[LiveDecision]:
        """The decisions that `block` (samples × channels, in the signal's unit) makes possible."""
        data = numbers(block, "A block")
        channels = len(self._pipeline.info.channels)
        if data.ndim != 2 or data.shape[1] != channels:
            raise MyocueError(f"A block must be samples × {channels} channels, not of shape {data.shape}.")
        if not len(data):
            return []
        if len(self._pipeline.channels) < channels or self._pipeline.gains:
            data = data[:, self._pipeline.channels]
        if self._pipeline.gains:
            data = data * self._pipeline.gains
        if self._factor != 1:
            data = data * self._factor
        missing = None
        if not np.isfinite(data).all():
            missing = ~np.isfinite(data)
            data = fill_missing(np.vstack([self._last, data]))[1:]
        self._last = data[-1:].copy()
        if self._silent:
            self._silent = False
            self._note_status(self._samples + 1)
        decisions, first = [], 0
        for row, still in self._watch.push(data, missing):
            decisions += self._feed(data[first:row])
            self._rest(self._samples + 1)
            if not still and self._pipeline.fitted.holds_commands:
                self._start_afresh()
            self._still = still
            first = row
            self._note_status(self._samples + 1)
        return decisions + self._feed(data[first:])

    def finish(self) -> list[LiveDecision]:
        """The decisions that were waiting for more signal."""
        return self._follow(self._decoder.finish())

    def skip(self, samples: int) -> None:
        """For samples that were lost or never came: the output is rest, and the model then starts afresh."""
        if not isinstance(samples, Integral) or samples < 0:
            raise MyocueError(f"The samples to skip must be a whole number from 0 up, not {samples!r}.")
        if samples:
            self._rest(self._samples)
            self._silent = True
            self._note_status(self._samples)
            self._samples += int(samples)
            self._watch_afresh()
            self._start_afresh()

    def take_commands(self) -> list[LiveCommand]:
        """The commands since the last call, oldest first."""
        commands = self._commands
        self._commands = []
        return commands

    def take_statuses(self) -> list[LiveStatus]:
        """The changes of `armed` and `trouble` since the last call, oldest first."""
        statuses = self._statuses
        self._statuses = []
        return statuses

    def _continuous(self, fitted: ContinuousModel) -> LiveOutput:
        latest = self._latest
        values = latest.values if latest else fitted.rest.tolist()
        named = self._named(values), self._named(fitted.shares(values).tolist())
        return LiveOutput(None, latest.score if latest else 1.0, 0.0, {}, True, self._status.trouble, *named)

    def _named(self, values: Sequence[float]) -> dict[str, float]:
        return dict(zip(self._pipeline.labels, values, strict=True))

    def _note_status(self, sample: float) -> None:
        """A model with a wake gesture is disarmed by a loss of signal, as it starts afresh."""
        armed = self._latest.armed if self._latest else not self._wakes
        trouble = self._trouble()
        if (armed, trouble) != (self._status.armed, self._status.trouble):
            self._status = LiveStatus(float(sample / self._rate_hz), armed, trouble)
            self._statuses.append(self._status)

    def _trouble(self) -> str:
        if self._silent:
            return NO_SIGNAL
        if len(self._still) == len(self._names):
            return FLAT_SIGNAL
        if not (failed := self._still or (self._latest.failed if self._latest else ())):
            return ""
        names = listed([self._names[k] for k in failed], 4)
        how = "flat" if self._still else "out of range"
        if len(failed) == 1:
            return f"Electrode {names} is {how}. Check its contact."
        return f"Electrodes {names} are {how}. Check their contact."

    def _feed(self, data: Floats) -> list[LiveDecision]:
        self._samples += len(data)
        return self._follow(self._decoder.push(data)) if len(data) else []

    def _watch_afresh(self) -> None:
        self._watch = FlatlineDetector(self._pipeline.info, self._still_s)
        self._still = ()
        self._last = np.zeros((1, len(self._names)))

    def _start_afresh(self) -> None:
        self._decoder = self._pipeline.fitted.decoder()
        self._first = self._samples  # the decoder's first sample
        self._latest: Detection | None = None
        self._ends = math.inf  # the sample at which the latest decision runs out

    def _follow(self, found: list[Detection]) -> list[LiveDecision]:
        """Move the output through these decisions, up to the present."""
        if self._still:
            if self._pipeline.fitted.holds_commands:
                found = [replace(detection, target=None, score=1.0, strength=0.0) for detection in found]
            return [self._decision(detection) for detection in found]
        for detection in found:
            sample = min(self._first + detection.needed, self._samples)
            if self._ends < math.inf:  # an event is a command of its own, even if the next is the same
                self._rest(min(self._ends, sample))
            if detection.target != (self._latest.target if self._latest else None):
                self._command(self._label(detection), sample, detection.score)
            self._latest = detection
            self._ends = sample + _samples_in(detection.lasts_s, self._rate_hz)
            if detection.failed or self._status.trouble or detection.armed != self._status.armed:
                self._note_status(sample)
        if self._ends <= self._samples:
            self._rest(self._ends)
        return [self._decision(detection) for detection in found]

    def _rest(self, sample: float) -> None:
        if self._latest and self._latest.target is not None:
            self._command(None, sample, 1.0)
        self._latest = None
        self._ends = math.inf

    def _command(self, label: str | None, sample: float, confidence: float) -> None:
        self._commands.append(LiveCommand(label, float(sample / self._rate_hz), confidence))

    def _label(self, detection: Detection) -> str | None:
        return None if detection.target is None else self._pipeline.labels[detection.target]

    def _decision(self, detection: Detection) -> LiveDecision:
        first_s = self._first / self._rate_hz
        stretch = self._pipeline.info.rate_hz / self._rate_hz  # the decoder keeps time at the model's rate
        start_s, stop_s = first_s + detection.start_s * stretch, first_s + detection.stop_s * stretch
        if detection.values:
            return LiveValues(None, detection.score, start_s, stop_s, self._named(detection.values))
        if self._pipeline.fitted.holds_commands:
            return LiveHold(self._label(detection), detection.score, start_s, stop_s, detection.strength)
        return LiveDecision(self._label(detection), detection.score, start_s, stop_s)


def _samples_in(seconds: float, rate_hz: float) -> float:
    return math.ceil(seconds * rate_hz) if seconds < math.inf else math.inf


def blocks(stream: Stream, first: int, last: int) -> Iterator[Floats]:
    """The samples from `first` up to `last`, in the stream's unit."""
    size = max(1, _VALUES_A_READ // len(stream.info.channels))
    for start in range(first, last, size):
        yield stream.info.to_unit(stream.data[start : min(last, start + size)])


def decide(pipeline: Pipeline, session: Session) -> Iterator[LiveDecision]:
    """The model's decisions on a whole recording, without its cues."""
    stream = session.emg
    model = LiveModel(pipeline, stream.info, session_name(session))
    for block in blocks(stream, 0, stream.samples):
        yield from model.push(block)
    yield from model.finish()
