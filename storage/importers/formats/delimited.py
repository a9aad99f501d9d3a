"""Delimited text: one row a sample, one column a channel, perhaps with times and labels."""

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import chain, groupby
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from myocue.core.errors import MyocueError
from myocue.storage.importers.base import columns
from myocue.storage.importers.base.decoding import number, read_chunks
from myocue.storage.importers.base.facts import stated_rate
from myocue.storage.importers.base.recording import Marker, Options, Recording
from myocue.storage.importers.text.blocks import read_tables
from myocue.storage.importers.text.header import Header, read_header
from myocue.storage.importers.text.serial_log import SerialLog, has_commas_of_two_kinds
from myocue.storage.importers.text.shape import COMMENT, FILLER, comment_text, split
from myocue.storage.importers.text.table import Table
from myocue.storage.importers.vendors import openbci, table_signals

_MIN_ROWS = 10
_OUTLIER_FACTOR = 20  # times the largest sample


@dataclass
class _Block:
    table: Table
    columns: list[NDArray[Any]]
    header: Header

    @property
    def key(self) -> object:
        """Blocks with equal keys are joined. Those whose columns differ in length are never joined."""
        header = self.header
        shape = self.table.shape
        if any(
            np.isnan(self.columns[k][-3:]).all() and np.isfinite(self.columns[k][:1]).all()
            for k in shape.numeric
        ):
            return id(self)
        return header.names, header.units, header.rates, shape.numeric, stated_rate(self.table.preamble)

    @property
    def clock(self) -> int | None:
        """The column of times, if it has numbers."""
        for k in self.table.shape.numeric:
            name, unit = columns.name_and_unit(self.header.names[k])
            if columns.is_time(name, self.header.units[k] or unit):
                return k
        return None


def read(path: Path, options: Options) -> list[Recording]:
    notes: list[str] = []
    chunks: Iterator[str] = read_chunks(path, options.encoding, notes)
    start = next(chunks, "")
    chunks = chain([start], chunks)
    if openbci.is_sd_card(start):
        card = openbci.SdCard()
        parts = read_text(path, card.lines(chunks), replace(options, decimal="."), notes)
        for part in parts:
            card.describe(part)
    elif has_commas_of_two_kinds(start) and options.decimal != ".":
        parts = read_text(path, (chunk.replace(", ", ";") for chunk in chunks), options, notes)
    elif log := SerialLog.of(start, options):
        parts = read_text(path, log.lines(chunks), replace(options, decimal="."), notes, first_line=0)
        parts = [replace(part, format="Serial log") for part in parts]
    else:
        parts = read_text(path, chunks, options, notes)
    if not parts:
        raise MyocueError(f"{path} holds no columns of numbers. Save one row a sample, one column a channel.")
    return parts


def read_text(
    path: Path, chunks: Iterable[str], options: Options, notes: list[str], first_line: int = 1
) -> list[Recording]:
    """A recording for each run of like blocks in `chunks`, which are pieces of whole lines."""
    blocks = [_block(table, notes) for table in read_tables(path, chunks, options, first_line)]
    blocks = [block for block in blocks if block.table.rows]
    for earlier, block in zip(blocks, blocks[1:], strict=False):
        _inherit(block, earlier)
    parts = []
    for _, run in groupby(blocks, lambda block: block.key):
        whole, seams = _joined(list(run))
        recording = Recording(path, "Delimited text", [], seams, notes=list(notes), from_text=True)
        table_signals.fill(recording, whole.table, whole.header, whole.columns, options)
        parts.append(recording)
    return parts


def _block(table: Table, notes: list[str]) -> _Block:
    values = table.finish(notes)
    header = read_header(table.preamble, table.shape, table_signals.leading_columns(table, values))
    if not any(header.names[:1]) and table_signals.starts_with_times(table):
        header.names[0], header.units[0] = "time", "s"
    notes += [
        f"{text[:40]!r}, above the rows of {table.path.name}, is no whole row and was left out."
        for text in _broken_first_rows(table, header)
    ]
    if header.place is not None and not any(map(str.isalpha, table.preamble[header.place])):
        notes.append(f"A line of {table.path.name} counts the columns and was read as the header.")
    block = _Block(table, values, header)
    if _starts_with_counts(block):
        _drop_rows(block, [0])
        notes.append(
            f"The first row of numbers in {table.path.name} describes the channels, and is no sample."
        )
    _resolve_garbled(block)
    beneath = table.preamble[header.place + 1 :] if header.place is not None else []
    if table.comments and beneath and COMMENT.match(beneath[-1]):
        table.comments.insert(0, (0, comment_text(beneath[-1])))
    return block


