"""The pictures and sounds that a protocol names. Its text may have come from anyone.

On Windows, merely looking for a file on another host sends that host the user's credentials. So a path is
judged by its spelling before anything is asked of the file system. Pictures and sounds are only shown and
played as cues: their contents never enter a session, a report or an export.
"""

import filecmp
import os
import shutil
from itertools import count
from pathlib import Path, PureWindowsPath

from myocue.core.errors import MyocueError


def is_inside(name: str | Path, folder: Path) -> bool:
    """By spelling alone. A name that would leave the folder on any system is outside it on all."""
    as_windows = PureWindowsPath(name)
    if ".." in as_windows.parts:
        return False
    return not as_windows.anchor or Path(name).is_relative_to(folder)


def may_be_remote(name: str | Path) -> bool:
    """Whether Windows would take it for a network or device path."""
    return str(name).replace("/", "\\").startswith(("\\\\", "\\??\\"))


def file_inside(name: str, folder: Path) -> str:
    """The file's path, or "" unless it is there and no link leads out of the folder."""
    path = folder / name
    found = is_inside(name, folder) and os.path.isfile(path)
    return str(path) if found and path.resolve().is_relative_to(folder.resolve()) else ""


def brought_inside(name: str, folder: Path) -> str:
    """The file's name relative to `folder`, into which it is copied if it lies elsewhere."""
    source = folder / name
    if is_inside(name, folder):
        return source.relative_to(folder).as_posix()
    try:
        folder.mkdir(parents=True, exist_ok=True)
        copies = (folder / (f"{source.stem}-{k}{source.suffix}" if k > 1 else source.name) for k in count(1))
        copy = next(path for path in copies if not path.exists() or filecmp.cmp(source, path, shallow=False))
        if not copy.exists():
            shutil.copyfile(source, copy)
    except OSError as error:
        raise MyocueError(
            f"Cannot copy {source} into {folder}: {error.strerror}. Copy it yourself, and choose the copy."
        ) from error
    return copy.name
