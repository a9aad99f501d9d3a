"""Scrolling traces, drawn as min/max bands into one image, so the cost hardly depends on the channels."""

import math
from collections import deque
from collections.abc import Mapping, Sequence

from PySide6.QtCore import QRect, QRectF, Qt
from PySide6.QtGui import QColor, QMouseEvent, QPainter, QResizeEvent

from myocue.app.clinic.measuring.sites import spoken
from myocue.app.gui.views.names import shortened
from myocue.app.gui.views.samples import Columns, PausedSamples, RecentSamples
from myocue.app.gui.views.scale import Scale
from myocue.app.gui.views.traces.lanes import LaneName
from myocue.app.gui.views.traces.pane import AXIS_HEIGHT, TOP_MARGIN, PaneCover, TracePane, draw_outline
from myocue.app.gui.views.traces.picture import TracePicture
from myocue.app.gui.widgets import theme
from myocue.app.gui.widgets.canvas import LEFT, Canvas, is_vector, set_size, write
from myocue.app.gui.widgets.plots import Ink
from myocue.app.live.acquiring.activity import amount
from myocue.core.session import StreamInfo

RAW_CREST = 2.5  # a raw signal's usual peaks, as a multiple of its RMS
_ENVELOPE_CREST = 1.5
_LIMIT_SLACK = 1.15  # by which the automatic scale may move before every column is drawn again
_GOOD_LANE = 9  # pixels; thinner lanes are dealt into panes side by side
_THINNEST_LANE = 3  # a thinner one shows strength as colour instead
_NARROWEST_PANE = 190
_WIDE_PANE = 480  # has room for "Electrode 3"
_KEPT_MARKS = 200


