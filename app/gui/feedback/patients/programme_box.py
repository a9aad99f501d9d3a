"""The open patient's muscles and programme, with the button that runs it."""

from functools import partial

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QListWidget, QMenu, QPushButton, QWidget

from myocue.app.clinic.coach import Coach
from myocue.app.clinic.exercises.exercise import GAMES, Exercise
from myocue.app.clinic.exercises.programmes import example_programme, examples
from myocue.app.clinic.measuring.sites import electrodes_words
from myocue.app.gui.feedback.clinic_state import ClinicState
from myocue.app.gui.feedback.patients.muscles_dialog import name_muscles
from myocue.app.gui.widgets import theme
from myocue.app.gui.widgets.controls import button, column, configured, row
from myocue.core.text.wording import listed, shown_unit


def wrapping_list(name: str) -> QListWidget:
    made = configured(QListWidget(), accessibleName=name, wordWrap=True)
    made.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
    made.setTextElideMode(Qt.TextElideMode.ElideNone)
    made.setResizeMode(QListWidget.ResizeMode.Adjust)
    made.setStyleSheet("QListView::item { padding: 4px }")
    return made


class ProgrammeBox(QWidget):
    edit_wanted = Signal(object)  # the number of the step, or None for a new one

    def __init__(self, clinic: ClinicState) -> None:
        super().__init__()
        self._clinic = clinic
        self._shown: tuple[Exercise, ...] | None = None
        self.muscles = theme.text_label(role="muted")
        self.name_button = button(
            "Name the muscles…",
            "Say which muscle is under each electrode",
            lambda: name_muscles(clinic, self),
        )
        self.steps = wrapping_list("Programme")
        self.add_button = button(
            "Add…", "Set an exercise, and add it to the programme", lambda: self.edit_wanted.emit(None)
        )
        self.edit_button = button(
            "Edit…", "Change the chosen exercise", lambda: self.edit_wanted.emit(self.steps.currentRow())
        )
        self.examples_button = configured(QPushButton("Examples"), toolTip="Add a ready programme, to edit")
        self.examples_button.setMenu(menu := QMenu(self))
        for name in examples():
            menu.addAction(name, partial(clinic.do, partial(self._add_example, name)))
        self.up_button = button("Move up", "Do the chosen exercise earlier", self._move_up, stepping=True)
        self.remove_button = button("Remove", "Take the chosen exercise out", self._remove)
        self.run_button = button(
            "Run programme",
            "Start a visit, open the patient's screen, calibrate, and run every exercise",
            clinic.run_programme,
            primary=True,
        )
        self.run_button.setMinimumHeight(40)
        muscles = row(theme.text_label("Muscles", "heading"), None, self.name_button)
        heading = row(theme.text_label("Programme", "heading"), None, self.examples_button)
        edits = row(self.add_button, self.edit_button, self.up_button, self.remove_button, None)
        self.setLayout(
            column(muscles, self.muscles, heading, self.steps, edits, self.run_button, grow=[self.steps])
        )
        self.steps.currentRowChanged.connect(self._enable)
        for signal in clinic.file.opened, clinic.file.edited, clinic.changed:
            signal.connect(self._refresh)
        self._refresh()

    def _refresh(self) -> None:
        patient = self._clinic.patient
        coach = self._clinic.coach
        sites = patient.sites or (coach.sites if coach else ())
        names = list(dict.fromkeys(site.name for site in sites if site.muscle))
        words = "; ".join(names[:6]) + "; …" * (len(names) > 6)
        words = words or "None is named. Name them once, and exercises show their movements."
        if coach and not patient.fits(coach.info):
            words += f" (set up for {electrodes_words(patient.electrodes)})"
        if patient.threshold:
            words += f"\nThreshold by hand: {patient.threshold:g} {shown_unit(patient.threshold_unit)}"
        self.muscles.setText(words)
        if patient.programme != self._shown:
            self._shown = patient.programme
            self.steps.clear()
            for number, step in enumerate(patient.programme, 1):
                game = f", as {GAMES[step.kind]}" if step.game else ""
                self.steps.addItem(f"{number}. {step.title}\n{step.tries} × {step.aim}{game}")
        self._enable()

    def _enable(self) -> None:
        coach = self._clinic.coach
        self.up_button.setEnabled(self.steps.currentRow() > 0)
        self.remove_button.setEnabled(self.steps.currentRow() >= 0)
        self.edit_button.setEnabled(self._clinic.ready and self.steps.currentRow() >= 0)
        for each in self.name_button, self.examples_button:
            each.setEnabled(bool(coach and not coach.task))
        self.run_button.setEnabled(self._clinic.ready and bool(self._shown))

    def _add_example(self, name: str, coach: Coach) -> None:
        clinic = self._clinic
        steps, lacking = example_programme(name, coach.sites, coach.side)
        clinic.keep_set_up(coach, programme=(*clinic.patient.programme, *steps))
        left_out = (
            f" Steps that need a sensor on the {listed(lacking).lower()} are left out." if lacking else ""
        )
        clinic.say(
            f"This is an example, and claims no clinical effect: edit it to suit the patient.{left_out}"
        )

    def _move_up(self) -> None:
        steps = list(self._clinic.patient.programme)
        number = self.steps.currentRow()
        steps.insert(number - 1, steps.pop(number))
        self._clinic.file.change(programme=tuple(steps))
        self.steps.setCurrentRow(number - 1)

    def _remove(self) -> None:
        steps = list(self._clinic.patient.programme)
        del steps[self.steps.currentRow()]
        self._clinic.file.change(programme=tuple(steps))
