"""A saved model on a connected device."""

import queue
import threading
import time
from collections import deque
from collections.abc import Callable
from dataclasses import replace
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from myocue.analysis.models.identity import STORED_AS
from myocue.app.host.settings import default_study_folder, recall
from myocue.app.live.acquiring.acquisition import Acquisition
from myocue.core.errors import MyocueError, logged
from myocue.core.movement import Montage
from myocue.devices.base import Block

if TYPE_CHECKING:
    from myocue.analysis.models.live import LiveCommand, LiveDecision, LiveModel, LiveOutput, LiveStatus
    from myocue.analysis.models.pipeline import Pipeline
    from myocue.protocols.files import Protocol

Watcher = Callable[["LiveOutput", "list[LiveCommand]"], None]
_SILENT_S = 0.75  # with no block for this long, the output is rest; some links deliver every half second
_FILLED_GAP_S = 0.1  # a shorter gap does not disturb the model
_SLICE_S = 0.025  # a longer block is fed in parts, so that watchers see the output change when it does
_MAX_LAG_S = 12.0
_KEPT = 10_000  # the most decisions or commands that wait to be taken


def load_for_live(path: Path) -> "Pipeline":
    """The model, with the slow imports that running it needs done."""
    from myocue.analysis.models.model_file import load_model

    pipeline = load_model(path)
    import_module("myocue.analysis.models.live")
    return pipeline


def stored_identity(pipeline: "Pipeline") -> dict[str, Any]:
    """What a test's plan says of its model."""
    from myocue.analysis.models.model_file import identify

    return {STORED_AS: identify(pipeline).plain()}


def trained_protocol(pipeline: "Pipeline") -> "Protocol | None":
    """The protocol of the model's training session, if it had one that can be shown here."""
    from myocue.protocols.files import parse_protocol

    # A model may be anyone's, so its pictures and sounds are looked for only among the study's protocols.
    folder = Path(recall("study", "") or default_study_folder()) / "protocols"
    try:
        return parse_protocol(pipeline.protocol_text, folder, confined=True)
    except MyocueError:  # it had none, or one from a newer Myocue
        return None


def montage_for(pipeline: "Pipeline") -> Montage:
    """What a plain `sim` should send to this model."""
    protocol = trained_protocol(pipeline)
    info = pipeline.info
    montage = protocol.montage if protocol else Montage(f"ring-{len(info.channels)}")
    return replace(montage, rate_hz=info.rate_hz, kind="envelope" if info.kind == "envelope" else "raw")


def live_model(pipeline: "Pipeline", source: Acquisition) -> "LiveModel":
    """The model, ready for this device's signal. Raises MyocueError if the two do not match."""
    from myocue.analysis.models.live import LiveModel

    source.assume_kind(pipeline.info.kind)
    return LiveModel(pipeline, source.streams["emg"])


class ModelRun:
    """Feeds a model from sample `first` on, on its own thread, so that a slow model delays no recording.

    Made by the Station alone. `output` is the present one, and is rest without signal and once `ended`.
    Times count from `first`. Troubles show in `error`.
    """

    def __init__(self, source: Acquisition, pipeline: "Pipeline", live: "LiveModel", first: int) -> None:
        self.source = source
        self.pipeline = pipeline
        self.output = self._at_rest = live.output
        self.error = ""
        self.watchers: list[Watcher] = []  # called on the model's thread, so they must not wait
        self._live = live
        self._fed = False  # since the start, or the last loss
        self._first = first
        self._next = first  # the index of the next sample for the model
        self._blocks: queue.SimpleQueue[tuple[Block, int, float] | None] = queue.SimpleQueue()
        self._decisions: deque[LiveDecision] = deque(maxlen=_KEPT)
        self._commands: deque[LiveCommand] = deque(maxlen=_KEPT)
        self._statuses: deque[LiveStatus] = deque(maxlen=_KEPT)
        self._thread = threading.Thread(target=self._run, name="live model", daemon=True)
        source.listen(self)
        self._thread.start()

    @property
    def ended(self) -> bool:
        return not self._thread.is_alive()

    @property
    def first_s(self) -> float:
        """The acquisition's time from which its own times count."""
        return self._first / self.source.streams["emg"].rate_hz

    @property
    def time_s(self) -> float:
        """Of the end of the signal from which `output` was computed."""
        return (self._next - self._first) / self.source.streams["emg"].rate_hz

    def take_decisions(self) -> "list[LiveDecision]":
        """Those made since the last call."""
        return [self._decisions.popleft() for _ in range(len(self._decisions))]

    def take_commands(self) -> "list[LiveCommand]":
        """Those given since the last call."""
        return [self._commands.popleft() for _ in range(len(self._commands))]

    def take_statuses(self) -> "list[LiveStatus]":
        """The changes of `armed` and `trouble` since the last call."""
        return [self._statuses.popleft() for _ in range(len(self._statuses))]

    def stop(self) -> None:
        """Returns once all that has arrived is decided."""
        self._blocks.put(None)
        self._thread.join()

    def on_block(self, block: Block, start: int) -> None:
        if block.stream == "emg":
            self._blocks.put((block, start + block.lost, time.perf_counter()))

    def on_state(self) -> None:
        if self.source.state in ("failed", "ended", "stopped"):
            self._blocks.put(None)

    def _run(self) -> None:
        try:
            while self._step():
                pass
            self._publish(self._live.finish())
        except Exception as error:
            self.error = logged(error, "The live model failed")
        finally:
            self.source.unlisten(self)
            self.output = replace(self.output, label=None, strength=0.0)
            self.output = replace(self.output, values=self._at_rest.values, shares=self._at_rest.shares)
            self._notify([])

    def _step(self) -> bool:
        """False at the end."""
        try:
            item = self._blocks.get(timeout=_SILENT_S if self._fed else None)
        except queue.Empty:
            self._skip(1)  # rests the output at once; the next block tells how much is missing
            return True
        if item:
            self._feed(*item)
        return item is not None

    def _feed(self, block: Block, first: int, arrived_s: float) -> None:
        if time.perf_counter() - arrived_s > _MAX_LAG_S:
            raise MyocueError(
                "The model cannot keep up with the device. Close other programs, or train it on "
                "fewer channels or features."
            )
        info = self.source.streams["emg"]
        data = info.to_unit(block.data[max(0, self._next - first) :])
        missing = max(0, first - self._next)
        if missing > _FILLED_GAP_S * info.rate_hz:
            self._skip(missing)
        elif missing:  # the model repeats the sample before, as the session file does
            data = np.vstack([np.full((missing, data.shape[1]), np.nan), data])
        self._fed = True
        for part in np.array_split(data, max(1, min(len(data), round(len(data) / info.rate_hz / _SLICE_S)))):
            self._next += len(part)
            self._publish(self._live.push(part))

    def _skip(self, samples: int) -> None:
        self._next += samples
        self._fed = False
        self._live.skip(samples)
        self._publish([])

    def _publish(self, decisions: "list[LiveDecision]") -> None:
        commands = self._live.take_commands()
        self.output = self._live.output
        self._decisions += decisions
        self._commands += commands
        self._statuses += self._live.take_statuses()
        self._notify(commands)

    def _notify(self, commands: "list[LiveCommand]") -> None:
        for watcher in self.watchers:
            watcher(self.output, commands)
