"""The session file, version 1: plain HDF5, described in docs/file-formats.md."""

import json
from collections.abc import Sequence
from dataclasses import asdict, fields, replace
from datetime import datetime
from operator import attrgetter
from pathlib import Path
from typing import Any

import h5py
import numpy as np

from myocue.storage.errors import MyocueError
from myocue.storage.files import create_hdf5, open_hdf5, program_version
from myocue.storage.layout import Layout
from myocue.storage.session import Event, Gap, Metadata, Session, Stream, StreamInfo, Trial

FORMAT = "myocue-session"
VERSION = 1
_COPY_VALUES = 1 << 22
_JSON_ATTRIBUTES = ("device_settings", "plan")


def stamped(meta: Metadata) -> Metadata:
    """`meta` with its date and program version filled in where they are missing."""
    return replace(
        meta,
        created=meta.created or datetime.now().astimezone().isoformat(timespec="seconds"),
        program_version=meta.program_version or program_version(),
    )


def save_session(session: Session, path: str | Path, *, force: bool = False) -> None:
    """Write `session` to `path`. An existing file is replaced only with `force`."""
    with create_hdf5(Path(path), FORMAT, VERSION, force=force) as file:
        for key, value in asdict(stamped(session.meta)).items():
            file.attrs[key] = json.dumps(value) if key in _JSON_ATTRIBUTES else _plain(value)
        for name, stream in session.streams.items():
            _write_stream(file.create_group(f"streams/{name}"), stream)
        _write_table(file.create_group("trials"), Trial, sorted(session.trials, key=attrgetter("start_s")))
        _write_table(file.create_group("events"), Event, sorted(session.events, key=attrgetter("time_s")))


def open_session(path: str | Path) -> Session:
    """Open a session file. Samples stay on disk until they are read."""
    path = Path(path)
    if not path.exists() and path.with_name(path.name + ".journal").exists():
        raise MyocueError(f"{path} is being recorded or was interrupted. If so, run: myocue recover {path}")
    file = open_hdf5(path, FORMAT, VERSION, "To convert another program's recording, use myocue import.")
    try:
        meta = {f.name: _python(file.attrs[f.name]) for f in fields(Metadata) if f.name in file.attrs}
        meta |= {key: json.loads(meta[key]) for key in _JSON_ATTRIBUTES if key in meta}
        meta |= {key: bool(meta.get(key)) for key in ("simulated", "replayed")}
        streams = {name: _read_stream(name, group) for name, group in file["streams"].items()}
        if "emg" not in streams:
            raise KeyError("it has no emg stream")
        trials, events = _read_table(file["trials"], Trial), _read_table(file["events"], Event)
    except (OSError, KeyError, TypeError, ValueError, AttributeError) as error:
        file.close()
        raise MyocueError(f"{path} is damaged ({error}). Restore it from a backup.") from error
    return Session(streams, trials, events, Metadata(**meta), path, file.close)


def stream_info(values: dict[str, Any]) -> StreamInfo:
    """The inverse of `asdict` for a StreamInfo that has been through JSON."""
    layout = values["layout"]
    if layout:
        positions = tuple((column, row) for column, row in layout["positions"])
        lists = {key: tuple(layout[key]) for key in ("muscles", "picked")}
        layout = Layout(**layout | lists | {"positions": positions})
    limits = None if values["limits"] is None else tuple(map(float, values["limits"]))
    return StreamInfo(**values | {"channels": tuple(values["channels"]), "layout": layout, "limits": limits})


def _write_stream(group: h5py.Group, stream: Stream) -> None:
    info = stream.info
    group.attrs.update(rate_hz=float(info.rate_hz), scale=float(info.scale), offset=float(info.offset))
    group.attrs.update(unit=_plain(info.unit), kind=info.kind)
    group.attrs["channels"] = _texts(info.channels)
    if info.layout:
        group.attrs["layout"] = json.dumps(asdict(info.layout))
    if info.limits:
        group.attrs["limits"] = np.array(info.limits, dtype=float)
    data = group.create_dataset("data", (stream.samples, len(info.channels)), dtype=info.dtype)
    step = _COPY_VALUES // len(info.channels)
    for start in range(0, stream.samples, step):
        data[start : start + step] = stream.data[start : start + step]
    group["gaps"] = np.array([(gap.start, gap.samples) for gap in stream.gaps], np.int64).reshape(-1, 2)
    group["clock"] = stream.clock


def _read_stream(name: str, group: h5py.Group) -> Stream:
    attrs, data = group.attrs, group["data"]
    values = {key: _python(attrs[key]) for key in ("rate_hz", "unit", "scale", "offset", "kind", "channels")}
    values |= {"layout": json.loads(attrs.get("layout", "null")), "limits": attrs.get("limits")}
    info = stream_info(values | {"name": name, "dtype": data.dtype.name})
    if data.shape[1:] != (len(info.channels),) or not 0 < info.rate_hz < np.inf:
        raise ValueError(f"stream {name} has an impossible shape or rate")
    return Stream(info, data, [Gap(*row) for row in group["gaps"][()].tolist()], group["clock"][()])


def _write_table(group: h5py.Group, kind: type[Trial] | type[Event], rows: Sequence[object]) -> None:
    """One dataset a column, which MATLAB reads more easily than a compound type."""
    for column in fields(kind):
        values = [getattr(row, column.name) for row in rows]
        if column.type is str:
            group[column.name] = _texts(values)
        else:
            types: dict[object, str] = {int: "int64", bool: "uint8"}
            group[column.name] = np.array(values, dtype=types.get(column.type, "float64"))


def _read_table(group: h5py.Group, kind: type[Trial] | type[Event]) -> list[Any]:
    columns: dict[str, list[Any]] = {}
    for column in fields(kind):
        data = group[column.name]
        if column.type is str:
            columns[column.name] = list(data.asstr()[()])
        elif column.type is bool:
            columns[column.name] = data[()].astype(bool).tolist()
        else:
            columns[column.name] = [None if np.isnan(value) else value for value in data[()].tolist()]
    return [kind(**dict(zip(columns, row, strict=True))) for row in zip(*columns.values(), strict=True)]


def _texts(values: Sequence[str]) -> np.ndarray:
    return np.array([_plain(value) for value in values], dtype=h5py.string_dtype())


def _plain(value: Any) -> Any:
    """HDF5 has no booleans, and its text holds neither NUL nor the halves of a surrogate pair."""
    if isinstance(value, str):
        return value.replace("\0", "\ufffd").encode("utf-8", "replace").decode()
    return int(value) if isinstance(value, bool) else value


def _python(value: Any) -> Any:
    return value.tolist() if isinstance(value, np.generic | np.ndarray) else value
