"""Named arrays, from MATLAB or NumPy: matrices of samples and, beside them, rates, names and labels."""

import re
from collections import Counter
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from myocue.core.errors import MyocueError
from myocue.core.options import AXES
from myocue.storage.importers.assembly import lengths
from myocue.storage.importers.assembly.rates import apply_clock, share_rates
from myocue.storage.importers.base import columns, facts
from myocue.storage.importers.base.questions import Question
from myocue.storage.importers.base.recording import Options, Recording, Signal, check_columns
from myocue.storage.importers.base.values import counts_up
from myocue.storage.importers.matlab import arrays
from myocue.storage.importers.matlab.arrays import Order
from myocue.storage.importers.matlab.siblings import (
    NAMES,
    UNITS,
    Siblings,
    Variables,
    is_labels,
    leaf,
    parent,
)

_OF_ONE_CHANNEL = re.compile(r"(?P<stem>.*?)_?(?P<channel>(?<![a-z])(?:ch|chan|channel)_?\d+)", re.IGNORECASE)
_OF_TRIALS = {"trials", "epochs", "reps", "repetitions", "segments", "windows"}
_OF_POSITIONS = re.compile(r"trajector|rigid_?bod|skeleton", re.IGNORECASE)
_FEW_ROWS = 16
_GENERIC_NAMES = ("emg", "data", "signal")
_NOT_MOVEMENTS = (*_GENERIC_NAMES, "raw", "")


def recording_of(path: Path, title: str, variables: Variables, options: Options) -> Recording:
    """Each column of each array is a signal."""
    recording = Recording(path, title, [])
    siblings = Siblings(variables)
    asked = arrays.parse_axes(options.axes) if options.axes else ()
    if asked and not any(array.ndim == len(asked) for array in variables.values()):
        raise MyocueError(
            f"{path} has no array of {len(asked)} dimensions, not counting dimensions of length 1. "
            f"Fix the {AXES}.",
            AXES,
        )
    per_trial = set()
    for name, array in variables.items():
        if too_deep := array.ndim > max(3, len(asked)):
            recording.notes.append(f"Left out: {name}, which has {array.ndim} dimensions.")
        if array.size < 2 or too_deep or (array.dtype.kind == "U" and array.ndim > 1):
            continue
        labels = siblings.labels(name, options.labels or "") if array.ndim > 1 else ""
        order, question = (
            (asked, None) if len(asked) == array.ndim else _order(path, name, variables, siblings, labels)
        )
        signals = _signals(recording, name, variables, order, siblings, options)
        if not (asked or question) and _may_be_trials(name, order, signals):
            recording.notes.append(
                f"Each of the {len(signals)} rows of {name} was read as a channel. "
                f"If they are trials, use {AXES.set_to('trials,samples', 'Trials × samples')}."
            )
        recording.signals += [replace(signal, question=question) for signal in signals]
        if "movements" in order and not question:
            recording.signals.append(_movement_labels(name, array.shape, order, siblings))
        elif labels and (question or variables[labels].size == signals[0].epochs):
            per_trial.add(labels)
    recording.signals = [s for s in recording.signals if s.group not in siblings.used - per_trial]
    for signal in recording.signals:
        if signal.group in per_trial:
            signal.role = "label"
    if "movements" not in asked:  # such an array is the whole data set, and its name no channel's
        _name_vectors(recording.signals)
    _join_labelled_variables(recording, options)
    _read_facts(recording, variables)
    if not any(signal.numeric for signal in recording.signals):
        deep = [f"{name} has {array.ndim} dimensions" for name, array in variables.items() if array.ndim > 3]
        cause = f": {deep[0]}, and up to 3 are read" if deep else " holds no array of numbers"
        raise MyocueError(f"{path}{cause}. Save a matrix of samples × channels in it.")
    return recording


def as_table(recording: Recording) -> Recording:
    """Where the variables are vectors of one length, they are judged as a table's columns are."""
    longest = max(len(signal.values) for signal in recording.signals)
    long = [signal for signal in recording.signals if len(signal.values) == longest]
    if len({signal.group for signal in long}) == len(long) and len({parent(s.group) for s in long}) == 1:
        recording.from_text = True
        for signal in long:
            signal.name, unit = columns.name_and_unit("" if signal.name.endswith("}") else signal.name)
            signal.unit = unit or signal.unit
            signal.group = ""
    return recording


