"""The Exercise page: its settings, a gauge for each muscle or else the game, and the score."""

from collections.abc import Callable
from functools import cached_property

import numpy as np
from PySide6.QtCore import Qt
from PySide6.QtGui import QHideEvent
from PySide6.QtWidgets import QCheckBox, QStackedWidget, QWidget

from myocue.app.clinic.coach import Coach
from myocue.app.clinic.exercises.exercise import Exercise, choices, suggested
from myocue.app.clinic.measuring.calibration import Calibration
from myocue.app.clinic.measuring.fatigue import unavailable
from myocue.app.clinic.measuring.sites import channel_sides
from myocue.app.clinic.showing import scale_top, showing
from myocue.app.gui.feedback.clinic_state import ClinicState
from myocue.app.gui.feedback.exercise.form import DEFAULT, ExerciseForm
from myocue.app.gui.feedback.exercise.gauge import Gauge
from myocue.app.gui.feedback.exercise.scoreboard import Scoreboard
from myocue.app.gui.feedback.stage.view import Stage
from myocue.app.gui.widgets import theme
from myocue.app.gui.widgets.controls import button, column, configured, row, scrolling, widget_of
from myocue.app.gui.widgets.station import VolumeSlider

_BY_HAND = "For a muscle too weak to calibrate: measure rest alone, then set the level to reach"


