"""Step 1: who is recorded, and with which protocol."""

from dataclasses import replace
from pathlib import Path

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import (
    QFileDialog,
    QFormLayout,
    QHBoxLayout,
    QLabel,
    QLineEdit,
    QListWidget,
    QListWidgetItem,
    QPlainTextEdit,
    QSpinBox,
    QVBoxLayout,
    QWidget,
)

from myocue.app.gui.cue.placement import PlacementView
from myocue.app.gui.record.condition_field import ConditionField
from myocue.app.gui.record.resume_card import ResumeCard
from myocue.app.gui.record.setup_field import SetupField
from myocue.app.gui.widgets.controls import (
    Choice,
    button,
    column,
    configured,
    keep_narrow,
    row,
    scrolling,
    widget_of,
)
from myocue.app.gui.widgets.station import WatchedStation
from myocue.app.gui.widgets.theme import text_label
from myocue.app.host.settings import recall, remember
from myocue.app.live.recording.plan import Plan, new_plan
from myocue.app.live.recording.summary import minutes
from myocue.core.errors import MyocueError
from myocue.core.session import SIDES, Metadata
from myocue.core.text.wording import counted
from myocue.protocols.files import Protocol, builtin_names, load_protocol, user_protocols
from myocue.protocols.languages import ENGLISH, languages


