"""What the mouse does on the traces: choosing, dragging and the hints under the pointer."""

from collections.abc import Callable
from typing import Literal

import pyqtgraph as pg
from pyqtgraph.GraphicsScene.mouseEvents import MouseClickEvent, MouseDragEvent
from PySide6.QtCore import QPointF, Qt, Signal
from PySide6.QtGui import QContextMenuEvent, QWheelEvent

from myocue.app.gui.analyse.browse.data.reading import Lane
from myocue.app.gui.analyse.browse.plots.marks import STRIP_ROW
from myocue.app.gui.analyse.browse.plots.onsets import TimeMark
from myocue.app.gui.analyse.browse.plots.traces import SessionTraces
from myocue.app.gui.analyse.browse.state import BrowseState
from myocue.app.gui.widgets import theme
from myocue.core.artefact import Artefact
from myocue.storage.edits.editor import remark
from myocue.storage.edits.rules import time_limits

# What a drag from some place would do
Grip = Literal["start", "stop", "move", "add", "pan", "lane", "time", "toe-off", "artefact"]

_HINT = (
    "Drag to scroll, and Shift + drag to add a trial. Ctrl and the wheel zoom.\n"
    "Right-click for every command and its key."
)
_REACH = 5  # pixels, of a trial's edge or an onset
_CURSORS: dict[Grip, Qt.CursorShape] = {
    "start": Qt.CursorShape.SizeHorCursor,
    "stop": Qt.CursorShape.SizeHorCursor,
    "time": Qt.CursorShape.SplitHCursor,
    "toe-off": Qt.CursorShape.SizeHorCursor,
    "artefact": Qt.CursorShape.CrossCursor,
    "move": Qt.CursorShape.SizeAllCursor,
    "add": Qt.CursorShape.CrossCursor,
    "pan": Qt.CursorShape.OpenHandCursor,
    "lane": Qt.CursorShape.PointingHandCursor,
}


class _EditingBox(pg.ViewBox):
    """Offers each drag to `edit`, and pans if that returns False. The right button is left to the menu."""

    edit: Callable[[MouseDragEvent], bool]

    def mouseDragEvent(self, event: MouseDragEvent, axis: int | None = None) -> None:
        if event.button() == Qt.MouseButton.RightButton:
            event.ignore()
        elif axis is None and event.button() == Qt.MouseButton.LeftButton and self.edit(event):
            event.accept()
        else:
            super().mouseDragEvent(event, axis)


