"""Writing and opening files without losing or trusting any. h5py is imported late: it slows the start."""

from __future__ import annotations

import errno
import math
import os
import re
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeVar

from myocue.core.errors import MyocueError
from myocue.core.limits import MAX_OBJECTS, MAX_ROWS
from myocue.core.options import FORCE, worded

if TYPE_CHECKING:
    import h5py
    from numpy.typing import NDArray

T = TypeVar("T")
PATIENCE_S = 5.0  # antivirus and sync programs hold a new file for a moment

# What h5py, json and numpy raise when a file's bytes make no sense.
DAMAGE = (
    OSError,
    LookupError,
    TypeError,
    ValueError,
    AttributeError,
    RuntimeError,
    OverflowError,
    MemoryError,
)
_BUILT_IN_FILTERS = {1, 2, 3, 32000}  # gzip, shuffle, Fletcher-32, and h5py's own LZF
_BEST_COMPRESSION = 1100  # gzip cannot do better
_HARMLESS_BYTES = 1 << 26
_RESERVED = re.compile(r"(CON|PRN|AUX|NUL|COM[1-9¹²³]|LPT[1-9¹²³]) *(\..*)?", re.IGNORECASE)
_NO_ROOM = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)
_NO_LOCKS = (errno.ENOLCK, errno.ENOSYS, errno.EOPNOTSUPP, 524)  # the last is Linux's own, seen on NFS
_checked: set[tuple[int, ...]] = set()  # files that passed their check, and are unchanged since


class FileHeld(MyocueError):
    """The system will not let a file be opened now. The file itself may be intact."""


def safe_name(text: str) -> str:
    """`text` as one part of a file name on any system."""
    return re.sub(r"[^\w-]+", "_", text).strip("_-")[:60] or "unnamed"


def check_target(path: Path, *, force: bool) -> None:
    """Refuse, before any work is done, a path that must not or cannot be written."""
    _check_name(path)
    if path.is_dir():
        raise MyocueError(f"{path} is a folder. Give the name of a file, such as {path / 'result.h5'}.")
    if path.exists() and not force:
        fix = worded(command=f"name, or add {FORCE.set_to(True)} to replace it", window="name or folder")
        raise MyocueError(f"{path} already exists. Choose another {fix}.", FORCE)
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise MyocueError(f"Cannot create {path.parent}: {error.strerror}. Choose another folder.") from error


def is_among(path: Path, others: Iterable[Path]) -> bool:
    """Whether writing to `path` would replace one of the files `others`, under whatever name."""
    return path.exists() and any(other.exists() and path.samefile(other) for other in others)


def _check_name(path: Path) -> None:
    """On every system, because a study gets copied to Windows. A folder that exists already is accepted."""
    for place in (path, *(folder for folder in path.parents if not os.path.isdir(folder))):
        if reserved := _RESERVED.fullmatch(place.name):
            raise MyocueError(
                f"Cannot write {path}: Windows keeps the name {reserved[1].upper()} for a device. "
                "Choose another name."
            )


def patiently(action: Callable[[], T], patience_s: float | None = None) -> T:
    """Do `action`, and try again for a while if another program holds its file."""
    deadline = time.monotonic() + (PATIENCE_S if patience_s is None else patience_s)
    while True:
        try:
            return action()
        except (OSError, FileHeld) as error:
            if not _is_held(error) or time.monotonic() >= deadline:
                raise
        time.sleep(0.05)


def _is_held(error: Exception) -> bool:
    """Windows reports a file that is open elsewhere as a lack of permission."""
    return isinstance(error, PermissionError | FileHeld) or getattr(error, "errno", None) == errno.EBUSY


def sync_folder(folder: Path) -> None:
    """Make a new or renamed file outlast a power failure. Windows has no such call, and needs none."""
    with suppress(OSError):
        handle = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(handle)
        finally:
            os.close(handle)


@contextmanager
def whole_file(path: Path, patience_s: float | None = None) -> Iterator[Path]:
    """A temporary name to write to. The file appears at `path`, synced, only once it is whole."""
    _check_name(path)
    partial = path.with_name(path.name + ".partial")
    try:
        patiently(lambda: partial.unlink(missing_ok=True), patience_s)
        yield partial
        with patiently(lambda: partial.open("rb+"), patience_s) as written:
            os.fsync(written.fileno())
        patiently(lambda: os.replace(partial, path), patience_s)
        sync_folder(path.parent)
    except OSError as error:
        raise _unwritable(path, error) from error
    finally:
        with suppress(OSError):
            partial.unlink()


def _unwritable(path: Path, error: OSError) -> MyocueError:
    cause = os.strerror(error.errno) if error.errno else error
    if _is_held(error):
        fix = (
            "Another program may be holding it: close it there, or pause the antivirus or OneDrive, "
            "and try again. Or choose a folder that you may write in."
        )
    elif error.errno in _NO_ROOM:
        fix = "Free some space or choose another folder."
    else:
        fix = "Check the disk and its free space, or choose another folder."
    return MyocueError(f"Cannot write {path}: {cause}. {fix}")


@contextmanager
def create_hdf5(path: Path, name: str, format_version: int, *, force: bool) -> Iterator[h5py.File]:
    """A new file of format `name`. HDF5 1.8's layout is the oldest with checksums on its structure."""
    import h5py

    check_target(path, force=force)
    # No other program opens the temporary file, and some network disks have no locks.
    with whole_file(path) as partial, h5py.File(partial, "w", libver=("v108", "v108"), locking=False) as file:
        file.attrs.update(format=name, format_version=format_version)
        yield file


