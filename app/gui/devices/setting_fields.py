"""The fields of a form that is built from declared settings."""

from collections.abc import Callable, Iterable, Mapping

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QBoxLayout, QComboBox, QGridLayout, QLabel, QLineEdit, QWidget

from myocue.app.gui.widgets import theme
from myocue.app.gui.widgets.controls import Choice
from myocue.core.settings import Setting

Fields = dict[str, QComboBox | QLineEdit]
# Titles for the settings whose key does not say enough, or lacks its unit
TITLES = {
    "rate": "Rate (Hz)",
    "mains": "Mains (Hz)",
    "highpass": "High-pass",
    "lowpass": "Low-pass",
    "baud": "Baud (bit/s)",
    "wait": "Wait (s)",
    "emg": "EMG inputs",
    "imu": "Motion",
    "acc": "Accelerometer",
    "aux": "Auxiliary",
    "kind": "Signal",
    "range": "Range (V)",
    "pulse": "Pulse (ms)",
    "mac": "MAC address",
    "ignores": "Ignores cues",
    "wrong": "Wrong movement",
    "early": "Early (s)",
    "late": "Late (s)",
    "rise": "Slow rise (s)",
    "tense": "Never relaxes",
    "tires": "Tires (s)",
    "heartbeats": "Heartbeats (µV)",
    "ceiling": "Ceiling (µV)",
}


def new_form() -> tuple[QWidget, QGridLayout]:
    """A page and its grid. A QFormLayout would squeeze the wrapped hints in a scrolling page."""
    page = QWidget()
    form = QGridLayout(page)
    form.setContentsMargins(0, 6, 0, 0)
    form.setColumnStretch(1, 1)
    return page, form


def replace_form(layout: QBoxLayout, old: QWidget, new: QWidget, after: QWidget) -> None:
    """Tab leads from `after` into the new page. Qt would put its fields after the dialog's buttons."""
    layout.replaceWidget(old, new)
    old.hide()
    old.deleteLater()
    for control in new.findChildren(QWidget):
        stops = control.focusPolicy() & Qt.FocusPolicy.TabFocus and not control.focusProxy()
        if stops and new.isAncestorOf(control):  # which a drop-down list, being a window, is not
            QWidget.setTabOrder(after, control)
            after = control


def add_fields(
    form: QGridLayout, settings: Iterable[Setting], options: Mapping[str, str], changed: Callable[[], object]
) -> Fields:
    """A row and a hint for each setting, filled in from `options`."""
    fields: Fields = {}
    for setting in settings:
        field = fields[setting.key] = _field(setting, options.get(setting.key, ""), changed)
        field.setToolTip(theme.plain_tip(setting.help))
        add_row(form, _title(setting), field)
        form.addWidget(theme.text_label(setting.help, "muted"), form.rowCount(), 1)
    return fields


def entered(fields: Fields) -> dict[str, str]:
    """Only what differs from the defaults."""
    values = {
        key: field.currentData() if isinstance(field, QComboBox) else field.text().strip()
        for key, field in fields.items()
    }
    return {key: value for key, value in values.items() if value}


def _field(setting: Setting, value: str, changed: Callable[[], object]) -> QComboBox | QLineEdit:
    default = "not set" if setting.default in (None, "") else f"{_shown(setting.default)} (default)"
    if not setting.choices:
        line = QLineEdit(value, placeholderText=default)
        line.textChanged.connect(lambda _: changed())
        return line
    box = Choice()
    box.addItem(default, "")
    for choice in setting.choices:
        if choice != setting.default:
            box.addItem(_shown(choice), str(choice))
    box.setCurrentIndex(max(0, box.findData(value)))
    box.currentIndexChanged.connect(lambda _: changed())
    return box


def add_row(form: QGridLayout, title: str, field: QWidget) -> None:
    label = QLabel(title)
    line = form.rowCount()
    label.setMinimumHeight(28)  # level with the field's first line
    label.setBuddy(field)
    for box in field.findChildren(QComboBox):  # of a field that has several parts
        box.setAccessibleName(title)
    form.addWidget(label, line, 0, Qt.AlignmentFlag.AlignTop)
    form.addWidget(field, line, 1)


def _title(setting: Setting) -> str:
    title = TITLES.get(setting.key, setting.key.replace("_", " ").capitalize())
    is_filter_edge = setting.key.endswith("pass") and setting.type is not str
    return f"{title} (Hz)" if is_filter_edge else title


def _shown(value: object) -> str:
    return f"{value:.10g}" if isinstance(value, float) else str(value)
