"""Duplicating and editing a protocol."""

import re
from itertools import count, product
from pathlib import Path
from typing import get_args

from PySide6.QtWidgets import (
    QDialog,
    QDoubleSpinBox,
    QFormLayout,
    QHBoxLayout,
    QLineEdit,
    QMessageBox,
    QPlainTextEdit,
    QSpinBox,
    QTabWidget,
    QVBoxLayout,
    QWidget,
)

from myocue.app.gui.cue.entry_table import Column, Entry, EntryTable
from myocue.app.gui.cue.montage_form import MontageForm
from myocue.app.gui.cue.placement_form import PlacementForm
from myocue.app.gui.cue.timeline_preview import TimelinePreview
from myocue.app.gui.widgets.access import fit_to_screen
from myocue.app.gui.widgets.controls import Choice, button, configured, row
from myocue.app.gui.widgets.theme import text_label
from myocue.app.live.recording.summary import minutes
from myocue.core.errors import MyocueError
from myocue.protocols import schema
from myocue.protocols.files import MAX_TRIALS, Protocol, blank_protocol, parse_protocol
from myocue.protocols.languages import languages
from myocue.protocols.media import brought_inside
from myocue.protocols.schema import Place, ProtocolError, key_at
from myocue.protocols.timeline import build_timeline
from myocue.protocols.writing import save_protocol, to_toml
from myocue.storage.files import safe_name

_POSTURES = {
    "": "Not stated",
    "neutral": "Level, thumb up (neutral)",
    "prone": "Level, palm down (prone)",
    "supine": "Level, palm up (supine)",
    "upright": "Upright, elbow on the table",
}
_MOVEMENTS = [
    Column("label", "Movement", "Its name, stored with each trial", width=150),
    Column("heading", "Heading", "What the subject reads, in plain words; if empty, the name", width=150),
    Column("instruction", "Instruction", "What to do, in plain words", width=160),
    Column("poses", "Poses", "What the drawing passes through, in order", list, width=115),
    Column("timing", "Timing", "Once, twice, held, or a slow ramp", choices=get_args(schema.Timing)),
    Column("duration_s", "Length (s)", "From go to release", float),
    Column("fastest_s", "Fastest (s)", "If given, repetitions quicken evenly to this length", float),
    Column("repetitions", "Repetitions", "If given, in place of each phase's", int),
    Column("effort", "Effort", "From 0 (rest) to 1 (maximum); the simulator follows it", float),
    Column("posture", "Posture", "If given, in place of the protocol's", choices=get_args(schema.Posture)),
    Column("group", "Group", "Movements of the same muscles share one", width=80),
    Column(
        "picture",
        "Picture",
        "Shown in place of the drawing",
        files="Pictures (*.png *.jpg *.jpeg *.svg)",
        width=60,
    ),
    Column("sound", "Sound", "Played in place of the go tone", files="Sounds (*.wav)", width=60),
]
_PHASES = [
    Column(
        "name",
        "Phase",
        "Models train on train and are tested on test",
        choices=("", "train", "test"),
        width=120,
    ),
    Column("repetitions", "Repetitions", "Of each movement", int),
    Column(
        "order",
        "Order",
        "blocked: AABB; rounds: ABAB; random: shuffled rounds",
        choices=get_args(schema.Order),
    ),
    Column("effort", "Effort", "If given, in place of each movement's", float),
    Column("instruction", "Instruction", "If given, shown in place of each movement's", width=160),
]


def _new_movement(others: list[Entry]) -> Entry:
    taken = {entry.get("label") for entry in others}
    label = next(name for k in count(len(others) + 1) if (name := f"movement {k}") not in taken)
    return {"label": label, "duration_s": 2.0, "effort": 0.4}


def _new_phase(others: list[Entry]) -> Entry:
    return {"repetitions": 5, "order": "random"}


def _place_in_editor(place: Place) -> str:
    """A file's movements[3].duration_s is row 3 of the column Length (s) here."""
    match place:
        case ("movements" | "phases") as table, int(row), key, *_:
            columns = _MOVEMENTS if table == "movements" else _PHASES
            title = next((column.title for column in columns if column.key == key), key)
            return f"{table.capitalize()}, row {row + 1}, {title}"
    return key_at(place).capitalize()


