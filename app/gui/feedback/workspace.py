"""The Feedback workspace: patients, live views, calibration, exercises and progress, with no protocol."""

from collections.abc import Callable
from functools import cached_property, partial
from typing import TYPE_CHECKING

from PySide6.QtCore import Qt
from PySide6.QtGui import QKeySequence, QShortcut, QShowEvent
from PySide6.QtWidgets import QDialog, QPushButton, QStackedWidget, QTabBar, QVBoxLayout, QWidget

from myocue.app.clinic.coach import Task
from myocue.app.clinic.exercises.exercising import Exercising
from myocue.app.clinic.measuring.calibration import Calibrating
from myocue.app.clinic.showing import Showing, showing
from myocue.app.gui.cue.subject_screen import SubjectScreen
from myocue.app.gui.feedback.banner import Banner
from myocue.app.gui.feedback.clinic_state import ClinicState
from myocue.app.gui.feedback.exercise.page import ExercisePage
from myocue.app.gui.feedback.exercise.sound import ExerciseSound
from myocue.app.gui.feedback.live.page import LivePage
from myocue.app.gui.feedback.live.target_bar import TargetBar
from myocue.app.gui.feedback.stage.view import Stage
from myocue.app.gui.feedback.visit_bar import VisitBar
from myocue.app.gui.widgets import theme
from myocue.app.gui.widgets.controls import button, column, row, widget_of
from myocue.app.gui.widgets.station import WatchedStation
from myocue.app.host import settings

if TYPE_CHECKING:
    from myocue.app.gui.feedback.patients.page import PatientsPage
    from myocue.app.gui.feedback.progress.page import ProgressPage
    from myocue.app.gui.feedback.sides_page import SidesPage

PATIENTS, LIVE, EXERCISE, SIDES, PROGRESS = range(5)
_UNENCRYPTED = "Patients' files are not encrypted. Keep the study folder, and backups, on a disk that is."
_PAGES = {
    "Patients": "patients",
    "Live": "live",
    "Exercise": "exercise",
    "Left and right": "sides",
    "Progress": "progress",
}


def _page_of(task: Task) -> int:
    if isinstance(task, Calibrating):
        return LIVE if task.motions else EXERCISE
    return EXERCISE if isinstance(task, Exercising) else SIDES


