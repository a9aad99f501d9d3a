"""study.csv: a row for each session of a folder, with its subject, group, condition and the user's columns.

It is read as spreadsheets save it, and written back with the separator, title and columns that it had.
"""

import copy
import csv
import io
import re
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import lru_cache
from pathlib import Path

from myocue.core.errors import MyocueError
from myocue.core.session import Session, StudyRow
from myocue.storage.exporters.spreadsheet import ENCODING, cell
from myocue.storage.files import whole_file
from myocue.storage.importers.base.decoding import Row, normalised, read_lines, split_rows

NAME = "study.csv"
COLUMNS = ("session", "subject", "group", "condition")
STORED = ("subject", "condition")  # the columns that a session's own file holds too
_SEPARATORS = ",;\t|"
_UNKNOWN = ("n/a", "#n/a")


@dataclass
class StudyTable:
    """`rows` are by `session_key`, in the file's order, and hold the cells as they were typed."""

    columns: list[str] = field(default_factory=lambda: list(COLUMNS))
    rows: dict[str, dict[str, str]] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)  # on how it was read
    separator: str = ","
    title: list[list[str]] = field(default_factory=list)  # any rows above the header

    def column(self, name: str) -> str | None:
        """The column of that name, in any case."""
        return next((one for one in self.columns if one.casefold() == _tidy(name).casefold()), None)

    def values(self, session: str | Path) -> dict[str, str]:
        """What is known of a session, without its name."""
        row = self.rows.get(session_key(session), {})
        known = {key: text for key, text in row.items() if text and text.casefold() not in _UNKNOWN}
        return {key: text for key, text in known.items() if key != "session"}

    def set(self, session: str | Path, values: Mapping[str, str]) -> None:
        """Change some cells of a session's row. The row and the columns are added if they are new."""
        row = self.rows.setdefault(session_key(session), {"session": _stem(session)})
        for name, text in values.items():
            if (column := self.add_column(name)) != "session":
                row[column] = _tidy(text)

    def add_column(self, name: str) -> str:
        if not _tidy(name):
            raise MyocueError("A column needs a name, such as age.")
        if self.column(name) is None:
            self.columns.append(_tidy(name))
        return self.column(name) or ""

    def rename(self, session: str | Path, new: str | Path) -> None:
        """The row keeps its place. It replaces one that some earlier file of the new name left."""
        if (old := session_key(session)) not in self.rows:
            self.rows.pop(session_key(new), None)
            return
        self.rows[old]["session"] = _stem(new)
        kept = [row for key, row in self.rows.items() if key == old or key != session_key(new)]
        self.rows = {session_key(row["session"]): row for row in kept}


def session_key(session: str | Path) -> str:
    """Names match in any case, with or without .h5, and after a spreadsheet has dropped leading zeros."""
    return _without_zeros(normalised(_stem(session)).casefold())


def read_table(folder: Path) -> StudyTable:
    """An empty table if the folder has none."""
    return copy.deepcopy(_current(folder))


def write_table(folder: Path, table: StudyTable, patience_s: float | None = None) -> None:
    text = io.StringIO()
    rows = [[row.get(column, "") for column in table.columns] for row in table.rows.values()]
    lines = [*table.title, table.columns, *rows]
    csv.writer(text, delimiter=table.separator).writerows(map(cell, line) for line in lines)
    with whole_file(folder / NAME, patience_s) as partial:
        partial.write_bytes(text.getvalue().encode(ENCODING, "replace"))


def update_table(
    folder: Path, changes: Mapping[Path, Mapping[str, str]], patience_s: float | None = None
) -> None:
    """Set some cells of these sessions' rows, and keep the rest of the file as it is now."""
    table = read_table(folder)
    for session, values in changes.items():
        table.set(session, values)
    write_table(folder, table, patience_s)


def add_recording(path: Path, subject: str, condition: str) -> None:
    """Give a new session its row, if the study has a table or needs one. Cells that were planned stay.

    The session's file holds both too, so nothing is lost if the table is open elsewhere or cannot be read.
    """
    with suppress(MyocueError):
        if condition or (path.parent / NAME).exists():
            planned = read_table(path.parent).values(path)
            update_table(path.parent, {path: {"subject": subject, "condition": condition} | planned}, 0)


def study_row(path: Path, stored: Mapping[str, str]) -> StudyRow:
    """What the table beside the session at `path` says of it. `stored` is what its own file says."""
    try:
        table = _current(path.parent)
    except MyocueError as error:
        return StudyRow({key: own for key, own in stored.items() if own}, problem=str(error))
    values, overruled = table.values(path), {}
    for key, own in stored.items():
        if own and _without_zeros(values.get(key, own)) == _without_zeros(own):
            values[key] = own
        elif key in values:
            overruled[key] = own
    return StudyRow(values, overruled, place=[*table.rows, session_key(path)].index(session_key(path)))


def overruling(row: StudyRow) -> str:
    """Where the table and the file disagree, as in "subject S2, not S1"."""
    return "; ".join(f"{key} {row.values[key]}, not {own}" for key, own in row.overruled.items() if own)


