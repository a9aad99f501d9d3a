"""The study's processing recipe. The traces beside it show each change at once."""

from dataclasses import asdict
from functools import partial
from pathlib import Path

from PySide6.QtCore import QTimer, Signal
from PySide6.QtWidgets import QFileDialog, QFormLayout, QLineEdit, QWidget

from myocue.analysis.measures.recipe import Recipe, recipe_path, save_recipe
from myocue.app.gui.analyse.browse.recipe.trial_picker import Candidate, TrialPicker, candidates
from myocue.app.gui.analyse.browse.state import BrowseState
from myocue.app.gui.widgets import theme
from myocue.app.gui.widgets.background import Background
from myocue.app.gui.widgets.controls import Choice, button, column, row, scrolling
from myocue.core.errors import MyocueError

_GROUPS = {
    "Filters": {
        "low_hz": "Band from",
        "high_hz": "Band to",
        "order": "Order",
        "mains": "Mains",
        "ecg": "Remove ECG on",
        "ecg_method": "Remove it by",
        "ecg_hz": "Their band from",
    },
    "Envelope": {
        "rectify": "Rectify",
        "envelope": "Smooth by",
        "window_ms": "RMS window",
        "smooth_hz": "Low-pass",
    },
    "Normalisation": {
        "normalise": "100% is from",
        "calibration": "Session",
        "mvc_trials": "Maximal trials",
        "mvc_ms": "Held for",
    },
    "Onsets and measures": {
        "onset": "Onsets by",
        "baseline": "Baseline (s)",
        "baseline_from": "Counted from",
        "threshold": "Burst (× rest)",
        "shortest_ms": "Shortest",
        "unlabelled": "With no trials",
        "pairs": "Co-contraction",
    },
}
_ENVELOPE_KEYS = {*_GROUPS["Envelope"], *_GROUPS["Normalisation"]}
_TYPING_MS = 350


