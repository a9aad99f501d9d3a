"""Each channel's amplitude, averaged over several lengths of the past."""

from collections.abc import Iterator

import numpy as np
from scipy.signal import lfilter

from myocue.analysis.signal.band import Band
from myocue.analysis.signal.envelope import REGRESSION, Envelope
from myocue.analysis.signal.features import Floats
from myocue.analysis.signal.source import Source
from myocue.core.session import StreamInfo

MEMORIES_S = (0.06, 0.15, 0.4, 1.0, 3.0)  # the time constants of the averages


def frame_samples(info: StreamInfo) -> int:
    return REGRESSION.frame_samples(info.rate_hz)


class SmoothedLevels:
    """Exponential averages of the rectified signal, a frame at a time, whatever the size of the blocks."""

    def __init__(self, info: StreamInfo, band: Band, channels: int) -> None:
        self._envelope = Envelope(info, band, REGRESSION)
        self._decays = np.exp(-self._envelope.step_s / np.array(MEMORIES_S))
        self._states = np.zeros((len(MEMORIES_S), 1, channels + 1))

    def push(self, block: Floats) -> Floats:
        """Frames × memories × channels, for the frames that `block` (samples × channels) completes."""
        frames = self._envelope(block)
        count, channels = frames.shape
        levels = np.empty((count, len(MEMORIES_S), channels))
        if not count:
            return levels
        # A last column of ones is averaged too. Dividing by it corrects the bias of the first frames.
        means = np.column_stack([frames, np.ones(count)])
        for k, decay in enumerate(self._decays):
            sums, self._states[k] = lfilter([1.0], [1.0, -decay], means, axis=0, zi=self._states[k])
            levels[:, k] = sums[:, :-1] / sums[:, -1:]
        return levels


def frame_times(source: Source, info: StreamInfo) -> Floats:
    """The time of each frame's last sample, for a model that was trained on `info`."""
    length = frame_samples(info)
    return np.arange(length - 1, source.stream.samples, length) / source.stream.info.rate_hz


def parts_until(source: Source, info: StreamInfo, frame: int) -> Iterator[Floats]:
    """The signal from its start to the end of that frame."""
    return source.parts(0, (frame + 1) * frame_samples(info) / source.stream.info.rate_hz)


def levels_at(source: Source, info: StreamInfo, band: Band, frames: np.ndarray) -> Iterator[Floats]:
    """What `SmoothedLevels` gives at these rising frame numbers of a recording, a part at a time."""
    levels = SmoothedLevels(info, band, len(source.channels))
    done = 0
    for block in parts_until(source, info, int(frames[-1])) if len(frames) else ():
        part = levels.push(block)
        yield part[frames[(frames >= done) & (frames < done + len(part))] - done]
        done += len(part)
