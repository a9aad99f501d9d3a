"""Cycles from a session's events, from a table of events, or from one of its channels."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from myocue.analysis.signal.features import Floats
from myocue.analysis.signal.missing import bounded
from myocue.analysis.signal.motion import strides
from myocue.core.cycles import cycles_between, name_words, side_named
from myocue.core.errors import MyocueError
from myocue.core.options import Option
from myocue.core.progress import Progress, quiet
from myocue.core.session import SIDES, Event, Session, Stream, Trial
from myocue.core.text.lists import list_parts, places_matching
from myocue.core.text.wording import counted, listed
from myocue.storage.edits.table import TableOptions, read_events
from myocue.storage.session_file import open_session

KINDS = ("auto", "contact", "angle")
KIND = Option("kind", "--cycles-kind", "It measures")
_CONTACT_WORDS = {"force", "fz", "grf", "switch", "footswitch", "fsw", "fsr", "plate", "pressure", "contact"}
_ANGLE_WORDS = {"angle", "angles", "deg", "degrees", "rad", "flexion", "flexo", "gonio", "goniometer"}
_TOE_OFF_WORDS = {"off", "toeoff", "liftoff", "footoff", "takeoff", "to", "lto", "rto", "fo", "lfo", "rfo"}
_BLOCK_VALUES = 1 << 22


@dataclass(frozen=True)
class CycleSource:
    """An `event` or a `channel`. What is left empty is taken from its name."""

    event: str = ""
    channel: str = ""  # or several that one foot strikes in turn, such as "Fz1, Fz3"
    side: str = ""
    toe_off: str = ""  # an event
    label: str = ""
    kind: str = "auto"  # one of KINDS
    inverted: bool = False  # whether the channel's load or flexion lies opposite to how it appears
    table: Path | None = None  # of events, in place of the session's own
    table_options: TableOptions = TableOptions()


def cycles_in(path: Path, source: CycleSource, progress: Progress = quiet) -> tuple[list[Trial], list[str]]:
    """For a job: the cycles of a session's file, and the notes on them."""
    notes: list[str] = []
    with open_session(path) as session:
        return cycles_of(session, source, notes), notes


def cycles_of(session: Session, source: CycleSource, notes: list[str]) -> list[Trial]:
    """`notes` gains what was assumed, and how many cycles are odd."""
    if bool(source.event) == bool(source.channel):
        raise MyocueError("Cycles come from an event or from a channel. Name one of the two.")
    if source.side not in ("", *SIDES) or source.kind not in KINDS:
        raise MyocueError(f"The side is left or right, and the kind one of {listed(KINDS)}. Correct them.")
    events = session.events
    if source.table:
        events = read_events(
            source.table, session.emg.info.rate_hz, source.table_options, source.event, notes
        )
    inside = [event for event in events if 0 <= event.time_s <= session.emg.duration_s]
    if source.table and len(inside) < len(events):
        outside = counted(len(events) - len(inside), "event")
        if not inside:
            raise MyocueError(f"All {outside} lie outside the recording. Check the times and their unit.")
        notes.append(f"Left out, as outside the recording: {outside}.")
    if source.event:
        names = _events_named(source.event, inside)
    else:
        names = [", ".join(_channels_named(source.channel, list(channel_names(session))))]
    if len(names) > 1 and (source.side or source.label):
        raise MyocueError(f"{listed(names)} cannot share a side or a label. Name one of them in full.")
    cycles = []
    for name in names:
        side = source.side or side_named(name)
        if source.channel:
            starts_s, toe_offs_s = _marks(session, source, notes)
        else:
            starts_s, toe_offs_s = _times(inside, [name]), []
        if source.event or source.toe_off:
            toe_offs_s = _times(inside, _toe_offs(source.toe_off, name, inside))
        label = source.label or (name if side_named(name) == side else f"{name} ({side})")
        if not (own := cycles_between(label, side, starts_s, toe_offs_s)):
            fix = "Name every plate that this foot strikes, with commas between, or choose another source."
            raise MyocueError(
                f"{name} gives {counted(len(set(starts_s)), 'mark')}, and a cycle needs two. "
                + (fix if source.channel else "Choose an event that comes again.")
            )
        if odd := sum(bool(cycle.reason) for cycle in own):
            rejected = sum(cycle.rejected for cycle in own)
            notes.append(f"{label}: {odd} of {len(own)} cycles have an odd length, {rejected} rejected.")
        cycles += own
    return cycles