class SetupPage(QWidget):
    accepted = Signal()
    resume_asked = Signal(object)

    def __init__(self, station: WatchedStation) -> None:
        super().__init__()
        self._station = station
        self._protocol: Protocol | None = None
        self._resumed: Plan | None = None
        self.resuming = ResumeCard()
        self.resuming.leave.clicked.connect(lambda: self.show_resumed(None))
        saved = recall("record", {})
        self.subject = QLineEdit(
            str(saved.get("subject", "")), placeholderText="Such as S01. A code, not a name"
        )
        self.subject.setToolTip("Goes into the session and its file name")
        self.condition = ConditionField(station)
        self.side = configured(Choice(), toolTip="The arm recorded. The cue picture is mirrored for the left")
        self.side.addItems(SIDES)
        self.side.setCurrentText(str(saved.get("side")))
        self.notes = configured(QLineEdit(), placeholderText="Optional", toolTip="Stored with the session")
        self.electrodes = SetupField(station)
        self.protocol = configured(
            Choice(), toolTip="Built-in protocols, then those in the study's protocols folder"
        )
        keep_narrow(self.protocol)
        self.language = configured(Choice(), toolTip="Of every word that the subject sees")
        self.language.addItem("", saved.get("language", ENGLISH))
        self.repetitions = configured(QSpinBox(), specialValueText="All, as the protocol says", maximum=999)
        self.repetitions.setToolTip("Shorten the run: at most this many of each movement in each phase")
        self.seed = configured(
            QSpinBox(), maximum=999999, toolTip="The same seed gives the same order of trials"
        )
        self.movements = configured(
            QListWidget(),
            toolTip="Untick movements to shorten the run",
            accessibleName="Movements",
            minimumHeight=60,
        )
        self.instructions = configured(QPlainTextEdit(readOnly=True), accessibleName="Posture and electrodes")
        self.placement = PlacementView()
        self.total = text_label(role="heading")
        self.problem = text_label(role="warning")
        self.next = button("Next: check the signal", "Nothing is recorded yet", self._accept, primary=True)
        self._lay_out()
        self._list_protocols(str(saved.get("protocol", "wrist-14")))
        self.protocol.currentIndexChanged.connect(self._load)
        self.side.currentIndexChanged.connect(self._show_guide)
        self.repetitions.valueChanged.connect(self._show_total)
        self.movements.itemChanged.connect(self._show_total)
        self.subject.returnPressed.connect(self._accept)
        station.study_changed.connect(self._study_changed)

    def _lay_out(self) -> None:
        form = configured(QFormLayout(), spacing=8)
        form.addRow("Subject code", self.subject)
        form.addRow("Condition", self.condition)
        form.addRow("Side", self.side)
        form.addRow("Notes", self.notes)
        form.addRow("Electrodes", self.electrodes)
        form.addRow("Protocol", self.protocol)
        new = button("New…", "Write a protocol from nothing", lambda: self._edit(None))
        self.edit = button("Edit…", "Change this protocol of your own", self._edit_own)
        self.duplicate = button("Duplicate…", "Make your own protocol from this one", self._duplicate)
        other = button("Open…", "Use a protocol file from elsewhere", self._open)
        form.addRow("", row(new, self.edit, self.duplicate, other, None))
        form.addRow("Cues in", self.language)
        form.addRow(
            "Repetitions", row(self.repetitions, QLabel("Order seed"), self.seed, grow=[self.repetitions])
        )
        self.tick_all = button("All", "Tick every movement", lambda: self._tick(Qt.CheckState.Checked))
        self.tick_none = button("None", "Untick every movement", lambda: self._tick(Qt.CheckState.Unchecked))
        form.addRow("Movements", row(self.movements, column(self.tick_all, self.tick_none, None)))
        guide = QVBoxLayout()
        guide.addWidget(text_label("Posture and electrodes", "heading"))
        guide.addWidget(self.instructions, 3)
        guide.addWidget(self.placement, 5)
        guide.addWidget(self.total)
        columns = configured(QHBoxLayout(), spacing=24)
        self._form = scrolling(widget_of(form))  # it scrolls when banners take its room
        form.setContentsMargins(0, 0, 0, 0)
        columns.addWidget(self._form, 1)
        columns.addWidget(self.resuming, 1)
        columns.addLayout(guide, 1)
        layout = QVBoxLayout(self)
        layout.addLayout(columns, 1)
        resume = button("Resume a session…", "Carry on an unfinished run", self._choose_resume)
        layout.addLayout(row(resume, self.problem, self.next, grow=[self.problem]))

    def show_resumed(self, plan: Plan | None) -> None:
        """Until this is called with None, the page leads to that session and not to a new one."""
        self._resumed = plan
        self._form.setHidden(plan is not None)
        self.resuming.setVisible(plan is not None)
        if plan:
            self.resuming.show_plan(plan)
        self._show_guide()

    def plan(self) -> Plan:
        """The resumed run, or the new one as it is set up. Raises MyocueError if that is not complete."""
        if self._resumed:
            return self._resumed
        if self._protocol is None:
            raise MyocueError(self.problem.text())
        items = [self.movements.item(k) for k in range(self.movements.count())]
        ticked = [item.text() for item in items if item.checkState() == Qt.CheckState.Checked]
        if items and not ticked:
            raise MyocueError("No movement is ticked. Tick at least one.")
        subject, side = self.subject.text().strip(), self.side.currentText()
        meta = Metadata(subject, side, self.notes.text(), seed=self.seed.value(), setup=self.electrodes.setup)
        plan = new_plan(
            self._protocol,
            replace(meta, condition=self.condition.condition),
            repetitions=self.repetitions.value() or None,
            movements=ticked if len(ticked) < len(items) else None,
            language=self.language.currentData(),
        )
        return replace(plan, own_setup=True)

    def _accept(self) -> None:
        if self._resumed:
            self.accepted.emit()
        elif not self.subject.text().strip():
            self.problem.setText("Type a subject code first, such as S01.")
            self.subject.setFocus()
        elif self.next.isEnabled():
            self.problem.clear()
            chosen = {
                "subject": self.subject.text(),
                "side": self.side.currentText(),
                "protocol": self.protocol.currentData(),
                "language": self.language.currentData(),
            }
            remember("record", chosen)
            self.accepted.emit()

    def _tick(self, state: Qt.CheckState) -> None:
        self.movements.blockSignals(True)
        for k in range(self.movements.count()):
            self.movements.item(k).setCheckState(state)
        self.movements.blockSignals(False)
        self._show_total()

    def _study_changed(self) -> None:
        self.show_resumed(None)
        self._list_protocols(self.protocol.currentData())

    def _list_protocols(self, chosen: str) -> None:
        self.protocol.blockSignals(True)
        self.protocol.clear()
        for name in dict.fromkeys([*builtin_names(), "free"]):
            self.protocol.addItem(name, name)
        own = [str(path) for path in user_protocols(self._station.study / "protocols")]
        if Path(chosen).is_file():
            own.append(chosen)
        for path in dict.fromkeys(own):
            self.protocol.addItem(f"{Path(path).stem} (your own)", path)
        self.protocol.setCurrentIndex(max(0, self.protocol.findData(chosen)))
        self.protocol.blockSignals(False)
        self._load()

    def _load(self) -> None:
        self.movements.clear()
        try:
            self._protocol = load_protocol(self.protocol.currentData())
        except MyocueError as error:
            self._protocol = None
            self.problem.setText(str(error))
        else:
            for movement in self._protocol.movements:
                item = QListWidgetItem(movement.label)
                item.setCheckState(Qt.CheckState.Checked)
                self.movements.addItem(item)
            self._list_languages(self._protocol)
        self.edit.setVisible(self._protocol is not None and self._protocol.folder is not None)
        self._show_guide()

    def _list_languages(self, protocol: Protocol) -> None:
        chosen = self.language.currentData()
        self.language.clear()
        for code, name in languages(protocol).items():
            self.language.addItem(name, code)
        self.language.setCurrentIndex(max(0, self.language.findData(chosen)))

    def _show_guide(self) -> None:
        resumed = self._resumed
        protocol = resumed.protocol if resumed else self._protocol
        self.instructions.setPlainText(f"{protocol.title}\n{protocol.instructions}" if protocol else "")
        self.placement.show_protocol(protocol, resumed.meta.side if resumed else self.side.currentText())
        self._show_total()

    def _show_total(self) -> None:
        try:
            plan = self.plan()
        except MyocueError as error:
            self.total.clear()
            self.problem.setText(str(error))
            self.next.setEnabled(False)
            return
        steps = [plan.steps[k] for k in plan.pending]
        length = minutes(sum(step.duration_s for step in steps))
        self.total.setText(
            f"{counted(len(steps), 'trial')}, {length} min" if steps else "No cues: records until you stop"
        )
        self.problem.clear()
        self.next.setEnabled(True)

    def _duplicate(self) -> None:
        if self._protocol is None or not self._protocol.movements:
            self.problem.setText("Choose a protocol that has movements, then duplicate it.")
        else:
            self._edit(self._protocol)

    def _edit_own(self) -> None:
        self._edit(self._protocol, Path(self.protocol.currentData()).absolute())

    def _edit(self, model: Protocol | None, path: Path | None = None) -> None:
        from myocue.app.gui.cue.editor import ProtocolEditor

        editor = ProtocolEditor(model, self._station.study / "protocols", self, path)
        if editor.exec():
            self._list_protocols(str(editor.saved_path))
        editor.deleteLater()

    def _open(self) -> None:
        path, _ = QFileDialog.getOpenFileName(
            self, "Open a protocol", str(self._station.study), "Protocols (*.toml)"
        )
        if path:
            self._list_protocols(path)

    def _choose_resume(self) -> None:
        path, _ = QFileDialog.getOpenFileName(
            self, "Resume a session", str(self._station.study), "Sessions (*.h5)"
        )
        if path:
            self.resume_asked.emit(Path(path))
