"""Scrolling traces, drawn as min/max bands into one image, so the cost hardly depends on the channels."""

import math

import numpy as np
from numpy.typing import NDArray
from PySide6.QtCore import QPointF, QRectF
from PySide6.QtGui import QColor, QImage, QPainter

from myocue.app.gui import theme
from myocue.app.gui.views.activity import amount, bands, extremes
from myocue.app.gui.views.canvas import RIGHT, Canvas, box_at, palette_image, write
from myocue.app.gui.views.heatmap import viridis
from myocue.app.recording.acquisition import Acquisition
from myocue.storage.session import StreamInfo

RAW_CREST = 2.5  # a raw signal's usual peaks, as a multiple of its RMS
THINNEST_LANE = 5  # pixels; a thinner one shows strength as colour instead


class Traces(Canvas):
    def __init__(self) -> None:
        super().__init__("Signals", grows=False)
        self.seconds = 5.0
        self.gain = 1.0
        self.shown = slice(None)
        self.flags: list[str] = []
        self._info: StreamInfo | None = None
        self._low = self._high = np.empty((0, 0))
        self._kept = (self._low, self._high)
        self._columns, self._step, self._next = 1, 1, 0
        self._top = 1.0

    def reset(self, info: StreamInfo) -> None:
        self._info, self.flags, self.shown = info, [], slice(None)
        self._low = self._high = np.empty((0, len(info.channels)), np.float32)
        self._kept = (self._low, self._high)
        self._step = 0

    def follow(self, acquisition: Acquisition, top: float) -> None:
        """Take the latest samples. `top` is the RMS that fills a lane."""
        info = acquisition.streams["emg"]
        samples = max(1, round(self.seconds * info.rate_hz))
        step = math.ceil(samples / (self.width() / 2 if self._dense() else self.width()))
        columns = math.ceil(samples / step)
        # Columns start at multiples of `step`, so they need working out only once and do not shimmer.
        first = max(0, acquisition.count() // step - columns) * step
        if (step, columns) != (self._step, self._columns) or self._next < first:
            self._step, self._columns, self._next = step, columns, first
            self._kept = (self._kept[0][:0], self._kept[1][:0])
        data, end = acquisition.since(self._next)
        fresh = extremes(data[(len(data) - end) % step :], step)
        low, high = (np.concatenate(parts)[-columns:] for parts in zip(self._kept, fresh, strict=True))
        self._kept, self._next, self._top = (low, high), end // step * step, top
        self.show_channels(self.shown)

    def show_channels(self, shown: slice) -> None:
        self.shown = shown
        if self._info:
            low, high = self._kept
            self._low, self._high = bands(low[:, shown], high[:, shown], self._info.kind != "envelope")
        self.update()

    def set_gain(self, gain: float) -> None:
        self.gain = gain
        self.update()

    def note(self) -> str:
        if self._info is None:
            return ""
        floor, ceiling = self._range()
        limit = amount(ceiling, self._info.unit)
        if self._dense():
            return f"one line a channel; yellow is {limit}"
        return f"each lane {'±' if floor else '0 to '}{limit}"

    def _dense(self) -> bool:
        return self.height() - 68 < THINNEST_LANE * self._low.shape[1]

    def _image(self, height: int) -> QImage:
        if self._dense():
            strength = np.maximum(self._high, -self._low).T / self._range()[1]
            return palette_image((np.fmin(1, np.fmax(0, strength)) * 255).astype(np.uint8), viridis())
        inks = [QColor(theme.ACCENT), QColor(theme.ACCENT).lighter(145), QColor(theme.WARN)]
        return palette_image(self._pixels(height), [0, *(ink.rgba() for ink in inks)])

    def _range(self) -> tuple[float, float]:
        top = self._top / self.gain
        envelope = self._info and self._info.kind == "envelope"
        return (0, 1.5 * top) if envelope else (-RAW_CREST * top, RAW_CREST * top)

    def _pixels(self, height: int) -> NDArray[np.uint8]:
        """Height × columns of palette indices: 0 blank, 1 and 2 alternate lanes, 3 a flagged channel."""
        channels = self._low.shape[1]
        floor, ceiling = self._range()
        lane = height / channels

        def row(values: NDArray[np.float64]) -> NDArray[np.int16]:
            down = np.clip((ceiling - values) / (ceiling - floor), 0, 1)
            rows = np.arange(channels) * lane + 0.5 + down * max(0, lane - 1.01)
            return np.ascontiguousarray(np.nan_to_num(rows, nan=-1).T, dtype=np.int16)

        rows = np.arange(height, dtype=np.int16)
        owner = np.minimum(channels - 1, ((rows + 0.5) / lane).astype(int))
        lit = (rows[:, None] >= row(self._high)[owner]) & (rows[:, None] <= row(self._low)[owner])
        ink = (1 + np.arange(channels) % 2).astype(np.uint8)
        ink[[k for k, flag in enumerate(self.flags[self.shown]) if flag != "ok"]] = 3
        return lit.view(np.uint8) * ink[owner, None]

    def draw(self, painter: QPainter, area: QRectF) -> None:
        if self._info is None:
            return
        names = self._info.channels[self.shown]
        widest = painter.fontMetrics().horizontalAdvance(max(names, key=len))
        margin = min(widest + 16, area.width() / 4)
        plot = area.adjusted(margin, 0, -14, -22)
        lane = plot.height() / len(names)
        for k in range(0, len(names), math.ceil(18 / lane)):
            box = QRectF(area.left(), plot.top() + k * lane, margin - 6, lane)
            write(painter, box, names[k], RIGHT, theme.TEXT)
        rule = QColor(theme.MUTED)
        rule.setAlpha(50)
        for ago in range(0, int(self.seconds) + 1, math.ceil(56 * self.seconds / plot.width())):
            x = plot.right() - plot.width() * ago / self.seconds
            painter.fillRect(QRectF(x, plot.top(), 1, plot.height()), rule)
            write(painter, box_at(QPointF(x, plot.bottom() + 13), 56), f"−{ago} s" if ago else "now")
        if len(self._low):
            image = self._image(int(plot.height()))
            plot.setLeft(plot.right() - plot.width() * len(self._low) / self._columns)
            shrunk = image.width() > plot.width() or image.height() > plot.height()
            painter.setRenderHint(QPainter.RenderHint.SmoothPixmapTransform, shrunk)
            painter.drawImage(plot, image)
