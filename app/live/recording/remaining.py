"""What a stopped run has left to do, and what its session lacks."""

import re
from dataclasses import dataclass

from myocue.core.session import Event, Session, TakeState, Trial

_EARLY_S = 0.1  # a take that ends this long before its plan was cut short
_OLD_CUT = re.compile(r"interrupted(: (paused|break|skipped|stopped|link lost|redone))?")
_OLD_REPLACED = re.compile(r"redone(: (lost samples|no activity|clipp\w+)\b.*)?")

_Key = tuple[int, float | None]


@dataclass(frozen=True)
class Remaining:
    steps: list[int]  # in order, with the queued repeats last
    flagged: list[int]  # the trials that are flagged and not yet queued
    repeats: dict[int, int]  # step -> the flagged trial that its next take replaces


def remaining(session: Session) -> Remaining:
    """Edits made after the run change nothing about this."""
    states = _states(session)
    done = {step for (step, _), state in states.items() if state in (TakeState.DONE, TakeState.FLAGGED)}
    queued = {step for (step, _), state in states.items() if state == TakeState.QUEUED}
    done |= _skipped(session.events)
    steps = [step for step in range(len(session.meta.plan.get("order", []))) if step not in done]
    kept = {k: states.get(_key(trial)) for k, trial in enumerate(session.trials) if not trial.rejected}
    waiting = {session.trials[k].step: k for k, state in kept.items() if state == TakeState.QUEUED}
    flagged = [k for k, state in kept.items() if state == TakeState.FLAGGED]
    # A trial whose repeat was skipped is still flagged.
    flagged += [k for step, k in waiting.items() if step in done and session.trials[k].reason]
    return Remaining(sorted(steps, key=lambda step: step in queued), sorted(flagged), waiting)


def missing_steps(session: Session) -> list[int]:
    """The planned steps that have no kept trial: those not reached, skipped, rejected or deleted."""
    kept = {trial.step for trial in session.kept_trials}
    return [step for step in range(len(session.meta.plan.get("order", []))) if step not in kept]


def _key(trial: Trial) -> _Key:
    """The same for a take however it is edited."""
    return trial.step, trial.planned_start_s


def _states(session: Session) -> dict[_Key, str]:
    """Of every take, even one that has been deleted."""
    states: dict[_Key, str] = {}
    for trial in [*(trial for edit in session.edits for trial in edit.removed), *session.trials]:
        if trial.state:
            states[_key(trial)] = trial.state
        elif trial.step >= 0:
            states.setdefault(_key(trial), _old_state(trial))  # its earliest form is the recorder's
    return states


def _old_state(trial: Trial) -> TakeState:
    """Sessions from before `state` was stored have only the take's times and the recorder's fixed words."""
    if not trial.rejected:
        return TakeState.FLAGGED if trial.reason else TakeState.DONE
    if _OLD_REPLACED.fullmatch(trial.reason):
        return TakeState.REPLACED
    cut_short = trial.planned_stop_s is not None and trial.stop_s < trial.planned_stop_s - _EARLY_S
    return TakeState.CUT if cut_short or _OLD_CUT.fullmatch(trial.reason) else TakeState.DONE


def _skipped(events: list[Event]) -> set[int]:
    skipped = set()
    for event in events:
        if event.kind == "skip":  # older sessions have the step only at the start of the text
            skipped.add(event.step if event.step >= 0 else int(event.text.partition(":")[0]))
        elif event.kind == "redo":
            skipped.discard(event.step)
    return skipped
