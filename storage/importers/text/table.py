"""A table of text as it is read: its rows, and the comments and garbled lines among them."""

import math
import re
from array import array
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from myocue.core.errors import MyocueError
from myocue.core.text.wording import listed
from myocue.storage.importers.base.decoding import is_number, is_word, number
from myocue.storage.importers.text.plain_rows import Rows
from myocue.storage.importers.text.shape import COMMENT, EMPTY_CELLS, Line, Shape, comment_text, split

_WORD = re.compile(r"[^\W\d_]{3}")
OPENING_ROWS = 1000
_LINES_NAMED = 8
_FEW_LINES, _FEW_SHARE = 3, 0.05  # more garbled lines than both mean that the table is not what it seems


@dataclass(frozen=True)
class BadRow:
    row: int
    line: Line
    cells: int  # of a row that is only short, and otherwise 0


@dataclass
class Table:
    path: Path
    preamble: list[str]  # the lines above the rows
    shape: Shape
    rows: int = 0
    opening: list[str] = field(default_factory=list)  # the first rows, as they are in the file
    comments: list[tuple[int, str]] = field(default_factory=list)  # each with the row that it is at
    garbled: list[int] = field(default_factory=list)  # rows that only repeat their neighbours

    def __post_init__(self) -> None:
        self._numbers = array("d")  # grows in place, so a large table is never in memory twice
        self._text_columns = self.shape.text_columns
        self._words: list[list[str]] = [[] for _ in self._text_columns]
        self._bad_rows: list[BadRow] = []
        self._messages: list[tuple[int, Line]] = []
        self.keys = {key for text in self.preamble if is_word(key := self.key_of(text))}

    def key_of(self, text: str) -> str:
        """What a line starts with, by which a repeated header is known."""
        if COMMENT.match(text):
            return ""
        return "".join(split(text.lstrip(EMPTY_CELLS), self.shape.separator)[:1]).strip()

    def add_plain(self, rows: Rows) -> None:
        self._numbers.frombytes(rows.numbers.data.cast("B"))
        for column, more in zip(self._words, rows.words, strict=True):
            column += more
        self.rows += len(rows.numbers)

    def numbers_of(self, cells: list[str]) -> list[float] | None:
        """None if the cells are no row of this table. It may be short, or end in a comment."""
        shape = self.shape
        if not cells or (shape.numeric[0] and cells[0].strip() in self.keys):
            return None
        extra = "".join(cells[shape.width :]).strip()
        if extra and not (extra.startswith("#") or extra[0].isalpha()):
            return None
        own = [cells[k] for k in shape.numeric if k < len(cells)]
        if shape.decimal != "," and own and "_" not in "".join(own):
            try:
                return list(map(float, own))
            except ValueError:
                pass  # some cell needs the slower, more tolerant reading below
        values: list[Any] = [number(cell, shape.decimal or ".") for cell in own]
        if None in values or not "".join(own).strip():
            return None
        return values

    def add(self, line: Line) -> None:
        if not self.add_row(line):
            self._add_other(line)

    def add_row(self, line: Line) -> bool:
        """Whether it was a row."""
        cells = split(line[1], self.shape.separator)
        values = None if COMMENT.match(line[1]) else self.numbers_of(cells)
        if values is None:
            return False
        if len(cells) < self.shape.least_cells:
            self._bad_rows.append(BadRow(self.rows, line, len(cells)))
        elif remark := " ".join(cells[self.shape.width :]).strip():
            self.comments += [(self.rows, text) for text in _remarks(remark)]
        if len(self.opening) < OPENING_ROWS:
            self.opening.append(line[1])
        self._add(values, cells)
        return True

    def _add_other(self, line: Line) -> None:
        """A line that is no row is a message, or a sample that was garbled."""
        text = line[1]
        cells = [cell.strip() for cell in split(text, self.shape.separator)]
        numbers = sum(map(is_number, cells))
        in_words = "\ufffd" not in text and bool(_WORD.search(text))
        lone_number = in_words and numbers == 1
        sentence = lone_number and self.shape.separator == " " and _WORD.match(cells[0])
        if COMMENT.match(text) or (in_words and not numbers) or sentence:
            self._messages.append((self.rows, line))
            return
        if lone_number and is_number(cells[0]) and self.shape.width > 2:  # a time and an event
            self.comments.append((self.rows, " ".join(cells[1:]).strip()))
        self._bad_rows.append(BadRow(self.rows, line, 0))
        self._add([], [])

    def _add(self, values: list[float], cells: list[str]) -> None:
        self._numbers.extend(values)
        self._numbers.extend([math.nan] * (len(self.shape.numeric) - len(values)))
        for column, k in zip(self._words, self._text_columns, strict=True):
            column.append(cells[k].strip() if k < len(cells) else "")
        self.rows += 1

    def finish(self, notes: list[str]) -> list[NDArray[Any]]:
        """The columns, of numbers or of text. Whatever follows the last whole row is left out."""
        bad_rows = self._garbled_lines()
        footer = []
        while bad_rows and bad_rows[-1].row == self.rows - 1:
            footer.append(bad_rows.pop().line[0])
            self.rows -= 1
        footer += [line[0] for row, line in self._messages if row >= self.rows and not COMMENT.match(line[1])]
        if footer:
            notes.append(
                f"{_lines(sorted(footer))} of {self.path.name} held no whole row, so nothing there was used."
            )
        if len(bad_rows) > max(_FEW_LINES, _FEW_SHARE * self.rows):
            raise MyocueError(
                f"{self.path}, line {bad_rows[0].line[0]}: {self._fault(bad_rows[0].line[1])}. "
                f"{len(bad_rows)} lines are not like the other rows. "
                "Fix or delete them, or empty a cell to mark a lost sample."
            )
        if bad_rows:
            notes.append(
                f"{_lines([bad_row.line[0] for bad_row in bad_rows])} of {self.path.name} could not be read, "
                f"so the samples there are lost: {self._fault(bad_rows[0].line[1])}."
            )
        self.comments += [(row, text) for row, line in self._messages for text in _remarks(line[1])]
        self.comments = sorted(
            (pair for pair in self.comments if pair[0] < self.rows), key=lambda pair: pair[0]
        )
        self.garbled = [bad_row.row for bad_row in bad_rows]
        return self._columns()

    def _garbled_lines(self) -> list[BadRow]:
        """A short row is whole if no later row is longer, since columns may end early."""
        garbled = []
        longest_later = 0
        following = self.rows
        widths = {bad_row.row: bad_row.cells for bad_row in self._bad_rows}
        for bad_row in reversed(self._bad_rows):
            if bad_row.row + 1 < following:
                longest_later = self.shape.least_cells
            following = bad_row.row
            cut_off = not longest_later and bad_row.cells < widths.get(
                bad_row.row - 1, self.shape.least_cells
            )
            if not bad_row.cells or bad_row.cells < longest_later or cut_off:
                garbled.append(bad_row)
            else:
                longest_later = bad_row.cells
        return garbled[::-1]

    def _columns(self) -> list[NDArray[Any]]:
        numbers = np.frombuffer(self._numbers).reshape(-1, len(self.shape.numeric))[: self.rows]
        words = [np.array(column[: self.rows], dtype=object) for column in self._words]
        for row in self.garbled:
            for values in (numbers, *words) if row else ():
                values[row] = values[row - 1]
        found = dict(zip([*self.shape.numeric, *self._text_columns], [*numbers.T, *words], strict=True))
        return [found[k] for k in range(self.shape.width)]

    def _fault(self, text: str) -> str:
        cells = split(text, self.shape.separator)
        for k in self.shape.numeric:
            if k < len(cells) and number(cells[k], self.shape.decimal or ".") is None:
                return f"{cells[k].strip()[:40]!r} in column {k + 1} is not a number"
        return f"{len(cells)} values where other rows have {self.shape.width}"


def _remarks(text: str) -> list[str]:
    """LabChart starts each comment of a row with #* or, for one channel, with its number, as in #2."""
    parts = re.split(r"(?:^|\s)#(?:\*|\d+)\s", text) if re.match(r"#(\*|\d+)\s", text) else [text]
    return [remark for part in parts if (remark := comment_text(part))]


def _lines(numbers: list[int]) -> str:
    noun = "Lines" if len(numbers) > 1 else "Line"
    return f"{noun} {listed(list(map(str, numbers)), _LINES_NAMED)}"
