"""Fingerprints that identify a stretch of signal, in any file that it is cut or joined into.

Each run of a few samples has a hash, and only the hashes divisible by a power of two are kept.
They depend on the samples alone, and the samples cannot be recovered from them.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from myocue.analysis.models.dataset import Example
from myocue.analysis.models.pipeline import Pipeline
from myocue.analysis.signal.features import Floats
from myocue.core.limits import MAX_ROWS
from myocue.core.session import Stream

STORED_AS = "seen"  # in a model's summary
FINGERPRINTS_A_SECOND = 20
_RUN_VALUES = 96  # samples × channels, so that no two stretches of even a coarse signal agree by chance
_LEAST_RUN = 4
_VALUES_A_READ = 1 << 20
_MIXER = np.uint64(0x9E3779B97F4A7C15)
_SPARE_BITS = np.uint64(12)  # a model's file keeps floats, which hold 52


def fingerprints(stream: Stream, start_s: float, stop_s: float) -> Floats:
    rate_hz = stream.info.rate_hz
    channels = len(stream.info.channels)
    run = max(_LEAST_RUN, _RUN_VALUES // channels)
    size = _VALUES_A_READ // channels
    first = max(0, round(start_s * rate_hz))
    last = min(stream.samples, round(stop_s * rate_hz))
    every = 1 << max(0, round(np.log2(rate_hz / FINGERPRINTS_A_SECOND)))
    found = [np.empty(0)]
    for at in range(first, last - run, size):
        data = stream.info.to_unit(stream.data[at : min(at + size + run, last)])
        values = data.astype(np.float32).view(np.uint32).astype(np.uint64)
        # Summed over the channels, so that their order does not matter.
        samples = _mixed(values).sum(axis=1)
        steps = _mixed(samples[1:] + _MIXER * samples[:-1])
        hashes = _mixed(_run_sums(steps, run)) >> _SPARE_BITS
        varied = _run_sums((samples[1:] != samples[:-1]).astype(np.uint64), run) > run // 2
        found.append(hashes[varied & (hashes % np.uint64(every) == 0)].astype(float))
    return np.unique(np.concatenate(found))


def with_trained_signal(pipeline: Pipeline, examples: Sequence[Example]) -> Pipeline:
    """The model, knowing these trials' samples as some that it learnt from."""
    parts = [pipeline.trained_signal, *map(of_trial, examples)]
    return replace(pipeline, trained_signal=np.unique(np.concatenate(parts))[:MAX_ROWS])


def of_trial(example: Example) -> Floats:
    return fingerprints(example.session.emg, example.trial.start_s, example.trial.stop_s)


def _run_sums(values: np.ndarray, run: int) -> np.ndarray:
    sums = np.concatenate([np.zeros(1, np.uint64), np.cumsum(values)])
    return sums[run:] - sums[:-run]


def _mixed(values: np.ndarray) -> np.ndarray:
    for shift in 31, 29:
        values = (values ^ (values >> np.uint64(shift))) * _MIXER
    return values ^ (values >> np.uint64(32))