def _broken_first_rows(table: Table, header: Header) -> list[str]:
    """The lines that were taken for part of the header, but look like samples."""
    if header.place is None:
        return [text for text in table.preamble[-1:] if re.fullmatch(r"[\d\W]*\d[\d\W]*", text)]
    broken = []
    for text in table.preamble[header.place + 1 :]:
        values = {number(cell, table.shape.decimal or ".") for cell in split(text, table.shape.separator)}
        if sum(bool(value and value % 1 > 0) for value in values) > 1:
            broken.append(text)
    return broken


def _inherit(block: _Block, earlier: _Block) -> None:
    """A later header may repeat only some of the first one's lines."""
    old, new = earlier.table, block.table
    said = [text for text in new.preamble if text not in old.preamble]
    if old.shape.numeric != new.shape.numeric or old.shape.width != new.shape.width:
        return
    if all(
        COMMENT.match(text) or len(text.strip(FILLER).split(new.shape.separator)) == 1 for text in said
    ) and not stated_rate(said):
        new.comments[:0] = [(0, comment_text(text)) for text in said]
        titles = [text for text in old.preamble if text not in new.preamble]
        if len(said) == len(titles) == 1 and not old.comments:  # each block has a title, and so has the first
            old.comments.append((0, comment_text(titles[0])))
        new.preamble = old.preamble
        block.header = earlier.header


def _starts_with_counts(block: _Block) -> bool:
    """Whether the first row is whole numbers that describe the channels, as BIOPAC's counts of samples do."""
    table = block.table
    clock = block.clock
    signals = [block.columns[k] for k in table.shape.numeric if k != clock]
    if table.rows < _MIN_ROWS or not table.preamble or not signals:
        return False
    if not all(values[0] >= 1 and values[0].is_integer() for values in signals):
        return False
    untimed = clock is not None and bool(np.isnan(block.columns[clock][0]))
    fractions = all((values[1:_MIN_ROWS] % 1 > 0).any() for values in signals)
    if all(values[0] == np.isfinite(values).sum() - 1 for values in signals):
        return untimed or fractions or len(signals) > 1
    if any("/sample" in text for text in table.preamble):
        return untimed or fractions
    return fractions and all(
        values[0] > _OUTLIER_FACTOR * np.fmax.reduce(np.abs(values[1:])) for values in signals
    )


def _resolve_garbled(block: _Block) -> None:
    """A garbled line stands for a lost sample, unless the times on both sides leave no room for one."""
    garbled = block.table.garbled
    clock = block.clock
    if not garbled or clock is None:
        return
    times = block.columns[clock]
    times[garbled] = np.nan
    steps = np.diff(times)
    steps = steps[np.isfinite(steps)]
    if len(steps) and np.mean(np.abs(steps - np.median(steps)) < 0.25 * np.median(steps)) > 0.9:
        _drop_rows(block, [row for row in garbled if row])


def _drop_rows(block: _Block, rows: Sequence[int]) -> None:
    table = block.table
    if not rows:
        return
    block.columns = [np.delete(values, rows) for values in block.columns]
    table.rows -= len(rows)
    table.comments = [(row - int(np.searchsorted(rows, row)), text) for row, text in table.comments]
    table.garbled = [row - int(np.searchsorted(rows, row)) for row in sorted(set(table.garbled) - set(rows))]


def _joined(blocks: Sequence[_Block]) -> tuple[_Block, list[Marker]]:
    """One block, and a seam wherever the times do not show that one goes straight on from another."""
    whole = blocks[0]
    if len(blocks) == 1:
        return whole, []
    seams = []
    table, clock = whole.table, whole.clock
    for count, (earlier, block) in enumerate(zip(blocks, blocks[1:], strict=False), 2):
        if clock is None or not _are_continuous(earlier.columns[clock], block.columns[clock]):
            seams.append(Marker(f"block {count}", 0.0, row=table.rows, seam=True))
        table.comments += [(table.rows + row, text) for row, text in block.table.comments]
        table.garbled += [table.rows + row for row in block.table.garbled]
        table.rows += block.table.rows
    width = min(len(block.columns) for block in blocks)
    whole.columns[:width] = [np.concatenate([block.columns[k] for block in blocks]) for k in range(width)]
    whole.columns[width:] = [np.full(table.rows, "", object) for _ in whole.columns[width:]]
    return whole, seams


def _are_continuous(earlier: NDArray[np.float64], later: NDArray[np.float64]) -> bool:
    """Whether the later times follow the earlier ones. If not, they are moved so that they do."""
    known = earlier[np.isfinite(earlier)]
    if len(known) < 2 or not np.isfinite(later[0]):
        return True
    step = np.median(np.diff(known)) or np.diff(known).mean()
    jump = later[0] - known[-1] - step
    if abs(jump) <= max(step / 2, np.diff(known).max() - step):
        return True
    later -= jump
    return False
