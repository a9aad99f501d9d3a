"""The settings of an import."""

from collections.abc import Mapping
from typing import Any

from PySide6.QtCore import QRegularExpression, Qt, Signal
from PySide6.QtGui import QRegularExpressionValidator
from PySide6.QtWidgets import QComboBox, QCompleter, QFormLayout, QFrame, QLineEdit, QScrollArea, QWidget

from myocue.app.gui.analyse.layout_picker import layout_button
from myocue.app.gui.widgets.controls import Choice, configured, keep_narrow
from myocue.core.layout import LAYOUT_HELP, OTB_GRIDS
from myocue.core.options import (
    ALLOW_LOSS,
    AXES,
    CHANNEL_COUNT,
    CHANNELS,
    DECIMAL,
    DTYPE,
    ENCODING,
    GAIN,
    HEADER_BYTES,
    KIND,
    LABELS,
    LAYOUT,
    OFFSET,
    PATTERN,
    RATE,
    SHEET,
    SIDE,
    SIDE_BY_SIDE,
    SPACING,
    SUBJECT,
    UNIT,
    Option,
)
from myocue.storage.importers.base.recording import ORDERS, SAMPLE_TYPES

_AUTOMATIC = "From the file"
_SEVERAL = {"each": "A session each", "joined": "One session", "beside": "Side by side"}
_POSITIVE = r"(\d{1,7}([.,]\d*)?)?"
_SIGNED = r"-?\d*([.,]\d*)?([eE]-?\d{0,2})?"
_NUMBERS = {"rate_hz": _POSITIVE, "spacing_mm": _POSITIVE, "gain": _SIGNED, "offset": _SIGNED}
_COUNTS = ("channel_count", "header_bytes")
_NUMBERS |= dict.fromkeys(_COUNTS, r"\d{0,9}")
_UNITS = {RATE: " (Hz)", SPACING: " (mm)"}
_LIST_MARGIN = 30
_CODE_PAGES = {
    "Western European": "cp1252",
    "Central European": "cp1250",
    "Cyrillic": "cp1251",
    "Greek": "cp1253",
    "Turkish": "cp1254",
    "Japanese": "cp932",
    "Chinese, simplified": "gbk",
    "Chinese, traditional": "cp950",
    "Korean": "cp949",
    "Mac Roman": "mac-roman",
}


