"""A session as MATLAB variables, in a version 5 file or, where that cannot hold them, version 7.3 (HDF5)."""

import re
import struct
from dataclasses import fields
from pathlib import Path
from typing import Any, BinaryIO

import h5py
import numpy as np
from numpy.typing import NDArray
from scipy.io import savemat

from myocue.core.progress import Progress
from myocue.core.session import Event, Session, Stream, Trial
from myocue.storage.exporters.common import (
    Exported,
    Meter,
    ascii_text,
    distinct,
    main_first,
    stated_facts,
    whole_files,
)

VERSION_5_BYTES = 2**31 - 1024  # MATLAB loads no larger variable from a version 5 file
# The codes of a version 5 file.
_INT8 = 1
_INT32 = 5
_UINT32 = 6
_DOUBLE = 9
_MATRIX = 14
_DOUBLE_CLASS = 6
_HEADER_73 = b"MATLAB 7.3 MAT-file, Platform: Myocue, HDF5 schema 1.00 .".ljust(116) + bytes(8) + b"\0\2IM"


def write_matlab(
    session: Session, path: Path, *, force: bool, progress: Progress, hdf5: bool = False
) -> Exported:
    streams = main_first(session)
    meter = Meter(session, progress)
    small: dict[str, Any] = _stream_values(session.emg) | {
        "trials": _columns(Trial, session.trials),
        "events": _columns(Event, session.events),
        "simulated": np.array([[session.meta.simulated]]),
        "about": {key: str(v) for key, v in stated_facts(session).items() if type(v) in (str, int)}
        | {key: str(value) for key, value in session.meta.setup.known().items()},
    }
    names = distinct((_identifier(stream.info.name) for stream in streams), 40, small)
    large = dict(zip(names, streams, strict=True))
    for name in names[1:]:
        small |= {f"{name}_{key}": value for key, value in _stream_values(large[name]).items()}
    too_large = any(8 * s.samples * len(s.info.channels) > VERSION_5_BYTES for s in streams)
    with whole_files([path], force=force) as (partial,):
        (_write_73 if hdf5 or too_large else _write_5)(partial, small, large, meter)
    notes = []
    if too_large and not hdf5:
        notes.append("The signal is over 2 GB, so the file is in MATLAB's version 7.3.")
    return Exported([path], notes)


def _identifier(name: str) -> str:
    """With no underscore, so that it cannot be taken for another stream's rate or unit."""
    word = re.sub(r"[\W_]", "", ascii_text(name))
    return word if word[:1].isalpha() else f"stream{word}"


def _stream_values(stream: Stream) -> dict[str, Any]:
    """Samples and channels count from 1, as MATLAB does."""
    info = stream.info
    count = len(info.channels)
    owners = [[not gap.channels or k in gap.channels for k in range(count)] for gap in stream.gaps]
    return {
        "rate_hz": np.array([[info.rate_hz]], float),
        "unit": info.unit,
        "kind": info.kind,
        "channels": np.array(info.channels, object).reshape(1, -1),
        "bad_channels": np.array(stream.bad_channels, float).reshape(1, -1) + 1,
        "positions": np.array(info.layout.positions if info.layout else (), float).reshape(-1, 2),
        "gaps": np.array([(g.start + 1, g.stop) for g in stream.gaps], float).reshape(-1, 2),
        "gap_channels": np.array(owners, float).reshape(-1, count),
    }


def _columns(kind: type[Trial] | type[Event], rows: list[Any]) -> dict[str, NDArray[Any]]:
    """A struct of columns, which struct2table takes."""
    types: dict[object, type] = {str: object, bool: bool}
    return {
        c.name: np.array([getattr(row, c.name) for row in rows], types.get(c.type, float)).reshape(-1, 1)
        for c in fields(kind)
    }


def _write_5(path: Path, small: dict[str, Any], large: dict[str, Stream], meter: Meter) -> None:
    with path.open("wb") as file:
        savemat(file, small, long_field_names=True)
        for name, stream in large.items():
            _append_matrix(file, name, stream, meter)


def _append_matrix(file: BinaryIO, name: str, stream: Stream, meter: Meter) -> None:
    """scipy wants a whole array in memory. Here each block goes to its places in the columns on disk."""
    channels = len(stream.info.channels)
    size = 8 * stream.samples * channels
    head = struct.pack("=4I", _UINT32, 8, _DOUBLE_CLASS, 0)
    head += struct.pack("=4I", _INT32, 8, stream.samples, channels)
    head += struct.pack("=2I", _INT8, len(name)) + name.encode() + bytes(-len(name) % 8)
    head += struct.pack("=2I", _DOUBLE, size)
    file.write(struct.pack("=2I", _MATRIX, len(head) + size) + head)
    origin = file.tell()
    for start, block in meter.blocks(stream, f"Writing {name}"):
        for k, column in enumerate(stream.info.to_unit(block).T):
            file.seek(origin + 8 * (k * stream.samples + start))
            file.write(column.tobytes())


def _write_73(path: Path, small: dict[str, Any], large: dict[str, Stream], meter: Meter) -> None:
    """MATLAB's arrays run down their columns, so HDF5 holds each one transposed."""
    with h5py.File(path, "w", userblock_size=512, locking=False) as file:
        for name, value in small.items():
            _put(file, name, value)
        for name, stream in large.items():
            shape = len(stream.info.channels), stream.samples
            if not stream.samples:
                _put(file, name, np.empty(shape).T)
                continue
            data = file.create_dataset(name, shape, "float64")
            data.attrs["MATLAB_class"] = np.bytes_("double")
            for start, block in meter.blocks(stream, f"Writing {name}"):
                data[:, start : start + len(block)] = stream.info.to_unit(block).T
    with path.open("rb+") as raw:
        raw.write(_HEADER_73)


def _put(group: h5py.Group, name: str, value: Any) -> Any:
    """Store a dict as a struct, text as char, and a two-dimensional array as cell, logical or double."""
    if isinstance(value, dict):
        item = group.create_group(name)
        item.attrs["MATLAB_class"] = np.bytes_("struct")
        order = np.empty(len(value), h5py.vlen_dtype(np.dtype("S1")))
        for k, (key, member) in enumerate(value.items()):
            order[k] = np.frombuffer(key.encode(), "S1")
            _put(item, key, member)
        item.attrs["MATLAB_fields"] = order
        return item
    if isinstance(value, str):
        value = np.frombuffer(value.encode("utf-16-le", "replace"), "<u2").reshape(1, -1)
    kind = {"u": "char", "O": "cell", "b": "logical", "f": "double"}[value.dtype.kind]
    if not value.size:  # an empty array is stored as its shape
        item = group.create_dataset(name, data=np.array(value.shape, np.uint64))
        item.attrs["MATLAB_empty"] = np.uint8(1)
    elif kind == "cell":
        store = group.file.require_group("#refs#")
        first = len(store)
        texts = {
            text: _put(store, str(first + k), text).ref for k, text in enumerate(dict.fromkeys(value.flat))
        }
        references = np.array([texts[text] for text in value.flat], h5py.ref_dtype)
        item = group.create_dataset(name, data=references.reshape(value.shape).T)
    else:
        item = group.create_dataset(name, data=value.T.astype(np.uint8) if kind == "logical" else value.T)
        if kind != "double":
            item.attrs["MATLAB_int_decode"] = np.int32(value.itemsize)
    item.attrs["MATLAB_class"] = np.bytes_(kind)
    return item
