"""The Left and right page: two muscles side by side, live, with their symmetry."""

from PySide6.QtWidgets import QLabel, QWidget

from myocue.app.clinic.coach import Coach
from myocue.app.clinic.measuring.sites import Muscles, grouped, left_and_right
from myocue.app.clinic.measuring.symmetry import Comparing, check_pair
from myocue.app.clinic.showing import Showing
from myocue.app.gui.feedback.clinic_state import ClinicState
from myocue.app.gui.feedback.muscle_picker import MusclePicker
from myocue.app.gui.feedback.patients.muscles_dialog import name_muscles
from myocue.app.gui.feedback.stage.view import Stage
from myocue.app.gui.widgets import theme
from myocue.app.gui.widgets.controls import button, column, row
from myocue.app.live.acquiring.activity import amount
from myocue.core.errors import MyocueError

_HOW = "Put electrodes of one device on the same muscle of each side. Then choose them above, or name them."


class SidesPage(QWidget):
    def __init__(self, clinic: ClinicState) -> None:
        super().__init__()
        self._clinic = clinic
        self._offered: object = None
        self.left = MusclePicker("The muscle on the patient's left")
        self.right = MusclePicker("The same muscle on the patient's right")
        self.name_button = button(
            "Name the muscles…",
            "Say which muscle and side each electrode is on",
            lambda: name_muscles(clinic, self),
        )
        self.measure_button = button(
            "Measure",
            "A rest, then one effort on both sides. It is kept for the open patient",
            self._measure,
            primary=True,
        )
        self.stage = Stage(clinic, self._look, headed=False)
        self.reading = theme.text_label()
        self.reading.setStyleSheet("font-size: 16px")
        pickers = QLabel("Left"), self.left, QLabel("Right"), self.right
        top = row(*pickers, self.name_button, self.measure_button, grow=[self.left, self.right])
        self.setLayout(column(top, self.stage, self.reading, grow=[self.stage]))
        clinic.changed.connect(self._refresh)
        clinic.ticked.connect(self._read)
        self._refresh()

    @property
    def pair(self) -> tuple[Muscles, Muscles] | None:
        """None until both are chosen, from the device that is connected."""
        try:
            pair = check_pair(self.left.muscles, self.right.muscles)
        except MyocueError:
            return None
        return pair if self._clinic.coach else None

    def _measure(self) -> None:
        def measure(coach: Coach) -> None:
            coach.compare_sides(check_pair(self.left.muscles, self.right.muscles))

        self._clinic.measure(measure)

    def _look(self) -> Showing:
        coach = self._clinic.coach
        pair = self.pair
        return Showing("", "sides", sides=coach.sides(pair) if coach and pair else None)

    def _refresh(self) -> None:
        coach = self._clinic.coach
        patient = self._clinic.patient
        sites = coach.sites if coach else ()
        if (offered := (sites, patient.code)) != self._offered:
            self._offered = offered
            pair = left_and_right(sites, patient.side)
            for k, picker in enumerate((self.left, self.right)):
                picker.offer(grouped(sites), [pair[k]] if pair else [])
        self.measure_button.setEnabled(self._clinic.ready)
        for control in self.left, self.right, self.name_button:
            control.setEnabled(bool(coach and not coach.task))

    def _read(self) -> None:
        coach = self._clinic.coach
        pair = self.pair
        if not self.isVisible():
            return
        if not (coach and pair):
            self.reading.setText(_HOW)
            return
        sides = coach.sides(pair)
        left, right = (
            amount(level, coach.info.unit) if level >= 0 else "no signal"
            for level in (sides.left, sides.right)
        )
        words = f"Activity above rest: left {left}, right {right}."
        if coach.measured_sides and not isinstance(coach.task, Comparing):
            words = f"Measured: {coach.measured_sides.words}.   {words}"
        self.reading.setText(words)
