"""What an edit must respect, and what it changes besides the trial that was named."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import replace
from numbers import Real
from operator import attrgetter

from myocue.core.cycles import flagged, may_overlap, usual_length_s
from myocue.core.errors import MyocueError
from myocue.core.limits import MAX_LABEL_LENGTH
from myocue.core.session import EARLIEST_S, LATEST_S, Edge, Stream, Trial
from myocue.core.setup import one_line

_TOUCH_S = 1e-6


def inside(trial: Trial, emg: Stream) -> Trial:
    """`trial`, which may end up to a sample late through rounding. It loses a toe-off that lies outside."""
    start, stop = span_inside("A trial", trial.start_s, trial.stop_s, emg)
    toe_off_s = trial.toe_off_s if start < (trial.toe_off_s or start) < stop else None
    return replace(trial, start_s=start, stop_s=stop, toe_off_s=toe_off_s)


def span_inside(what: str, start_s: float, stop_s: float, emg: Stream) -> tuple[float, float]:
    sample_s = 1 / emg.info.rate_hz
    start, stop = float(start_s), float(min(stop_s, emg.duration_s))
    if not (0 <= start <= stop - sample_s + _TOUCH_S and stop_s <= emg.duration_s + sample_s):
        raise MyocueError(
            f"{what} cannot run from {start_s:g} to {stop_s:g} s. It must end after it "
            f"starts, within the recording's {emg.duration_s:g} s. Check the times and their unit."
        )
    return start, stop


def check_apart(new: Sequence[Trial], others: Sequence[Trial]) -> None:
    """Kept trials that shared samples would leak from training into testing."""
    fresh = set(map(id, new))
    running: list[Trial] = []
    for trial in sorted((t for t in (*others, *new) if not t.rejected), key=attrgetter("start_s")):
        running = [other for other in running if trial.start_s < other.stop_s - _TOUCH_S]
        for other in running:
            if fresh & {id(trial), id(other)} and not may_overlap(trial, other):
                raise MyocueError(
                    f"{trial.label} at {trial.start_s:g} s would overlap {other.label}, which ends at "
                    f"{other.stop_s:g} s. Move, reject or delete one of them."
                )
        running.append(trial)


def with_neighbours(trials: Sequence[Trial], number: int, moved: Trial) -> dict[int, Trial]:
    """The trials that change if `number` becomes `moved`. A cycle's mark also ends the cycle before it."""
    old, changed = trials[number], {number: moved}
    if not old.is_cycle:
        return changed
    series = {k: trial for k, trial in enumerate(trials) if trial.is_cycle and trial.label == old.label}
    for k, trial in series.items():
        if trial.stop_s == old.start_s != moved.start_s:
            changed[k] = replace(trial, stop_s=moved.start_s)
        elif trial.start_s == old.stop_s != moved.stop_s:
            changed[k] = replace(trial, start_s=moved.stop_s)
    usual_s = usual_length_s(list((series | changed).values()))
    return {k: flagged(trial, usual_s) for k, trial in changed.items()}


def time_limits(edge: Edge, trial: Trial, times_s: Mapping[Edge, float], end_s: float) -> tuple[float, float]:
    """An onset comes before the trial's end and an offset after its start, and they keep their order."""
    if edge == "onset":
        return max(0.0, trial.start_s - EARLIEST_S), min(trial.stop_s, times_s.get("offset", trial.stop_s))
    return max(trial.start_s, times_s.get("onset", trial.start_s)), min(end_s, trial.stop_s + LATEST_S)


def named(trials: Sequence[Trial], others: Sequence[Trial]) -> list[Trial]:
    """`trials` as further repetitions of their movements, whose group, timing and side they take."""
    examples = {trial.label: trial for trial in others}
    counts: Counter[str] = Counter()
    for trial in others:
        counts[trial.label] = max(counts[trial.label] + (trial.repetition == 0), trial.repetition)
    renamed = []
    for trial in trials:
        label = checked_label(trial.label)
        like = examples.get(label, Trial(label, 0, 0))
        counts[label] += 1
        if like.is_cycle and trial.origin in ("", like.origin):
            trial = replace(trial, origin=like.origin, side=like.side)
        renamed.append(
            replace(trial, label=label, repetition=counts[label], group=like.group, timing=like.timing)
        )
    return renamed


def checked_time(time_s: object) -> float | None:
    if not (time_s is None or isinstance(time_s, Real)):
        raise MyocueError(f"{time_s!r:.40} is not a time. Give seconds from the session's start, or None.")
    return None if time_s is None else float(time_s)


def checked_label(text: str) -> str:
    if not 0 < len(label := one_line(text)) <= MAX_LABEL_LENGTH:
        raise MyocueError(f"A name needs 1 to {MAX_LABEL_LENGTH} characters. Give one of that length.")
    return label
