"""What to do now, in letters that read from across the room; between tasks, one line of news."""

import math
from collections.abc import Callable

from PySide6.QtGui import QFontMetrics
from PySide6.QtWidgets import QGridLayout, QProgressBar, QSizePolicy, QWidget

from myocue.app.clinic.coach import Coach
from myocue.app.clinic.exercises.difficulty import level_words
from myocue.app.clinic.measuring.calibration import Guided
from myocue.app.gui.feedback.clinic_state import ClinicState
from myocue.app.gui.widgets import theme
from myocue.app.gui.widgets.controls import button, column, configured

WELCOME = "Open a patient, or press Calibrate to try it out."
_PIXELS = 34
_MOST_LETTERS = 400  # of news, which must leave room for the page


class Banner(QWidget):
    def __init__(self, clinic: ClinicState, game_shown: Callable[[], bool]) -> None:
        """While the page has the game, which has its own instruction, this counts the tries."""
        super().__init__()
        self._clinic = clinic
        self._game_shown = game_shown
        self._trouble_in: object = None  # the task during which the news was said, if it is trouble
        self.news = theme.text_label(WELCOME)
        self.news.setStyleSheet("font-size: 16px")
        self.prompt = theme.text_label()
        self.seconds = theme.text_label(role="muted")
        self.prompt.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        for label in self.prompt, self.seconds:
            label.setWordWrap(False)
        self.stop_button = button(
            "Stop", "Stop the calibration or exercise (Space)", lambda: clinic.do(Coach.stop)
        )
        self._bar = configured(QProgressBar(), textVisible=False, maximum=1000, maximumHeight=8)
        self._bar.setAccessibleName("How much is done")
        self._card = QWidget()
        self._card.setProperty("role", "card")
        grid = QGridLayout(self._card)
        grid.setContentsMargins(14, 4, 14, 8)
        grid.setHorizontalSpacing(20)
        grid.setVerticalSpacing(2)
        for place, widget in enumerate((self.prompt, self.seconds, self.stop_button)):
            grid.addWidget(widget, 0, place)
        grid.addWidget(self._bar, 1, 0, 1, 3)
        grid.setColumnStretch(0, 1)
        self._card.hide()
        self.setLayout(column(self.news, self._card))
        clinic.said.connect(self.say)
        clinic.ticked.connect(self._refresh)

    def say(self, text: str, trouble: bool = False) -> None:
        self._trouble_in = self._clinic.coach and trouble and self._clinic.coach.task
        shown = text if len(text) <= _MOST_LETTERS else f"{text[:_MOST_LETTERS]}… (point here for the rest)"
        self.news.setText(f"⚠ {shown}" if trouble else shown)
        self.news.setToolTip("" if shown == text else theme.plain_tip(text))
        theme.set_role(self.news, "warning" if trouble else "")

    def _show_prompt(self, text: str, small: bool) -> None:
        """As large as the screen suggests, and as the line has room for."""
        self.prompt.setText(text)
        usual = 16 if small else max(_PIXELS, self.window().height() // 18)
        font = self.seconds.font()
        font.setPixelSize(usual)
        fitted = usual * self.prompt.width() // (QFontMetrics(font).horizontalAdvance(text) + usual)
        for label, pixels in (self.seconds, usual), (self.prompt, max(16, min(usual, fitted))):
            if (style := f"font-size: {pixels}px; font-weight: 700") != label.styleSheet():
                label.setStyleSheet(style)

    def _refresh(self) -> None:
        coach = self._clinic.coach
        task = coach.task if coach else None
        self._card.setVisible(task is not None)
        self.news.setVisible(task is None or task is self._trouble_in)
        if coach is None or task is None:
            return
        streaming = coach.source.state == "streaming"
        more = len(coach.waiting)
        self.stop_button.setText(f"Stop ({more} more to come)" if more else "Stop")
        text = task.prompt.text
        small = streaming and self._game_shown()
        if small and not isinstance(task, Guided):
            text = f"Try {task.attempt.number} of {task.exercise.tries}"
            text += f", {level_words(task.attempt.difficulty)}" if task.exercise.limits else ""
        self._show_prompt(text if streaming else "Signal lost. Waiting for the device…", small)
        working = streaming and not small and task.prompt.kind in ("effort", "try")
        theme.set_role(self.prompt, "good" if working else "")
        self.seconds.setText(f"{max(1, math.ceil(task.prompt.stop_s - coach.time_s - 0.01))} s")
        if isinstance(task, Guided):
            share = (coach.time_s - task.start_s) / task.duration_s
        else:
            share = (task.attempt.number - 1) / task.exercise.tries
        self._bar.setValue(round(1000 * min(1, share)))