def damaged(path: Path, cause: object) -> MyocueError:
    return MyocueError(f"{path} is damaged ({cause}). Restore it from a backup.")


def open_hdf5(path: Path, name: str, newest_version: int, fix: str) -> h5py.File:
    """Open a file of format `name`, refusing foreign, newer and truncated ones, and links to others."""
    what = name.replace("myocue-", "Myocue ")
    foreign = MyocueError(f"{path} is not a {what} file. {fix}")
    file = _open(path, foreign)
    try:
        if "format" not in file.attrs:
            raise foreign
        status = path.stat()
        stamp = status.st_dev, status.st_ino, status.st_size, status.st_mtime_ns, status.st_ctime_ns
        if stamp not in _checked:
            _check_contents(path, file)
            _checked.add(stamp)
        found = file.attrs["format"]
        if (found.decode() if isinstance(found, bytes) else str(found)) != name:
            raise foreign
        if int(file.attrs["format_version"]) > newest_version:
            raise MyocueError(f"{path} was saved by a newer Myocue. Update Myocue to open it.")
    except DAMAGE as error:
        file.close()
        raise damaged(path, error) from error
    except MyocueError:
        file.close()
        raise
    return file


def _open(path: Path, foreign: MyocueError) -> h5py.File:
    import h5py

    try:
        if not path.is_file():
            raise MyocueError(f"There is no file {path}. Check the name and the folder.")
        if not h5py.is_hdf5(path):
            raise foreign
        return read_hdf5(path)
    except PermissionError as error:
        raise _unreadable(path) from error
    except DAMAGE as error:
        raise damaged(path, "it is cut short" if "truncated" in str(error) else error) from error


def read_hdf5(path: Path) -> h5py.File:
    """Open any HDF5 file to read, unchecked. Raises FileHeld if it is locked, and else what h5py raises."""
    import h5py

    try:
        try:
            return h5py.File(path, "r")
        except OSError as error:
            if error.errno not in _NO_LOCKS:
                raise
            return h5py.File(path, "r", locking=False)
    except OSError as error:
        if error.errno in _NO_LOCKS:
            raise FileHeld(f"The disk that holds {path} cannot lock it. Copy it to a local disk.") from error
        # On Windows only HDF5's message shows a lock.
        if isinstance(error, BlockingIOError) or "unable to lock file" in str(error).lower():
            raise FileHeld(
                f"Another program is writing {path}, and has locked it. Close it there first."
            ) from error
        if isinstance(error, PermissionError):
            raise _unreadable(path) from error
        raise


def read_small(group: h5py.Group, name: str, dimensions: int) -> NDArray[Any]:
    """A column, or rows of pairs, that is read whole."""
    import h5py

    from myocue.storage.file_texts import read_whole

    data = h5py.h5d.open(group.id, name.encode())
    shape = data.shape
    if len(shape) != dimensions or shape[1:] not in ((), (2,)):
        raise ValueError(f"{group.name}/{name} has an impossible shape")
    if shape[0] > MAX_ROWS:
        raise ValueError(f"{group.name}/{name} has more than {MAX_ROWS} rows")
    return read_whole(data)


def _unreadable(path: Path) -> FileHeld:
    return FileHeld(f"You may not read {path}. Check its permissions, and close it in any other program.")


def _check_contents(path: Path, file: h5py.File) -> None:
    """Looks at each link before following it, and at a dataset's storage before asking for its shape."""
    from h5py import h5a, h5d, h5l, h5o, h5t

    from myocue.storage.file_texts import check_texts

    outside = MyocueError(f"{path} refers to other files, which Myocue never follows. Ask for a plain copy.")
    names: list[bytes] = []

    def note(name: bytes) -> bool | None:
        """The visit goes on for as long as this returns None."""
        names.append(name)
        return len(names) > MAX_OBJECTS or None

    if file.id.links.visit(note):
        raise MyocueError(
            f"{path} has over {MAX_OBJECTS} parts, so Myocue did not write it. Ask for the original."
        )
    numbers = h5t.INTEGER, h5t.FLOAT
    with_texts = []
    for name in names:
        if file.id.links.get_info(name).type != h5l.TYPE_HARD:
            raise outside
        item = h5o.open(file.id, name)
        is_dataset = isinstance(item, h5d.DatasetID)
        if h5a.get_num_attrs(item) or (is_dataset and item.get_type().get_class() not in numbers):
            with_texts.append(name)
        if not is_dataset:
            continue
        storage = item.get_create_plist()
        if storage.get_layout() == h5d.VIRTUAL or storage.get_external_count():
            raise outside
        filters = {storage.get_filter(k)[0] for k in range(storage.get_nfilters())}
        if filters - _BUILT_IN_FILTERS:
            raise MyocueError(
                f"{path} needs an HDF5 plug-in, which Myocue never loads. Ask for an uncompressed copy."
            )
        shapes = [item.shape or (), storage.get_chunk() if storage.get_layout() == h5d.CHUNKED else ()]
        declared = max(map(math.prod, shapes)) * item.get_type().get_size()
        if declared > max(_HARMLESS_BYTES, file.id.get_filesize() * (_BEST_COMPRESSION if filters else 1)):
            raise ValueError(f"{name.decode(errors='replace')} claims more data than the file holds")
    check_texts(path, with_texts)
