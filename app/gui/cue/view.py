"""What the subject sees."""

from functools import lru_cache

from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QImage, QPainter, QPaintEvent, QPixmap
from PySide6.QtWidgets import QWidget

from myocue.app.gui.cue.drawing.notes import draw_text
from myocue.app.gui.cue.drawing.painting import pen
from myocue.app.gui.cue.figure import clearest, draw_movement
from myocue.app.gui.cue.ramp import draw_ramp
from myocue.app.gui.widgets import theme
from myocue.app.gui.widgets.canvas import box_at, translucent
from myocue.protocols.cue_text import CueText, cue_text
from myocue.protocols.files import Protocol
from myocue.protocols.languages import words_for
from myocue.protocols.step import Cue, Step
from myocue.protocols.words import Words

# The name in the theme of each stage's colour
_COLOURS = {
    "waiting": "MUTED",
    "break": "ACCENT",
    "ready": "WARN",
    "move": "GOOD",
    "rest": "MUTED",
    "paused": "WARN",
    "done": "GOOD",
}
# The banner's fill, its ink and the corners of its sign. Lightness and shape tell them apart without colour.
_ORDERS = {
    "go": ("GOOD", "BACKGROUND", ((-0.8, -1), (1, 0), (-0.8, 1))),
    "hold": ("HOLD", "TEXT", ((-0.9, -0.9), (0.9, -0.9), (0.9, 0.9), (-0.9, 0.9))),
    "let go": ("PANEL", "TEXT", ((-1, -0.8), (1, -0.8), (0, 1))),
}
_picture = lru_cache(maxsize=32)(QImage)


class CueView(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.cue = Cue("waiting")
        self._left = False
        self._words = Words()
        self._last_shown: object = None
        self._cached: QPixmap | None = None
        self.setMinimumSize(420, 200)
        self.setAccessibleName("Cue")

    def show_cue(self, cue: Cue) -> None:
        self.cue = cue
        self.update()

    def prepare(self, protocol: Protocol | None, side: str, language: str) -> None:
        """Before a run. `language` is a key of `languages(protocol)`."""
        self._left = side == "left"
        self._words = words_for(protocol, language)
        self.show_cue(Cue("waiting"))

    def text(self) -> CueText:
        return cue_text(self.cue, self._words)

    def paintEvent(self, event: QPaintEvent) -> None:
        text = self.text()
        with QPainter(self) as painter:
            painter.setRenderHints(
                QPainter.RenderHint.Antialiasing | QPainter.RenderHint.SmoothPixmapTransform
            )
            painter.fillRect(self.rect(), QColor(theme.PANEL))
            self._draw_banner(painter, text)
            step = self.cue.step
            if step and text.order and (step.movement.keyframes or step.movement.picture):
                draw_text(painter, self._band(0.16, 0.27), text.present, bold=True)
            elif text.heading:
                draw_text(painter, self._band(0.15, 0.24), text.heading, bold=True)
                draw_text(painter, self._band(0.24, 0.295), text.instruction)
            else:
                draw_text(painter, self._band(0.18, 0.27), text.instruction)
            if not text.order:
                draw_text(painter, self._band(0.935, 0.995), text.footer, theme.MUTED)
            if step:
                ramp = step.movement.timing == "ramp"
                self._draw_step(painter, self._band(0.31, 0.73 if ramp else 0.93), step)
                if ramp and self.cue.stage in ("ready", "move"):
                    margin = 0.15 * self.width()
                    box = self._band(0.74, 0.93).adjusted(margin, 0, -margin, 0)
                    draw_ramp(painter, box, self.cue.fraction if self.cue.stage == "move" else 0.0)

    def _band(self, top: float, bottom: float, share: float = 1.0) -> QRectF:
        return QRectF(0, top * self.height(), share * self.width(), (bottom - top) * self.height())

    def _draw_banner(self, painter: QPainter, text: CueText) -> None:
        band = self._band(0, 0.125)
        fill = ink = getattr(theme, _COLOURS[self.cue.stage])
        if text.order:
            fill_name, ink_name, sign = _ORDERS[text.order]
            fill, ink = getattr(theme, fill_name), getattr(theme, ink_name)
            painter.fillRect(band, QColor(fill))
            size = 0.3 * band.height()
            painter.setPen(pen(ink, 0.2 * size))
            painter.setBrush(Qt.BrushStyle.NoBrush if text.order == "let go" else QColor(ink))
            for x in 3 * size, band.width() - 3 * size:
                painter.drawPolygon(
                    [QPointF(x + size * dx, band.center().y() + size * dy) for dx, dy in sign]
                )
            band.adjust(5 * size, 0, -5 * size, 0)
        if self.cue.duration_s:
            colour = theme.MUTED if text.order == "let go" else fill
            painter.fillRect(self._band(0.13, 0.145, 1 - self.cue.fraction), QColor(colour))
        draw_text(painter, band, text.banner, ink, bold=True)

    def _draw_step(self, painter: QPainter, box: QRectF, step: Step) -> None:
        """The picture is still for most of a run, so it is cached once it has been drawn twice alike."""
        ratio = self.devicePixelRatio()
        fraction = self._fraction_shown(step)
        shown = (step, self.cue.stage, fraction, box, ratio, self._left, self._words, theme.PANEL)
        if shown != self._last_shown:
            self._last_shown = shown
            self._cached = None
            self._draw_picture(painter, box, step, fraction)
            return
        if self._cached is None:
            self._cached = QPixmap(self.size() * ratio)
            self._cached.setDevicePixelRatio(ratio)
            self._cached.fill(Qt.GlobalColor.transparent)
            with QPainter(self._cached) as cache_painter:
                cache_painter.setRenderHints(painter.renderHints())
                cache_painter.setFont(painter.font())
                self._draw_picture(cache_painter, box, step, fraction)
        painter.drawPixmap(0, 0, self._cached)

    def _fraction_shown(self, step: Step) -> float:
        """While getting ready, the pose to reach is shown; then the movement, at its pace."""
        if self.cue.stage == "ready":
            return clearest(step.movement)
        if self.cue.stage != "move":
            return 0.0
        fraction = self.cue.elapsed_s / step.move_s
        return next((stop for start, stop in step.movement.holds() if start <= fraction < stop), fraction)

    def _draw_picture(self, painter: QPainter, box: QRectF, step: Step, fraction: float) -> None:
        movement = step.movement
        if movement.picture and not (image := _picture(movement.picture)).isNull():
            if self.cue.stage in ("ready", "move"):
                size = image.size().toSizeF().scaled(box.size(), Qt.AspectRatioMode.KeepAspectRatio)
                painter.drawImage(box_at(box.center(), size.width(), size.height()), image)
        elif movement.keyframes:
            draw_movement(painter, box, movement, fraction, step.posture, self._left, self._words)
        if self.cue.stage != "move":
            painter.fillRect(box, translucent(theme.PANEL, 0.3))
