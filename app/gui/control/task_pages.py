"""The page of each closed-loop task."""

from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from PySide6.QtWidgets import QComboBox, QLineEdit

from myocue.analysis.studies.registry import Options
from myocue.app.gui.control.model_bar import ModelBar
from myocue.app.gui.control.scored_page import ScoredPage
from myocue.app.gui.control.stages import STAGES, TaskStage
from myocue.app.gui.widgets.controls import Choice
from myocue.app.gui.widgets.job_bar import JobBar
from myocue.app.gui.widgets.station import WatchedStation
from myocue.app.live.tasks.run import TaskRun
from myocue.app.live.tasks.settings import TaskSettings
from myocue.app.live.tasks.starting import ScoredTest
from myocue.app.live.tasks.table import JOINT_WAYS
from myocue.app.live.tasks.tracking import signals
from myocue.core.movement import Montage
from myocue.core.session import Metadata
from myocue.core.settings import Setting

if TYPE_CHECKING:
    from myocue.analysis.models.pipeline import Pipeline


class TaskPage(ScoredPage):
    def __init__(
        self, station: WatchedStation, bar: ModelBar, jobs: JobBar, kind: type[TaskSettings]
    ) -> None:
        self.stages: tuple[TaskStage, TaskStage] = STAGES[kind.stage](), STAGES[kind.stage]()
        super().__init__(station, bar, jobs, kind, self.stages)
        self.run: TaskRun[Any] | None = None
        self._name = kind.name
        self._arrange()

    def _prepare(self, settings: TaskSettings, meta: Metadata, pipeline: "Pipeline | None") -> None:
        path = self._station.session_path(meta.subject, self._name, dated=False)
        test = ScoredTest(settings, meta, path, pipeline)
        self._launch(self._montage(test), partial(self._begin, test))

    def _montage(self, test: ScoredTest) -> Montage:
        return test.montage

    def _begin(self, test: ScoredTest) -> None:
        self.run = test.start(self._station)
        self.recorder = self.run.recorder
        self.model = self._station.model if self.needs_model else None
        for stage in self.stages:
            stage.prepare(self.run.task, test.meta.side, self._bar.words)

    def _follow(self) -> None:
        super()._follow()
        assert self.run is not None
        scene = self.run.scene
        for stage in self.stages:
            stage.show_scene(scene)
        self._say_progress(scene.done, scene.total)

    def _end(self, problem: str = "") -> None:
        if self.run:
            self.run.stop()
        self.run = None
        super()._end(problem)

    def _score(self, path: Path) -> None:
        self._jobs.run(
            "Scoring",
            self._scored,
            "myocue.app.work.cohorts.cohort:run_analysis",
            self._name,
            [path],
            Options(),
        )


class TrackingPage(TaskPage):
    def __init__(
        self, station: WatchedStation, bar: ModelBar, jobs: JobBar, kind: type[TaskSettings]
    ) -> None:
        self.signal = Choice(editable=True)
        super().__init__(station, bar, jobs, kind)
        station.device_changed.connect(self._list_signals)
        self._list_signals()

    def _field(self, key: str, setting: Setting) -> QComboBox | QLineEdit:
        if key == "movement":
            movement = Choice(editable=True)
            movement.addItems(
                [str(setting.default), *(pose for ways in JOINT_WAYS.values() for pose in ways)]
            )
            return movement
        return self.signal if key == "signal" else super()._field(key, setting)

    def _list_signals(self) -> None:
        """Those of the connected device, keeping what was chosen or typed."""
        if (source := self._station.acquisition) and source.streams:
            chosen = self.signal.currentText()
            listed = self.signal.findText(chosen) >= 0
            self.signal.clear()
            self.signal.addItems([signal.name for signal in signals(source.streams)])
            if chosen and (not listed or self.signal.findText(chosen) >= 0):
                self.signal.setCurrentText(chosen)

    def _montage(self, test: ScoredTest) -> Montage:
        """A simulator keeps the signals that the choice was made from."""
        source = self._station.acquisition
        return (
            source.device.setup.montage
            if source and self.signal.findText(self.signal.currentText()) >= 0
            else test.montage
        )