class EditableTraces(SessionTraces):
    trial_dragged = Signal(int, float, float)
    span_drawn = Signal(float, float)
    trial_opened = Signal()
    lane_opened = Signal()
    time_dragged = Signal(object, float)  # a TimeMark, and where to
    time_opened = Signal(object, int)  # its trial and channel
    toe_off_dragged = Signal(int, float)
    artefact_drawn = Signal(int, float, float)  # its channel, start and stop
    artefact_opened = Signal(int, float)

    def __init__(self, state: BrowseState) -> None:
        super().__init__(state, _EditingBox(enableMenu=False))
        self.box.edit = self._drag
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self._grip: Grip = "pan"
        self._number = -1  # of the trial being dragged, or of the channel being marked
        self._mark: TimeMark | None = None  # being dragged
        self.pointed: tuple[int, float] | None = None  # the EMG channel and the time of the last right click
        self.scene().setMoveDistance(3)
        self.scene().sigMouseMoved.connect(self._hover)
        self.scene().sigMouseClicked.connect(self._choose)

    def wheelEvent(self, event: QWheelEvent) -> None:
        turn = event.angleDelta()
        notches = (turn.y() or turn.x()) / 120
        if event.modifiers() & Qt.KeyboardModifier.ControlModifier:
            super().wheelEvent(event)
        elif event.position().x() < self.lanes_area.left():
            self.state.show_rows(self.state.first_row - round(3 * notches))
        else:
            self.state.scroll(-0.1 * notches)

    def contextMenuEvent(self, event: QContextMenuEvent) -> None:
        self.pointed = None
        if event.reason() == QContextMenuEvent.Reason.Mouse:
            self._point_at(place := QPointF(event.pos()))
            if (channel := self._channel_at(place)) is not None:
                self.pointed = channel, self._time_at(place)
        event.ignore()  # the page has the menu

    def _lane_at(self, place: QPointF) -> Lane:
        lanes = self.state.shown_lanes
        return lanes[max(0, min(len(lanes) - 1, int(self.box.mapSceneToView(place).y())))]

    def _time_at(self, place: QPointF) -> float:
        return self.box.mapSceneToView(place).x()

    def _seconds(self, pixels: float) -> float:
        return pixels * self.state.span_s / self.box.width()

    def _channel_at(self, place: QPointF) -> int | None:
        """The EMG channel under `place`, unless it is marked bad."""
        lane = self._lane_at(place)
        measured = self.lanes_area.contains(place) and lane.stream == "emg" and not self.state.is_bad(lane)
        return lane.channel if measured else None

    def _mark_at(self, place: QPointF) -> TimeMark | None:
        if (channel := self._channel_at(place)) is None:
            return None
        return self.onsets.nearest(channel, self._time_at(place), self._seconds(_REACH))

    def _artefact_at(self, place: QPointF) -> Artefact | None:
        channel, time_s = self._channel_at(place), self._time_at(place)
        reach_s = self._seconds(2)
        own = (one for one in self.state.session.emg.artefacts if one.channel == channel)
        return next((one for one in own if one.start_s - reach_s <= time_s <= one.stop_s + reach_s), None)

    def _under(self, place: QPointF, adding: bool = False) -> tuple[Grip, int]:
        """What a drag from `place` would do, and the number of the trial there, or -1."""
        state = self.state
        in_strip = place.y() < self.lanes_area.top()
        if place.x() < self.lanes_area.left():
            return "lane", -1
        time_s = self._time_at(place)
        trials = sorted(state.shown_trials, key=lambda pair: (pair[0] not in state.trials, pair[1].rejected))
        if in_strip:
            strip_row = min(state.strip_rows - 1, int(place.y() - self.box.geometry().top()) // STRIP_ROW)
            trials = [(k, trial) for k, trial in trials if state.strip_row(trial) == strip_row]
        number = next((k for k, trial in trials if trial.start_s <= time_s <= trial.stop_s), -1)
        if not state.editable:
            return "pan", number
        if adding:
            return "add", number
        if self._mark_at(place):
            return "time", number
        reach_s = self._seconds(_REACH)
        for k, trial in trials:
            has_handles = in_strip or k in state.trials or trial.is_cycle
            if has_handles and trial.stop_s - trial.start_s > 3 * reach_s:
                if abs(time_s - trial.start_s) <= reach_s:
                    return "start", k
                if abs(time_s - trial.stop_s) <= reach_s:
                    return "stop", k
                if trial.toe_off_s is not None and not in_strip and abs(time_s - trial.toe_off_s) <= reach_s:
                    return "toe-off", k
        if not in_strip:
            return "pan", number
        return "move" if number >= 0 else "add", number

    def _hover(self, place: QPointF) -> None:
        if self.scene().dragButtons or not self.state.session.streams:
            return
        grip, number = self._under(place)
        self.viewport().setCursor(_CURSORS[grip])
        text = _HINT
        name = self.lane_name(self._lane_at(place))
        if grip == "lane":
            text = f"{name}\nDouble-click to mark it bad, or good again."
        elif mark := self._mark_at(place):
            how = "set by hand" if mark.moved else "detected"
            text = f"{mark.edge.title()} of {name}: {mark.time_s:.3f} s, {how}"
            text += "\nDrag it, or double-click to type its time."
        elif one := self._artefact_at(place):
            text = f"Artefact ({one.kind}): {one.start_s:.3f} to {one.stop_s:.3f} s"
            text += "\nDouble-click to clear it."
        elif number >= 0:
            trial = self.state.session.trials[number]
            times = f"{trial.start_s:.3f} to {trial.stop_s:.3f} s"
            text = f"{number + 1}. {trial.label}\n{times}\n{remark(trial)}"
        self.setToolTip(theme.plain_tip(text.strip()))

    def _drag(self, event: MouseDragEvent) -> bool:
        pressed = event.buttonDownScenePos()
        if event.isStart():
            adding = bool(event.modifiers() & Qt.KeyboardModifier.ShiftModifier)
            self._grip, self._number = self._under(pressed, adding)
            self._mark = self._mark_at(pressed)
            marking = event.modifiers() & Qt.KeyboardModifier.ControlModifier and self.state.editable
            if marking and (channel := self._channel_at(pressed)) is not None:
                self._grip, self._number = "artefact", channel
        if self._grip in ("pan", "lane"):
            return False
        from_s, to_s = self._time_at(pressed), self._time_at(event.scenePos())
        if self._grip == "time" and self._mark:
            self._drag_time(self._mark, to_s - from_s, event.isFinish())
            return True
        span = self._dragged_span(from_s, to_s)
        self.draft = None if event.isFinish() else span
        self.viewport().update()
        if event.isFinish() and self._grip == "add":
            self.span_drawn.emit(*span)
        elif event.isFinish() and self._grip == "artefact":
            self.artefact_drawn.emit(self._number, *span)
        elif event.isFinish() and self._grip == "toe-off":
            self.toe_off_dragged.emit(self._number, span[0])
        elif event.isFinish():
            self.trial_dragged.emit(self._number, *span)
        return True

    def _drag_time(self, mark: TimeMark, shift_s: float, finished: bool) -> None:
        """An onset cannot pass its offset, nor the reverse, and both stay within the trial's limits."""
        emg = self.state.session.emg
        others = self.onsets.times(mark.trial, mark.channel)
        first_s, last_s = time_limits(mark.edge, mark.trial, others, emg.duration_s)
        sample_s = 1 / emg.info.rate_hz
        time_s = max(first_s + sample_s, min(mark.time_s + shift_s, last_s - sample_s))
        self.held = None if finished else (mark, time_s)
        self.viewport().update()
        if finished:
            self.time_dragged.emit(mark, time_s)

    def _dragged_span(self, from_s: float, to_s: float) -> tuple[float, float]:
        end_s = self.state.session.emg.duration_s
        shift_s = to_s - from_s
        span = from_s, to_s
        if self._grip not in ("add", "artefact"):
            trial = self.state.session.trials[self._number]
            if self._grip == "toe-off":
                span = ((trial.toe_off_s or 0) + shift_s,) * 2
            elif self._grip == "start":
                span = trial.start_s + shift_s, trial.stop_s
            elif self._grip == "stop":
                span = trial.start_s, trial.stop_s + shift_s
            else:
                shift_s = max(-trial.start_s, min(shift_s, end_s - trial.stop_s))
                span = trial.start_s + shift_s, trial.stop_s + shift_s
        start_s, stop_s = sorted(max(0.0, min(time_s, end_s)) for time_s in span)
        return start_s, stop_s

    def _choose(self, event: MouseClickEvent) -> None:
        if event.isAccepted() or event.button() != Qt.MouseButton.LeftButton:
            return
        state = self.state
        place = event.scenePos()
        grip, number = self._under(place)
        if event.double():
            self._point_at(place)
            if grip == "lane":
                self.lane_opened.emit()
            elif grip == "time" and (mark := self._mark_at(place)):
                self.time_opened.emit(mark.trial, mark.channel)
            elif state.editable and (one := self._artefact_at(place)):
                self.artefact_opened.emit(one.channel, (one.start_s + one.stop_s) / 2)
            elif number >= 0:
                self.trial_opened.emit()
        elif grip == "lane":
            lane = self._lane_at(place)
            state.choose_lane(None if lane == state.lane else lane)
        else:
            others = state.trials if event.modifiers() & Qt.KeyboardModifier.ControlModifier else []
            state.choose(sorted(set(others) ^ {number} - {-1}), reveal=False)

    def _point_at(self, place: QPointF) -> None:
        """Choose the lane or the trial there, unless it is among those chosen."""
        grip, number = self._under(place)
        if grip == "lane":
            self.state.choose_lane(self._lane_at(place))
        elif number >= 0 and number not in self.state.trials:
            self.state.choose([number], reveal=False)
