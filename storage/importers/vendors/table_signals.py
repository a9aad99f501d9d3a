"""A table's columns as signals, with all that its header and its maker's habits say of them."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from myocue.core.errors import MyocueError
from myocue.core.limits import MAX_CHANNELS
from myocue.storage.exporters.spreadsheet import unescaped
from myocue.storage.importers.assembly import lengths
from myocue.storage.importers.assembly.trials import label_text
from myocue.storage.importers.base import columns, facts
from myocue.storage.importers.base.decoding import number
from myocue.storage.importers.base.recording import Marker, Options, Recording, Signal
from myocue.storage.importers.base.values import counts_up, is_flat, is_piecewise_constant
from myocue.storage.importers.matlab import arrays
from myocue.storage.importers.text.header import Header
from myocue.storage.importers.text.table import Table
from myocue.storage.importers.vendors import delsys, openbci, opensignals, own_exports, vendor_text

_OF_REMARKS = re.compile(
    r"comments?|kommentar|commentaires?|comentarios?|annotations?|remarks?|notes?|events?|markers?", re.I
)
_CHANNEL_KEY = re.compile(
    r"(ch|chan|channel|kanal|muscle|sensor|electrode|signal|variable)[ _]?(id|name|no)?", re.I
)
_OF_RATES = re.compile(r"(fs|srate|sampl(e|ing)[ _]?(rate|freq(uency)?))([ _]?[\[(]?hz[\])]?)?", re.I)
_RECOGNISERS = (
    opensignals.recognise_text,
    openbci.recognise_gui,
    openbci.recognise_brainflow,
    vendor_text.recognise_megawin,
    vendor_text.recognise_noraxon,
    vendor_text.recognise_vicon,
    vendor_text.recognise_labview,
    vendor_text.recognise_motion_analysis,
    vendor_text.recognise_qualisys,
    vendor_text.name_format,
    delsys.recognise,
    own_exports.recognise_csv,
)


def leading_columns(table: Table, values: Sequence[NDArray[Any]]) -> int:
    """How many columns of times, counters or text stand before the first signal."""
    for k in table.shape.numeric:
        if not (counts_up(values[k]) or (k == 0 and starts_with_times(table))):
            return k
    return 0


def starts_with_times(table: Table) -> bool:
    """LabChart and Motion Analysis give their first column no heading."""
    if any(text.startswith("File_Type:") for text in table.preamble[:1]):
        return True
    titles = (text for text in table.preamble if text.startswith("ChannelTitle="))
    return any(text.rstrip().count(table.shape.separator) == table.shape.least_cells - 1 for text in titles)


def fill(
    recording: Recording, table: Table, header: Header, values: Sequence[NDArray[Any]], options: Options
) -> None:
    recording.signals = _signals(table, header, values)
    recording.marks += [Marker(text, 0.0, row=row) for row, text in table.comments]
    first_texts = [s.values[0] for s in recording.signals if not s.numeric and columns.is_time(s.name)]
    recording.recorded = facts.stated_date(table.preamble) or facts.date_in(" ".join(first_texts))
    recording.side = facts.stated_side(table.preamble)
    for recognise in _RECOGNISERS:
        recognise(recording, table, header)
    _read_remarks(recording, options)
    if options.axes and arrays.transpose_table(recording, options):
        return
    _unstack(recording, options)
    free = [signal for signal in recording.signals if _is_free(signal)]
    lengths.read_rates_in_names(recording, free)
    if delsys.has_several_clocks(recording):
        delsys.apply_clocks(recording, options)
    elif len({signal.rate_hz for signal in free if signal.rate_hz}) > 1:
        lengths.fit_to_rates(recording, free)
    else:
        for signal in free:
            lengths.find_own_length(signal)


def _signals(table: Table, header: Header, values: Sequence[NDArray[Any]]) -> list[Signal]:
    above = [text for place, text in enumerate(table.preamble) if place != header.place]
    own_rates = set(filter(None, header.rates))
    if own_rates:
        rate = max(own_rates) if len(own_rates) == 1 else None
    else:
        rate = facts.stated_rate(above) or _rate_in_a_column(header.names, values)
    unit = facts.stated_unit(above)
    lost = None
    if table.garbled:
        lost = np.zeros(table.rows, bool)
        lost[table.garbled] = True
    repeats = Counter(header.names)
    signals = []
    for k, cells in enumerate(values):
        numbers, own_unit = cells, ""
        if cells.dtype == object:
            cells, own_unit = _without_unit(cells, header.names[k])
            numbers = _tidy(cells, table.shape.decimal or ".")
        signal = columns.headed(unescaped(header.names[k]), numbers, header.rates[k] or rate)
        signal.unit = own_unit or header.units[k] or signal.unit
        signal.about = header.groups[k]
        signal.lost = lost
        if (
            _is_free(signal)
            and not signal.unit
            and not columns.named_role(signal.name, "")
            and not counts_up(numbers)
        ):
            signal.unit = unit if unit and not is_piecewise_constant(numbers) else ""
        if signal.about and repeats[header.names[k]] > 1 and _is_free(signal):
            signal.name = f"{signal.about}: {signal.name}"
        signals.append(signal)
    while not signals[-1].name and not signals[-1].numeric and not any(signals[-1].values):
        signals.pop()  # after a separator that ends each row
    return signals


def _rate_in_a_column(headings: Sequence[str], values: Sequence[NDArray[Any]]) -> float | None:
    """A column such as sampling_rate holds it in every row, or in the first alone."""
    for heading, cells in zip(headings, values, strict=False):
        if not _OF_RATES.fullmatch(heading):
            continue
        if cells.dtype == object:
            cells = _tidy(cells, ".")
        if cells.dtype != object and cells[0] > 0 and is_flat(cells):
            return float(cells[0])
    return None


def _is_free(signal: Signal) -> bool:
    """Whether it may be a signal, and is not known to be time or labels."""
    if signal.role or not signal.numeric or columns.is_time(signal.name, signal.unit):
        return False
    return columns.label_rank(signal.name) is None and columns.named_role(signal.name, signal.unit) != "skip"


def _read_remarks(recording: Recording, options: Options) -> None:
    """A column of comments that has text in few rows holds events."""
    asked = {key.casefold() for key in (options.labels or "", *options.roles)}
    for place, signal in enumerate(recording.signals, 1):
        if signal.numeric or signal.role or asked & {str(place), signal.name.casefold()}:
            continue
        rows = np.flatnonzero(signal.values != "")
        is_marked = not signal.name and all(signal.values[row].startswith("#") for row in rows)
        single = len(rows) < 2 or np.mean(np.diff(rows) > 1) > 0.5
        if (is_marked and len(rows)) or (_OF_REMARKS.fullmatch(signal.name) and single):
            recording.marks += [
                Marker(signal.values[row].lstrip("#* "), 0.0, row=row) for row in rows.tolist()
            ]
            signal.role = "used"


def _unstack(recording: Recording, options: Options) -> None:
    """In a long table the channels take turns, and a column says whose each row is."""
    keys = (s for s in recording.signals if _CHANNEL_KEY.fullmatch(s.name) and len(s.values) > 20)
    key = next((s for s in keys if s.name not in (*options.channels, *options.roles)), None)
    if key is None or np.mean(key.values[1:] != key.values[:-1]) < 0.9:
        return
    count = len(set(key.values.tolist()))
    if (
        count > min(len(key.values) / 10, MAX_CHANNELS)
        or np.mean(key.values[count:] == key.values[:-count]) < 0.5
    ):
        return
    if (key.values[count:] != key.values[:-count]).any():
        raise MyocueError(
            f"{recording.path}: the rows belong to the channels in {key.name} by turns, "
            "but some are missing. "
            "Save one row a sample and one column a channel."
        )
    end = len(key.values) // count * count
    values = [signal for signal in recording.signals if signal is not key and _is_free(signal)]
    signals = [
        replace(s, values=s.values[:end:count], lost=None)
        for s in recording.signals
        if s is not key and s not in values
    ]
    for turn, whose in enumerate(key.values[:count].tolist()):
        name = f"{key.name} {label_text(whose)}" if key.numeric else whose
        for signal in values:
            own = name if len(values) == 1 else f"{name} {signal.name}"
            signals.append(replace(signal, name=own, values=signal.values[turn:end:count], lost=None))
    recording.signals = signals
    recording.marks = [replace(mark, row=mark.row and mark.row // count) for mark in recording.marks]
    recording.notes.append(f"The rows were shared out among {count} channels by the column {key.name}.")


def _without_unit(cells: NDArray[Any], heading: str) -> tuple[NDArray[Any], str]:
    """Cells such as "0.5 mV" as their numbers, and the unit that they share."""
    first = re.fullmatch(r"[-+\d.,]+ ?(\D+)", cells[0])
    if not first or not columns.is_unit(first[1]) or columns.label_rank(heading) is not None:
        return cells, ""
    if not all(cell.endswith(first[1]) for cell in cells if cell):
        return cells, ""
    return np.array([cell.removesuffix(first[1]).strip() for cell in cells], object), first[1]


def _tidy(cells: NDArray[Any], decimal: str) -> NDArray[Any]:
    """A column of numbers as such. In any other, 1.0 and 1 are spelt one way."""
    numbers = {cell: number(cell, decimal) for cell in set(cells)}
    if None not in numbers.values() and np.isfinite(np.array([*numbers.values()], float)).any():
        return np.array([numbers[cell] for cell in cells])
    tidy = {
        cell: unescaped(cell)[: columns.LONGEST_NAME] if value is None or not cell else label_text(value)
        for cell, value in numbers.items()
    }
    return np.array([tidy[cell] for cell in cells], dtype=object)
