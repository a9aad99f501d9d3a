"""Which windows of the training trials show their movement, and which show rest."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from myocue.analysis.models.base import Training
from myocue.analysis.models.outside import WindowSettings
from myocue.analysis.models.outside.windows import MOST_WINDOWS, WindowStream, amplitudes
from myocue.analysis.signal.features import Floats
from myocue.analysis.signal.source import Source
from myocue.core.errors import MyocueError
from myocue.core.session import StreamInfo

REST, UNUSED = -1, -2
STEP_S = 0.05
RELEASE_S = 0.5  # after a cue's end, in which the subject may still be holding
LONGEST_PAUSE_S = 5.0  # that is used; in a longer break the subject may do anything
ACTIVE = 0.3  # of the way from rest to a trial's peak
_MOST_REST = 0.4  # of the windows that are trained on


@dataclass(frozen=True)
class Labelled:
    """Every window, `STEP_S` apart, of the time that the trials own and of the activity to ignore."""

    stretches: list[tuple[Source, float, float]]
    amplitudes: Floats  # windows × channels
    scale: Floats  # each channel's mean amplitude
    levels: Floats  # each window's mean scaled amplitude
    targets: np.ndarray  # each window's class, REST or UNUSED

    def chosen(self) -> np.ndarray:
        """Which windows to train on: evenly spread, and with every class."""
        moving = int((self.targets >= 0).sum())
        share = min(1.0, MOST_WINDOWS * (1 - _MOST_REST) / moving)
        chosen = np.zeros(len(self.targets), bool)
        for target in np.unique(self.targets[self.targets != UNUSED]):
            own = np.flatnonzero(self.targets == target)
            count = share * (moving * _MOST_REST / (1 - _MOST_REST) if target == REST else len(own))
            chosen[own[np.linspace(0, len(own) - 1, int(np.ceil(count))).astype(int)]] = True
        return chosen


def read_windows(
    stretch: tuple[Source, float, float], settings: WindowSettings, info: StreamInfo
) -> Iterator[tuple[Floats, Floats]]:
    """The windows that lie wholly in a stretch, and the time of each one's end, a part at a time."""
    source, first_s, last_s = stretch
    stream = WindowStream(settings, info, max(1, round(STEP_S * info.rate_hz)))
    for part in source.parts(first_s, last_s):
        windows, stops = stream.push(part)
        if len(stops):
            yield windows, first_s + stops / source.stream.info.rate_hz


def label_windows(training: Training, settings: WindowSettings) -> Labelled:
    """Reads only the time that each trial owns, because its neighbour may be held out."""
    spans, window_s = training.spans, settings.window_ms / 1000
    stretches = [(s.source, s.owned()[0], min(s.owned()[1], s.stop_s + LONGEST_PAUSE_S)) for s in spans]
    stretches += [(part.source, part.start_s, part.stop_s) for part in training.ignored]
    parts = [
        (amplitudes(windows, training.info), ends_s, np.full(len(ends_s), k))
        for k, stretch in enumerate(stretches)
        for windows, ends_s in read_windows(stretch, settings, training.info)
    ]
    if not parts:
        raise _too_short("any trial", window_s)
    sizes, ends_s, owners = map(np.concatenate, zip(*parts, strict=True))
    scale = np.maximum(sizes.mean(axis=0), np.finfo(float).tiny)
    levels = (sizes / scale).mean(axis=1)
    cues = np.array([(s.start_s, s.stop_s) for s in spans] + [(np.inf, np.inf)] * len(training.ignored))
    start_s, stop_s = cues[owners].T
    paused = (ends_s <= start_s) | (ends_s - window_s >= stop_s + RELEASE_S)
    cued = (ends_s - window_s / 2 >= start_s) & (ends_s <= stop_s)
    targets = np.where(paused, REST, UNUSED)
    between_trials = paused & (owners < len(spans))
    rest = np.median(levels[between_trials]) if between_trials.any() else 0.0
    for k, span in enumerate(spans):
        if (own := cued & (owners == k)).any():
            peak = np.quantile(levels[own], 0.9)
            targets[own & (levels >= min(peak, rest + ACTIVE * (peak - rest)))] = span.target
    if lacking := {span.target for span in spans} - set(targets.tolist()):
        raise _too_short(f"the trials of {training.labels[min(lacking)]}", window_s)
    return Labelled(stretches, sizes, scale, levels, targets)


def _too_short(what: str, window_s: float) -> MyocueError:
    return MyocueError(f"A window of {1000 * window_s:g} ms does not fit in {what}. Choose a shorter one.")
