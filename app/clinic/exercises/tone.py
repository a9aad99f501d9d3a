"""A tone that sounds while the patient is on target and rises through the hold, and a chime when it is held.

The sound device's own thread reads the newest samples, so the tone waits for neither the window nor a frame.
"""

import time
from collections.abc import Callable
from typing import Any

import numpy as np

from myocue.app.clinic.exercises.exercising import Exercising
from myocue.app.clinic.measuring.frames import SampleSource, Values
from myocue.app.live.acquiring.activity import WINDOW_S, activity
from myocue.core.session import StreamInfo
from myocue.protocols.audio import CuePlayer
from myocue.protocols.tones import Samples

PITCH_HZ = 392.0  # at the start of a hold; it ends a fifth higher
CHIME_S = 0.7
_CHIME_HZ = (784.0, 988.0, 1175.0)
_LOUDNESS = 0.3
_QUICK_S = 0.025
_QUICK_SAMPLES = 10  # the fewest that give a raw signal's RMS
_RISE, _FALL = 2.0, 0.3  # the newest activity has jumped if its ratio to the steady one is beyond these
_STALE_S = 0.3


class QuickActivity:
    """Activity over the screen's window while it is steady, and since the change when it jumps."""

    def __init__(self, source: SampleSource, info: StreamInfo, channels: list[int]) -> None:
        self._source = source
        self._info = info
        self._channels = channels
        self._quick = max(_QUICK_SAMPLES if info.kind != "envelope" else 1, round(_QUICK_S * info.rate_hz))
        self._window = max(self._quick, round(WINDOW_S * info.rate_hz))
        self._changed_at = 0

    def read(self) -> Values:
        """NaN for every channel that was not asked for."""
        data, count = self._source.since(max(self._changed_at, self._source.count() - self._window))
        levels = np.full(len(self._info.channels), np.nan)
        if len(data) >= self._quick:
            own = data[:, self._channels]
            steady, quick = activity(own, self._info), activity(own[-self._quick :], self._info)
            jumped = not _FALL * steady.sum() <= quick.sum() <= _RISE * steady.sum()
            if jumped:
                self._changed_at = count - self._quick
            levels[self._channels] = quick if jumped else steady
        return levels


class Voice:
    """The sound of one exercise, made block by block."""

    def __init__(self, task: Exercising, source: SampleSource, info: StreamInfo) -> None:
        self.task = task
        self._source = source
        exercise = task.exercise
        self._quiet = exercise.other if exercise.kind == "isolate" else None
        channels = [*exercise.work.channels, *(self._quiet.channels if self._quiet else ())]
        self._activity = QuickActivity(source, info, channels)
        self._count = -1
        self._counted_at = 0.0
        self._on_target = False
        self._gain = 0.0
        self._phase = 0.0
        self._pitch_hz = PITCH_HZ
        self._held = task.outcome.held
        self._chimed_s = CHIME_S

    def fill(self, block: Samples, rate_hz: float, now_s: float) -> None:
        """`now_s` is on any steady clock."""
        task, size = self.task, len(block)
        gain = float(self._sounding(now_s))
        block.fill(0)
        if gain or self._gain:
            wanted_hz = PITCH_HZ * 1.5 ** min(1.0, task.hold_s / task.asked.hold_s)
            self._pitch_hz += 0.15 * (wanted_hz - self._pitch_hz) * gain
            phases = self._phase + 2 * np.pi * self._pitch_hz / rate_hz * np.arange(1, size + 1)
            self._phase = float(phases[-1] % (2 * np.pi))
            ramp = np.linspace(self._gain, gain, size)  # a sudden start or stop clicks
            block += _LOUDNESS * ramp * (np.sin(phases) + 0.2 * np.sin(2 * phases))
        elif not task.hold_s:
            self._pitch_hz = PITCH_HZ
        self._gain = gain
        if task.outcome.held > self._held:
            self._held = task.outcome.held
            self._chimed_s = 0.0
        if self._chimed_s < CHIME_S:
            block += _chime(self._chimed_s + np.arange(size) / rate_hz)
            self._chimed_s += size / rate_hz

    def _sounding(self, now_s: float) -> bool:
        task = self.task
        if task.done or task.prompt.kind != "try":
            return False
        if (count := self._source.count()) != self._count:
            self._count = count
            self._counted_at = now_s
            percent = task.calibration.percent(self._activity.read())
            other = float(self._quiet.level(percent)) if self._quiet else np.nan
            self._on_target = not task.asked.advice(float(task.asked.work.level(percent)), other)
        return self._on_target and now_s - self._counted_at < _STALE_S


def _chime(times: Values) -> Values:
    """Three rising notes that die away."""
    since = np.maximum(0, times[:, None] - 0.08 * np.arange(len(_CHIME_HZ)))
    notes = np.sin(2 * np.pi * since * _CHIME_HZ) * np.exp(-9 * since) * np.minimum(1, since / 0.004)
    return np.asarray(0.7 * _LOUDNESS * notes.sum(axis=1))


class TargetTone(CuePlayer):
    """Plays its `voice`. Feedback cannot be scheduled ahead as a cue can, so its buffer is short."""

    buffer_s = 0.035
    block_frames = 256

    def __init__(self, volume: Callable[[], float]) -> None:
        self.voice: Voice | None = None
        self._volume = volume
        super().__init__()

    def _fill(self, block: Samples, frames: int, times: Any, status: Any) -> None:
        voice, mixer = self.voice, self._mixer
        if voice and mixer:
            voice.fill(block[:, 0], mixer.rate_hz, time.perf_counter())
            block *= min(max(self._volume(), 0.0), 1.0)
        else:
            block.fill(0)
