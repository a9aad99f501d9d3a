"""What the electrodes pick up besides muscle. Nothing here depends on how time is cut into blocks."""

from collections import deque
from collections.abc import Callable

import numpy as np

from myocue.devices.sim.anatomy import Array
from myocue.devices.sim.unruly import Planted, Troubles

_BEAT_S = 0.85
# The Q, R, S and T waves: height as a share of R's, time after R and width, in seconds
_WAVES = ((-0.15, -0.025, 0.008), (1.0, 0.0, 0.009), (-0.35, 0.025, 0.009), (0.2, 0.25, 0.04))
_JOLT_UV = 2500.0
_JOLT_HZ = 7.0
_JOLT_FADES_S = 0.08
_DROPOUT_S = (0.5, 2.0)
_BETWEEN_DROPOUTS_S = (3.0, 7.0)
_REACH_S = 2.0  # no event affects the signal for longer than this


class _Events:
    """An endless series of events. `plant` records one at a given time, and returns the wait to the next."""

    def __init__(self, first_s: float, plant: Callable[[float], float]) -> None:
        self._next_s = first_s
        self._plant = plant
        self._count = 0
        self._near: deque[tuple[int, float]] = deque()

    def near(self, times: Array) -> list[int]:
        """The numbers of the events that may affect the signal at these times."""
        while self._next_s < times[-1] + _REACH_S:
            self._near.append((self._count, self._next_s))
            self._count += 1
            self._next_s += self._plant(self._next_s)
        while self._near and self._near[0][1] < times[0] - _REACH_S:
            self._near.popleft()
        return [number for number, _ in self._near]


class Artefacts:
    def __init__(self, troubles: Troubles, channels: int, planted: Planted, rng: np.random.Generator) -> None:
        self._troubles = troubles
        self._channels = channels
        self._planted = planted
        self._heart, self._cable, self._contact = rng.spawn(3)
        nearness = self._heart.uniform(0.4, 1.0, channels)
        self._beat_uv = (
            troubles.heartbeats * nearness / nearness.max() * self._heart.choice([-1, 1], channels)
        )
        self._beats = _Events(0.4 if troubles.heartbeats else np.inf, self._plant_beat)
        self._jolts = _Events(30 / troubles.jolts if troubles.jolts else np.inf, self._plant_jolt)
        self._dropouts = _Events(2.5 if "dropping" in troubles.faults else np.inf, self._plant_dropout)

    def add(self, times: Array, signal: Array) -> None:
        """Add the heartbeats and jolts to `signal`, which is times × channels in µV."""
        for number in self._beats.near(times):
            after = times - self._planted.heartbeats_s[number]
            beat = sum(height * np.exp(-(((after - at) / width) ** 2) / 2) for height, at, width in _WAVES)
            signal += np.outer(beat, self._beat_uv)
        for number in self._jolts.near(times):
            time_s, channel = self._planted.jolts[number]
            after = np.maximum(times - time_s, 0)
            swing = np.sin(2 * np.pi * _JOLT_HZ * after) * np.exp(-after / _JOLT_FADES_S)
            signal[:, channel] += _JOLT_UV * swing

    def drop(self, times: Array, signal: Array) -> None:
        """Silence the dropping channel where it has dropped out."""
        for number in self._dropouts.near(times):
            start_s, stop_s = self._planted.dropouts_s[number]
            signal[(times >= start_s) & (times < stop_s), self._troubles.faults["dropping"]] = 0

    def _plant_beat(self, time_s: float) -> float:
        self._planted.heartbeats_s.append(time_s)
        return _BEAT_S * self._heart.lognormal(0, 0.04)

    def _plant_jolt(self, time_s: float) -> float:
        self._planted.jolts.append((time_s, int(self._cable.integers(self._channels))))
        return 60 / self._troubles.jolts * self._cable.uniform(0.3, 1.7)

    def _plant_dropout(self, time_s: float) -> float:
        length_s = self._contact.uniform(*_DROPOUT_S)
        self._planted.dropouts_s.append((time_s, time_s + length_s))
        return length_s + self._contact.uniform(*_BETWEEN_DROPOUTS_S)
