"""What 100% is for each muscle: the maximum of a calibration or of chosen trials, or the task's peak."""

import glob
from contextlib import suppress
from dataclasses import dataclass, field, replace
from datetime import datetime
from pathlib import Path

import numpy as np

from myocue.analysis.measures.choosing import TrialChoice, trials_named
from myocue.analysis.measures.filtering import Filters
from myocue.analysis.measures.levels import FrameLevels, read_levels
from myocue.analysis.measures.recipe import Recipe
from myocue.analysis.measures.spans import find_spans
from myocue.analysis.models.dataset import session_name, unit_factor
from myocue.analysis.signal.features import Floats
from myocue.analysis.signal.quality.concerns import session_concerns
from myocue.core.errors import MyocueError
from myocue.core.options import Option
from myocue.core.progress import Progress, in_turn, quiet
from myocue.core.session import Session
from myocue.core.text.wording import listed
from myocue.core.verdict import Concern
from myocue.storage.samples import damage_concerns
from myocue.storage.session_file import open_session

CALIBRATION_PROTOCOL = "calibration"
UNITS = {"calibration": "%MVC", "trials": "%MVC", "peak": "% of peak"}
MVC_TRIALS = Option("mvc_trials", "--mvc-trials", "Maximal trials")
_HIDDEN_SHARE = 0.5  # of the time for which a maximum is held: a longer dropout could hide it
_DISTORTING = ("clipping", "jolts", "lost_contact")  # the faults that change a highest level
_MARGIN = 1.001  # a trial does not exceed itself through rounding


@dataclass(frozen=True)
class Amplitudes:
    """The highest levels of each good channel, in the session's unit. NaN where there is none."""

    held_rms: Floats  # over the recipe's mvc_ms
    held_envelope: Floats
    peak_rms: Floats  # over its window_ms
    peak_envelope: Floats

    def higher(self, other: "Amplitudes") -> "Amplitudes":
        return Amplitudes(*map(np.fmax, vars(self).values(), vars(other).values()))


@dataclass(frozen=True)
class Maximum:
    """`rms` and `envelope` are 100% for the measures of those names."""

    kind: str  # the recipe's `normalise`
    highest: Amplitudes
    files: list[str] = field(default_factory=list)
    trials: list[int] = field(default_factory=list)  # of the session itself, from 1
    choices: list[TrialChoice] = field(default_factory=list)  # how the recipe's mvc_trials were read
    concerns: list[Concern] = field(default_factory=list)

    @property
    def notes(self) -> list[str]:
        """For where there is no verdict to show them."""
        return [choice.in_words for choice in self.choices] + [concern.text for concern in self.concerns]

    @property
    def unit(self) -> str:
        return UNITS[self.kind]

    @property
    def rms(self) -> Floats:
        return _positive(self.highest.peak_rms if self.kind == "peak" else self.highest.held_rms)

    @property
    def envelope(self) -> Floats:
        return _positive(self.highest.peak_envelope if self.kind == "peak" else self.highest.held_envelope)

    def exceeded_by(self, trial: Amplitudes) -> list[bool]:
        """Held levels are compared with held levels, and peaks with peaks."""
        held = trial.held_rms > _MARGIN * self.highest.held_rms
        peak = trial.peak_rms > _MARGIN * self.highest.peak_rms
        return (held | peak).tolist()


def highest_amplitudes(levels: FrameLevels) -> Amplitudes:
    recipe = levels.recipe
    held_s = recipe.mvc_ms / 1000
    return Amplitudes(
        held_rms=levels.highest_rms(held_s),
        held_envelope=levels.highest(levels.envelope, held_s),
        peak_rms=levels.highest_rms(recipe.window_ms / 1000),
        peak_envelope=levels.highest(levels.envelope, 0),
    )


def find_maximum(session: Session, filters: Filters, progress: Progress = quiet) -> Maximum | None:
    """As the recipe asks, or None if it does not normalise."""
    recipe = filters.recipe
    if recipe.normalise == "none":
        return None
    if recipe.normalise == "calibration":
        return _calibrated(session, recipe, progress)
    if recipe.normalise == "peak":
        return Maximum("peak", _highest(session, filters, "", progress).highest)
    if not recipe.mvc_trials:
        raise MyocueError(
            f"No maximal trials are named. Give their labels or numbers with {MVC_TRIALS}.", MVC_TRIALS
        )
    return _highest(session, filters, recipe.mvc_trials, progress)


def calibration_files(session: Session, recipe: Recipe) -> list[Path]:
    """Names count from the session's folder, and may hold a * for a file a muscle."""
    folder = session.path.parent if session.path else Path()
    if not recipe.calibration:
        return [_own_calibration(session, folder)]
    if "{subject}" in recipe.calibration and not session.meta.subject:
        raise MyocueError(
            f"{session_name(session)} has no subject code to put into {recipe.calibration}. "
            "Name its calibration session in full."
        )
    files: list[Path] = []
    for name in filter(None, map(str.strip, recipe.calibration.split(";"))):
        path = folder / name.replace("{subject}", session.meta.subject)
        pattern = "*".join(map(glob.escape, str(path).split("*")))
        if not (matches := sorted(glob.glob(pattern))):
            raise MyocueError(f"There is no calibration session {path}. Check its name and its folder.")
        files += map(Path, matches)
    return files


