"""CSV that a spreadsheet opens as it was written: text stays text, and is never run as a formula."""

import csv
import io
import re
from collections.abc import Iterable, Mapping, Sequence
from itertools import chain
from pathlib import Path
from typing import Any, TextIO

ENCODING = "utf-8-sig"  # without a byte-order mark, spreadsheets assume the system's code page
_FORMULA = re.compile(r"[\t\r]|(?!-\d+(\.\d+)?\Z)\s*[=+@-]")
_ESCAPE = re.compile(r"\A'(?=[\t\r]|\s*[=+@-]|\d[\d\W]*\Z)")


def create_csv(path: Path) -> TextIO:
    return path.open("w", encoding=ENCODING, errors="replace", newline="")


def write_rows(file: TextIO, rows: Iterable[Iterable[object]]) -> None:
    """Write rows as they come, to a file opened with `newline=""`."""
    csv.writer(file).writerows(map(cell, row) for row in rows)


def header_of(rows: Sequence[Mapping[str, Any]]) -> list[str]:
    """Every key that any row has."""
    return list(dict.fromkeys(chain.from_iterable(rows)))


def to_csv(rows: Sequence[Mapping[str, Any]]) -> bytes:
    """A whole file, in which a row's cell is empty if it lacks that key."""
    text, header = io.StringIO(), header_of(rows)
    write_rows(text, chain([header] if rows else [], (map(row.get, header) for row in rows)))
    return text.getvalue().encode(ENCODING, "replace")


def cell(value: object) -> object:
    """Text that would be run as a formula gets a leading '. A list of numbers shares one cell."""
    if isinstance(value, list):
        return " ".join(f"{number:g}" for number in value)
    return "'" + value if isinstance(value, str) and _FORMULA.match(value) else value


def unescaped(text: str) -> str:
    """Without the ' that `cell` adds, or that people type to keep a number or a date as text."""
    return _ESCAPE.sub("", text)
