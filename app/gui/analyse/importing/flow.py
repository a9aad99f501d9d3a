"""From dropped or chosen recordings to sessions in the study folder."""

from collections.abc import Sequence
from functools import partial
from pathlib import Path
from typing import Any

from PySide6.QtCore import QObject, Signal
from PySide6.QtWidgets import QFileDialog, QWidget

from myocue.app.gui.widgets import theme
from myocue.app.gui.widgets.job_bar import JobBar
from myocue.app.gui.widgets.station import WatchedStation
from myocue.core.text.wording import listed
from myocue.storage.importers.bids import dataset
from myocue.storage.importers.formats.endings import FORMATS, may_be_recording

_REASONS_SHOWN = _NAMES_SHOWN = 3


class ImportFlow(QObject):
    imported = Signal(list)  # the new sessions' paths

    def __init__(self, station: WatchedStation, jobs: JobBar, owner: QWidget) -> None:
        super().__init__(owner)
        self._station = station
        self._jobs = jobs
        self._owner = owner

    def accepts(self, path: Path) -> bool:
        return path.is_dir() or may_be_recording(path)

    def choose(self) -> None:
        everything = ("Recordings", [ending for _, endings in FORMATS.values() for ending in endings])
        kinds = ";;".join(f"{title} (*{' *'.join(ends)})" for title, ends in [everything, *FORMATS.values()])
        names, _ = QFileDialog.getOpenFileNames(
            self._owner,
            "Import recordings",
            str(self._station.study),
            f"{kinds};;BIDS data set ({dataset.DESCRIPTION});;Any file (*)",
        )
        if names:
            self.take(list(map(Path, names)))

    def take(self, paths: Sequence[Path]) -> None:
        paths = [file for path in paths for file in dataset.recordings(path) or [path]]
        if self._station.recording:  # a dialog would cover the cue and take its keys
            self._start_import([[path] for path in paths], {})
        else:
            self._show_form(list(paths), {})

    def _show_form(self, paths: list[Path], options: dict[str, Any], joined: bool = False) -> None:
        from myocue.app.gui.analyse.importing.form import ImportForm

        form = ImportForm(paths, self._owner, options, joined)
        form.accepted.connect(lambda: self._start_import(form.groups(), form.options()))
        form.finished.connect(form.deleteLater)
        form.open()

    def _start_import(self, groups: list[list[Path]], options: dict[str, Any]) -> None:
        done = partial(self._imported, options, len(groups) == 1)
        target = "myocue.app.work.converting:import_groups"
        self._jobs.run("Importing", done, target, groups, self._station.study, options)

    def _imported(
        self, options: dict[str, Any], joined: bool, outcome: tuple[list[Path], list[Path], list[str]]
    ) -> None:
        sessions, failed, reasons = outcome
        if sessions:
            self.imported.emit(sessions)
            self._jobs.say(f"Imported {listed([path.name for path in sessions], _NAMES_SHOWN)}.")
        if failed:
            self._jobs.say("\n".join(reasons[:_REASONS_SHOWN]), theme.BAD)
            if not self._station.recording:
                self._show_form(failed, options, joined)
