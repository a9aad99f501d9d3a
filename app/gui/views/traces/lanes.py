"""Dense traces: channels in lanes, drawn by numpy as one image beside an axis of names."""

import math
import os
import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray
from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QColor, QFont, QFontMetrics, QPainter

from myocue.app.gui.widgets import theme
from myocue.app.gui.widgets.canvas import RIGHT, Pixels, image_of, write
from myocue.app.gui.widgets.plots import Axis, Ink, colour

Shares = NDArray[np.floating[Any]]

_GAP = 6  # pixels, between a name and its lane


class LaneRaster:
    """Shares `height` rows of pixels among `lanes`."""

    def __init__(self, lanes: int, height: int) -> None:
        rows = np.arange(height)
        self._lane = ((rows + 0.5) * lanes / height).astype(int)  # of each row
        self._first_lane = rows * lanes // height
        top = np.searchsorted(self._lane, self._lane)
        size = np.searchsorted(self._lane, self._lane, side="right") - top
        depth = rows - top - np.where(size % 2, 0, 0.5)  # the middle is a row, so that rest is a thin line
        self._ceiling = (1 - depth / size).astype(np.float32)
        self._floor = (1 - (depth + 1) / size).astype(np.float32)
        self._ceiling[rows == top] = np.inf  # what leaves the lane runs along its edge
        self._floor[rows == top + size - 1] = -np.inf

    def bands(self, low: Shares, high: Shares, inks: Pixels, paper: int = 0) -> Pixels:
        """Rows × columns, from columns × lanes of heights: 0 is a lane's foot, 1 its top and NaN nothing."""
        low, high = (edge.astype(np.float32, copy=False).take(self._lane, axis=1) for edge in (low, high))
        lit = (high >= self._floor) & (low < self._ceiling)
        return np.where(lit, inks[self._lane], np.uint32(paper)).T

    def strongest(self, strengths: Shares) -> Shares:
        """Rows × columns, from columns × lanes. Where lanes share a row, it shows the strongest."""
        return np.fmax.reduceat(strengths, self._first_lane, axis=1).T


def ink_pixels(inks: Sequence[Ink]) -> Pixels:
    return np.array([QColor(colour(ink)).rgba() for ink in inks], np.uint32)


def draw_lanes(painter: QPainter, area: QRectF, heights: Shares, inks: Sequence[Ink]) -> None:
    """`heights` is 2 × columns × lanes: the lowest and the highest, as shares of a lane's height."""
    rows = max(1, round(area.height() * painter.device().devicePixelRatioF()))
    low, high = heights.clip(0, 1)
    painter.drawImage(area, image_of(LaneRaster(len(inks), rows).bands(low, high, ink_pixels(inks))))


def under_columns(low: Shares, high: Shares, span: tuple[float, float], edges: Shares) -> Shares:
    """2 × columns: the extremes between each edge and the next, of those at even steps over `span`.

    Each column is stretched to meet the one before. Those outside the span are NaN.
    """
    places = np.linspace(*span, len(low))
    middles, width = (edges[:-1] + edges[1:]) / 2, edges[1] - edges[0]
    if len(low) > 1 and places[1] - places[0] < 2 * width:  # interpolation would blunt the peaks
        firsts = np.interp(edges, places, np.arange(len(low))).round().astype(int)
        found = np.array([np.minimum.reduceat(low, firsts)[:-1], np.maximum.reduceat(high, firsts)[:-1]])
    else:
        found = np.array([np.interp(middles, places, low), np.interp(middles, places, high)])
    found[:, 1:] = np.minimum(found[0, 1:], found[1, :-1]), np.maximum(found[1, 1:], found[0, :-1])
    found[:, (middles < span[0] - width) | (middles > span[1] + width)] = np.nan
    return found


@dataclass(frozen=True)
class LaneName:
    text: str
    ink: Ink = "TEXT"
    struck: bool = False
    chosen: bool = False


def shortened(names: list[str], metrics: QFontMetrics, width: int) -> list[str]:
    """Names too wide lose the first words that all share, such as a sensor's make, then their middle."""
    if max(map(metrics.horizontalAdvance, names)) <= width:
        return names
    if len(names) > 1 and (shared := re.match(r".*\W", os.path.commonprefix(names))):
        names = [f"…{name[shared.end() :]}" for name in names]
    return [metrics.elidedText(name, Qt.TextElideMode.ElideMiddle, width) for name in names]


class LaneAxis(Axis):
    """Names the lanes, from the top. Where not all fit, those that stand out come first."""

    def __init__(self) -> None:
        super().__init__("left")
        self.names: Sequence[LaneName] = ()
        self.headroom = 0  # pixels above the first lane
        self.setGrid(False)

    def set_names(self, names: Sequence[LaneName]) -> None:
        if names != self.names:
            self.names = names
            self.setTicks([])  # which has pyqtgraph draw it again

    def width_for(self, texts: Sequence[str]) -> int:
        metrics = QFontMetrics(self.style["tickFont"])
        return max(map(metrics.horizontalAdvance, texts), default=0) + _GAP + 2

    def drawPicture(self, painter: QPainter, *_: object) -> None:
        if not self.names:
            return
        font = QFont(self.style["tickFont"])
        lane = max(1, self.height() - self.headroom) / len(self.names)
        apart = math.ceil(font.pixelSize() / lane)
        notable = [k for k, name in enumerate(self.names) if name.chosen or name.ink != "TEXT"]
        texts = shortened([name.text for name in self.names], QFontMetrics(font), int(self.width()) - _GAP)
        written: set[int] = set()
        for k in [*notable, *range(0, len(self.names), apart)]:
            if written.isdisjoint(range(k - apart + 1, k + apart)):
                written.add(k)
                name = self.names[k]
                box = QRectF(0, self.headroom + k * lane, self.width(), lane)
                if name.chosen:
                    painter.fillRect(box, QColor(theme.SELECTED))
                font.setStrikeOut(name.struck)
                painter.setFont(font)
                write(painter, box.adjusted(0, 0, -_GAP, 0), texts[k], RIGHT, colour(name.ink))