class LiveTraces(Canvas):
    """The last `seconds` of the `shown` channels, counted from 0."""

    def __init__(self, scale: Scale) -> None:
        super().__init__("Signals")
        self.setMinimumHeight(110)
        self.seconds = 5.0
        self.gain = 1.0
        self.shown: list[int] = []
        self.marks: deque[tuple[float, str]] = deque(maxlen=_KEPT_MARKS)
        self.panes: list[TracePane] = []  # those in use
        self._built: list[TracePane] = []
        self._cover = PaneCover(self, self._paint_panes)
        self._scale = scale
        self._dragged_x = 0.0
        self._lanes = 1  # in each pane
        self._lane_word = ""
        self.reset(StreamInfo("emg", 1, ()))
        theme.notifier.changed.connect(self._arrange)

    def reset(self, info: StreamInfo) -> None:
        self._info = info
        self._muscles: Mapping[int, str] = {}
        self._flags = ["ok"] * len(info.channels)
        self._samples: RecentSamples | None = None
        self._picture: TracePicture | None = None
        self.marks.clear()
        self.show_channels([])

    def follow(self, samples: RecentSamples) -> None:
        """Take the latest of the `samples`."""
        if samples is not self._samples:
            self._samples = samples
            self._picture = None
            self.setCursor(Qt.CursorShape.SizeHorCursor if self._paused else Qt.CursorShape.ArrowCursor)
            self._show_times()
        picture = self._picture
        if picture is None or not 1 / _LIMIT_SLACK < self._limit() / picture.limit < _LIMIT_SLACK:
            self.redraw()
        else:
            self._advance(picture, samples)

    def set_flags(self, flags: list[str]) -> None:
        self._flags = flags or ["ok"] * len(self._info.channels)
        self._arrange()

    def show_channels(self, shown: Sequence[int]) -> None:
        self.shown = list(shown) or list(range(len(self._info.channels)))
        self._arrange()

    def name_muscles(self, muscles: Mapping[int, str]) -> None:
        """By channel. Where there is room, a lane gives its muscle before its number."""
        if muscles != self._muscles:
            self._muscles = muscles
            self._arrange()

    def set_span(self, seconds: float) -> None:
        self.seconds = seconds
        self.scroll_back(0)

    def set_gain(self, gain: float) -> None:
        self.gain = gain
        self.redraw()

    def add_mark(self, time_s: float, text: str) -> None:
        self.marks.append((time_s, text))
        self._cover.update()

    def scroll_back(self, spans: float) -> None:
        """Move through a paused signal."""
        if paused := self._paused:
            paused.move(round(spans * self._span()), self._span())
        self._show_times()
        self.redraw()

    def redraw(self) -> None:
        """Every column, at the present scale."""
        if self._samples is None or not self.panes:
            return
        size = (self.panes[0].area.size() * self.devicePixelRatioF()).toSize()
        columns = Columns(self.shown, self._span(), size.width())
        if self._picture and self._picture.columns.is_like(columns):
            columns = self._picture.columns
        inks = [self._ink(lane) for lane in range(self._lanes * len(self.panes))]
        dense = self.panes[0].area.height() < _THINNEST_LANE * self._lanes
        height = size.height() * len(self.panes)
        centred = self._info.kind != "envelope"
        self._picture = TracePicture(columns, inks, height, self._limit(), centred, dense)
        self._advance(self._picture, self._samples)
        self.update(0, 0, self.width(), self.panes[0].y())

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self._dragged_x = event.position().x()

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        moved = event.position().x() - self._dragged_x
        self._dragged_x = event.position().x()
        if self._paused and self.panes:
            self.scroll_back(moved / self.panes[0].area.width())

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._arrange()

    def zoom(self) -> float:
        return max(1, min(self.width() / 1200, self.height() / 260))

    def note(self) -> str:
        if self._picture is None:
            return ""
        limit = amount(self._picture.limit, self._info.unit)
        parts = ["PAUSED: drag to look back"] if self._paused else []
        if self._lane_word:
            parts.append(f"by {self._lane_word.lower()}")
        if self._picture.dense:
            parts.append(f"brightest is {limit}")
        else:
            parts.append(f"each lane {'0 to ' if self._info.kind == 'envelope' else '±'}{limit}")
        return "  ·  ".join(parts)

    def draw(self, painter: QPainter, area: QRectF) -> None:
        """The panes cover it."""

    @property
    def _paused(self) -> PausedSamples | None:
        return self._samples if isinstance(self._samples, PausedSamples) else None

    def _span(self) -> int:
        return max(2, round(self.seconds * self._info.rate_hz))

    def _limit(self) -> float:
        crest = _ENVELOPE_CREST if self._info.kind == "envelope" else RAW_CREST
        return crest * self._scale.signal_top / self.gain

    def _ink(self, lane: int) -> Ink:
        """Neighbouring lanes differ, and so does a channel that needs checking."""
        if lane < len(self.shown) and self._flags[self.shown[lane]] != "ok":
            return "WARN"
        return "MUTED" if lane % 2 else "ACCENT"

    def _advance(self, picture: TracePicture, samples: RecentSamples) -> None:
        if picture.follow(samples):
            self._cover.update()
        else:
            self._cover.update(self._cover.last_columns)

    def _arrange(self) -> None:
        """Deal the lanes into panes, and name them."""
        zoom = self.zoom()
        area = self.area().adjusted(-6, -TOP_MARGIN, 6, 6)
        room = area.height() - AXIS_HEIGHT - TOP_MARGIN
        wanted = math.ceil(len(self.shown) / max(1, room // _GOOD_LANE))
        allowed = max(1, min(wanted, area.width() // _NARROWEST_PANE))
        self._lanes = max(1, math.ceil(len(self.shown) / allowed))
        count = math.ceil(len(self.shown) / self._lanes) if room > 0 else 0
        while len(self._built) < count:
            self._built.append(TracePane(self))
        self.panes = self._built[:count]
        for k, pane in enumerate(self._built):
            pane.setVisible(k < count)
        width = int(zoom * area.width() / max(1, count))
        names = self._lane_names(short=width < zoom * _WIDE_PANE)
        names += [LaneName("")] * self._lanes
        frame = QRect(round(zoom * area.left()), round(zoom * area.top()), width, int(zoom * area.height()))
        for k, pane in enumerate(self.panes):
            pane.scale_text(zoom)
            pane.y_axis.set_names(names[k * self._lanes : (k + 1) * self._lanes])
            names_width = min(width // 3, pane.y_axis.width_for(["000", *(name.text for name in names)]))
            pane.place(frame.translated(k * width, 0), names_width)
        self._cover.cover(self.panes)
        self._show_times()
        self.redraw()

    def _lane_names(self, short: bool) -> list[LaneName]:
        channels = [self._info.channels[k] for k in self.shown]
        self._lane_word, texts = shortened(channels) if short else ("", list(map(spoken, channels)))
        if not short:
            texts = [self._with_muscle(k, text) for k, text in zip(self.shown, texts, strict=True)]
        return [
            LaneName(text) if self._flags[k] == "ok" else LaneName(f"✕ {text}", "WARN")
            for k, text in zip(self.shown, texts, strict=True)
        ]

    def _with_muscle(self, channel: int, name: str) -> str:
        muscle = self._muscles.get(channel, name)
        return name if muscle == name else f"{muscle} ({channel + 1})"

    def _show_times(self) -> None:
        back_s = self._paused.back / self._info.rate_hz if self._paused else 0
        for pane in self.panes:
            pane.show_range((-back_s - self.seconds, -back_s), (0, 1))

    def _paint_panes(self, painter: QPainter) -> None:
        picture = self._picture
        if picture is None:
            painter.fillRect(self.rect(), QColor(theme.PANEL))
            return
        if is_vector(painter) and not picture.dense:
            self._draw_shapes(painter, picture)
        else:
            height = picture.pixels.height // len(self.panes)
            for k, pane in enumerate(self.panes):
                picture.pixels.draw(painter, pane.area, k * height, height)
        if self.marks:
            for k, pane in enumerate(self.panes):
                self._draw_marks(painter, pane.area, picture.columns, with_words=k == 0)

    def _draw_shapes(self, painter: QPainter, picture: TracePicture) -> None:
        low, high = picture.heights(picture.columns.width)
        for k in range(len(self.shown)):
            pane, row = divmod(k, self._lanes)
            lane = QRectF(self.panes[pane].area)
            lane.setHeight(lane.height() / self._lanes)
            lane.translate(0, row * lane.height())
            draw_outline(painter, lane, low[:, k], high[:, k], QColor(int(picture.inks[k])))

    def _draw_marks(self, painter: QPainter, area: QRectF, columns: Columns, with_words: bool) -> None:
        """The newest words keep their room."""
        right, zoom = area.right(), self.zoom()
        for time_s, text in reversed(self.marks):
            share = columns.share_of(time_s * self._info.rate_hz)
            if share < 0:
                break
            if share > 1:
                continue
            x = area.left() + area.width() * share
            painter.fillRect(QRectF(x - zoom, area.top(), 2 * zoom, area.height()), QColor(theme.GOOD))
            if with_words:
                set_size(painter, 13 * zoom)
                room = min(right - x, painter.fontMetrics().horizontalAdvance(text) + 12)
                if room > 16:
                    flag = QRectF(x, area.top(), room, 17 * zoom)
                    painter.fillRect(flag, QColor(theme.GOOD))
                    words = painter.fontMetrics().elidedText(text, Qt.TextElideMode.ElideRight, int(room - 6))
                    write(painter, flag.adjusted(4, 0, 0, 0), words, LEFT, theme.PANEL)
            right = x - 2