def plain_arrays(name: str, array: NDArray[Any]) -> Variables:
    """Arrays of numbers or words. The fields of a structured array are its named columns."""
    if array.dtype.names:
        fields = [plain_arrays(f"{name}.{field}", array[field]) for field in array.dtype.names]
        return {key: value for field in fields for key, value in field.items()}
    if array.dtype.kind == "O" and all(isinstance(cell, str | bytes) for cell in array.flat):
        array = np.array([cell[: columns.LONGEST_NAME] for cell in array.flat]).reshape(array.shape)
    if array.dtype.kind == "S":
        array = np.char.decode(array, "utf-8", "replace")
    elif array.dtype.kind == "b":
        array = array.astype(np.uint8)
    return {name: array.squeeze().astype(array.dtype.newbyteorder("="))} if array.dtype.kind in "iufU" else {}


def _order(
    path: Path, name: str, variables: Variables, siblings: Siblings, labels: str
) -> tuple[Order, Question | None]:
    """The likeliest order of an array's dimensions, and a question if the file leaves it open."""
    shape = variables[name].shape
    if len(shape) == 1:
        return ("samples",), None
    stated = siblings.sizes(name)
    count = variables[labels].size if labels else 0
    distinct = bool(labels) and len(np.unique(variables[labels])) == count
    may_name_channels = (
        distinct and variables[labels].dtype.kind == "U" and re.fullmatch(NAMES, leaf(labels), re.I)
    )
    counts_samples = count >= max(shape) and stated.get("samples", count) == count
    if count and not (may_name_channels or counts_samples) and (len(shape) == 3 or not distinct):
        stated.setdefault("trials", count)
    if len(shape) == 3:
        orders = arrays.fitting_orders(shape, stated)
        if count == max(shape) and "samples" not in stated:
            orders += arrays.fitting_orders(shape, stated | {"trials": count})
        if orders[1:] and (movements := siblings.movements(name, shape)):
            orders = arrays.with_movements(orders, shape, len(movements)) + orders
        orders = list(dict.fromkeys(orders))
        return orders[0], arrays.ask_order(path, name, shape, orders) if orders[1:] else None
    time = shape.index(stated.get("samples", max(shape)))
    as_channels, as_trials = (
        ("samples", other) if time == 0 else (other, "samples") for other in ("channels", "trials")
    )
    if stated.get("channels") == shape[1 - time]:
        return as_channels, None
    if stated.get("trials") == shape[1 - time]:
        return as_trials, None
    numbered = count == shape[1 - time] != shape[time] and not may_name_channels
    if numbered or (not may_name_channels and _named_as_trials(name, variables, time)):
        return as_channels, arrays.ask_order(path, name, shape, [as_trials, as_channels])
    return as_channels, None


def _movement_labels(name: str, shape: tuple[int, ...], order: Order, siblings: Siblings) -> Signal:
    """A label for each trial: the name of its movement, or else its number."""
    sizes = dict(zip(order, shape, strict=True))
    count = sizes["movements"]
    names = siblings.movements(name, (count,), claim=True) or [str(k + 1) for k in range(count)]
    return Signal("label", np.repeat(names, sizes.get("trials", 1)))


def _may_be_trials(name: str, order: Order, signals: list[Signal]) -> bool:
    """Many rows with no names, and not the number of electrodes that rings and grids have."""
    unusual = len(signals) > _FEW_ROWS and len(signals) % 8 > 0
    unnamed = not signals[0].name and not columns.named_role(leaf(name), "V")
    return order == ("channels", "samples") and unusual and unnamed


def _named_as_trials(name: str, variables: Variables, time: int) -> bool:
    """Whether a matrix is named as trials, as one channel, or as one of several muscles."""
    array = variables[name]
    if counts_up(array[:, 0] if time == 0 else array[0]):
        return False
    if _OF_ONE_CHANNEL.fullmatch(leaf(name)) or _OF_TRIALS & set(columns.words(leaf(name))):
        return True
    alike = [other for other in variables if variables[other].shape == array.shape]
    return len(alike) > 1 and all(columns.named_muscle(leaf(other)) for other in alike)