class ProtocolEditor(QDialog):
    def __init__(
        self, protocol: Protocol | None, folder: Path, parent: QWidget | None = None, path: Path | None = None
    ) -> None:
        """Saves a copy into `folder`, or else over `path`. With no `protocol`, it starts blank."""
        super().__init__(parent)
        self.setWindowTitle("Edit a protocol" if protocol else "A new protocol")
        self._path = path
        self._commented = bool(protocol and re.search(r"(^|\s)#", protocol.text))
        copied = protocol is not None and path is None
        protocol = protocol or blank_protocol()
        assert protocol.table is not None
        self.resize(1240, 660)
        fit_to_screen(self)
        self.saved_path: Path | None = None
        self._folder = path.parent if path else folder
        self._values = protocol.table.model_dump()
        for entry, movement in zip(self._values["movements"], protocol.movements, strict=True):
            entry.update(picture=movement.picture, sound=movement.sound)
        name = f"{protocol.name}-copy" if copied else protocol.name
        self.name = configured(QLineEdit(name), toolTip="Names the file and the sessions recorded with it")
        self.title = configured(
            QLineEdit(protocol.table.title), toolTip="A few words that say what it is for"
        )
        self.posture = configured(Choice(), toolTip="Of the forearm. The cues' pictures follow it")
        for posture in get_args(schema.Posture):
            self.posture.addItem(_POSTURES[posture], posture)
        self.posture.setCurrentIndex(self.posture.findData(protocol.table.posture))
        self.montage = MontageForm(self._values["montage"])
        self.placement = PlacementForm(self._values["placement"])
        self.languages = text_label(role="muted")
        self.instructions = configured(
            QPlainTextEdit(protocol.instructions), toolTip="Shown to the experimenter"
        )
        self.movements = EntryTable(_MOVEMENTS, self._values["movements"], _new_movement)
        self.phases = EntryTable(_PHASES, self._values["phases"], _new_phase)
        self.timing: dict[str, QSpinBox | QDoubleSpinBox] = {}
        self.preview = TimelinePreview()
        self.total = text_label(role="heading")
        self.problem = text_label(role="warning")
        self.save = button(
            "Save", "Save it, with a copy of each picture and sound beside it", self._save, primary=True
        )
        self._lay_out()
        for signal in (
            self.movements.changed,
            self.phases.changed,
            self.montage.changed,
            self.placement.changed,
            self.name.textChanged,
        ):
            signal.connect(self._check)
        self._check()
        self._unchanged = self._text()

    def reject(self) -> None:
        try:
            changed = self._text() != self._unchanged
        except MyocueError:
            changed = True
        if not changed or self._agreed("Close the editor", "Discard your changes to this protocol?"):
            super().reject()

    def _agreed(self, title: str, question: str) -> bool:
        return QMessageBox.question(self, title, question) == QMessageBox.StandardButton.Yes

    def _lay_out(self) -> None:
        form = QFormLayout()
        form.addRow("Name", self.name)
        form.addRow("Title", self.title)
        for key, title, suffix, tip in (
            ("ready_s", "Get ready", " s", "From the first tone to go"),
            ("rest_s", "Rest", " s", "After each movement"),
            ("break_every", "A break every", " trials", "Trials between two breaks, or 0 for no breaks"),
            ("break_s", "Break", " s", "The length of each break"),
        ):
            box = self.timing[key] = QDoubleSpinBox() if suffix == " s" else QSpinBox()
            box.setMaximum(3600 if suffix == " s" else MAX_TRIALS)
            box.setSuffix(suffix)
            box.setToolTip(tip)
            box.setValue(self._values["timing"][key])
            box.valueChanged.connect(self._check)
            form.addRow(title, box)
        form.addRow("Forearm", self.posture)
        form.addRow("Posture and electrodes", self.instructions)
        general = QWidget()
        columns = QHBoxLayout(general)
        columns.addLayout(form, 3)
        columns.addWidget(self.phases, 2)
        self.tabs = QTabWidget()
        self.tabs.addTab(general, "Timing, repetitions and order")
        self.tabs.addTab(self.movements, "Movements")
        self.tabs.addTab(self.montage, "Electrodes and signals")
        self.tabs.addTab(self.placement, "Placement")
        bottom = row(
            self.total, self.languages, button("Cancel", "Discard the changes", self.reject), self.save
        )
        bottom.setStretchFactor(self.total, 1)
        bottom.setStretchFactor(self.languages, 3)
        layout = QVBoxLayout(self)
        layout.addWidget(self.tabs, 1)
        layout.addWidget(self.problem)
        layout.addWidget(self.preview)
        layout.addLayout(bottom)
        self.save.setDefault(True)

    def _text(self, movements: list[Entry] | None = None) -> str:
        values = self._values | {
            "name": self.name.text().strip(),
            "title": self.title.text().strip(),
            "instructions": self.instructions.toPlainText(),
            "posture": self.posture.currentData(),
            "montage": self.montage.values(),
            "placement": self.placement.values(),
        }
        values["timing"] = {key: box.value() for key, box in self.timing.items()}
        values["phases"] = self.phases.entries()
        return to_toml(values | {"movements": movements or self.movements.entries()})

    def _check(self) -> None:
        steps, problem = [], ""
        try:
            protocol = parse_protocol(self._text(), self._folder)
            steps = build_timeline(protocol, 0)
            self.placement.picture.show_protocol(protocol)
            self.languages.setText(", ".join(languages(protocol).values()))
        except ProtocolError as error:
            problem = " ".join(f"{_place_in_editor(place)}: {text}" for place, text in error.problems)
        except MyocueError as error:
            problem = str(error)[:1].upper() + str(error)[1:]
        self.problem.setText(problem)
        self.problem.setVisible(bool(problem))
        self.preview.show_steps(steps)
        self.total.setText(
            f"{len(steps)} trials, {minutes(sum(s.duration_s for s in steps))} min" if steps else ""
        )
        self.save.setEnabled(bool(steps))

    def _save(self) -> None:
        path = self._path or self._folder / f"{safe_name(self.name.text())}.toml"
        if self._path is None:
            question = f"{path.name} already exists. Replace it?" if path.exists() else ""
        else:
            question = f"The comments in {path.name} will be lost. Save it?" if self._commented else ""
        if question and not self._agreed("Replace", question):
            return
        movements = self.movements.entries()
        try:
            for entry, key in product(movements, ("picture", "sound")):
                if name := entry.get(key):
                    entry[key] = brought_inside(name, self._folder)
            save_protocol(self._text(movements), path, force=True)
        except MyocueError as error:
            self.problem.setText(str(error))
            self.problem.show()
        else:
            self.saved_path = path
            self.accept()
