"""The pattern of activity as a shape, with a short trail, its recent peaks and a target."""

from collections import deque
from collections.abc import Hashable, Mapping

import numpy as np
from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPen, QPolygonF

from myocue.app.gui.views.activity.radar_web import Web
from myocue.app.gui.views.scale import Scale
from myocue.app.gui.widgets import theme
from myocue.app.gui.widgets.canvas import LEFT, Canvas, box_at, set_size, translucent, write
from myocue.app.live.acquiring.activity import Values, amount, fold, match, membership, shape_match, spokes
from myocue.core.errors import MyocueError
from myocue.core.layout import ring
from myocue.core.session import StreamInfo

PEAK_HOLD_S = 3.0
TRAIL_S = (0.45, 0.3, 0.15)
_PEAKS, _NOW = len(TRAIL_S), len(TRAIL_S) + 1  # rows of the shapes
_STEP_S = 0.05  # between the patterns that are remembered
_UNSEEN = 0.015  # of the radius: a move that is not worth a repaint
_CAPTURE_S = 0.5
_TARGET_SHARE = 0.8  # of the scale, for a target with no strength of its own
_SCORE_WIDTH = 104
_KEY_HEIGHT = 18


class Radar(Canvas):
    """`values` and `peaks` hold an RMS for each of `names`; `target_values` one for each channel."""

    def __init__(self, scale: Scale) -> None:
        super().__init__("Pattern")
        self.setToolTip("The further from the middle, the harder that muscle works.")
        self.names: list[str] = []
        self._spoke_channels: list[tuple[str, list[int]]] = []
        self._now: Values = np.empty(0)  # for each channel
        self.target_values: Values | None = None
        self.target_name = ""
        self._captured = False
        self._scale = scale
        self._members: Values = np.empty((0, 0))
        self._history: deque[tuple[float, Values]] = deque()
        self._web: Web | None = None
        self._beside = True  # the score, or else above the web
        self._rim = 1.0  # in the scale's unit
        self._step_shapes: Values = np.empty((0, 0))  # the `_shapes` at the last step
        self._painted: Values = np.empty((0, 0))  # the `_shapes` on screen
        self._painted_score = ""

    def reset(self, info: StreamInfo) -> None:
        found = spokes(info.layout or ring(len(info.channels)), info.channels)
        self.names, self._members = [name for name, _ in found], membership([group for _, group in found])
        self._spoke_channels = found
        self._now = np.zeros(len(info.channels))
        self._history.clear()
        self.clear_target()

    def name_muscles(self, muscles: Mapping[int, str]) -> None:
        self.names = [muscles.get(group[0], name) for name, group in self._spoke_channels]
        self.update()

    def show_values(self, channels: Values, time_s: float) -> None:
        """A channel that is NaN is left out of its spoke, and of the score."""
        self._now = channels
        if not self._history or time_s - self._history[-1][0] >= _STEP_S:
            self._history.append((time_s, channels))
            while self._history[0][0] < time_s - PEAK_HOLD_S:
                self._history.popleft()
            self._update_step_shapes()
            self.update_backdrop()
        self._repaint_changes()

    def rescale(self) -> None:
        """After a change of the scale or the target."""
        if self._history:
            self._update_step_shapes()
            self._painted, self._painted_score = self._shapes(), self._score_text()
        self.update()

    def note(self) -> str:
        return f"rim {amount(self._rim, self._scale.unit)}" if self._history else ""

    @property
    def values(self) -> Values:
        return fold(self._now, self._members)

    @property
    def peaks(self) -> Values:
        return fold(self._recent(PEAK_HOLD_S), self._members).max(axis=0) if self._history else self.values

    @property
    def score(self) -> float | None:
        """From 0 to 1. Strength counts only against a pattern captured here."""
        if self.target_values is None or not self._history:
            return None
        both = np.array([self._now, self.target_values])
        now, target = fold(np.where(np.isfinite(both).all(axis=0), both, np.nan), self._members)
        return (match if self._captured else shape_match)(now, target)

    def set_target(self, values: Values, name: str) -> None:
        """Aim for a pattern of one level a channel, in any unit and at any strength."""
        levels = np.array(values, float)
        channels = len(self._members)
        if levels.shape != (channels,):
            raise MyocueError(
                f"The target {name!r} has {levels.size} channels but the signal has {channels}. "
                "Choose one made with the same electrodes."
            )
        levels = np.where(np.isfinite(levels), np.maximum(levels, 0), np.nan)
        if not (levels > 0).any():
            raise MyocueError(f"The target {name!r} holds no activity. Choose another.")
        self._aim(levels, name, captured=False)

    def capture(self) -> None:
        """Take the last half second's mean pattern as the target."""
        if self._history:
            self._aim(self._recent(_CAPTURE_S).mean(axis=0), "Captured", captured=True)

    def clear_target(self) -> None:
        self._aim(None, "", captured=False)

    def _aim(self, values: Values | None, name: str, captured: bool) -> None:
        self.target_values = values
        self.target_name = name
        self._captured = captured
        self.rescale()

    def _recent(self, seconds: float) -> Values:
        since = self._history[-1][0] - seconds
        return np.array([values for time_s, values in self._history if time_s >= since])

    def _spokes(self, channels: Values) -> Values:
        return fold(self._scale.convert(channels), self._members)

    def _update_step_shapes(self) -> None:
        """Work out what changes only from one step to the next."""
        self._rim = self._top()
        times = np.array([time_s for time_s, _ in self._history])
        recent = self._spokes(self._recent(PEAK_HOLD_S))
        trail = recent[np.searchsorted(times, times[-1] - np.array(TRAIL_S))]
        outline = self.outline()
        rows = [*trail, recent.max(axis=0), recent[-1]] + ([] if outline is None else [outline])
        self._step_shapes = np.minimum(1, np.array(rows) / self._rim)

    def _shapes(self) -> Values:
        """Shapes × spokes, as shares of the radius: the trail, the peaks, the present and any target."""
        shapes = self._step_shapes.copy()
        shapes[_NOW] = np.minimum(1, self._spokes(self._now) / self._rim)
        shapes[_PEAKS] = np.maximum(shapes[_PEAKS], shapes[_NOW])
        return shapes

    def _repaint_changes(self) -> None:
        shapes, score = self._shapes(), self._score_text()
        if self._web is None or shapes.shape != self._painted.shape or score != self._painted_score:
            self.update_part(self.area())
        elif np.abs(shapes - self._painted).max() > _UNSEEN:
            reach = 2 * self._web.radius * max(shapes.max(), self._painted.max()) + 8
            self.update_part(box_at(self._web.centre, reach, reach))
        else:
            return
        self._painted = shapes
        self._painted_score = score

    def _score_text(self) -> str:
        if (score := self.score) is None:
            return ""
        return "–" if self._unscored_rest() else f"{score:.0%}"

    def _unscored_rest(self) -> bool:
        """Rest has a shape too, and would score well against an even target."""
        return self._scale.resting and not self._captured

    def outline(self) -> Values | None:
        """The target's spokes, in the scale's unit."""
        target = self.target_values
        scale = self._scale
        if target is None:
            return None
        if self._captured:
            return self._spokes(target)
        if scale.mode == "maximum":
            target = target / (np.fmax.reduce(target / scale.signal_tops, initial=0) or 1)
        outline = self._spokes(target)
        return outline * _TARGET_SHARE * self._rim / (outline.max() or 1)

    def _top(self) -> float:
        top = float(fold(self._scale.tops, self._members).max())
        if self._captured and self._scale.mode == "auto" and self.target_values is not None:
            top = max(top, float(self._spokes(self.target_values).max()))
        return top or 1.0

    def backdrop_key(self) -> Hashable:
        return tuple(self.names), self.target_values is None

    def draw_backdrop(self, painter: QPainter, area: QRectF) -> None:
        """The web over its key, leaving room for a score beside it or else above it."""
        if not self.names:
            return
        key = QRectF(area.left(), area.bottom() - _KEY_HEIGHT, area.width(), _KEY_HEIGHT)
        area = area.adjusted(0, 0, 0, -_KEY_HEIGHT)
        self._beside = area.width() > area.height() + _SCORE_WIDTH + 50
        if self.target_values is not None:
            area = area.adjusted(_SCORE_WIDTH, 0, 0, 0) if self._beside else area.adjusted(0, 40, 0, 0)
        self._web = Web(painter, area, self.names)
        self._web.draw(painter)
        self._draw_key(painter, key, self._web.numbered)

    def draw(self, painter: QPainter, area: QRectF) -> None:
        if not self._history or (web := self._web) is None:
            return
        if self._painted_score:
            self._draw_score(painter, area, self._painted_score)
        shapes = web.tips(self._painted)
        painter.setPen(Qt.PenStyle.NoPen)
        painter.setBrush(translucent(theme.ACCENT, 0.11))
        for tips in shapes[:_PEAKS]:  # too faint to need smooth edges
            painter.drawPolygon(QPolygonF(tips))
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.setBrush(QColor(theme.TEXT))
        for tip in shapes[_PEAKS]:
            painter.drawEllipse(tip, 2.5, 2.5)
        painter.setPen(QPen(QColor(theme.ACCENT), 2.5))
        painter.setBrush(translucent(theme.ACCENT, 0.43))
        painter.drawPolygon(QPolygonF(shapes[_NOW]))
        for target in shapes[_NOW + 1 :]:
            painter.setPen(QPen(QColor(theme.WARN), 2.5, Qt.PenStyle.DashLine))
            painter.setBrush(Qt.BrushStyle.NoBrush)
            painter.drawPolygon(QPolygonF(target))

    def _draw_key(self, painter: QPainter, box: QRectF, numbered: str) -> None:
        entries = [("■ now", theme.ACCENT), (f"● highest in {PEAK_HOLD_S:g} s", theme.TEXT)]
        if self.target_values is not None:
            entries.append(("╍ target", theme.WARN))
        if numbered:
            entries.append((f"numbers are {numbered.lower()}s", theme.MUTED))
        set_size(painter, 12)
        for text, ink in entries:
            width = painter.fontMetrics().horizontalAdvance(text)
            if width < box.width():
                write(painter, box, text, LEFT, ink)
            box.setLeft(box.left() + width + 12)

    def _draw_score(self, painter: QPainter, area: QRectF, score: str) -> None:
        figure = QRectF(area.left(), area.top(), _SCORE_WIDTH, 38)
        set_size(painter, 34, bold=True)
        write(painter, figure, score, LEFT, theme.TEXT)
        set_size(painter, 14)
        words = QRectF(figure.left(), figure.bottom(), _SCORE_WIDTH + 20, 19)
        if not self._beside:
            words = QRectF(figure.right() + 6, figure.top(), area.width() - _SCORE_WIDTH - 6, 19)
        write(painter, words, "Tense to match" if self._unscored_rest() else "match with", LEFT)
        write(painter, words.translated(0, 19), self.target_name, LEFT, theme.WARN)
