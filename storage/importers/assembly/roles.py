"""Which columns are EMG, labels, time and the rest: as the user or the format says, or else inferred."""

from collections.abc import Collection, Sequence
from typing import NoReturn

import numpy as np

from myocue.core.options import CHANNELS, worded
from myocue.storage.importers.assembly.candidates import emg_among, hints_at_emg, likeliest, says_emg
from myocue.storage.importers.assembly.label_column import label_column
from myocue.storage.importers.assembly.selection import (
    find,
    how_to_choose,
    listed_briefly,
    listing,
    need_numbers,
    own_name,
    roles_given,
)
from myocue.storage.importers.base import columns
from myocue.storage.importers.base.questions import Question
from myocue.storage.importers.base.recording import Options, Recording, Signal
from myocue.storage.importers.base.values import (
    are_times_of_day,
    counts_up,
    is_flat,
    looks_raw,
    unix_unit,
)

_GRID_CHANNELS = 32


def assign_roles(recording: Recording, options: Options, keep_flat: Collection[int] = ()) -> list[Signal]:
    """Give every signal its role, and return the EMG in the order asked for.

    `keep_flat` are columns, from 0, that count as EMG although they never change.
    """
    by_user = roles_given(recording, options)
    positions = columns.named_coordinates([s.name for s in recording.signals if not hints_at_emg(s)])
    for signal in recording.signals:
        signal.role = by_user.get(signal) or signal.role or _role_by_name(signal)
        if not signal.role and signal.name in positions:
            signal.role = "other"
    _find_clock(recording.signals, by_user)
    try:
        if options.channels and not recording.channels_chosen:
            return _chosen_emg(recording, options, by_user)
        return _judged_emg(recording, by_user, keep_flat)
    finally:
        _assign_the_rest(recording, options, by_user)


def _find_clock(signals: Sequence[Signal], by_user: Collection[Signal]) -> None:
    """Where nothing else gives a rate, times of day and Unix times do, under any heading."""
    if any(signal.rate_hz or signal.role in ("time", "clock") for signal in signals):
        return
    for signal in signals:
        if signal not in by_user and (are_times_of_day(signal.values) or unix_unit(signal.values)):
            signal.role = "time"
            return


def could_be_emg(signal: Signal) -> bool:
    return (signal.role or _role_by_name(signal)) in ("", "emg") and not counts_up(signal.values)


def _has_numbers(signal: Signal) -> bool:
    return signal.numeric and any(np.isfinite(part).any() for part in (signal.values[:100], signal.values))


def _role_by_name(signal: Signal) -> str:
    name = own_name(signal)
    if columns.is_time(name, signal.unit):
        return "" if not signal.unit and looks_raw(signal.values) else "time"
    if columns.label_rank(name) is not None and not columns.voltage_unit(signal.unit):
        return "label"
    if not _has_numbers(signal):
        return "skip"
    matrix = not signal.name and signal.group  # which may well be called samples or trial1
    role = columns.named_role(name, signal.unit or ("V" if matrix else ""))
    if role == "skip" and not columns.named_code(name) and looks_raw(signal.values):
        return ""  # such as "channel 1 sample", which is no counter
    if columns.named_emg(name) and not role and counts_up(signal.values):  # such as emg_index
        return columns.named_role(name.lower().replace("emg", " "), signal.unit)
    if not role and not columns.named_emg(name + signal.about):
        return columns.named_role(signal.about, "V")  # as a voltage, so that only plain words count
    return role


def _chosen_emg(recording: Recording, options: Options, by_user: dict[Signal, str]) -> list[Signal]:
    emg: list[Signal] = []
    for wanted in options.channels:
        found = find(recording, wanted, CHANNELS)
        if wanted.casefold() == found[0].group.casefold():  # a whole variable, which may hold more than EMG
            found = likeliest([s for s in found if s.role in ("", "emg")]) or found
        emg += [signal for signal in found if signal not in by_user]
    emg = list(dict.fromkeys(emg + [signal for signal, role in by_user.items() if role == "emg"]))
    for signal in recording.signals:
        signal.role = "" if signal.role == "emg" else signal.role
    for signal in emg:
        need_numbers(recording, signal)
        signal.role = "emg"
    return emg or _no_emg(recording)


def _judged_emg(recording: Recording, by_user: dict[Signal, str], keep_flat: Collection[int]) -> list[Signal]:
    signals = recording.signals
    if not any(s.role == "emg" and s not in by_user for s in signals):
        longest = max((len(s.values) for s in signals if not s.role), default=0)
        found = emg_among(recording, [s for s in signals if not s.role and len(s.values) > longest / 100])
        found = _without_flat(recording, _without_short(recording, found), keep_flat)
        groups = list(dict.fromkeys(signal.group for signal in found))
        if len(groups) > 1 and not _one_set_of_emg(found):
            if "emg" not in by_user.values():
                raise _ask_variable(recording, found)
            found = []
        elif len(groups) == 1 and groups[0] and not says_emg(found[0]):
            recording.notes.append(f"{groups[0]} was read as the EMG.")
        if not found and "emg" not in by_user.values():
            found = _other_biopotentials(recording, by_user)
        for signal in found:
            signal.role = "emg"
    return [signal for signal in signals if signal.role == "emg"] or _no_emg(recording)


