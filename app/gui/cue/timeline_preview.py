"""A timeline at a glance: one lane for each movement."""

from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPaintEvent
from PySide6.QtWidgets import QWidget

from myocue.app.gui.widgets import theme
from myocue.app.live.recording.summary import minutes
from myocue.protocols.step import Step

_AXIS_PX = 20


class TimelinePreview(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.steps: list[Step] = []
        self.setFixedHeight(84)

    def show_steps(self, steps: list[Step]) -> None:
        self.steps = steps
        self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        if not self.steps:
            return
        lanes = list(dict.fromkeys(step.movement.label for step in self.steps))
        total_s = sum(step.duration_s for step in self.steps)
        height = self.height() - _AXIS_PX
        scale = self.width() / total_s
        lane = height / len(lanes)
        at = 0.0
        with QPainter(self) as painter:
            painter.fillRect(0, 0, self.width(), height, QColor(theme.PANEL))
            for step in self.steps:
                painter.fillRect(QRectF(at * scale, 0, step.break_s * scale, height), QColor(theme.LINE))
                left = (at + step.break_s + step.ready_s) * scale
                top = lanes.index(step.movement.label) * lane
                painter.fillRect(QRectF(left, top, max(1.5, step.move_s * scale), lane), QColor(theme.ACCENT))
                at += step.duration_s
            painter.setPen(QColor(theme.MUTED))
            axis = QRectF(0, height, self.width(), _AXIS_PX)
            align = Qt.AlignmentFlag
            painter.drawText(axis, align.AlignLeft, "0:00")
            painter.drawText(
                axis, align.AlignHCenter, "Time (min). A lane for each movement; columns are breaks"
            )
            painter.drawText(axis, align.AlignRight, minutes(total_s))
