"""A live model's output, each movement's evidence and the last commands."""

import math
from collections import deque
from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING

from PySide6.QtCore import QRectF, QSize
from PySide6.QtGui import QColor, QPainter, QPaintEvent
from PySide6.QtWidgets import QWidget

from myocue.app.gui.cue.drawing.notes import draw_text
from myocue.app.gui.widgets import theme
from myocue.app.gui.widgets.canvas import LEFT, set_size, write

if TYPE_CHECKING:
    from myocue.analysis.models.live import LiveCommand, LiveOutput

_RECALLED = 6
_MARGIN = 10
_HEADING = 44  # pixels
_LINE = 22
_NUMBER = 56
_TALLEST_ROW = 34
_LEAST_ROW = 16  # under which the bars go in two columns, if each has the width
_LEAST_COLUMN = 220


class OutputView(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.output: LiveOutput | None = None
        self.commands: deque[LiveCommand] = deque(maxlen=_RECALLED)  # of movements, the latest first
        self._labels: list[str] = []
        self.setAccessibleName("The model's output")
        self.setMinimumSize(280, 125)

    def sizeHint(self) -> QSize:
        return QSize(280, 170)

    def reset(self, labels: Iterable[str]) -> None:
        self._labels = list(labels)
        self.output = None
        self.commands.clear()
        self.update()

    def show_output(self, output: "LiveOutput | None", commands: "Iterable[LiveCommand]" = ()) -> None:
        given = [command for command in commands if command.label is not None]
        if given or output != self.output:
            self.output = output
            self.commands.extendleft(given)
            self.update()

    def words(self) -> tuple[str, str]:
        """The heading, and its colour."""
        output = self.output
        if output is None:
            return "Not running", theme.MUTED
        if output.label is not None:
            return f"{output.label}, strength {output.strength:.0%}", theme.GOOD
        if not output.armed:
            return "Waiting for the wake gesture", theme.WARN
        if any(output.shares.values()):
            return "Moving", theme.GOOD
        return "Rest", theme.MUTED

    def paintEvent(self, event: QPaintEvent) -> None:
        box = QRectF(self.rect()).adjusted(_MARGIN, _MARGIN / 2, -_MARGIN, -_MARGIN / 2)
        trouble = self.output.trouble if self.output else ""
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), QColor(theme.PANEL))
            draw_text(painter, QRectF(box.x(), box.y(), box.width(), _HEADING), *self.words(), bold=True)
            painter.setFont(self.font())
            evidence = dict.fromkeys(self._labels, 0.0)
            if self.output:
                evidence = dict(self.output.shares or self.output.evidence)
            self._draw_bars(painter, box.adjusted(0, _HEADING, 0, -_LINE - 4), evidence)
            painter.setFont(self.font())
            foot = QRectF(box.x(), box.bottom() - _LINE, box.width(), _LINE)
            if trouble:
                draw_text(painter, foot, trouble, theme.WARN)
            elif not (self.output and self.output.shares):
                last = "  ·  ".join(f"{command.label} at {command.time_s:.0f} s" for command in self.commands)
                write(painter, foot, f"Last commands: {last or 'none'}", LEFT, theme.MUTED)

    def _draw_bars(self, painter: QPainter, box: QRectF, values: Mapping[str, float]) -> None:
        crowded = box.height() < _LEAST_ROW * len(values)
        columns = 2 if crowded and box.width() >= 2 * _LEAST_COLUMN else 1
        rows = max(1, math.ceil(len(values) / columns))
        width = (box.width() + _MARGIN) / columns - _MARGIN
        height = min(_TALLEST_ROW, box.height() / rows)
        set_size(painter, int(min(max(0.8 * height, 8), 15)))
        widest = max((painter.fontMetrics().horizontalAdvance(label) for label in values), default=0)
        names = min(widest + _MARGIN, 0.45 * width)
        numbers = self.output.values if self.output else {}
        room = _NUMBER if numbers else 0
        for k, (label, value) in enumerate(values.items()):
            left = box.x() + k // rows * (width + _MARGIN)
            top = box.y() + k % rows * height
            name = label.replace("_", " ") if numbers else label  # a joint, such as wrist_flexion
            active = self.output is not None and label == self.output.label
            write(painter, QRectF(left, top, names, height), name, LEFT, theme.TEXT)
            bar = QRectF(left + names, top + 0.2 * height, width - names - room, 0.6 * height)
            painter.fillRect(bar, QColor(theme.RAISED))
            if numbers:  # a value grows either way from rest
                beside = QRectF(bar.right() + 6, top, room, height)
                write(painter, beside, f"{numbers[label]:z.3g}", LEFT, theme.TEXT)
                bar.setLeft(bar.center().x())
                painter.fillRect(QRectF(bar.x() - 1, bar.y(), 2, bar.height()), QColor(theme.MUTED))
            bar.setWidth(bar.width() * value)
            painter.fillRect(bar.normalized(), QColor(theme.GOOD if active else theme.ACCENT))
