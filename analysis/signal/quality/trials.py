"""What the subject did in each trial. One rule serves the recorder and saved sessions.

The rule needs no filter, so that the device's thread can apply it. It times nothing finer than a block.
"""

from collections import deque
from collections.abc import Sequence
from dataclasses import dataclass
from enum import StrEnum
from typing import Any

import numpy as np
from numpy.typing import NDArray

from myocue.analysis.signal.amplitude import blocks, masked_quantile
from myocue.analysis.signal.quality.channels import HISS_SHARE
from myocue.analysis.signal.quality.measures import (
    LEAST_SAMPLES,
    Values,
    by_channel,
    clipped_share,
    converter_limits,
    measure,
    swing_lag,
)
from myocue.analysis.signal.quality.patterns import like_another
from myocue.core.session import VOLTS, Session, Stream, StreamInfo, Trial

PAUSE_S = 2.0  # the most that is looked at before a cue
CHECK_S = 6.0
_LATE_S = 1.0
_LEAST_PAUSE_S = 0.95  # in a shorter one, nobody has had time to relax
_BLOCK_S = 0.1
_SUSTAINED = 3  # blocks; a heartbeat or a spike touches two at most
_ACTIVE_RATIO = 1.5
_TENSE_RATIO = 3.0  # times the usual rest
_TENSE_SHARE = 0.35  # of the trial's peak
_TENSE_VOLTS = (20e-6, 1e-3)  # a resting muscle gives less, and more is an amplifier's output
_TENSE_RANGE_SHARE = 0.04  # of a converter's range; a Myo rests at under 0.02
_TENSE_MAINS_SHARE = 0.2
_BEGUN_SHARE = 0.2  # of the rise from rest to the peak
_CLIPPED_SHARE = 0.1  # of a trial's samples, which lowers its RMS by about a tenth
_CLIPPED_SHARE_LIVE = 0.2  # from which it is worth the subject's while to repeat it
_MOST_VALUES = 2_000_000  # read of one trial
_REMEMBERED = 40  # live trials
_RESTS = ("rest", "relax")


class TrialState(StrEnum):
    """The values are the codes of the concerns."""

    OK = "ok"
    NO_ACTIVITY = "no_activity"
    NOT_RELAXED = "not_relaxed"
    EARLY = "early_start"
    LATE = "late_start"
    OTHER_MOVEMENT = "other_movement"
    UNJUDGED = "unjudged"  # it asks for rest, is lost or too short, or there is no rest to compare with


_IN_ANY_TASK = (TrialState.NO_ACTIVITY, TrialState.NOT_RELAXED, TrialState.UNJUDGED)


@dataclass(frozen=True)
class TrialCheck:
    trial: Trial
    state: TrialState
    clipped: tuple[int, ...] = ()  # channels, from 0


@dataclass(frozen=True)
class _Levels:
    """Each channel's level before and during a trial. NaN is unknown."""

    quiet: Values  # in the quieter part of the pause
    at_cue: Values  # at its end
    during: Values  # blocks × channels, sustained
    tense: bool  # whether the pause is too loud for rest
    clipped: Values  # share of the trial's samples
    block_s: float
    least_rise: float

    @property
    def peak(self) -> Values:
        return np.fmax.reduce(self.during, axis=0, initial=np.nan)

    @property
    def mean(self) -> Values:
        known = np.isfinite(self.during).sum(axis=0)
        return np.nansum(self.during, axis=0) / np.where(known, known, np.nan)


def check_trials(session: Session) -> list[TrialCheck]:
    """One for each kept trial, in their order. Channels that are marked bad are not looked at."""
    emg = session.emg
    good = emg.good_channels
    stops = np.sort([trial.stop_s for trial in session.trials if not _asks_for_rest(trial)])
    starts = np.sort([trial.start_s for trial in session.trials if not _asks_for_rest(trial)])
    measured = []
    for trial in session.kept_trials:
        earlier = int(np.searchsorted(starts, trial.start_s))
        free_from_s = stops[earlier - 1] if earlier else 0.0
        unjudged = _asks_for_rest(trial) or trial.is_cycle or not good  # cycles have no cue and no pause
        measured.append(None if unjudged else _read(emg, trial, free_from_s))
    rest = _usual_rest([levels.quiet for levels in measured if levels])
    states = [
        _state(levels, rest, _latest_s(trial)) if levels else TrialState.UNJUDGED
        for trial, levels in zip(session.kept_trials, measured, strict=True)
    ]
    if session.meta.plan.get("task"):  # in a closed loop, the subject chooses when and how to move
        states = [state if state in _IN_ANY_TASK else TrialState.OK for state in states]
        return _checks(session, states, measured)
    for k in _idle(session.kept_trials, states, measured):
        states[k] = TrialState.NO_ACTIVITY
    active = {k: levels.mean for k, levels in enumerate(measured) if levels and states[k] == TrialState.OK}
    labels = [session.kept_trials[k].label for k in active]
    for k, other in zip(active, like_another(np.array(list(active.values())), labels), strict=True):
        if other:
            states[k] = TrialState.OTHER_MOVEMENT
    return _checks(session, states, measured)


