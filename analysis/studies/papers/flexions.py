"""A session's flexions: their phases, their local acceleration and the EMG's RMS during each."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from myocue.analysis.models.dataset import session_name
from myocue.analysis.signal.amplitude import rms
from myocue.analysis.signal.band import Band
from myocue.analysis.signal.features import Floats
from myocue.analysis.signal.missing import fill_missing
from myocue.analysis.signal.motion import kinematics
from myocue.analysis.signal.motion.kinematics import Excursion, MeasuredFlexion, Unmeasured
from myocue.analysis.signal.reading.causal import SpanReader
from myocue.analysis.signal.source import Source
from myocue.core.errors import MyocueError
from myocue.core.progress import Progress
from myocue.core.session import Session, Stream

BEFORE_S, AFTER_S = 0.5, 1.5  # read around a trial, as far as its neighbours allow


class Missed(NamedTuple):
    trial: int | None  # from 1; None in a recording with no trials
    finger: str
    start_s: float
    why: Unmeasured


class _Span(NamedTuple):
    trial: int | None
    finger: str
    start_s: float
    stop_s: float


def accelerometer(session: Session, notes: list[str]) -> Stream:
    for stream in session.streams.values():
        if stream.info.kind == "acceleration" and len(stream.info.channels) >= 3 and stream.samples > 1:
            if len(stream.info.channels) > 3:
                notes.append(
                    f"Used the first three axes of {stream.info.name}: {', '.join(stream.info.channels[:3])}."
                )
            return stream
    raise MyocueError(
        f"{session_name(session)} has no 3-axis accelerometer, so its speeds are unknown. "
        "Record the finger-speed protocol with one, or import its columns as acceleration."
    )


def measure(session: Session, sensor: Stream, progress: Progress) -> Iterator[MeasuredFlexion | Missed]:
    """The longest flexion of each kept trial, or all of them in a recording with no trials."""
    rate = sensor.info.rate_hz
    spans = _spans(session, sensor)
    reader = SpanReader(session.emg.info, Band())
    source = Source(session.emg, range(len(session.emg.info.channels)))
    for k, span in enumerate(spans):
        progress(0.7 * k / len(spans), "Finding the flexions")
        first = max(0, round(span.start_s * rate))
        read = sensor.read(first / rate, min(span.stop_s, session.emg.duration_s))[:, :3]
        data = fill_missing(read)
        lost = sensor.lost_in(first, first + len(read)) | ~np.isfinite(read).all(axis=1)
        local, excursions = _excursions(data, rate)
        if span.trial and not excursions:
            yield Missed(span.trial, span.finger, first / rate, Unmeasured.ABSENT)
        for rough in [max(excursions, key=_length)] if span.trial and excursions else excursions:
            flexion = kinematics.measure_flexion(data, lost, rough, rate)
            if isinstance(flexion, Unmeasured):
                yield Missed(span.trial, span.finger, (first + rough.flexion) / rate, flexion)
                continue
            phases_s = tuple((first + edge) / rate for edge in flexion.edges)
            if len(levels := _rms_by_lead(reader, source, *phases_s[:2])):
                around = flexion.first + np.arange(len(flexion.share))
                trace = (first + around) / rate, flexion.share, local[around]
                amount = float(np.abs(local[round(flexion.edges[0]) : round(flexion.edges[1])]).mean())
                yield MeasuredFlexion(span.finger, phases_s, amount, levels, trace)


def best_lead(flexions: Sequence[MeasuredFlexion], channels: Sequence[int]) -> int:
    """The index in LEADS_S that gives the highest geometric mean RMS. The speeds play no part in it.

    A muscle works before its joint moves, so a quick flexion's own span misses most of its burst.
    """
    levels = np.array([one.rms_by_lead[:, channels] for one in flexions])
    return int(np.log(levels + np.finfo(float).tiny).mean(axis=(0, 2)).argmax())


def _rms_by_lead(reader: SpanReader, source: Source, start_s: float, stop_s: float) -> Floats:
    """Leads × channels; empty if the span holds no EMG."""
    rate = source.stream.info.rate_hz
    first_s = max(0.0, start_s - kinematics.LEADS_S[-1])
    filtered = reader.read(source, first_s, stop_s)
    length = len(filtered) - round((start_s - first_s) * rate)
    if length < 1:
        return filtered[:0]
    starts = np.maximum(0, len(filtered) - length - np.round(kinematics.LEADS_S * rate).astype(int))
    return np.array([rms(filtered[start : start + length], centred=False) for start in starts])


def _length(excursion: Excursion) -> int:
    return excursion.end - excursion.flexion


def _excursions(data: Floats, rate_hz: float) -> tuple[Floats, list[Excursion]]:
    """The local acceleration, and roughly where the flexions lie."""
    if len(data) < 2:
        return np.zeros(len(data)), []
    gravity, local = kinematics.split(data, rate_hz)
    return local, kinematics.find_excursions(kinematics.tilt(gravity, rate_hz), rate_hz)


def _spans(session: Session, sensor: Stream) -> list[_Span]:
    trials = sorted(session.trials, key=lambda trial: trial.start_s)
    if not trials:
        return [_Span(None, "all movements", 0.0, sensor.duration_s)]
    limits = [trial.start_s for trial in trials[1:]] + [np.inf]
    return [
        _Span(k, trial.label, trial.start_s - BEFORE_S, max(trial.stop_s, min(limit, trial.stop_s + AFTER_S)))
        for k, (trial, limit) in enumerate(zip(trials, limits, strict=True), 1)
        if not trial.rejected
    ]
