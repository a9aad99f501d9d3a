"""What the simulated sensors measure: EMG from activation, and acceleration from joint angles."""

import numpy as np
from numpy.typing import NDArray

from myocue.core.movement import JOINTS
from myocue.devices.sim.anatomy import POOLS, Arm, Array
from myocue.devices.sim.artefacts import Artefacts
from myocue.devices.sim.filters import band_pass, low_pass
from myocue.devices.sim.unruly import Planted, Troubles

SCALE_UV = 0.25
LIMITS = (-32768, 32767)

# Size principle: a pool joins at its threshold of activation, and later pools are larger and faster.
_THRESHOLDS = np.array([0.0, 0.12, 0.4])
_FULL_UV = np.array([700.0, 800.0, 900.0])
_BANDS_HZ = ((25.0, 130.0), (35.0, 180.0), (45.0, 240.0))
_SENSOR_UV = 3.0
_ENVELOPE_HZ = 6.0
_HARMONICS = {1: 1.0, 3: 0.2}  # of the mains, and their shares
_AUDIBLE = 0.002  # muscles that no electrode hears better than this are not computed
_WEAK = 0.3  # of a sound side's signal
_WORKING = 0.05  # the activation that tires a muscle
_OTHER_LIMB = 0.15  # of the moving limb's activity
_SPENT_STRENGTH = 0.5  # of a fresh muscle's
_SPENT_FREQUENCY = 0.6

_LEVER_M = 0.08
_GRAVITY = 9.81
_PITCH = [JOINTS.index(joint) for joint in JOINTS if joint.startswith(("elbow", "shoulder"))]
_FINGERS = [k for k, joint in enumerate(JOINTS) if joint.endswith("mcp")]


