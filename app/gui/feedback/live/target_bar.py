"""The buttons that put a target on the radar."""

from PySide6.QtCore import Signal
from PySide6.QtGui import QKeySequence
from PySide6.QtWidgets import QMenu, QPushButton, QWidget

from myocue.app.clinic.coach import Coach
from myocue.app.clinic.measuring.frames import Values
from myocue.app.gui.feedback.clinic_state import ClinicState
from myocue.app.gui.views.panel import LivePanel
from myocue.app.gui.widgets.controls import button, configured, row
from myocue.core.errors import MyocueError


class TargetBar(QWidget):
    wanted = Signal()  # the radar should be on screen

    def __init__(self, clinic: ClinicState, panel: LivePanel) -> None:
        super().__init__()
        self._clinic = clinic
        self._panel = panel
        self.capture_button = button(
            "Capture target", "Keep the present pattern to aim for (T)", lambda: clinic.do(self._capture)
        )
        self.more_button = configured(
            QPushButton("Targets"), toolTip="Aim for an earlier visit, the other arm or a movement"
        )
        menu = QMenu(self)
        self.choose_action = menu.addAction("Earlier visit, other arm or movement…")
        self.mirror_action = menu.addAction("Mirror the target")
        self.clear_action = menu.addAction("Clear the target")
        self.clear_action.setShortcut(QKeySequence("C"))
        self.choose_action.triggered.connect(lambda: clinic.do(self._choose))
        self.mirror_action.triggered.connect(lambda: clinic.do(self._mirror))
        self.clear_action.triggered.connect(lambda: clinic.do(self._clear))
        self.more_button.setMenu(menu)
        self.setLayout(row(self.capture_button, self.more_button))
        clinic.changed.connect(self._refresh)
        self._refresh()

    def _refresh(self) -> None:
        coach = self._clinic.coach
        self.setEnabled(coach is not None)
        aiming = bool(coach and coach.target)
        self.clear_action.setEnabled(aiming)
        self.mirror_action.setEnabled(
            aiming and not (coach and coach.info.layout and coach.info.layout.muscles)
        )
        if not aiming:
            self._panel.radar.clear_target()

    def _show_radar(self) -> None:
        self.wanted.emit()
        self._panel.refresh()

    def _capture(self, coach: Coach) -> None:
        self._show_radar()
        if self._panel.scale.resting:
            raise MyocueError(
                "The muscles are at rest, so nothing was captured. Capture during the movement."
            )
        self._panel.radar.capture()
        if (values := self._panel.radar.target_values) is None:
            raise MyocueError("There is no pattern to capture yet. Wait for the signal, then try again.")
        coach.set_target("Captured", values, captured=True)
        self._aimed("The dashed line is what was just captured. Match it.")

    def _choose(self, coach: Coach) -> None:
        from myocue.app.gui.feedback.live.target_dialog import TargetDialog

        patient = self._clinic.patient
        dialog = TargetDialog(self._clinic.station.study, patient.code, patient.side, coach.info, self)
        dialog.chosen.connect(
            lambda offer: self._clinic.do(lambda _: self._aim(coach, offer.name, offer.values))
        )
        dialog.finished.connect(dialog.deleteLater)
        dialog.open()

    def _mirror(self, coach: Coach) -> None:
        from myocue.app.clinic.targets import mirrored

        if coach.target:
            name, values, _ = coach.target
            plain = name.removesuffix(", mirrored")
            self._aim(coach, plain if plain != name else f"{name}, mirrored", mirrored(values, coach.info))

    def _aim(self, coach: Coach, name: str, values: Values) -> None:
        self._show_radar()
        self._panel.radar.set_target(values, name)
        coach.set_target(name, values)
        self._aimed(f"Target: {name}. Match the dashed line.")

    def _clear(self, coach: Coach) -> None:
        coach.target = None
        self._aimed("The target is cleared.")

    def _aimed(self, text: str) -> None:
        self._clinic.say(text)
        self._refresh()
