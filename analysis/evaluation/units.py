"""What an interval or a test may count as independent: trials, sessions or subjects."""

from collections.abc import Sequence
from dataclasses import replace

from myocue.analysis.evaluation.results import Result
from myocue.analysis.models.dataset import Example, session_name, sessions_of


def over_whole_sessions(result: Result, examples: Sequence[Example]) -> Result:
    """`result`, for `examples` whose sessions were held out whole.

    One subject's sessions are one unit. Only where there is no second subject are sessions the units.
    """
    sessions = {id(session): session for session in sessions_of(examples)}
    if len(sessions) < 2:
        return result
    names = {key: session_name(session) for key, session in sessions.items()}
    if len(set(names.values())) < len(names):
        names = {key: f"{name} ({number})" for number, (key, name) in enumerate(names.items(), 1)}
    people = {key: session.meta.subject or names[key] for key, session in sessions.items()}
    unit = "session"
    notes = list(result.notes)
    if len(set(people.values())) == 1:
        notes.append("All sessions are of one subject, so the interval says nothing of other people.")
    elif any(session.meta.subject for session in sessions.values()):
        unit, names = "subject", people
    if not all(session.meta.subject for session in sessions.values()):
        notes.append("Each session with no subject code counts as another person.")
    trials = [replace(t, unit=names[id(e.session)]) for t, e in zip(result.trials, examples, strict=True)]
    return replace(result, trials=trials, unit=unit, notes=notes)


def pooled_note(examples: Sequence[Example]) -> list[str]:
    """For trials of several subjects that were dealt into the same folds."""
    if len({example.session.meta.subject for example in examples}) < 2:
        return []
    return [
        "The interval counts trials, and every subject was in training, so it holds for these people only. "
        "For new people, evaluate by subject."
    ]
