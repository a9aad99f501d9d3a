"""The onsets and offsets that `myocue measure` reports, found for the lanes in view and painted there."""

from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING

from PySide6.QtCore import QObject, QPointF, QRectF, Qt, Signal
from PySide6.QtGui import QColor, QPainter

from myocue.app.gui.analyse.browse.plots.marks import channel_boxes, span_box
from myocue.app.gui.analyse.browse.state import BrowseState
from myocue.app.gui.widgets import theme
from myocue.app.gui.widgets.background import Background
from myocue.core.cycles import other_side
from myocue.core.errors import MyocueError
from myocue.core.session import EARLIEST_S, LATEST_S, Edge, Trial

if TYPE_CHECKING:
    from myocue.analysis.measures.spans import MeasuredSpan
    from myocue.analysis.measures.timing import Timing

_MOST_TRIALS = 20  # in view
_MOST_TRIAL_VALUES = 40e6  # samples × channels
_MOST_WALK_VALUES = 200e6  # of all the cycles together, which are read in parts


@dataclass(frozen=True)
class TimeMark:
    trial: Trial
    channel: int
    edge: Edge
    time_s: float
    moved: bool


class Onsets(QObject):
    changed = Signal()
    failed = Signal(str)

    def __init__(self, parent: QObject, state: BrowseState) -> None:
        super().__init__(parent)
        self.marks: list[TimeMark] = []
        self.hint = ""  # why some are not shown
        self._state = state
        self._spans: list[MeasuredSpan] = []
        self._cycles: list[MeasuredSpan] = []  # among them
        self._found: dict[tuple[MeasuredSpan, int], Timing] = {}
        self._filters: object = None  # that they were found with
        self._broken = False  # a search failed, and is not repeated until the filters change
        self._reader = Background(self)
        self._reader.failed.connect(self._fail)
        state.changed.connect(self._list_spans)
        state.processed.connect(self._list_spans)
        state.moved.connect(self._follow)

    @property
    def busy(self) -> bool:
        return self._reader.busy

    def trial_at(self, time_s: float) -> Trial | None:
        """The measured trial nearest to a time."""
        trials = [span.trial for span in self._spans]
        return min(trials, key=lambda t: max(t.start_s - time_s, time_s - t.stop_s), default=None)

    def times(self, trial: Trial, channel: int) -> dict[Edge, float]:
        return {m.edge: m.time_s for m in self.marks if m.channel == channel and m.trial == trial}

    def nearest(self, channel: int, time_s: float, reach_s: float) -> TimeMark | None:
        near = [m for m in self.marks if m.channel == channel and abs(m.time_s - time_s) <= reach_s]
        return min(near, key=lambda mark: abs(mark.time_s - time_s), default=None)

    def _list_spans(self) -> None:
        state = self._state
        processing = state.processing
        filters = processing.filters if processing else None
        if filters is not self._filters:
            self._reader.forget()
            self._filters = filters
            self._found = {}
            self._broken = False
        self._spans = list(processing.spans) if processing and not state.session.trials else []
        if processing and state.session.trials:
            from myocue.analysis.measures.spans import find_spans

            try:
                self._spans = find_spans(state.session, state.recipe)
            except MyocueError:
                self._spans = []  # every trial is rejected
        if (cycles := [span for span in self._spans if span.trial.is_cycle]) != self._cycles:
            self._reader.forget()
            self._cycles, self._found = cycles, {}
        self._follow()

    def _follow(self) -> None:
        state = self._state
        self.marks = []
        spans = self._spans_in_view()
        channels = state.shown_channels
        for span in spans:
            self.marks += self._marks_of(span, channels)
            lacking = [k for k in channels if (span, k) not in self._found]
            if lacking and state.processing and not (self._reader.busy or self._broken):
                if span.trial.is_cycle:
                    search = partial(state.processing.cycle_timings, self._cycles, lacking)
                else:
                    search = partial(state.processing.timings, span, lacking)
                self._reader.ask(search, self._take)
        self.changed.emit()

    def _spans_in_view(self) -> list["MeasuredSpan"]:
        state = self._state
        self.hint = ""
        if not (state.onsets_shown and self._spans):
            return []
        first_s, last_s = state.start_s - LATEST_S, state.stop_s + EARLIEST_S
        spans = [
            span for span in self._spans if span.trial.stop_s >= first_s and span.trial.start_s <= last_s
        ]
        if len(spans) > _MOST_TRIALS:
            self.hint = "Zoom in to see the onsets"
            return []
        info = state.session.emg.info
        values_per_s = info.rate_hz * len(info.channels)
        walk_s = self._cycles[-1].trial.stop_s - self._cycles[0].trial.start_s if self._cycles else 0
        if walk_s > _MOST_WALK_VALUES / values_per_s:
            self.hint = "Too long a walk to show its onsets"
            return []
        longest_s = _MOST_TRIAL_VALUES / values_per_s
        short = [span for span in spans if span.trial.stop_s - span.trial.start_s <= longest_s]
        if len(short) < len(spans):
            self.hint = "Onsets need shorter trials"
        return short

    def _marks_of(self, span: "MeasuredSpan", channels: list[int]) -> list[TimeMark]:
        from myocue.analysis.measures.timing import with_moved

        moved = [time for time in self._state.session.moved_times if time.belongs_to(span.trial)]
        marks = []
        names, sides = self._state.session.emg.info.channels, self._state.series.values()
        for channel in channels:
            detected = self._found.get((span, channel))
            if detected is None or other_side(names[channel], span.trial, sides):
                continue
            timing = with_moved(detected, [time for time in moved if time.channel == channel])
            if timing.onset_s is not None:
                marks.append(TimeMark(span.trial, channel, "onset", timing.onset_s, timing.onset_moved))
            if timing.offset_s is not None:
                marks.append(TimeMark(span.trial, channel, "offset", timing.offset_s, timing.offset_moved))
        return marks

    def _take(self, timings: dict[tuple["MeasuredSpan", int], "Timing"]) -> None:
        self._found |= timings
        self._follow()

    def _fail(self, message: str) -> None:
        self._broken = True
        self.failed.emit(message)


def draw_onsets(painter: QPainter, area: QRectF, state: BrowseState, marks: list[TimeMark]) -> None:
    """A line across the lane, with a flag that points into the burst."""
    lanes = channel_boxes(state, area)
    painter.save()
    painter.setRenderHint(QPainter.RenderHint.Antialiasing)
    painter.setPen(Qt.PenStyle.NoPen)
    for mark in marks:
        if (lane := lanes.get(mark.channel)) is None:
            continue
        top, flag = lane.top(), min(8.0, lane.height() / 3)
        x = span_box(state, area, mark.time_s, mark.time_s).left()
        painter.setBrush(QColor(theme.TEXT if mark.moved else theme.WARN))
        painter.drawRect(QRectF(x - 0.75, top + 1, 1.5, lane.height() - 2))
        tip = x + (flag if mark.edge == "onset" else -flag)
        painter.drawPolygon([QPointF(x, top + 1), QPointF(tip, top + 1), QPointF(x, top + 1 + flag)])
    painter.restore()
