"""What an EDF+ file says about its signals over time, and how that is packed into its records."""

import re
from collections.abc import Iterator, Sequence

import numpy as np
from numpy.typing import NDArray

from myocue.core.runs import joined_runs, runs
from myocue.core.session import Session, Stream
from myocue.storage.exporters.common import Meter
from myocue.storage.exporters.edf_numbers import Records

Annotation = tuple[float, float, str]  # onset and duration in seconds, and text
_JOIN_S = 0.1
_TEXT_BYTES = 500  # EDFlib reads 512


def session_annotations(session: Session) -> list[Annotation]:
    """Spans to leave out start with BAD, which MNE-Python understands."""
    found = [
        (t.start_s, t.stop_s - t.start_s, f"BAD rejected: {t.label}" if t.rejected else t.label)
        for t in session.trials
    ]
    for name, stream in session.streams.items():
        rate = stream.info.rate_hz
        for gap in stream.gaps:
            channels = f", channel {' '.join(str(k + 1) for k in gap.channels)}" if gap.channels else ""
            found.append((gap.start / rate, gap.samples / rate, f"BAD lost: {name}{channels}"))
    return found + [(e.time_s, 0.0, f"{e.kind}: {e.text}") for e in session.events if e.kind != "cue"]


def missing_spans(stream: Stream, channels: NDArray[np.bool_], meter: Meter) -> list[Annotation]:
    """Where any of `channels` is not a number. Spans that nearly touch are joined."""
    rate = stream.info.rate_hz
    found = []
    for start, block in meter.blocks(stream, "Finding missing values"):
        missing = ~np.isfinite(block[:, channels]).all(axis=1)
        found.append(joined_runs(start + runs(missing), _JOIN_S * rate))
    spans = joined_runs(np.vstack(found), _JOIN_S * rate).tolist()
    return [(a / rate, (b - a) / rate, f"BAD not a number: {stream.info.name}") for a, b in spans]


class AnnotationSignal:
    """Each record's time stamp, then as many annotations as fit. Any record may hold any of them."""

    def __init__(self, annotations: Sequence[Annotation], records: Records, sample_bytes: int) -> None:
        self._records = records
        self._lists = [_encoded(*annotation) for annotation in sorted(annotations, key=lambda a: a[0])]
        sizes = [len(entry) for entry in self._lists]
        room = len(self._stamp(records.count)) + 8 + max(sizes, default=0) + sum(sizes) // records.count
        self.samples = -(-room // sample_bytes)
        self.size = self.samples * sample_bytes

    def _stamp(self, record: int) -> bytes:
        return f"+{record * self._records.duration_s:f}\x14\x14\0".encode()

    def __iter__(self) -> Iterator[bytes]:
        done = 0
        for record in range(self._records.count):
            content = self._stamp(record)
            while done < len(self._lists) and len(content) + len(self._lists[done]) <= self.size:
                content += self._lists[done]
                done += 1
            yield content.ljust(self.size, b"\0")


def _encoded(onset_s: float, duration_s: float, text: str) -> bytes:
    def seconds(value: float, sign: str) -> str:
        return f"{value:{sign}.7f}".rstrip("0").rstrip(".")

    words = (
        re.sub(r"[\x00-\x1f]", " ", text).encode("utf-8", "replace")[:_TEXT_BYTES].decode("utf-8", "ignore")
    )
    duration = f"\x15{seconds(duration_s, '')}" if duration_s > 0 else ""
    return f"{seconds(onset_s, '+')}{duration}\x14{words.strip() or '?'}\x14\0".encode()
