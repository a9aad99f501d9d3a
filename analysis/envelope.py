"""The signal as a series of levels, one for each channel every 64 ms."""

import numpy as np

from myocue.analysis.dataset import Source
from myocue.analysis.features import Floats
from myocue.analysis.filters import EmgFilter
from myocue.analysis.models.base import Settings
from myocue.storage.session import StreamInfo

FRAME_S = 0.064
_FRAMES_A_READ = 128


def frame_length(rate_hz: float) -> int:
    return max(1, round(FRAME_S * rate_hz))


def frames(source: Source, info: StreamInfo, settings: Settings, start_s: float, stop_s: float) -> Floats:
    """Frames × channels: the RMS of causally filtered raw EMG, or the mean of an envelope."""
    rate = source.stream.info.rate_hz
    length = frame_length(rate)
    first = max(0, round(start_s * rate))
    count = max(0, min(round(stop_s * rate), source.stream.samples) - first) // length
    emg_filter = EmgFilter(info.rate_hz, settings["low_hz"], settings["high_hz"], settings["mains"])
    levels = np.empty((count, len(source.channels)))
    for k in range(0, count, _FRAMES_A_READ):
        last = min(count, k + _FRAMES_A_READ)
        data = source.read((first + k * length) / rate, (first + last * length) / rate)
        if info.kind == "raw":
            levels[k:last] = np.sqrt((emg_filter(data) ** 2).reshape(last - k, length, -1).mean(axis=1))
        else:
            levels[k:last] = np.maximum(data.reshape(last - k, length, -1).mean(axis=1), 0)
    return levels
