"""Every stream's samples in lanes over one time axis, with trials, gaps and bad channels marked."""

from dataclasses import replace
from functools import partial

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QRectF, Signal
from PySide6.QtGui import QColor, QPainter, QShowEvent

from myocue.app.gui.analyse.browse.data.reading import Lane, LaneBand, read_bands
from myocue.app.gui.analyse.browse.data.scales import Floats
from myocue.app.gui.analyse.browse.plots.marks import (
    STRIP_ROW,
    draw_artefacts,
    draw_gaps,
    draw_trials,
    span_box,
    strip_height,
)
from myocue.app.gui.analyse.browse.plots.onsets import Onsets, TimeMark, draw_onsets
from myocue.app.gui.analyse.browse.state import BrowseState
from myocue.app.gui.views.traces.lanes import LaneAxis, LaneName, draw_lanes, under_columns
from myocue.app.gui.widgets import theme
from myocue.app.gui.widgets.background import Background
from myocue.app.gui.widgets.canvas import LEFT, RIGHT, set_size, translucent, write
from myocue.app.gui.widgets.plots import TEXT_PIXELS, Graph, Ink
from myocue.app.live.acquiring.activity import amount

_Scales = dict[Lane, tuple[Floats, bool]]  # the values that fill a lane, and whether it shows an envelope

_WIDEST_NAME = 130  # pixels
_FOOT = 22  # pixels, for the words under the time axis
_SAMPLED = "Sampled: zoom in to see every peak"


