"""Choosing a format and a place for the selected sessions."""

from functools import partial
from pathlib import Path
from typing import Any

from PySide6.QtWidgets import (
    QCheckBox,
    QComboBox,
    QDoubleSpinBox,
    QFileDialog,
    QFormLayout,
    QLineEdit,
    QSpinBox,
    QWidget,
)

from myocue.analysis.measures.recipe import DEFAULTS, SIGNALS, Recipe, SignalName
from myocue.analysis.signal.extraction.feature_names import GROUPS, NAMES, parse_features
from myocue.app.gui.widgets import theme
from myocue.app.gui.widgets.controls import button, configured, row
from myocue.app.gui.widgets.form import Form
from myocue.app.gui.widgets.job_bar import JobBar
from myocue.app.host.settings import recall, remember
from myocue.app.work.exporting import FORMATS, choose_format
from myocue.core.errors import MyocueError
from myocue.core.options import FORCE
from myocue.core.text.wording import counted
from myocue.storage.exporters.common import Exported, distinct

_LINES_SHOWN = 2


def ask_export(sessions: list[Path], jobs: JobBar, parent: QWidget | None) -> "ExportForm | None":
    """Opens the form and returns at once. The export runs as a job."""
    if not sessions:
        jobs.say("Select one or more sessions to export.", theme.WARN)
        return None
    form = ExportForm(sessions, parent)
    target = "myocue.app.work.exporting:export_sessions"
    form.accepted.connect(lambda: jobs.run("Exporting", partial(_finished, jobs), target, *form.request()))
    form.finished.connect(form.deleteLater)
    form.open()
    return form


def _finished(jobs: JobBar, outcome: tuple[list[Exported], list[str]]) -> None:
    done, problems = outcome
    lines = problems or list(dict.fromkeys(note for one in done for note in one.notes))
    if len(lines) > _LINES_SHOWN:
        lines = [*lines[:_LINES_SHOWN], f"({len(lines) - _LINES_SHOWN} more)"]
    if done:
        count = sum(len(one.files) for one in done)
        first = done[0].files[0]
        more = f" and {counted(count - 1, 'more file')}" if count > 1 else ""
        lines = [f"Exported {first}{more}.", *lines]
    jobs.say(" ".join(lines), theme.BAD if problems else theme.MUTED)


