"""Trials from an events table: delimited text with a start, an end or a duration, and a label in each row."""

import math
import re
from collections import Counter
from dataclasses import dataclass, replace
from itertools import compress
from pathlib import Path

from myocue.core.cycles import side_named
from myocue.core.errors import MyocueError
from myocue.core.options import Option
from myocue.core.session import Event, Trial
from myocue.core.text.wording import counted
from myocue.storage.importers.base.columns import words
from myocue.storage.importers.base.decoding import (
    Row,
    decimal_mark,
    is_number,
    number,
    read_lines,
    split_rows,
)
from myocue.storage.importers.base.timing import SECONDS

UNITS = ("s", "ms", "samples")
LENGTH = Option("length_s", "--length", "Trial length")
_LARGEST_BYTES = 1 << 24
_NAMES = {  # each in order of preference
    "stop": ("stop", "end", "offset", "finish", "to", "tmax"),
    "duration": ("duration", "length", "dur"),
    "start": ("start", "onset", "begin", "from", "tmin", "latency", "time", "timestamp", "t", "sample"),
    "label": (
        *("label", "movement", "gesture", "class", "type", "condition", "stimulus", "description"),
        *("annotation", "name", "event", "marker", "action", "task", "value", "code"),
    ),
    "side": ("side", "context", "leg", "foot"),
}
_UNIT_WORDS = {
    "s": {"second", *(word for word, seconds in SECONDS.items() if seconds == 1)},
    "ms": {"millisecond", *(word for word, seconds in SECONDS.items() if seconds == 1e-3)},
    "samples": {"sample", "samples", "index", "idx"},
}
_OTHER_UNITS = {"frame", "frames", *SECONDS}.difference(*_UNIT_WORDS.values())
_ALL_UNITS = _OTHER_UNITS.union(*_UNIT_WORDS.values())
_TOTALS = {"total", "totals", "sum", "mean", "average"}
_REST = {"rest", "0"}
_CLOCK = re.compile(r"(?:(\d+):)?(\d+):(\d\d(?:[.,]\d+)?)")


@dataclass(frozen=True)
class TableOptions:
    """What the user said. Each overrides what the table says."""

    unit: str | None = None
    length_s: float | None = None  # for events that have only a start
    label: str = "movement"  # for a table with no labels
    decimal: str | None = None
    encoding: str | None = None


def read_trials(path: Path, rate_hz: float, options: TableOptions, notes: list[str]) -> list[Trial]:
    """`notes` gains whatever was assumed or left out."""
    if path.is_file() and path.stat().st_size > _LARGEST_BYTES:
        raise MyocueError(f"{path} is too large for an events table. Give a file with one row a trial.")
    header, rows = _table(path, read_lines(path, options.encoding, notes))
    if header and len(rows) > 1 and all(map(_is_unit, rows[0][1])):
        header = [f"{name} {unit}" for name, unit in zip(header, rows.pop(0)[1], strict=False)]
    if len(rows) > 1 and _TOTALS & {cell.lower().rstrip(":") for cell in rows[-1][1]}:
        notes.append(f"Line {rows.pop()[0]} of {path.name} is a total, and was left out.")
    columns = _named_columns(header) if header else _unnamed_columns(path, rows)
    roles = [role for role in ("start", "stop", "duration", "second") if role in columns][:2]
    decimal = options.decimal or decimal_mark(path, [cells[columns[r]] for _, cells in rows for r in roles])
    units = {role: options.unit or _unit(path, header, columns[role]) for role in roles}
    if not (unit := next(filter(None, units.values()), "")):
        notes.append(f"{path.name} names no unit, so its times were read as seconds.")
    per_second = {"s": 1.0, "ms": 1000.0, "samples": rate_hz}
    times = {
        role: [
            _time(path, row, columns[role], decimal, per_second[units[role] or unit or "s"]) for row in rows
        ]
        for role in roles
    }
    starts = times["start"]
    ends = times[roles[-1]] if roles[1:] else [math.nan] * len(rows)
    if roles[-1] == "second":
        roles[-1] = (
            "stop" if all(end >= start for start, end in zip(starts, ends, strict=True)) else "duration"
        )
        notes.append(f"{path.name} has no header. Its times were read as start and {roles[-1]}.")
    labels = [
        _label(cells[columns["label"]], decimal) if "label" in columns else options.label for _, cells in rows
    ]
    trials = []
    for (line, cells), label, start, end in zip(rows, labels, starts, ends, strict=True):
        if label.lower() in _REST:
            continue
        if math.isnan(start) or not label:
            raise MyocueError(
                f"{path}, line {line}: the start or the label is missing. Fix or delete that line."
            )
        stop = end if roles[-1] == "stop" else start + end
        if math.isnan(stop) or stop == start:
            if options.length_s is None:
                raise MyocueError(
                    f"{path}, line {line}: the event has no end. Add a column named stop or duration, "
                    f"or give every such trial one {LENGTH}.",
                    LENGTH,
                )
            stop = start + options.length_s
        side = side_named(cells[columns["side"]]) if "side" in columns else ""
        trials.append(Trial(label, start, stop, origin="table", side=side))
    if not trials:
        raise MyocueError(f"{path} lists only rest. Give a table with one row a trial.")
    if rests := len(rows) - len(trials):
        notes.append(f"Left out {counted(rests, 'row')} labelled rest or 0.")
    return trials


