"""What a running model can be taught from: the subject's latest attempt, as a session of one trial."""

import threading
from collections import deque
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from myocue.app.live.model_run import ModelRun
from myocue.core.errors import MyocueError
from myocue.core.session import Metadata, Session, Stream, Trial

if TYPE_CHECKING:
    from myocue.analysis.adaptation.attempts import Attempt
    from myocue.analysis.models.live import LiveCommand, LiveOutput

REST_S = 3.0  # the most that is kept on each side of an attempt
EARLY_S = 0.15  # a trial starts this long before the activity, as it would after a cue
_MOST_LOST_S = 0.1  # the end of a longer gap in the signal would pass for an onset
_MOST_OUTPUTS = 4000


class RunAttempts:
    """It reads the device's ring, and not the model's blocks, so that it delays no command."""

    def __init__(self, run: ModelRun) -> None:
        from myocue.analysis.adaptation.attempts import KEPT_S, AttemptWatch

        self._run = run
        self._info = run.source.streams["emg"]
        self._watch = AttemptWatch(run.pipeline, self._info)
        self._first = self._next = run.source.count()
        self._lost = run.source.lost()
        self._sound_from_s = 0.0  # the time since which no samples were lost
        self._kept = round((KEPT_S + 1) * self._info.rate_hz)
        self._blocks: deque[np.ndarray] = deque()
        self._outputs: deque[tuple[float, LiveOutput]] = deque(maxlen=_MOST_OUTPUTS)
        self._lock = threading.Lock()
        run.watchers.append(self._note)

    @property
    def time_s(self) -> float:
        """Of the latest look, on the clock of its attempts."""
        return (self._next - self._first) / self._info.rate_hz

    def look(self) -> "Attempt | None":
        """Call it several times a second."""
        source = self._run.source
        block, following = source.since(self._next)
        self._first += following - self._next - len(block)  # if the ring has overtaken the last look
        self._next = following
        if len(block):
            self._watch.push(block.astype(float))
            self._blocks.append(block)
            while sum(map(len, self._blocks)) - len(self._blocks[0]) >= self._kept:
                self._blocks.popleft()
        if source.lost() - self._lost > _MOST_LOST_S * self._info.rate_hz:
            self._sound_from_s = self.time_s
        self._lost = source.lost()
        zero_s = self._first / self._info.rate_hz - self._run.first_s
        with self._lock:
            outputs = [(time_s - zero_s, output) for time_s, output in self._outputs]
        attempt = self._watch.latest(outputs)
        return attempt if attempt and attempt.start_s > self._sound_from_s else None

    def session(self, attempt: "Attempt", label: str, meta: Metadata) -> Session:
        """The attempt as a trial of `label`, with the rest around it."""
        info, source = self._info, self._run.source
        data = np.concatenate(self._blocks)
        kept_from_s = self.time_s - len(data) / info.rate_hz
        if attempt.start_s - EARLY_S <= kept_from_s:
            raise MyocueError("That movement was too long ago. Make it again.")
        first_s = max(kept_from_s, attempt.free_from_s, attempt.start_s - REST_S)
        last_s = attempt.stop_s + REST_S
        if (latest := self.look()) and latest.start_s > attempt.stop_s:
            last_s = min(last_s, latest.start_s - EARLY_S)
        data = data[slice(*(round((time_s - kept_from_s) * info.rate_hz) for time_s in (first_s, last_s)))]
        stored = data.astype(float) / info.scale + info.offset
        stored = (stored.round() if np.dtype(info.dtype).kind in "iu" else stored).astype(info.dtype)
        trial = Trial(label, max(0.0, attempt.start_s - EARLY_S - first_s), attempt.stop_s - first_s)
        meta = replace(meta, protocol="correction", simulated=source.simulated, replayed=source.replayed)
        return Session({"emg": Stream(info, stored)}, [trial], meta=meta)

    def _note(self, output: "LiveOutput", commands: "list[LiveCommand]") -> None:
        with self._lock:
            self._outputs.append((self._run.time_s, output))