def _own_calibration(session: Session, folder: Path) -> Path:
    """This subject's run of the calibration protocol, on the same side, that is nearest in time."""
    meta, found = session.meta, []
    for path in folder.glob("[!.]*.h5") if meta.subject and session.path else ():
        with suppress(MyocueError, ValueError, TypeError), open_session(path) as other:
            if (other.meta.protocol, other.meta.subject, other.meta.side) == (
                CALIBRATION_PROTOCOL,
                meta.subject,
                meta.side,
            ):
                apart = datetime.fromisoformat(other.meta.created) - datetime.fromisoformat(meta.created)
                found.append((abs(apart), path))
    if not found:
        raise MyocueError(
            f"The study has no run of the calibration protocol for the subject of {session_name(session)}. "
            "Record one, or name the session of maximal efforts."
        )
    return min(found)[1]


def _calibrated(session: Session, recipe: Recipe, progress: Progress) -> Maximum:
    files = calibration_files(session, recipe)
    choices: list[TrialChoice] = []
    concerns: list[Concern] = []
    total = Amplitudes(*np.full((4, len(session.emg.good_channels)), np.nan))
    for path, part in in_turn(progress, files):
        with open_session(path) as other:
            concerns += damage_concerns(other)
            rows, factor = _matched(other, session)
            own = _highest(other, Filters(other.emg, recipe), recipe.mvc_trials, part)
            concerns += _doubts(other, session) + _distortions(other, session)
            concerns += [one for one in own.concerns if set(one.channels) & set(session.emg.info.channels)]
            choices += own.choices
        # The row after the last stands for a channel that is marked bad in the calibration.
        total = total.higher(
            Amplitudes(*(factor * np.append(v, np.nan)[rows] for v in vars(own.highest).values()))
        )
    return Maximum(
        "calibration", total, files=[path.name for path in files], choices=choices, concerns=concerns
    )


def _matched(calibration: Session, session: Session) -> tuple[list[int], float]:
    """For each good channel of `session`, its place among the calibration's or -1; and the units' ratio."""
    ours = session.emg.info
    theirs = calibration.emg.info
    name = session_name(calibration)
    fix = "Choose a calibration that was recorded with the same set-up."
    if theirs.channels == ours.channels:
        places = {k: k for k in range(len(ours.channels))}
    else:
        places = {
            k: theirs.channels.index(one) for k, one in enumerate(ours.channels) if one in theirs.channels
        }
    if not places:
        raise MyocueError(f"{name} has none of the channels {listed(ours.channels)}. {fix}")
    try:
        factor = unit_factor(replace(ours, unit=theirs.unit, kind=theirs.kind), name, ours, "")
    except MyocueError as error:
        raise MyocueError(
            f"{name} holds {theirs.kind} EMG in {theirs.unit}, but {session_name(session)} holds {ours.kind} "
            f"EMG in {ours.unit}. {fix}"
        ) from error
    rows = {channel: row for row, channel in enumerate(calibration.emg.good_channels)}
    return [rows.get(places.get(k, -1), -1) for k in session.emg.good_channels], factor


def _doubts(calibration: Session, session: Session) -> list[Concern]:
    name = session_name(calibration)
    ours = session.meta
    theirs = calibration.meta
    doubts = []
    if ours.subject and theirs.subject and ours.subject != theirs.subject:
        doubts.append(f"The calibration {name} is of subject {theirs.subject}, not of {ours.subject}.")
    if ours.protocol and theirs.protocol and ours.created[:10] != theirs.created[:10]:
        doubts.append(f"The calibration {name} is from another day, so the electrodes may have moved.")
    if {ours.known_side, theirs.known_side} == {"left", "right"}:
        doubts.append(f"The calibration {name} is of the {theirs.side} side, not of the {ours.side}.")
    if theirs.simulated and not ours.simulated:
        doubts.append(f"The calibration {name} is simulated.")
    advice = "Use a maximal effort that was recorded with the electrodes as they were in the task."
    return [Concern("other_calibration", text, advice) for text in doubts]


def _distortions(calibration: Session, session: Session) -> list[Concern]:
    """The faults of the calibration's own signal, on the muscles that are measured."""
    measured = {session.emg.info.channels[k] for k in session.emg.good_channels}
    return [
        replace(concern, text=f"In the calibration {session_name(calibration)}: {concern.text}")
        for concern in session_concerns(calibration, marks_used=True)
        if concern.code in _DISTORTING and measured.intersection(concern.channels)
    ]


def _highest(session: Session, filters: Filters, named: str, progress: Progress) -> Maximum:
    """Over the `named` trials, or all."""
    spans = find_spans(session, filters.recipe)
    name = session_name(session)
    choices = trials_named(named, sorted(session.trials, key=lambda trial: trial.start_s), name)
    if named:
        chosen = {number for choice in choices for number in choice.trials}
        if not (spans := [span for span in spans if span.number in chosen]):
            raise MyocueError(f"The maximal trials of {name} are all rejected. Keep one.")
    channels = session.emg.good_channels
    total = Amplitudes(*np.full((4, len(channels)), np.nan))
    lost_s = np.zeros(len(channels))
    for span, part in in_turn(progress, spans, "Finding the maxima"):
        levels = read_levels(filters, span.trial, channels, progress=part)
        total = total.higher(highest_amplitudes(levels))
        lost_s = np.maximum(lost_s, levels.longest_dropout_s(filters.raw))
    concerns = []
    if (lost := np.flatnonzero(lost_s >= _HIDDEN_SHARE * filters.recipe.mvc_ms / 1000)).size:
        names = tuple(session.emg.info.channels[channels[k]] for k in lost)
        text = (
            f"Up to {lost_s.max():.3g} s of the maximal effort in {name} are missing on {listed(names)}, "
            "so the maximum may be too low, and the percentages too high."
        )
        concerns.append(Concern("maximum_not_covered", text, "Record that effort again.", channels=names))
    return Maximum(
        "trials", total, trials=[span.number for span in spans], choices=choices, concerns=concerns
    )


def _positive(values: Floats) -> Floats:
    return np.where(values > 0, values, np.nan)
