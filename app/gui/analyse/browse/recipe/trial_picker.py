"""Choosing the maximal trials from a list, with a preview of the maximum that each muscle would get."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QDialog, QListWidget, QListWidgetItem, QVBoxLayout, QWidget

from myocue.analysis.measures.choosing import trials_named
from myocue.analysis.measures.recipe import Recipe
from myocue.app.gui.widgets import theme
from myocue.app.gui.widgets.controls import button, column, row
from myocue.app.live.acquiring.activity import amount
from myocue.core.errors import MyocueError
from myocue.core.session import Session
from myocue.storage.session_file import open_session


@dataclass(frozen=True)
class Candidate:
    """A kept trial, and the highest level that each muscle holds in it."""

    number: int
    label: str
    levels: dict[str, float]
    unit: str
    chosen: bool


def candidates(session: Session, recipe: Recipe) -> list[Candidate]:
    """The trials of the session, or of its calibration. It reads them all, so call it in the background."""
    from myocue.analysis.measures.maxima import calibration_files
    from myocue.app.gui.analyse.browse.data.processing import reopened

    if recipe.normalise != "calibration":
        with reopened(session) as opened:
            return _measured(opened, recipe)
    first, *others = calibration_files(session, recipe)
    if others:
        raise MyocueError("The calibration is in several sessions. Type the labels of their maximal trials.")
    with open_session(first) as calibration:
        return _measured(calibration, recipe)


def _measured(session: Session, recipe: Recipe) -> list[Candidate]:
    from myocue.analysis.measures.filtering import Filters
    from myocue.analysis.measures.levels import read_levels
    from myocue.analysis.measures.spans import find_spans

    if not session.trials:
        raise MyocueError("That session has no trials to choose from. Add them in Browse.")
    try:
        choices = trials_named(recipe.mvc_trials, sorted(session.trials, key=lambda t: t.start_s), "")
    except MyocueError:
        choices = []
    chosen = {number for choice in choices for number in choice.trials}
    filters, channels = Filters(session.emg, recipe), session.emg.good_channels
    names = [session.emg.info.channels[k] for k in channels]
    found = []
    for span in find_spans(session, recipe):
        held = np.nan_to_num(read_levels(filters, span.trial, channels).highest_rms(recipe.mvc_ms / 1000))
        levels = dict(zip(names, held.tolist(), strict=True))
        found.append(
            Candidate(span.number, span.trial.label, levels, session.emg.info.unit, span.number in chosen)
        )
    return found


class TrialPicker(QDialog):
    chosen = Signal(str)  # as the recipe's mvc_trials

    def __init__(self, parent: QWidget, trials: Sequence[Candidate]) -> None:
        super().__init__(parent)
        self.setWindowTitle("Choose the maximal trials")
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self._trials = trials
        self.list, self.preview = QListWidget(), QListWidget()
        self.use_button = button(
            "Use these trials", "Take each muscle's maximum from them", self._use, primary=True
        )
        lists = row()
        for title, shown in ("Maximal trials", self.list), ("Each muscle's 100%", self.preview):
            shown.setAccessibleName(title)
            lists.addLayout(column(theme.text_label(title, "heading"), shown))
        for trial in trials:
            item = QListWidgetItem(f"Trial {trial.number}: {trial.label}", self.list)
            item.setCheckState(Qt.CheckState.Checked if trial.chosen else Qt.CheckState.Unchecked)
        layout = QVBoxLayout(self)
        layout.addLayout(lists)
        layout.addLayout(row(None, button("Cancel", "Change nothing", self.reject), self.use_button))
        self.use_button.setDefault(True)
        self.list.itemChanged.connect(self._show_maxima)
        self._show_maxima()
        self.resize(720, 420)

    def _ticked(self) -> list[Candidate]:
        checked = Qt.CheckState.Checked
        return [trial for k, trial in enumerate(self._trials) if self.list.item(k).checkState() == checked]

    def _show_maxima(self) -> None:
        ticked = self._ticked()
        self.use_button.setEnabled(bool(ticked))
        self.preview.clear()
        for muscle in self._trials[0].levels if ticked else ():
            best, highest = (max(some, key=lambda one: one.levels[muscle]) for some in (ticked, self._trials))
            text = f"{muscle}: {amount(best.levels[muscle], best.unit)} in trial {best.number}"
            self.preview.addItem(text if highest is best else f"{text}, but more in trial {highest.number}")

    def _use(self) -> None:
        """By number, so that no label can be mistaken for one."""
        self.chosen.emit(", ".join(f"#{trial.number}" for trial in self._ticked()))
        self.accept()
