"""Trials for an unlabelled recording: the spans in which the muscles are clearly above rest."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from myocue.analysis.signal.amplitude import moving_mean, moving_rms
from myocue.analysis.signal.band import Band
from myocue.analysis.signal.features import Floats
from myocue.analysis.signal.missing import fill_missing
from myocue.core.errors import MyocueError
from myocue.core.progress import Progress, quiet
from myocue.core.runs import runs
from myocue.core.session import Stream, Trial

FRAME_S = 0.02
_SMOOTH_FRAMES = 9
_BLOCK_VALUES = 1 << 20
_REST_BLOCKS = 40  # spread over the recording, to measure each channel's rest
_REST_PERCENTILE = 15
_LEAST_THRESHOLD = 2.0
_AUTOMATIC = f"the geometric mean of its resting and peak levels, and {_LEAST_THRESHOLD:g} times rest"


@dataclass(frozen=True)
class TrialSearch:
    """`threshold` is a multiple of the resting level; None takes it from the recording."""

    label: str = "movement"
    threshold: float | None = None
    shortest_s: float = 0.1
    join_s: float = 0.3

    @property
    def in_words(self) -> str:
        level = f"{self.threshold:g} times its resting level" if self.threshold else _AUTOMATIC
        return (
            f"Trials were detected where the channels' mean RMS over {1000 * FRAME_S * _SMOOTH_FRAMES:g} ms, "
            f"each relative to its rest, exceeded {level}. Pauses under {self.join_s:g} s were bridged, and "
            f"bursts under {self.shortest_s:g} s were discarded."
        )


def find_trials(stream: Stream, options: TrialSearch, progress: Progress = quiet) -> list[Trial]:
    """The recording is read in blocks, so memory hardly depends on its length."""
    if not (options.threshold is None or 1 < options.threshold < math.inf):
        raise MyocueError("The threshold is a multiple of the resting level, so it must be above 1.")
    if not (0 <= options.shortest_s < math.inf and 0 <= options.join_s < math.inf):
        raise MyocueError("The shortest trial and the pause to join must be 0 s or more.")
    length = max(1, round(FRAME_S * stream.info.rate_hz))
    frame_s = length / stream.info.rate_hz
    if stream.samples < 2 * _SMOOTH_FRAMES * length:
        return []
    power = _relative_power(stream, length, progress)
    level = moving_rms(power, _SMOOTH_FRAMES)
    rest, peak = np.percentile(level, [_REST_PERCENTILE, 99])
    if not rest > 0:
        return []
    high = options.threshold or max(_LEAST_THRESHOLD, (peak / rest) ** 0.5)
    low = high**0.8
    spans: list[list[int]] = []
    for start, stop in runs(level > rest * low).tolist():
        # Smoothing widens a burst, so its ends are taken from the frames themselves.
        above = start + np.flatnonzero(power[start:stop] > (rest * low) ** 2)
        if not len(above) or level[start:stop].max() < rest * high:
            continue
        if spans and (above[0] - spans[-1][1]) * frame_s < options.join_s:
            spans[-1][1] = int(above[-1]) + 1
        else:
            spans.append([int(above[0]), int(above[-1]) + 1])
    return [
        Trial(options.label, start * frame_s, stop * frame_s, origin="detected")
        for start, stop in spans
        if (stop - start) * frame_s >= options.shortest_s
    ]


def _relative_power(stream: Stream, length: int, progress: Progress) -> Floats:
    """For each frame, the mean over good channels of power ÷ that channel's power at rest."""
    step = max(1, _BLOCK_VALUES // len(stream.info.channels) // length) * length
    starts = range(0, stream.samples - length + 1, step)
    spread = starts[:: math.ceil(len(starts) / _REST_BLOCKS)]
    sample = np.vstack([next(_powers(stream, length, range(at, at + 1, step))) for at in spread])
    sample = moving_mean(sample[np.isfinite(sample).all(axis=1)], _SMOOTH_FRAMES, axis=0).clip(0)
    if not len(sample):
        return np.zeros(1)
    rest, peak = np.percentile(sample, [_REST_PERCENTILE, 99], axis=0)
    rest = np.maximum(rest, peak * 1e-4)  # an envelope may rest at exactly zero
    used = [k for k in np.flatnonzero(rest > 0) if k not in stream.bad_channels]
    if not used:
        return np.zeros(1)
    parts = []
    for k, block in enumerate(_powers(stream, length, starts)):
        progress(k / len(starts), "Looking for onsets")
        parts.append(np.ma.masked_invalid(block[:, used] / rest[used]).mean(axis=1).filled(np.nan))
    power = np.concatenate(parts)
    known = np.flatnonzero(np.isfinite(power))
    return np.maximum(np.interp(np.arange(len(power)), known, power[known]), 0.25)


def _powers(stream: Stream, length: int, starts: range) -> Iterator[Floats]:
    """Frames × channels of mean square for each block; NaN where samples were lost."""
    from myocue.analysis.signal.envelope import Envelope, Preset  # late: the window imports this module

    info = stream.info
    envelope = Envelope(info, Band(), Preset(FRAME_S, negative="keep"))
    for start in starts:
        data = fill_missing(info.to_unit(stream.data[start : start + starts.step]))
        if start == starts.start:  # whole seconds keep the mains in phase, so its notch settles
            envelope(data[: min(len(data), round(info.rate_hz)) // length * length])
        power = np.square(envelope(data))
        for gap in stream.gaps_in(start, start + len(data)):
            if gap.samples >= length:
                frames = slice(max(0, gap.start - start) // length, (gap.stop - start) // length + 1)
                power[frames, list(gap.channels) or slice(None)] = np.nan
        yield power
