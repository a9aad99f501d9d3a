"""What a BIDS recording's sidecars add to its samples: events, muscles, bad channels and the set-up."""

import math
import re
from collections import Counter
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any

from myocue.core.errors import MyocueError
from myocue.core.layout import Layout, find_layout, muscles
from myocue.core.session import Trial
from myocue.core.setup import Setup
from myocue.core.text.wording import counted, listed
from myocue.storage.exporters.bids_setup import SETUP_FIELDS
from myocue.storage.importers.base import columns
from myocue.storage.importers.base.decoding import stated_number
from myocue.storage.importers.base.recording import Marker, Recording, Signal
from myocue.storage.importers.bids import dataset
from myocue.storage.importers.bids.dataset import Row

_ROLES = {"EMG": "emg", "ACCEL": "acc", "GYRO": "gyro", "JNTANG": "angles"}
_SETUP = SETUP_FIELDS | {"EMGReference": "reference"}
# How Myocue's export words a placement and a channel
_PLACEMENT = re.compile(
    r"(?P<site>.*?)(?:(?:^|, )electrode layout (?P<layout>.*?))?(?:(?:^|, )[\d.]+ mm apart)?"
    r"(?:(?:^|, )(?P<side>left|right) side)?\.",
    re.IGNORECASE,
)
_CHANNEL = re.compile(r"(?P<name>.+) of \w+ \(\w+\)(, column \d+, row \d+)?")
_BUILT_IN_LAYOUT = re.compile(r"(ring|grid|sleeve)-[\dx]+(-without-[\d+]+)?|[A-Z]{2}\d\dMM\d{4}")
_MAX_ON_A_MUSCLE = 4  # more channels are an array


def describe(recording: Recording) -> None:
    facts = dataset.sidecar(recording.path)
    own = dataset.is_own(facts)
    placed = _PLACEMENT.fullmatch(str(facts["EMGPlacementSchemeDescription"])[:2000]) if own else None
    placement = placed.groupdict("") if placed else {}
    recording.format = f"BIDS, {recording.format}"
    emg = _read_channels(recording, own)
    recording.layout = _layout(recording, emg, placement.get("layout", ""))
    recording.side = placement.get("side", "").lower()
    _read_events(recording, own)
    row = dataset.study_row(recording.path)
    protocol = re.search(r"Myocue protocol (.+)\.$", str(facts.get("TaskDescription"))) if own else None
    site = placement.get("site", "") if own else facts.get("EMGPlacementSchemeDescription", "")
    recording.meta = {
        "subject": row["subject"],
        "condition": row.get("condition", ""),
        "protocol": protocol[1] if protocol else "",
        "setup": _setup(facts, "" if site == "Not recorded" else site),
    }


def _setup(facts: dict[str, Any], site: object) -> Setup:
    """A detail that a set-up cannot hold, such as a spacing for each channel, stays unknown."""
    setup = Setup()
    for name, value in [("site", site), *((name, facts.get(key)) for key, name in _SETUP.items())]:
        if isinstance(value, str | int | float) and value not in ("n/a", "ChannelSpecific"):
            with suppress(MyocueError):
                setup = setup.changed({name: value})
    return setup


def _read_channels(recording: Recording, own: bool) -> list[tuple[Signal, Row]]:
    """Gives the EMG's channels, each with its row."""
    rows = {row.get("name"): row for row in dataset.table(recording.path, "channels")}
    pairs = [(signal, rows[signal.name]) for signal in recording.signals if signal.name in rows]
    if rows and (unlisted := [signal.name for signal in recording.signals if signal.name not in rows]):
        recording.notes.append(f"channels.tsv does not list {listed(unlisted, 8)}.")
    for signal, row in pairs:
        signal.bad = row.get("status", "").lower() == "bad"
        unit = row.get("units", "")
        if own:
            named = _CHANNEL.fullmatch(row.get("description", ""))
            signal.name = named["name"] if named else signal.name
            continue
        if len(volts := {columns.voltage_unit(unit), columns.voltage_unit(signal.unit)} - {None}) > 1:
            recording.notes.append(
                f"channels.tsv and the recording differ in their units "
                f"({' and '.join(sorted(map(str, volts)))}). "
                "The recording's was used."
            )
        signal.unit = signal.unit or unit
        if kind := row.get("type", "").upper():
            signal.role = _ROLES.get(kind) or columns.named_role(signal.name, signal.unit) or "other"
    return [(signal, row) for signal, row in pairs if signal.role == "emg"]


