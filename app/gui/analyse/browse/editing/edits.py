"""The edits that the Browse page offers, on whatever is chosen."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np
from PySide6.QtWidgets import QComboBox, QFileDialog, QWidget

from myocue.analysis.signal.onsets.trials import TrialSearch
from myocue.app.gui.analyse.browse.editing.saver import EditSaver
from myocue.app.gui.analyse.browse.state import BrowseState
from myocue.app.gui.widgets import theme
from myocue.app.gui.widgets.form import Form
from myocue.app.gui.widgets.job_bar import JobBar
from myocue.core.errors import MyocueError
from myocue.core.session import Trial
from myocue.core.text.wording import counted
from myocue.storage.edits.editor import Editor
from myocue.storage.edits.table import UNITS, TableOptions, read_trials

_TABLES = "Tables (*.csv *.tsv *.txt);;All files (*)"
_NUDGE = 0.005  # of the span in view


class Edits:
    def __init__(self, page: QWidget, state: BrowseState, saver: EditSaver, jobs: JobBar) -> None:
        self._page = page
        self._state = state
        self._saver = saver
        self._jobs = jobs
        self._last_label = TrialSearch.label

    def make(self, change: Callable[[Editor], None]) -> None:
        """Edit at once, save in the background, and show what changed. MyocueError if it is refused."""
        state = self._state
        session = state.session
        earlier = len(session.edits)
        change(Editor(session))
        if not (made := session.edits[earlier:]):
            return
        self._saver.save(made)
        self._jobs.say(made[-1].text)
        if made[-1].added or made[-1].removed:
            added = set(made[-1].added)
            numbers = [k for k, trial in enumerate(session.trials) if trial in added]
            state.choose(numbers if len(added) == len(made[-1].removed) else numbers[:1])
        else:
            state.changed.emit()

    def attempt(self, change: Callable[[Editor], None]) -> None:
        try:
            self.make(change)
        except MyocueError as error:
            self._jobs.say(str(error), theme.BAD)

    def toggle_trials(self) -> None:
        chosen = self._state.trials
        trial = self._state.trial
        self.attempt(lambda editor: (editor.keep if trial and trial.rejected else editor.reject)(chosen))

    def toggle_lane(self) -> None:
        if self._state.editable and self._state.lane:
            name, channel = self._state.lane
            bad = channel not in self._state.session.streams[name].bad_channels
            self.attempt(lambda editor: editor.mark([channel], bad, name))

    def delete(self) -> None:
        self.attempt(lambda editor: editor.remove(self._state.trials))

    def move(self, number: int, start_s: float, stop_s: float) -> None:
        old = self._state.session.trials[number]
        ends = (start_s, old.start_s), (stop_s, old.stop_s)
        start_s, stop_s = (new if new == was else self.nearest_sample(new) for new, was in ends)
        self.attempt(lambda editor: editor.move(number, start_s, stop_s))
        trials = self._state.session.trials
        if own := [k for k in self._state.trials if old.is_cycle and trials[k].start_s == start_s]:
            self._state.choose(own, reveal=False)  # and not the neighbours that followed it

    def nudge(self, start: int, stop: int) -> None:
        """Move the chosen trial's start and stop by these numbers of steps."""
        if trial := self._state.trial:
            sample_s = 1 / self._state.session.emg.info.rate_hz
            step_s = max(self.nearest_sample(_NUDGE * self._state.span_s), sample_s)
            self.move(self._state.trials[0], trial.start_s + start * step_s, trial.stop_s + stop * step_s)

    def change(self) -> None:
        chosen = self._state.trials
        trial = self._state.trial
        if not (trial and self._state.editable):
            return
        form = Form(self._page, f"Trial {chosen[0] + 1}" if len(chosen) == 1 else f"{len(chosen)} trials")
        label = self._label(form, trial.label)
        if len(chosen) > 1:
            form.ask(lambda: self.make(lambda editor: editor.relabel(chosen, label.currentText())))
            return
        times = self.times(form, trial.start_s, trial.stop_s)
        reason = form.text("Reason", trial.reason, "Why the trial is rejected or flagged")
        toe_off = None
        if trial.is_cycle:
            toe_off = form.number(
                "Toe-off", trial.toe_off_s or 0, trial.stop_s, "s", "From the first sample", "None"
            )
        shown_s = toe_off.value() if toe_off else None

        def apply() -> None:
            if toe_off and toe_off.value() != shown_s:
                self.make(lambda editor: editor.move_toe_off(chosen[0], toe_off.value() or None))
            self.make(lambda editor: editor.change(chosen[0], label.currentText(), *times(), reason.text()))

        form.ask(apply)

    def add_in_view(self) -> None:
        state = self._state
        lengths = [trial.stop_s - trial.start_s for trial in state.session.trials] or [state.span_s / 5]
        middle, half = state.start_s + state.span_s / 2, min(float(np.median(lengths)), state.span_s) / 2
        self.add(middle - half, middle + half)

    def add(self, start_s: float, stop_s: float) -> None:
        form = Form(self._page, "Add a trial")
        label = self._label(form, self._last_label)
        times = self.times(form, self.nearest_sample(start_s), self.nearest_sample(stop_s))

        def apply() -> None:
            self.make(lambda editor: editor.add([Trial(label.currentText(), *times())]))
            self._last_label = label.currentText()

        form.ask(apply)

    def detect(self) -> None:
        session = self._state.session
        about = "Each burst above rest becomes a trial, marked as detected by the program."
        if session.trials:
            about += f" They replace the present {len(session.trials)} trials, which Undo brings back."
        form = Form(self._page, "Detect onsets", about)
        label = self._label(form, TrialSearch.label)
        threshold = form.number(
            "Threshold", 0, 1000, "× rest", "The level that a burst must reach", "Automatic"
        )
        shortest = form.number(
            "Shortest burst", TrialSearch.shortest_s, 600, "s", "Shorter bursts are left out"
        )
        join = form.number(
            "Join pauses under", TrialSearch.join_s, 600, "s", "Bursts closer than this are one trial"
        )

        def start() -> None:
            settings = TrialSearch(
                label.currentText(), threshold.value() or None, shortest.value(), join.value()
            )
            done = partial(self._detected, session.path, len(session.edits))
            arguments = session.path, session.emg.bad_channels, settings
            self._jobs.run("Detecting onsets", done, "myocue.app.work.study:detect_trials", *arguments)

        form.ask(start)

    def _detected(self, path: Path | None, edits: int, trials: list[Trial]) -> None:
        session = self._state.session
        if self._saver.path == session.path == path and len(session.edits) == edits:
            self.attempt(lambda editor: editor.add(trials, replacing=True))
        else:
            self._jobs.say("The session was left or edited during the search. Detect again.", theme.WARN)

    def choose_table(self) -> None:
        if path := self.ask_table_path():
            self.take_table(path)

    def ask_table_path(self) -> Path | None:
        folder = (self._state.session.path or Path()).parent
        name = QFileDialog.getOpenFileName(self._page, "Choose an events table", str(folder), _TABLES)[0]
        return Path(name) if name else None

    def take_table(self, path: Path) -> None:
        session = self._state.session
        form = Form(
            self._page, "Trials from a table", f"{path.name}: one row a trial, with its times and label."
        )
        unit = form.choice("Time unit", ["As its header says, or s", *UNITS], "The unit of the table's times")
        decimal = form.choice(
            "Decimal mark", ["Automatic", "Point", "Comma"], "Needed for times such as 1,250"
        )
        length = form.number(
            "Trial length", 0, 3600, "s", "For events that have only a start", "From the table"
        )
        tip = "Needed only if labels look wrong: a name such as cp1251"
        encoding = form.text("Encoding", tip=tip, placeholder="Automatic")
        replacing = form.tick("Replace the present trials", "Undo brings them back")
        replacing.setEnabled(bool(session.trials))

        def apply() -> None:
            notes: list[str] = []
            options = TableOptions(
                (None, *UNITS)[unit.currentIndex()],
                length.value() or None,
                decimal=(None, ".", ",")[decimal.currentIndex()],
                encoding=encoding.text().strip() or None,
            )
            trials = read_trials(path, session.emg.info.rate_hz, options, notes)
            self.make(lambda editor: editor.add(trials, replacing=replacing.isChecked()))
            self._jobs.say(" ".join([f"Added {counted(len(trials), 'trial')} from {path.name}.", *notes]))

        form.ask(apply)

    def _label(self, form: Form, chosen: str) -> QComboBox:
        labels = sorted({trial.label for trial in self._state.session.trials})
        return form.editable_choice("Label", labels, chosen, "Choose a movement, or type a new one")

    def times(self, form: Form, start_s: float, stop_s: float) -> Callable[[], tuple[float, float]]:
        """Adds the two boxes. A time that is left alone keeps the decimals that its box does not show."""
        end = self._state.session.emg.duration_s
        start = form.number("Start", start_s, end, "s", "From the first sample")
        stop = form.number("Stop", stop_s, end, "s", "From the first sample")
        shown = start.value(), stop.value()
        return lambda: (
            start_s if start.value() == shown[0] else start.value(),
            stop_s if stop.value() == shown[1] else stop.value(),
        )

    def nearest_sample(self, time_s: float) -> float:
        rate = self._state.session.emg.info.rate_hz
        return round(time_s * rate) / rate
