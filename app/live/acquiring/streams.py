"""Whether a device's streams are those that were expected, and what to call their channels."""

import re
from collections.abc import Collection, Iterable
from dataclasses import replace

from myocue.analysis.signal.quality.channels import RATE_TOLERANCE
from myocue.core.layout import Layout, find_layout, ring
from myocue.core.movement import Montage
from myocue.core.session import VOLTS, StreamInfo, numbered
from myocue.core.text.wording import listed


def differences(
    found: Iterable[StreamInfo], expected: Iterable[StreamInfo], any_rate: Collection[str] = ()
) -> list[str]:
    """In words, what keeps `found` from carrying on where `expected` left off. More streams do no harm."""
    sent = {info.name: info for info in found}
    words = []
    for wanted in expected:
        name = "EMG" if wanted.name == "emg" else wanted.name
        if (info := sent.get(wanted.name)) is None:
            words.append(f"no {name} signal")
            continue
        if len(info.channels) != len(wanted.channels):
            words.append(f"{len(info.channels)} {name} channels instead of {len(wanted.channels)}")
        elif not _same_channels(info, wanted):
            words.append(_other_channels(name, info.channels, wanted.channels))
        if VOLTS.get(info.unit, info.unit) != VOLTS.get(wanted.unit, wanted.unit):
            words.append(f"{name} in {info.unit} instead of {wanted.unit}")
        if wanted.name not in any_rate and abs(info.rate_hz / wanted.rate_hz - 1) > RATE_TOLERANCE:
            words.append(f"{name} at {info.rate_hz:g} Hz instead of {wanted.rate_hz:g} Hz")
        if info.kind != wanted.kind:
            words.append(f"{info.kind} {name} instead of {wanted.kind}")
        if (info.dtype, info.scale, info.offset) != (wanted.dtype, wanted.scale, wanted.offset):
            words.append(f"{name} as {_numbers(info)} instead of {_numbers(wanted)}")
    return words


def _same_channels(info: StreamInfo, wanted: StreamInfo) -> bool:
    """Plain numbering says nothing against names, which a layout or a header line may have given."""
    if wanted.channels in (info.channels, info.layout and info.layout.muscles):
        return True
    names = {info.channels, wanted.channels} - {numbered(len(info.channels))}
    return len(names) == 1 and not all(re.fullmatch(r"ch\d+", name) for name in names.pop())


def _other_channels(name: str, found: tuple[str, ...], wanted: tuple[str, ...]) -> str:
    changed = zip(*(pair for pair in zip(found, wanted, strict=True) if pair[0] != pair[1]), strict=True)
    now, before = (listed(names, 4) for names in changed)
    return f"the {name} channels {now} in place of {before}"


def _numbers(info: StreamInfo) -> str:
    zero = f" from a zero at {info.offset:g}" if info.offset else ""
    return f"{info.dtype} steps of {info.scale:g} {info.unit}{zero}"


def placed(emg: StreamInfo, montage: Montage | None = None) -> StreamInfo:
    """With a layout: its own, or else the montage's if that fits, or else a ring."""
    layout = emg.layout or _assumed(emg, montage)
    return replace(emg, layout=layout, channels=layout.muscles or emg.channels)


def _assumed(emg: StreamInfo, montage: Montage | None) -> Layout:
    count = len(emg.channels)
    layout = find_layout(montage.layout) if montage else ring(count)
    named_otherwise = bool(layout.muscles) and emg.channels not in (numbered(count), layout.muscles)
    return layout if layout.channels == count and not named_otherwise else ring(count)
