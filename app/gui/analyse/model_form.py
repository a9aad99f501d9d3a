"""Choosing a model and its settings."""

from collections.abc import Sequence
from pathlib import Path

from PySide6.QtWidgets import QComboBox, QFormLayout, QLabel, QLineEdit, QWidget

from myocue.analysis.models.registry import MODELS, resolve_settings
from myocue.app.gui.widgets import theme
from myocue.app.gui.widgets.controls import Choice, column, configured, keep_narrow, row, scrolling, widget_of


def _title(key: str, unit: str) -> str:
    """window_ms is "Window (ms)"."""
    name = key.removesuffix(f"_{unit.lower()}").replace("_", " ").capitalize()
    return f"{name} ({unit})" if unit else name


def held_out_choice() -> QComboBox:
    tip = "What is held out: a fifth of the trials, each session in turn, or each subject in turn"
    choice = configured(QComboBox(), toolTip=tip, accessibleName="What is held out")
    for by in ("trial", "session", "subject"):
        choice.addItem(f"by {by}", by)
    return choice


class ModelForm(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.model = configured(QComboBox(), accessibleName="Model", toolTip="The kind of model to train")
        keep_narrow(self.model)
        for name, kind in MODELS.items():
            self.model.addItem(kind.title, name)
        self.fields: dict[str, QComboBox | QLineEdit] = {}
        tip = (
            "A session of everyday activity that must give no command. Record one with the everyday protocol"
        )
        self.ignore = configured(QComboBox(), accessibleName="Activity to ignore", toolTip=tip)
        keep_narrow(self.ignore)
        self._ignore_row = widget_of(row(QLabel("Ignore"), self.ignore, grow=[self.ignore]))
        self.offer_to_ignore([])
        self._summary = theme.text_label(role="muted")
        self._scroll = scrolling()
        self.setLayout(column(self.model, self._summary, self._ignore_row, self._scroll, grow=[self._scroll]))
        self.model.currentIndexChanged.connect(self._rebuild)
        self._rebuild()

    def chosen(self) -> tuple[str, dict[str, str]]:
        """The model's name and the settings given. Raises MyocueError for a wrong one."""
        texts = {
            key: field.currentText() if isinstance(field, QComboBox) else field.text().strip()
            for key, field in self.fields.items()
        }
        given = {key: text for key, text in texts.items() if text}
        resolve_settings(self.model.currentData(), given)
        return self.model.currentData(), given

    def ignored(self) -> list[Path]:
        path = self.ignore.currentData()
        return [path] if path and not self._ignore_row.isHidden() else []

    def offer_to_ignore(self, sessions: Sequence[Path]) -> None:
        chosen = self.ignore.currentData()
        self.ignore.clear()
        self.ignore.addItem("nothing")
        for path in sessions:
            self.ignore.addItem(path.stem, path)
        self.ignore.setCurrentIndex(1 + sessions.index(chosen) if chosen in sessions else 0)

    def show_sensitivity(self, sensitivity: float) -> None:
        if isinstance(field := self.fields.get("sensitivity"), QLineEdit):
            field.setText(f"{sensitivity:g}")

    def _rebuild(self) -> None:
        kind = MODELS[self.model.currentData()]
        page = QWidget()
        self._summary.setText(kind.summary)
        self._ignore_row.setVisible("sensitivity" in kind.settings)
        form = QFormLayout(page)
        form.setContentsMargins(0, 6, 0, 0)
        self.fields = {}
        for key, setting in kind.settings.items():
            field: QComboBox | QLineEdit
            if setting.choices:
                field = Choice()
                field.addItems(setting.choices)
                field.setCurrentText(str(setting.default))
            else:
                text = setting.default if isinstance(setting.default, str) else f"{setting.default:g}"
                field = QLineEdit(text, placeholderText=text or setting.blank)
            field.setToolTip(theme.plain_tip(f"{key}: {setting.help}"))
            form.addRow(_title(key, setting.unit), field)
            self.fields[key] = field
        self._scroll.setWidget(page)
