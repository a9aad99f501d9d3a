"""The append-only, checksummed journal that a recording is written to, beside its future session file."""

import json
import os
import queue
import struct
import sys
import threading
import time
import zlib
from collections.abc import Iterator
from dataclasses import asdict
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np
from numpy.typing import NDArray

from myocue.storage.errors import MyocueError
from myocue.storage.session import Event, Metadata, Session, StreamInfo, Trial

MAGIC = b"myocue-journal 1\n"
SUFFIX = ".journal"
_HEAD = struct.Struct("<ccII")  # kind, stream number, length, CRC-32 of those two bytes and the payload
_SYNC_S = 0.4


def journal_path(session: Path) -> Path:
    return session.with_name(session.name + SUFFIX)


def lock(file: BinaryIO) -> bool:
    """Claim an open journal. The system lets go when the file is closed or its process dies."""
    try:
        if sys.platform == "win32":
            import msvcrt

            msvcrt.locking(file.fileno(), msvcrt.LK_NBLCK, 1)
        else:
            import fcntl

            fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except (BlockingIOError, PermissionError):
        return False
    return True


def records(file: BinaryIO) -> Iterator[tuple[bytes, int, int, bytes]]:
    """(kind, stream number, offset, payload) of each whole record, up to the first that is not."""
    size = os.fstat(file.fileno()).st_size
    file.seek(0)
    if file.read(len(MAGIC)) != MAGIC:
        return
    while len(head := file.read(_HEAD.size)) == _HEAD.size:
        kind, stream, length, checksum = _HEAD.unpack(head)
        offset = file.tell()
        if (
            length > size - offset
            or zlib.crc32(payload := file.read(length), zlib.crc32(head[:2])) != checksum
        ):
            return
        yield kind, stream[0], offset, payload


class Journal:
    """Calls return at once; a thread of its own writes and syncs. `error` says why it gave up, if it did.

    `earlier` is the session at `path` that this recording continues. `independent` names the streams of
    a second device, whose clock is not the EMG's.
    """

    def __init__(
        self,
        path: Path,
        meta: Metadata,
        streams: list[StreamInfo],
        independent: list[str],
        earlier: Session | None = None,
    ) -> None:
        self.error = ""
        self._path = journal_path(path)
        self._streams = {info.name: (number, info.dtype) for number, info in enumerate(streams)}
        self._queue: queue.SimpleQueue[bytes | None] = queue.SimpleQueue()
        try:
            self._file = self._path.open("xb", buffering=0)
        except FileExistsError as error:
            raise MyocueError(
                f"{path} is being recorded, or was interrupted. "
                f"Choose another name, or run: myocue recover {path}"
            ) from error
        except OSError as error:
            raise MyocueError(f"Cannot write {path}: {error.strerror}. Choose another folder.") from error
        lock(self._file)
        self._queue.put(MAGIC)
        header = {"meta": asdict(meta), "streams": [asdict(s) for s in streams], "independent": independent}
        if earlier:
            header["earlier"] = {
                "trials": [asdict(trial) for trial in earlier.trials],
                "events": [asdict(event) for event in earlier.events],
                "streams": {
                    name: {
                        "samples": s.samples,
                        "gaps": [asdict(g) for g in s.gaps],
                        "clock": s.clock.tolist(),
                    }
                    for name, s in earlier.streams.items()
                },
            }
        self._json(b"H", header)
        self._thread = threading.Thread(target=self._drain, name="journal", daemon=True)
        self._thread.start()

    def samples(self, stream: str, data: NDArray[Any]) -> None:
        number, dtype = self._streams[stream]
        self._put(b"S", number, np.ascontiguousarray(data, np.dtype(dtype).newbyteorder("<")).tobytes())

    def gap(self, stream: str, samples: int) -> None:
        self._json(b"G", samples, self._streams[stream][0])

    def clock(self, stream: str, samples: int, host_s: float) -> None:
        self._json(b"C", [samples, host_s], self._streams[stream][0])

    def trial(self, number: int, trial: Trial) -> None:
        """A later record with the same number replaces this one."""
        self._json(b"T", [number, asdict(trial)])

    def event(self, event: Event) -> None:
        self._json(b"E", asdict(event))

    def close(self) -> None:
        self._queue.put(None)
        self._thread.join()
        self._file.close()

    def _json(self, kind: bytes, value: object, stream: int = 0) -> None:
        self._put(kind, stream, json.dumps(value).encode())

    def _put(self, kind: bytes, stream: int, payload: bytes) -> None:
        if not self.error:
            number = bytes([stream])
            checksum = zlib.crc32(payload, zlib.crc32(kind + number))
            self._queue.put(_HEAD.pack(kind, number, len(payload), checksum) + payload)

    def _drain(self) -> None:
        synced = 0.0
        try:
            while (record := self._queue.get()) is not None:
                while record:
                    record = record[self._file.write(record) :]
                if time.monotonic() - synced > _SYNC_S:
                    os.fsync(self._file.fileno())
                    self._path.stat()  # writes to a deleted file succeed, and are lost
                    synced = time.monotonic()
            os.fsync(self._file.fileno())
        except OSError as error:
            self.error = f"Writing {self._path} failed: {error.strerror}. Check the disk and its free space."
