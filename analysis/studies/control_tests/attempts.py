"""A control task as its session stores it: a stream of the path, and a trial and an event a target."""

import json
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

import numpy as np

from myocue.analysis.evaluation.paths import Floats, Reach, mean_of
from myocue.analysis.findings.cells import Column, share
from myocue.analysis.findings.sections import Row, Section
from myocue.analysis.models.dataset import session_name
from myocue.analysis.models.registry import model_title
from myocue.core.errors import MyocueError
from myocue.core.options import worded
from myocue.core.session import Session, Trial
from myocue.core.text.wording import counted

STREAM = "path"
EVENT = "target"
ATTEMPTS = Column("attempts", "Attempts")
COMPLETED = share("completed_share", "Completion rate")
TIME = Column("time_s", "Time", "s")
EFFICIENCY = share("efficiency_share", "Path efficiency")
OVERSHOOTS = Column("overshoots", "Overshoots")
REACH = (ATTEMPTS, COMPLETED, TIME, EFFICIENCY, OVERSHOOTS)


@dataclass(frozen=True)
class Attempt:
    trial: Trial
    target: Mapping[str, Any]
    path: Floats  # samples × axes


@dataclass(frozen=True)
class StoredTask:
    model: str
    settings: Mapping[str, Any]
    axes: tuple[str, ...]
    rate_hz: float
    attempts: list[Attempt]
    planned: int
    by_position: bool

    def describe(self, section: Section) -> None:
        """Add what every task's findings say."""
        section.summary |= {"model": self.model, "settings": dict(self.settings), "planned": self.planned}
        if len(self.attempts) < self.planned:
            section.notes.append(
                f"Only {len(self.attempts)} of the {self.planned} targets were finished and kept."
            )

    def control_in_words(self, thing: str, unit: str) -> str:
        model = f"“{model_title(self.model)}” model"
        if self.by_position:
            return f"The output of the {model} set the position of {thing}."
        return (
            f"The {model} moved {thing} at a speed proportional to the strength of the contraction, "
            f"up to {self.settings['max_speed']:g}{unit} per second."
        )


@contextmanager
def stored_task(session: Session, kind: str) -> Iterator[StoredTask]:
    """The kept attempts. A record that cannot be read, here or in the block, is called damaged."""
    plan = session.meta.plan
    name = session_name(session)
    if plan.get("task") != kind or STREAM not in session.streams:
        raise MyocueError(
            f"{name} holds no "
            + worded(
                command=f"{kind} test. Run one with: myocue {kind}",
                window="test of this kind. Run one in Control.",
            )
        )
    stream = session.streams[STREAM]
    rate_hz = stream.info.rate_hz
    try:
        targets = {event.step: json.loads(event.text) for event in session.events if event.kind == EVENT}
        attempts = [
            Attempt(trial, targets[trial.step], stream.read(trial.start_s, trial.stop_s + 1 / rate_hz))
            for trial in session.kept_trials
            if trial.step in targets and trial.start_s <= trial.stop_s < stream.duration_s
        ]
        if not attempts:
            raise MyocueError(f"{name} was stopped before its first target was finished. Run the test again.")
        yield StoredTask(
            plan["model"],
            plan["settings"],
            stream.info.channels,
            rate_hz,
            attempts,
            plan["planned"],
            plan["by_position"],
        )
    except (KeyError, TypeError, ValueError, IndexError, ZeroDivisionError) as error:
        raise MyocueError(
            f"The record of the test in {name} is damaged ({error!r}). Use a backup."
        ) from error


def completion_line(rate: float, count: int, noun: str) -> str:
    return f"The subject completed {rate:.0%} of {counted(count, noun)}."


def reach_row(attempt: Attempt, reach: Reach) -> Row:
    return {
        "start_s": attempt.trial.start_s,
        "target": attempt.trial.label,
        "completed": reach.time_s is not None,
        "time_s": reach.time_s,
        "efficiency_share": reach.efficiency,
        "overshoots": reach.overshoots,
    }


def reach_totals(rows: Sequence[Row]) -> Row:
    return {
        "attempts": len(rows),
        "completed_share": float(np.mean([row["completed"] for row in rows])),
        "time_s": mean_of([row["time_s"] for row in rows]),
        "efficiency_share": mean_of([row["efficiency_share"] for row in rows]),
        "overshoots": float(np.mean([row["overshoots"] for row in rows])),
    }


def reach_summary(totals: Row) -> dict[str, Any]:
    """The totals under their JSON keys."""
    return {
        "completion_rate": totals["completed_share"],
        "time_s": totals["time_s"],
        "path_efficiency": totals["efficiency_share"],
        "overshoots": totals["overshoots"],
    }
