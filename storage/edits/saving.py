"""Keeping edits: first in the log, at once, and then inside the session file."""

import os
import shutil
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

from myocue.core.errors import MyocueError
from myocue.core.progress import Progress, quiet
from myocue.core.python.arguments import with_checked_methods
from myocue.core.session import Edit, Event, Session
from myocue.storage import edit_log
from myocue.storage.edits.editor import Editor
from myocue.storage.files import check_target, whole_file
from myocue.storage.journal import journal_path, unfinished
from myocue.storage.session_file import open_session, write_marks

_BLOCK_BYTES = 1 << 25
_SPARE_BYTES = 1 << 24


def obstacle(path: Path) -> str:
    """Why the session at `path` cannot be edited now, or ""."""
    if journal_path(path).exists():
        return unfinished(path)
    real = path.resolve()
    if not all(os.access(place, os.W_OK) and place.stat().st_mode & 0o222 for place in (real, real.parent)):
        return f"{path.name} is read-only, or on a read-only disk. Edit a copy of it."
    return ""


def _check_editable(path: Path) -> None:
    if reason := obstacle(path):
        raise MyocueError(reason)


def save_edits(path: Path, edits: Sequence[Edit]) -> None:
    """Keep edits that were made on the session at `path`. Once this returns, no crash loses them."""
    _check_editable(path)
    with edit_log.claimed(path) as log, open_session(path) as session:
        if edits[0].parent != edit_log.version(session):
            raise MyocueError(f"{path.name} was changed by another program. Look at it again, then edit it.")
        logged = edit_log.read(path)
        if not logged or logged[-1].id != edits[0].parent:  # left by a file that had this name before
            log.truncate(0)
        edit_log.append(log, edits)


def fold(path: Path, progress: Progress = quiet) -> None:
    """Move the logged edits into the file."""
    if not edit_log.log_path(path).exists():
        return
    _check_editable(path)
    with edit_log.claimed(path) as log:
        with open_session(path) as session:
            logged = edit_log.read(path)
        if logged and logged[-1].id == edit_log.version(session):
            _rewrite(path, session, progress)
        log.truncate(0)


@contextmanager
def edit_session(path: str | Path) -> Iterator[Editor]:
    """Edit a session's file, in a `with` block. The edits are saved if the block ends without an error.

    Parameters
    ----------
    path : path

    Yields
    ------
    Editor
        Trials and channels count from 0, and times are seconds from the first sample.
    """
    path = Path(path)
    with open_session(path) as session:
        earlier = len(session.edits)
    yield with_checked_methods(Editor(session))
    if edits := session.edits[earlier:]:
        save_edits(path, edits)
        fold(path)


def add_events(path: Path, events: Sequence[Event]) -> None:
    _check_editable(path)
    with edit_log.claimed(path) as log:
        with open_session(path) as session:
            session.events += events
        _rewrite(path, session, quiet)
        log.truncate(0)


def save_copy(
    path: Path,
    target: Path,
    session: Session | None = None,
    *,
    force: bool = False,
    progress: Progress = quiet,
) -> None:
    """Copy the file at `path` with its edits inside, or with those of `session`, which was opened from it."""
    check_target(target, force=force)
    if target.exists() and target.samefile(path):
        raise MyocueError(f"{target} is the session itself. Give the copy another name.")
    if journal_path(target).exists():
        raise MyocueError(f"{target} is being recorded, or was interrupted. Choose another name.")
    if session is None:
        session = open_session(path)
        session.close()
    with whole_file(target) as partial:
        _write_copy(path, session, partial, progress)
    edit_log.log_path(target).unlink(missing_ok=True)


def _rewrite(path: Path, session: Session, progress: Progress) -> None:
    """Changes a copy of the file, which then takes its place."""
    with whole_file(path.resolve()) as partial:
        _write_copy(path, session, partial, progress)
        shutil.copymode(path, partial)
        _check_editable(path)  # a recording may have been resumed meanwhile


def _write_copy(path: Path, session: Session, partial: Path, progress: Progress) -> None:
    import h5py

    size = path.stat().st_size
    if shutil.disk_usage(partial.parent).free < size + _SPARE_BYTES:
        raise MyocueError(f"{partial.parent} has no room for a copy of {path.name}. Free some space.")
    with path.open("rb") as source, partial.open("xb") as copy:
        while block := source.read(_BLOCK_BYTES):
            copy.write(block)
            copy.flush()
            os.fsync(copy.fileno())  # in steps, so that it can be cancelled and holds up no recording
            progress(copy.tell() / size, f"Writing {path.name}")
    with h5py.File(partial, "r+", locking=False) as file:
        write_marks(file, session)
