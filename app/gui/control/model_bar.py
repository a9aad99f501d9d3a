"""The model, the subject and the arm, which all of Control's pages share."""

from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QLabel, QLineEdit, QWidget

from myocue.app.gui.widgets.background import Background
from myocue.app.gui.widgets.controls import Choice, button, configured, keep_narrow, row
from myocue.app.gui.widgets.model_choice import choose_model
from myocue.app.gui.widgets.station import WatchedStation
from myocue.app.host.settings import recall
from myocue.app.live.model_run import load_for_live
from myocue.app.live.tasks.starting import QUICK
from myocue.app.live.tasks.table import ControlTable, save_table, table_of
from myocue.app.work.study import list_models
from myocue.core.errors import MyocueError
from myocue.core.session import SIDES, Metadata
from myocue.protocols.files import load_protocol
from myocue.protocols.languages import languages, words_for
from myocue.protocols.words import Words

if TYPE_CHECKING:
    from myocue.analysis.models.pipeline import Pipeline


@dataclass(frozen=True)
class Chosen:
    path: Path
    pipeline: "Pipeline"
    table: ControlTable


class ModelBar(QWidget):
    """`chosen` is None while there is no model, or it is being read."""

    changed = Signal()
    table_changed = Signal()
    picked = Signal()  # before `changed`, when a particular model was asked for
    failed = Signal(str)

    def __init__(self, station: WatchedStation) -> None:
        super().__init__()
        self.chosen: Chosen | None = None
        self._searching = False  # whether it is looking for the newest model that has no concerns
        self._station = station
        self._files = Background(self)
        self.model = configured(Choice(), toolTip="The study's models, newest first", accessibleName="Model")
        self.model.setPlaceholderText("No model yet")
        keep_narrow(self.model)
        self.open_button = button("Other…", "Choose a model from another folder", self._open)
        self.subject = configured(
            QLineEdit(), placeholderText="such as S01", toolTip="The subject's code", maximumWidth=120
        )
        self.side = configured(Choice(), toolTip="The arm that wears the electrodes")
        self.side.addItems(SIDES)
        self.language = configured(Choice(), toolTip="Of the words that the subject sees", maximumWidth=120)
        for code, name in languages(load_protocol(QUICK.protocol)).items():
            self.language.addItem(name, code)
        self.language.view().setMinimumWidth(self.language.view().sizeHintForColumn(0))
        self.language.setCurrentIndex(max(0, self.language.findData(recall("record", {}).get("language"))))
        person = QLabel("Subject"), self.subject, QLabel("Arm"), self.side, QLabel("Cues in"), self.language
        self.row = row(*person, QLabel("Model"), self.model, self.open_button, grow=[self.model])
        self.setLayout(self.row)
        self.model.activated.connect(self._choose)
        self._files.failed.connect(self.failed)

    @property
    def reading(self) -> bool:
        return self.chosen is None and self._files.busy

    @property
    def words(self) -> Words:
        return words_for(None, self.language.currentData())

    @property
    def typed(self) -> Metadata:
        """The subject's code may be empty."""
        return Metadata(self.subject.text().strip(), self.side.currentText())

    def meta(self) -> Metadata:
        """Raises MyocueError, and points at the field, if the subject has no code."""
        if not self.typed.subject:
            self.subject.setFocus()
            raise MyocueError("Type the subject's code first, such as S01. The recording is stored under it.")
        return self.typed

    def offer(self, path: Path | None = None) -> None:
        """List the study's models, and choose `path`, or keep the choice, or take the newest sound one."""
        if path:
            self.picked.emit()
        path = path or (None if self._searching else self.model.currentData())
        self._searching = path is None
        found = list_models(self._station.study)
        self.model.clear()
        for one in dict.fromkeys([*([path] if path and path.exists() else []), *found]):
            self.model.addItem(one.stem, one)
        # The end of a name tells a fitted model from its original, so the list shows it whole.
        self.model.view().setMinimumWidth(max(0, self.model.view().sizeHintForColumn(0)))
        self.model.setPlaceholderText("Choose a model" if found else "No model yet")
        self.model.setCurrentIndex(0)
        self._read()

    def set_table(self, table: ControlTable) -> None:
        """Save it with the chosen model."""
        if chosen := self.chosen:
            self.chosen = Chosen(chosen.path, replace(chosen.pipeline, controls=table.plain()), table)
            self._files.run(partial(save_table, chosen.path, table))
            self.table_changed.emit()

    def shutdown(self) -> None:
        self._files.finish()

    def _open(self) -> None:
        if path := choose_model(self, self._station.study):
            self.offer(path)

    def _choose(self) -> None:
        self._searching = False
        self.picked.emit()
        self._read()

    def _read(self) -> None:
        self.chosen = None
        self._files.forget()
        if path := self.model.currentData():
            self._files.ask(partial(_load, path), self._take, self._refuse)
        self.changed.emit()

    def _take(self, chosen: Chosen) -> None:
        if self._searching and chosen.pipeline.concerns:
            older = self.model.currentIndex() + 1
            self.model.setCurrentIndex(older if older < self.model.count() else -1)
            self._read()
            return
        self._searching = False
        self.chosen = chosen
        self.changed.emit()

    def _refuse(self, problem: str) -> None:
        self.changed.emit()
        self.failed.emit(problem)


def _load(path: Path) -> Chosen:
    pipeline = load_for_live(path)
    return Chosen(path, pipeline, table_of(pipeline))
