"""Put the band back: cue two movements, and say how to turn it so that it sits as it did."""

from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray
from PySide6.QtWidgets import QComboBox, QFileDialog, QLabel, QWidget

from myocue.app.gui.adapting.band_picture import BandPicture
from myocue.app.gui.adapting.cued_dialog import CuedDialog
from myocue.app.gui.widgets import theme
from myocue.app.gui.widgets.controls import button, column, configured, keep_narrow, row
from myocue.app.gui.widgets.station import WatchedStation
from myocue.app.live.model_run import live_model, load_for_live
from myocue.app.live.recording.recorder import Recorder
from myocue.core.errors import MyocueError
from myocue.core.session import Metadata, Session, Stream
from myocue.protocols.languages import ENGLISH

if TYPE_CHECKING:
    from myocue.analysis.adaptation.putting_back import Advice
    from myocue.analysis.models.pipeline import Pipeline

_ORDERS = {"not known": None, "towards the thumb": True, "towards the little finger": False}


class BandDialog(CuedDialog):
    """It uses the device as it is connected, and saves nothing. `meta` gives the subject and the arm."""

    def __init__(
        self, station: WatchedStation, meta: Metadata, parent: QWidget | None = None, language: str = ENGLISH
    ) -> None:
        super().__init__(station, "Put the band back", language, parent)
        self._meta = meta
        self._pipeline: Pipeline | None = None
        self._labels: list[str] = []
        self._blocks: list[NDArray[np.float32]] = []
        self._next = 0  # the acquisition's index of the sample after `_blocks`
        self.earlier = configured(QComboBox(), toolTip="A model, or a session, of the day to go back to")
        self.earlier.setPlaceholderText("Choose a model or an earlier session")
        keep_narrow(self.earlier)
        self.open_button = button("Other…", "Choose a file from another folder", self._open)
        self.advice = theme.text_label(role="heading")
        self.picture = BandPicture()
        self.order = configured(QComboBox(), toolTip="Look at the band. With this, the advice names a side")
        for name, rising_to_thumb in _ORDERS.items():
            self.order.addItem(name, rising_to_thumb)
        self.check_button = button("Check", "Cue two movements; nothing is saved", self._check, primary=True)
        source = row(QLabel("As it was for"), self.earlier, self.open_button, grow=[self.earlier])
        question = QLabel("On the back of the forearm, the numbers rise")
        keys = row(question, self.order, None, self.check_button, self.close_button)
        self.page.setLayout(column(source, self.advice, self.picture, keys, grow=[self.picture]))
        self.earlier.currentIndexChanged.connect(self._load_earlier)
        self.order.currentIndexChanged.connect(self._write_advice)
        self.set_idle(True)
        self.say("")
        self.background.run(partial(_files, station.study, meta), self._list)

    def choose(self, path: Path) -> None:
        self.earlier.addItem(path.stem, path)
        self.earlier.setCurrentIndex(self.earlier.count() - 1)

    def set_idle(self, idle: bool) -> None:
        self.check_button.setEnabled(idle and self._pipeline is not None)

    def during_run(self, recorder: Recorder) -> None:
        if source := self.station.acquisition:
            start = self._next if self._blocks else recorder.writer.first_sample
            block, self._next = source.since(start)
            missed = np.zeros((max(0, self._next - start - len(block)), block.shape[1]), block.dtype)
            self._blocks += [missed, block]

    def ended(self, recorder: Recorder) -> None:
        source = self.station.acquisition
        pipeline = self._pipeline
        assert source is not None and pipeline is not None
        info = replace(source.streams["emg"], scale=1.0, offset=0.0)
        session = Session({"emg": Stream(info, np.concatenate(self._blocks))}, list(recorder.marks.trials))
        self.say("Comparing…")
        self.background.ask(partial(_advise, pipeline, session), self._show_advice)

    def _list(self, files: list[tuple[str, Path]]) -> None:
        for name, path in files:
            self.earlier.addItem(name, path)

    def _open(self) -> None:
        kinds = "Models and sessions (*.h5);;All files (*)"
        if name := QFileDialog.getOpenFileName(self, "Choose a file", str(self.station.study), kinds)[0]:
            self.choose(Path(name))

    def _load_earlier(self) -> None:
        self._pipeline = None
        self.picture.show_advice(None)
        self.advice.clear()
        self.set_idle(False)
        self.say("Reading…")
        self.background.ask(partial(_read, self.earlier.currentData()), self._take_earlier)

    def _take_earlier(self, found: "tuple[Pipeline, list[str]]") -> None:
        self._pipeline, self._labels = found
        self.advice.setText(f"Press Check. The subject will be asked for: {' and '.join(self._labels)}.")
        self.say("")
        self.set_idle(True)

    def _check(self) -> None:
        from myocue.app.live.fitting import fit_plan

        assert self._pipeline is not None
        try:
            live_model(self._pipeline, self.station.sending())
        except MyocueError as error:
            self.fail(str(error))
            return
        self._blocks = []
        self.picture.show_advice(None)  # the band may have been turned since
        self.advice.clear()
        self.set_idle(False)
        self.cue_plan(fit_plan(self._pipeline, self._meta, None, self._labels))

    def _show_advice(self, advice: "Advice") -> None:
        self.picture.show_advice(advice)
        if advice.rising_to_thumb is not None and self.order.currentData() is None:
            self.order.setCurrentIndex(list(_ORDERS.values()).index(advice.rising_to_thumb))
        self._write_advice()
        self.check_button.setText("Check again")
        self.say("")
        self.set_idle(True)

    def _write_advice(self) -> None:
        if advice := self.picture.advice:
            self.advice.setText(advice.words(self.order.currentData()))


def _files(study: Path, meta: Metadata) -> list[tuple[str, Path]]:
    """The sessions of this subject's arm, then the study's models, each newest first."""
    from myocue.app.work.study import list_models, list_sessions

    sound = [entry for entry in list_sessions(study) if not entry.problem]
    own = [one.path for one in sound if (one.meta.subject, one.meta.side) == (meta.subject, meta.side)]
    sessions = [(f"Session {path.stem}", path) for path in own]
    return sessions + [(f"Model {path.stem}", path) for path in list_models(study)]


def _read(path: Path) -> "tuple[Pipeline, list[str]]":
    """The model at `path`, or one trained on the session there, and the movements to ask for."""
    from myocue.analysis.adaptation.putting_back import informative_movements
    from myocue.analysis.api import opened, train_unjudged
    from myocue.app.work.study import is_model

    if is_model(path):
        pipeline = load_for_live(path)
    else:
        with opened(path) as sessions:
            pipeline = train_unjudged(sessions, "lda", {"hop_ms": 250})
    return pipeline, informative_movements(pipeline)


def _advise(pipeline: "Pipeline", session: Session) -> "Advice":
    from myocue.analysis.adaptation.putting_back import advise
    from myocue.analysis.models.dataset import gather

    return advise(pipeline, gather([session], "all", "all", []))
