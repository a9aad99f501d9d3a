"""A warning that the running model's signal has drifted, with the fix one press away."""

from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtCore import QTimer, Signal
from PySide6.QtWidgets import QWidget

from myocue.app.gui.widgets import theme
from myocue.app.gui.widgets.background import Background
from myocue.app.gui.widgets.controls import button, row
from myocue.app.gui.widgets.station import WatchedStation
from myocue.app.live.model_run import ModelRun
from myocue.app.live.run_drift import RunDrift

if TYPE_CHECKING:
    from myocue.analysis.adaptation.drift import Drift


class DriftBanner(QWidget):
    """Hidden until there is drift. Give it each run with `watch`, and None at the run's end."""

    fit_wanted = Signal()
    adapted = Signal(object)  # the path of a model that does without the dead electrodes

    def __init__(self, station: WatchedStation) -> None:
        super().__init__()
        self.drift: Drift | None = None
        self._station = station
        self._model = Path()
        self._background = Background(self)
        self._timer = QTimer(self, interval=1000)
        self._timer.timeout.connect(self._look)
        self.text = theme.text_label(role="warning")
        self.fit_button = button("Fit to today…", "Cue each movement once, and adapt", self.fit_wanted.emit)
        tip = "Save a model that uses the other electrodes, and run it"
        self.drop_button = button("Carry on without", tip, self._drop)
        self.setLayout(row(self.text, self.drop_button, self.fit_button, grow=[self.text]))
        self._background.failed.connect(self._failed)
        self.hide()

    def watch(self, run: ModelRun | None, model: Path = Path()) -> None:
        """`model` is the file of the run's model."""
        self._timer.stop()
        self._background.forget()
        self._show(None)
        self._model = model
        if run and run.pipeline.summary:
            self._background.ask(partial(RunDrift, run), self._begin)

    def _begin(self, watched: RunDrift) -> None:
        self._watched = watched
        self._timer.start()

    def _look(self) -> None:
        if not self._background.busy:
            self._background.ask(self._watched.look, self._show)

    def _show(self, drift: "Drift | None") -> None:
        self.drift = drift
        self.setVisible(drift is not None)
        if drift:
            fixable = drift.adaptable and not self._station.recording
            self.text.setText(" ".join(drift.causes) if drift.adaptable else drift.warning())
            self.drop_button.setVisible(fixable and bool(drift.dead))
            self.fit_button.setVisible(fixable and not drift.only_dead)

    def _failed(self, problem: str) -> None:
        self._timer.stop()
        self.text.setText(problem)
        self.show()

    def _drop(self) -> None:
        if self.drift:
            self.drop_button.hide()
            self._background.run(partial(_without, self._model, self.drift.dead), self.adapted.emit)


def _without(model: Path, dead: tuple[int, ...]) -> Path:
    from myocue.app.work import adapt_jobs

    word = "without-" + "-".join(str(k + 1) for k in dead[:8])
    return adapt_jobs.adapt(model, [], adapt_jobs.beside(model, word), drop=dead).output
