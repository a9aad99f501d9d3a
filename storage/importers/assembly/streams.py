"""Signals of one rate as a stream."""

from collections import Counter
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from myocue.core.errors import MyocueError
from myocue.core.limits import MAX_ROWS, check_stream
from myocue.core.options import CHANNELS, UNIT
from myocue.core.runs import runs
from myocue.core.session import VOLTS, Gap, Stream, StreamInfo, StreamKind
from myocue.storage.importers.base.columns import voltage_unit
from myocue.storage.importers.base.recording import Recording, Signal


def make_stream(recording: Recording, name: str, signals: Sequence[Signal], kind: StreamKind) -> Stream:
    """Samples keep their number type where the signals share a scale. Missing values become gaps."""
    path = recording.path
    samples = min(len(signal.values) for signal in signals)
    if max(len(signal.values) for signal in signals) > 1.01 * samples + 1:
        titles = ", ".join(list(dict.fromkeys(map(recording.title, signals)))[:8])
        raise MyocueError(
            f"{titles} in {path} differ in length. Choose signals of one length with {CHANNELS}.", CHANNELS
        )
    if samples < 2:
        raise MyocueError(
            f"{path} holds {samples} samples of {len(signals)} channels. "
            "Save one row a sample and one column a channel, with at least two rows."
        )
    unit, factors = _common_unit(recording, signals)
    scales = [(signal.scale * factor, signal.offset) for signal, factor in zip(signals, factors, strict=True)]
    parts = [signal.values[:samples] for signal in signals]
    if len(set(scales)) > 1:
        parts = [(part.astype(np.float64) - o) * s for part, (s, o) in zip(parts, scales, strict=True)]
        scales = [(1.0, 0.0)]
    data = _side_by_side(parts)
    if data.dtype == np.float16:
        data = data.astype(np.float32)
    names = _unique([signal.name or f"ch{k + 1}" for k, signal in enumerate(signals)])
    lost = {k: signal.lost[:samples] for k, signal in enumerate(signals) if signal.lost is not None}
    if data.dtype.kind == "f" and not np.isfinite(data.sum()):
        data = data.copy()
        for k, (channel, values) in enumerate(zip(names, data.T, strict=True)):
            known = np.isfinite(values)
            if not known.any():
                raise MyocueError(f"{path}: channel {channel} of {name} holds no numbers. Leave it out.")
            values[:] = values[np.maximum.accumulate(np.where(known, np.arange(samples), known.argmax()))]
            if not known.all():
                lost[k] = lost.get(k, False) | ~known
    data = _narrowed(data) if recording.from_text else data
    (scale, offset), rate = scales[0], float(signals[0].rate_hz or 0)
    info = StreamInfo(name, rate, names, unit, scale, data.dtype.name, kind, offset=offset)
    try:
        check_stream(info)
    except MyocueError as error:
        raise MyocueError(f"{path}: {error}") from error
    bad = tuple(k for k, signal in enumerate(signals) if signal.bad)
    return Stream(info, data, _gaps(recording, info, lost), bad_channels=bad)


def _gaps(recording: Recording, info: StreamInfo, lost: Mapping[int, NDArray[np.bool_]]) -> list[Gap]:
    """From each channel's lost samples. A gap ends where the set of lost channels changes."""
    if not lost:
        return []
    distinct = {id(mask): mask for mask in lost.values()}.values()  # channels often share one mask
    edges = np.unique(np.concatenate([runs(mask).ravel() for mask in distinct]))
    check_rows(recording, len(edges) // 2, f"gaps in {info.name}")
    numbers = np.array(sorted(lost))
    states = np.column_stack([lost[k][edges[:-1]] for k in numbers])
    gaps = []
    for row in np.flatnonzero(states.any(axis=1)):
        channels = numbers[states[row]].tolist()
        own = () if len(channels) == len(info.channels) else tuple(channels)
        gaps.append(Gap(int(edges[row]), int(edges[row + 1] - edges[row]), own))
    check_rows(recording, sum(len(gap.channels) or 1 for gap in gaps), f"gaps in {info.name}")
    return gaps


def _side_by_side(parts: Sequence[NDArray[Any]]) -> NDArray[Any]:
    """Columns that are neighbours in one table already are not copied."""
    first = parts[0]
    places = [(part.ctypes.data - first.ctypes.data, part.strides, part.dtype) for part in parts]
    neighbours = [(k * first.itemsize, first.strides, first.dtype) for k in range(len(parts))]
    if places != neighbours or first.base is None or any(part.base is not first.base for part in parts):
        return np.column_stack(parts)
    return np.lib.stride_tricks.as_strided(first, (len(first), len(parts)), (*first.strides, first.itemsize))


def check_rows(recording: Recording, count: int, what: str) -> None:
    if count > MAX_ROWS:
        raise MyocueError(
            f"{recording.path} has {count} {what}, and a session holds up to {MAX_ROWS}. "
            "Check in a preview that its columns are used as they should be."
        )


def _common_unit(recording: Recording, signals: Sequence[Signal]) -> tuple[str, list[float]]:
    """The stream's unit, and what each signal must be multiplied by to be in it."""
    units = [voltage_unit(signal.unit) or signal.unit for signal in signals]
    stated = list(dict.fromkeys(filter(None, units)))
    if len(stated) < 2:
        return (stated or ["counts"])[0], [1.0] * len(signals)
    if not set(units) <= set(VOLTS):
        raise MyocueError(
            f"The channels of {recording.path} are in different units ({', '.join(stated)}). "
            f"Choose some with {CHANNELS}, or give their one {UNIT}.",
            UNIT,
        )
    unit = min(stated, key=VOLTS.__getitem__)
    recording.notes.append(f"Channels in {' and '.join(stated)} were all converted to {unit}.")
    return unit, [float(round(VOLTS[own] / VOLTS[unit])) for own in units]


def _unique(names: Sequence[str]) -> tuple[str, ...]:
    seen: Counter[str] = Counter()
    unique: dict[str, None] = {}
    for name in names:
        numbered = name
        while numbered in unique:
            seen[name] += 1
            numbered = f"{name} ({seen[name] + 1})"
        unique[numbered] = None
    return tuple(unique)


def _narrowed(data: NDArray[Any]) -> NDArray[Any]:
    """Whole numbers as integers, in a type whose limits they do not reach."""
    blocks = (data[start : start + 4096] for start in range(0, len(data), 4096))
    if all((np.rint(block) == block).all() for block in blocks):
        largest = max(data.max(), -data.min())
        for dtype in (np.int16, np.int32):
            if largest < 0.99 * np.iinfo(dtype).max:
                return data.astype(dtype)
    return data
