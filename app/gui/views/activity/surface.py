"""Activity as a surface over the electrodes, and as a strip over time. No Qt.

The centre of activity is the electrodes' mean place, weighted by how far each is above the middle of the
map's range.
"""

import numpy as np
from numpy.typing import NDArray

from myocue.analysis.maps.geometry import offset
from myocue.app.live.acquiring.activity import Values
from myocue.core.layout import Layout

_PIXELS = 128  # along the longer side of a smooth picture
_FILL_STEPS = 3
_HELD_S = 1.0  # a level stands this long for want of a newer one


class CentreFinder:
    """The centre of activity on one layout."""

    def __init__(self, layout: Layout) -> None:
        self._layout = layout
        self._columns = layout.columns
        self._offsets: dict[int, Values] = {}  # from an electrode to all

    def __call__(self, values: Values) -> tuple[float, float] | None:
        """(column, row) from 1, weighted by what lies in the upper half of the range. None if it is even."""
        low, high = np.fmin.reduce(values), np.fmax.reduce(values)
        if not low < high:
            return None
        weights = np.fmax(0, values - (high + low) / 2)
        peak = int(weights.argmax())
        places = self._layout.positions
        if peak not in self._offsets:
            self._offsets[peak] = offset(self._layout, places[peak], places)
        column, row = places[peak] + weights @ self._offsets[peak] / weights.sum()
        return float((column - 0.5) % self._columns + 0.5), float(row)


class Smoother:
    """Cubic interpolation that passes through every electrode's value, and round the arm if the grid does."""

    def __init__(self, layout: Layout) -> None:
        self._wraps = layout.wraps
        self._shape = (layout.rows, layout.columns)
        columns, rows = np.array(layout.positions).T - 1
        self._places = rows, columns
        factor = max(1, _PIXELS // max(self._shape))
        self._down = _cubic_weights(layout.rows, factor, wraps=False)
        self._across = _cubic_weights(layout.columns, factor, layout.wraps).T

    def __call__(self, values: Values) -> NDArray[np.float32]:
        """Rows × columns of pixels. An electrode with no value takes its neighbours' mean."""
        cells = np.full(self._shape, np.nan, np.float32)
        cells[self._places] = values
        for _ in range(_FILL_STEPS):
            known = np.isfinite(cells)
            if known.all():
                break
            total, count = self._around(np.where(known, cells, 0)), self._around(known.astype(np.float32))
            np.divide(total, count, out=cells, where=~known & (count > 0))
        cells[np.isnan(cells)] = 0
        return np.asarray(self._down @ cells @ self._across, np.float32)

    def _around(self, cells: NDArray[np.float32]) -> NDArray[np.float32]:
        """The sum of each cell's four neighbours."""
        total = np.zeros_like(cells)
        total[1:] += cells[:-1]
        total[:-1] += cells[1:]
        total[:, 1:] += cells[:, :-1]
        total[:, :-1] += cells[:, 1:]
        if self._wraps:
            total[:, [0, -1]] += cells[:, [-1, 0]]
        return total


def _cubic_weights(cells: int, factor: int, wraps: bool) -> NDArray[np.float32]:
    """Pixels × cells, by the Catmull-Rom kernel."""
    at = (np.arange(cells * factor) + 0.5) / factor - 0.5
    weights = np.zeros((len(at), cells), np.float32)
    for shift in range(-1, 3):
        cell = np.floor(at).astype(int) + shift
        d = np.abs(at - cell)
        kernel = np.where(d < 1, (1.5 * d - 2.5) * d * d + 1, ((2.5 - 0.5 * d) * d - 4) * d + 2)
        weights[np.arange(len(at)), cell % cells if wraps else np.clip(cell, 0, cells - 1)] += kernel
    return weights


class History:
    """`levels` is steps × channels over the last SECONDS, oldest first; NaN where nothing was seen."""

    SECONDS = 20
    STEP_S = 0.05

    def __init__(self, channels: int) -> None:
        self._kept = np.full((round(self.SECONDS / self.STEP_S), channels), np.nan)
        self._step = 0

    @property
    def levels(self) -> Values:
        return np.roll(self._kept, -self._step - 1, axis=0)

    def add(self, values: Values, time_s: float) -> bool:
        """Returns whether the strip has moved on."""
        step = int(time_s / self.STEP_S)
        if passed := min(len(self._kept), max(0, step - self._step)):
            places = np.arange(step - passed + 1, step) % len(self._kept)
            self._kept[places] = values if passed * self.STEP_S <= _HELD_S else np.nan
        self._kept[step % len(self._kept)] = values
        self._step = step
        return passed > 0