class Amplifier:
    """Each pool of motor units is band-limited noise, as loud as it is recruited; electrodes sum them."""

    def __init__(
        self,
        arm: Arm,
        rate_hz: float,
        rng: np.random.Generator,
        *,
        envelope: bool,
        mains_hz: int,
        troubles: Troubles,
        planted: Planted,
    ) -> None:
        pickups = np.array([arm.pickup(prone=False), arm.pickup(prone=True)])
        channels = pickups.shape[-1]
        self._heard = np.flatnonzero(pickups.max(axis=(0, 1, 3)) > _AUDIBLE)
        pickups[..., troubles.weak] *= _WEAK
        self._neutral, self._prone = pickups[:, :, self._heard].reshape(2, -1, channels)
        self._bands = [band_pass(*band, rate_hz, len(self._heard)) for band in _BANDS_HZ]
        self._noise_uv: Array = np.asarray(_SENSOR_UV * rng.lognormal(0, 0.15, channels))
        self._hum_uv: Array = np.asarray(rng.uniform(0.5, 2.0, channels))
        self._hum_phase = rng.normal(0, 0.4, channels)
        self._mains_hz = mains_hz
        self._rng = rng
        self._gain = np.full(channels, 1 / SCALE_UV)
        for fault, values, value in (
            ("noisy", self._noise_uv, 400.0),
            ("hum", self._hum_uv, 600.0),
            ("clipped", self._gain, 6000 / SCALE_UV),
            ("flat", self._gain, 0.0),
        ):
            if fault in troubles.faults:
                values[troubles.faults[fault]] = value
        self._limb = np.ones(channels)
        self._troubles = troubles
        self._tired_rng, artefact_rng = rng.spawn(2)
        self._artefacts = Artefacts(troubles, channels, planted, artefact_rng)
        self._tired_bands = [
            band_pass(_SPENT_FREQUENCY * low, _SPENT_FREQUENCY * high, rate_hz, len(self._heard))
            for low, high in (_BANDS_HZ if troubles.tires else ())
        ]
        self._worked = 0  # samples
        self._rate_hz = rate_hz
        self._smoothing = [low_pass(_ENVELOPE_HZ, rate_hz, channels) for _ in range(2 * envelope)]
        self._harmonics = np.array([k for k in _HARMONICS if 0 < k * mains_hz < rate_hz / 2])
        turned = self._hum_uv * np.array([np.cos(self._hum_phase), np.sin(self._hum_phase)])
        shares = np.array([_HARMONICS[k] for k in self._harmonics])
        self._hum = (turned[:, None] * shares[:, None]).reshape(-1, channels)

    def move_limb(self, channels: tuple[int, ...]) -> None:
        """`channels` are on the moving limb, and the others pick up little. None given means all."""
        self._limb[:] = _OTHER_LIMB if channels else 1.0
        self._limb[list(channels)] = 1.0

    def measure(self, times: Array, activation: Array, prone: NDArray[np.bool_]) -> NDArray[np.int16]:
        """The next samples. The result does not depend on how time is cut into blocks."""
        muscles = len(self._heard)
        noise = self._rng.standard_normal((len(times), POOLS * muscles + len(self._gain)))
        sources = noise[:, : POOLS * muscles]
        for band, part in zip(self._bands, np.hsplit(sources, POOLS), strict=True):
            part[:] = band(part)
        if self._troubles.tires:
            activation = self._tire(sources, activation)
        activation = activation[:, self._heard]
        for part, threshold, full_uv in zip(np.hsplit(sources, POOLS), _THRESHOLDS, _FULL_UV, strict=True):
            recruited = np.maximum(activation - threshold, 0) / (1 - threshold)
            part[:] = part * recruited * full_uv
        signal = sources @ self._neutral
        if prone.any():
            signal[prone] = sources[prone] @ self._prone
        signal *= self._limb
        signal += noise[:, POOLS * muscles :] * self._noise_uv
        phases = 2 * np.pi * self._mains_hz * times[:, None] * self._harmonics
        signal += np.hstack([np.sin(phases), np.cos(phases)]) @ self._hum
        self._artefacts.add(times, signal)
        if ceiling := self._troubles.ceiling:
            signal = np.clip(signal, -ceiling, ceiling)
        if self._smoothing:
            first, second = self._smoothing
            signal = second(first(np.abs(signal)))
        if swapped := self._troubles.swapped:
            signal[:, swapped] = signal[:, swapped[::-1]]
        self._artefacts.drop(times, signal)
        return np.clip(np.rint(signal * self._gain), *LIMITS).astype(np.int16)

    def _tire(self, sources: Array, activation: Array) -> Array:
        """Shift `sources` towards lower frequencies as work adds up, and return the weakened activation."""
        worked = self._worked + np.cumsum(activation.max(axis=1) > _WORKING)
        self._worked = int(worked[-1])
        fresh = np.exp(-worked / self._rate_hz / self._troubles.tires)[:, None]
        noise = np.hsplit(self._tired_rng.standard_normal(sources.shape), POOLS)
        tired = np.hstack([band(part) for band, part in zip(self._tired_bands, noise, strict=True)])
        sources[:] = np.sqrt(fresh) * sources + np.sqrt(1 - fresh) * tired
        return activation * (_SPENT_STRENGTH + (1 - _SPENT_STRENGTH) * fresh)


def acceleration(before: Array, angles: Array, after: Array, step_s: float) -> Array:
    """In g, on the moving finger: x along it, y across it, z out of its back, which faces up at rest.

    The arguments are times × joints in degrees, `step_s` apart.
    """
    early, pitch, late = (_pitch(table) for table in (before, angles, after))
    roll = np.radians(angles[:, JOINTS.index("pronation")])
    speed, spin_up = (late - early) / (2 * step_s), (late - 2 * pitch + early) / step_s**2
    gravity = np.column_stack([-np.sin(pitch), np.cos(pitch) * np.sin(roll), np.cos(pitch) * np.cos(roll)])
    return gravity - np.column_stack([speed**2, np.zeros_like(speed), spin_up]) * _LEVER_M / _GRAVITY


def _pitch(angles: Array) -> Array:
    """How far the finger that moves most points down, in radians."""
    fingers = angles[:, _FINGERS] + angles[:, [k + 1 for k in _FINGERS]] / 2
    finger = np.take_along_axis(fingers, np.abs(fingers).argmax(axis=1)[:, None], axis=1)[:, 0]
    return np.radians(finger + angles[:, JOINTS.index("wrist_flexion")] - angles[:, _PITCH].sum(axis=1))
