"""Starts a task on a Station, for the window and for the command line."""

import threading
from collections.abc import Callable, Sequence
from dataclasses import asdict, dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from myocue.app.live.headless import POLL_S, Say, open_station, wait_for_start
from myocue.app.live.model_run import montage_for, stored_identity
from myocue.app.live.recording.plan import Plan, new_plan
from myocue.app.live.station import Station
from myocue.app.live.tasks.base import Task
from myocue.app.live.tasks.movers import movements_by_way
from myocue.app.live.tasks.reaching import FreePlay, ReachSettings, ReachTask
from myocue.app.live.tasks.run import ModelTaskRun, TaskRun, TrackingRun
from myocue.app.live.tasks.settings import TaskSettings
from myocue.app.live.tasks.table import CURSOR_WAYS, ControlTable, table_of
from myocue.app.live.tasks.tracking import Tracking, TrackingSettings
from myocue.core.errors import MyocueError
from myocue.core.limits import check_subject_and_seed
from myocue.core.movement import Montage
from myocue.core.session import Metadata
from myocue.protocols.files import load_protocol

if TYPE_CHECKING:
    from myocue.analysis.models.pipeline import Pipeline

Watch = Callable[[TaskRun[Any], threading.Event], None]  # returns when the test is over, or the event is set


@dataclass(frozen=True)
class TrainingRecipe:
    """What Record and train records, and trains."""

    title: str
    protocol: str
    model: str
    repetitions: int | None = None


QUICK = TrainingRecipe("four movements", "quick-control", "control")
RECIPES = (
    QUICK,
    TrainingRecipe("continuous wrist", "ramps", "regression", 1),
    TrainingRecipe("light and firm", "varied-control", "control"),
)


@dataclass(frozen=True)
class ScoredTest:
    """A test that is yet to start. Making one refuses a model that cannot do it. Tracking needs none."""

    settings: TaskSettings
    meta: Metadata
    output: Path
    pipeline: "Pipeline | None" = None

    def __post_init__(self) -> None:
        check_subject_and_seed(self.meta)
        if self.pipeline:
            self._reach(table_of(self.pipeline))

    @property
    def montage(self) -> Montage:
        """What a plain `sim` should send."""
        if isinstance(self.settings, TrackingSettings):
            return self.settings.montage
        assert self.pipeline is not None
        return montage_for(self.pipeline)

    def start(self, station: Station) -> TaskRun[Any]:
        """A refusal writes nothing."""
        source = station.sending()
        if isinstance(self.settings, TrackingSettings):
            tracking = self.settings.task(source.streams, self.meta.seed)
            return TrackingRun(tracking, source, station.start_run(self._plan(tracking)), station.outputs)
        assert self.pipeline is not None
        table = table_of(self.pipeline)
        task = self._reach(table)
        recorder = station.start_run(self._plan(task, table), model=self.pipeline)
        assert station.model is not None
        return ModelTaskRun(task, table, station.model, recorder, station.outputs)

    def _reach(self, table: ControlTable) -> ReachTask:
        assert isinstance(self.settings, ReachSettings)
        return self.settings.task(table, self.meta.seed)

    def _plan(self, task: Task[Any], table: ControlTable | None = None) -> Plan:
        plan = new_plan(load_protocol("free"), self.meta, self.output)
        stored: dict[str, object] = {
            "task": self.settings.name,
            "model": self.pipeline.model if self.pipeline else "",
            "settings": asdict(self.settings),
            "table": table.plain() if table else None,
            "planned": len(task.targets),
            "by_position": task.by_position,
        }
        if self.pipeline and table:
            stored |= stored_identity(self.pipeline) | {"guessed": list(table.guessed)}
        meta = replace(plan.meta, protocol=f"{self.settings.name} test", protocol_text="", plan=stored)
        return replace(plan, meta=meta, own_streams=(task.stream,))


def start_play(station: Station, table: ControlTable) -> ModelTaskRun:
    """Let the station's running model move a hand and a cursor. Nothing is stored."""
    assert station.model is not None
    station.outputs.names = table.output_names
    run = ModelTaskRun(FreePlay(table), table, station.model, None, station.outputs)
    run.drives_simulator &= not station.recording  # it is following that recording's cues
    return run


def run_test(
    test: ScoredTest,
    device: str,
    second: str = "",
    *,
    fast: bool = False,
    send: Sequence[str] = (),
    watch: Watch | None = None,
) -> None:
    """From start to finish. Ctrl-C and SIGTERM keep the targets that are done."""
    runs: list[TaskRun[Any]] = []
    with open_station(send=send, fast=fast) as (station, asked_to_stop):
        source = station.connect_device(
            device, test.montage, second, paced=not fast, on_ready=lambda: runs.append(test.start(station))
        )
        wait_for_start(source, lambda: runs, asked_to_stop)
        (watch or narrate)(runs[0], asked_to_stop)
        runs[0].stop()
        source.stop()
    if station.recorder and station.recorder.error:
        raise MyocueError(station.recorder.error)


def narrate(run: TaskRun[Any], asked_to_stop: threading.Event, say: Say = lambda _: None) -> None:
    """A `Watch` that tells of the test in lines."""
    assert run.recorder is not None
    shown = ""
    if isinstance(run.task, Tracking):
        say(f"The movement: {run.task.asked}.")
    elif isinstance(run.task, ReachTask) and run.task.mover.axes == tuple(CURSOR_WAYS):
        for way, movements in movements_by_way(run.task.mover).items():
            say(f"{way.capitalize()}: {', '.join(movement.shown_name for movement in movements)}.")
    while not run.recorder.finished.wait(POLL_S) and not asked_to_stop.is_set():
        scene = run.scene
        line = {"baseline": "Relax.", "maximum": "As hard as you can.", "lost": "No signal."}.get(scene.stage)
        if scene.stage == "go" and scene.target:
            line = f"Target {scene.done + 1} of {scene.total}: {scene.target.label}"
        if line and line != shown:
            say(shown := line)
