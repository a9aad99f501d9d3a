"""The motion test: random movements are cued, and the model's commands are scored."""

from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtWidgets import QLabel

from myocue.app.gui.control.model_bar import ModelBar
from myocue.app.gui.control.scored_page import ScoredPage
from myocue.app.gui.cue.view import CueView
from myocue.app.gui.widgets.controls import row, widget_of
from myocue.app.gui.widgets.job_bar import JobBar
from myocue.app.gui.widgets.station import VolumeSlider, WatchedStation
from myocue.app.live.model_run import montage_for
from myocue.app.live.motion_test import motion_plan
from myocue.app.live.recording.plan import Plan
from myocue.app.live.tasks.settings import MotionSettings, TaskSettings
from myocue.core.session import Metadata

if TYPE_CHECKING:
    from myocue.analysis.models.pipeline import Pipeline


class MotionPage(ScoredPage):
    _model_path: Path

    def __init__(self, station: WatchedStation, bar: ModelBar, jobs: JobBar) -> None:
        self.cues = CueView(), CueView()
        super().__init__(station, bar, jobs, MotionSettings, self.cues)
        volume = widget_of(row(QLabel("Volume"), VolumeSlider(station)))
        self.keys.insertWidget(self.keys.indexOf(self.subject_screen.button), volume)
        self.running_changed.connect(lambda: volume.setVisible(self.running))
        volume.hide()
        self._arrange()

    def _prepare(self, settings: TaskSettings, meta: Metadata, pipeline: "Pipeline | None") -> None:
        assert pipeline and self._bar.chosen and isinstance(settings, MotionSettings)
        self._model_path = self._bar.chosen.path
        path = self._station.session_path(meta.subject, "motion-test", dated=False)
        plan = motion_plan(pipeline, meta, path, int(settings.repetitions))
        for view in self.cues:
            view.prepare(plan.protocol, meta.side, self._bar.language.currentData())
        self._launch(montage_for(pipeline), partial(self._begin, plan, pipeline))

    def _begin(self, plan: Plan, pipeline: "Pipeline") -> None:
        self.recorder = self._station.start_run(plan, model=pipeline)
        self.model = self._station.model

    def _follow(self) -> None:
        super()._follow()
        assert self.recorder is not None
        status = self.recorder.status()
        for view in self.cues:
            view.show_cue(status.cue)
        self._say_progress(status.done, status.total)

    def _score(self, path: Path) -> None:
        target = "myocue.app.live.motion_test:score_motion_test"
        self._jobs.run("Motion test", self._scored, target, self._model_path, path)
