"""Whether a device sends raw EMG or an envelope, as its samples show."""

from collections import deque
from typing import Any

import numpy as np
from numpy.typing import NDArray

from myocue.core.envelopes import looks_like_envelope, looks_like_raw
from myocue.core.session import StreamInfo, StreamKind

FIRST_LOOK_S = 0.2
_LOOK_S = 0.5
_WINDOW_S = 6.0
_MOST_CHANNELS = 8


class KindWatch:
    """`kind` is None until the signal shows its kind. A signal at rest may show none.

    A raw signal passes for an envelope while its baseline settles, so only "raw" is final.
    """

    def __init__(self, info: StreamInfo) -> None:
        self.kind: StreamKind | None = None
        self._info = info
        self._blocks: deque[NDArray[Any]] = deque()
        self._kept = 0
        self._due = FIRST_LOOK_S * info.rate_hz  # samples until the next look

    def feed(self, data: NDArray[Any]) -> None:
        """`data` is samples × channels, as they were sent."""
        if self.kind == "raw":
            return
        info = self._info
        self._blocks.append(data[:, :_MOST_CHANNELS].copy())
        self._kept += len(data)
        while self._kept - len(self._blocks[0]) >= _WINDOW_S * info.rate_hz:
            self._kept -= len(self._blocks.popleft())
        self._due -= len(data)
        if self._due > 0:
            return
        self._due = _LOOK_S * info.rate_hz
        recent = np.vstack(self._blocks)
        if looks_like_envelope(recent, info):
            self.kind = "envelope"
        elif looks_like_raw(recent, info):
            self.kind = "raw"
            self._blocks.clear()
