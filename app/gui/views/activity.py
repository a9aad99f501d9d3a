"""The numbers behind the live views. No Qt."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from myocue.storage.layout import Layout
from myocue.storage.session import StreamInfo

Values = NDArray[np.float64]

WINDOW_S = 0.25
MAX_SPOKES = 16
HALF_LIFE_S = 60.0
VOLTS = {"V": 1.0, "mV": 1e-3, "µV": 1e-6, "uV": 1e-6}


def activity(data: NDArray[Any], info: StreamInfo) -> Values:
    """RMS of each channel, about its mean unless it is an envelope; NaN where a channel has no number."""
    known = np.isfinite(data)
    counts = np.where(known.any(axis=0), known.sum(axis=0), np.nan)
    samples = np.where(known, data, 0).astype(np.float64)
    if info.kind != "envelope":
        samples = np.where(known, samples - samples.sum(axis=0) / counts, 0)
    return np.sqrt(np.square(samples).sum(axis=0) / counts)


class SteadyScale:
    """The level that fills a view, for each channel: it follows a peak at once and sinks slowly.

    It stays above `headroom` times the recent quietest level, so rest is not stretched to look like effort.
    """

    def __init__(self, channels: int, headroom: float) -> None:
        self._headroom = headroom
        self._peak = np.zeros(channels)
        self._quietest = np.full(channels, np.nan)

    def follow(self, values: Values, elapsed_s: float) -> Values:
        fade = 0.5 ** min(20, elapsed_s / HALF_LIFE_S)
        self._peak = np.fmax(values, self._peak * fade)
        alive = values > 0
        self._quietest[alive] = np.fmin(values, self._quietest / fade)[alive]
        return np.fmax(self._peak, self._headroom * self._quietest)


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


def fold(values: Values, groups: list[list[int]]) -> Values:
    """The mean of each group's known values; 0 where there is none."""
    known, filled = np.isfinite(values), np.nan_to_num(values)
    return np.array([filled[group].sum() / max(1, known[group].sum()) for group in groups])


def match(values: Values, target: Values) -> float:
    """Overlap of two patterns, Σ min / Σ max: 1 only for the same shape at the same strength."""
    whole = np.maximum(values, target).sum()
    return float(np.minimum(values, target).sum() / whole) if whole > 0 else 0.0


def extremes(data: NDArray[Any], step: int) -> tuple[NDArray[Any], NDArray[Any]]:
    """Lowest and highest of each `step` samples, as columns × channels."""
    blocks = data[: len(data) // step * step].reshape(-1, step, data.shape[1])
    return np.fmin.reduce(blocks, axis=1), np.fmax.reduce(blocks, axis=1)


def bands(low: NDArray[Any], high: NDArray[Any], centred: bool) -> tuple[NDArray[Any], NDArray[Any]]:
    """`extremes` ready to draw: each column stretched to meet the one before, and NaN where it is unknown."""
    known = np.isfinite(low) & np.isfinite(high)
    low, high = np.where(known, low, np.nan), np.where(known, high, np.nan)
    if centred:
        middle = np.nansum(low / 2 + high / 2, axis=0, dtype=np.float64) / np.maximum(1, known.sum(axis=0))
        low, high = low - middle.astype(low.dtype), high - middle.astype(low.dtype)
    low[1:], high[1:] = np.fmin(low[1:], high[:-1]), np.fmax(high[1:], low[:-1])
    return np.where(known, low, np.nan), np.where(known, high, np.nan)


def amount(value: float, unit: str) -> str:
    """Two significant figures, in the voltage unit that reads best."""
    if unit in VOLTS:
        volts = value * VOLTS[unit]
        unit = "V" if volts >= 1 else "mV" if volts >= 1e-3 else "µV"
        value = volts / VOLTS[unit]
    return f"{float(f'{value:.2g}'):g} {unit}"
