"""Training a continuous model on sessions: the time that it may use, and its targets there."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from myocue.analysis.models.dataset import Example, gather, session_name, sessions_of, source_of
from myocue.analysis.models.identity import subjects_of
from myocue.analysis.models.pipeline import Pipeline, usable_channels
from myocue.analysis.models.registry import find_model, parse_settings
from myocue.analysis.models.regression import RegressionSettings
from myocue.analysis.models.regression.model import SETTLING, USUAL, Regression, TrainingFrames
from myocue.analysis.models.regression.targets import CUE, Targets, choose_targets, is_rest, lost_at
from myocue.analysis.signal.extraction.levels import frame_samples, frame_times, levels_at
from myocue.analysis.signal.features import Floats
from myocue.analysis.signal.source import Source
from myocue.core.errors import MyocueError
from myocue.core.options import setting_set_to
from myocue.core.progress import Progress, quiet
from myocue.core.session import Session, StreamInfo, Trial
from myocue.core.text.wording import listed

MODEL = "regression"
PIECES = 20  # of a session that has no trials
_SHORTEST_S = 2.0
_MOST_FRAMES = 8000
_INNER_FOLDS = 4
_LAGS_S = np.arange(-0.3, 0.81, 0.05)


@dataclass(frozen=True)
class Usable:
    """The frames of one session that some stretches own, and in which nothing is lost."""

    session: Session
    frames: np.ndarray  # their numbers
    times: Floats
    owners: np.ndarray  # each one's place among the stretches


def gather_stretches(
    sessions: Sequence[Session], phase: str | None, usual: str, notes: list[str]
) -> list[Example]:
    """As `gather`, but a session with no trials is cut into equal pieces, which have no label."""
    whole = []
    for session in sessions:
        if session.emg.duration_s < _SHORTEST_S:
            raise MyocueError(f"{session_name(session)} is under {_SHORTEST_S:g} s long. Record for longer.")
        edges = np.linspace(0, session.emg.duration_s, PIECES + 1).tolist()
        pieces = [Trial("", start_s, stop_s) for start_s, stop_s in pairwise(edges)]
        whole.append(session if session.trials else replace(session, trials=pieces))
    return gather(whole, phase, usual, notes)


def uncut(session: Session) -> Session:
    """The session without the pieces that `gather_stretches` gave it."""
    return replace(session, trials=[trial for trial in session.trials if trial.label])


def owned_s(stretch: Example) -> tuple[float, float]:
    """A trial owns the time half-way to its neighbours, or to the recording's end."""
    trial = stretch.trial
    before_s = stretch.free_from_s
    after_s = stretch.free_until_s
    start_s = (before_s + trial.start_s) / 2 if before_s > 0 else 0.0
    return start_s, (trial.stop_s + after_s) / 2 if after_s < stretch.session.emg.duration_s else after_s


def usable_frames(stretches: Sequence[Example], info: StreamInfo, targets: Targets) -> Iterator[Usable]:
    for session in sessions_of(stretches):
        times = frame_times(Source(session.emg, ()), info)
        owners = np.full(len(times), -1)
        for k, stretch in enumerate(stretches):
            if stretch.session is session:
                owners[slice(*np.searchsorted(times, owned_s(stretch)))] = k
        known = np.isfinite(targets.read(uncut(session), times)).all(axis=1) & ~lost_at(session.emg, times)
        settled = np.arange(len(times)) >= SETTLING
        if len(frames := np.flatnonzero(known & settled & (owners >= 0))):
            yield Usable(session, frames, times[frames], owners[frames])


def targets_of(pipeline: Pipeline) -> Targets:
    """The targets of a trained model."""
    fitted = pipeline.fitted
    assert isinstance(fitted, Regression)
    stream = fitted.settings.target
    return Targets(stream, tuple(pipeline.labels), fitted.unit)


def regression_settings(model: str, given: Mapping[str, object]) -> RegressionSettings:
    settings = parse_settings(model, given)
    assert isinstance(settings, RegressionSettings)
    return settings


def train_regression(
    sessions: Sequence[Session],
    given: Mapping[str, object],
    phase: str | None,
    progress: Progress = quiet,
    model: str = MODEL,
) -> Pipeline:
    settings = regression_settings(model, given)
    notes = list[str]()
    stretches = gather_stretches(sessions, phase, "train", notes)
    targets = changing_targets(stretches, settings, notes)
    pipeline = fit_regression(stretches, targets, settings, progress)
    return replace(pipeline, notes=notes + pipeline.notes)


