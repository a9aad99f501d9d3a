"""Which tones a step has, and what they sound like. Nothing here touches a sound device."""

import warnings
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from myocue.core.errors import MyocueError
from myocue.core.keyframes import RAMP_TOP
from myocue.protocols.step import Step

Kind = Literal["ready", "go", "hold", "release"]
Samples = NDArray[np.float32]

PITCH_HZ: dict[Kind, float] = {"ready": 523.0, "go": 1047.0, "hold": 784.0, "release": 392.0}
_BEEP_S = 0.15
_RELEASE_S = 0.3
_SILENCE_S = 0.06  # between one tone and the next, so that each start is heard
_SHORTEST_HOLD_S = 0.4
_USUAL_HOLDS = {"maintained": [(0.2, 0.8)], "ramp": [RAMP_TOP]}  # of a movement whose shape is unknown
_ATTACK_S = 0.003
_DECAY_S = 0.015
_PEAK, _SUSTAIN = 0.8, 0.25
_LONGEST_SOUND_S = 30


@dataclass
class Tone:
    """`offset_s` counts from the go cue. `played_at` is on `time.perf_counter`'s clock."""

    kind: Kind
    offset_s: float
    duration_s: float
    played_at: float | None = None


def step_tones(step: Step) -> list[Tone]:
    """Go sounds while the subject should move, and hold while they should keep still. Release ends it.

    Go sounds again halfway through a double movement, and between two holds.
    """
    movement = step.movement
    move_s = step.move_s
    spans = movement.holds() if movement.keyframes else _USUAL_HOLDS.get(movement.timing, [])
    holds: list[tuple[float, float]] = []
    for start, stop in spans:
        start_s = max(start * move_s, _BEEP_S + _SILENCE_S)
        if holds and start_s <= holds[-1][1]:
            start_s = holds.pop()[0]
        holds.append((start_s, stop * move_s))
    holds = [(start, stop) for start, stop in holds if stop - start >= _SHORTEST_HOLD_S]

    starts: dict[float, Kind] = {0.0: "go"}
    if movement.timing == "double" and len(holds) < 2:
        starts[move_s / 2] = "go"
    starts |= {stop: "go" for _, stop in holds[:-1]}
    starts |= {start: "hold" for start, _ in holds}
    times = sorted(starts)
    tones = []
    for start, following in zip(times, [*times[1:], move_s], strict=True):
        stop = min(following - _SILENCE_S, dict(holds).get(start, move_s))
        tones.append(Tone(starts[start], start, max(stop - start, 2 * _DECAY_S)))
    if step.ready_s >= _BEEP_S + _SILENCE_S:
        tones.insert(0, Tone("ready", -step.ready_s, _BEEP_S))
    return [*tones, Tone("release", move_s, _RELEASE_S)]


@lru_cache(maxsize=32)
def render(kind: Kind, duration_s: float, rate_hz: float) -> Samples:
    """A sharp, loud start that marks the moment, then a quieter note that marks the duration."""
    times = np.arange(round(duration_s * rate_hz), dtype=np.float32) / np.float32(rate_hz)
    level = np.interp(times, (0, _ATTACK_S, _BEEP_S, 1.5 * _BEEP_S), (0, _PEAK, _PEAK, _SUSTAIN))
    level *= np.minimum(1, (duration_s - times) / _DECAY_S)
    return (level * np.sin(2 * np.pi * PITCH_HZ[kind] * times)).astype(np.float32)


def read_sound(path: Path, rate_hz: float) -> Samples:
    """A WAV file as one channel at `rate_hz`."""
    from scipy.io import wavfile

    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", wavfile.WavFileWarning)  # editors add chunks of their own
            file_hz, data = wavfile.read(path)
        if not len(data) or file_hz <= 0:
            raise ValueError("it holds no sound")
    except Exception as error:  # a damaged header can raise almost anything in the reader
        raise MyocueError(f"Cannot play {path} ({error}). Save it as an uncompressed WAV file.") from error
    data = data[: _LONGEST_SOUND_S * file_hz]
    values = np.nan_to_num(data.astype(np.float64).reshape(len(data), -1), posinf=0, neginf=0).mean(axis=1)
    if data.dtype.kind != "f":
        values = values / 2 ** (8 * data.dtype.itemsize - 1) - (data.dtype.kind == "u")
    places = np.arange(round(len(values) * rate_hz / file_hz)) * file_hz / rate_hz
    return np.interp(places, np.arange(len(values)), values).astype(np.float32)