class FeedbackWorkspace(QWidget):
    def __init__(self, station: WatchedStation) -> None:
        super().__init__()
        self.clinic = clinic = ClinicState(station, self)
        self._task: object = None
        self._source = station.acquisition
        self.tabs = QTabBar(drawBase=False, usesScrollButtons=False, expanding=False)
        self.visit_bar = VisitBar(clinic)
        self.live = LivePage(clinic)
        self.banner = Banner(clinic, lambda: self.tabs.currentIndex() == EXERCISE and self.exercise.playing)
        self.panel = self.live.panel
        self.targets = TargetBar(clinic, self.panel)
        self.sound = ExerciseSound(clinic)
        self._body = QWidget(self)
        self.stage = Stage(clinic, self._for_patient)
        self.patient_screen = SubjectScreen(self.stage, self._body)
        self.stage.covering = lambda: self.patient_screen.covering
        self.patient_screen.setWindowTitle("Myocue: patient")
        self.patient_screen.button.setText("Patient's screen (F)")
        self.patient_screen.button.setToolTip("Fill the second monitor, or else this one. Esc hides it")
        self.origin = theme.text_label(role="badge")  # in full screen, where the window's own is hidden
        self.origin.hide()
        self.understood_button = button("Understood", "Do not say this again", self._understand)
        warning = theme.text_label(_UNENCRYPTED, "warning")
        self.unencrypted = widget_of(row(warning, self.understood_button, grow=[warning]))
        self.unencrypted.hide()
        self._pages = QStackedWidget()
        self._pages.addWidget(self.live)
        self._body.setFocusPolicy(Qt.FocusPolicy.ClickFocus)
        first = row(self.tabs, None, self.visit_bar)
        second = row(self.banner, grow=[self.banner])
        for widget in self.origin, self.targets, self.patient_screen.button:
            second.addWidget(widget, 0, Qt.AlignmentFlag.AlignVCenter)
        self._body.setLayout(column(first, second, self._pages, self.unencrypted, grow=[self._pages]))
        self._body.setContentsMargins(9, 4, 9, 6)
        self._home = column(self._body)
        self.setLayout(self._home)
        self._screen = QDialog(self, Qt.WindowType.Window)
        self._screen.setWindowTitle("Myocue feedback")
        self._screen_layout = QVBoxLayout(self._screen)
        self._screen.finished.connect(self._dock)

        for page, name in enumerate(_PAGES):
            self.tabs.addTab(name)
            self.tabs.setTabToolTip(page, f"Alt+{page + 1}")
            self._key(f"Alt+{page + 1}", partial(self.tabs.setCurrentIndex, page))
        self.tabs.setCurrentIndex(LIVE)
        self._key("K", self.visit_bar.calibrate_button.click)
        self._key("T", self.targets.capture_button.click)
        self._body.addAction(self.targets.clear_action)
        self._key("G", self.live.signals_button.click)
        self._key("E", self._exercise_key)
        self._key("F11", self._toggle_screen)
        QShortcut(QKeySequence("Space"), self.patient_screen, self.banner.stop_button.click)
        for keys, act in ("K", self.visit_bar.calibrate_button.click), ("E", self._exercise_key):
            QShortcut(QKeySequence(keys), self.patient_screen, act)
        self._space = self._key("Space", self.banner.stop_button.click)
        self._space.setEnabled(False)  # between tasks, Space presses the button that has the focus
        self.tabs.currentChanged.connect(self._turn)
        self.targets.wanted.connect(lambda: self.tabs.setCurrentIndex(LIVE))
        clinic.changed.connect(self._follow_task)
        station.device_changed.connect(self._follow_device)
        clinic.said.connect(self._uncover)
        clinic.saved.connect(lambda: self.tabs.setCurrentIndex(PROGRESS))

    @cached_property
    def patients(self) -> "PatientsPage":
        from myocue.app.gui.feedback.patients.page import PatientsPage

        self._pages.addWidget(page := PatientsPage(self.clinic))
        page.programme.edit_wanted.connect(self._edit_step)
        page.programme.run_button.clicked.connect(self._open_patient_screen)
        page.records.working.connect(self._body.setDisabled)
        return page

    @cached_property
    def exercise(self) -> ExercisePage:
        self._pages.addWidget(page := ExercisePage(self.clinic, self.patient_screen.isVisible))
        return page

    @cached_property
    def sides(self) -> "SidesPage":
        from myocue.app.gui.feedback.sides_page import SidesPage

        self._pages.addWidget(page := SidesPage(self.clinic))
        return page

    @cached_property
    def progress(self) -> "ProgressPage":
        from myocue.app.gui.feedback.progress.page import ProgressPage

        self._pages.addWidget(page := ProgressPage(self.clinic))
        return page

    def shutdown(self) -> None:
        """Save a running visit, and let go of the screen and the sound device."""
        self.clinic.shutdown()
        self._screen.close()
        self.patient_screen.hide()
        self.sound.close()

    def showEvent(self, event: QShowEvent) -> None:
        self._body.setFocus()  # the field of the patient's code would take the shortcuts as typing

    def _key(self, keys: str, act: Callable[[], object]) -> QShortcut:
        shortcut = QShortcut(QKeySequence(keys), self._body)
        shortcut.activated.connect(act)
        return shortcut

    def _turn(self, page: int) -> None:
        self._pages.setCurrentWidget(getattr(self, list(_PAGES.values())[page]))
        self.unencrypted.setVisible(
            page in (PATIENTS, PROGRESS) and not settings.recall("told_unencrypted", False)
        )
        self._offer_targets()

    def _edit_step(self, number: int | None) -> None:
        self.exercise.edit(number)
        self.tabs.setCurrentIndex(EXERCISE)

    def _understand(self) -> None:
        settings.remember("told_unencrypted", True)
        self.unencrypted.hide()

    def _offer_targets(self) -> None:
        self.targets.setVisible(self.tabs.currentIndex() == LIVE and self._task is None)

    def _for_patient(self) -> Showing:
        """Between tasks, the patient's screen follows the clinician's page."""
        page = self.tabs.currentIndex()
        return showing(
            self.clinic.coach, self.sides.pair if page == SIDES else None, page == LIVE, self.clinic.words
        )

    def _open_patient_screen(self) -> None:
        coach = self.clinic.coach
        if coach and coach.task and not self.patient_screen.isVisible():
            self.patient_screen.toggle()

    def _uncover(self, _text: str, trouble: bool) -> None:
        """On one monitor, the patient's screen would hide the reason why nothing is happening."""
        coach = self.clinic.coach
        if trouble and self.patient_screen.covering and not (coach and coach.task):
            self.patient_screen.hide()

    def _follow_device(self) -> None:
        before = self._source
        self._source = self.clinic.station.acquisition
        if self._source is not before and self._source and self._source.replayed:
            self.tabs.setCurrentIndex(LIVE)

    def _exercise_key(self) -> None:
        if self.tabs.currentIndex() == EXERCISE:
            self.exercise.start_button.click()
        self.tabs.setCurrentIndex(EXERCISE)

    def _follow_task(self) -> None:
        coach = self.clinic.coach
        task = coach.task if coach else None
        self._space.setEnabled(task is not None)
        badge = coach.source.badge if coach else ""
        self.origin.setText(badge)
        self.origin.setVisible(bool(badge) and self._screen.isVisible())
        if task and task is not self._task:
            self._body.setFocus()
            self.tabs.setCurrentIndex(_page_of(task))
        self._task = task
        self._offer_targets()

    def _toggle_screen(self) -> None:
        if self._screen.isVisible():
            self._screen.reject()
            return
        self._screen_layout.addWidget(self._body)
        for each in self._body.findChildren(QPushButton):
            each.setAutoDefault(False)  # in a dialog, Enter would press the first of them
        self._screen.showFullScreen()
        self._body.setFocus()
        self._follow_task()

    def _dock(self) -> None:
        self._home.addWidget(self._body)
        self._body.show()
        self._body.setFocus()
        self.origin.hide()
