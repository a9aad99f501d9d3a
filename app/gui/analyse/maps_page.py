"""The Grid maps page: runs the maps and the joint angles on the chosen sessions, and shows what they find."""

from collections.abc import Sequence
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any

from PySide6.QtWidgets import (
    QComboBox,
    QDoubleSpinBox,
    QLabel,
    QLineEdit,
    QScrollArea,
    QSpinBox,
    QStackedWidget,
    QVBoxLayout,
    QWidget,
)

from myocue.analysis.findings.sections import Findings
from myocue.analysis.studies.registry import ANALYSES, Options
from myocue.app.gui.analyse.electrode_grid import ElectrodeGrid
from myocue.app.gui.analyse.layout_picker import layout_button
from myocue.app.gui.widgets.controls import button, configured, row
from myocue.app.gui.widgets.findings_view import FindingsView
from myocue.app.gui.widgets.job_bar import JobBar
from myocue.app.work.entries import Entry
from myocue.app.work.study import state_of
from myocue.core.errors import MyocueError
from myocue.core.layout import LAYOUT_HELP, Layout
from myocue.storage.session_file import open_samples


class MapsPage(QWidget):
    def __init__(self, jobs: JobBar) -> None:
        super().__init__()
        self._jobs = jobs
        self._sessions: list[Path] = []
        self._state: list[object] = []  # of the chosen sessions; findings show only while it is unchanged
        self._bad: dict[tuple[Path, ...], tuple[int, ...]] = {}  # as clicked, by the sessions shown
        self.electrodes: ElectrodeGrid | None = None
        self.grid = configured(
            QLineEdit(), placeholderText="The session's own", toolTip=f"Layout: {LAYOUT_HELP}"
        )
        self.layout_button = layout_button(self.grid, self._recording)
        self.modules = configured(
            QSpinBox(), maximum=10, specialValueText="Auto", toolTip="Auto: the fewest that reach 90%"
        )
        self.best = configured(
            QSpinBox(), maximum=32, specialValueText="Off", toolTip="Also choose this many electrodes"
        )
        self.spacing = QDoubleSpinBox(decimals=1, suffix=" mm")
        self.spacing.setSpecialValueText("As stored")
        self.spacing.setToolTip("The distance between neighbouring electrodes, if the session has none")
        self.repetitions = configured(
            QComboBox(), toolTip="Compare odd with even to see how repeatable the maps are"
        )
        for which in ("all", "odd", "even"):
            self.repetitions.addItem(f"{which.capitalize()} trials", which)
        self.maps_button = button("Find maps", "Where each movement is active", self._maps, primary=True)
        self.joints_button = button(
            "Joint angles", "Estimate them, from a session with a glove", self._joints
        )
        self.view = FindingsView(jobs, "Choose a session recorded with a grid, and press Find maps.")
        self.bad_button = button(
            "Bad channels", "Click the electrodes to leave out, then run again", self._show_view
        )
        self.bad_button.setCheckable(True)
        self.bad_button.setEnabled(False)
        self._scroll = QScrollArea(widgetResizable=True)
        self.views = QStackedWidget()
        self.views.addWidget(self.view)
        self.views.addWidget(self._scroll)
        settings = (
            QLabel("Layout"),
            self.grid,
            self.layout_button,
            QLabel("Spacing"),
            self.spacing,
            QLabel("Modules"),
            self.modules,
        )
        actions = row(
            self.maps_button,
            self.joints_button,
            self.repetitions,
            self.bad_button,
            None,
            self.view.report_button,
            self.view.export_button,
        )
        column = QVBoxLayout(self)
        column.setContentsMargins(0, 8, 0, 0)
        column.addLayout(row(*settings, QLabel("Best electrodes"), self.best))
        column.addLayout(actions)
        column.addWidget(self.views, 1)

    def offer(self, sessions: list[Path], idle: bool, entries: Sequence[Entry] = ()) -> None:
        self._sessions = sessions
        if (state := state_of(entries, sessions)) != self._state:
            self._state = state
            self._follow()
        for control in (self.maps_button, self.joints_button):
            control.setEnabled(bool(sessions) and idle)

    def _recording(self) -> tuple[int | None, Layout | None]:
        """The first chosen session's number of channels and layout. Only its header is read."""
        with suppress(MyocueError, IndexError), open_samples(self._sessions[0]) as session:
            return len(session.emg.info.channels), session.emg.info.layout
        return None, None

    def _options(self) -> dict[str, Any]:
        return {"layout": self.grid.text().strip() or None, "bad": self._bad.get(tuple(self._sessions))}

    def _maps(self) -> None:
        options = self._options() | {
            "modules": self.modules.value() or None,
            "spacing_mm": self.spacing.value() or None,
            "repetitions": self.repetitions.currentData(),
        }
        self._run("maps", Options(grid=options, best=self.best.value() or None))

    def _joints(self) -> None:
        self._run("joints", Options(grid=self._options()))

    def _run(self, name: str, options: Options) -> None:
        show = partial(self._show, self._state)
        self._jobs.run(
            ANALYSES[name].title,
            show,
            "myocue.app.work.cohorts.cohort:run_analysis",
            name,
            self._sessions,
            options,
        )

    def _show(self, state: list[object], found: Findings) -> None:
        self.view.take(state, found)
        self._follow()

    def _follow(self) -> None:
        self.view.follow(self._state)
        sessions, found = tuple(self._sessions), self.view.found
        self.electrodes = None
        if found and (section := found.sections[0]).layout:
            self.electrodes = grid = ElectrodeGrid(section.layout, section.bad)
            grid.edited.connect(lambda: self._bad.update({sessions: grid.bad}))
            self._scroll.setWidget(grid)
        self.bad_button.setEnabled(self.electrodes is not None)
        self.bad_button.setChecked(False)
        self._show_view()

    def _show_view(self) -> None:
        self.views.setCurrentIndex(self.bad_button.isChecked())
