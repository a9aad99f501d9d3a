"""The session file, version 1: plain HDF5, described in docs/file-formats.md."""

from __future__ import annotations

import json
import math
import os
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import asdict, fields, replace
from datetime import datetime
from operator import attrgetter
from pathlib import Path
from typing import TYPE_CHECKING, Any, get_args

import numpy as np
from numpy.typing import NDArray

from myocue import __version__
from myocue.core.artefact import Artefact
from myocue.core.errors import MyocueError
from myocue.core.layout import Layout
from myocue.core.limits import MAX_STREAMS, check_stream
from myocue.core.options import worded
from myocue.core.session import Event, Gap, Metadata, Session, Stream, StreamInfo, StreamKind, Trial
from myocue.core.setup import stored_setup
from myocue.storage import edit_log
from myocue.storage.files import DAMAGE, create_hdf5, damaged, open_hdf5, read_small
from myocue.storage.journal import journal_path, unfinished
from myocue.storage.samples import Samples, write_samples
from myocue.storage.study_table import apply_table

if TYPE_CHECKING:
    import h5py

FORMAT = "myocue-session"
VERSION = 1
_JSON_ATTRIBUTES = ("device_settings", "plan")
_OPTIONAL_COLUMNS = {Trial: ("origin", "state", "side", "toe_off_s"), Event: ("step",), Artefact: ()}
_LONGEST_S = 1e9


def stamped(meta: Metadata) -> Metadata:
    """`meta` with its date and program version filled in where they are missing."""
    return replace(
        meta,
        created=meta.created or datetime.now().astimezone().isoformat(timespec="seconds"),
        program_version=meta.program_version or __version__,
    )


def save_session(session: Session, path: str | Path, *, force: bool = False) -> None:
    """Write a session to a file.

    Parameters
    ----------
    session : Session
    path : path
    force : bool
        Replace an existing file.
    """
    path = Path(path)
    if len(session.streams) > MAX_STREAMS:
        raise MyocueError(f"A session holds at most {MAX_STREAMS} streams. Leave some out.")
    for stream in session.streams.values():
        check_stream(stream.info)
    with create_hdf5(path, FORMAT, VERSION, force=force) as file:
        for key, value in asdict(stamped(session.meta)).items():
            if key != "setup":  # which can be edited, and so is among the marks
                file.attrs[key] = json.dumps(value) if key in _JSON_ATTRIBUTES else _plain(value)
        for name, stream in session.streams.items():
            _write_stream(file.create_group(f"streams/{name}"), stream)
        write_marks(file, session)
    with suppress(OSError):  # it belonged to the file that was replaced
        edit_log.log_path(path).unlink()


def write_marks(file: h5py.File, session: Session) -> None:
    """Write, or write again, all that may change after recording."""
    own = [f"streams/{name}/{part}" for name in session.streams for part in ("bad_channels", "artefacts")]
    for name in ("trials", "events", "edits", *own):
        if name in file:
            del file[name]
    _write_table(file.create_group("trials"), Trial, sorted(session.trials, key=attrgetter("start_s")))
    _write_table(file.create_group("events"), Event, sorted(session.events, key=attrgetter("time_s")))
    file.attrs.pop("setup", None)
    if details := session.meta.setup.known():
        file.attrs["setup"] = json.dumps(details)
    if any(edit.channel_names for edit in session.edits):
        _write_names(file["streams/emg"], session.emg.info)
    if session.edits:
        file["edits"] = _texts([edit_log.to_json(edit) for edit in session.edits])
    for name, stream in session.streams.items():
        if stream.bad_channels:
            file[f"streams/{name}/bad_channels"] = np.array(stream.bad_channels, np.int64)
        if stream.artefacts:
            _write_table(file.create_group(f"streams/{name}/artefacts"), Artefact, stream.artefacts)