class ExercisePage(QWidget):
    """`screen_open` says whether the patient has a screen of their own. If not, a game is shown here."""

    def __init__(self, clinic: ClinicState, screen_open: Callable[[], bool]) -> None:
        super().__init__()
        self._clinic = clinic
        self._screen_open = screen_open
        self._offered: object = None  # what the form was filled from
        self._coach: Coach | None = None
        self._code = ""
        self._editing: int | None = None  # the step of the programme that is in the form
        self.form = ExerciseForm()
        self.work = Gauge()
        self.other = Gauge()
        self.score = Scoreboard()
        self.sound = configured(
            QCheckBox("Sound"), toolTip="A tone while on target, and a chime for a success"
        )
        self.start_button = button(
            "Start exercise", "Begin, after a short pause (E)", self.start, primary=True
        )
        self.add_button = button(
            "Add to programme", "Keep it for this patient's visits", lambda: clinic.do(self._add)
        )
        self.calibrate_button = button(
            "Calibrate", "It takes under a minute (K)", clinic.calibrate, primary=True
        )
        self.by_hand_button = button("Threshold by hand", _BY_HAND, self._measure_rest)
        self._by_hand_too = button("Threshold by hand", _BY_HAND, self._measure_rest)
        self._settings = self._lay_settings()
        self._views = QStackedWidget()
        self._uncalibrated = self._lay_notice()
        gauges = row(self.work, self.other)
        self._gauges = widget_of(column(gauges, self.score, grow=[gauges]))
        self._views.addWidget(self._uncalibrated)
        self._views.addWidget(self._gauges)
        self.setLayout(row(self._settings, self._views))
        self.sound.clicked.connect(lambda wanted: clinic.file.change(sound=wanted))
        self.form.threshold.valueChanged.connect(self._set_threshold)
        clinic.file.opened.connect(self._show_patient)
        clinic.file.edited.connect(lambda: self.sound.setChecked(clinic.patient.sound))
        clinic.changed.connect(self._refresh)
        clinic.ticked.connect(self._follow)
        self._show_patient()

    @cached_property
    def game(self) -> Stage:
        stage = Stage(self._clinic, lambda: showing(self._clinic.coach, words=self._clinic.words))
        self._views.addWidget(stage)
        return stage

    @property
    def playing(self) -> bool:
        return self._views.currentWidget() not in (self._uncalibrated, self._gauges)

    def start(self) -> None:
        def begin(coach: Coach) -> None:
            coach.exercise(exercise := self.form.exercise)
            if self._clinic.patient.fits(coach.info):
                self._clinic.keep_set_up(coach, exercise=exercise)

        self._clinic.measure(begin)

    def edit(self, number: int | None) -> None:
        """Put a step of the programme in the form, until it is saved or the page is left."""
        self._editing = number
        self.add_button.setText("Add to programme" if number is None else f"Save as step {number + 1}")
        if number is not None:
            self.form.show_exercise(self._clinic.patient.programme[number])

    def hideEvent(self, event: QHideEvent) -> None:
        self.edit(None)

    def _lay_settings(self) -> QWidget:
        scroll = scrolling(self.form)
        volume = VolumeSlider(self._clinic.station)
        volume.setFixedWidth(76)
        options = row(self.sound, volume, None, self._by_hand_too)
        layout = column(scroll, options, row(self.add_button, self.start_button), grow=[scroll])
        layout.setContentsMargins(0, 0, 4, 0)
        layout.setSpacing(4)
        settings = widget_of(layout)
        settings.setFixedWidth(335)
        return settings

    def _lay_notice(self) -> QWidget:
        heading = theme.text_label("Exercises are set in percent of the patient's own maximum.", "heading")
        weak = theme.text_label("If the muscle is too weak to calibrate, set a threshold by hand.", "muted")
        for label in heading, weak:
            label.setAlignment(Qt.AlignmentFlag.AlignCenter)
        buttons = row(None, self.calibrate_button, self.by_hand_button, None)
        notice = widget_of(column(None, heading, weak, buttons, None))
        notice.setProperty("role", "card")
        return notice

    def _add(self, coach: Coach) -> None:
        clinic = self._clinic
        exercise = self.form.exercise
        exercise.check(None)
        if not clinic.patient.code:
            clinic.warn("Open a patient first: a programme is kept with the patient.")
            return
        steps = list(clinic.patient.programme)
        number = len(steps) if self._editing is None else self._editing
        steps[number : number + 1] = [exercise]
        clinic.keep_set_up(coach, programme=tuple(steps))
        self.edit(None)
        clinic.say(f"“{exercise.title}” is exercise {number + 1} of {clinic.patient.code}'s programme.")

    def _measure_rest(self) -> None:
        self._clinic.measure(lambda coach: coach.measure_rest(self._clinic.patient.threshold_on(coach.info)))

    def _set_threshold(self) -> None:
        self._clinic.do(lambda coach: coach.set_threshold(self.form.threshold.value()))

    def _show_patient(self) -> None:
        """Every setting comes from the patient's own set-up, or else is the usual one."""
        patient = self._clinic.patient
        coach = self._clinic.coach
        self.sound.setChecked(patient.sound)
        self.edit(None)
        if self._code or coach is not self._coach:  # what was set with nobody open is for the next patient
            self.form.show_exercise(DEFAULT)
        self._coach = coach
        self._code = patient.code
        self._offered = None
        self._refresh()
        if coach and patient.exercise and patient.fits(coach.info):
            self.form.show_exercise(patient.exercise.among(choices(coach.sites, coach.calibration)))

    def _refresh(self) -> None:
        coach = self._clinic.coach
        ready = self._clinic.ready
        if coach is not self._coach:
            self._show_patient()
            return
        calibration = coach.calibration if coach else None
        if coach and (offered := (calibration, coach.sites, coach.side)) != self._offered:
            self._offered = offered
            self.form.threshold.blockSignals(True)
            among = choices(coach.sites, calibration)
            pair = suggested(among, calibration, channel_sides(coach.sites, coach.side), coach.side)
            self.form.offer(among, calibration, coach.info.unit, pair)
            self.form.threshold.blockSignals(False)
            self.score.tiring.unavailable = unavailable(coach.info)
        self._settings.setVisible(not (coach and coach.task))
        self._by_hand_too.setVisible(bool(calibration and not calibration.threshold))
        self.start_button.setEnabled(ready and calibration is not None)
        for each in self.calibrate_button, self.by_hand_button, self._by_hand_too, self.add_button:
            each.setEnabled(ready)
        self._follow()

    def _follow(self) -> None:
        coach = self._clinic.coach
        if coach is None or coach.calibration is None:
            self._views.setCurrentWidget(self._uncalibrated)
            return
        running = coach.exercising if coach.task is coach.exercising else None
        playing = running is not None and running.exercise.game and not self._screen_open()
        self._views.setCurrentWidget(self.game if playing else self._gauges)
        if self._gauges.isVisible():
            exercise = running.asked if running else self.form.exercise.on_scale(coach.calibration)
            self._show_levels(coach, coach.calibration, exercise)
            self.score.show_task(coach.exercising, running is not None)

    def _show_levels(self, coach: Coach, calibration: Calibration, exercise: Exercise) -> None:
        ages = coach.time_s - np.array([time_s for time_s, _ in coach.recent])
        activity = np.array([values for _, values in coach.recent]).reshape(-1, len(coach.info.channels))
        percent = calibration.percent(activity)
        under = (0.0, exercise.line)
        self.work.band = under if exercise.kind == "relax" else (exercise.low, exercise.high)
        self.other.band = under if exercise.kind == "isolate" else None
        highest = max(scale_top(exercise), 1.3 * exercise.line if self.other.band else 0)
        self.other.setVisible(exercise.other is not None)
        for gauge, muscles in (self.work, exercise.work), (self.other, exercise.other):
            if muscles:
                gauge.title = muscles.name or "Choose a muscle"
                gauge.top = 10 * float(np.ceil(highest / 10))
                gauge.by_hand = bool(exercise.threshold)
                gauge.ages, gauge.levels = ages, muscles.level(percent)
                gauge.update()
