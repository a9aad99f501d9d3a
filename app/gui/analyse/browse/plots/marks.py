"""Trials, artefacts and gaps, painted on the traces. They are too many to be pyqtgraph items."""

import math
from itertools import groupby

import numpy as np
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QBrush, QColor, QPainter, QPen

from myocue.app.gui.analyse.browse.state import BrowseState, trial_ink
from myocue.app.gui.widgets import theme
from myocue.app.gui.widgets.canvas import LEFT, box_at, translucent, write
from myocue.app.gui.widgets.plots import colour
from myocue.core.runs import runs
from myocue.core.session import Trial

STRIP_ROW = 22  # pixels above the lanes, for a row of the trials' labels


def strip_height(state: BrowseState) -> int:
    return STRIP_ROW * state.strip_rows + 4


def span_box(state: BrowseState, area: QRectF, start_s: float, stop_s: float) -> QRectF:
    """The part of `area` between two times, at least a pixel wide."""
    shares = ((time_s - state.start_s) / state.span_s for time_s in (start_s, stop_s))
    left, right = (area.left() + area.width() * max(-1, min(2, share)) for share in shares)
    return QRectF(left, area.top(), max(1, right - left), area.height())


def draw_trials(painter: QPainter, area: QRectF, state: BrowseState) -> None:
    chosen = set(state.trials)
    pixel_s = state.span_s / area.width()
    drawn_s = -math.inf
    for number, trial in state.shown_trials:
        if abs(trial.stop_s - drawn_s) < pixel_s and not (trial.rejected or number in chosen):
            continue  # it would cover the same pixels as the last
        drawn_s = trial.stop_s
        ink = colour(trial_ink(trial))
        box = span_box(state, area, trial.start_s, trial.stop_s)
        box.setTop(box.top() + STRIP_ROW * state.strip_row(trial))
        if number in chosen or not trial.is_cycle or trial.reason:
            painter.fillRect(box, translucent(ink, 0.2 if number in chosen else 0.09))
        if trial.is_cycle and box.width() > 6:
            _draw_cycle(painter, QRectF(area.left(), box.top(), area.width(), box.height()), state, trial)
        if number in chosen:
            painter.setPen(QColor(ink))
            painter.drawRect(box.adjusted(0, 1, 0, -1))
        box.setHeight(STRIP_ROW - 1)
        painter.fillRect(box, translucent(ink, 0.43 if number in chosen else 0.25))
        box.setLeft(max(box.left(), area.left()) + 4)
        if box.width() > 12:
            text = f"× {trial.label}" if trial.rejected else trial.label
            if trial.origin == "detected":
                text += " (detected)"
            shortened = painter.fontMetrics().elidedText(text, Qt.TextElideMode.ElideRight, int(box.width()))
            write(painter, box, shortened, LEFT, theme.TEXT)


def _draw_cycle(painter: QPainter, area: QRectF, state: BrowseState, cycle: Trial) -> None:
    """A line at each of its marks, and a dashed one at toe-off."""
    solid, dashed = Qt.PenStyle.SolidLine, Qt.PenStyle.DashLine
    for time_s, style in (cycle.start_s, solid), (cycle.stop_s, solid), (cycle.toe_off_s, dashed):
        if time_s is not None:
            line = span_box(state, area, time_s, time_s)
            painter.setPen(QPen(QColor(theme.MUTED if state.strip_row(cycle) else theme.GOOD), 1, style))
            painter.drawLine(line.topLeft() + QPointF(0, STRIP_ROW * (style == dashed)), line.bottomLeft())


def channel_boxes(state: BrowseState, area: QRectF) -> dict[int, QRectF]:
    """The lane within `area` of each EMG channel in view."""
    lanes = state.shown_lanes
    height = area.height() / max(1, len(lanes))
    return {
        lane.channel: QRectF(area.left(), area.top() + k * height, area.width(), height)
        for k, lane in enumerate(lanes)
        if lane.stream == "emg"
    }


def draw_artefacts(painter: QPainter, area: QRectF, state: BrowseState) -> None:
    lanes = channel_boxes(state, area)
    for one in state.session.emg.artefacts:
        if one.channel in lanes and one.stop_s >= state.start_s and one.start_s <= state.stop_s:
            box = span_box(state, lanes[one.channel], one.start_s, one.stop_s).adjusted(-1, 1, 1, -1)
            painter.fillRect(box, translucent(theme.BAD, 0.3))


def draw_gaps(painter: QPainter, area: QRectF, state: BrowseState) -> None:
    """Each gap, over the lanes of `area` that lost its samples."""
    lanes = state.shown_lanes
    height = area.height() / max(1, len(lanes))
    top = area.top()
    for name, own in groupby(lanes, key=lambda lane: lane.stream):
        channels = [lane.channel for lane in own]
        stream = state.session.streams[name]
        rate = stream.info.rate_hz
        first, last = state.start_s * rate, state.stop_s * rate
        drawn: dict[tuple[int, ...], float] = {}  # how far each set of channels is already hatched
        for gap in stream.gaps_in(math.floor(first), math.ceil(last)):
            if gap.stop < drawn.get(gap.channels, -math.inf):
                continue
            drawn[gap.channels] = gap.stop + (last - first) / area.width()
            for start, stop in runs(np.isin(channels, gap.channels or channels)).tolist():
                rows = QRectF(area.left(), top + start * height, area.width(), (stop - start) * height)
                _hatch(painter, span_box(state, rows, gap.start / rate, gap.stop / rate))
        top += height * len(channels)


def _hatch(painter: QPainter, box: QRectF) -> None:
    painter.fillRect(box, QBrush(QColor(theme.BAD), Qt.BrushStyle.BDiagPattern))
    painter.fillRect(QRectF(box.left(), box.top(), 1, box.height()), QColor(theme.BAD))
    if box.width() > 34 and box.height() > 14:
        label = box_at(box.center(), 32)
        painter.fillRect(label, QColor(theme.PANEL))
        write(painter, label, "lost", colour=theme.BAD)
