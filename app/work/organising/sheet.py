"""The study's table as it is shown and edited: a row for every session, whether study.csv has one or not."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from myocue.analysis.models.identity import STORED_AS
from myocue.app.work.entries import Entry
from myocue.app.work.study import list_sessions
from myocue.core.text.wording import listed, natural
from myocue.storage.study_files import same_samples
from myocue.storage.study_table import NAME, StudyTable, overruling, read_table, unmatched_rows, write_table

Changes = Mapping[Path, Mapping[str, str]]


@dataclass(frozen=True)
class Sheet:
    columns: list[str] = field(default_factory=list)  # after the session's own
    rows: dict[Path, dict[str, str]] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)


def read_sheet(study: Path) -> Sheet:
    table = read_table(study)
    entries = _sessions(study)
    warnings = [
        f"{' and '.join(entries[k].path.stem for k in places)} hold the same samples. Remove the copy."
        for places in same_samples([entry.digest for entry in entries])
    ]
    if strays := unmatched_rows(study, table):
        warnings.append(f"{NAME} has rows for sessions that are not there: {listed(strays, 6)}.")
    told = [f"{entry.path.stem} ({words})" for entry in entries if (words := overruling(entry.study))]
    notes = [f"{NAME} wins over the file of {listed(told, 6)}."] if told else []
    rows = {entry.path: entry.study.values for entry in entries}
    return Sheet([name for name in table.columns if name != "session"], rows, warnings, notes + table.notes)


def change_sheet(study: Path, changes: Changes, columns: Sequence[str] = ()) -> StudyTable:
    """Save the changes and any new `columns`, with a row for every session. Returns the table as it was."""
    before, table = read_table(study), read_table(study)
    for entry in _sessions(study):
        table.set(entry.path, entry.study.values | table.values(entry.path))
    for name in columns:
        table.add_column(name)
    for path, values in changes.items():
        table.set(path, values)
    write_table(study, table)
    return before


def undo_change(study: Path, before: StudyTable, changes: Changes, columns: Sequence[str]) -> None:
    """Only those cells go back, so that what was typed in a spreadsheet meanwhile stays."""
    table = read_table(study)
    for path, values in changes.items():
        table.set(path, {key: before.values(path).get(before.column(key) or "", "") for key in values})
    added = {table.column(name) for name in (*columns, *(key for own in changes.values() for key in own))}
    unused = [name for name in added if name and not any(row.get(name) for row in table.rows.values())]
    table.columns = [name for name in table.columns if name not in unused or before.column(name)]
    write_table(study, table)


def comparable_columns(entries: Sequence[Entry]) -> list[str]:
    """Those in which the sessions have more than one value."""
    values: dict[str, set[str]] = {"group": set(), "condition": set()}
    for entry in entries:
        for column, text in ({"side": entry.meta.known_side} | entry.study.values).items():
            values.setdefault(column, set()).update({text} - {""})
    plans = [(entry.meta.subject, entry.meta.plan.get(STORED_AS)) for entry in entries]
    tested = {(subject, model["checksum"]) for subject, model in plans if model}
    if len(tested) > len({subject for subject, _ in tested}):  # someone was tested with two models
        values.setdefault("model", {checksum for _, checksum in tested})
    return [column for column, levels in values.items() if len(levels) > 1 and column != "subject"]


def _sessions(study: Path) -> list[Entry]:
    """In the table's order, and then by name."""
    readable = [entry for entry in list_sessions(study) if not entry.problem]
    return sorted(readable, key=lambda entry: (entry.study.place, natural(entry.path.stem.casefold())))