def open_session(path: str | Path) -> Session:
    """Open a session's file, with every edit and its study's table applied.

    Parameters
    ----------
    path : path

    Returns
    -------
    Session
        Use it in `with`. Samples stay on disk until they are read: `session.emg.read(start_s, stop_s)` gives
        samples × channels in `session.emg.info.unit`.
    """
    path = Path(path)
    logged = edit_log.read(path)  # first, since the log is deleted just after its edits enter the file
    with _opened(path) as file:
        trials, events = _read_table(file["trials"], Trial), _read_table(file["events"], Event)
        times = [time_s for trial in trials for time_s in (trial.start_s, trial.stop_s)]
        if not all(time_s is not None and abs(time_s) < _LONGEST_S for time_s in times):
            raise ValueError("a trial has an impossible time")
        edits = [edit_log.from_json(text) for text in read_small(file, "edits", 1)] if "edits" in file else []
        session = Session(
            _read_streams(path, file), trials, events, _read_meta(file), path, file.close, edits
        )
        edit_log.catch_up(session, logged)
    apply_table(session)
    return session


def open_samples(path: Path) -> Session:
    """The streams alone, without trials, events or logged edits: quick enough to call for each redraw."""
    with _opened(path) as file:
        return Session(_read_streams(path, file), path=path, close=file.close)


@contextmanager
def _opened(path: Path) -> Iterator[h5py.File]:
    """The file, which stays open unless reading it fails."""
    if not os.path.exists(path) and os.path.exists(journal_path(path)):
        raise MyocueError(unfinished(path))
    how = worded(command="myocue import", window="Import…", python="import_recording")
    file = open_hdf5(path, FORMAT, VERSION, f"To convert another program's recording, use {how}.")
    try:
        yield file
    except DAMAGE as error:
        file.close()
        raise damaged(path, error) from error
    except MyocueError as error:
        file.close()
        raise MyocueError(f"{path} cannot be opened. {error}") from error


def stream_info(values: dict[str, Any]) -> StreamInfo:
    """The inverse of `asdict` for a StreamInfo that has been through JSON."""
    layout = values["layout"]
    if layout:
        positions = tuple((column, row) for column, row in layout["positions"])
        lists = {key: tuple(layout[key]) for key in ("muscles", "picked")}
        layout = Layout(**layout | lists | {"positions": positions})
    limits = None if values["limits"] is None else (float(values["limits"][0]), float(values["limits"][1]))
    return replace(StreamInfo(**values), channels=tuple(values["channels"]), layout=layout, limits=limits)


def _write_stream(group: h5py.Group, stream: Stream) -> None:
    info = stream.info
    group.attrs.update(rate_hz=float(info.rate_hz), scale=float(info.scale), offset=float(info.offset))
    group.attrs.update(unit=_plain(info.unit), kind=info.kind)
    _write_names(group, info)
    if info.limits:
        group.attrs["limits"] = np.array(info.limits, dtype=float)
    write_samples(group, stream)  # first, since reading another file's samples may add gaps
    group["gaps"] = _spans(stream.gaps)
    if stream.damaged:
        group["damaged"] = _spans(stream.damaged)
    if owners := [(row, channel) for row, gap in enumerate(stream.gaps) for channel in gap.channels]:
        group["gap_channels"] = np.array(owners, np.int64)
    group["clock"] = stream.clock


def _write_names(group: h5py.Group, info: StreamInfo) -> None:
    group.attrs["channels"] = _texts(info.channels)
    if info.layout:
        group.attrs["layout"] = json.dumps(asdict(info.layout))


def _spans(gaps: Sequence[Gap]) -> NDArray[np.int64]:
    return np.array([(gap.start, gap.samples) for gap in gaps], np.int64).reshape(-1, 2)


def _read_meta(file: h5py.File) -> Metadata:
    attrs, defaults = file.attrs, Metadata()
    meta = {f.name: _python(attrs[f.name]) for f in fields(Metadata) if f.name in attrs}
    meta |= {key: json.loads(meta[key]) for key in _JSON_ATTRIBUTES if key in meta}
    meta |= {key: bool(meta.get(key)) for key in ("simulated", "replayed")}
    meta["setup"] = stored_setup(json.loads(meta.get("setup", "{}")))
    for key, value in meta.items():
        if not isinstance(value, type(getattr(defaults, key))):
            raise ValueError(f"its {key} is of the wrong kind")
    return Metadata(**meta)


def _read_streams(path: Path, file: h5py.File) -> dict[str, Stream]:
    if "emg" not in file["streams"] or len(file["streams"]) > MAX_STREAMS:
        raise ValueError(f"it needs an emg stream, and at most {MAX_STREAMS} in all")
    # h5py holds its one lock while it iterates, so an error inside the loop would block every other thread.
    groups = list(file["streams"].items())
    return {name: _read_stream(path, name, group) for name, group in groups}


