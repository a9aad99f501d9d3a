"""The Analyse workspace: the study's sessions, beside the pages that work on the chosen ones."""

from collections.abc import Sequence
from functools import partial
from pathlib import Path

from PySide6.QtCore import QEvent, Signal
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QFileDialog, QGridLayout, QTabWidget, QVBoxLayout, QWidget

from myocue.analysis.studies.registry import Options
from myocue.app.gui.analyse.analyses_page import AnalysesPage
from myocue.app.gui.analyse.browse.page import BrowsePage
from myocue.app.gui.analyse.export_form import ask_export
from myocue.app.gui.analyse.importing.flow import ImportFlow
from myocue.app.gui.analyse.maps_page import MapsPage
from myocue.app.gui.analyse.models_page import ModelsPage
from myocue.app.gui.analyse.overview import SessionPage
from myocue.app.gui.analyse.session_list import SessionList
from myocue.app.gui.analyse.setup_flow import ask_setup
from myocue.app.gui.analyse.study.changes import StudyChanges
from myocue.app.gui.analyse.study.page import StudyPage
from myocue.app.gui.widgets import theme
from myocue.app.gui.widgets.background import Background
from myocue.app.gui.widgets.controls import button, row
from myocue.app.gui.widgets.findings_view import ask_report_path
from myocue.app.gui.widgets.form import Form
from myocue.app.gui.widgets.job_bar import JobBar
from myocue.app.gui.widgets.station import WatchedStation
from myocue.app.work.cohorts.provenance import report_name
from myocue.app.work.organising.subject import subject_lines
from myocue.app.work.study import read_overview


