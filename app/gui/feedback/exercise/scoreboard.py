"""How an exercise is going: what to change, the hold, the count, co-contraction and tiring."""

from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPen
from PySide6.QtWidgets import QGridLayout, QLabel, QProgressBar, QSizePolicy, QWidget

from myocue.app.clinic.exercises.difficulty import level_words
from myocue.app.clinic.exercises.exercising import Exercising
from myocue.app.clinic.exercises.outcome import cocontraction, release_time
from myocue.app.gui.widgets import theme
from myocue.app.gui.widgets.canvas import CENTRE, LEFT, RIGHT, Canvas, set_size, write
from myocue.app.gui.widgets.controls import configured


class Tiring(Canvas):
    """Each median frequency as a dot, with the line through them."""

    def __init__(self) -> None:
        super().__init__("Tiring", grows=False)
        self.setToolTip("The signal's pitch (its median frequency) falls as a muscle tires")
        self.setFixedHeight(132)
        self.task: Exercising | None = None
        self.unavailable = ""  # why this device cannot show it

    def note(self) -> str:
        trend = self.task.outcome.fatigue if self.task else None
        return f"{trend.verdict} ({trend.change:+z.0f}%)".replace("(-", "(−") if trend else ""

    def draw(self, painter: QPainter, area: QRectF) -> None:
        task = self.task
        if task is None or (trend := task.outcome.fatigue) is None:
            painter.setPen(QColor(theme.MUTED))
            words = (task.no_fatigue if task else self.unavailable) or "Shown after 5 s of work on target."
            painter.drawText(area, CENTRE | Qt.TextFlag.TextWordWrap.value, words)
            return
        times, hertz = zip(*task.frequencies, strict=True)
        low, high = min(hertz) // 10 * 10, max(hertz) // 10 * 10 + 10
        plot = area.adjusted(56, 6, -4, -16)

        def at(time_s: float, value: float) -> QPointF:
            x = plot.left() + plot.width() * (time_s - times[0]) / trend.span_s
            return QPointF(x, plot.bottom() - plot.height() * (value - low) / (high - low))

        set_size(painter, 12)
        for value in low, high:
            write(painter, QRectF(area.left(), at(0, value).y() - 8, 48, 16), f"{value:g} Hz", RIGHT)
        foot = QRectF(plot.left(), plot.bottom() + 4, plot.width(), 16)
        write(painter, foot, "0 s", LEFT)
        write(painter, foot, "pitch of the signal" if foot.width() > 190 else "pitch", CENTRE)
        write(painter, foot, f"{trend.span_s:.0f} s", RIGHT)
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.setPen(QPen(QColor(theme.MUTED), 3, c=Qt.PenCapStyle.RoundCap))
        for point in task.frequencies[:: 1 + len(times) // 200]:
            painter.drawPoint(at(*point))
        painter.setPen(QPen(QColor(theme.ACCENT), 3))
        painter.drawLine(at(times[0], trend.start_hz), at(times[-1], trend.end_hz))


class Scoreboard(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.advice = _large(30)
        self.count = _large(30)
        self.details = _large(16)
        self.advice.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        self.details.setWordWrap(True)
        self.details.setToolTip("Co-contraction is 0% when one muscle works alone, 100% when both work alike")
        self.hold = configured(QProgressBar(), maximum=1000, minimumHeight=30, accessibleName="Time held")
        self.hold.setStyleSheet("font-size: 20px; font-weight: 700")
        self.tiring = Tiring()
        card = QWidget()
        card.setProperty("role", "card")
        inner = QGridLayout(card)
        inner.setContentsMargins(14, 4, 14, 6)
        inner.setVerticalSpacing(4)
        inner.addWidget(self.advice, 0, 0)
        inner.addWidget(self.count, 0, 1)
        inner.addWidget(self.hold, 1, 0, 1, 2)
        inner.addWidget(self.details, 2, 0, 1, 2)
        inner.setColumnStretch(0, 1)
        outer = QGridLayout(self)
        outer.setContentsMargins(0, 0, 0, 0)
        outer.addWidget(card, 0, 0)
        outer.addWidget(self.tiring, 0, 1)
        outer.setColumnStretch(0, 2)
        outer.setColumnStretch(1, 1)

    def show_task(self, task: Exercising | None, running: bool) -> None:
        self.tiring.task = task
        self.tiring.update()
        if task is None:
            self.advice.setText("Ready")
            theme.set_role(self.advice, "muted")
            self.count.clear()
            self.details.setText("Set the exercise, then press Start exercise.")
            self._show_hold(0, "")
            return
        outcome = task.outcome
        exercise = task.asked
        trying = running and task.prompt.kind == "try"
        if not running:
            between = "Finished" if task.done else "Stopped early"
        elif task.prompt.kind == "release":
            between = "Now let go"
        else:
            between = f"Try {task.attempt.number} of {exercise.tries} is next"
        self.advice.setText((task.advice or "✓ Hold it") if trying else between)
        theme.set_role(self.advice, "muted" if not trying else "warning" if task.advice else "good")
        self.count.setText(f"{outcome.held} of {len(outcome.attempts)} held")
        if running:
            self._show_hold(task.hold_s / exercise.hold_s, f"{task.hold_s:.1f} of {exercise.hold_s:g} s")
        else:
            self._show_hold(0, "")
        attempts = [*outcome.attempts, task.attempt] if running else outcome.attempts
        parts = [f"On target {sum(attempt.on_target_s for attempt in attempts):.1f} s"]
        parts.append(f"Longest hold {max((a.longest_hold_s for a in attempts), default=0):.1f} s")
        if (seconds := release_time(attempts)) is not None:
            parts.append(f"Lets go in {seconds:.1f} s")
        if exercise.limits:
            parts.append(level_words(task.attempt.difficulty).capitalize())
        if (together := cocontraction(attempts)) is not None:
            parts.append(f"Co-contraction {together:.0f}%")
        self.details.setText("\n".join("  ·  ".join(line) for line in (parts[:2], parts[2:]) if line))

    def _show_hold(self, share: float, words: str) -> None:
        self.hold.setValue(round(1000 * min(1, share)))
        self.hold.setFormat(words)


def _large(pixels: int) -> QLabel:
    label = theme.text_label()
    label.setWordWrap(False)
    label.setStyleSheet(f"font-size: {pixels}px; font-weight: {700 if pixels > 20 else 400}")
    return label
