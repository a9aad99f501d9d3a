"""A task on a connected device: stepped by the sample clock, shown to the simulator, and journalled."""

import json
import math
import threading
from collections.abc import Callable
from dataclasses import replace
from typing import TYPE_CHECKING, Generic

import numpy as np

from myocue.app.live.acquiring.acquisition import Acquisition
from myocue.app.live.model_run import ModelRun
from myocue.app.live.outputs.base import CUE_CODES, CueMark
from myocue.app.live.outputs.hub import Outputs
from myocue.app.live.recording.marks import INTERRUPTED
from myocue.app.live.recording.recorder import Recorder
from myocue.app.live.tasks.base import RATE_HZ, CalibrationError, Input, Stage, Task, TaskScene
from myocue.app.live.tasks.reaching import Drives
from myocue.app.live.tasks.table import ControlTable
from myocue.app.live.tasks.tracking import Tracking
from myocue.core.errors import logged
from myocue.core.session import TakeState, Trial
from myocue.devices.base import Block
from myocue.devices.sight import Playing, Sight

if TYPE_CHECKING:
    from myocue.analysis.models.live import LiveCommand, LiveOutput

_TOLERATED_GAP_S = 0.1


class TaskRun(Generic[Input]):
    """It runs on the model's or the device's thread, so a frozen window changes no path.

    With no `recorder`, nothing is stored. `zero_s` is the acquisition's time at which the task's begins.
    """

    def __init__(
        self,
        task: Task[Input],
        source: Acquisition,
        zero_s: float,
        recorder: Recorder | None,
        outputs: Outputs,
    ) -> None:
        self.task = task
        self.recorder = recorder
        self.scene = TaskScene(total=len(task.targets))
        self.stopped = False
        self.drives_simulator = source.simulated  # whether a simulated subject is shown the screen
        self._source = source
        self._zero_s = zero_s
        self._outputs = outputs
        self._steps = 0
        self._trial: int | None = None  # the number of the one under way
        source.listen(self)

    @property
    def time_s(self) -> float:
        """Of the latest step."""
        return (self._steps - 1) / RATE_HZ

    def stop(self, error: str = "") -> None:
        """Returns at once. A session is saved in the background."""
        if not self.stopped:
            self.stopped = True
            self._source.unlisten(self)
            self._source.device.show(None)
            if self.recorder:
                self.recorder.stop(error)

    def on_block(self, block: Block, start: int) -> None:
        if self.recorder and self.recorder.stopping:
            self.stop()

    def on_state(self) -> None:
        if self._source.state == "reconnecting":
            self.scene = replace(self.scene, stage="lost")

    def _advance(self, time_s: float, given: Callable[[float], Input], lost: bool) -> None:
        """Take the steps up to `time_s`. `given` is the task's input at a step's time."""
        lost = lost or self._source.state == "reconnecting"
        try:
            if lost or (self.recorder and self.recorder.paused):
                self._wait(time_s, "lost" if lost else "paused")
            while self._steps / RATE_HZ < time_s and not self.stopped:
                self._step(given(self._steps / RATE_HZ))
        except CalibrationError as error:
            if self.recorder:
                self.recorder.discard(str(error))
            self.stop()
        except Exception as error:
            self.stop(logged(error, "The task failed"))

    def _wait(self, time_s: float, stage: Stage) -> None:
        """The path stands still, and the attempt under way stays rejected."""
        self._cut(stage)
        self.task.interrupt()
        self._source.device.show(None)
        self.scene = replace(self.scene, stage=stage, inside=False, held=0.0, left=0.0)
        self._store(max(0, math.ceil(time_s * RATE_HZ) - self._steps))

    def _step(self, given: Input) -> None:
        task = self.task
        number = task.done
        time_s = self._steps / RATE_HZ
        self.scene = task.step(given)
        self._store(1)
        if task.done > number:
            self._end_trial(time_s)
        elif task.trying and self._trial is None:
            self._begin_trial(time_s)
        if self.drives_simulator and not self.stopped:
            self._source.device.show(self._sight(self._zero_s + time_s))
        if task.over:
            self.stop()

    def _sight(self, source_s: float) -> Sight | None:
        return self.task.sight(self.scene, source_s)

    def _store(self, count: int) -> None:
        self._steps += count
        if self.recorder and count:
            stream = self.task.stream
            position = self.scene.position or (0.0,) * len(stream.channels)
            self.recorder.marks.samples(stream.name, np.tile(position, (count, 1)))

    def _begin_trial(self, time_s: float) -> None:
        """It is rejected until it ends, so that one cut short by a crash is never taken for whole."""
        if self.recorder:
            marks = self.recorder.marks
            number = self.task.done
            target = self.task.targets[number]
            repetition = [one.label for one in self.task.targets[: number + 1]].count(target.label)
            marks.event("target", time_s, json.dumps(dict(target.details), ensure_ascii=False), step=number)
            marks.trials.append(Trial(target.label, time_s, time_s, repetition, 1, "test", step=number))
            self._trial = len(marks.trials) - 1
            marks.change(self._trial, rejected=True, reason=INTERRUPTED, state=TakeState.CUT)
            self._mark("go", 1, time_s)

    def _end_trial(self, time_s: float) -> None:
        if self.recorder and self._trial is not None:
            reason = "timed out" if self.task.missed else ""
            self.recorder.marks.change(
                self._trial, stop_s=time_s, rejected=False, reason=reason, state=TakeState.DONE
            )
            self._mark("release", CUE_CODES["release"], time_s)
            self._trial = None

    def _cut(self, stage: Stage) -> None:
        if self.recorder and self._trial is not None:
            time_s = self.time_s
            cause = "no signal" if stage == "lost" else "paused"
            self.recorder.marks.change(self._trial, stop_s=time_s, reason=f"{INTERRUPTED}: {cause}")
            self._mark("stop", CUE_CODES["stop"], time_s)
            self._trial = None

    def _mark(self, kind: str, code: int, time_s: float) -> None:
        if self.recorder and self._source.paced:
            mark = CueMark(
                kind, self.recorder.marks.trials[-1].label, code, self.recorder.writer.host_time(time_s)
            )
            self._outputs.cue(lambda: mark)


