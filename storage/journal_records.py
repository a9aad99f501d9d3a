"""The journal's bytes: a first line, then records that each carry a checksum."""

import os
import re
import struct
import zlib
from collections.abc import Iterator
from typing import BinaryIO, NamedTuple

MAGIC = b"myocue-journal 1\n"
POSITION = struct.Struct("<Q")  # begins a D record: the number of its first sample
MOST_SAMPLE_BYTES = 1 << 19  # in one record
_HEAD = struct.Struct("<cBII")  # kind, stream number, length, CRC-32 of those two bytes and the payload
_LIKE_A_HEAD = re.compile(rb"(?=[DGCTE]...[\0-\x08]\0)", re.DOTALL)
_SEARCH_BYTES = 1 << 16


class Record(NamedTuple):
    """Kinds: Header, Data (S where it has no position), Gap, Clock, Trial and Event."""

    kind: bytes
    stream: int
    offset: int  # of the payload
    payload: bytes
    skipped: int  # damaged bytes just before it


def encode(kind: bytes, stream: int, payload: bytes) -> bytes:
    return _HEAD.pack(kind, stream, len(payload), _checksum(kind, stream, payload)) + payload


def records(file: BinaryIO) -> Iterator[Record]:
    """Every whole record. A disk may store later writes before earlier ones, so damage is passed over."""
    size = file.seek(0, os.SEEK_END)
    at = len(MAGIC)
    while record := _record(file, at, size) or _next_record(file, at, size):
        yield record
        at = record.offset + len(record.payload)


def never_began(file: BinaryIO) -> bool:
    """Whether a journal with no whole record was merely cut short, or left blank, within its header."""
    file.seek(0)
    start = file.read(_SEARCH_BYTES).rstrip(b"\0")
    return (MAGIC + b"H").startswith(start[: len(MAGIC) + 1])


def _checksum(kind: bytes, stream: int, payload: bytes) -> int:
    return zlib.crc32(payload, zlib.crc32(kind + bytes([stream])))


def _record(file: BinaryIO, at: int, size: int) -> Record | None:
    file.seek(at)
    if len(head := file.read(_HEAD.size)) < _HEAD.size:
        return None
    kind, stream, length, checksum = _HEAD.unpack(head)
    offset = at + _HEAD.size
    if length > size - offset or _checksum(kind, stream, payload := file.read(length)) != checksum:
        return None
    return Record(kind, stream, offset, payload, 0)


def _next_record(file: BinaryIO, at: int, size: int) -> Record | None:
    for start in range(at + 1, size, _SEARCH_BYTES):
        file.seek(start)
        for match in _LIKE_A_HEAD.finditer(file.read(_SEARCH_BYTES + _HEAD.size)):
            if record := _record(file, start + match.start(), size):
                return record._replace(skipped=start + match.start() - at)
    return None
