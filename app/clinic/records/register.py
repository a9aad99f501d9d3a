"""The study's patients, and the removal of visits. A removed visit is moved aside, and never deleted."""

import os
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path

from myocue.app.clinic.patient import read_patient, same_code
from myocue.app.clinic.visit import MARK, origin_of
from myocue.app.work.study import list_sessions
from myocue.core.errors import MyocueError
from myocue.storage.files import check_target, patiently
from myocue.storage.journal import unused_path

REMOVED = "removed"
EMPTY = "empty"  # inside it, for visits in which nothing was measured


@dataclass(frozen=True)
class Listed:
    """Simulated and replayed visits count only for a patient who has no real one."""

    code: str
    visits: int = 0
    last: str = ""  # the date
    origin: str = ""


def list_patients(study: Path) -> list[Listed]:
    """Those with a visit or a file, the latest first."""
    found: dict[str, Listed] = {}
    visits = [entry.meta for entry in list_sessions(study) if MARK in entry.meta.plan]
    for meta in sorted(visits, key=lambda meta: bool(origin_of(meta))):
        first = Listed(meta.subject, 0, meta.created[:10], origin_of(meta))
        known = found.setdefault(meta.subject.casefold(), first)
        if bool(known.origin) == bool(origin_of(meta)):
            found[meta.subject.casefold()] = replace(known, visits=known.visits + 1)
    for path in sorted((study / "patients").glob("*.json")):
        with suppress(MyocueError):  # it is named when that patient is opened
            code = read_patient(path).code
            found.setdefault(code.casefold(), Listed(code))
    return sorted(found.values(), key=lambda listed: listed.last or "9", reverse=True)


def remove_visit(path: Path) -> Path:
    moved = _move(path, path.parent / REMOVED)
    with suppress(OSError):
        os.utime(moved)  # which orders the removals
    return moved


def drop_empty_visit(path: Path) -> Path:
    return _move(path, path.parent / REMOVED / EMPTY)


def removed_visits(study: Path, code: str) -> list[Path]:
    """The last to be removed comes last."""
    entries = list_sessions(study / REMOVED)
    paths = [e.path for e in entries if MARK in e.meta.plan and same_code(e.meta.subject, code)]
    return sorted(paths, key=lambda path: path.stat().st_mtime_ns)


def restore_visit(path: Path) -> Path:
    return _move(path, path.parent.parent)


def _move(path: Path, folder: Path) -> Path:
    target = folder / path.name
    if target.exists():
        target = unused_path(folder, path.stem)
    check_target(target, force=False)
    try:
        return patiently(lambda: path.rename(target))
    except OSError as error:
        raise MyocueError(
            f"Cannot move {path.name}: {error.strerror}. Close it in any other program, and try again."
        ) from error
