"""Delimited text: one row a sample, one column a channel, perhaps with times and labels."""

import math
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from myocue.storage.errors import MyocueError
from myocue.storage.importers import columns
from myocue.storage.importers.assemble import (
    Options,
    choose_rate,
    label_rank,
    label_text,
    make_session,
    make_stream,
    voltage_unit,
)
from myocue.storage.importers.table import Table, read_table
from myocue.storage.importers.text import number
from myocue.storage.importers.timing import SECONDS, Timing, clock_seconds, likely_unit, stated_rate, timing
from myocue.storage.session import Session

Columns = dict[int, NDArray[Any]]


def read(path: Path, options: Options) -> Session:
    notes: list[str] = []
    table = read_table(path, options, notes)
    clocks = [k for k, name in enumerate(table.names) if columns.time_unit(name) is not None]
    if len({table.names[k] for k in clocks}) < len(clocks) and not (options.channels and options.rate_hz):
        raise MyocueError(
            f"{path} has a time column for each signal, so their rates may differ. "
            "Choose the EMG columns with --channels and give their --rate."
        )
    label = _named_label(table, options)
    chosen = [k for wanted in options.channels for k in columns.find_columns(table, wanted, "--channels")]
    numeric = [k for k in dict.fromkeys(table.numeric + chosen) if k != label]
    wordy = [k for k in range(len(table.names)) if k not in numeric]
    numbers, words = table.read(numeric, wordy)
    values: Columns = dict(zip(numeric + wordy, [*numbers.T, *words.T], strict=True))
    if label is None and not options.unlabelled:
        label = _unnamed_label(table, values, clocks + chosen, notes)
    emg = [k for k in chosen if k != label] or _emg_columns(table, values, [*clocks, label], notes)
    rate, places = _rate(table, values, clocks, options, notes)
    data = np.full((places[-1] + 1, len(emg)), np.nan)
    data[places] = np.column_stack([values[k] for k in emg])
    names, unit = _names_and_unit(table, emg)
    stream = make_stream(path, "emg", data, rate, options.kind or "raw", options.unit or unit, names)
    stream.data = _narrowed(stream.data)
    stream.info = replace(stream.info, dtype=stream.data.dtype.name)
    if label is None:
        return make_session(stream, None, notes)
    row_of_sample = np.searchsorted(places, np.arange(len(data)), side="right") - 1
    return make_session(stream, _tidy_labels(values[label], table.decimal)[row_of_sample], notes)


def _title(table: Table, column: int) -> str:
    return table.names[column] or f"column {column + 1}"


def _named_label(table: Table, options: Options) -> int | None:
    if options.labels and not options.unlabelled:
        return columns.find_columns(table, options.labels, "--labels")[0]
    ranked = sorted((rank, k) for k, name in enumerate(table.names) if (rank := label_rank(name)) is not None)
    return ranked[0][1] if ranked and not options.unlabelled else None


def _is_label_like(table: Table, column: int, values: NDArray[Any]) -> bool:
    whole = values.dtype.kind != "f" or bool((np.nan_to_num(values) % 1 == 0).all())
    steady = columns.stays_in_runs(np.nan_to_num(values) if values.dtype.kind == "f" else values)
    return whole and steady and not columns.named_channel(table.names[column])


def _unnamed_label(table: Table, values: Columns, taken: Sequence[int], notes: list[str]) -> int | None:
    found = [
        k
        for k, column in values.items()
        if k not in taken and not columns.named_other(table.names[k]) and _is_label_like(table, k, column)
    ]
    if len(found) > 1:
        raise MyocueError(
            f"{table.path}: any of {', '.join(_title(table, k) for k in found)} could hold the labels. "
            "Choose one with --labels COLUMN, or use --labels none."
        )
    if found:
        notes.append(f"Labels were read from {_title(table, found[0])}. To change that, use --labels.")
    return found[0] if found else None