def _layout(recording: Recording, emg: Sequence[tuple[Signal, Row]], name: str) -> Layout | None:
    """The layout that our export names, or else the muscles, or else the electrodes' grid."""
    emg = [(signal, row) for signal, row in emg if signal.rate_hz == emg[0][0].rate_hz]
    if _BUILT_IN_LAYOUT.fullmatch(name):
        with suppress(MyocueError):
            return find_layout(name, len(emg))
    counts = Counter(row["target_muscle"] for _, row in emg if "target_muscle" in row)
    if counts and max(counts.values()) <= _MAX_ON_A_MUSCLE:
        targets = [(row.get("target_muscle", signal.name), signal.name) for signal, row in emg]
        return muscles([f"{muscle} ({own})" if counts[muscle] > 1 else muscle for muscle, own in targets])
    if counts:
        recording.notes.append(f"The electrodes lie over {listed(list(counts), 8)}.")
    return _grid(recording, [row for _, row in emg])


def _grid(recording: Recording, channels: Sequence[Row]) -> Layout | None:
    """Where the channels' electrodes fill most of one rectangular grid."""
    electrodes = {row.get("name"): row for row in dataset.table(recording.path, "electrodes")}
    rows = [electrodes.get(row.get("signal_electrode", row["name"]), {}) for row in channels]
    places = [(_number(row, "x"), _number(row, "y")) for row in rows]
    frames = {row.get("coordinate_system") for row in rows}
    if len(frames) != 1 or len(set(places)) < max(4, len(places)) or math.isnan(sum(map(sum, places))):
        return None
    xs, ys = (sorted(set(axis)) for axis in zip(*places, strict=True))
    if len(xs) * len(ys) > 1.25 * len(places):
        return None
    positions = tuple((xs.index(x) + 1, ys.index(y) + 1) for x, y in places)
    return Layout(f"{len(xs)}×{len(ys)} grid from electrodes.tsv", "grid", positions)


def _read_events(recording: Recording, own: bool) -> None:
    """The table takes the place of the recording's own annotations, which it repeats or corrects."""
    rows = dataset.table(recording.path, "events")
    timed = [row for row in rows if math.isfinite(_number(row, "onset"))]
    if untimed := len(rows) - len(timed):
        recording.notes.append(f"Left out {counted(untimed, 'row')} of events.tsv with no onset.")
    marks = [
        Marker(
            row.get("trial_type") or row.get("value", "event"),
            _number(row, "onset"),
            length if math.isfinite(length := _number(row, "duration")) else 0.0,
        )
        for row in timed
    ]
    if own:  # its other events and its gaps are annotations
        recording.marks = [mark for mark in recording.marks if not mark.text.startswith("channel ")]
        trials = [_own_trial(mark, row) for mark, row in zip(marks, timed, strict=True) if "label" in row]
        recording.trials = trials or recording.trials
    elif marks:
        recording.marks = [mark for mark in recording.marks if mark.seam] + marks
        recording.trials = []


def _own_trial(mark: Marker, row: Row) -> Trial:
    texts: dict[str, Any] = {key: row.get(key, "") for key in ("phase", "posture", "reason")}
    counts: dict[str, Any] = {
        key: int(row[key]) for key in ("repetition", "block") if row.get(key, "").isdecimal()
    }
    trial = Trial(row["label"], mark.time_s, round(mark.time_s + mark.duration_s, 7))
    return replace(trial, rejected=mark.text == "BAD_rejected", **texts | counts)


def _number(row: Row, column: str) -> float:
    value = stated_number(row.get(column, ""))
    return math.nan if value is None else value