def changing_targets(stretches: Sequence[Example], settings: RegressionSettings, notes: list[str]) -> Targets:
    """The targets that the settings ask for, less any that never changes."""
    targets = choose_targets([uncut(session) for session in sessions_of(stretches)], settings.target, notes)
    usable = usable_frames(stretches, stretches[0].session.emg.info, targets)
    tables = [targets.read(uncut(part.session), part.times) for part in usable]
    changes = np.ptp(np.concatenate(tables), axis=0) > 0 if tables else np.zeros(len(targets.names), bool)
    if not changes.any():
        raise MyocueError(
            f"The target, {targets.stream}, is missing, marked bad or never changes in this signal. "
            f"Check the sensor, or choose another with {setting_set_to('target', 'NAME')}."
        )
    if not changes.all():
        flat = [targets.names[k] for k in np.flatnonzero(~changes)]
        notes.append(f"Left out targets that never change: {listed(flat)}.")
    return replace(targets, names=tuple(targets.names[k] for k in np.flatnonzero(changes)))


def fit_regression(
    stretches: Sequence[Example], targets: Targets, settings: RegressionSettings, progress: Progress = quiet
) -> Pipeline:
    """Train on the time that `stretches` own, and on no target outside it."""
    first = stretches[0].session
    notes = list[str]()
    info = first.emg.info
    for session in sessions_of(stretches):
        source_of(session, (), info, session_name(first))
    channels = usable_channels(stretches, settings, notes)
    parts = list(usable_frames(stretches, info, targets))
    count = sum(len(part.frames) for part in parts)
    seconds = count * frame_samples(info) / info.rate_hz
    if seconds < _SHORTEST_S:
        raise MyocueError(
            f"Only {seconds:.1f} s have both EMG and {targets.stream} to learn from. Record for longer."
        )
    step = -(-count // _MOST_FRAMES)
    parts = [Usable(p.session, p.frames[::step], p.times[::step], p.owners[::step]) for p in parts]
    blocks: list[Floats] = []
    places = []
    for k, part in enumerate(parts):
        progress(0.5 * k / len(parts), "Reading the signal")
        source = source_of(part.session, channels, info, session_name(first))
        blocks += levels_at(source, info, settings.band, part.frames)
        places.append((source, part.frames))
    levels = np.concatenate(blocks)
    progress(0.5, f"Training on {seconds:.0f} s")
    lag_s = _reaction_s(parts, targets, levels) if targets.stream == CUE else 0.0
    paused = np.concatenate([between_trials(part) for part in parts])
    frames = TrainingFrames(
        levels, _truth(parts, targets, lag_s), paused, _inner_folds(stretches, parts), seconds, places
    )
    # A long memory would learn the protocol's timing, which live use does not have.
    memory = "short" if targets.stream == CUE and settings.memory == "auto" else settings.memory
    known = {"lag_s": np.array(lag_s), "unit": np.array([ord(letter) for letter in targets.unit], float)}
    fitted = find_model(settings.MODEL).model_class.from_frames(
        frames, replace(settings, target=targets.stream, memory=memory), info, known
    )
    trained_on = [stretch.fingerprint for stretch in stretches]
    simulated = any(stretch.session.meta.simulated for stretch in stretches)
    names = list(targets.names)
    protocol_text = first.meta.protocol_text
    subjects = subjects_of(stretch.session for stretch in stretches)
    return Pipeline(
        settings.MODEL,
        fitted,
        channels,
        names,
        trained_on,
        simulated,
        protocol_text,
        notes,
        subjects=subjects,
    )


def _truth(parts: Sequence[Usable], targets: Targets, lag_s: float) -> Floats:
    return np.concatenate([targets.read(uncut(part.session), part.times - lag_s) for part in parts])


def _reaction_s(parts: Sequence[Usable], targets: Targets, levels: Floats) -> float:
    """The delay at which the size of the cue best matches the overall amplitude."""
    amplitudes = levels[:, USUAL]
    overall = (amplitudes / np.maximum(amplitudes.mean(axis=0), np.finfo(float).tiny)).mean(axis=1)
    matches = []
    for lag_s in _LAGS_S:
        size = np.abs(_truth(parts, targets, lag_s)).sum(axis=1)
        matches.append((overall - overall.mean()) @ size / max(size.std(), np.finfo(float).tiny))
    return round(float(_LAGS_S[np.argmax(matches)]), 2)


def between_trials(part: Usable) -> np.ndarray:
    trials = uncut(part.session).trials
    paused = np.full(len(part.times), bool(trials))
    for trial in trials:
        if not is_rest(trial):
            paused[slice(*np.searchsorted(part.times, (trial.start_s, trial.stop_s)))] = False
    return paused


def _inner_folds(stretches: Sequence[Example], parts: Sequence[Usable]) -> np.ndarray:
    """Each movement's trials are dealt round the folds. With few trials or none, the folds follow in time."""
    owners = np.concatenate([part.owners for part in parts])
    labels = [stretch.trial.label for stretch in stretches]
    if len(labels) < _INNER_FOLDS or "" in labels:
        return np.arange(len(owners)) * _INNER_FOLDS // len(owners)
    return np.argsort(np.argsort(labels, kind="stable"))[owners] % _INNER_FOLDS
