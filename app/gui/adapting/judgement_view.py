"""A model's verdict and held-out score, with a button that records the doubtful movements again."""

from collections.abc import Sequence

from PySide6.QtCore import QEvent, QObject, QTimer, Signal
from PySide6.QtWidgets import QWidget

from myocue.analysis.models.judgement import Judgement
from myocue.app.gui.widgets import theme
from myocue.app.gui.widgets.controls import button, column, row, scrolling
from myocue.app.gui.widgets.verdict import VerdictView
from myocue.core.text.wording import counted, listed

_MOST_LINES = 8


class JudgementView(QWidget):
    again_wanted = Signal(list)  # the movements

    def __init__(self, most_lines: int = _MOST_LINES) -> None:
        super().__init__()
        self._most_lines = most_lines
        self._again: list[str] = []
        self.verdict = VerdictView()
        self.score = theme.text_label()
        self.again_button = button(
            "Record again", "", lambda: self.again_wanted.emit(self._again), primary=True
        )
        self._scroll = scrolling(self.verdict)
        self._scroll.setAccessibleName("The model's verdict")
        self.verdict.installEventFilter(self)
        self.setLayout(column(self._scroll, self.score, row(self.again_button, None)))
        self.hide()

    def show_judgement(self, judgement: Judgement | None, again: Sequence[str] = ()) -> None:
        """None hides it. The button shows if there are movements to record `again`."""
        self.setVisible(judgement is not None)
        lines = judgement.score_lines() if judgement else []
        self.verdict.show_concerns(judgement.concerns if judgement else None)
        self.score.setText(" ".join(lines))
        self.score.setVisible(bool(lines))
        self._again = list(again)
        self.again_button.setVisible(bool(again))
        self.again_button.setText(f"Record {counted(len(again), 'movement')} again")
        self.again_button.setToolTip(theme.plain_tip(f"Cue only {listed(self._again)}, and learn anew"))
        self._fit_height()

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        """The verdict is as tall as its text, which scrolls if there are many concerns."""
        if event.type() in (QEvent.Type.LayoutRequest, QEvent.Type.Resize):
            # Later, because a resize within a resize leaves the text laid out for the old height.
            QTimer.singleShot(0, self, self._fit_height)
        return False

    def _fit_height(self) -> None:
        line = self.fontMetrics().lineSpacing()
        needed = self.verdict.heightForWidth(self.verdict.width())
        self._scroll.setFixedHeight(max(line + 2, min(needed, self._most_lines * line)))
