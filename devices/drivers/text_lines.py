"""Listening to text lines on any link until their columns and rate are known."""

import time
from collections.abc import Callable, Mapping
from typing import Any

from myocue.core.session import StreamInfo
from myocue.core.text.wording import listed
from myocue.devices.base import Block, DeviceError
from myocue.devices.decoders.text import TextDecoder
from myocue.devices.decoders.text_columns import Columns, check_settings, describe, parse_roles
from myocue.devices.drivers.rate_meter import MEASURE_S, RateMeter

PATIENCE_S = 5.0  # an Arduino restarts when its port opens, which takes up to 3 s
_SETTLE_S = 0.2
_RESTART_S = 0.7


class TextLines:
    """Keep one for the device's life, so that a reconnection gives the same streams."""

    def __init__(self, settings: Mapping[str, Any]) -> None:
        check_settings(settings)
        self._settings = settings
        self._rate_hz: float | None = settings["rate"]
        self._columns: Columns | None = None
        self._decoder = TextDecoder(settings)
        self._early: list[Block] = []

    @property
    def has_triggers(self) -> bool:
        return self._columns is not None and "trigger" in self._columns.roles

    def start(self, read: Callable[[], bytes], failure: Callable[[], DeviceError]) -> tuple[StreamInfo, ...]:
        """Calls `read`, which should wait briefly, until it can describe the streams.

        Raises `failure()` if no lines of numbers come. The next `feed` returns the samples read meanwhile.
        """
        data = read()
        self._decoder = TextDecoder(self._settings, self._columns, mid_line=bool(data))
        self._early = []
        meter = RateMeter()
        began = heard = time.perf_counter()
        restarted = False
        while True:
            now = time.perf_counter()
            if data and now - heard > _RESTART_S and not restarted:  # what came before was stale
                self._decoder = TextDecoder(self._settings, self._columns)
                self._early = []
                meter = RateMeter()
                restarted = True
            blocks = self._decoder.feed(data)
            heard = now if data else heard
            columns = self._decoder.columns
            if blocks and columns:
                self._early += blocks
                meter.note(blocks, now)
                if meter.span_s >= (_SETTLE_S if self._rate_hz else MEASURE_S):
                    self._check_labels()
                    self._columns, self._rate_hz = columns, self._rate_hz or meter.rate_hz()
                    return describe(columns, self._settings, self._rate_hz)
            if now - began > PATIENCE_S + (MEASURE_S if meter.started else 0):
                raise self._misfit() or failure()
            data = read()

    def feed(self, data: bytes) -> list[Block]:
        early = self._early
        self._early = []
        return early + self._decoder.feed(data)

    def _check_labels(self) -> None:
        before, now = self._columns.labels if self._columns else (), self._decoder.labels
        if any(before) and any(now) and sorted(before) != sorted(now):
            raise DeviceError(
                f"The device came back with the columns {listed(now)} in place of {listed(before)}. "
                "Restore its settings."
            )

    def _misfit(self) -> DeviceError | None:
        wanted = len(self._columns.roles if self._columns else parse_roles(self._settings["columns"]))
        if wanted and self._decoder.width not in (0, wanted):
            return DeviceError(
                f"The device sends {self._decoder.width} numbers a line, but {wanted} are expected. "
                "Give the columns setting one entry for each, and connect again."
            )
        return None
