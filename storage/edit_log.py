"""The append-only log beside a session that holds each edit until it is inside the file."""

import hashlib
import json
import os
import sys
import time
import zlib
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import asdict, replace
from operator import attrgetter
from pathlib import Path
from typing import Any, BinaryIO

from myocue.core.artefact import Artefact
from myocue.core.errors import MyocueError
from myocue.core.layout import muscles
from myocue.core.session import EDGES, Edit, MovedTime, Session, Trial
from myocue.core.setup import stored_setup
from myocue.storage.files import sync_folder
from myocue.storage.journal import lock

_LARGEST_BYTES = 1 << 28
_WAIT_S = 10.0
_ARTEFACTS = ("removed_artefacts", "added_artefacts")
_OPTIONAL = ("removed_times", "added_times", "setups", "channel_names", *_ARTEFACTS)  # left out if empty


def log_path(session: Path) -> Path:
    real = Path(os.path.realpath(session))
    return real.parent / (real.name + ".edits")


def to_json(edit: Edit) -> str:
    return json.dumps({key: value for key, value in asdict(edit).items() if value or key not in _OPTIONAL})


def from_json(text: str | bytes) -> Edit:
    values = json.loads(text)
    trials = {key: tuple(Trial(**trial) for trial in values[key]) for key in ("removed", "added")}
    channels = {key: tuple((str(name), int(k)) for name, k in values[key]) for key in ("bad", "good")}
    times = {key: tuple(map(_moved_time, values.get(key, ()))) for key in ("removed_times", "added_times")}
    setups = tuple(map(stored_setup, values.get("setups", ())))
    names = tuple(tuple(map(str, own)) for own in values.get("channel_names", ()))
    spans = {key: tuple(Artefact(**one) for one in values.get(key, ())) for key in _ARTEFACTS}
    return Edit(**values | trials | channels | times | spans | {"setups": setups, "channel_names": names})


def _moved_time(values: dict[str, Any]) -> MovedTime:
    time_s = None if values["time_s"] is None else float(values["time_s"])
    if values["edge"] not in EDGES:
        raise ValueError("a moved time is neither an onset nor an offset")
    return MovedTime(int(values["channel"]), values["edge"], float(values["trial_s"]), time_s)


def version(session: Session) -> str:
    """What the next edit must name as its parent, so that a log never changes another recording."""
    if session.edits:
        return session.edits[-1].id
    shapes = {name: stream.data.shape for name, stream in session.streams.items()}
    trials = [(trial.label, trial.start_s, trial.stop_s) for trial in session.trials]
    facts = session.meta.created, session.stored_subject, shapes, trials
    return hashlib.sha256(json.dumps(facts, sort_keys=True).encode()).hexdigest()[:32]


def apply(session: Session, edit: Edit) -> None:
    """Change `session` in memory: wholly, or not at all."""
    trials = list(session.trials)
    try:
        for trial in edit.removed:
            trials.remove(trial)
        for name, channel in edit.bad + edit.good:
            if not 0 <= channel < len(session.streams[name].info.channels):
                raise ValueError("there is no such channel")
        if edit.channel_names and edit.channel_names[0] != session.emg.info.channels:
            raise ValueError("the channels have other names")
    except (ValueError, KeyError) as error:
        raise MyocueError(
            f"“{edit.text}” no longer fits: another program changed the session. Make the change anew."
        ) from error
    session.trials = sorted([*trials, *edit.added], key=attrgetter("start_s", "stop_s", "label"))
    for name, stream in session.streams.items():
        bad, good = ({k for owner, k in pairs if owner == name} for pairs in (edit.bad, edit.good))
        stream.bad_channels = tuple(sorted({*stream.bad_channels, *bad} - good))
    if edit.removed_artefacts or edit.added_artefacts:
        marked = {*session.emg.artefacts} - {*edit.removed_artefacts} | {*edit.added_artefacts}
        session.emg.artefacts = tuple(sorted(marked, key=attrgetter("start_s", "channel", "stop_s", "kind")))
    if edit.setups:
        session.meta = replace(session.meta, setup=edit.setups[-1])
    if edit.channel_names:
        info, names = session.emg.info, edit.channel_names[-1]
        layout = muscles(names) if info.layout and info.layout.muscles == info.channels else info.layout
        if layout and info.layout:
            layout = replace(layout, spacing_mm=info.layout.spacing_mm)
        session.emg.info = replace(info, channels=names, layout=layout)
    session.edits.append(edit)


def catch_up(session: Session, logged: Sequence[Edit]) -> None:
    """Apply the logged edits that the file does not hold yet."""
    current = version(session) if logged else ""
    for edit in logged:
        if edit.parent == current:
            apply(session, edit)
            current = edit.id


def read(session: Path) -> list[Edit]:
    """The whole records in the log. One that a crash cut short is passed over."""
    path = log_path(session)
    try:
        if os.path.islink(path) or not os.path.isfile(path):
            return []
        if path.stat().st_size > _LARGEST_BYTES:
            raise ValueError("it is impossibly large")
        records = [line.partition(b" ") for line in path.read_bytes().splitlines()]
        edits = [from_json(text) for checksum, _, text in records if checksum == _checksum(text)]
        if any(later.parent != edit.id for edit, later in zip(edits, edits[1:], strict=False)):
            raise ValueError("an edit in its middle is damaged")
    except FileNotFoundError:
        return []
    except (OSError, ValueError, KeyError, TypeError, RecursionError) as error:
        raise MyocueError(
            f"The latest edits in {path} cannot be read ({error}). "
            "Restore that file, or delete it to open the session without them."
        ) from error
    return edits


def append(log: BinaryIO, edits: Sequence[Edit]) -> None:
    """Each record starts a new line, so that it cannot run on from one that was cut short."""
    texts = [to_json(edit).encode() for edit in edits]
    log.write(b"".join(b"\n" + _checksum(text) + b" " + text for text in texts))
    log.flush()
    os.fsync(log.fileno())
    sync_folder(Path(log.name).parent)


@contextmanager
def claimed(session: Path) -> Iterator[BinaryIO]:
    """The log, open for appending by this writer alone. It is deleted if it is left empty."""
    path = log_path(session)
    try:
        with _claim(path) as log:
            try:
                yield log
            finally:
                if not os.fstat(log.fileno()).st_size:
                    if sys.platform == "win32":  # which cannot delete an open file
                        log.close()
                    with suppress(OSError):
                        path.unlink()
    except OSError as error:
        raise MyocueError(
            f"Cannot write {path}: {error.strerror}. Check the disk and its free space."
        ) from error


def _claim(path: Path) -> BinaryIO:
    if path.is_symlink():
        raise MyocueError(f"{path} is a link to another file, which Myocue never follows. Delete it.")
    deadline = time.monotonic() + _WAIT_S
    while time.monotonic() < deadline:
        log = path.open("ab")
        log.seek(_LARGEST_BYTES)  # Windows locks the byte at this place, which no reader reaches
        with suppress(FileNotFoundError):  # its last writer deleted it meanwhile
            if lock(log) and os.path.samestat(os.fstat(log.fileno()), path.stat()):
                return log
        log.close()
        time.sleep(0.02)
    raise MyocueError(f"Another Myocue is saving {path.with_suffix('')}. Try again when it has finished.")


def _checksum(text: bytes) -> bytes:
    return b"%08x" % zlib.crc32(text)
