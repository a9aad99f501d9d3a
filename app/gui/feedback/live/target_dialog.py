"""The list of patterns that could be a target, with the reason beside each that cannot."""

from pathlib import Path

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QDialog, QFileDialog, QListWidget, QVBoxLayout, QWidget

from myocue.app.clinic.targets import Offer, model_offers, offers
from myocue.app.gui.widgets import theme
from myocue.app.gui.widgets.background import Background
from myocue.app.gui.widgets.controls import button, configured, row
from myocue.app.work.study import models_folder
from myocue.core.session import StreamInfo


class TargetDialog(QDialog):
    chosen = Signal(object)  # an Offer

    def __init__(self, study: Path, subject: str, side: str, info: StreamInfo, parent: QWidget) -> None:
        super().__init__(parent)
        self.setWindowTitle("Choose a target")
        self.resize(620, 420)
        self._study = study
        self._info = info
        self._offers: list[Offer] = []
        self._nothing = (
            f"{subject} has no earlier visit" if subject else "Open a patient to see their visits"
        ) + ". For a movement, train a template model in Analyse, or open one."
        self.list = configured(QListWidget(), accessibleName="Targets")
        self.list.setStyleSheet("QListView::item { padding: 6px }")
        self.remark = theme.text_label("Looking through the study folder…", "muted")
        self.use_button = button("Use as target", "Draw it on the radar", self._use, primary=True)
        self.use_button.setEnabled(False)
        self.use_button.setDefault(True)
        self.open_button = button("Open a model…", "Take movements from a template model's file", self._open)
        column = QVBoxLayout(self)
        column.addWidget(theme.text_label("Earlier visits, the other arm, and movements", "heading"))
        column.addWidget(self.list, 1)
        column.addWidget(self.remark)
        column.addLayout(row(self.open_button, None, button("Cancel", "Close", self.reject), self.use_button))
        self.list.currentRowChanged.connect(self._select)
        self.list.itemDoubleClicked.connect(self.use_button.click)
        self.list.setFocus()
        self._reader = Background(self)
        self._reader.failed.connect(self.remark.setText)
        self._reader.ask(lambda: offers(study, subject, side, info), self._add)

    def _add(self, found: list[Offer]) -> None:
        self._offers = found + self._offers
        self.list.clear()
        self.list.addItems(
            [f"{offer.name} – does not fit" if offer.refusal else offer.name for offer in self._offers]
        )
        self.remark.setText(self._nothing)
        self.list.setCurrentRow(0)

    def _select(self, number: int) -> None:
        if number >= 0:
            refusal = self._offers[number].refusal
            self.remark.setText(refusal or "Only the shape counts, not the strength.")
            theme.set_role(self.remark, "warning" if refusal else "muted")
            self.use_button.setEnabled(not refusal)

    def _open(self) -> None:
        folder = str(models_folder(self._study))
        if name := QFileDialog.getOpenFileName(
            self, "Open a template model", folder, "Models (*.h5);;All (*)"
        )[0]:
            self._reader.ask(lambda: model_offers(Path(name), self._info), self._add)

    def _use(self) -> None:
        self.chosen.emit(self._offers[self.list.currentRow()])
        self.accept()
