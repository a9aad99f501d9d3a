"""The trials that a model may use."""

import hashlib
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from myocue.analysis.signal.missing import fill_missing
from myocue.analysis.signal.source import Source, Span, owned_time
from myocue.core.errors import MyocueError
from myocue.core.options import LABELS, worded
from myocue.core.session import VOLTS, Session, StreamInfo, Trial
from myocue.core.text.wording import listed, natural

SHORTEST_TRIAL = 4  # samples
EVERYDAY = "everyday"  # the built-in protocol
SHORTEST_EVERYDAY_S = 2.0
_RATE_TOLERANCE = 0.02
_USES = {"train": "trained on", "test": "tested on"}
_KINDS = {"raw": "raw EMG", "envelope": "envelopes"}


@dataclass(frozen=True, eq=False)
class Example:
    """A trial, with the times at which the trial before it ends and the one after it starts."""

    session: Session
    trial: Trial
    free_from_s: float
    free_until_s: float
    fingerprint: str  # the same for the same trial in any copy of a session
    varies: NDArray[np.bool_]  # for each channel
    complete: bool  # whether every sample is a number

    def __repr__(self) -> str:
        return f"<{self.trial.label} at {self.trial.start_s:.1f} s>"

    @property
    def owned(self) -> tuple[float, float]:
        """The times between which a command belongs to this trial."""
        return owned_time(self.free_from_s, self.trial.start_s, self.trial.stop_s, self.free_until_s)


@dataclass(frozen=True, eq=False)
class Everyday:
    """Activity that must give no command, whatever trials are marked in it."""

    session: Session
    start_s: float
    stop_s: float


def session_name(session: Session) -> str:
    return session.path.name if session.path else "The session"


def source_of(session: Session, channels: Sequence[int], expected: StreamInfo, owner: str) -> Source:
    """The session's EMG in the unit of `expected`. Refuses another kind of signal."""
    factor = unit_factor(session.emg.info, session_name(session), expected, owner)
    moving = [
        s for kind in ("angle", "acceleration") for s in session.streams.values() if s.info.kind == kind
    ]
    return Source(session.emg, channels, factor, moving[0] if moving else None)


def unit_factor(info: StreamInfo, name: str, expected: StreamInfo, owner: str) -> float:
    """What converts `info` to the unit of `expected`. The messages call them `name` and `owner`."""
    if len(info.channels) != len(expected.channels):
        given = f"{len(info.channels)} channels"
        wanted = str(len(expected.channels))
    elif info.kind != expected.kind:
        given, wanted = _KINDS.get(info.kind, info.kind), _KINDS.get(expected.kind, expected.kind)
    elif abs(info.rate_hz / expected.rate_hz - 1) > _RATE_TOLERANCE:
        given, wanted = f"a rate of {info.rate_hz:g} Hz", f"{expected.rate_hz:g} Hz"
    elif info.channels != expected.channels and sorted(info.channels) == sorted(expected.channels):
        given = f"channels in the order {', '.join(info.channels)}"
        wanted = ", ".join(expected.channels)
    elif info.unit == expected.unit:
        return 1.0
    elif info.unit in VOLTS and expected.unit in VOLTS:
        return VOLTS[info.unit] / VOLTS[expected.unit]
    else:
        given = f"samples in {info.unit}"
        wanted = expected.unit
    raise MyocueError(
        f"{name} has {given}, but {owner} has {wanted}. "
        "Use one set-up throughout, or train a model on a session recorded with this one."
    )


