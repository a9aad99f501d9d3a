"""The Browse page: look through one session and edit its trials and channels."""

from pathlib import Path

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QHideEvent, QShowEvent
from PySide6.QtWidgets import QApplication, QFileDialog, QLineEdit, QListView, QVBoxLayout, QWidget

from myocue.app.gui.analyse.browse.data.reading import OpenedSession
from myocue.app.gui.analyse.browse.editing.edits import Edits
from myocue.app.gui.analyse.browse.editing.saver import EditSaver
from myocue.app.gui.analyse.browse.editing.signal_edits import SignalEdits
from myocue.app.gui.analyse.browse.panel import BrowsePanel
from myocue.app.gui.analyse.browse.recipe.preview import RecipePreview
from myocue.app.gui.analyse.browse.state import BrowseState
from myocue.app.gui.analyse.export_form import ask_export
from myocue.app.gui.widgets import theme
from myocue.app.gui.widgets.controls import button, row
from myocue.app.gui.widgets.form import Form
from myocue.app.gui.widgets.job_bar import JobBar


class BrowsePage(QWidget):
    edited = Signal(object)  # the path of a session that was edited, or of a copy made for editing

    def __init__(self, jobs: JobBar) -> None:
        super().__init__()
        self._jobs = jobs
        self._wanted: Path | None = None
        self.state, self.saver = BrowseState(), EditSaver(self)
        self.edits = Edits(self, self.state, self.saver, jobs)
        self.signal_edits = SignalEdits(self, self.state, self.edits, jobs)
        self.signal_edits.derived.connect(self._copied)
        self.signal_edits.recipe_changed.connect(self.edit_recipe)
        self.preview = RecipePreview(self, self.state)
        self._recipe_wanted = False
        self.panel: BrowsePanel | None = None  # built when first needed
        self.message = theme.text_label(role="muted")
        self.notice = theme.text_label(role="warning")
        self.message.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self.copy_button = button(
            "Edit a copy…", "Save this session somewhere else, and open that", self._choose_copy
        )
        self._column = QVBoxLayout(self)
        self._column.setContentsMargins(0, 8, 0, 0)
        self._column.addLayout(row(self.notice, self.copy_button, grow=[self.notice]))
        self._column.addWidget(self.message, 1)
        self.preview.failed.connect(self._complain)
        self.state.processed.connect(self._warn)
        self.saver.opened.connect(self._show)
        self.saver.unreadable.connect(self._say)
        self.saver.saved.connect(self.edited)
        self.saver.refused.connect(self._refused)
        self.saver.delayed.connect(lambda text: jobs.say(text, theme.WARN))
        self._load()

    def show_session(self, path: Path | None) -> None:
        """Nothing is read until the page is seen."""
        if path != self._wanted or not (self.panel and self.panel.isVisible()):
            self._wanted = path
            if self.isVisible():
                self._load()

    def reload(self) -> None:
        """After something else has edited the session."""
        if self.isVisible():
            self._load()

    def edit_recipe(self) -> None:
        """Open the recipe, as soon as there is a session to try it on."""
        if self.panel:
            self.panel.show_recipe(True)
        self._recipe_wanted = True

    def copy_to(self, target: Path) -> None:
        self._jobs.run("Copying", self._copied, "myocue.app.work.study:copy_session", self._wanted, target)

    def shutdown(self) -> None:
        self.preview.forget()
        self.signal_edits.reader.finish()
        self.saver.shutdown()
        if self.panel:
            self.panel.recipe.shutdown()

    def showEvent(self, event: QShowEvent) -> None:
        if not event.spontaneous():
            self._load()

    def hideEvent(self, event: QHideEvent) -> None:
        self.saver.fold_now()
        if self.state.recipe != self.state.saved_recipe:
            self._jobs.say("The recipe in Browse is not saved, so analyses use the study's.", theme.WARN)

    def _load(self) -> None:
        """The panel is hidden meanwhile, so that nothing edits a session that is about to be replaced."""
        for form in self.findChildren(Form):
            form.reject()
        self._say(
            f"Reading {self._wanted.name}…" if self._wanted else "Choose a session in the list to browse it."
        )
        self.preview.forget()
        self.saver.open(self._wanted)

    def _say(self, text: str) -> None:
        self.state.editable = False
        self.message.setText(text)
        self.message.show()
        for widget in self.notice, self.copy_button, self.panel:
            if widget:
                widget.hide()

    def _show(self, opened: OpenedSession) -> None:
        if self.panel is None:
            self.panel = BrowsePanel(self.state, self.edits, self.signal_edits)
            self._column.addWidget(self.panel, 1)
            self.saver.state_changed.connect(self.panel.save_state.setText)
            self.panel.export_asked.connect(self._export)
            self.panel.recipe.saved.connect(
                lambda path: self._jobs.say(f"Saved the study's recipe as {path}")
            )
            self.panel.show_recipe(self._recipe_wanted)
            for view in self.panel.traces, self.panel.repetitions, self.panel.spectrum:
                view.failed.connect(self._complain)
        self.panel.traces.forget_samples()
        self.preview.forget()
        self.state.take(opened)
        if opened.recipe_problem:
            self._complain(opened.recipe_problem)
        self.notice.setText(opened.obstacle)
        self.notice.setVisible(bool(opened.obstacle))
        self.copy_button.setVisible(bool(opened.obstacle))
        self.message.hide()
        self.panel.show()
        if not isinstance(QApplication.focusWidget(), QListView | QLineEdit):  # still choosing a session
            self.panel.setFocus()

    def _warn(self) -> None:
        """Say why part of the recipe was left out, unless its panel is open and says so."""
        processing = self.state.processing
        if processing and processing.problem and self.panel and not self.panel.recipe.isVisible():
            self._jobs.say(processing.problem, theme.WARN)

    def _export(self) -> None:
        state = self.state
        if state.session.path and self.panel and (form := ask_export([state.session.path], self._jobs, self)):
            span = (state.start_s, state.stop_s) if self.panel.spectrum.isVisible() else None
            form.suggest(
                "filtered" if span and state.signal == "envelope" else state.signal, state.recipe, span
            )

    def _complain(self, text: str) -> None:
        self._jobs.say(text, theme.BAD)

    def _refused(self, cause: str) -> None:
        self._complain(f"The last edit was not saved. {cause}")
        self.saver.state_changed.emit("Not saved")
        self._load()

    def _choose_copy(self) -> None:
        name = Path.home() / f"{(self._wanted or Path()).stem}_copy.h5"
        if chosen := QFileDialog.getSaveFileName(self, "Save a copy", str(name), "Sessions (*.h5)")[0]:
            self.copy_to(Path(chosen))

    def _copied(self, path: Path) -> None:
        self._jobs.say(f"Saved as {path}")
        self.show_session(path)
        self.edited.emit(path)
