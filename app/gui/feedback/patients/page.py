"""The Patients page: the list, and the open patient's notes, goals, muscles and programme."""

from datetime import date

from PySide6.QtCore import QSignalBlocker, Qt, QTimer
from PySide6.QtGui import QFontMetrics, QShowEvent
from PySide6.QtWidgets import (
    QLineEdit,
    QListWidget,
    QListWidgetItem,
    QPlainTextEdit,
    QStackedWidget,
    QWidget,
)

from myocue.app.clinic.exercises import rewards
from myocue.app.clinic.patient import Goal, same_code
from myocue.app.clinic.records.register import Listed, list_patients
from myocue.app.gui.feedback.clinic_state import ClinicState
from myocue.app.gui.feedback.patients.programme_box import ProgrammeBox, wrapping_list
from myocue.app.gui.feedback.patients.records_bar import RecordsBar
from myocue.app.gui.widgets import theme
from myocue.app.gui.widgets.background import Background
from myocue.app.gui.widgets.controls import Choice, button, column, configured, row, widget_of
from myocue.protocols.languages import shared_languages
from myocue.protocols.words import Words

_CODE = Qt.ItemDataRole.UserRole
_TEXT_WIDTH = 195  # pixels, of a line in the list


class PatientsPage(QWidget):
    def __init__(self, clinic: ClinicState) -> None:
        super().__init__()
        self._clinic = clinic
        self._listed: list[Listed] = []
        self.search = configured(
            QLineEdit(), placeholderText="Find or add a code", maxLength=60, toolTip="A code, not a name"
        )
        self.add_button = button("Add", "Add a patient with this code", self._add)
        self.list = configured(QListWidget(), accessibleName="Patients")
        self.list.setStyleSheet("QListView::item { padding: 5px }")
        self.list.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.records = RecordsBar(clinic)
        self.record = _Record(clinic)
        self.programme = ProgrammeBox(clinic)
        self._details = QStackedWidget()
        nobody = theme.text_label(
            "Click a patient to open them, or type a new code and press Add.", "heading"
        )
        nobody.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self._details.addWidget(nobody)
        both = row(self.record, self.programme, grow=[self.record, self.programme])
        self._details.addWidget(widget_of(configured(both, spacing=14)))
        left = widget_of(column(row(self.search, self.add_button), self.list, self.records))
        left.setFixedWidth(240)
        left.setContentsMargins(0, 0, 8, 0)
        self.setLayout(row(left, self._details))

        self._refill = QTimer(self, interval=0, singleShot=True)  # never while the list handles an event
        self._refill.timeout.connect(self._fill)
        self._reading = Background(self)
        self._reading.failed.connect(clinic.warn)
        self.search.textChanged.connect(self._fill)
        self.search.returnPressed.connect(self._enter)
        self.list.itemSelectionChanged.connect(self._open_highlighted)
        self.list.itemActivated.connect(lambda item: item.setSelected(True))
        clinic.file.opened.connect(self._show_open)
        clinic.station.sessions_changed.connect(self._reload)
        clinic.station.study_changed.connect(self._reload)
        self._show_open()

    def showEvent(self, event: QShowEvent) -> None:
        self._reload()

    def _reload(self) -> None:
        study = self._clinic.station.study
        if self.isVisible():
            self._reading.ask(lambda: list_patients(study), self._take)

    def _take(self, listed: list[Listed]) -> None:
        self._listed = listed
        self._fill()

    def _fill(self) -> None:
        code = self._clinic.patient.code
        typed = self.search.text().strip()
        unlisted = [Listed(code)] if code and not self._knows(code) else []
        scrolled = self.list.verticalScrollBar().value()
        with QSignalBlocker(self.list):
            self.list.clear()
            for patient in unlisted + self._listed:
                if typed.casefold() in patient.code.casefold():
                    self.list.addItem(item := QListWidgetItem(_lines(patient, self.list.fontMetrics())))
                    item.setData(_CODE, patient.code)
                    item.setToolTip(theme.plain_tip(patient.code))
            self.list.doItemsLayout()
            self.list.verticalScrollBar().setValue(scrolled)
            for item in map(self.list.item, range(self.list.count())):
                if same_code(item.data(_CODE), code):
                    self.list.setCurrentItem(item)
        self.add_button.setEnabled(bool(typed) and not self._knows(typed))

    def _show_open(self) -> None:
        self._details.setCurrentIndex(int(bool(self._clinic.patient.code)))
        self._refill.start()

    def _knows(self, code: str) -> bool:
        return any(same_code(patient.code, code) for patient in self._listed)

    def _open_highlighted(self) -> None:
        """However the highlight moved, it ends on the patient who is open."""
        if chosen := self.list.selectedItems():
            self._clinic.open_patient(chosen[0].data(_CODE))
        self._refill.start()

    def _enter(self) -> None:
        """Opens the code that was typed, or adds it if no other holds it: P1 must not open P10."""
        typed = self.search.text().strip()
        if typed and self._knows(typed):
            self._clinic.open_patient(typed)
        elif self.list.count():
            self.list.setFocus()
        else:
            self.add_button.click()

    def _add(self) -> None:
        if self._clinic.open_patient(self.search.text()):
            self._clinic.file.keep()
            self._listed.insert(0, Listed(self._clinic.patient.code))
            self.search.clear()