class AnalyseWorkspace(QWidget):
    replay_started = Signal()

    def __init__(self, station: WatchedStation) -> None:
        super().__init__()
        self._station = station
        self.sessions, self.jobs, self._reader = SessionList(station), JobBar(), Background(self)
        self.importer = ImportFlow(station, self.jobs, self)
        self.session_page, self.browse = SessionPage(), BrowsePage(self.jobs)
        self.models = ModelsPage(station, self.jobs)
        self.analyses = AnalysesPage(self.jobs, self.models.form.chosen)
        self.maps_page = MapsPage(self.jobs)
        self.changes = StudyChanges(station, self.jobs, self)
        self.study_page = StudyPage(station, self.changes)
        self._subject_reader = Background(self)
        self.pages = QTabWidget()
        for page, name, tip in (
            (self.session_page, "Session", "The chosen session at a glance"),
            (self.browse, "Browse", "Scroll through the signals, and edit trials and channels"),
            (self.study_page, "Study", "Each session's subject, group and condition"),
            (self.models, "Models", "Train, cross-validate and test"),
            (self.analyses, "Analyses", "Measure muscles, compare models, or repeat a paper's analysis"),
            (self.maps_page, "Grid maps", "Areas of activity, the best electrodes, and joint angles"),
        ):
            self.pages.setTabToolTip(self.pages.addTab(page, name), tip)
        self.import_button = button("Import…", "Convert another program's recordings", self.importer.choose)
        self.open_button = button("Open…", "Open a session from another folder", self._open)
        self.setup_button = button("Set-up…", "Enter the electrodes and the amplifier", self._ask_setup)
        self.replay_button = button("Replay", "Play this session through the live views", self._replay)
        self.export_button = button("Export…", "As CSV, MATLAB, EDF+, BDF+, BIDS or features", self._export)
        self.report_button = button("Report…", "Signal quality and trials, as HTML or PDF", self._report)
        self.rename_button = button("Rename…", "Give this session another name", self._rename)
        self.remove_button = button("Remove", "Move to the study's folder “removed”", self._remove)
        self.undo_button = button("Undo", "", self.changes.undo)

        side = QWidget()
        side.setFixedWidth(270)
        column = QVBoxLayout(side)
        column.setContentsMargins(0, 8, 0, 0)
        column.addWidget(theme.text_label("Sessions", "heading"))
        column.addWidget(self.sessions, 1)
        column.addLayout(row(self.import_button, self.open_button, self.setup_button))
        column.addLayout(row(self.replay_button, self.export_button, self.report_button))
        column.addLayout(row(self.rename_button, self.remove_button, self.undo_button))
        grid = QGridLayout(self)
        grid.setHorizontalSpacing(16)
        grid.addWidget(side, 0, 0)
        grid.addWidget(self.pages, 0, 1)
        grid.addWidget(self.jobs, 1, 0, 1, 2)
        grid.setRowStretch(0, 1)

        self._reader.failed.connect(partial(self.session_page.show_text, "This file cannot be read"))
        self.importer.imported.connect(self._imported)
        self.changes.changed.connect(self.sessions.refresh)
        self.changes.changed.connect(self._enable)
        self.changes.moved.connect(lambda path: self.sessions.choose([path]))
        self.study_page.comparison_asked.connect(self._compare)
        self.sessions.chosen_changed.connect(self._show_session)
        self.browse.edited.connect(self._edited)
        self.analyses.recipe_asked.connect(self._edit_recipe)
        self.models.result_shown.connect(self._show_models)
        self.jobs.busy_changed.connect(self._enable)
        station.recording_changed.connect(self._enable)
        self._show_session()

    def take_files(self, paths: Sequence[Path]) -> None:
        """Open the sessions among `paths`, and import the rest."""
        foreign = [path for path in paths if self.importer.accepts(path)]
        if own := [path for path in paths if path not in foreign]:
            self.sessions.choose(own)
            self.pages.setCurrentWidget(self.session_page)
        if foreign:
            self.importer.take(foreign)

    def shutdown(self) -> None:
        self.changes.writer.finish()
        self.browse.shutdown()
        self.jobs.shutdown()

    def showEvent(self, event: QShowEvent) -> None:
        self.sessions.refresh()

    def event(self, event: QEvent) -> bool:
        """The table may have been edited in a spreadsheet meanwhile."""
        if event.type() == QEvent.Type.WindowActivate and self.isVisible():
            self.sessions.refresh()
            self.study_page.refresh()
        return super().event(event)

    @property
    def _chosen(self) -> list[Path]:
        """Oldest first."""
        return [entry.path for entry in reversed(self.sessions.chosen) if not entry.problem]

    def _enable(self) -> None:
        chosen = self._chosen
        idle = self.jobs.job is None
        self.models.offer(chosen, idle)
        for page in self.analyses, self.maps_page:
            page.offer(chosen, idle, self.sessions.entries)
        readable = [entry for entry in self.sessions.entries if not entry.problem]
        self.study_page.offer(readable, idle)
        movable = [entry for entry in self.sessions.chosen if not entry.unfinished]
        self.rename_button.setEnabled(len(movable) == 1 and idle)
        self.remove_button.setEnabled(bool(movable) and idle)
        self.undo_button.setEnabled(bool(self.changes.undoable) and idle)
        self.undo_button.setToolTip(
            theme.plain_tip(f"Undo: {self.changes.undoable or 'a change to the study'}")
        )
        self.models.resumable = {entry.path for entry in self.sessions.entries if "order" in entry.meta.plan}
        self.models.form.offer_to_ignore([entry.path for entry in readable])
        self.replay_button.setEnabled(len(chosen) == 1 and not self._station.recording)
        for control in self.setup_button, self.export_button, self.report_button:
            control.setEnabled(bool(chosen))

    def _show_session(self) -> None:
        self._enable()
        chosen = self.sessions.chosen
        self.browse.show_session(chosen[0].path if chosen else None)
        self._show_subject()
        if chosen and chosen[0].unfinished:
            self._reader.forget()
            self.session_page.show_text(chosen[0].path.stem, chosen[0].problem)
        elif chosen:
            if (shown := self.session_page.plot.overview) is None or shown.path != chosen[0].path:
                self.session_page.show_text(chosen[0].path.stem, "Reading…")
            self._read_overview(chosen[0].path)
        elif not self.sessions.listed:
            self.session_page.show_text("Sessions", "Reading the study's folder…")
        else:
            self._reader.forget()
            self.session_page.show_text(
                "Choose a session" if self.sessions.entries else "No sessions yet",
                "Record one, press Run the demo, or drop another program's recordings, or their folder, "
                "here.",
            )

    def _show_subject(self) -> None:
        self.session_page.subject.hide()
        self._subject_reader.forget()
        if not self.sessions.chosen:
            return
        first = self.sessions.chosen[0]
        name = first.meta.subject
        own = [entry for entry in self.sessions.entries if entry.meta.subject == name] if name else [first]
        show = partial(self.session_page.show_subject, name or first.path.stem)
        self._subject_reader.ask(partial(subject_lines, self._station.study, own), show)

    def _imported(self, paths: list[Path]) -> None:
        """Several sessions are a study, whose table comes next."""
        self.take_files(paths)
        if len(paths) > 1:
            self.pages.setCurrentWidget(self.study_page)
            self.study_page.pattern.setFocus()

    def _compare(self) -> None:
        self.pages.setCurrentWidget(self.analyses)
        self.analyses.start_comparison()

    def _rename(self) -> None:
        path = next(entry.path for entry in self.sessions.chosen if not entry.unfinished)
        form = Form(self, "Rename the session", action="Rename")
        name = form.required_text("New name", path.stem)

        def rename() -> None:
            if name.text() != path.stem:
                self._release_file()
                self.changes.rename(path, name.text())

        form.ask(rename)

    def _remove(self) -> None:
        self._release_file()
        self.changes.remove([entry.path for entry in self.sessions.chosen if not entry.unfinished])

    def _release_file(self) -> None:
        """Browse may still be saving its edits, and the file must not move from under it."""
        self.browse.show_session(None)
        self.changes.writer.run(self.browse.saver.waiter())

    def _read_overview(self, path: Path) -> None:
        self._reader.ask(partial(read_overview, path), self.session_page.show_overview)

    def _show_models(self) -> None:
        self.pages.setCurrentWidget(self.models)

    def _edited(self, path: Path) -> None:
        if path in self._chosen:
            self._read_overview(path)
            self.sessions.refresh()
        else:
            self.sessions.choose([path])

    def _open(self) -> None:
        kinds = "Sessions (*.h5);;All files (*)"
        names = QFileDialog.getOpenFileNames(self, "Open sessions", str(self._station.study), kinds)[0]
        self.take_files(list(map(Path, names)))

    def _replay(self) -> None:
        self._station.connect_device(f"replay:{self._chosen[0]}", second="")
        self.replay_started.emit()

    def _edit_recipe(self) -> None:
        self.pages.setCurrentWidget(self.browse)
        self.browse.edit_recipe()

    def _ask_setup(self) -> None:
        entries = [entry for entry in self.sessions.chosen if not entry.problem]
        ask_setup(entries, self.jobs, self, self._setup_saved)

    def _setup_saved(self) -> None:
        self.sessions.refresh()
        self.browse.reload()

    def _export(self) -> None:
        ask_export(self._chosen, self.jobs, self)

    def _report(self) -> None:
        if path := ask_report_path(
            self, self._station.study / report_name(self._chosen, "quality", Options())
        ):
            self.jobs.save(
                "Report",
                "myocue.app.work.reports.reporting:report",
                self._chosen,
                "quality",
                Options(),
                path,
                True,
            )
