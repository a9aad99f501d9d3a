"""Writing and opening files without losing or trusting any."""

import os
import re
from collections.abc import Iterator
from contextlib import contextmanager
from importlib.metadata import version
from pathlib import Path

import h5py

from myocue.storage.errors import MyocueError


def program_version() -> str:
    return version("myocue")


def safe_name(text: str) -> str:
    """`text` as one part of a file name on any system."""
    return re.sub(r"[^\w-]+", "_", text).strip("_-")[:60] or "unnamed"


def check_target(path: Path, *, force: bool) -> None:
    """Refuse, before any work is done, a path that must not or cannot be written."""
    if path.is_dir():
        raise MyocueError(f"{path} is a folder. Give the name of a file, such as {path / 'result.h5'}.")
    if path.exists() and not force:
        raise MyocueError(f"{path} already exists. Choose another name, or add --force to replace it.")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise MyocueError(f"Cannot create {path.parent}: {error.strerror}. Choose another folder.") from error


@contextmanager
def create_hdf5(path: Path, name: str, format_version: int, *, force: bool) -> Iterator[h5py.File]:
    """A new file of format `name`, which appears at `path` only once it is whole."""
    check_target(path, force=force)
    partial = path.with_name(path.name + ".partial")
    try:
        with h5py.File(partial, "w") as file:
            file.attrs.update(format=name, format_version=format_version)
            yield file
        with partial.open("rb+") as written:
            os.fsync(written.fileno())
        partial.replace(path)
    except OSError as error:
        cause = os.strerror(error.errno) if error.errno else error
        raise MyocueError(
            f"Cannot write {path}: {cause}. Free some space or choose another folder."
        ) from error
    finally:
        if partial.exists():
            partial.unlink()


def open_hdf5(path: Path, name: str, newest_version: int, mend: str) -> h5py.File:
    """Open a file of format `name`, refusing foreign and newer ones and any that points at other files."""
    what = name.replace("myocue-", "Myocue ")
    if not path.is_file():
        raise MyocueError(f"There is no file {path}. Check the name and the folder.")
    try:
        file = h5py.File(path, "r")
    except OSError as error:
        raise MyocueError(f"{path} is not a {what} file, or is damaged or unreadable. {mend}") from error
    try:
        if str(file.attrs.get("format")) != name:
            raise MyocueError(f"{path} is not a {what} file. {mend}")
        if int(file.attrs["format_version"]) > newest_version:
            raise MyocueError(f"{path} was saved by a newer Myocue. Update Myocue to open it.")
        if file.visititems_links(lambda key, link: _points_outside(file, key, link) or None):
            raise MyocueError(
                f"{path} refers to other files, which Myocue never follows. Ask for a plain copy."
            )
    except (OSError, KeyError, TypeError, ValueError, RuntimeError) as error:
        file.close()
        raise MyocueError(f"{path} is damaged. Restore it from a backup.") from error
    except MyocueError:
        file.close()
        raise
    return file


def _points_outside(file: h5py.File, key: str, link: object) -> bool:
    if not isinstance(link, h5py.HardLink):
        return True
    item = file[key]
    return isinstance(item, h5py.Dataset) and bool(item.is_virtual or item.external)
