"""The regression targets: channels of another stream, or the cue."""

import tomllib
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from myocue.analysis.models.dataset import ordered, session_name
from myocue.analysis.signal.features import Floats
from myocue.core.errors import MyocueError
from myocue.core.keyframes import keyframes
from myocue.core.movement import JOINTS, Movement
from myocue.core.options import setting_set_to
from myocue.core.session import Session, Stream, Trial
from myocue.core.text.wording import listed

CUE = "cue"
DEGREES = "deg"
_RESTS = ("rest", "relax")


@dataclass(frozen=True)
class Targets:
    """Channels of `stream`. Those of the cue are joints, in degrees, or else labels, which are 0 or 1."""

    stream: str
    names: tuple[str, ...]
    unit: str

    def read(self, session: Session, times: Floats) -> Floats:
        """Times × targets, with NaN where a value is unknown."""
        if self.stream == CUE:
            return self._cued(session, times)
        stream = _stream(session, self.stream)
        name = session_name(session)
        known = _channel_names(stream, self.stream)
        if missing := [target for target in self.names if target not in known]:
            raise MyocueError(
                f"The {self.stream} stream of {name} has no {listed(missing)}. Use one set-up throughout."
            )
        if stream.info.unit != self.unit:
            raise MyocueError(
                f"{name} has {self.stream} in {stream.info.unit}, but the model has {self.unit}. "
                "Use one sensor throughout, or train a model on this session."
            )
        columns = [known.index(target) for target in self.names]
        if bad := [known[k] for k in columns if k in stream.bad_channels]:
            raise MyocueError(f"{listed(bad)} is marked bad in {name}. Train a model without that target.")
        return _sampled(stream, columns, times)

    def _cued(self, session: Session, times: Floats) -> Floats:
        if not session.trials:
            raise MyocueError(
                f"{session_name(session)} has no cues to follow. Record with the ramps protocol, "
                f"or name a stream with {setting_set_to('target', 'NAME')}."
            )
        values = np.zeros((len(times), len(self.names)))
        shapes = _shapes(session) if self.unit == DEGREES else {}
        for trial in session.trials:
            during = (times >= trial.start_s) & (times < trial.stop_s)
            if trial.label in shapes:
                fractions = (times[during] - trial.start_s) / (trial.stop_s - trial.start_s)
                for joint, angles in shapes[trial.label].angles(fractions).items():
                    if joint in self.names:
                        values[during, self.names.index(joint)] = angles
            elif self.unit != DEGREES and trial.label in self.names:
                values[during, self.names.index(trial.label)] = 1.0
            elif self.unit == DEGREES and not is_rest(trial) and not trial.rejected:
                raise MyocueError(
                    f"{session_name(session)} does not say how {trial.label!r} was cued, and the model "
                    "follows the cued joints. Use a session whose protocol gives each movement its poses."
                )
        return values


def is_rest(trial: Trial) -> bool:
    return trial.label.casefold() in _RESTS


def choose_targets(sessions: Sequence[Session], wanted: str, notes: list[str]) -> Targets:
    """`wanted` is "auto", "cue", a stream's name, or some of its channels, as "angles:wrist,index"."""
    first = sessions[0]
    if wanted in ("auto", ""):
        wanted = _usual(first)
    if wanted == CUE:
        return _cue_targets(sessions)
    name, _, picked = (wanted, "", "") if wanted in first.streams else wanted.partition(":")
    stream = _stream(first, name)
    known = _channel_names(stream, name)
    names = list(dict.fromkeys(part.strip() for part in picked.split(","))) if picked else known
    if unknown := [channel for channel in names if channel not in known]:
        raise MyocueError(
            f"The {name} stream has no channel {unknown[0]!r}. Choose from: {listed(known, 30)}."
        )
    streams = [_stream(session, name) for session in sessions]
    marked = {_channel_names(one, name)[k] for one in streams for k in one.bad_channels}
    if bad := [channel for channel in names if channel in marked]:
        notes.append(f"Left out targets marked bad: {listed(bad)}.")
    return Targets(name, tuple(channel for channel in names if channel not in marked), stream.info.unit)


def lost_at(stream: Stream, times: Floats) -> np.ndarray:
    """Which of these times fall on a lost sample."""
    places = times * stream.info.rate_hz
    lost = np.zeros(len(times), bool)
    for gap in stream.gaps:
        lost |= (places > gap.start - 1) & (places < gap.start + gap.samples)
    return lost


def _usual(session: Session) -> str:
    """A force, else joint angles, else the cue; with no trials, the only other stream."""
    others = [name for name in session.streams if name != "emg"]
    found = [name for name in others if "force" in name.casefold()]
    found += [name for name in others if session.streams[name].info.kind == "angle"]
    if not found and not session.trials and len(others) == 1:
        return others[0]
    return found[0] if found else CUE


def _stream(session: Session, name: str) -> Stream:
    if name == "emg" or name not in session.streams:
        offered = [other for other in session.streams if other != "emg"]
        if session.trials:
            offered.append(CUE)
        fix = f"It has: {', '.join(offered)}." if offered else "Record a force or angles beside the EMG."
        raise MyocueError(f"{session_name(session)} has no stream {name!r} for the EMG to follow. {fix}")
    return session.streams[name]


def _channel_names(stream: Stream, name: str) -> list[str]:
    """A lone unnamed channel goes by its stream's name, and a repeated name gets its channel's number."""
    names = stream.info.channels
    if names == ("ch1",):
        return [name]
    return [text if names.count(text) == 1 else f"{text} {k + 1}" for k, text in enumerate(names)]


def _sampled(stream: Stream, columns: Sequence[int], times: Floats) -> Floats:
    values = np.full((len(times), len(columns)), np.nan)
    if stream.samples:
        data = stream.read()
        places = times * stream.info.rate_hz
        data[~np.isfinite(data)] = np.nan
        for k, column in enumerate(columns):
            values[:, k] = np.interp(places, np.arange(len(data)), data[:, column])
        values[(places >= len(data)) | lost_at(stream, times)] = np.nan
    return values


def _cue_targets(sessions: Sequence[Session]) -> Targets:
    labels: list[str] = []
    joints: set[str] = set()
    drawn = True
    for session in sessions:
        shapes = _shapes(session)
        own = {trial.label for trial in session.kept_trials if not is_rest(trial)}
        labels += own
        drawn &= own <= set(shapes)
        joints |= {joint for label in own & set(shapes) for joint in shapes[label].angles(0.0)}
    if drawn and joints:
        return Targets(CUE, tuple(joint for joint in JOINTS if joint in joints), DEGREES)
    return Targets(CUE, tuple(ordered(labels)), "")


def _shapes(session: Session) -> dict[str, Movement]:
    """The movements whose path the session's protocol gives. One that asks for no effort stays at rest."""
    try:
        return {
            entry["label"]: Movement(
                entry["label"],
                keyframes=keyframes(
                    entry.get("poses", []), entry.get("timing", "single"), entry.get("duration_s", 2.0)
                ),
            )
            for entry in tomllib.loads(session.meta.protocol_text).get("movements", [])
            if entry.get("poses") or entry.get("effort") == 0
        }
    except (ValueError, KeyError, TypeError, AttributeError, ZeroDivisionError):  # not a protocol of ours
        return {}