def _lines(patient: Listed, metrics: QFontMetrics) -> str:
    """A long code loses its middle, because codes differ at their ends."""
    origin = f" ({patient.origin})" if patient.origin else ""
    room = _TEXT_WIDTH - metrics.horizontalAdvance(origin)
    name = metrics.elidedText(patient.code, Qt.TextElideMode.ElideMiddle, room) + origin
    visits = (
        f"{patient.visits} visits, last {patient.last}" if patient.visits > 1 else f"1 visit, {patient.last}"
    )
    return f"{name}\n{visits if patient.visits else 'No visit yet'}"


class _Record(QWidget):
    """The language, the goals and the notes."""

    def __init__(self, clinic: ClinicState) -> None:
        super().__init__()
        self._file = clinic.file
        self.goals = wrapping_list("Goals")
        self.goals.setToolTip("Tick a goal when it is reached")
        self.new_goal = configured(
            QLineEdit(),
            placeholderText="Type a goal and press Enter",
            maxLength=200,
            toolTip="Such as: hold a cup",
        )
        self.remove_button = button("Remove", "Remove the chosen goal", self._remove_goal)
        self.notes = configured(
            QPlainTextEdit(),
            placeholderText="Saved as you type, and never printed",
            accessibleName="Private notes",
            tabChangesFocus=True,
        )
        self.language = configured(
            Choice(),
            toolTip="Of the patient's screen and the take-home page",
            accessibleName="Patient's language",
        )
        for code, name in shared_languages().items():
            self.language.addItem(name, code)
        self.earned = theme.text_label(role="muted")
        goals = theme.text_label("Goals", "heading"), self.goals, row(self.new_goal, self.remove_button)
        notes = theme.text_label("Private notes", "heading"), self.notes
        layout = column(row(self.earned, self.language), *goals, *notes)
        layout.setStretchFactor(self.goals, 2)
        layout.setStretchFactor(self.notes, 3)
        self.setLayout(layout)
        self.new_goal.returnPressed.connect(self._add_goal)
        self.goals.itemChanged.connect(self._tick, Qt.ConnectionType.DirectConnection)
        self.goals.currentRowChanged.connect(lambda number: self.remove_button.setEnabled(number >= 0))
        self.language.activated.connect(lambda: self._file.change(language=self.language.currentData()))
        self._file.opened.connect(self._show_patient)
        self._file.read.connect(self._show_earned)
        self._show_patient()
        self.notes.textChanged.connect(lambda: self._file.change(notes=self.notes.toPlainText()))

    def _show_patient(self) -> None:
        self.notes.blockSignals(True)
        self.notes.setPlainText(self._file.patient.notes)
        self.notes.blockSignals(False)
        self.new_goal.clear()
        self.language.setCurrentIndex(max(0, self.language.findData(self._file.patient.language)))
        self._show_goals()
        self._show_earned()

    def _show_earned(self) -> None:
        progress = self._file.progress
        self.earned.setText(rewards.earned_words(rewards.stars(progress.outcomes(progress.real)), Words()))

    def _show_goals(self) -> None:
        self.goals.clear()
        for goal in self._file.patient.goals:
            item = QListWidgetItem(goal.words)
            item.setCheckState(Qt.CheckState.Checked if goal.reached else Qt.CheckState.Unchecked)
            self.goals.addItem(item)
        self.remove_button.setEnabled(False)

    def _add_goal(self) -> None:
        if text := self.new_goal.text().strip():
            self._file.change(goals=(*self._file.patient.goals, Goal(text)))
            self.new_goal.clear()
            self._show_goals()

    def _remove_goal(self) -> None:
        goals = list(self._file.patient.goals)
        del goals[self.goals.currentRow()]
        self._file.change(goals=tuple(goals))
        self._show_goals()

    def _tick(self, item: QListWidgetItem) -> None:
        goals = list(self._file.patient.goals)
        number = self.goals.row(item)
        ticked = item.checkState() == Qt.CheckState.Checked
        if ticked != bool(goals[number].reached):
            goals[number] = Goal(goals[number].text, date.today().isoformat() if ticked else "")
            self._file.change(goals=tuple(goals))
            item.setText(goals[number].words)
