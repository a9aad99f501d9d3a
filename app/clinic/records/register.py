"""The study's patients, and the removal of visits. A removed visit is moved aside, and never deleted."""

import os
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path

from myocue.app.clinic.patient import read_patient, same_code
from myocue.app.clinic.visit import MARK, distinct_visits, origin_of
from myocue.app.work.study import list_sessions
from myocue.core.errors import MyocueError
from myocue.storage.journal import unused_path
from myocue.storage.study_files import REMOVED, move_session, remove_session

EMPTY = "empty"  # a folder inside REMOVED, for visits in which nothing was measured


@dataclass(frozen=True)
class Listed:
    """Simulated and replayed visits count only for a patient who has no real one."""

    code: str
    visits: int = 0
    last: str = ""  # the date
    origin: str = ""


def list_patients(study: Path) -> list[Listed]:
    """Those with a visit or a file. Patients with no visit come first, and then the latest visited."""
    found: dict[str, Listed] = {}
    visits = [entry.meta for entry in distinct_visits(list_sessions(study))]
    for meta in sorted(visits, key=lambda meta: bool(origin_of(meta))):
        first = Listed(meta.subject, 0, meta.created[:10], origin_of(meta))
        known = found.setdefault(meta.subject.casefold(), first)
        if bool(known.origin) == bool(origin_of(meta)):
            found[meta.subject.casefold()] = replace(known, visits=known.visits + 1)
    for path in sorted((study / "patients").glob("*.json")):
        with suppress(MyocueError):  # a damaged file is reported when its patient is opened
            code = read_patient(path).code
            found.setdefault(code.casefold(), Listed(code))
    return sorted(found.values(), key=lambda listed: (not listed.last, listed.last), reverse=True)


def remove_visit(path: Path) -> Path:
    moved = remove_session(path)
    with suppress(OSError):
        os.utime(moved)  # `removed_visits` sorts by this time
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
    return move_session(path, unused_path(folder, path.stem) if target.exists() else target)