def read_events(
    path: Path, rate_hz: float, options: TableOptions, name: str, notes: list[str]
) -> list[Event]:
    """The start of each row, named by its side and its label, or by `name` in a table with no labels."""
    rows = read_trials(path, rate_hz, replace(options, length_s=0.0, label=name or "event"), notes)
    return [Event("marker", row.start_s, f"{row.side} {row.label}".strip()) for row in rows]


def _table(path: Path, lines: list[str]) -> tuple[list[str], list[Row]]:
    """The header, if any, and the rows. The best separator gives a header, then fits the most rows."""
    best: tuple[tuple[bool, int], list[str], list[Row]] = ((False, 0), [], [])
    for separator in "\t;|, ":
        rows = split_rows(lines, separator)
        place = next((k for k in range(len(rows) - 1) if _is_header(rows[k][1], rows[k + 1 :])), None)
        header = [] if place is None else rows[place][1]
        rows = [row for row in rows[0 if place is None else place + 1 :] if _is_content(row[1], header)]
        timed = [k for k, (_, cells) in enumerate(rows) if any(map(_is_time, cells))]
        widths = Counter(len(rows[k][1]) for k in timed if len(rows[k][1]) > 1)
        score = (len(header) > 1 and bool(widths), max(widths.values(), default=0))
        if timed and (score > best[0] or not best[2]):
            if not header and timed[0] and len(rows[timed[0] - 1][1]) == len(rows[timed[0]][1]) > 1:
                header = rows[timed[0] - 1][1]
                rows = rows[timed[0] :]
                timed = [k - timed[0] for k in timed]
            # Beyond the first and last times, a line of one cell is a title or a footer.
            inside = [
                timed[0] <= k <= timed[-1] or bool(header) and sum(map(bool, cells)) > 1
                for k, (_, cells) in enumerate(rows)
            ]
            best = score, header, list(compress(rows, inside))
    _, header, rows = best
    if not rows or (header and "start" not in _named_columns(header)):
        raise MyocueError(
            f"{path} has no column of start times. Name its columns start, stop (or duration) and label."
        )
    width = len(header) or Counter(len(cells) for _, cells in rows).most_common(1)[0][0]
    for line, cells in rows:
        if any(cells[width:]):
            raise MyocueError(
                f"{path}, line {line}: {len(cells)} values in a table of {width} columns. Fix it."
            )
    return header, [(line, cells + [""] * (width - len(cells))) for line, cells in rows]


def _is_header(cells: list[str], below: list[Row]) -> bool:
    start = None if any(map(_is_time, cells)) else _named_columns(cells).get("start")
    return start is not None and any(
        len(row) > start and _is_time(row[start]) and (len(cells) > 1) == (len(row) > 1)
        for _, row in below[:2]
    )


def _is_content(cells: list[str], header: list[str]) -> bool:
    """A label or a spreadsheet's error may start with # too, but with no space, and with times beside it."""
    mark = re.match(r"(?:#|%|//)+(\s?)", " ".join(cells))
    return cells != header and not (mark and (mark[1] or not any(map(_is_time, cells))))


def _is_time(cell: str) -> bool:
    return is_number(cell) or bool(_CLOCK.fullmatch(cell))


def _is_unit(cell: str) -> bool:
    return _ALL_UNITS.issuperset(words(cell)) and not _is_time(cell)


def _named_columns(header: list[str]) -> dict[str, int]:
    columns: dict[str, int] = {}
    for role, names in _NAMES.items():
        free = [(k, set(words(cell))) for k, cell in enumerate(header) if k not in columns.values()]
        free.sort(key=lambda pair: "planned" in pair[1])
        found = [k for name in names for k, said in free if said & {name, name + "s", name + "time"}]
        if found:
            columns[role] = found[0]
    return columns


def _unnamed_columns(path: Path, rows: list[Row]) -> dict[str, int]:
    columns = list(zip(*(cells for _, cells in rows), strict=False))
    timed = [k for k, cells in enumerate(columns) if sum(map(_is_time, cells)) > len(cells) / 2]
    texts = [k for k, cells in enumerate(columns) if k not in timed and any(cells)]
    if not 0 < len(timed) <= 2 or len(texts) > 1:
        raise MyocueError(
            f"It is not clear what the columns of {path} hold. Add a header such as start,stop,label."
        )
    return dict(zip(("start", "second"), timed, strict=False)) | ({"label": texts[0]} if texts else {})


def _unit(path: Path, header: list[str], column: int) -> str:
    said = set(words(header[column])) if header else set()
    if said & _OTHER_UNITS:
        raise MyocueError(
            f"{path}: convert the column {header[column]!r} to seconds, milliseconds or samples."
        )
    return next((unit for unit, spellings in _UNIT_WORDS.items() if said & spellings), "")


def _time(path: Path, row: Row, column: int, decimal: str, per_second: float) -> float:
    cell = row[1][column]
    if clock := _CLOCK.fullmatch(cell):
        return int(clock[1] or 0) * 3600 + int(clock[2]) * 60 + float(clock[3].replace(",", "."))
    if (value := number(cell, decimal)) is None:
        raise MyocueError(f"{path}, line {row[0]}: {cell[:40]!r} is not a time. Fix or delete that line.")
    return value / per_second


def _label(cell: str, decimal: str) -> str:
    """1, 1.0 and 1,00 are one label."""
    value = number(cell, decimal)
    return str(int(value)) if value is not None and value.is_integer() else cell
