"""What the subject sees."""

from functools import lru_cache

from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QColor, QImage, QPainter, QPaintEvent, QPixmap
from PySide6.QtWidgets import QWidget

from myocue.app.gui.cue.drawing.notes import draw_text
from myocue.app.gui.cue.figure import clearest, draw_movement
from myocue.app.gui.cue.ramp import draw_ramp
from myocue.app.gui.widgets import theme
from myocue.app.gui.widgets.canvas import box_at, translucent
from myocue.protocols.cue_text import CueText, cue_text
from myocue.protocols.files import Protocol
from myocue.protocols.languages import words_for
from myocue.protocols.parts import parts_of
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
_MOST_PARTS = 3  # side by side; of more, those about the present one are shown
_picture = lru_cache(maxsize=32)(QImage)


class CueView(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.cue = Cue("waiting")
        self._left = False
        self._words = Words()
        self._last_shown: object = None
        self._kept: QPixmap | None = None
        self.setMinimumSize(420, 260)

    def show_cue(self, cue: Cue) -> None:
        self.cue = cue
        self.update()

    def set_side(self, side: str) -> None:
        self._left = side == "left"
        self.update()

    def set_language(self, protocol: Protocol | None, code: str) -> None:
        """`code` is a key of `languages(protocol)`. A text with no translation is shown as it was written."""
        self._words = words_for(protocol, code)
        self.update()

    def text(self) -> CueText:
        return cue_text(self.cue, self._words)

    def words(self) -> tuple[str, str, str, str]:
        """The banner, the movement, its instruction and the footer."""
        text = self.text()
        return text.banner, text.heading, text.instruction, text.footer

    def paintEvent(self, event: QPaintEvent) -> None:
        text = self.text()
        with QPainter(self) as painter:
            painter.setRenderHints(
                QPainter.RenderHint.Antialiasing | QPainter.RenderHint.SmoothPixmapTransform
            )
            painter.fillRect(self.rect(), QColor(theme.PANEL))
            self._draw_banner(painter, text.banner)
            if text.heading:
                draw_text(painter, self._band(0.15, 0.24), text.heading, bold=True)
                draw_text(painter, self._band(0.24, 0.295), text.instruction)
            else:
                draw_text(painter, self._band(0.18, 0.27), text.instruction)
            if text.parts:
                self._draw_parts(painter, self._band(0.305, 0.38), text)
            draw_text(painter, self._band(0.935, 0.995), text.footer, theme.MUTED)
            if step := self.cue.step:
                top = 0.39 if parts_of(step.movement) else 0.31
                ramp = step.movement.timing == "ramp"
                self._draw_step(painter, self._band(top, 0.73 if ramp else 0.93), step)
                if ramp and self.cue.stage in ("ready", "move"):
                    margin = 0.15 * self.width()
                    box = self._band(0.74, 0.93).adjusted(margin, 0, -margin, 0)
                    draw_ramp(painter, box, self.cue.fraction if self.cue.stage == "move" else 0.0)

    def _band(self, top: float, bottom: float, share: float = 1.0) -> QRectF:
        return QRectF(0, top * self.height(), share * self.width(), (bottom - top) * self.height())

    def _draw_banner(self, painter: QPainter, banner: str) -> None:
        colour = getattr(theme, _COLOURS[self.cue.stage])
        if self.cue.duration_s:
            painter.fillRect(self._band(0.13, 0.145, 1 - self.cue.fraction), QColor(colour))
        if self.cue.stage == "move":
            painter.fillRect(self._band(0, 0.125), QColor(colour))
            colour = theme.BACKGROUND
        draw_text(painter, self._band(0, 0.125), banner, colour, bold=True)

    def _draw_parts(self, painter: QPainter, box: QRectF, text: CueText) -> None:
        """The halves of a cycle, numbered, with the one under way lit."""
        first = max(0, min((text.part or 0) - 1, len(text.parts) - _MOST_PARTS))
        shown = range(len(text.parts))[first : first + _MOST_PARTS]
        width = min(0.96 * box.width() / len(shown), 10 * box.height())
        gap = 0.12 * box.height()
        x = box.center().x() - width * len(shown) / 2
        for k in shown:
            tab = QRectF(x + gap, box.top(), width - 2 * gap, box.height())
            lit = k == text.part
            painter.setPen(Qt.PenStyle.NoPen)
            painter.setBrush(QColor(theme.ACCENT if lit else theme.RAISED))
            painter.drawRoundedRect(tab, 2 * gap, 2 * gap)
            inside = tab.adjusted(gap, gap, -gap, -gap)
            draw_text(painter, inside, f"{k + 1}. {text.parts[k]}", theme.PANEL if lit else theme.MUTED, True)
            x += width

    def _draw_step(self, painter: QPainter, box: QRectF, step: Step) -> None:
        """The picture stands still for most of a run, and is then not drawn again."""
        ratio = self.devicePixelRatio()
        fraction = self._fraction_shown(step)
        shown = (step, self.cue.stage, fraction, box, ratio, self._left, self._words, theme.PANEL)
        if shown != self._last_shown:
            self._last_shown = shown
            self._kept = None
            self._draw_picture(painter, box, step, fraction)
            return
        if self._kept is None:
            self._kept = QPixmap(self.size() * ratio)
            self._kept.setDevicePixelRatio(ratio)
            self._kept.fill(Qt.GlobalColor.transparent)
            with QPainter(self._kept) as keeper:
                keeper.setRenderHints(painter.renderHints())
                keeper.setFont(painter.font())
                self._draw_picture(keeper, box, step, fraction)
        painter.drawPixmap(0, 0, self._kept)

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
