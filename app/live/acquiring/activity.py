"""The numbers behind the live views. No Qt."""

from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from myocue.analysis.signal.amplitude import rms
from myocue.analysis.signal.spectra import Welch
from myocue.core.layout import Layout
from myocue.core.session import VOLTS, StreamInfo

Values = NDArray[np.float64]

WINDOW_S = 0.25
MAX_SPOKES = 16
MISLEADING = ("flat", "unused", "popped", "mains", "noisy")  # a clipped channel still shows that it works


def activity(data: NDArray[Any], info: StreamInfo) -> Values:
    """RMS of each channel, about its mean unless it is an envelope; NaN where a channel has no number."""
    return rms(data, centred=info.kind != "envelope")


def flagged(flags: list[str], faults: tuple[str, ...], channels: int) -> NDArray[np.bool_]:
    """The channels whose verdict is one of `faults`; none if that is all of them."""
    marks = np.array([flag in faults for flag in flags], bool)
    return np.zeros(channels, bool) if marks.all() else marks


def spokes(layout: Layout, channels: tuple[str, ...]) -> list[tuple[str, list[int]]]:
    """Each spoke's name and channels. More than MAX_SPOKES fold into sectors of neighbours."""
    if len(channels) <= MAX_SPOKES:
        return [(name, [k]) for k, name in enumerate(channels)]
    axis = 0 if layout.columns > 2 or layout.columns >= layout.rows else 1
    places = np.array(layout.positions)[:, axis]
    distinct = np.unique(places)
    word = ("col ", "row ")[axis] if layout.kind == "grid" else "ch"
    sectors = np.array_split(distinct, min(MAX_SPOKES, len(distinct)))
    return [
        (
            f"{word}{sector[0]}" + (f"–{sector[-1]}" if len(sector) > 1 else ""),
            np.flatnonzero(np.isin(places, sector)).tolist(),
        )
        for sector in sectors
    ]


def membership(groups: list[list[int]]) -> Values:
    """Channels × groups: 1 where the channel is in the group."""
    members = np.zeros((sum(map(len, groups)), len(groups)))
    for k, group in enumerate(groups):
        members[group, k] = 1
    return members


def fold(values: Values, members: Values) -> Values:
    """The mean of each group's known values, along the last axis; 0 where there is none."""
    known = np.isfinite(values)
    return np.where(known, values, 0) @ members / np.maximum(1, known @ members)


def match(values: Values, target: Values) -> float:
    """Overlap of two patterns, Σ min / Σ max: 1 only for the same shape at the same strength."""
    whole = np.maximum(values, target).sum()
    return float(np.minimum(values, target).sum() / whole) if whole > 0 else 0.0


def shape_match(values: Values, target: Values) -> float:
    """`match` of the two patterns brought to the same strength."""
    return match(values / (values.sum() or 1), target / (target.sum() or 1))


def spectrum(data: NDArray[Any], rate_hz: float) -> tuple[Values, Values]:
    """Frequencies, and the channels' mean power density at each, from half-overlapping Hann windows."""
    welch = Welch(data.shape[1], len(data), rate_hz, centred=True, overhang=False)
    welch.push(np.nan_to_num(data.T.astype(float), posinf=0, neginf=0))
    return welch.hz, welch.density.mean(axis=0)


def amount(value: float, unit: str) -> str:
    """Two significant figures, in the voltage unit that reads best."""
    if unit == "%":
        return f"{value:.0f}%"
    value, unit = rounded(value, unit)
    return f"{value:g} {unit}"


@lru_cache(maxsize=16)  # the views ask on every frame
def rounded(value: float, unit: str) -> tuple[float, str]:
    """The number and the unit of `amount`."""
    value = float(f"{value:.2g}")
    if unit not in VOLTS:
        return value, unit
    volts = value * VOLTS[unit]
    unit = "V" if volts >= 1 else "mV" if volts >= 1e-3 else "µV"
    return volts / VOLTS[unit], unit
