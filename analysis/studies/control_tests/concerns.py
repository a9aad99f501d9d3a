"""What the paths of a closed-loop test show of a subject who did not do the task."""

from collections.abc import Iterator, Sequence

import numpy as np

from myocue.analysis.evaluation.paths import Floats
from myocue.analysis.signal.amplitude import rms
from myocue.analysis.studies.control_tests.attempts import StoredTask
from myocue.core.session import Stream
from myocue.core.text.wording import counted, listed
from myocue.core.verdict import Concern

_MOVED = 0.02  # the share of the way to the target at which a path has begun to move
_UNDER_WAY = 0.15  # the share at which its direction is judged
_LEAST_COSINE = 0.2  # of the angle between that direction and the way to the target
_LATE_S = 1.2  # for a reaction and a model's delay together
_LAG_S = 0.7  # behind a target that can be seen coming, or ahead of it
_MOST_LAG_S = 3.0
_OTHER_RATIO = 3.0  # another channel must reach this multiple of its own rest, and of the tracked one's rise
_REST_S = 0.8
_LEAST_ATTEMPTS = 2
_LEAST_SHARE = 0.25
_PRACTISE = "Let the subject practise, and run the test again."


def completion_concerns(completed: Sequence[bool]) -> Iterator[Concern]:
    if sum(completed) < len(completed) / 2:
        text = (
            f"Only {sum(completed)} of {counted(len(completed), 'attempt')} succeeded, and the times are of "
            "those alone."
        )
        yield Concern("few_completed", text, f"Check that the model still fits the subject. {_PRACTISE}")


def motion_concerns(completed: Sequence[bool], wrong_commands: Sequence[int | None]) -> Iterator[Concern]:
    """An attempt that fails with no wrong command was not mistaken, but came too late or too weakly."""
    faint = sum(not done and wrong == 0 for done, wrong in zip(completed, wrong_commands, strict=True))
    if faint >= max(_LEAST_ATTEMPTS, _LEAST_SHARE * len(completed)):
        text = (
            f"{faint} of {len(completed)} attempts ran out of time with no wrong command: the subject was "
            "slow or too gentle, or the model did not respond."
        )
        yield Concern("slow_response", text, _PRACTISE)
    yield from completion_concerns(completed)


def reaching_concerns(task: StoredTask, completed: Sequence[bool]) -> Iterator[Concern]:
    """A path cannot tell a subject's fault from the model's, so the words name both."""
    still = late = astray = 0
    for attempt in task.attempts:
        moved = attempt.path - attempt.path[0]
        way = np.subtract(attempt.target["centre"], attempt.path[0])
        if not (length := np.linalg.norm(way)):
            continue
        shares = np.linalg.norm(moved, axis=1) / length
        if shares.max() <= _MOVED:
            still += 1
            continue
        late += int(np.argmax(shares > _MOVED) / task.rate_hz >= _LATE_S)
        if shares.max() > _UNDER_WAY:
            first = moved[np.argmax(shares > _UNDER_WAY)]
            astray += int(first @ way < _LEAST_COSINE * length * np.linalg.norm(first))
    total = len(task.attempts)
    for code, count, found, cause in (
        ("no_response", still, "Nothing moved", "did not try, or the model did not respond"),
        ("slow_response", late, f"Nothing moved for {_LATE_S:g} s or more", "or the model was slow"),
        ("wrong_way", astray, "The first move was not towards the target", "or the model mistook it"),
    ):
        if count >= max(min(total, _LEAST_ATTEMPTS), _LEAST_SHARE * total):
            text = f"{found} in {count} of {counted(total, 'attempt')}: the subject {cause}."
            yield Concern(code, text, _PRACTISE, "failed" if still == total else "doubtful")
    if still < total:
        yield from completion_concerns(completed)


def tracking_concerns(task: StoredTask) -> Iterator[Concern]:
    """The two columns of a tracking path are the level and its target."""
    paths = [attempt.path for attempt in task.attempts if attempt.path[:, 1].any()]
    # A subject who stays at rest has an error as large as the target. A real attempt does far better.
    missed = sum(np.mean(np.diff(path) ** 2) > 0.5 * np.mean(path[:, 1] ** 2) for path in paths)
    if missed and missed >= _LEAST_SHARE * len(paths):
        text = f"The level hardly followed the target in {missed} of {counted(len(paths), 'trial')}."
        yield Concern("not_following", text, f"Check the signal and the maximum effort. {_PRACTISE}")
    lag_s = float(np.median([_lag_s(path, task.rate_hz) for path in paths] or 0))
    if abs(lag_s) >= _LAG_S:
        code, side = ("late_start", "behind") if lag_s > 0 else ("early_start", "ahead of")
        text = f"The level ran {abs(lag_s):.1f} s {side} the target, which adds to the error on the ramps."
        yield Concern(code, text, _PRACTISE)


def other_muscle_concerns(task: StoredTask, emg: Stream, signal: str) -> Iterator[Concern]:
    """Cross-talk from another muscle can follow a target well, as the maximum was then cross-talk too."""
    if signal not in emg.info.channels:
        return
    tracked = emg.info.channels.index(signal)
    others = []
    for attempt in task.attempts:
        start_s, stop_s = attempt.trial.start_s, attempt.trial.stop_s
        during, before = (
            np.nan_to_num(rms(emg.read(*span), centred=emg.info.kind != "envelope"))
            for span in ((start_s, stop_s), (max(0.0, start_s - _REST_S), start_s))
        )
        risen = np.where(during > _OTHER_RATIO * before, during - before, 0)
        risen[list(emg.bad_channels)] = 0
        if risen.max() > _OTHER_RATIO * max(0.0, during[tracked] - before[tracked]):
            others.append(emg.info.channels[risen.argmax()])
    if others and len(others) >= _LEAST_SHARE * len(task.attempts):
        where = f"{len(others)} of {counted(len(task.attempts), 'trial')}"
        text = f"In {where}, {listed(sorted(set(others)), 4)} worked far harder than {signal}."
        advice = f"Check the movement, and that {signal} lies on the muscle that makes it."
        yield Concern("other_movement", text, advice, channels=(signal,))


def _lag_s(path: Floats, rate_hz: float) -> float:
    """The lag at which the target correlates best with the level; 0 if the correlation is never high."""
    level, wanted = path.T
    if not np.ptp(level) > 0:
        return 0.0
    times = np.arange(len(path)) / rate_hz
    lags_s = np.arange(-_MOST_LAG_S, _MOST_LAG_S, 0.1)
    delayed = np.array([np.interp(times - lag_s, times, wanted, 0, 0) for lag_s in lags_s])
    delayed -= delayed.mean(axis=1, keepdims=True)
    fits = delayed @ level / (np.linalg.norm(delayed, axis=1) + np.finfo(float).tiny)
    return float(lags_s[fits.argmax()]) if fits.max() > 0.7 * np.linalg.norm(level - level.mean()) else 0.0