def gather(sessions: Sequence[Session], phase: str | None, usual: str, notes: list[str]) -> list[Example]:
    """The usable trials of `phase` ("all" for any), in time order, session by session.

    With no `phase`, a session that has trials of the `usual` phase gives those, and any other gives all.
    """
    if not sessions:
        raise MyocueError("No session was given. Choose at least one.")
    examples: dict[str, Example] = {}
    for session in sessions:
        name = session_name(session)
        phases = {trial.phase for trial in session.trials}
        if not session.trials:
            raise MyocueError(
                f"{name} has no labelled trials. Record with a protocol, or import it with {LABELS}."
            )
        if session.meta.protocol == EVERYDAY:
            notes.append(
                f"{name} is everyday activity, but its parts were taken as movements. Give it to ignore."
            )
        chosen = phase or (usual if usual in phases else "all")
        if chosen != "all" and chosen not in phases:
            others = ", ".join([*sorted(phases - {""}), "all"])
            fix = worded(
                command="Choose a --phase from", window="Its phases are", python="Choose a phase from"
            )
            raise MyocueError(f"{name} has no {chosen!r} trials. {fix}: {others}.")
        if chosen != "all" and len(phases) > 1:
            notes.append(f"{name}: {_USES.get(usual, 'used')} the {chosen} trials only.")
        skipped: dict[str, list[str]] = {}
        trials = sorted(session.trials, key=lambda trial: trial.start_s)
        for k, trial in enumerate(trials):
            if chosen not in ("all", trial.phase):
                continue
            example = None if trial.rejected else _example(session, trials, k)
            if example and example.fingerprint not in examples:
                examples[example.fingerprint] = example
            else:
                why = "rejected" if trial.rejected else "given twice" if example else "no samples"
                skipped.setdefault(why, []).append(str(k + 1))
        for why, numbers in skipped.items():
            notes.append(f"{name}: skipped trial{'s' * (len(numbers) > 1)} {listed(numbers)} ({why}).")
    if not examples:
        raise MyocueError("Every trial is rejected or has no samples. Choose another session or phase.")
    if incomplete := sum(not example.complete for example in examples.values()):
        notes.append(
            f"Missing values (NaN) in {incomplete} of the trials were filled from the sample before."
        )
    return list(examples.values())


def gather_everyday(ignored: Sequence[Session], labelled: Sequence[Session]) -> list[Everyday]:
    """The whole of each session to ignore. Refuses one that is also among the `labelled`."""
    for session in ignored:
        name = session_name(session)
        stream = session.emg
        if stream.duration_s < SHORTEST_EVERYDAY_S:
            raise MyocueError(
                f"{name} has only {stream.duration_s:.1f} s to ignore. Record the everyday protocol."
            )
        if any(_same_signal(session, other) for other in labelled):
            raise MyocueError(
                f"{name} is given both for its trials and to ignore. Record the activity to ignore as a "
                "session of its own, with the everyday protocol."
            )
    return [Everyday(session, 0.0, session.emg.duration_s) for session in ignored]


def _same_signal(one: Session, other: Session) -> bool:
    middle_s = one.emg.duration_s / 2
    return one.emg.samples == other.emg.samples and np.array_equal(
        one.emg.read(middle_s, middle_s + 1), other.emg.read(middle_s, middle_s + 1), equal_nan=True
    )


def sessions_of(examples: Iterable[Example]) -> list[Session]:
    """Each once, in the order of its first trial."""
    return list({id(example.session): example.session for example in examples}.values())


def span_of(example: Example, source: Source, labels: Sequence[str]) -> Span:
    trial = example.trial
    free = example.free_from_s, example.free_until_s
    return Span(source, labels.index(trial.label), trial.start_s, trial.stop_s, *free)


def label_counts(examples: Sequence[Example]) -> Counter[str]:
    """Trials of each label, refusing a single label."""
    counts = Counter(example.trial.label for example in examples)
    if len(counts) < 2:
        raise MyocueError(
            f"Every usable trial is {next(iter(counts))!r}, and a model needs at least two movements. "
            "Add a session with another movement."
        )
    return counts


def first_repetitions(examples: Sequence[Example], count: int) -> list[Example]:
    """The first `count` of each label."""
    counts, first = Counter[str](), []
    for example in examples:
        counts[example.trial.label] += 1
        if counts[example.trial.label] <= count:
            first.append(example)
    return first


def _example(session: Session, trials: Sequence[Trial], k: int) -> Example | None:
    trial, stream = trials[k], session.emg
    if trial.start_s is None or trial.stop_s is None or not np.isfinite([trial.start_s, trial.stop_s]).all():
        return None
    data = stream.read(trial.start_s, trial.stop_s)
    first = round(trial.start_s * stream.info.rate_hz)
    lost = stream.lost_in(first, first + len(data)).sum()
    known = np.isfinite(data)
    if min(len(data) - lost, known.any(axis=1).sum()) < SHORTEST_TRIAL:
        return None
    data = fill_missing(data)
    return Example(
        session,
        trial,
        min(trials[k - 1].stop_s, trial.start_s) if k else 0.0,
        max(trials[k + 1].start_s, trial.stop_s) if k + 1 < len(trials) else stream.duration_s,
        hashlib.sha256(str(first).encode() + data.tobytes()).hexdigest()[:16],
        np.ptp(data, axis=0) > 0,
        bool(known.all()),
    )


def ordered(labels: Iterable[str]) -> list[str]:
    """Distinct labels in alphabetical order, with 2 before 10."""
    return sorted(set(labels), key=lambda label: (natural(label), label))
