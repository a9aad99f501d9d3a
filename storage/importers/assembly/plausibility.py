"""Checks that a rate, a share of lost samples and the channels' lengths are plausible.

The user is asked if a stated rate differs from the file's times by over 2%, or is under 10 Hz for raw EMG
or 2 Hz for an envelope; if channels of one rate differ in length by over 1%; and if over half of a table's
samples, or 90% of another format's, would be lost.
"""

from collections.abc import Sequence

import numpy as np

from myocue.core.options import ALLOW_LOSS, CHANNELS, RATE, worded
from myocue.core.session import Stream
from myocue.core.text.wording import counted, listed
from myocue.storage.importers.assembly.selection import listed_briefly
from myocue.storage.importers.base.questions import Question
from myocue.storage.importers.base.recording import Options, Recording, Signal
from myocue.storage.importers.base.values import zero_fill

_SLOWEST_HZ = {"raw": 10.0, "envelope": 2.0}
_SLOW_HZ = 50.0
_FASTEST_TEXT_HZ = 100_000.0
_LOSS_ANSWERS = [("Import it with its lost samples", True)]


def _anyway() -> str:
    return worded(command=f"add {ALLOW_LOSS.set_to(True)}", window="import it anyway")


def check_rate(recording: Recording, emg: Stream, options: Options) -> None:
    """Times in the wrong unit, or that count samples, give a rate a thousand times off."""
    rate = emg.info.rate_hz
    kind = emg.info.kind
    if options.rate_hz is not None:
        return
    if rate < _SLOWEST_HZ[kind] or (recording.measured_rate and rate > _FASTEST_TEXT_HZ):
        raise Question(
            f"{recording.path} gives a rate of {rate:g} Hz, which cannot be right for EMG. "
            f"Its times may count samples, or be in another unit. Give the true rate with {RATE}.",
            RATE,
        )
    if kind == "raw" and rate < _SLOW_HZ:
        recording.notes.append(f"{rate:g} Hz is too slow for raw EMG. If it is wrong, give {RATE}.")


def check_loss(recording: Recording, emg: Stream, options: Options) -> None:
    """Empty cells may mean that a table was misread, so its limit is lower than for stated gaps."""
    share = emg.lost_samples / emg.samples
    lost = f"{emg.lost_samples} of the {emg.samples} samples of {recording.path.name} ({share:.1%}) are lost"
    if emg.gaps and all(gap.channels for gap in emg.gaps):
        affected = sorted({channel for gap in emg.gaps for channel in gap.channels})
        lost += f" on {listed([emg.info.channels[k] for k in affected])}"
    if share > (0.5 if recording.from_text and not recording.zero_filled else 0.9) and not options.allow_loss:
        raise Question(
            f"{recording.path}: {share:.0%} of the samples would be lost, as cells are empty or times jump. "
            f"Check the columns in a preview and choose them with {CHANNELS}, or {_anyway()}.",
            ALLOW_LOSS,
            _LOSS_ANSWERS,
        )
    if share:
        recording.notes.append(f"{lost}.")


def check_spikes(recording: Recording, emg: Stream) -> None:
    """Two lines of a log that ran together are still a number, but one with twice the digits."""
    if not recording.from_text or emg.data.dtype.kind != "i":
        return
    usual = np.percentile(np.abs(emg.data[:: max(1, emg.samples // 5000)]), 99)
    if usual >= 10 and max(emg.data.max(), -emg.data.min()) > 100 * usual:
        rows = np.flatnonzero((np.abs(emg.data) > 100 * usual).any(axis=1))
        recording.notes.append(
            f"The file has {counted(len(rows), 'sample')} of over 100 times the usual size, "
            f"the first at {rows[0] / emg.info.rate_hz:g} s. "
            "If lines ran together there, fix them."
        )


def mark_zero_fill(recording: Recording, emg: Sequence[Signal]) -> None:
    """Wireless systems such as Delsys's write zeros for lost packets. Those become lost samples."""
    if recording.simulated or not (recording.from_text or recording.zero_filled):
        return
    marked = []
    for signal in emg:
        if (filled := zero_fill(signal.values)) is not None:
            signal.lost = filled if signal.lost is None else signal.lost | filled
            marked.append(recording.title(signal))
    if marked:
        recording.zero_filled = True
        recording.notes.append(
            f"Long runs of exact zeros were taken as lost samples in {listed_briefly(marked)}."
        )


def pad_to_one_length(recording: Recording, signals: Sequence[Signal], options: Options) -> None:
    """Channels of one stream must be equally long. If allowed, the short ones end in lost samples."""
    longest = max(len(signal.values) for signal in signals)
    short = [signal for signal in signals if 1.01 * len(signal.values) + 1 < longest]
    if short and not options.allow_loss:
        sizes = listed_briefly([f"{recording.title(s)} ({len(s.values)})" for s in signals])
        raise Question(
            f"{recording.path}: the channels differ in length, and so perhaps in rate: {sizes}. "
            f"Choose signals of one length with {CHANNELS} or, if the short ones only stopped early, "
            f"{_anyway()}.",
            ALLOW_LOSS,
            _LOSS_ANSWERS,
        )
    for signal in short:
        missing = longest - len(signal.values)
        signal.values = np.concatenate([signal.values, np.full(missing, np.nan)])
        if signal.lost is not None:
            signal.lost = np.pad(signal.lost, (0, missing))
