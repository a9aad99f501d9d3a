"""A visit in the session format: written through the journal as it happens, and read back."""

import json
from collections.abc import Hashable, Sequence
from dataclasses import dataclass, field, replace
from datetime import datetime
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np

from myocue.app.clinic.concerns import calibration_concerns, outcome_concerns
from myocue.app.clinic.exercises.exercise import Exercise
from myocue.app.clinic.exercises.exercising import Exercising
from myocue.app.clinic.exercises.outcome import Outcome
from myocue.app.clinic.measuring.calibration import ABOVE_REST, Calibration
from myocue.app.clinic.measuring.frames import Values
from myocue.app.clinic.measuring.sites import Site, channel_sides, device_sites, split_side
from myocue.app.clinic.measuring.symmetry import Sides
from myocue.app.live.acquiring.activity import WINDOW_S, activity
from myocue.app.live.recording.plan import new_plan
from myocue.app.live.station import Station
from myocue.app.work.study import Entry
from myocue.core.errors import MyocueError
from myocue.core.session import Metadata, Session, Stream, StreamInfo, Trial
from myocue.core.verdict import Concern
from myocue.protocols.files import load_protocol
from myocue.storage.files import damaged

MARK = "feedback_visit"  # a key of the session's plan
IN_NAME = "_visit_"  # part of every visit's file name
_REST_WINDOWS = 40  # spread over a visit, to estimate a rest that was not measured


class VisitRecorder:
    """A free run of the ordinary recorder. Times given to it are the acquisition's."""

    def __init__(self, station: Station, subject: str, side: str) -> None:
        if not subject.strip():
            raise MyocueError("Type the patient's code first, such as P01. It ties their visits together.")
        self.empty = True  # until something is measured
        self.path = station.session_path(subject, IN_NAME)
        plan = new_plan(load_protocol("free"), Metadata(subject.strip(), side), self.path)
        meta = replace(plan.meta, protocol="feedback visit", protocol_text="", plan={MARK: 1})
        self.recorder = station.start_run(replace(plan, meta=meta))

    def note(self, kind: str, time_s: float, content: dict[str, Any], measured: bool = True) -> None:
        if not self.recorder.stopping:
            self.empty = self.empty and not measured
            self.recorder.marks.event(
                kind, self._session_time(time_s), json.dumps(content, ensure_ascii=False)
            )

    def trial(self, trial: Trial) -> None:
        if not self.recorder.stopping:
            marks = self.recorder.marks
            marks.trials.append(trial)
            marks.change(
                -1, start_s=self._session_time(trial.start_s), stop_s=self._session_time(trial.stop_s)
            )

    def calibrated(self, calibration: Calibration, time_s: float) -> None:
        self.note("calibration", time_s, calibration.to_json(), measured=not calibration.threshold)

    def finished_try(self, trial: Trial, block: int, task: Exercising, time_s: float) -> None:
        self.trial(replace(trial, block=block))
        pattern = None if task.pattern is None else task.pattern.tolist()
        content = task.outcome.to_json() | {"block": block, "pattern": pattern}
        self.note("exercise", time_s, content, measured=bool(task.outcome.attempts))

    def _session_time(self, time_s: float) -> float:
        return max(0.0, time_s + self.recorder.writer.shift_s)


@dataclass(frozen=True)
class Visit:
    """`pattern` is the one to aim for later: the last captured, or else exercised, or else the maximum."""

    path: Path
    meta: Metadata
    when: datetime
    info: StreamInfo
    calibration: Calibration | None = None
    outcomes: list[Outcome] = field(default_factory=list)
    targets: list[str] = field(default_factory=list)
    pattern: Values | None = None
    sides: list[Sides] = field(default_factory=list)
    muscles: dict[int, str] = field(default_factory=dict)  # the clinician's name for each channel
    # For each outcome, the calibration and the names that it was made with
    set_ups: list[tuple[Calibration | None, dict[int, str]]] = field(default_factory=list)

    @cached_property
    def sites(self) -> tuple[Site, ...]:
        """As the clinician named them, or else the device."""
        sites = []
        for site in device_sites(self.info):
            muscle, side = split_side(self.muscles.get(site.channels[0], site.muscle))
            unnamed = muscle == site.electrode and not site.muscle  # it was given only a side
            sites.append(replace(site, muscle="" if unnamed else muscle, side=side))
        return tuple(sites)

    @cached_property
    def channel_sides(self) -> dict[int, str]:
        return channel_sides(self.sites, self.meta.side)

    def title_of(self, exercise: Exercise) -> str:
        side = self.channel_sides.get(exercise.work.channels[0]) if exercise.work.channels else None
        return exercise.title_on(side) if side else exercise.title

    def _calibration_concerns(self, channels: tuple[int, ...] = ()) -> list[Concern]:
        return calibration_concerns(self.calibration, self.info, self.sites, self.meta.side, channels)

    def concerns_of(self, outcome: Outcome) -> list[Concern]:
        """Calibrating or naming the muscles again does not clear an exercise that came before."""
        calibration, muscles = self.set_ups[self.outcomes.index(outcome)]
        then = replace(self, calibration=calibration, muscles=self.muscles | muscles)
        still = self._calibration_concerns()
        return outcome_concerns(outcome) + [
            one if one in still else replace(one, text=f"Earlier in the visit: {one.text}")
            for one in then._calibration_concerns(outcome.exercise.channels)
        ]

    @property
    def concerns(self) -> list[Concern]:
        found = self._calibration_concerns()
        said = set(map(_concern_key, found))
        latest = {(sides.left_name, sides.right_name): sides for sides in self.sides}.values()
        found += [one for sides in latest for one in sides.concerns if _concern_key(one) not in said]
        return list(dict.fromkeys(found + [one for o in self.outcomes for one in self.concerns_of(o)]))

    @property
    def threshold(self) -> float:
        """The one set by hand, in a visit with no measured calibration."""
        return self.calibration.threshold if self.calibration else 0.0

    @property
    def date(self) -> str:
        return f"{self.when:%Y-%m-%d %H:%M}"

    @property
    def origin(self) -> str:
        return origin_of(self.meta)