def study_notes(row: StudyRow) -> list[str]:
    """What a reader of one session's result must know of the table."""
    if row.problem:
        return [f"The study's table is not used. {row.problem}"]
    return [f"{NAME} wins over the session's file: {told}."] if (told := overruling(row)) else []


def unmatched_rows(folder: Path, table: StudyTable) -> list[str]:
    """The sessions that the table names and the folder lacks."""
    present = {session_key(path.name.partition(".h5")[0]) for path in folder.glob("*.h5*")}
    return [row["session"] for key, row in table.rows.items() if key not in present]


def apply_table(session: Session) -> None:
    """The table wins over the session's file. One that cannot be read never keeps a session from opening."""
    if session.path:
        session.study = study_row(session.path, {key: getattr(session.meta, key) for key in STORED})
        known = {key: session.study.values.get(key, "") for key in STORED}
        if session.study.overruled:
            session.meta = replace(session.meta, subject=known["subject"], condition=known["condition"])


def _current(folder: Path) -> StudyTable:
    path = folder / NAME
    try:
        status = path.stat()
    except OSError:
        return StudyTable()
    return _read(path.absolute(), (status.st_mtime_ns, status.st_ctime_ns, status.st_size, status.st_ino))


@lru_cache(maxsize=16)
def _read(path: Path, _version: tuple[int, ...]) -> StudyTable:
    table = StudyTable()
    stray: list[str] = []
    lines = read_lines(path, None, stray)
    if stray:
        table.notes.append(f"{NAME} is not UTF-8, and was read as Western European. Check its accents.")
    if not "".join(lines).strip(f" {_SEPARATORS}"):
        return table
    table.separator, table.title, header, rows = _split(path, lines)
    table.columns = _columns(path, header, rows)
    for line, cells in rows:
        row = {column: text for column, text in zip(table.columns, cells, strict=False) if column and text}
        if "session" not in row:
            raise MyocueError(f"{path}, line {line}: the row names no session. Fill it in, or delete it.")
        if table.rows.setdefault(session_key(row["session"]), row) | {"session": ""} != row | {"session": ""}:
            raise MyocueError(f"{path}, line {line}: {row['session']} has two rows that differ. Delete one.")
    table.columns = list(dict.fromkeys(filter(None, [*table.columns, *COLUMNS])))
    _unify_case(table)
    return table


def _split(path: Path, lines: list[str]) -> tuple[str, list[list[str]], list[str], list[Row]]:
    """The separator, the title, the header and the rows. The header is the widest row that says session."""
    found = []
    for separator in _SEPARATORS:
        rows = [(line, list(map(_tidy, cells))) for line, cells in split_rows(lines, separator)]
        rows = [(line, cells) for line, cells in rows if not cells[0].startswith("sep=")]
        headers = [k for k, (_, cells) in enumerate(rows) if "session" in map(str.casefold, cells)]
        if headers:
            header = rows[headers[0]][1]
            below = [row for row in rows[headers[0] :] if row[1] != header]
            found.append((separator, [cells for _, cells in rows[: headers[0]]], header, below))
    if not found:
        raise MyocueError(f"{path} has no column named session. Start it with the row {','.join(COLUMNS)}.")
    return max(found, key=lambda one: len(one[2]))


def _columns(path: Path, header: list[str], rows: list[Row]) -> list[str]:
    """A name for each place, which is empty where there is nothing below it."""
    names = [name.casefold() if name.casefold() in COLUMNS else name for name in header]
    folded = [name.casefold() for name in names if name]
    if twice := [name for name in folded if folded.count(name) > 1]:
        raise MyocueError(f"{path} has two columns named {twice[0]}. Rename or delete one.")
    for line, cells in rows:
        if spare := [text for text in cells[len(names) :] if text]:
            raise MyocueError(f"{path}, line {line}: {spare[0]!r} is under no heading. Name its column.")
        for k, text in enumerate(cells[: len(names)]):
            if text and not names[k]:
                names[k] = f"column {k + 1}"
    return names


def _unify_case(table: StudyTable) -> None:
    """A spreadsheet capitalises some cells unasked, which must not make two groups of one."""
    for column in COLUMNS[1:]:
        spellings: dict[str, str] = {}
        for row in table.rows.values():
            if (text := row.get(column)) and (first := spellings.setdefault(text.casefold(), text)) != text:
                row[column] = first
                if (note := f"In {NAME}, the {column} {text} is taken to be {first}.") not in table.notes:
                    table.notes.append(note)


def _tidy(text: str) -> str:
    return " ".join(text.split())


def _stem(session: str | Path) -> str:
    name = session.name if isinstance(session, Path) else re.split(r"[/\\]", session)[-1]
    return re.sub(r"(?i)\.h5$", "", _tidy(name))


def _without_zeros(text: str) -> str:
    """A spreadsheet saves 007 as 7, and a script may save it as 7.0."""
    return number[1] if (number := re.fullmatch(r"0*(\d+)(\.0)?", text)) else text
