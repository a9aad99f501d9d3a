"""A Lab Streaming Layer stream of markers."""

import time
from contextlib import suppress
from typing import Any

from myocue.devices.base import DeviceError, Marker
from myocue.devices.decoders.triggers import code_text
from myocue.devices.transports.lsl_link import Inlet, holds_markers, library

_FRESH_S = 60.0  # a time stamp further than this from its arrival is not on LSL's clock
_LONGEST_TEXT = 1000
_RETRY_S = 0.5


class MarkerStream:
    """Programs that send markers come and go, so a lost stream is waited for and stops nothing."""

    def __init__(self, found: Any) -> None:
        self.name: str = found.name()
        self._computer: str = found.hostname()
        self._inlet: Inlet | None = Inlet(found)
        self._search: Any = None
        self._retry_at = 0.0
        self._pulled_s = time.perf_counter()

    @property
    def lost(self) -> bool:
        return self._inlet is None

    def pull(self) -> list[Marker]:
        inlet = self._inlet or self._find_again()
        if inlet is None:
            return []
        try:
            rows, stamps = inlet.pull()
        except DeviceError:
            self.close()
            self._search = library().ContinuousResolver()
            return []
        earliest = self._pulled_s - _FRESH_S
        now = time.perf_counter()
        self._pulled_s = now
        times = [inlet.host_time(stamp) for stamp in stamps]
        return [
            Marker(at if earliest < at < now + _FRESH_S else now, _text(row))
            for at, row in zip(times, rows.tolist(), strict=True)
        ]

    def close(self) -> None:
        if self._inlet:
            self._inlet.close()
        self._inlet = self._search = None

    def _find_again(self) -> Inlet | None:
        if self._search is None or time.monotonic() < self._retry_at:
            return None
        self._retry_at = time.monotonic() + _RETRY_S
        for found in self._search.results():
            same = (found.name(), found.hostname()) == (self.name, self._computer)
            if same and holds_markers(found):
                with suppress(DeviceError):
                    self._inlet = Inlet(found)
                    self._search = None
                    break
        return self._inlet


def _text(row: list[Any]) -> str:
    words = [each.decode("utf-8", "replace") if isinstance(each, bytes) else code_text(each) for each in row]
    return " ".join(filter(None, words)).replace("\0", "")[:_LONGEST_TEXT]
