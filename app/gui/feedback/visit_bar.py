"""Whose visit it is, and the buttons that start it, end it and calibrate."""

from PySide6.QtWidgets import QComboBox, QLabel, QLineEdit, QWidget

from myocue.app.clinic.coach import Coach
from myocue.app.gui.feedback.clinic_state import ClinicState
from myocue.app.gui.widgets.controls import button, configured, row
from myocue.core.session import SIDES


class VisitBar(QWidget):
    def __init__(self, clinic: ClinicState) -> None:
        super().__init__()
        self._clinic = clinic
        self.subject = configured(
            QLineEdit(),
            placeholderText="such as P01",
            maxLength=60,
            toolTip="A code, not a name. Enter opens that patient",
        )
        self.subject.setFixedWidth(110)
        self.side = configured(QComboBox(), toolTip="The side that is being treated", accessibleName="Side")
        for side in SIDES:
            self.side.addItem(side.capitalize(), side)
        self.visit_button = button("", "Record the signal and results in the study folder", self._toggle)
        self.visit_button.setMinimumWidth(140)
        self.calibrate_button = button(
            "", "Measure rest and maximum, in under a minute (K)", clinic.calibrate
        )
        label = QLabel("Patient")
        label.setBuddy(self.subject)
        self.setLayout(row(label, self.subject, self.side, self.visit_button, self.calibrate_button))
        self.subject.editingFinished.connect(self._open_typed)
        self.side.currentIndexChanged.connect(self._choose_side)
        clinic.file.opened.connect(self._show_patient)
        clinic.file.edited.connect(self._show_side)
        clinic.changed.connect(self._refresh)
        clinic.ticked.connect(self._count)
        self._refresh()

    def _open_typed(self) -> None:
        if not self._clinic.open_patient(self.subject.text()):
            self._show_patient()

    def _choose_side(self) -> None:
        if self.side.currentData() != self._clinic.patient.side:
            self._clinic.file.change(side=self.side.currentData())

    def _show_patient(self) -> None:
        self.subject.setText(self._clinic.patient.code)
        self._show_side()

    def _show_side(self) -> None:
        self.side.setCurrentIndex(self.side.findData(self._clinic.patient.side))

    def _toggle(self) -> None:
        if self._clinic.visit:
            self._clinic.do(Coach.end_visit)
            return
        self._open_typed()
        self._clinic.start_visit()
        (self.calibrate_button if self._clinic.visit else self.subject).setFocus()

    def _refresh(self) -> None:
        clinic = self._clinic
        visit = self._clinic.visit
        self.subject.setReadOnly(visit is not None)
        self.side.setEnabled(visit is None)
        self.visit_button.setEnabled(not visit.recorder.stopping if visit else clinic.ready)
        self.calibrate_button.setEnabled(clinic.ready)
        calibration = clinic.coach and clinic.coach.calibration
        self.calibrate_button.setText(
            "Recalibrate" if calibration and not calibration.threshold else "Calibrate"
        )
        self._count()

    def _count(self) -> None:
        text = "Start visit"
        if visit := self._clinic.visit:
            minutes, seconds = divmod(int(visit.recorder.writer.now_s), 60)
            text = "Saving…" if visit.recorder.stopping else f"End visit  {minutes}:{seconds:02}"
        self.visit_button.setText(text)
