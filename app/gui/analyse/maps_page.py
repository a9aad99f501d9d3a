"""The Grid maps page: runs the maps and the joint angles on the chosen sessions, and shows what they find."""

from functools import partial
from pathlib import Path
from typing import Any

from PySide6.QtCore import Qt
from PySide6.QtGui import QFontDatabase, QPixmap, QResizeEvent
from PySide6.QtWidgets import (
    QComboBox,
    QDoubleSpinBox,
    QFileDialog,
    QLabel,
    QLineEdit,
    QPlainTextEdit,
    QScrollArea,
    QSpinBox,
    QStackedWidget,
    QVBoxLayout,
    QWidget,
)

from myocue.app.gui import theme
from myocue.app.gui.analyse.electrode_grid import ElectrodeGrid
from myocue.app.gui.analyse.job_bar import JobBar
from myocue.app.gui.properties import configured
from myocue.app.gui.record.controls import button, row
from myocue.app.mapping import Findings
from myocue.storage.errors import MyocueError
from myocue.storage.layout import LAYOUT_HELP


class Picture(QScrollArea):
    """As wide as the page, and scrolled if it is taller."""

    def __init__(self, png: bytes) -> None:
        super().__init__()
        self._pixmap, self._label = QPixmap(), QLabel(scaledContents=True)
        self._pixmap.loadFromData(png)
        self._label.setPixmap(self._pixmap)
        self.setWidget(self._label)
        self.setVerticalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOn)

    def resizeEvent(self, event: QResizeEvent) -> None:
        width = self.viewport().width()
        self._label.resize(width, width * self._pixmap.height() // self._pixmap.width())
        super().resizeEvent(event)


class MapsPage(QWidget):
    def __init__(self, jobs: JobBar) -> None:
        super().__init__()
        self._jobs = jobs
        self._sessions: list[Path] = []
        self._bad: dict[tuple[Path, ...], tuple[int, ...]] = {}  # as clicked, by the sessions shown
        self.found: Findings | None = None
        self.electrodes: ElectrodeGrid | None = None
        self.grid = configured(
            QLineEdit(), placeholderText="The session's own", toolTip=f"Layout: {LAYOUT_HELP}"
        )
        self.modules = configured(
            QSpinBox(), maximum=10, specialValueText="Auto", toolTip="Auto: the fewest that reach 90%"
        )
        self.best = configured(
            QSpinBox(), maximum=32, specialValueText="Off", toolTip="Also choose this many electrodes"
        )
        self.spacing = QDoubleSpinBox(minimum=1, value=15, decimals=1, suffix=" mm")
        self.spacing.setToolTip("The distance between neighbouring electrodes")
        self.repetitions = configured(
            QComboBox(), toolTip="Compare odd with even to see how repeatable the maps are"
        )
        for which in ("all", "odd", "even"):
            self.repetitions.addItem(f"{which.capitalize()} repetitions", which)
        self.maps_button = button("Find maps", "Where each movement is active", self._maps, primary=True)
        self.joints_button = button("Estimate joint angles", "Needs a glove or angle stream", self._joints)
        self.export_button = button("Export…", "Tables as CSV and plots as SVG, into a folder", self._export)
        self.export_button.setEnabled(False)
        self.choice = configured(
            QComboBox(), toolTip="What to show", accessibleName="What to show", enabled=False
        )
        self.views = QStackedWidget()
        self.views.addWidget(
            theme.text_label("Choose a session recorded with a grid, and press Find maps.", "muted")
        )
        self.choice.currentIndexChanged.connect(self.views.setCurrentIndex)
        settings = (
            QLabel("Layout"),
            self.grid,
            QLabel("Spacing"),
            self.spacing,
            QLabel("Modules"),
            self.modules,
        )
        actions = row(self.maps_button, self.joints_button, self.repetitions, self.export_button)
        actions.insertWidget(3, self.choice, 1)
        column = QVBoxLayout(self)
        column.addLayout(row(*settings, QLabel("Best electrodes"), self.best))
        column.addLayout(actions)
        column.addWidget(self.views, 1)

    def offer(self, sessions: list[Path], idle: bool) -> None:
        self._sessions = sessions
        for control in (self.maps_button, self.joints_button):
            control.setEnabled(bool(sessions) and idle)

    def _options(self) -> dict[str, Any]:
        return {"layout": self.grid.text().strip() or None, "bad": self._bad.get(tuple(self._sessions))}

    def _maps(self) -> None:
        options = self._options() | {
            "modules": self.modules.value() or None,
            "spacing_mm": self.spacing.value(),
        }
        options["repetitions"] = self.repetitions.currentData()
        self._run("Grid maps", "grid_maps", options, self.best.value() or None)

    def _joints(self) -> None:
        self._run("Joint angles", "joint_angles", self._options())

    def _run(self, title: str, function: str, *arguments: object) -> None:
        show = partial(self._show, tuple(self._sessions))
        self._jobs.run(title, show, f"myocue.app.mapping:{function}", self._sessions, *arguments)

    def _show(self, sessions: tuple[Path, ...], found: Findings) -> None:
        self.found, self.electrodes = found, None
        self.choice.clear()
        while old := self.views.widget(0):
            self.views.removeWidget(old)
            old.deleteLater()
        text = QPlainTextEdit("\n".join(found.lines), readOnly=True)
        text.setFont(QFontDatabase.systemFont(QFontDatabase.SystemFont.FixedFont))
        views: dict[str, QWidget] = {f"Plot: {name}": Picture(png) for name, png in found.pictures.items()}
        views["Figures and notes"] = text
        if found.layout:
            self.electrodes = grid = ElectrodeGrid(found.layout, found.bad)
            grid.edited.connect(lambda: self._bad.update({sessions: grid.bad}))
            views["Bad channels"] = scroll = QScrollArea(widgetResizable=True)
            scroll.setWidget(grid)
        for name, view in views.items():
            self.views.addWidget(view)
            self.choice.addItem(name)
        self.choice.setEnabled(True)
        self.export_button.setEnabled(True)

    def _export(self) -> None:
        folder = QFileDialog.getExistingDirectory(self, "Choose a folder for the tables and plots")
        if folder and self.found:
            try:
                self.found.save(Path(folder), force=False)
                self._jobs.say(f"Saved {len(self.found.files)} files in {folder}.")
            except MyocueError as error:
                self._jobs.say(str(error).replace("name, or add --force to replace it", "folder"), theme.BAD)
