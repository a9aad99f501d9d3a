"""Checking an HDF5 file's texts. They have no checksum, and one wrong length can hang the library."""

import io
import os
import struct
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import h5py
import numpy as np
from numpy.typing import NDArray

from myocue.core.limits import MAX_ROWS

_HEAD = struct.Struct("<H6xQ")  # of a heap or of an object in it: the object's number, and the size
_POINTER = np.dtype([("length", "<u4"), ("place", "V12")])
_WRONG = "the length of one of its texts is wrong"


class _Watched(io.FileIO):
    """A file that walks each global heap, where texts are kept, before HDF5 may."""

    def readinto(self, buffer: Any) -> int:
        start = self.tell()
        count = super().readinto(buffer) or 0
        if bytes(buffer[:5]) == b"GCOL\x01":
            self._walk(start)
            self.seek(start + count)
        return count

    def _walk(self, start: int) -> None:
        self.seek(start)
        end = _HEAD.unpack(self.read(_HEAD.size).ljust(_HEAD.size, b"\xff"))[1]
        if start + end > os.fstat(self.fileno()).st_size:
            raise ValueError(_WRONG)
        self.seek(start)
        heap, at = self.read(end), _HEAD.size
        while at + _HEAD.size <= len(heap):
            number, size = _HEAD.unpack_from(heap, at)
            step = _HEAD.size + -(-size // 8) * 8 if number else size  # object 0 is the free space
            if not _HEAD.size <= step <= end - at:
                raise ValueError(_WRONG)
            at += step


def read_whole(dataset: h5py.h5d.DatasetID) -> NDArray[Any]:
    """By h5py's low-level interface, which is several times faster for a small dataset."""
    values = np.zeros(dataset.shape, dataset.dtype)
    if values.size:
        dataset.read(h5py.h5s.ALL, h5py.h5s.ALL, values)
    return values


def check_texts(path: Path, names: Sequence[bytes]) -> None:
    """Read every text of the root and of the objects `names` once. ValueError if that is not safe."""
    with _Watched(path) as raw, h5py.File(raw, "r") as file:
        size = os.fstat(raw.fileno()).st_size
        for name in (b"/", *names):
            item = h5py.h5o.open(file.id, name)
            if h5py.h5a.get_num_attrs(item):
                list(file[name].attrs.values())
            if not (isinstance(item, h5py.h5d.DatasetID) and item.dtype.hasobject):
                continue
            count = item.get_space().get_simple_extent_npoints()
            if count > MAX_ROWS:
                raise ValueError(f"{name.decode(errors='replace')} has more than {MAX_ROWS} rows")
            if (offset := item.get_offset()) is not None and h5py.check_string_dtype(item.dtype):
                raw.seek(offset)
                pointers = np.frombuffer(raw.read(count * _POINTER.itemsize), _POINTER)
                if pointers["length"].sum(dtype=np.int64) > size:
                    raise ValueError(_WRONG)
            if count:
                read_whole(item)
