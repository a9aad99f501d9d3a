"""Measures of a path to a target. A path is evenly spaced samples × axes, from when the target shows."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from myocue.core.runs import runs

Floats = NDArray[np.float64]
# The width, in SDs, of the uniform distribution that has the entropy of a normal one: √(2πe)
EFFECTIVE_SDS = 4.133


@dataclass(frozen=True)
class Zone:
    """Within `tolerance` of `centre`: on every axis or, if it is `round`, in a straight line."""

    centre: tuple[float, ...]
    tolerance: float
    round: bool = False

    def gap(self, points: ArrayLike) -> Floats:
        """How far each point is from the zone; 0 inside it."""
        away = np.abs(np.asarray(points, np.float64) - self.centre)
        if self.round:
            return np.maximum(0.0, np.linalg.norm(away, axis=-1) - self.tolerance)
        return np.linalg.norm(np.maximum(0.0, away - self.tolerance), axis=-1)


@dataclass(frozen=True)
class Reach:
    """`time_s` and `efficiency` run to the start of the dwell that succeeded, and are None if none did."""

    time_s: float | None
    efficiency: float | None  # the shortest way into the zone, over the way taken
    overshoots: int  # how often it left the zone
    end: tuple[float, ...]  # where the dwell ended, or else the path


def dwell_samples(dwell_s: float, rate_hz: float) -> int:
    """How many samples in a row span the dwell."""
    return round(dwell_s * rate_hz) + 1


def measure_reach(path: Floats, rate_hz: float, zone: Zone, dwell_s: float) -> Reach:
    gaps = zone.gap(path)
    entries, exits = runs(gaps == 0).T
    needed = dwell_samples(dwell_s, rate_hz)
    held = np.flatnonzero(exits - entries >= needed)
    if not len(held):
        return Reach(None, None, int(np.sum(exits < len(path))), tuple(path[-1].tolist()))
    entry = int(entries[held[0]])
    taken = float(np.linalg.norm(np.diff(path[: entry + 1], axis=0), axis=1).sum())
    efficiency = float(gaps[0]) / taken if taken else 1.0
    return Reach(entry / rate_hz, efficiency, int(held[0]), tuple(path[entry + needed - 1].tolist()))


def difficulty(distance: float, width: float) -> float:
    """Shannon's form of Fitts' index, in bits."""
    return math.log2(distance / width + 1)


def effective_size(
    starts: ArrayLike, ends: ArrayLike, origins: ArrayLike, targets: ArrayLike
) -> tuple[float, float]:
    """The distance that was covered and the width that was used, along the lines from origins to targets.

    Each argument is movements × axes. There must be two movements or more.
    """
    starts, ends, origins, targets = (np.asarray(one, np.float64) for one in (starts, ends, origins, targets))
    along = (targets - origins) / np.linalg.norm(targets - origins, axis=1, keepdims=True)
    misses = np.sum((ends - targets) * along, axis=1)
    return float(np.sum((ends - starts) * along, axis=1).mean()), EFFECTIVE_SDS * float(misses.std(ddof=1))


def rms(errors: ArrayLike) -> float:
    return float(np.sqrt(np.mean(np.square(errors))))


def mean_of(values: Sequence[float | None]) -> float | None:
    """The mean of the values that are not None."""
    known = [value for value in values if value is not None]
    return float(np.mean(known)) if known else None