class ModelTaskRun(TaskRun[Drives]):
    """A task that a model's output drives."""

    def __init__(
        self,
        task: Task[Drives],
        table: ControlTable,
        model: ModelRun,
        recorder: Recorder | None,
        outputs: Outputs,
    ) -> None:
        from myocue.analysis.models.live import NO_SIGNAL

        self.model = model
        self._table = table
        self._no_signal = NO_SIGNAL
        self.stepped_s = model.time_s  # the model's time that `scene` has reached
        self._stepped = threading.Condition()
        super().__init__(task, model.source, model.first_s, recorder, outputs)
        if recorder is None:
            self._steps = round(model.time_s * RATE_HZ)
        model.watchers.append(self._decided)

    def stop(self, error: str = "") -> None:
        super().stop(error)
        self.model.watchers = [watcher for watcher in self.model.watchers if watcher != self._decided]

    def on_block(self, block: Block, start: int) -> None:
        """A device that runs faster than real time waits here, so that its subject sees the screen."""
        super().on_block(block, start)
        if self.model.ended:
            self.stop(self.model.error)
        if block.stream == "emg" and not self._source.paced:
            due_s = (start + block.lost + len(block.data) - 0.5) / self._source.streams["emg"].rate_hz
            with self._stepped:
                while self._zero_s + self.stepped_s < due_s and not (self.stopped or self.model.ended):
                    self._stepped.wait(0.1)

    def _sight(self, source_s: float) -> Sight | None:
        wake = self._table.movements.get(self._table.wake)
        return (
            Playing(source_s, (wake,)) if wake and not self.model.output.armed else super()._sight(source_s)
        )

    def _decided(self, output: "LiveOutput", commands: "list[LiveCommand]") -> None:
        drives = self._table.drives(output)
        time_s = self.model.time_s
        if not self.stopped:
            self._advance(time_s, lambda _: drives, output.trouble == self._no_signal)
        with self._stepped:
            self.stepped_s = time_s
            self._stepped.notify()


class TrackingRun(TaskRun[float]):
    """A task that one channel's level drives."""

    def __init__(self, task: Tracking, source: Acquisition, recorder: Recorder, outputs: Outputs) -> None:
        self._signal = task.signal
        self._lost_until_s = 0.0
        super().__init__(task, source, -recorder.writer.shift_s, recorder, outputs)

    def on_block(self, block: Block, start: int) -> None:
        super().on_block(block, start)
        source = self._source
        signal = self._signal
        name = signal.info.name
        rate_hz = signal.info.rate_hz
        if block.stream != name or self.stopped:
            return
        first_s = -self._zero_s  # the task's time of the stream's first sample
        if name in source.independent and source.paced:
            if (origin := source.clocks["emg"].origin) is None:
                return
            first_s += (source.clocks[name].origin or 0.0) - origin
        window = max(2, round(signal.window_s * rate_hz))
        data, count = source.since(start + block.lost - window - round(rate_hz / RATE_HZ), name)

        def level(time_s: float) -> float:
            stop = max(1, len(data) - max(0, count - round((time_s - first_s) * rate_hz)))
            return signal.level(data[max(0, stop - window) : stop])

        if block.lost > _TOLERATED_GAP_S * rate_hz:
            self._lost_until_s = first_s + (start + block.lost + window) / rate_hz
        self._advance(first_s + count / rate_hz, level, self._steps / RATE_HZ < self._lost_until_s)
