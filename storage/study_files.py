"""A study's sessions as files: what their names say, which are copies, and renaming and removing them."""

import hashlib
import re
from collections.abc import Sequence
from contextlib import suppress
from functools import partial
from pathlib import Path

import numpy as np

from myocue.core.errors import MyocueError
from myocue.core.session import Session
from myocue.core.text.wording import counted, listed
from myocue.core.verdict import Concern
from myocue.storage.edit_log import log_path
from myocue.storage.files import check_target, patiently
from myocue.storage.importers.folders import stem_of
from myocue.storage.journal import journal_path, unfinished, unused_path
from myocue.storage.study_table import read_table, session_key, write_table

REMOVED = "removed"  # the folder, inside the study
PATTERN_HELP = "such as {group}_{subject}, where * is any text"
_DIGEST_SAMPLES = 512
_NOT_IN_NAMES = re.compile(r'[<>:"/\\|?*\x00-\x1f]|^\.|[. ]$')


def read_names(paths: Sequence[Path], pattern: str) -> dict[Path, dict[str, str]]:
    """The columns that each name gives by `pattern`. A name that does not fit gives none."""
    parts = re.split(r"\{([^{}]*)\}", re.sub(r"\.[A-Za-z]\w{0,3}$", "", pattern.strip()))
    columns = [name.strip() for name in parts[1::2]]
    folded = [name.casefold() for name in columns]
    if not columns or not all(columns) or set("{}") & set("".join(parts[::2])):
        raise MyocueError(f"A pattern names columns in braces, {PATTERN_HELP}.")
    if "session" in folded or len(set(folded)) < len(folded):
        raise MyocueError("A pattern can name each column once, and never the session. Write * for any text.")
    if not all(text.strip("*") for text in parts[2:-1:2]):
        raise MyocueError("Nothing in the pattern shows where one column ends. Put the _ or - between them.")
    literals = [".*?".join(map(re.escape, text.split("*"))) for text in parts[::2]]
    expression = re.compile("(.+?)".join(literals), re.IGNORECASE)
    matches = {path: expression.fullmatch(stem_of(path)) for path in paths}
    return {path: dict(zip(columns, m.groups(), strict=True)) if m else {} for path, m in matches.items()}


def fitting_names(paths: Sequence[Path], pattern: str) -> dict[Path, dict[str, str]]:
    """As `read_names`, of the names that fit. There must be one."""
    if found := {path: values for path, values in read_names(paths, pattern).items() if values}:
        return found
    names = listed([path.stem for path in paths], 4) or "none"
    raise MyocueError(f"No name fits the pattern {pattern}. The names are: {names}.")


def fills_table(pattern: str | None) -> bool:
    """Whether an import's pattern is for the study's table. One with a {label} is for a session's trials."""
    return bool(pattern) and "{label}" not in str(pattern)


def preview_line(paths: Sequence[Path], pattern: str) -> str:
    found = fitting_names(paths, pattern)
    first, values = next(iter(found.items()))
    gives = ", ".join(f"{column} {text}" for column, text in values.items())
    return f"{len(found)} of {counted(len(paths), 'name')} fit. {first.stem} gives {gives}."


def samples_digest(session: Session) -> str:
    """Alike for two copies of a recording. It reads only the middle, and is empty if that is flat."""
    emg = session.emg
    with suppress(MyocueError):
        middle = np.asarray(emg.data[emg.samples // 2 : emg.samples // 2 + _DIGEST_SAMPLES], np.float32)
        if (middle != middle[:1]).any():
            return f"{emg.samples} {hashlib.sha256(middle.tobytes()).hexdigest()}"
    return ""


def same_samples(digests: Sequence[str]) -> list[list[int]]:
    """The places of each set of copies."""
    places: dict[str, list[int]] = {}
    for k, digest in enumerate(digests):
        places.setdefault(digest, []).append(k)
    return [own for digest, own in places.items() if digest and len(own) > 1]


def copy_concerns(names: Sequence[str], digests: Sequence[str]) -> list[Concern]:
    return [
        Concern(
            "duplicate_sessions",
            f"{' and '.join(names[k] for k in places)} hold the same samples.",
            "Remove the copy, so that one recording does not count twice.",
        )
        for places in same_samples(digests)
    ]


def rename_session(path: Path, name: str) -> Path:
    """With its latest edits and its row in the table."""
    name = name.strip().removesuffix(".h5")
    if not name or _NOT_IN_NAMES.search(name):
        raise MyocueError(f"{name!r} cannot be a file's name. Use letters, digits, spaces, _ and -.")
    return move_session(path, path.with_name(f"{name}.h5"))


def remove_session(path: Path) -> Path:
    """Nothing is deleted: the session goes to the study's folder `removed`, where no analysis looks."""
    target = path.parent / REMOVED / path.name
    return move_session(path, unused_path(target.parent, path.stem) if target.exists() else target)


def restore_session(study: Path, name: str) -> Path:
    name = f"{name.removesuffix('.h5')}.h5"
    return move_session(study / REMOVED / name, study / name)


def move_session(path: Path, target: Path) -> Path:
    """Moving it back undoes this."""
    if journal_path(path).exists():
        raise MyocueError(unfinished(path))
    if not path.is_file():
        raise MyocueError(f"There is no session {path}. Check the name and the folder.")
    if target == path:
        return path
    siblings = [other for other in target.parent.glob("*.h5") if other != path]
    if journal_path(target).exists() or session_key(target) in map(session_key, siblings):
        raise MyocueError(f"There is already a session {target.stem}. Choose another name.")
    check_target(target, force=True)
    source = read_table(path.parent)
    destination = source if target.parent == path.parent else read_table(target.parent)
    log = log_path(path)
    moves = [(path, target)]
    if log.exists() and not path.is_symlink():
        moves.append((log, log_path(target)))
    _move(moves)
    try:
        if source is destination and {session_key(path), session_key(target)} & source.rows.keys():
            source.rename(path, target)
            write_table(path.parent, source)
        elif row := source.rows.pop(session_key(path), None):
            destination.set(target, row | {"session": target.stem})
            write_table(target.parent, destination)
            write_table(path.parent, source)
    except MyocueError:
        _move([(new, old) for old, new in moves])
        raise
    return target


def _move(moves: Sequence[tuple[Path, Path]]) -> None:
    for done, (old, new) in enumerate(moves):
        try:
            patiently(partial(old.replace, new))
        except OSError as error:
            for earlier, later in moves[:done]:
                later.replace(earlier)
            raise MyocueError(
                f"Cannot move {old}: {error.strerror}. Close it in any other program, and try again."
            ) from error
