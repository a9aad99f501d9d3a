"""The edits that give a channel or a movement another name, and change nothing else."""

from dataclasses import replace

from myocue.core.errors import MyocueError
from myocue.core.session import Edit, Session
from myocue.storage.edits.rules import checked_label


def channel_edit(session: Session, old: str, new: str) -> Edit:
    names = session.emg.info.channels
    if any(name != old and name.casefold() == new.casefold() for name in names):
        raise MyocueError(f"It already has a channel {new}. Choose another name.")
    if ";" in new:
        raise MyocueError("A muscle's name cannot hold a semicolon. Choose another name.")
    renamed = tuple(checked_label(new) if name == old else name for name in names)
    return Edit(f"Rename {old} to {new}", channel_names=(names, renamed))


def movement_edit(session: Session, old: str, new: str) -> Edit:
    trials = tuple(trial for trial in session.trials if trial.label == old)
    renamed = tuple(replace(trial, label=checked_label(new)) for trial in trials)
    return Edit(f"Rename {old} to {new}", trials, renamed)
