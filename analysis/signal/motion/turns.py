"""A joint's angle through one turn, from an accelerometer that also feels its own motion.

A sensor at a distance from the joint reads gravity, turned by the angle θ, plus its centripetal and
tangential acceleration. In the plane of the turn, as a complex number that is 0 before it and 1 after it,

    reading = (exp(iθ) - 1 + lever · (θ'² + iθ'')) / (exp(i · sweep) - 1)

The course of θ is a spline. It is fitted together with the sweep and the lever, which holds the sensor's
distance and direction. So neither the sensor's place nor its offset or unit need be known.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.interpolate import BSpline
from scipy.optimize import least_squares

from myocue.analysis.signal.amplitude import blocks
from myocue.analysis.signal.features import Floats

Readings = NDArray[np.complex128]

_MOST_POINTS = 160
_STILL_S = 0.08  # at each end of the data
_SHORTEST_S = 0.05
_PIECES = 14  # of the spline
_REACH = 0.8  # of the spline on each side of the turn's middle, in first guesses of its duration
_SWEEPS = np.radians([-170, -120, -60, 60, 120, 170])
_LEVER_COST = 5.0  # per s²; a slow turn says nothing of the lever, which then stays small
_ROUGHNESS_COST = 0.1


@dataclass(frozen=True)
class Turn:
    share: Floats  # of the whole turn, at each sample
    misfit: float  # the RMS of what the model leaves unexplained, over that of the readings about their mean
    drift: float  # how far the readings move where they should be still, as a share of the turn's change

    def passes(self, level: float) -> float:
        """When `share` rises through `level`, in samples: of several, the nearest to the middle."""
        rises = np.flatnonzero((self.share[:-1] < level) & (self.share[1:] >= level))
        middle = np.argmax(self.share >= 0.5)
        k = rises[np.abs(rises - middle).argmin()]
        return float(k + (level - self.share[k]) / (self.share[k + 1] - self.share[k]))


def fit_turn(data: Floats, rate_hz: float) -> Turn | None:
    """`data` is samples × 3 axes, still at both ends. None if it ends as it began, or is too short."""
    size = -(-len(data) // _MOST_POINTS)
    points = blocks(data, size).mean(axis=1)
    times = (np.arange(len(points)) * size + (size - 1) / 2) / rate_hz
    still = max(2, round(_STILL_S * rate_hz / size))
    readings = _in_plane(points, still) if len(points) >= _PIECES else None
    if readings is None:
        return None
    middle_s, duration_s, sweep, lever = _first_guess(readings, times)
    spline = _Spline(
        max(times[0], middle_s - _REACH * duration_s), min(times[-1], middle_s + _REACH * duration_s)
    )
    start = np.r_[sweep, lever.real, lever.imag, _smooth_step((spline.places - middle_s) / duration_s)[0]]
    model = _Model(readings, spline, times)
    fitted = least_squares(model.residuals, start, model.jacobian, method="lm", max_nfev=40, ftol=1e-4).x
    during = (times >= spline.start_s) & (times <= spline.stop_s)
    unexplained = np.abs(model.predicted(fitted) - readings)[during]
    misfit = np.sqrt(np.mean(unexplained**2) / np.var(readings[during]))
    drift = max(_drift(readings[:still]), _drift(readings[-still:]))
    free, fixed = spline.basis(np.arange(len(data)) / rate_hz, 0)
    return Turn(free @ fitted[3:] + fixed, float(misfit), drift)


def _in_plane(points: Floats, still: int) -> Readings | None:
    axes = np.linalg.svd(points - points.mean(axis=0), full_matrices=False)[2]
    before, after = np.median(points[:still], axis=0), np.median(points[-still:], axis=0)
    plane = axes[0] + 1j * axes[1]
    chord = (after - before) @ plane
    return (points - before) @ plane / chord if abs(chord) > 0 else None


def _drift(readings: Readings) -> float:
    early, late = np.array_split(readings, 2)
    return float(abs(late.mean() - early.mean()))


def _smooth_step(place: Floats) -> tuple[Floats, Floats, Floats]:
    """The minimum-jerk path from 0 at -0.5 to 1 at 0.5, and its two derivatives."""
    u = np.clip(place + 0.5, 0, 1)
    return u**3 * (10 - 15 * u + 6 * u**2), 30 * u**2 * (1 - u) ** 2, 60 * u * (1 - u) * (1 - 2 * u)


def _first_guess(readings: Readings, times: Floats) -> tuple[float, float, float, complex]:
    """The middle, duration, sweep and lever of the minimum-jerk turn that fits best."""
    best: tuple[float, float, float, float, complex] = (np.inf, 0.0, 0.0, 0.0, 0j)
    # Wherever the sensor's own acceleration takes the readings, it does so about the turn's middle.
    away = np.minimum(np.abs(readings), np.abs(readings - 1)) ** 2 + np.finfo(float).tiny
    about_s = np.average(times, weights=away**2)
    sweeps = _SWEEPS[:, None, None]
    for duration_s in np.geomspace(max(_SHORTEST_S, 3 * (times[1] - times[0])), 1.3 * times[-1], 14):
        middles = np.clip(about_s + duration_s * np.linspace(-0.3, 0.3, 9), times[1], times[-2])
        path, speed, spin_up = _smooth_step((times - middles[:, None]) / duration_s)
        chord = np.exp(1j * sweeps) - 1
        left = readings - (np.exp(1j * sweeps * path) - 1) / chord
        own = ((sweeps * speed) ** 2 + 1j * sweeps * spin_up) / (duration_s**2 * chord)
        shared = (own.conj() * left).sum(axis=2)
        levers = shared / ((np.abs(own) ** 2).sum(axis=2) + _LEVER_COST**2)
        costs = (np.abs(left) ** 2).sum(axis=2) - (shared.conj() * levers).real
        row, column = np.unravel_index(costs.argmin(), costs.shape)
        if costs[row, column] < best[0]:
            best = (costs[row, column], middles[column], duration_s, float(_SWEEPS[row]), levers[row, column])
    return best[1:]


class _Spline:
    """A quartic spline that is 0 until `start_s` and 1 from `stop_s`. Its inner coefficients are free."""

    _DEGREE = 4

    def __init__(self, start_s: float, stop_s: float) -> None:
        self.start_s = start_s
        self.stop_s = stop_s
        step_s = (stop_s - start_s) / _PIECES
        knots = start_s + step_s * np.arange(-self._DEGREE, _PIECES + self._DEGREE + 1)
        self._curves = BSpline(knots, np.eye(_PIECES + self._DEGREE), self._DEGREE)
        centres = knots[: _PIECES + self._DEGREE] + step_s * (self._DEGREE + 1) / 2
        self.places = centres[self._DEGREE : -self._DEGREE]

    def basis(self, times: Floats, derivative: int) -> tuple[Floats, Floats]:
        """The value is free @ coefficients + fixed."""
        curves = self._curves(np.clip(times, self.start_s, self.stop_s), derivative)
        return curves[:, self._DEGREE : -self._DEGREE], curves[:, -self._DEGREE :].sum(axis=1)


class _Model:
    """The parameters are the sweep, the lever's real and imaginary parts, and the spline's coefficients."""

    def __init__(self, readings: Readings, spline: _Spline, times: Floats) -> None:
        self._readings = readings
        self._free, self._fixed = map(np.array, zip(*(spline.basis(times, k) for k in range(3)), strict=True))
        count = len(spline.places)
        self._costs = np.zeros((count, count + 3))
        self._costs[:2, 1:3] = _LEVER_COST * np.eye(2)
        self._costs[2:, 3:] = _ROUGHNESS_COST * np.diff(np.eye(count), 2, axis=0)

    def predicted(self, parameters: Floats) -> Readings:
        sweep = parameters[0]
        lever = complex(*parameters[1:3])
        angle, speed, spin_up = sweep * (self._free @ parameters[3:] + self._fixed)
        return (np.exp(1j * angle) - 1 + lever * (speed**2 + 1j * spin_up)) / (np.exp(1j * sweep) - 1)

    def residuals(self, parameters: Floats) -> Floats:
        errors = self.predicted(parameters) - self._readings
        return np.r_[errors.real, errors.imag, self._costs @ parameters]

    def jacobian(self, parameters: Floats) -> Floats:
        sweep = parameters[0]
        lever = complex(*parameters[1:3])
        course = self._free @ parameters[3:] + self._fixed
        angle, speed, spin_up = sweep * course
        partials = np.array([1j * np.exp(1j * angle), 2 * lever * speed, np.full(len(angle), 1j * lever)])
        by_sweep = (partials * course).sum(axis=0) - 1j * np.exp(1j * sweep) * self.predicted(parameters)
        by_lever = speed**2 + 1j * spin_up
        by_course = sweep * np.einsum("dt,dtc->tc", partials, self._free)
        columns = np.c_[by_sweep, by_lever, 1j * by_lever, by_course] / (np.exp(1j * sweep) - 1)
        return np.r_[columns.real, columns.imag, self._costs]