class ExportForm(Form):
    def __init__(self, sessions: list[Path], parent: QWidget | None = None) -> None:
        super().__init__(parent, "Export", action="Export")
        self.setMinimumWidth(640)
        self._sessions = sessions
        self.format = configured(QComboBox(), toolTip="The kind of file to write")
        for key, kind in FORMATS.items():
            self.format.addItem(kind.title, key)
        self.format.setCurrentIndex(max(0, self.format.findData(recall("export_format", ""))))
        self.about = theme.text_label(role="muted")
        folder = recall("export_folder", "")
        self.folder = configured(
            QLineEdit(folder if folder and Path(folder).is_dir() else str(sessions[0].parent / "exports")),
            toolTip="Where the files go. It is created if it is new.",
        )
        self.name = configured(QLineEdit(), toolTip="The name of the file, or of the BIDS data set's folder")
        self.replace = configured(QCheckBox(FORCE.field), toolTip="Otherwise, a name in use is refused")
        self.features = configured(
            QComboBox(editable=True),
            toolTip=theme.plain_tip(
                "hudgins: MAV, WL, ZC and SSC. td: the time domain. fd: the frequency domain. "
                f"Or type any of these with commas between: {', '.join(NAMES)}."
            ),
        )
        self.features.addItems(list(GROUPS))
        self.window_ms = _milliseconds(200, "The length of signal that each row describes")
        self.step_ms = _milliseconds(50, "From the start of one window to the start of the next")
        self.mains = configured(QComboBox(), toolTip="Of the power grid where the session was recorded")
        for title, hz in ("Not known", None), ("50 Hz", 50.0), ("60 Hz", 60.0):
            self.mains.addItem(title, hz)
        self.reference = configured(
            QLineEdit(),
            placeholderText="Bipolar, or where the reference electrode was",
            toolTip="How the channels were referenced. Left empty, it is the set-up's, or else n/a.",
        )
        self._recipe: Recipe | None = None  # in place of the study's
        self.signal = configured(QComboBox(), toolTip="The EMG as recorded, or processed by the recipe")
        for name in SIGNALS:
            self.signal.addItem(name.title(), name)
        self.start = _seconds("The start")
        self.stop = _seconds("The end")
        self._options: dict[str, tuple[str, QWidget]] = {
            "signal": ("Signal", self.signal),
            "start_s": ("From", self.start),
            "stop_s": ("To", self.stop),
            "features": ("Features", self.features),
            "window_s": ("Window", self.window_ms),
            "step_s": ("Step", self.step_ms),
            "mains_hz": ("Mains frequency", self.mains),
            "reference": ("Reference", self.reference),
        }
        self.apply = self._check_and_remember
        self._lay_out()
        self.format.currentIndexChanged.connect(self._format_chosen)
        self.signal.currentIndexChanged.connect(self._format_chosen)
        self._suggested = ""
        self._format_chosen()

    def suggest(self, signal: SignalName, recipe: Recipe, spectrum: tuple[float, float] | None) -> None:
        """Fill in what Browse shows: a signal, its recipe, saved or not, and any spectrum's span."""
        self._recipe = recipe
        self.signal.setCurrentIndex(SIGNALS.index(signal))
        key = self.format.currentData()
        if spectrum:
            self.format.setCurrentIndex(self.format.findData("spectrum"))
            self.start.setValue(spectrum[0])
            self.stop.setValue(spectrum[1])
        elif key == "spectrum" or "signal" not in FORMATS[key].options:
            self.format.setCurrentIndex(0)

    def _lay_out(self) -> None:
        form = self.rows
        title = self._sessions[0].name if len(self._sessions) == 1 else f"{len(self._sessions)} sessions"
        form.addRow(theme.text_label(title, "heading"))
        form.setFieldGrowthPolicy(QFormLayout.FieldGrowthPolicy.AllNonFixedFieldsGrow)
        form.addRow("Format", self.format)
        form.addRow("", self.about)
        for title, field in self._options.values():
            form.addRow(title, field)
        form.addRow("Folder", row(self.folder, button("Browse…", "Choose the folder", self._browse)))
        form.addRow("Name", self.name)
        form.addRow("", self.replace)

    def _format_chosen(self) -> None:
        key = self.format.currentData()
        kind = FORMATS[key]
        self.about.setText(kind.about)
        for option, (_, field) in self._options.items():
            self.rows.setRowVisible(field, option in kind.options)
        self.rows.setRowVisible(self.name, self._one_output())
        suggested = self._stems()[0] + kind.ending if kind.ending else key
        typed = self.name.text().strip()
        self.name.setText(suggested if typed in ("", self._suggested) else _bare(typed) + kind.ending)
        self._suggested = suggested
        self.problem.hide()
        self.adjustSize()

    def _one_output(self) -> bool:
        return len(self._sessions) == 1 or not FORMATS[self.format.currentData()].ending

    def _stems(self) -> list[str]:
        key, signal = self.format.currentData(), self.signal.currentData()
        tag = f"-{signal}" if signal != "raw" and "signal" in FORMATS[key].options else ""
        tag += f"-{key}" if key in ("features", "spectrum") else ""
        return distinct((path.stem + tag for path in self._sessions), 200)

    def _browse(self) -> None:
        if folder := QFileDialog.getExistingDirectory(self, "Export to", self.folder.text()):
            self.folder.setText(folder)

    def _place(self) -> Path:
        """A relative folder is taken from the session's, since a window's working folder means nothing."""
        return self._sessions[0].parent / Path(self.folder.text().strip()).expanduser()

    def request(self) -> tuple[list[tuple[Path, Path]], str, bool, dict[str, Any]]:
        """The arguments of `export_sessions`. Raises MyocueError if the form is wrong."""
        key, name = self.format.currentData(), self.name.text().strip()
        kind = FORMATS[key]
        if not self.folder.text().strip() or (self._one_output() and not name):
            raise MyocueError("Give a folder and a name.")
        if self._one_output():
            names = [name if _bare(name) != name else name + kind.ending] * len(self._sessions)
        else:
            names = [stem + kind.ending for stem in self._stems()]
        outputs = [self._place() / name for name in names]
        choose_format(outputs[0], key)
        if not self.replace.isChecked() and (used := next(filter(Path.is_file, outputs), None)):
            raise MyocueError(f"{used.name} already exists. Choose another name or folder, or tick Replace.")
        if "features" in kind.options:
            parse_features(self.features.currentText())
        values = {
            "features": self.features.currentText(),
            "window_s": self.window_ms.value() / 1000,
            "step_s": self.step_ms.value() / 1000,
            "mains_hz": self.mains.currentData(),
            "reference": self.reference.text().strip(),
            "start_s": self.start.value(),
            "stop_s": self.stop.value() or None,
        }
        if self.signal.currentData() != "raw":
            values["signal"] = self.signal.currentData()
            if self._recipe:
                values |= {"recipe": DEFAULTS, "settings": self._recipe.departures()}
        options = {option: values[option] for option in kind.options if option in values}
        return list(zip(self._sessions, outputs, strict=True)), key, self.replace.isChecked(), options

    def _check_and_remember(self) -> None:
        try:
            self.request()
        except (OSError, RuntimeError) as error:  # from an impossible path, such as ~nobody
            raise MyocueError(f"That folder or name cannot be used ({error}). Choose another.") from error
        remember("export_format", self.format.currentData())
        remember("export_folder", str(self._place()))


def _milliseconds(value: int, tip: str) -> QSpinBox:
    return configured(
        QSpinBox(), minimum=1, maximum=60_000, singleStep=10, value=value, suffix=" ms", toolTip=tip
    )


def _seconds(zero: str) -> QDoubleSpinBox:
    tip = "Seconds from the session's start"
    return configured(
        QDoubleSpinBox(), decimals=3, maximum=1e7, suffix=" s", specialValueText=zero, toolTip=tip
    )


def _bare(name: str) -> str:
    """`name` without the ending of any format."""
    stem, dot, ending = name.rpartition(".")
    return stem if dot and any(f".{ending.lower()}" == kind.ending for kind in FORMATS.values()) else name
