"""A session's trials as tasks made of cycles, and their time-normalised envelopes."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from myocue.analysis.signal.onsets.methods import last_rise
from myocue.core.errors import MyocueError
from myocue.core.options import LABELS
from myocue.core.session import Session, Stream, Trial

POINTS = 500
ONSET_DEGREES = 2.0
_LOOK_BACK_S = 0.3


@dataclass(frozen=True)
class GridTask:
    """One movement in one posture. `joint` is the channel of the angles stream that it moves most."""

    label: str
    movement: str
    posture: str
    spans: list[tuple[float, float]]
    joint: int | None = None
    from_angle: bool = False
    dropped: int = 0


@dataclass(frozen=True)
class JointCycles:
    """The joint that a task moves most."""

    name: str
    unit: str
    values: NDArray[np.float32]  # cycles × points


def angle_stream(session: Session) -> Stream | None:
    named = [session.streams[name] for name in ("angles", "glove") if name in session.streams]
    return next(iter(named + [s for s in session.streams.values() if s.info.kind == "angle"]), None)


def find_tasks(session: Session, *, drop_outliers: bool = True) -> list[GridTask]:
    """Rejected trials are left out."""
    grouped: dict[tuple[str, str], list[Trial]] = {}
    for trial in session.kept_trials:
        if trial.start_s < trial.stop_s <= session.emg.duration_s + 0.01:
            grouped.setdefault((trial.label, trial.posture), []).append(trial)
    if not grouped:
        raise MyocueError(f"The session has no kept trials. Record with a protocol, or import with {LABELS}.")
    angles = angle_stream(session)
    labels = [label for label, _ in grouped]
    tasks = []
    for (label, posture), trials in grouped.items():
        name = f"{label} ({posture})" if labels.count(label) > 1 else label
        movement = label.replace(posture, "").strip(" -_,()") if posture else label
        spans = [(trial.start_s, trial.stop_s) for trial in trials]
        traces = [angles.read(*span) for span in spans] if angles else []
        if angles is None or not all(len(trace) and np.isfinite(trace).all() for trace in traces):
            tasks.append(GridTask(name, movement, posture, spans))
            continue
        ranges = np.array([np.ptp(trace, axis=0) for trace in traces])
        joint = int(np.median(ranges, axis=0).argmax())
        keep = ~_outliers(ranges[:, joint]) if drop_outliers else np.ones(len(spans), bool)
        degrees = angles.info.unit.lower() in ("deg", "degree", "degrees", "°")
        from_angle = bool(degrees and np.median(ranges[:, joint]) > 2 * ONSET_DEGREES)
        if from_angle:
            spans = _angle_cycles(angles, joint, spans)
        kept = [span for span, good in zip(spans, keep, strict=True) if good]
        tasks.append(GridTask(name, movement, posture, kept, joint, from_angle, len(spans) - len(kept)))
    return sorted(tasks, key=lambda task: int(task.label) if task.label.isdecimal() else 0)


def _outliers(ranges: NDArray[np.float64]) -> NDArray[np.bool_]:
    """Over 3.5 robust deviations, and over 15%, from the median range of motion."""
    middle = np.median(ranges)
    away = np.abs(ranges - middle)
    return away > max(3.5 * 1.4826 * np.median(away), 0.15 * middle)


def _angle_cycles(angles: Stream, joint: int, cues: list[tuple[float, float]]) -> list[tuple[float, float]]:
    """A cycle begins where the angle has left its last extreme by 2°, and lasts until the next begins.

    The last cycle of a run lasts as long as its cue.
    """
    starts = []
    for start, stop in cues:
        first = max(0.0, start - _LOOK_BACK_S)
        trace = angles.read(first, stop)[:, joint]
        away = trace - trace[0]
        halfway = int(np.argmax(np.abs(away) >= np.abs(away).max() / 2))
        rise = away[: halfway + 1] * np.sign(away[halfway])
        onset = last_rise(rise, rise.min() + ONSET_DEGREES)
        starts.append(first + onset / angles.info.rate_hz)
    spans = []
    for k, (start, stop) in enumerate(cues):
        joined = k + 1 < len(cues) and cues[k + 1][0] - stop < _LOOK_BACK_S and starts[k + 1] > starts[k]
        spans.append((starts[k], starts[k + 1] if joined else starts[k] + stop - start))
    return spans


def normalise(
    values: NDArray[np.floating], times_s: NDArray[np.float64], spans: list[tuple[float, float]], points: int
) -> NDArray[np.float32]:
    """Cycles × points × channels, by linear interpolation."""
    place = np.interp([np.linspace(*span, points) for span in spans], times_s, np.arange(len(times_s)))
    low = np.minimum(place.astype(int), len(times_s) - 2)
    share = (place - low)[..., None]
    return (values[low] * (1 - share) + values[low + 1] * share).astype(np.float32)


def joint_cycles(session: Session, task: GridTask, points: int) -> JointCycles | None:
    angles = angle_stream(session)
    if angles is None or task.joint is None:
        return None
    traces = [angles.read(*span)[:, task.joint] for span in task.spans]
    along = np.linspace(0, 1, points)
    values = [np.interp(along, np.linspace(0, 1, len(trace)), trace) for trace in traces if len(trace)]
    if not values:
        return None
    return JointCycles(angles.info.channels[task.joint], angles.info.unit, np.array(values, np.float32))


def cmc(cycles: NDArray[np.floating]) -> NDArray[np.float64]:
    """The coefficient of multiple correlation of each channel over cycles, floored at 0.

    sqrt(1 - variance about the mean cycle / variance about the grand mean), each with its degrees of freedom.
    """
    if len(cycles) < 2:
        return np.zeros(cycles.shape[2])
    within = cycles.var(axis=0, ddof=1, dtype=float).mean(axis=0)
    total = cycles.var(axis=(0, 1), ddof=1, dtype=float)
    return np.sqrt(np.maximum(0, 1 - np.divide(within, total, out=np.ones_like(total), where=total > 0)))