def distinct_visits(entries: Sequence[Entry]) -> list[Entry]:
    """The visits among the sessions. Of one that was copied, the file that changed last counts."""
    found: dict[Hashable, Entry] = {}
    for entry in entries:
        if MARK in entry.meta.plan:
            found.setdefault(
                (entry.meta.subject.casefold(), entry.meta.created, entry.digest or entry.path), entry
            )
    return list(found.values())


def origin_of(meta: Metadata) -> str:
    """Nothing for a signal that came live from a person."""
    return "simulated" if meta.simulated else "replayed" if meta.replayed else ""


def _concern_key(concern: Concern) -> tuple[str, frozenset[tuple[str, str]]]:
    """The same whether a muscle is called "Right quadriceps" or "Quadriceps, right"."""
    return concern.code, frozenset(split_side(name.casefold()) for name in concern.channels)


def muscles_note(sites: tuple[Site, ...]) -> dict[str, Any]:
    return {
        str(channel): site.name for site in sites if site.muscle or site.side for channel in site.channels
    }


def read_visit(path: Path) -> Visit:
    from myocue.storage.session_file import open_session

    with open_session(path) as session:
        try:
            return _visit(path, session)
        except (KeyError, TypeError, ValueError, OverflowError, RecursionError) as error:
            raise damaged(path, error) from error


def _visit(path: Path, session: Session) -> Visit:
    info = session.emg.info
    notes = {
        kind: [dict(json.loads(event.text)) for event in session.events if event.kind == kind]
        for kind in ("calibration", "target", "exercise", "symmetry")
    }
    measured = [note for note in notes["calibration"] if not note.get("threshold")] or notes["calibration"]
    calibration = Calibration.from_json(measured[-1], info) if measured else None
    # An exercise is noted again after each try, so that a crash costs one try at most.
    exercises = {note["block"]: note for note in notes["exercise"]}
    rejected = {(trial.block, trial.repetition) for trial in session.trials if trial.rejected}
    outcomes, set_ups = [], []
    for block, note in exercises.items():
        outcome = Outcome.from_json(note)
        tried = [t.repetition for t in session.trials if t.block == block and t.group == "exercise"]
        outcome.ended = max([outcome.ended, *tried, *(attempt.number for attempt in outcome.attempts)])
        outcome.attempts = [a for a in outcome.attempts if (block, a.number) not in rejected]
        if outcome.attempts:
            outcomes.append(outcome)
            set_ups.append(_set_up(session, block))
    patterns = [calibration.maximum] if calibration and not calibration.threshold else []
    patterns += [note["pattern"] for note in exercises.values() if note["pattern"]]
    if captured := [np.array(note["values"], float) for note in notes["target"] if note["captured"]]:
        rest = calibration.rest if calibration else _quietest(session.emg)
        patterns += [values for values in captured if (values > ABOVE_REST * rest).any()]
    pattern = np.nan_to_num(np.array(patterns[-1], float).reshape(len(info.channels))) if patterns else None
    targets = [str(note["name"]) for note in notes["target"]]
    when = datetime.fromisoformat(session.meta.created)
    when = when if when.tzinfo else when.astimezone()
    sides = [Sides.from_json(note) for note in notes["symmetry"]]
    _, muscles = _set_up(session)
    visit = Visit(
        path, session.meta, when, info, calibration, outcomes, targets, pattern, sides, muscles, set_ups
    )
    for outcome in outcomes:
        if outcome.exercise.crosses(visit.channel_sides):  # older visits took that for co-contraction
            outcome.attempts = [replace(attempt, shared=0.0, total=0.0) for attempt in outcome.attempts]
    return visit


def _set_up(session: Session, block: int | None = None) -> tuple[Calibration | None, dict[int, str]]:
    """The calibration and the muscles' names at that block's exercise, or else at the visit's end."""
    last: dict[str, Any] = {}
    for event in session.events:
        if event.kind == "exercise" and json.loads(event.text)["block"] == block:
            break
        if event.kind in ("calibration", "muscles"):
            last[event.kind] = json.loads(event.text)
    calibration = (
        Calibration.from_json(last["calibration"], session.emg.info) if "calibration" in last else None
    )
    return calibration, {int(channel): str(name) for channel, name in dict(last.get("muscles", {})).items()}


def _quietest(emg: Stream) -> Values:
    """Each channel's rest, in a visit that did not measure it."""
    starts = np.linspace(0, max(0.0, emg.duration_s - WINDOW_S), _REST_WINDOWS)
    levels = [activity(emg.read(start_s, start_s + WINDOW_S), emg.info) for start_s in starts]
    return np.asarray(np.quantile(np.nan_to_num(levels), 0.2, axis=0))