def _without_short(recording: Recording, found: Sequence[Signal]) -> list[Signal]:
    """A column that ends early has another rate, which the table does not give."""
    longest = max((len(signal.values) for signal in found), default=0)
    if not recording.from_text or len({signal.rate_hz for signal in found if signal.every == 1}) > 1:
        return list(found)
    short = [
        s for s in found if len(s.values) < 0.99 * longest - 1 and not hints_at_emg(s) and not says_emg(s)
    ]
    for signal in short:
        signal.role = "other" if signal.every > 1 else "skip"
    if short:
        titles = listed_briefly([f"{recording.title(signal)} ({len(signal.values)})" for signal in short])
        recording.notes.append(
            f"These have fewer values than the EMG's {longest}, so they are not EMG: {titles}."
        )
    return [signal for signal in found if signal not in short]


def _without_flat(recording: Recording, found: Sequence[Signal], keep: Collection[int]) -> list[Signal]:
    """Leaves out all-zero inputs, which have no sensor, and constants that are not named as channels.

    A flat electrode of a grid is kept, since the others would lose their places.
    """
    flat = {
        s for s in found if is_flat(s.values) and (not hints_at_emg(s) or not np.nan_to_num(s.values).any())
    }
    is_grid = len(found) >= _GRID_CHANNELS and len(flat) < len(found) / 8
    if len(flat) == len(found) or is_grid:
        return list(found)
    recording.flat = tuple(k for k, signal in enumerate(recording.signals) if signal in flat)
    flat -= {recording.signals[k] for k in recording.flat if k in keep}
    if flat:
        titles = listed_briefly([recording.title(signal) for signal in found if signal in flat])
        recording.notes.append(f"These never change, so they are not EMG: {titles}.")
    return [signal for signal in found if signal not in flat]


def _ask_variable(recording: Recording, found: Sequence[Signal]) -> Question:
    if found[0].question and all(signal.question for signal in found):
        return found[0].question
    groups = list(dict.fromkeys(signal.group for signal in found))
    return Question(
        f"Cannot tell which variable of {recording.path} is the EMG. "
        f"It holds {listing(recording.signals)}. Name it with {CHANNELS}.",
        CHANNELS,
        [(group, [group]) for group in groups],
    )


def _no_emg(recording: Recording) -> NoReturn:
    known = listing(recording.signals)
    raise Question(
        f"No column of {recording.path} looks like EMG. Choose them with {CHANNELS}"
        + worded(command=", such as 2-9", window="", python="")
        + (f", from: {known}." if known else "."),
        CHANNELS,
    )


def _one_set_of_emg(signals: Sequence[Signal]) -> bool:
    """Streams that say they are EMG, or one vector a channel; not `emg_raw` beside `emg_filtered`."""
    if all(signal.times is not None for signal in signals):
        return all(map(says_emg, signals))
    vectors = len({signal.group for signal in signals}) == len(signals)
    names = (
        {signal.name for signal in signals} - {signal.group.rpartition(".")[2] for signal in signals} - {""}
    )
    if vectors and len(names) == len(signals):  # a struct for each channel, with its own name
        return all(says_emg(signal) or hints_at_emg(signal) for signal in signals)
    return vectors and all(map(says_emg, signals)) and len({len(s.values) for s in signals}) == 1


def _other_biopotentials(recording: Recording, by_user: dict[Signal, str]) -> list[Signal]:
    found = [
        s
        for s in recording.signals
        if s.role == "other" and s not in by_user and columns.named_biopotential(f"{s.name} {s.about}")
    ]
    if found:
        names = listed_briefly([recording.title(signal) for signal in found])
        recording.notes.append(
            f"Nothing in {recording.path.name} is marked as EMG, so {names} took its place."
        )
    return found


def _assign_the_rest(recording: Recording, options: Options, by_user: dict[Signal, str]) -> None:
    emg = [signal for signal in recording.signals if signal.role == "emg"]
    label = label_column(recording, options, by_user, emg)
    for signal in recording.signals:
        if signal is label:
            signal.role = "label"
        elif signal.role == "label":
            signal.role = "skip"
        elif signal not in by_user and signal.role not in ("emg", "time", "clock", "used", "skip"):
            signal.role = (signal.role or "other") if _worth_keeping(signal, emg) else "skip"
    left = [
        s
        for s in recording.signals
        if s.role == "skip" and s not in by_user and (s.name or s.numeric or _has_digits(s))
    ]
    if emg and left:
        names = listed_briefly([recording.title(signal) for signal in left])
        recording.notes.append(f"Left out: {names}. {how_to_choose()}")


def _has_digits(signal: Signal) -> bool:
    """Whether a text column has digits, and so may be a misread channel."""
    return any(letter.isdigit() for cell in signal.values[:5] for letter in str(cell))


def _worth_keeping(signal: Signal, emg: Sequence[Signal]) -> bool:
    """Whether it varies, is no counter, and has a rate: its own, or the EMG's by being as long."""
    if not signal.role and (counts_up(signal.values) or (signal.group and not signal.name)):
        return False
    if signal.question or len(signal.values) < 2 or is_flat(signal.values):
        return False
    if (
        not emg
        or signal.times is not None
        or signal.every != emg[0].every
        or signal.rate_hz not in (None, emg[0].rate_hz)
    ):
        return True
    return abs(len(signal.values) / max(1, len(emg[0].values)) - 1) < 0.01
