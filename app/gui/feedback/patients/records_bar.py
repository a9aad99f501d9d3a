"""The buttons that rename and erase a patient, and back up and restore the study."""

from collections.abc import Callable
from datetime import date
from functools import partial
from pathlib import Path
from typing import TypeVar

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QFileDialog, QGridLayout, QInputDialog, QMessageBox, QWidget

from myocue.app.clinic.patient import name_warning
from myocue.app.clinic.records import backup
from myocue.app.clinic.records.belongings import (
    NOT_ERASED,
    Belongings,
    belongings,
    erase_patient,
    rename_patient,
)
from myocue.app.gui.feedback.clinic_state import ClinicState
from myocue.app.gui.widgets.background import Background
from myocue.app.gui.widgets.controls import button
from myocue.core.text.wording import counted, listed

T = TypeVar("T")
_KINDS = "Myocue backups (*.zip)"


class RecordsBar(QWidget):
    working = Signal(bool)  # meanwhile no patient may be opened or changed

    def __init__(self, clinic: ClinicState) -> None:
        super().__init__()
        self._clinic = clinic
        self.rename_button = button("Rename…", "Give the open patient another code", self._rename)
        self.erase_button = button(
            "Erase…", "Delete all that is kept of the open patient", self._start_erasing
        )
        self.backup_button = button("Back up…", "Save the whole study folder in one file", self._back_up)
        self.restore_button = button("Restore…", "Bring back the files of a backup", self._start_restoring)
        grid = QGridLayout(self)
        grid.setContentsMargins(0, 0, 0, 0)
        for k, each in enumerate(
            (self.rename_button, self.erase_button, self.backup_button, self.restore_button)
        ):
            grid.addWidget(each, *divmod(k, 2))
        self.disk = Background(self)
        for signal in clinic.file.opened, clinic.station.recording_changed:
            signal.connect(self._enable)
        self._enable()

    def _enable(self) -> None:
        self.setEnabled(not self._clinic.station.recording)
        for each in self.rename_button, self.erase_button:
            each.setEnabled(bool(self._clinic.patient.code))

    def _work(self, words: str, call: Callable[[], T], then: Callable[[T], object]) -> None:
        """Close and save the patient before `call`, so that no late save can undo it."""
        clinic = self._clinic
        code = clinic.patient.code
        clinic.open_patient("")
        saved = clinic.file.saved()
        clinic.say(words)
        self.working.emit(True)

        def work() -> T:
            saved.result()
            return call()

        def end(last: Callable[[], object]) -> None:
            self.working.emit(False)
            clinic.open_patient(code)
            last()
            clinic.station.sessions_changed.emit()

        self.disk.run(
            work,
            lambda answer: end(partial(then, answer)),
            lambda text: end(partial(clinic.warn, text)),
        )

    def _ask(self, title: str, text: str, choices: list[str], files: list[str]) -> str:
        """The choice that was pressed, or nothing. Enter and Esc both cancel."""
        box = QMessageBox(QMessageBox.Icon.Warning, title, text, QMessageBox.StandardButton.Cancel, self)
        box.setTextFormat(Qt.TextFormat.PlainText)
        box.setDetailedText("\n".join(files))
        buttons = {choice: box.addButton(choice, QMessageBox.ButtonRole.AcceptRole) for choice in choices}
        box.setDefaultButton(QMessageBox.StandardButton.Cancel)
        box.exec()
        return next((choice for choice, own in buttons.items() if own is box.clickedButton()), "")

    def _rename(self) -> None:
        clinic = self._clinic
        code = clinic.patient.code
        typed, agreed = QInputDialog.getText(self, "Rename the patient", "New code, not a name", text=code)
        new_code = typed.strip()[:60]

        def renamed(left: list[Path]) -> None:
            clinic.open_patient("")
            clinic.open_patient(new_code)
            stay = left and f"These keep the old code: {listed([path.name for path in left], 3)}."
            warnings = list(filter(None, (stay, name_warning(new_code))))
            clinic.said.emit(" ".join([f"{code} is now {new_code}.", *map(str, warnings)]), bool(warnings))

        if agreed and new_code != code:
            self._work("Renaming…", partial(rename_patient, clinic.station.study, code, new_code), renamed)

    def _start_erasing(self) -> None:
        clinic = self._clinic
        self._work(
            "Finding the files…", partial(belongings, clinic.station.study, clinic.patient.code), self._erase
        )

    def _erase(self, found: Belongings) -> None:
        clinic = self._clinic
        lines = "\n".join(f"• {line}" for line in [*found.lines(), "the stored results of earlier analyses"])
        files = [str(path.relative_to(clinic.station.study)) for path in found.paths]
        if self._ask(
            "Erase the patient",
            f"Erase {found.code}? This deletes:\n\n{lines}\n\nThis cannot be undone. {NOT_ERASED}",
            ["Erase"],
            files,
        ):
            clinic.open_patient("")
            done = f"{found.code} is erased: {counted(len(files), 'file')} deleted."
            self._work("Erasing…", partial(erase_patient, found), lambda _: clinic.say(done))

    def _back_up(self) -> None:
        study = self._clinic.station.study
        usual = study.parent / f"{study.name}-{date.today()}{backup.ENDING}"
        if not (name := QFileDialog.getSaveFileName(self, "Back up the study", str(usual), _KINDS)[0]):
            return
        path = Path(name if name.endswith(backup.ENDING) else name.removesuffix(".zip") + backup.ENDING)

        def say(count: int) -> None:
            words = f"Saved {counted(count, 'file')} in {path}. It is not encrypted."
            self._clinic.say(words)

        # The dialog asked about replacing that name only.
        self._work("Backing up…", partial(backup.back_up, study, path, force=path == Path(name)), say)

    def _start_restoring(self) -> None:
        study = self._clinic.station.study
        if name := QFileDialog.getOpenFileName(self, "Restore a backup", str(study.parent), _KINDS)[0]:
            self._work(
                "Checking the backup…",
                partial(backup.compare, Path(name), study),
                partial(self._restore, Path(name)),
            )

    def _restore(self, path: Path, found: backup.Comparison) -> None:
        clinic = self._clinic
        if not (found.missing or found.different):
            clinic.say("The study already has everything in that backup.")
            return
        lines = []
        choices = []
        if found.missing:
            lines.append(
                f"The study lacks {counted(len(found.missing), 'file')} of the backup. "
                "Patients who were erased or renamed since then come back too."
            )
            choices.append("Add what is missing")
        if found.different:
            lines.append(
                f"The study has its own version of {counted(len(found.different), 'file')}: "
                f"{listed(found.different, 3)}. Replacing loses any newer work in them."
            )
            choices.append("Replace them too" if found.missing else "Replace them")
        files = [*(f"missing: {n}" for n in found.missing), *(f"different: {n}" for n in found.different)]
        if not (choice := self._ask("Restore a backup", "\n\n".join(lines), choices, files)):
            return
        replace = bool(found.different) and choice == choices[-1]

        def say(done: backup.Comparison) -> None:
            others = (
                f" and {'replaced' if replace else 'left alone'} {counted(len(done.different), 'other')}"
                if done.different
                else ""
            )
            clinic.say(f"Restored {counted(len(done.missing), 'missing file')}{others}.")

        self._work("Restoring…", partial(backup.restore, path, clinic.station.study, replace=replace), say)