class RecipePanel(QWidget):
    closed = Signal()
    saved = Signal(object)  # the recipe's path

    def __init__(self, state: BrowseState) -> None:
        super().__init__()
        self._state = state
        self._mistake = ""
        self._writer = Background(self)
        self._writer.failed.connect(self._complain)
        self._reader = Background(self)
        self._reader.failed.connect(self._complain)
        self._typing = QTimer(self, singleShot=True, interval=_TYPING_MS)
        self._typing.timeout.connect(self.apply)
        self.fields: dict[str, Choice | QLineEdit] = {}
        self.problem = theme.text_label(role="warning")
        self.choose_button = button("Choose a session…", "The session of maximal efforts", self._choose)
        self.trials_button = button(
            "Choose trials…", "Pick the maximal efforts from a list", self._pick_trials
        )
        self.save_button = button("Save", "Use it for every session in this folder", self._save, primary=True)
        self.cancel_button = button("Cancel", "Go back to the study's saved recipe", self.cancel)
        defaults = button("Defaults", "Fill in the built-in values", partial(self._fill_and_apply, Recipe()))
        page = QWidget()
        self._form = QFormLayout(page)
        self._form.setContentsMargins(0, 0, 6, 0)
        self._form.setVerticalSpacing(4)
        for heading, titles in _GROUPS.items():
            self._form.addRow(theme.text_label(heading, "heading"))
            for key, title in titles.items():
                self._add_field(key, title)
        scroll = scrolling(page)
        buttons = row(defaults, self.cancel_button, self.save_button)
        self.setLayout(column(scroll, self.problem, buttons, grow=[scroll]))
        self._filled = Recipe()
        self._fill(self._filled)
        state.changed.connect(self._follow)
        state.processed.connect(self._follow)

    def apply(self) -> bool:
        """Preview what is typed. Returns whether it is a valid recipe."""
        self._typing.stop()
        texts = {
            key: field.currentText() if isinstance(field, Choice) else field.text().strip()
            for key, field in self.fields.items()
        }
        try:
            recipe = Recipe().changed({key: text for key, text in texts.items() if text})
        except MyocueError as error:
            self._complain(str(error))
            return False
        changed = {key for key, value in asdict(recipe).items() if value != getattr(self._filled, key)}
        self._mistake = ""
        self._filled = recipe
        if changed and changed <= _ENVELOPE_KEYS:
            self._state.show_signal("envelope")
        elif changed and self._state.signal == "raw":
            self._state.show_signal("filtered")
        self._state.try_recipe(recipe)
        return True

    def cancel(self) -> None:
        self._fill(self._state.saved_recipe)
        self._state.try_recipe(self._state.saved_recipe)
        self.closed.emit()

    def shutdown(self) -> None:
        self._reader.finish()
        self._writer.finish()

    def _add_field(self, key: str, title: str) -> None:
        setting = Recipe.declared()[key]
        field: Choice | QLineEdit
        if setting.choices:
            field = Choice()
            field.addItems(setting.choices)
            field.activated.connect(lambda: self.apply())
        else:
            field = QLineEdit(placeholderText=setting.blank or str(setting.default))
            field.textEdited.connect(lambda: self._typing.start())
        field.setToolTip(theme.plain_tip(f"{key}: {setting.help}"))
        field.setAccessibleName(setting.help)
        self.fields[key] = field
        self._form.addRow(f"{title} ({setting.unit})" if setting.unit else title, field)
        if key == "calibration":
            self._form.addRow("", self.choose_button)
        if key == "mvc_trials":
            self._form.addRow("", self.trials_button)

    def _fill(self, recipe: Recipe) -> None:
        self._typing.stop()
        self._mistake = ""
        self._filled = recipe
        for key, text in recipe.as_typed().items():
            field = self.fields[key]
            if isinstance(field, Choice):
                field.setCurrentText(text)
            else:
                field.setText(text)

    def _fill_and_apply(self, recipe: Recipe) -> None:
        self._fill(recipe)
        self.apply()

    def _follow(self) -> None:
        recipe = self._state.recipe
        processing = self._state.processing
        if recipe != self._filled:
            self._fill(recipe)
        held = recipe.normalise in ("calibration", "trials")
        needed = {"ecg_method": bool(recipe.ecg), "smooth_hz": recipe.envelope == "low-pass"}
        needed |= {"calibration": recipe.normalise == "calibration", "mvc_trials": held, "mvc_ms": held}
        needed["ecg_hz"] = bool(recipe.ecg) and recipe.ecg_method == "high-pass"
        needed["baseline_from"] = bool(recipe.baseline)
        for key, shown in needed.items():
            self._form.setRowVisible(self.fields[key], shown)
        self._form.setRowVisible(self.choose_button, needed["calibration"])
        self._form.setRowVisible(self.trials_button, held)
        # Only a calibration's trials are all maximal.
        self.fields["mvc_trials"].setPlaceholderText("all" if needed["calibration"] else "name them")
        self.problem.setText(self._mistake or (processing.problem if processing else ""))
        self.problem.setVisible(bool(self.problem.text()))

    def _complain(self, text: str) -> None:
        self._mistake = text
        self._follow()

    def _choose(self) -> None:
        folder = (self._state.session.path or Path()).parent
        name = QFileDialog.getOpenFileName(self, "Choose the calibration", str(folder), "Sessions (*.h5)")[0]
        if name:
            near = Path(name).name if Path(name).parent == folder else name
            self._fill_and_apply(self._state.recipe.changed({"calibration": near}))

    def _pick_trials(self) -> None:
        def show(found: list[Candidate]) -> None:
            picker = TrialPicker(self, found)
            picker.chosen.connect(
                lambda text: self._fill_and_apply(self._filled.changed({"mvc_trials": text}))
            )
            picker.open()

        if self.apply():
            self._reader.run(partial(candidates, self._state.session, self._filled), show)

    def _save(self) -> None:
        if self.apply() and (session := self._state.session.path):
            recipe = self._state.recipe
            path = recipe_path(session)
            self._writer.run(
                partial(save_recipe, recipe, path, force=True), lambda _: self._saved(recipe, path)
            )

    def _saved(self, recipe: Recipe, path: Path) -> None:
        if (session := self._state.session.path) and recipe_path(session) == path:
            self._state.saved_recipe = recipe
        self.saved.emit(path)
        self.closed.emit()