def _read_stream(path: Path, name: str, group: h5py.Group) -> Stream:
    attrs = group.attrs
    data = group["data"]
    values = {key: _python(attrs[key]) for key in ("rate_hz", "unit", "scale", "offset", "kind", "channels")}
    values |= {"layout": json.loads(attrs.get("layout", "null")), "limits": attrs.get("limits")}
    info = stream_info(values | {"name": name, "dtype": data.dtype.name})
    check_stream(info)
    count = len(info.channels)
    owners: dict[int, tuple[int, ...]] = {}
    for row, channel in read_small(group, "gap_channels", 2).tolist() if "gap_channels" in group else ():
        owners[row] = (*owners.get(row, ()), int(channel))
    spans = enumerate(read_small(group, "gaps", 2).tolist())
    gaps = [Gap(int(start), int(samples), owners.get(row, ())) for row, (start, samples) in spans]
    known = [Gap(int(k), int(n)) for k, n in read_small(group, "damaged", 2)] if "damaged" in group else []
    bad = tuple(map(int, read_small(group, "bad_channels", 1))) if "bad_channels" in group else ()
    marked = tuple(_read_table(group["artefacts"], Artefact)) if "artefacts" in group else ()
    checks = {
        "artefact": all(0 <= one.channel < count and 0 <= one.start_s < one.stop_s for one in marked),
        "shape": data.shape[1:] == (count,) and data.shape[0] / info.rate_hz < _LONGEST_S,
        "number type": data.dtype.kind in "biuf",
        "kind": info.kind in get_args(StreamKind),
        "name or unit": all(isinstance(text, str) for text in (info.unit, *info.channels)),
        "layout": info.layout is None or info.layout.channels == count,
        "gap": all(0 <= gap.start <= gap.stop <= data.shape[0] for gap in gaps + known),
        "gap's channel": all(0 <= channel < count for gap in gaps for channel in gap.channels),
        "bad channel": all(0 <= channel < count for channel in bad),
    }
    if wrong := [part for part, holds in checks.items() if not holds]:
        raise ValueError(f"stream {name} has an impossible {wrong[0]}")
    stream = Stream(info, None, gaps, read_small(group, "clock", 2).astype(float), bad, known, marked)
    stream.data = Samples(path, data, group.get("checksums"), stream)
    return stream


def _write_table(group: h5py.Group, kind: type[Trial | Event | Artefact], rows: Sequence[object]) -> None:
    """One dataset a column, which MATLAB reads more easily than a compound type."""
    for column in fields(kind):
        values = [getattr(row, column.name) for row in rows]
        if column.type is str:
            group[column.name] = _texts(values)
        else:
            types: dict[object, str] = {int: "int64", bool: "uint8"}
            group[column.name] = np.array(values, dtype=types.get(column.type, "float64"))


def _read_table(group: h5py.Group, kind: type[Trial | Event | Artefact]) -> list[Any]:
    columns: dict[str, list[Any]] = {}
    for column in fields(kind):
        if column.name in _OPTIONAL_COLUMNS[kind] and column.name not in group:
            continue
        values = read_small(group, column.name, 1).tolist()
        if column.type is str:
            columns[column.name] = [value.decode() for value in values]
        elif column.type is bool or column.type is int:
            columns[column.name] = list(map(bool if column.type is bool else int, values))
        else:
            columns[column.name] = [value if math.isfinite(value) else None for value in values]
    return [kind(**dict(zip(columns, row, strict=True))) for row in zip(*columns.values(), strict=True)]


def _texts(values: Sequence[str]) -> np.ndarray:
    import h5py

    return np.array([_plain(value) for value in values], dtype=h5py.string_dtype())


def _plain(value: Any) -> Any:
    """HDF5 has no booleans, and its text holds neither NUL nor the halves of a surrogate pair."""
    if isinstance(value, str):
        return value.replace("\0", "\ufffd").encode("utf-8", "replace").decode()
    return int(value) if isinstance(value, bool) else value


def _python(value: Any) -> Any:
    value = value.tolist() if isinstance(value, np.generic | np.ndarray) else value
    if isinstance(value, list):
        return [_python(item) for item in value]
    return _plain(value.decode() if isinstance(value, bytes) else value)