def _emg_columns(table: Table, values: Columns, taken: Sequence[int | None], notes: list[str]) -> list[int]:
    free = [k for k in table.numeric if k not in taken]
    emg = [k for k in free if columns.named_emg(table.names[k]) and not columns.named_other(table.names[k])]
    emg = emg or [
        k
        for k in free
        if not columns.named_other(table.names[k])
        and label_rank(table.names[k]) is None
        and not _is_label_like(table, k, values[k])
        and (columns.named_channel(table.names[k]) or not columns.counts_up(values[k]))
    ]
    if not emg:
        raise MyocueError(
            f"No column of {table.path} looks like EMG. Choose them with --channels, such as 2-9."
        )
    left = [k for k, column in sorted(values.items()) if k not in taken and k not in emg]
    if titles := [_title(table, k) for k in left if table.names[k] or k in table.numeric or any(values[k])]:
        notes.append(f"Not read as EMG: {', '.join(titles)}. To choose the columns, use --channels.")
    return emg


def _rate(
    table: Table, values: Columns, clocks: Sequence[int], options: Options, notes: list[str]
) -> tuple[float, NDArray[np.int64]]:
    """The sampling rate, and the sample index of each row."""
    stated = stated_rate(table.preamble)
    timed = next(filter(None, (_timing(table, k, values[k], notes) for k in clocks)), None)
    if timed and stated and not options.rate_hz and not math.isclose(stated, timed.rate_hz, rel_tol=0.02):
        raise MyocueError(
            f"{table.path} states {stated:g} Hz but its times give {timed.rate_hz:g} Hz. "
            "Give the right one with --rate HZ."
        )
    if timed and timed.breaks:
        notes.append(f"The times in {table.path.name} jump {timed.breaks} time(s); the parts were joined.")
    hint = ""
    for k in (k for k in table.numeric if values[k].dtype.kind == "f" and columns.counts_up(values[k])):
        if (unit := likely_unit(values[k])) and (guess := timing(values[k] * SECONDS[unit])):
            hint = f" If {_title(table, k)} is time in {unit}, that is {guess.rate_hz:g}."
    rate = choose_rate(table.path, stated or (timed.rate_hz if timed else None), options, notes, hint)
    return rate, timed.places if timed else np.arange(len(table.lines))


def _timing(table: Table, column: int, values: NDArray[Any], notes: list[str]) -> Timing | None:
    if values.dtype.kind != "f":
        return timing(clock_seconds(values.tolist()))
    unit = columns.time_unit(table.names[column])
    if not unit and (unit := likely_unit(values)):
        notes.append(
            f"{_title(table, column)} has no unit and was read as {unit}. If that is wrong, give --rate."
        )
    return timing((values - values[0]) * SECONDS[unit]) if unit else None


def _names_and_unit(table: Table, emg: Sequence[int]) -> tuple[list[str], str]:
    parts = [columns.name_and_unit(table.names[k]) for k in emg]
    units = {voltage_unit(unit) for _, unit in parts} - {None}
    if len(units) > 1:
        raise MyocueError(
            f"The columns of {table.path} are in different units ({', '.join(sorted(map(str, units)))}). "
            "Convert them to one, or choose some with --channels."
        )
    names = [name or f"ch{k + 1}" for k, (name, _) in enumerate(parts)]
    return names, (units.pop() if units else None) or "counts"


def _narrowed(data: NDArray[np.float64]) -> NDArray[Any]:
    """Whole numbers as integers, in a type whose limits they do not reach."""
    if (data % 1 == 0).all():
        for dtype in (np.int16, np.int32):
            if np.abs(data).max() < 0.99 * np.iinfo(dtype).max:
                return data.astype(dtype)
    return data


def _tidy_labels(cells: NDArray[Any], decimal: str) -> NDArray[Any]:
    """Spells numbers one way, so that 1.0 and 1 are one label."""
    if cells.dtype.kind == "f":
        return cells
    tidy = {cell: cell if (n := number(cell, decimal)) is None else label_text(n) for cell in set(cells)}
    return np.array([tidy[cell] for cell in cells], dtype=object)
