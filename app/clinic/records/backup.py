"""A whole study folder in one ZIP file, and the way back."""

import json
import os
import shutil
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path, PurePosixPath, PureWindowsPath

from myocue.app.clinic.records.belongings import SIDECARS, session_of, study_files
from myocue.core.errors import MyocueError
from myocue.storage.files import DAMAGE, check_target, whole_file
from myocue.storage.journal import being_recorded
from myocue.storage.study_files import REMOVED

FORMAT, VERSION = "myocue-backup", 1
ENDING = ".myocue.zip"
_MANIFEST = "myocue-backup.json"
_FOLDER = "study/"
_BLOCK_BYTES = 1 << 20


@dataclass(frozen=True)
class Comparison:
    """A backup's files, by their paths in the study. A session differs if its journal or edit log does."""

    missing: list[str]
    different: list[str]
    same: list[str]


def back_up(study: Path, target: Path, *, force: bool = False) -> int:
    """Returns the number of files. Earlier backups in the study folder are left out."""
    files = [
        path
        for path in study_files(study)
        if path.is_file()
        and not path.name.endswith((ENDING, ".partial"))
        and path.resolve() != target.resolve()
    ]
    if not files:
        raise MyocueError(f"{study} holds nothing to back up. Choose the study folder first.")
    _refuse_while_recording(files)
    check_target(target, force=force)
    modified = {}
    with whole_file(target) as partial, zipfile.ZipFile(partial, "w", strict_timestamps=False) as archive:
        for path in files:
            name = path.relative_to(study).as_posix()
            if not os.access(path, os.R_OK):
                raise MyocueError(f"You may not read {path}. Check its permissions, and back up again.")
            modified[name] = path.stat().st_mtime_ns
            archive.write(path, _FOLDER + name)
        archive.writestr(
            _MANIFEST, json.dumps({"format": FORMAT, "format_version": VERSION, "files": modified})
        )
    return len(files)


def compare(backup: Path, study: Path) -> Comparison:
    """Checks the whole backup, and changes nothing. A visit that was removed since counts as the same."""
    with _opened(backup, study) as (archive, modified):
        if spoilt := archive.testzip():
            raise ValueError(f"{spoilt} in it is damaged")
        checksums = {name: archive.getinfo(_FOLDER + name).CRC for name in modified}
    groups: dict[Path, dict[Path, int]] = {}
    for name, checksum in checksums.items():
        groups.setdefault(session_of(study / name), {})[study / name] = checksum
    found = Comparison([], [], [])
    for session, theirs in groups.items():
        ours = {path: _checksum(path) for path in _with_sidecars(session) if path.exists()}
        removed = not ours and _checksum(session.parent / REMOVED / session.name) == theirs.get(session, 0)
        kind = found.same if removed or ours == theirs else found.different if ours else found.missing
        kind.extend(path.relative_to(study).as_posix() for path in theirs)
    return found


def restore(backup: Path, study: Path, *, replace: bool = False) -> Comparison:
    """Put back the files that `study` lacks. Those that differ stay as they are, unless `replace`."""
    found = compare(backup, study)
    wanted = found.missing + (found.different if replace else [])
    paths = {study / name for name in wanted}
    _refuse_while_recording(list(paths))
    with _opened(backup, study) as (archive, modified):
        for name in wanted:
            check_target(path := study / name, force=replace)
            with (
                whole_file(path) as partial,
                archive.open(_FOLDER + name) as source,
                partial.open("xb") as copy,
            ):
                shutil.copyfileobj(source, copy, _BLOCK_BYTES)
            os.utime(path, ns=(modified[name], modified[name]))
            # A sidecar that the backup lacks belonged to the file that was replaced.
            for sidecar in set(_with_sidecars(session_of(path))) - paths:
                sidecar.unlink(missing_ok=True)
    return found


@contextmanager
def _opened(backup: Path, study: Path) -> Iterator[tuple[zipfile.ZipFile, dict[str, int]]]:
    """The archive, and when each of its files was last changed. Every name is known to lie in `study`."""
    try:
        with zipfile.ZipFile(backup) as archive:
            manifest = json.loads(archive.read(_MANIFEST)) if _MANIFEST in archive.namelist() else {}
            if manifest.get("format") != FORMAT:
                raise ValueError("it is another kind of ZIP file")
            if manifest["format_version"] > VERSION:
                raise MyocueError(f"{backup} was saved by a newer Myocue. Update Myocue to restore it.")
            modified = {str(name): int(time_ns) for name, time_ns in manifest["files"].items()}
            if outside := [name for name in modified if not _lies_in(study, name)]:
                raise MyocueError(
                    f"{backup} would write {outside[0]} outside the study folder, so nothing was restored. "
                    "Choose another backup, or an empty study folder."
                )
            yield archive, modified
    except (*DAMAGE, zipfile.BadZipFile, zlib.error, EOFError) as error:
        raise MyocueError(
            f"Cannot restore from {backup}: {error}. Choose a whole file that Back up made."
        ) from error


def _lies_in(study: Path, name: str) -> bool:
    """Whether `name` stays inside the study, read as a POSIX or a Windows path and with links followed."""
    forms = PurePosixPath(name), PureWindowsPath(name)
    plain = all(form.parts and not form.anchor and ".." not in form.parts for form in forms)
    return plain and study.resolve() in (study / name).parent.resolve().joinpath("file").parents


def _with_sidecars(session: Path) -> list[Path]:
    return [session, *(session.with_name(session.name + end) for end in SIDECARS if end != ".partial")]


def _checksum(path: Path) -> int:
    """The CRC-32 that a ZIP file stores, or -1 if there is no such file."""
    if not path.is_file():
        return -1
    checksum = 0
    with path.open("rb") as file:
        while block := file.read(_BLOCK_BYTES):
            checksum = zlib.crc32(block, checksum)
    return checksum


def _refuse_while_recording(files: list[Path]) -> None:
    if busy := [session_of(path) for path in files if being_recorded(session_of(path))]:
        raise MyocueError(f"{busy[0].name} is being recorded. End that first, then try again.")
