"""Setting a muscle's onset and offset by hand."""

from PySide6.QtWidgets import QWidget

from myocue.app.gui.analyse.browse.editing.edits import Edits
from myocue.app.gui.analyse.browse.plots.onsets import Onsets, TimeMark
from myocue.app.gui.analyse.browse.state import BrowseState
from myocue.app.gui.widgets.form import Form
from myocue.core.session import EDGES, Edge, Trial
from myocue.storage.edits.editor import Editor

_NO_TIME = -0.001  # the least that a box holds, which it shows as a word


class TimeEdits:
    def __init__(self, page: QWidget, state: BrowseState, edits: Edits, onsets: Onsets) -> None:
        self._page = page
        self._state = state
        self._edits = edits
        self._onsets = onsets

    def move(self, mark: TimeMark, time_s: float) -> None:
        self._set(mark.trial, mark.channel, mark.edge, time_s)

    def put(self, edge: Edge, channel: int, time_s: float) -> None:
        if trial := self._onsets.trial_at(time_s):
            self._set(trial, channel, edge, time_s)

    def ask_chosen(self) -> None:
        """For the chosen channel, in the chosen trial or else the one in the middle of the view."""
        state = self._state
        chosen = state.trial
        middle_s = (chosen.start_s + chosen.stop_s) / 2 if chosen else state.start_s + state.span_s / 2
        if state.lane and (trial := self._onsets.trial_at(middle_s)):
            self.ask(trial, state.lane.channel)

    def ask(self, trial: Trial, channel: int) -> None:
        emg = self._state.session.emg
        present = self._onsets.times(trial, channel)
        about = f"{emg.info.channels[channel]}, in {trial.label} at {trial.start_s:.1f} s."
        form = Form(self._page, "Onset and offset", about)
        boxes = {}
        for edge in EDGES:
            box = boxes[edge] = form.number(
                edge.title(), 0, emg.duration_s, "s", "From the first sample", "None"
            )
            box.setMinimum(_NO_TIME)
            box.setSingleStep(0.01)
            box.setValue(present.get(edge, _NO_TIME))
        shown = {edge: box.value() for edge, box in boxes.items()}
        again = form.tick("Use the detected times", "Forget what was set by hand for this muscle and trial")

        def change(editor: Editor) -> None:
            if again.isChecked():
                editor.reset_times(trial, channel)
            else:
                values = {edge: box.value() for edge, box in boxes.items() if box.value() != shown[edge]}
                editor.move_times(trial, channel, {edge: None if v < 0 else v for edge, v in values.items()})

        form.ask(lambda: self._edits.make(change))

    def _set(self, trial: Trial, channel: int, edge: Edge, time_s: float) -> None:
        time_s = self._edits.nearest_sample(time_s)
        self._edits.attempt(lambda editor: editor.move_times(trial, channel, {edge: time_s}))