def _idle(trials: Sequence[Trial], states: list[TrialState], measured: list[_Levels | None]) -> list[int]:
    """A restless trial with no movement seems tense or early, but is far weaker than others of its kind."""
    peaks = np.array([np.nansum(levels.peak) if levels else np.nan for levels in measured])
    labels = np.array([trial.label for trial in trials])
    return [
        k
        for k, state in enumerate(states)
        if state in (TrialState.NOT_RELAXED, TrialState.EARLY)
        and peaks[k] < _TENSE_SHARE * np.nanmedian(peaks[labels == labels[k]])
    ]


def _checks(session: Session, states: list[TrialState], measured: list[_Levels | None]) -> list[TrialCheck]:
    good = session.emg.good_channels
    return [
        TrialCheck(trial, state, tuple(good[k] for k in _clipped(levels)) if levels else ())
        for trial, state, levels in zip(session.kept_trials, states, measured, strict=True)
    ]


class TrialWatch:
    """Flags the trials of a run as they end. It remembers the pauses, to know what rest is like."""

    def __init__(self) -> None:
        self._pauses: deque[Values] = deque(maxlen=_REMEMBERED)
        self._checked: Values | float = np.nan

    def note_signal_check(self, data: NDArray[Any], info: StreamInfo) -> None:
        """The `CHECK_S` before the run show rest, even if the subject then never relaxes."""
        if levels := _levels(data, len(data) * 3 // 4, info):
            self._checked = np.where(levels.quiet > 0, levels.quiet, np.nan)

    def flags(self, pause: NDArray[Any], trial: NDArray[Any], info: StreamInfo) -> list[str]:
        """Both are samples × channels in the unit. `pause` is up to `PAUSE_S` since the last trial."""
        if not (levels := _levels(np.vstack([pause, trial]), len(pause), info)):
            return []
        self._pauses.append(levels.quiet)
        state = _state(levels, np.fmin(_usual_rest(self._pauses), self._checked), np.inf)
        words = {TrialState.NO_ACTIVITY: ["no activity"], TrialState.NOT_RELAXED: ["not relaxed"]}
        return words.get(state, []) + ["clipping"] * bool((levels.clipped > _CLIPPED_SHARE_LIVE).any())


def _asks_for_rest(trial: Trial) -> bool:
    """An exercise may be to relax, and has a judge of its own."""
    return trial.label.casefold() in _RESTS or trial.group == "exercise"


def _latest_s(trial: Trial) -> float:
    """By when the movement should have begun."""
    gradual_s = 0.0 if trial.timing == "maintained" else (trial.stop_s - trial.start_s) / 4
    return max(_LATE_S, _LATE_S / 2 + gradual_s)


def _read(emg: Stream, trial: Trial, free_from_s: float) -> _Levels | None:
    rate_hz = emg.info.rate_hz
    cue = min(emg.samples, max(0, round(trial.start_s * rate_hz)))
    first = min(cue, max(0, round(max(free_from_s, trial.start_s - PAUSE_S) * rate_hz)))
    most = max(round(4 * rate_hz), _MOST_VALUES // len(emg.info.channels))
    last = min(emg.samples, cue + most, max(cue, round(trial.stop_s * rate_hz)))
    data = emg.info.to_unit(emg.data[first:last])
    if emg.gaps_in(first, last):
        data[emg.lost_by_channel(first, last)] = np.nan
    return _levels(data[:, emg.good_channels] if emg.bad_channels else data, cue - first, emg.info)


def _levels(data: NDArray[Any], cue: int, info: StreamInfo) -> _Levels | None:
    size = max(1 if info.kind == "envelope" else LEAST_SAMPLES // 2, round(_BLOCK_S * info.rate_hz))
    if len(data) - cue < _SUSTAINED * size:
        return None
    rows = by_channel(data)
    parts = blocks(rows[:, cue % size :], size, axis=1)
    if info.kind == "envelope":
        levels = np.abs(parts.mean(axis=2)).T
    else:  # from the changes over a few milliseconds, which hold the EMG but no offset or drift
        lag = swing_lag(size, info)
        changes = parts[:, :, lag:] - parts[:, :, :-lag]
        levels = np.sqrt(np.einsum("cbs,cbs->bc", changes, changes) / (2 * changes.shape[2]))
        before = levels[: cue // size]
        before[before == 0] = np.nan  # a channel that has dropped out is not at rest
    if not np.isfinite(data).all():
        levels[blocks(~np.isfinite(data[cue % size :]), size).any(axis=1)] = np.nan
    pause, during = levels[: cue // size], levels[cue // size :]
    paused = cue >= _LEAST_PAUSE_S * info.rate_hz and len(pause) >= _SUSTAINED
    unknown = np.full(len(rows), np.nan)
    quiet = _known_quantile(pause, 0.25) if paused else unknown
    return _Levels(
        quiet=quiet,
        at_cue=pause[-_SUSTAINED:].min(axis=0) if paused else unknown,
        during=np.min([during[k : len(during) - _SUSTAINED + k + 1] for k in range(_SUSTAINED)], axis=0),
        tense=bool(too_loud_for_rest(quiet, data[:cue], info).mean() >= 0.5),
        clipped=clipped_share(rows[:, cue:], info),
        block_s=size / info.rate_hz,
        # By chance alone, a short block's level strays further than a long one's.
        least_rise=_ACTIVE_RATIO + (0 if info.kind == "envelope" else 2 / np.sqrt(size)),
    )


def _known_quantile(levels: Values, share: float) -> Values:
    """That quantile of each column's known values."""
    return masked_quantile(levels.T, np.isfinite(levels.T), share)


def _usual_rest(pauses: Sequence[Values]) -> Values:
    return _known_quantile(np.array(pauses), 0.1) if pauses else np.empty(0)


def too_loud_for_rest(level: Values, pause: NDArray[Any], info: StreamInfo) -> NDArray[np.bool_]:
    """The channels whose `level` is more than a resting muscle gives, and is neither hum nor hiss.

    It goes by the voltage or else by the converter's range. With neither, no level is too loud.
    """
    volts = level * VOLTS.get(info.unit, np.nan)
    loud = (volts > _TENSE_VOLTS[0]) & (volts < _TENSE_VOLTS[1])
    if info.kind == "raw" and info.unit not in VOLTS and (limits := converter_limits(info)):
        loud = level > _TENSE_RANGE_SHARE * (limits[1] - limits[0])
    if loud.any():
        found = measure(pause, info)
        loud &= (found.mains < _TENSE_MAINS_SHARE) & (found.hiss < HISS_SHARE)
    return loud


def _state(levels: _Levels, rest: Values, latest_s: float) -> TrialState:
    peak = levels.peak
    quiet = np.where(np.isnan(levels.quiet), rest, levels.quiet)
    known = np.isfinite(peak + quiet)
    if not known.any():
        return TrialState.UNJUDGED if peak.any() else TrialState.NO_ACTIVITY

    def stands_out(level: Values) -> bool:
        """Whether the muscles that work in the trial are well on their way at that level."""
        working = known & (peak > _TENSE_RATIO * rest)
        tense = working & (level > _TENSE_RATIO * rest) & (level > _TENSE_SHARE * peak)
        return bool(peak[tense].sum() > peak[working].sum() / 2)

    if levels.tense and quiet[known].sum() > _TENSE_SHARE * peak[known].sum():
        return TrialState.NOT_RELAXED
    if stands_out(levels.quiet):
        return TrialState.NOT_RELAXED
    risen = peak > levels.least_rise * quiet
    if not risen.any():
        return TrialState.NO_ACTIVITY
    if stands_out(levels.at_cue):
        return TrialState.EARLY
    rise = np.nansum((levels.during - quiet)[:, risen], axis=1)
    begun = int(np.argmax(rise > _BEGUN_SHARE * rise.max()))
    seen = np.isfinite(levels.during[:begun, risen]).any(axis=1).all()
    return TrialState.LATE if seen and begun * levels.block_s >= latest_s else TrialState.OK


def _clipped(levels: _Levels) -> list[int]:
    return np.flatnonzero(levels.clipped > _CLIPPED_SHARE).tolist()