class Fields(QScrollArea):
    """The settings that are wanted most come first, and the rest are scrolled to."""

    changed = Signal()

    def __init__(self, options: Mapping[str, Any], several: str) -> None:
        """`several` is a key of _SEVERAL, or "" for one file."""
        super().__init__()
        self._fields: dict[str, QLineEdit | QComboBox] = {}  # by the name of their option
        self.channels: int | None = None  # of the EMG, once it has been previewed
        self.setWidget(page := QWidget())
        self.setWidgetResizable(True)
        self.setFrameShape(QFrame.Shape.NoFrame)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self._form = QFormLayout(page)
        self._form.setContentsMargins(0, 0, 8, 0)
        self._add_signal_fields()
        self._add_session_fields()
        self._add_file_fields()
        for option, value in options.items():
            self.set(option, value)
        self.several.setCurrentIndex(max(0, self.several.findData(several)))
        self._form.setRowVisible(self.several, bool(several))
        self._form.setRowVisible(self.pattern, bool(several))
        self.several.currentIndexChanged.connect(self._enable)
        self._enable()

    def _add_signal_fields(self) -> None:
        self.several = self._choice(
            SIDE_BY_SIDE._replace(keyword="", field="Several files"),
            {title: key for key, title in _SEVERAL.items()},
            "One session lays the files end to end. Side by side is for signals that were recorded together",
        )
        self.pattern = self._text(
            PATTERN,
            "{group}_{subject} or {label}_{rep}",
            "For files of one trial each: {label}, {rep} and {subject} stand for parts of the name, "
            "and * for any text. {label}/* takes the label from the folder. With no {label}, as in "
            "{group}_{subject}, each file is a session, and its name fills the study's table",
        )
        self.rate = self._text(RATE, _AUTOMATIC, "Samples a second, for each EMG channel")
        self.unit = self._text(UNIT, _AUTOMATIC, "The unit of the EMG's numbers, such as uV or mV")
        self.gain = self._text(GAIN, "Unit per count", "How much of the unit one count is, such as 0.195")
        self._text(OFFSET, "Optional", "The count that means zero, such as 512")
        self.kind = self._choice(
            KIND,
            {_AUTOMATIC: "", "Raw": "raw", "Envelope": "envelope"},
            "Raw EMG swings about zero; an envelope is already rectified and smoothed",
        )
        self._choice(
            LABELS,
            {_AUTOMATIC: "", "Markers": "markers", "None": "none"},
            "The file's labels or annotations; or each marker until the next; or no trials",
        )

    def _add_session_fields(self) -> None:
        self.subject = self._text(SUBJECT, "Optional", "Stored with the session")
        self.side = self._choice(
            SIDE,
            {_AUTOMATIC: "", "Left": "left", "Right": "right"},
            "The side of the body. It stays unknown unless you or the file say",
        )
        self.electrodes = self._text(LAYOUT, "Optional", f"Where they sit: {LAYOUT_HELP}")
        completer = QCompleter(["ring", *OTB_GRIDS], self.electrodes)
        completer.setCaseSensitivity(Qt.CaseSensitivity.CaseInsensitive)
        self.electrodes.setCompleter(completer)
        self._form.addRow("", layout_button(self.electrodes, lambda: (self.channels, None)))
        self._text(SPACING, "Optional", "The distance between neighbouring electrodes")

    def _add_file_fields(self) -> None:
        self._text(SHEET, _AUTOMATIC, "The name or number of the part to read, or all")
        self._choice(
            AXES,
            {_AUTOMATIC: ""} | {" × ".join(order).capitalize(): ",".join(order) for order in ORDERS},
            "What the rows, the columns and any pages are",
        )
        self._choice(
            ALLOW_LOSS,
            {"Ask": "", "Import anyway": True},
            "Whether to import when channels end early or most samples are missing",
        )
        self.decimal = self._choice(
            DECIMAL,
            {_AUTOMATIC: "", "Point": ".", "Comma": ","},
            "Whether one and a half is written 1.5 or 1,5",
        )
        self.encoding = self._choice(
            ENCODING,
            {_AUTOMATIC: ""} | _CODE_PAGES,
            "Choose the file's language if names or labels look wrong",
        )
        types = [*SAMPLE_TYPES, *(f"{name}be" for name in SAMPLE_TYPES[2:])]
        self.dtype = self._choice(
            DTYPE,
            {"Not raw binary": ""} | {name.replace("be", ", big-endian"): name for name in types},
            "For a file of bare samples, with no format of its own",
        )
        self.channel_count = self._text(
            CHANNEL_COUNT, "Raw binary only", "How many channels take turns in it"
        )
        self.header_bytes = self._text(HEADER_BYTES, "0", "How many bytes come before the first sample")
        self.variables = self._choice(
            CHANNELS._replace(field="EMG variable"), {_AUTOMATIC: ""}, "The variable that holds the EMG"
        )
        self._form.setRowVisible(self.variables, False)

    def show_text_options(self, shown: bool) -> None:
        for field in self.decimal, self.encoding, self.dtype, self.channel_count, self.header_bytes:
            self._form.setRowVisible(field, shown)

    def set(self, option: str, value: Any) -> None:
        """Fill in the field of one of `import_recording`'s options. A list gains the value if it lacks it."""
        field = self._fields.get(option)
        if isinstance(field, QLineEdit):
            field.setText(f"{value:.10g}" if option in _NUMBERS else str(value))
        elif field is not None:
            if field.findData(value) < 0:
                field.addItem(_title(option, value), value)
            self._form.setRowVisible(field, True)
            field.setCurrentIndex(field.findData(value))

    def point_at(self, option: str) -> None:
        """Bring an option's field into view, ready to be typed in if it is empty."""
        if field := self._fields.get(option):
            self.ensureWidgetVisible(field)
            if isinstance(field, QLineEdit) and not field.text():
                field.setFocus()

    def options(self) -> dict[str, Any]:
        """What was filled in, as `import_recording` takes it."""
        values: dict[str, Any] = {"side_by_side": self.several.currentData() == "beside"}
        for option, field in self._fields.items():
            if isinstance(field, QComboBox):
                values[option] = field.currentData()
            elif field.isEnabled():
                text = field.text().strip()
                values[option] = _typed_number(text) if option in _NUMBERS else text
        return {key: int(value) if key in _COUNTS else value for key, value in values.items() if value}

    def _enable(self) -> None:
        self.pattern.setEnabled(self.several.currentData() != "beside")

    def _add(self, option: Option, field: QLineEdit | QComboBox, tip: str) -> None:
        field.setToolTip(tip)
        self._form.addRow(option.field + _UNITS.get(option, ""), field)
        if option.keyword:
            self._fields[option.keyword] = field

    def _text(self, option: Option, example: str, tip: str) -> QLineEdit:
        field = configured(QLineEdit(), placeholderText=example)
        if pattern := _NUMBERS.get(option.keyword):
            field.setValidator(QRegularExpressionValidator(QRegularExpression(pattern), field))
        field.textChanged.connect(self.changed)
        self._add(option, field, tip)
        return field

    def _choice(self, option: Option, choices: Mapping[str, object], tip: str) -> QComboBox:
        field = configured(Choice(), minimumContentsLength=8)
        keep_narrow(field)
        for text, value in choices.items():
            field.addItem(text, value)
        field.view().setMinimumWidth(field.view().sizeHintForColumn(0) + _LIST_MARGIN)
        field.currentIndexChanged.connect(self.changed)
        self._add(option, field, tip)
        return field


def _title(option: str, value: Any) -> str:
    if option == "axes":
        return " × ".join(value.split(",")).capitalize()
    return ", ".join(value) if option == "channels" else f"Column {value}"


def _typed_number(text: str) -> float | None:
    """None while it is empty or half typed."""
    try:
        return float(text.replace(",", "."))
    except ValueError:
        return None