def event_names(events: Sequence[Event]) -> list[str]:
    """Those that come more than once."""
    return [name for name, count in Counter(map(_name, events)).items() if count > 1]


def channel_names(session: Session) -> dict[str, tuple[Stream, int]]:
    """Of every stream, with the EMG's last. A name that is taken gets its stream's in front."""
    found: dict[str, tuple[Stream, int]] = {}
    for stream in sorted(session.streams.values(), key=lambda stream: stream is session.emg):
        for k, name in enumerate(stream.info.channels):
            found[f"{stream.info.name}:{name}" if name in found else name] = stream, k
    return found


def _name(event: Event) -> str:
    return event.text.strip() or event.kind


def _times(events: Sequence[Event], names: Sequence[str]) -> list[float]:
    return [event.time_s for event in events if _name(event) in names]


def _events_named(text: str, events: Sequence[Event]) -> list[str]:
    """A whole name, or a piece of one name on each side: "foot strike" finds the left and the right."""
    names = list(dict.fromkeys(map(_name, events)))
    found = [names[k] for k in places_matching(text, names)]
    if len(found) == 1 or sorted(map(side_named, found)) == sorted(SIDES):
        return found
    fix = f"Choose from: {listed(found or names)}." if names else "Give a table of events, or a channel."
    raise MyocueError(f"No one event is called {text!r}. {fix}")


def _channels_named(text: str, names: Sequence[str]) -> list[str]:
    """Each by its whole name, or by a piece that no other has."""
    found = []
    for part in list_parts(text, names) or [text]:
        named = [names[k] for k in places_matching(part, names)]
        if len(named) != 1:
            raise MyocueError(
                f"No one channel is called {part!r}. Choose from: {listed(named or names, 24)}."
            )
        found += named
    return found


def _toe_offs(given: str, start: str, events: Sequence[Event]) -> list[str]:
    """The names of the toe-off of the same side as the event `start`."""
    if given:
        names = _events_named(given, events)
        return [name for name in names if len(names) == 1 or side_named(name) == side_named(start)]
    names = [name for name in dict.fromkeys(map(_name, events)) if name != start]
    lifts = [name for name in names if _TOE_OFF_WORDS & set(name_words(name))]
    return [
        name for name in lifts if side_named(name) == side_named(start) and "heel" not in name_words(name)
    ]


def _marks(session: Session, source: CycleSource, notes: list[str]) -> tuple[list[float], list[float]]:
    """The times of the cycles' starts, and of any toe-offs."""
    channels = channel_names(session)
    starts_s: list[float] = []
    toe_offs_s: list[float] = []
    for name in _channels_named(source.channel, list(channels)):
        stream, channel = channels[name]
        values, rate_hz = _read(stream, channel), stream.info.rate_hz
        if len(values) < 2 or not strides.is_movement(values, rate_hz):
            raise MyocueError(
                f"{name} shows no steps or swings. Choose a vertical force, a foot switch or an angle."
            )
        words = set(name_words(f"{name} {stream.info.unit} {stream.info.kind}"))
        stated = "contact" if words & _CONTACT_WORDS else "angle" if words & _ANGLE_WORDS else ""
        kind = stated if source.kind == "auto" else source.kind
        contact = kind == "contact" if kind else strides.looks_like_contact(values, rate_hz)
        level = (strides.as_load if contact else strides.as_flexion)(values, rate_hz)
        level = 1 - level if source.inverted else level
        starts, offs = (
            strides.contacts(level, rate_hz) if contact else (strides.extensions(level, rate_hz), [])
        )
        starts_s += [place / rate_hz for place in starts if place / rate_hz <= session.emg.duration_s]
        toe_offs_s += [place / rate_hz for place in offs]
        notes.append(
            f"{name} was read as {'a contact' if contact else 'an angle'}, so a cycle starts "
            + ("as the foot lands." if contact else "as the joint stops extending.")
            + ("" if kind else f" If it is not one, set {KIND}.")
        )
    return starts_s, toe_offs_s


def _read(stream: Stream, channel: int) -> Floats:
    step = max(1, _BLOCK_VALUES // len(stream.info.channels))
    parts = [stream.data[first : first + step][:, [channel]] for first in range(0, stream.samples, step)]
    values = stream.info.to_unit(np.concatenate([np.empty((0, 1)), *parts]))
    return bounded(values)[:, 0]