class SessionTraces(Graph):
    """x is seconds. y counts the shown lanes from the top: lane k lies between k and k + 1.

    The state decides what is in view, and hears of every zoom and pan. Items added to the graph, such as a
    line that can be dragged, lie over the samples and get the mouse first.
    """

    failed = Signal(str)

    def __init__(self, state: BrowseState, box: pg.ViewBox) -> None:
        super().__init__(box, LaneAxis())
        self.state = state
        self.bands: dict[Lane, LaneBand] = {}
        self.draft: tuple[float, float] | None = None  # a span being dragged
        self.held: tuple[TimeMark, float] | None = None  # an onset being dragged, and where it is
        self.onsets = Onsets(self, state)
        self._reading = False
        self._scales: _Scales = {}  # as they were when `bands` were asked for
        self._asked: object = None
        self._reader = Background(self)
        self._reader.failed.connect(self._fail)
        self.setAccessibleName("Signals")
        self.setMinimumSize(300, 150)
        self.grid.setContentsMargins(2, 4, 24, _FOOT)
        self.x_axis.suffix = " s"
        self.x_axis.setHeight(20)
        self.add_painting(self._paint)
        box.invertY()
        box.setMouseEnabled(x=True, y=False)
        box.disableAutoRange()
        box.sigResized.connect(self._follow)
        state.moved.connect(self._follow)
        state.changed.connect(self._follow)
        state.processed.connect(self._follow)
        self.onsets.changed.connect(self.viewport().update)
        self.onsets.failed.connect(self.failed)

    @property
    def reading(self) -> bool:
        return self._reading or self._awaits_recipe

    @property
    def _awaits_recipe(self) -> bool:
        return self.state.signal != "raw" and self.state.processing is None

    @property
    def lanes_area(self) -> QRectF:
        return self.box.geometry().adjusted(0, strip_height(self.state), 0, 0)

    def lane_name(self, lane: Lane) -> str:
        name = self.state.session.streams[lane.stream].info.channels[lane.channel]
        plain = lane.stream in ("emg", "other") or name.startswith(lane.stream)
        return name if plain else f"{lane.stream} {name}"

    def forget_samples(self) -> None:
        self._reader.forget()
        self.bands = {}
        self._reading = False
        self._asked = None

    def moved_by_hand(self) -> None:
        start_s, stop_s = self.box.viewRange()[0]
        self.state.look(start_s, stop_s - start_s)

    def _follow(self) -> None:
        state = self.state
        if not state.session.streams:
            return
        lanes = state.shown_lanes
        names = [
            LaneName(self.lane_name(lane), "BAD" if bad else "TEXT", struck=bad, chosen=lane == state.lane)
            for lane, bad in zip(lanes, map(state.is_bad, lanes), strict=True)
        ]
        self.y_axis.headroom = strip_height(state)
        self.y_axis.set_names(names)
        width = self.y_axis.width_for(["Trials", *(name.text for name in names)])
        self.y_axis.setWidth(min(_WIDEST_NAME, width + 8))
        strip = len(lanes) * strip_height(state) / max(1, self.lanes_area.height())
        self.box.setLimits(xMin=0, xMax=state.duration_s, minXRange=state.shortest_span_s)
        self.box.setRange(xRange=(state.start_s, state.stop_s), yRange=(-strip, len(lanes)), padding=0)
        self._ask()

    def _ask(self) -> None:
        """One read at a time: while it runs, the last one's samples are drawn where they now belong."""
        state = self.state
        if state.session.path and self.isVisible() and not self.reading:
            columns = max(1, round(self.box.width() * self.devicePixelRatioF()))
            view = state.session.path, state.shown_lanes, state.start_s, state.stop_s, columns, state.signal
            processing = None if state.signal == "raw" else state.processing
            # Completing the processing changes the drawing only if it brings a scale in percent.
            made_by = processing.filters if processing and processing.scale is None else processing
            if (wanted := (view, state.fitted, made_by)) != self._asked:
                self._asked = wanted
                self._reading = True
                scales = {
                    lane: (state.lane_range(lane), state.is_envelope(lane)) for lane in state.shown_lanes
                }
                self._reader.ask(partial(read_bands, *view, processing), partial(self._take, scales))
        self.viewport().update()

    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        self.grid.activate()  # so that the first read is for the right width
        self._follow()

    def _take(self, scales: _Scales, bands: dict[Lane, LaneBand]) -> None:
        self.bands = bands
        self._scales = scales
        self._reading = False
        self._ask()

    def _fail(self, message: str) -> None:
        self.failed.emit(message)
        self._take({}, {})

    def _paint(self, painter: QPainter, area: QRectF) -> None:
        state = self.state
        if not state.session.streams or area.isEmpty():
            return
        set_size(painter, TEXT_PIXELS)
        lanes = state.shown_lanes
        rows = self.lanes_area
        draw_trials(painter, area, state)
        for k in range(1, len(lanes)):
            if lanes[k].stream != lanes[k - 1].stream:  # another stream begins
                top = rows.top() + k * rows.height() / len(lanes)
                painter.fillRect(QRectF(rows.left(), top, rows.width(), 1), QColor(theme.LINE))
        columns = max(1, round(rows.width() * self.devicePixelRatioF()))
        edges = np.linspace(state.start_s, state.stop_s, columns + 1)
        heights = np.stack([self._heights(lane, edges) for lane in lanes], axis=2)
        draw_lanes(painter, rows, heights, [self._ink(lane) for lane in lanes])
        draw_gaps(painter, rows, state)
        draw_artefacts(painter, rows, state)
        marks = self.onsets.marks
        if self.held:
            held, time_s = self.held
            marks = [replace(mark, time_s=time_s, moved=True) if mark == held else mark for mark in marks]
        draw_onsets(painter, rows, state, marks)
        if self.draft:
            box = span_box(state, area, min(self.draft), max(self.draft))
            painter.fillRect(box, translucent(theme.ACCENT, 0.2))
            painter.setPen(QColor(theme.TEXT))
            painter.drawRect(box)

    def _heights(self, lane: Lane, edges: Floats) -> Floats:
        """2 × columns: the lane's lowest and highest between the `edges`, as shares of its height."""
        if (band := self.bands.get(lane)) is None:
            return np.full((2, len(edges) - 1), np.nan)
        values = under_columns(band.low, band.high, (band.start_s, band.stop_s), edges)
        (floor, ceiling), envelope = self._scales[lane]
        baseline = 0.05 if envelope else 0.5  # the height that the gain leaves in place
        return baseline + ((values - floor) / (ceiling - floor) - baseline) * self.state.gain

    def _ink(self, lane: Lane) -> Ink:
        if self.state.is_bad(lane):
            return "DISABLED"
        return "TEXT" if lane == self.state.lane else "ACCENT"

    def drawForeground(self, painter: QPainter, _: QRectF) -> None:
        """The words outside the box."""
        state = self.state
        if not state.session.streams:
            return
        set_size(painter, TEXT_PIXELS)
        box = self.box.geometry()
        lanes = state.shown_lanes
        write(painter, QRectF(0, box.top(), box.left() - 6, STRIP_ROW), "Trials", RIGHT)
        foot = QRectF(8, self.height() - _FOOT, self.width() - 16, _FOOT)
        if hint := _SAMPLED if any(band.sampled for band in self.bands.values()) else self.onsets.hint:
            write(painter, foot, hint, RIGHT)
            foot.setWidth(foot.width() - painter.fontMetrics().horizontalAdvance(hint) - 12)
        if not self._awaits_recipe:
            lane = state.lane if state.lane and state.lane in lanes else lanes[0]
            spans = amount(float(np.ptp(state.lane_range(lane))) / state.gain, state.lane_unit(lane))
            write(painter, foot, f"The lane of {self.lane_name(lane)} spans {spans}", LEFT)
