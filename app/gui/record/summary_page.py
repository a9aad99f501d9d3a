"""Step 5: what was saved."""

from collections import Counter
from pathlib import Path

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import (
    QHeaderView,
    QPlainTextEdit,
    QTableWidget,
    QTableWidgetItem,
    QVBoxLayout,
    QWidget,
)

from myocue.app.gui.widgets.controls import button, configured, row, set_primary
from myocue.app.gui.widgets.theme import text_label
from myocue.app.live.recording.remaining import missing_steps, remaining
from myocue.app.live.recording.summary import minutes, summarise
from myocue.core.errors import MyocueError
from myocue.core.session import Trial
from myocue.core.text.wording import counted
from myocue.storage.journal import journal_path
from myocue.storage.session_file import open_session


class SummaryPage(QWidget):
    again = Signal()
    resume_asked = Signal(object)
    missing_asked = Signal(object)
    flagged_asked = Signal(object)

    def __init__(self) -> None:
        super().__init__()
        self.path: Path | None = None
        self.title = text_label(role="title")
        self.problem = text_label(role="warning")
        self.text = text_label()
        self.next_step = text_label(role="muted")
        self.table = configured(
            QTableWidget(0, 5),
            editTriggers=QTableWidget.EditTrigger.NoEditTriggers,
            accessibleName="Trials of each movement",
        )
        self.table.setHorizontalHeaderLabels(["Movement", "Kept", "Missing", "Rejected", "Flags and reasons"])
        self.table.verticalHeader().hide()
        self.table.horizontalHeader().setDefaultAlignment(Qt.AlignmentFlag.AlignLeft)
        self.table.horizontalHeader().setSectionResizeMode(QHeaderView.ResizeMode.ResizeToContents)
        self.table.horizontalHeader().setStretchLastSection(True)
        self.notes = configured(QPlainTextEdit(), readOnly=True, maximumHeight=96, accessibleName="Notes")
        self.resume = button(
            "Resume", "Carry on at the next trial", lambda: self.resume_asked.emit(self.path), primary=True
        )
        self.record_missing = button(
            "",
            "Cue every trial that was skipped, rejected or not reached, into the same file",
            lambda: self.missing_asked.emit(self.path),
            primary=True,
        )
        tip = "Cue them again, into the same file. Each is rejected once its repeat is done"
        self.repeat_flagged = button("", tip, lambda: self.flagged_asked.emit(self.path))
        layout = QVBoxLayout(self)
        layout.addWidget(self.title)
        layout.addLayout(row(self.problem, self.repeat_flagged, grow=[self.problem]))
        layout.addWidget(self.text)
        layout.addWidget(self.table, 1)
        layout.addWidget(self.notes)
        again = button("Record another", "Back to the subject and protocol", self.again.emit)
        layout.addLayout(row(self.next_step, again, self.resume, self.record_missing, grow=[self.next_step]))

    def show_run(self, path: Path, title: str = "", error: str = "") -> None:
        """With no `title`, it says whether the run is complete."""
        self.path = path
        text = ""
        notes = []
        planned: list[str] = []
        missing: list[int] = []
        pending: list[int] = []
        flagged: list[int] = []
        trials: list[Trial] = []
        try:
            text = summarise(path, by_movement=False)[1]
            with open_session(path) as session:
                planned = session.meta.plan.get("order", [])
                missing = missing_steps(session)
                left = remaining(session)
                pending, flagged = left.steps, left.flagged
                trials = session.trials
                notes = [f"Note at {minutes(e.time_s)}: {e.text}" for e in session.events if e.kind == "note"]
        except MyocueError as unreadable:
            error = error or str(unreadable)
        if pending or error:
            outcome = "The run was stopped"
        elif missing:
            outcome = f"The run ended with {len(missing)} of {counted(len(planned), 'trial')} missing"
        else:
            outcome = "The run is complete"
        self.title.setText(title or outcome)
        purpose = "train a model on this session" if planned else "see what this session holds"
        self.next_step.setText(f"To {purpose}, go to Analyse.")
        problem = error or _flag_warning(trials)
        self.problem.setText(problem)
        self.problem.setVisible(bool(problem))
        self.repeat_flagged.setText(f"Repeat {counted(len(flagged), 'flagged trial')}")
        self.repeat_flagged.setVisible(bool(flagged) and not error)
        self.text.setText(text)
        self.notes.setPlainText("\n".join(notes))
        self.notes.setVisible(bool(notes))
        skipped = bool(set(missing) - set(pending))
        wanted = f"{len(missing)} missing trials" if len(missing) > 1 else "missing trial"
        self.record_missing.setText(f"Record the {wanted}")
        self.record_missing.setVisible(skipped)
        self.resume.setVisible(bool(pending) or journal_path(path).exists())
        set_primary(self.resume, not skipped)
        self._fill(planned, Counter(planned[step] for step in missing), trials)

    def _fill(self, planned: list[str], missing: Counter[str], trials: list[Trial]) -> None:
        """A row for every movement, even one with no trial. Those that lack some come first."""
        labels = dict.fromkeys([*missing, *planned, *(trial.label for trial in trials)])
        self.table.setRowCount(len(labels))
        for line, label in enumerate(labels):
            own = [trial for trial in trials if trial.label == label]
            rejected = sum(trial.rejected for trial in own)
            reasons = Counter(trial.reason for trial in own if trial.reason)
            why = "; ".join(f"{reason} × {count}" for reason, count in reasons.items())
            for column, value in enumerate((label, len(own) - rejected, missing[label] or "", rejected, why)):
                self.table.setItem(line, column, QTableWidgetItem(str(value)))


def _flag_warning(trials: list[Trial]) -> str:
    flagged = sum(bool(trial.reason) for trial in trials if not trial.rejected)
    if not flagged:
        return ""
    return (
        f"Analyses will use {counted(flagged, 'flagged trial')}. "
        "Look in Analyse, under Browse, and reject any that went wrong."
    )