def _signals(
    recording: Recording, name: str, variables: Variables, order: Order, siblings: Siblings, options: Options
) -> list[Signal]:
    matrix, epochs = arrays.end_to_end(variables[name], order)
    width = matrix.shape[1]
    check_columns(recording.path, len(recording.signals) + width)
    title = siblings.own_title(name) if width == 1 else ""
    names = [title] if title else siblings.channel_names(name, width, epochs)
    units = siblings.words(name, UNITS, (1, width)) or [""]
    rates = siblings.rates(name, width)
    signals = []
    for k, heading in enumerate(names):
        signal = columns.headed(heading, matrix[:, k], rates[k], name)
        signal.epochs = epochs
        if not columns.named_role(leaf(name), "V" if width > 1 else "") and not is_labels(name):
            signal.unit = signal.unit or units[k % len(units)]
        if _OF_POSITIONS.search(parent(name)):
            signal.role = "skip"
        signals.append(signal)
    if width > 1 and epochs == 1 and not columns.is_time(leaf(name)):
        clock = siblings.times(name)
        if clock:
            siblings.used.add(clock)
            _apply_times(
                recording, signals, leaf(clock), arrays.end_to_end(variables[clock], order)[0], options
            )
        if len(set(rates)) > 1 and len({len(signal.values) for signal in signals}) == 1:
            lengths.fit_to_rates(recording, signals)
    return signals


def _apply_times(
    recording: Recording, signals: list[Signal], name: str, times: NDArray[Any], options: Options
) -> None:
    """Each column has its own times, which end where its padding begins."""
    for signal, own in zip(signals, times.T, strict=True):
        count = lengths.timed_length(own)
        if count < 2:
            continue
        signal.values = signal.values[:count]
        if not signal.rate_hz:
            apply_clock(recording, [Signal(name, own[:count])], [signal], options.rate_hz)
    share_rates([signal for signal in signals if signal.rate_hz])


def _name_vectors(signals: list[Signal]) -> None:
    """A variable's only column takes its name, unless that is a generic one such as data."""
    widths = Counter(signal.group for signal in signals)
    for signal in signals:
        if widths[signal.group] == 1 and not signal.name and leaf(signal.group).lower() not in _GENERIC_NAMES:
            signal.name = leaf(signal.group)


def _join_labelled_variables(recording: Recording, options: Options) -> None:
    """Trials in variables such as fist_ch1, fist_ch2, open_ch1 and open_ch2 become two labelled channels."""
    epoched = [s for s in recording.signals if s.epochs > 1 and not s.question]
    matches = {
        s: m
        for s in epoched
        if (m := _OF_ONE_CHANNEL.fullmatch(s.name)) and m["stem"].lower() not in _NOT_MOVEMENTS
    }
    if options.channels:
        wanted = [[s for s in matches if name in (s.name, s.group)] for name in options.channels]
        matches = {s: matches[s] for found in wanted for s in found} if all(wanted) else {}
    places = {(match["stem"], match["channel"]): signal for signal, match in matches.items()}
    stems = list(dict.fromkeys(stem for stem, _ in places))
    channels = list(dict.fromkeys(channel for _, channel in places))
    if (
        not places
        or len(matches) != len(stems) * len(channels)
        or len({len(s.values) / s.epochs for s in matches}) > 1
    ):
        return
    if any(len({places[stem, channel].epochs for channel in channels}) > 1 for stem in stems):
        return
    labels = np.repeat(stems, [places[stem, channels[0]].epochs for stem in stems])
    joined = []
    for channel in channels:
        values = np.concatenate([places[stem, channel].values for stem in stems])
        joined.append(
            replace(
                places[stems[0], channel],
                name=channel,
                values=values,
                group="",
                role="emg",
                epochs=len(labels),
            )
        )
    rest = [signal for signal in recording.signals if signal not in matches]
    for signal in rest:
        signal.role = "skip" if signal in epoched else signal.role
    if not any(signal.role == "label" for signal in rest):
        joined.append(Signal("label", labels))
    recording.signals = joined + rest
    recording.channels_chosen = True


def _read_facts(recording: Recording, variables: Variables) -> None:
    texts = {name: array for name, array in variables.items() if array.dtype.kind == "U" and array.size}
    recording.recorded = facts.stated_date(
        [f"{leaf(name)}: {array.flat[0]}" for name, array in texts.items()]
    )
    sides = [array for name, array in texts.items() if leaf(name).lower() in ("side", "sideinfo", "arm")]
    recording.side = facts.side_of(str(word) for array in sides for word in array.flat)
