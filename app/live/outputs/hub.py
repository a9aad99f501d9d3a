"""All the outputs of a Station, and the rule that they rest whenever the signal or the model is gone."""

import math
import threading
import time
from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import TYPE_CHECKING, Any

from myocue.app.live.acquiring.acquisition import Acquisition
from myocue.app.live.outputs.base import CUE_CODES, REST, CueMark, SignalBlock
from myocue.app.live.outputs.sender import Sender
from myocue.core.errors import MyocueError
from myocue.devices.base import Block

if TYPE_CHECKING:
    from myocue.analysis.models.live import LiveCommand, LiveOutput
    from myocue.app.live.model_run import ModelRun

_OPEN_S = 5.0
_CLOSE_S = 3.0


class Outputs:
    """Any thread may call. Only `check_open` and `close` wait.

    `names` gives a movement another name to be sent under. One that it maps to "" is sent as rest.
    A model that starts brings those of its table.
    """

    def __init__(self) -> None:
        self.senders: tuple[Sender, ...] = ()
        self.names: Mapping[str, str] = {}
        self._closing: list[Sender] = []
        self._source: Acquisition | None = None
        self._model: ModelRun | None = None
        self._lock = threading.RLock()

    @property
    def specs(self) -> list[str]:
        return [sender.spec for sender in self.senders]

    def use(self, specs: Sequence[str]) -> None:
        """Send to these from now on, and no others. A wrong spec raises MyocueError and changes nothing."""
        with self._lock:
            before = {sender.spec: sender for sender in self.senders}
            self.senders = tuple(before.get(spec) or Sender(spec) for spec in dict.fromkeys(specs))
            for sender in self.senders:
                if before.pop(sender.spec, None) is None:
                    sender.start()
            for sender in before.values():
                sender.close()
            self._closing = [
                sender for sender in (*self._closing, *before.values()) if sender.state != "closed"
            ]

    def check_open(self) -> None:
        """Raises MyocueError if an output cannot be opened. One that is merely slow is not waited out."""
        deadline = time.monotonic() + _OPEN_S
        while any(sender.state == "opening" for sender in self.senders) and time.monotonic() < deadline:
            time.sleep(0.01)
        for sender in self.senders:
            if sender.state == "failed":
                raise MyocueError(f"Cannot send to {sender.spec}. {sender.trouble}")

    def warnings(self) -> list[str]:
        return [sender.warning for sender in self.senders if sender.state == "failed"]

    def close(self) -> None:
        """Send rest to each, and wait briefly for it to leave."""
        self.use(())
        deadline = time.monotonic() + _CLOSE_S
        for sender in self._closing:
            sender.join(max(0.0, deadline - time.monotonic()))

    def follow_device(self, source: Acquisition | None) -> None:
        """A device that runs faster than real time is not followed."""
        with self._lock:
            if self._source:
                self._source.unlisten(self)
            self._source = source if source and source.paced else None
            if self._source:
                self._source.listen(self)
            self._rest()

    def follow_model(self, model: "ModelRun | None", paused: Callable[[], bool] = lambda: False) -> None:
        """Rest is sent in place of the model's output while `paused`."""
        with self._lock:
            self._model = model
            if model:
                self.names = _saved_names(model.pipeline.controls)
                model.watchers.append(partial(self._decided, model, paused))
            self._rest()

    def hold(self, label: str | None, strength: float) -> None:
        """Command a movement, or rest. It lasts a second, unless it is given again."""
        with self._lock:
            name = self.names.get(label, label) if label and self._has_signal() else ""
            level = min(max(round(_finite(strength), 3), 0.0), 1.0) if name else 0.0
            for sender in self.senders:
                sender.hold(name or REST, level)

    def send_values(self, values: Mapping[str, float]) -> None:
        """Continuous values, by their names as `names` maps them. They last a second, and then fall to 0."""
        with self._lock:
            live = self._has_signal()
            named = {
                self.names.get(key, key): _finite(value) if live else 0.0 for key, value in values.items()
            }
            named.pop("", None)
            for sender in self.senders:
                sender.set_values(named)

    def cue(self, mark: Callable[[], CueMark]) -> None:
        for sender in self.senders:
            sender.cue(mark)

    def cancel_cues(self, cut: str | None) -> None:
        """Drop the cues that are not yet due. `cut` is the movement that was under way."""
        for sender in self.senders:
            sender.cancel_cues()
            if cut is not None:
                sender.put(CueMark("stop", cut, CUE_CODES["stop"], time.perf_counter()))

    def on_block(self, block: Block, start: int) -> None:
        source = self._source
        for sender in self.senders:
            if source and sender.output.takes_signal and len(block.data) and block.stream in source.sent:
                name = block.stream
                sender.put(SignalBlock(source.sent[name], block, start + block.lost, source.clocks[name]))

    def on_state(self) -> None:
        with self._lock:
            if not self._has_signal():
                self._rest()

    def _has_signal(self) -> bool:
        return self._source is not None and self._source.state in ("connecting", "streaming")

    def _rest(self) -> None:
        for sender in self.senders:
            sender.rest()

    def _decided(
        self,
        model: "ModelRun",
        paused: Callable[[], bool],
        output: "LiveOutput",
        commands: "list[LiveCommand]",
    ) -> None:
        with self._lock:
            if model is self._model and paused():
                self._rest()
            elif model is self._model:
                for command in commands:  # one that is over already has no strength left
                    self.hold(command.label, output.strength if command.label == output.label else 0.0)
                self.hold(output.label, output.strength)
                if output.shares:
                    self.send_values(output.shares)
                if output.trouble:
                    self._rest()


def _saved_names(controls: Mapping[str, Any]) -> dict[str, str]:
    rows = controls.get("rows")
    entries = rows.items() if isinstance(rows, dict) else ()
    names = {label: row.get("output") for label, row in entries if isinstance(row, dict)}
    return {label: name for label, name in names.items() if isinstance(name, str)}


def _finite(value: float) -> float:
    return float(value) if math.isfinite(value) else 0.0
