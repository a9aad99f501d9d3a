"""A Lab Streaming Layer stream of samples, as Myocue's streams."""

import re
import time
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from myocue.core.session import StreamInfo, StreamKind, numbered
from myocue.core.text.wording import listed
from myocue.devices.base import Block, DeviceError, DeviceSetup
from myocue.devices.decoders.counter import FiniteRows
from myocue.devices.decoders.stamps import StampGaps
from myocue.devices.decoders.triggers import TriggerInputs
from myocue.devices.settings import kept_channels
from myocue.devices.transports.lsl_link import Channel, Inlet

_DTYPES = {1: "float32", 2: "float64", 4: "int32", 5: "int16", 6: "int8", 7: "int64"}  # by LSL's format
_TRIGGER = re.compile(r"stim|tri?g(ger)?s?\d?|markers?|ttl|status", re.IGNORECASE)
_UNITS = {"volt": "V", "millivolt": "mV", "microvolt": "uV", "µv": "uV", "μv": "uV", "uv": "uV", "mv": "mV"}
_UNITS |= {"-3": "mV", "-6": "uV", "degree": "deg"}  # MNE-LSL gives a volt's power of ten
_OTHERS: dict[str, tuple[str, StreamKind]] = {
    r"acc.*": ("acc", "acceleration"),
    r"angles?|gonio.*": ("angles", "angle"),
}
_FRESH_S = 2.0  # if the first time stamp is further than this from the present, it is not on LSL's clock
_QUIET_S = 0.5  # after this long with no sample, those in doubt wait no more


class SignalStream:
    """A stream has one unit, so each type and unit of channel becomes a stream of its own."""

    def __init__(self, found: Any, setup: DeviceSetup) -> None:
        self._inlet = inlet = Inlet(found)
        self.channels = inlet.channels
        self.warnings: list[str] = []
        kept = kept_channels(setup.settings, len(inlet.channels))
        self._trigger_places = [k for k, channel in enumerate(inlet.channels) if _is_trigger(channel)]
        self._triggers = TriggerInputs.named([inlet.channels[k].label for k in self._trigger_places])
        self.has_triggers = bool(self._trigger_places)
        signals = [k for k in kept if k not in self._trigger_places] or kept
        self.streams: tuple[StreamInfo, ...] = ()
        self._places = _groups(inlet.channels, signals, by_type=not setup.settings["channels"])
        for places in self._places:
            self.streams += (self._describe(found, setup, places),)
        self._rows = [FiniteRows(info.name) for info in self.streams]
        self._gaps = StampGaps(found.nominal_srate())
        self._heard = time.monotonic()
        self._failure: DeviceError | None = None
        self.on_clock: bool | None = None  # whether the time stamps place the samples

    def read(self) -> list[Block]:
        if self._failure:
            raise self._failure
        try:
            data, stamps = self._inlet.pull()
        except DeviceError as error:  # raised at the next call, once the samples in doubt are given
            self._failure = error
            data, stamps = np.empty((0, len(self._inlet.channels)), self.streams[0].dtype), np.empty(0)
        if len(stamps):
            self._heard = time.monotonic()
        flush = self._failure is not None or time.monotonic() - self._heard > _QUIET_S
        data, stamps, lost = self._gaps.feed(data, stamps, flush=flush)
        blocks: list[Block] = []
        for places, rows in zip(self._places, self._rows, strict=True):
            own, good = rows.split(data[:, places], lost)
            if rows is self._rows[0]:
                own = self._triggers.mark(own, np.nan_to_num(data[:, self._trigger_places][good]))
            ends = np.cumsum([len(block.data) for block in own], dtype=int)
            blocks += map(self._stamped, own, stamps[good[ends - 1]])
        return blocks

    def close(self) -> None:
        self._inlet.close()

    def _stamped(self, block: Block, stamp: float) -> Block:
        taken_s = self._inlet.host_time(stamp)
        if self.on_clock is None:
            self.on_clock = abs(taken_s - time.perf_counter()) < _FRESH_S
        return replace(block, taken_s=taken_s) if self.on_clock else block

    def _describe(self, found: Any, setup: DeviceSetup, places: list[int]) -> StreamInfo:
        channels = [self._inlet.channels[k] for k in places]
        labels = tuple(channel.label for channel in channels)
        if not all(labels) or len(set(labels)) < len(labels):
            labels = tuple(numbered(len(self._inlet.channels))[k] for k in places)
        unit = _unit(channels[0]) or "a.u."
        name, kind = _name(channels[0].type or found.type())
        scale = None if self.streams else setup.settings["scale"]
        if not self.streams and (name == "emg" or not setup.second):
            name = "emg"
            kind = setup.settings["kind"] or "raw"
        if scale is None and any(map(_is_scaled, channels)):
            factors = listed(list(dict.fromkeys(channel.scaling_factor or "1" for channel in channels)), 3)
            fix = "" if self.streams else " Set scale to the factor, or to 1 if the sender has applied it."
            self.warnings.append(
                f"The LSL stream {found.name()!r} gives its {name} channels a scaling_factor of {factors}. "
                f"Senders differ in what that means, so it is not applied, and their unit is unknown.{fix}"
            )
            unit = "a.u."
        if not self.streams:
            unit = setup.settings["unit"] or unit
        if name in (info.name for info in self.streams):
            name = f"{name}_{len(self.streams) + 1}"
        dtype = _DTYPES[found.channel_format()]
        return StreamInfo(name, found.nominal_srate(), labels, unit, scale or 1.0, dtype, kind)


def _is_trigger(channel: Channel) -> bool:
    return bool(_TRIGGER.fullmatch(channel.type) or _TRIGGER.fullmatch(channel.label))


def _is_scaled(channel: Channel) -> bool:
    try:
        return float(channel.scaling_factor or 1) != 1
    except ValueError:
        return True


def _unit(channel: Channel) -> str:
    return _UNITS.get(channel.unit.lower().removesuffix("s"), channel.unit)


def _groups(channels: Sequence[Channel], kept: list[int], *, by_type: bool) -> list[list[int]]:
    """The places of each set of like channels, with any that are called EMG first."""
    groups: dict[tuple[str, str], list[int]] = {}
    for k in kept:
        groups.setdefault((channels[k].type.lower() if by_type else "", _unit(channels[k])), []).append(k)
    return [groups[key] for key in sorted(groups, key=lambda key: key[0] != "emg")]


def _name(lsl_type: str) -> tuple[str, StreamKind]:
    word = re.sub(r"[^a-z0-9]+", "_", lsl_type.lower()).strip("_")[:30] or "aux"
    return next((named for form, named in _OTHERS.items() if re.fullmatch(form, word)), (word, "other"))
