"""Regressors from envelopes to one angle. Each takes (training x, training y, their cycles, new x)."""

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import least_squares
from scipy.spatial.distance import cdist

Array = NDArray[np.float64]
_HIDDEN = 6
_DECAY = 0.3
_PENALTIES = (0.01, 0.1, 1.0, 10.0)


def _standard(x: Array, new: Array) -> tuple[Array, Array]:
    mean, spread = x.mean(axis=0), x.std(axis=0)
    spread = np.where(spread > 0, spread, 1.0)
    return (x - mean) / spread, (new - mean) / spread


def network(x: Array, y: Array, cycles: NDArray[np.int_], new: Array, seed: int = 0) -> Array:
    """Six tanh units and a linear output, by Levenberg-Marquardt with a little weight decay."""
    x, new = (np.c_[part, np.ones(len(part))] for part in _standard(x, new))
    target, split = (y - y.mean()) / (y.std() or 1.0), x.shape[1] * _HIDDEN

    def hidden(p: Array, inputs: Array) -> Array:
        return np.tanh(inputs @ p[:split].reshape(-1, _HIDDEN))

    def residuals(p: Array) -> Array:
        return np.r_[hidden(p, x) @ p[split:-1] + p[-1] - target, _DECAY * p]

    def jacobian(p: Array) -> Array:
        units = hidden(p, x)
        first = (x[:, :, None] * ((1 - units**2) * p[split:-1])[:, None]).reshape(len(x), -1)
        return np.r_[np.c_[first, units, np.ones(len(x))], _DECAY * np.eye(len(p))]

    start = np.random.default_rng(seed).normal(0, x.shape[1] ** -0.5, split + _HIDDEN + 1)
    p = least_squares(residuals, start, jacobian, method="lm", max_nfev=20).x
    return (hidden(p, new) @ p[split:-1] + p[-1]) * y.std() + y.mean()


def ridge(x: Array, y: Array, cycles: NDArray[np.int_], new: Array) -> Array:
    x, new = _standard(x, new)
    return _solve(x @ x.T / x.shape[1], y, cycles, new @ x.T / x.shape[1])


def kernel_ridge(x: Array, y: Array, cycles: NDArray[np.int_], new: Array) -> Array:
    """A Gaussian kernel as wide as the mean distance between training points."""
    x, new = _standard(x, new)
    kernel, across = (np.exp(-cdist(part, x, "sqeuclidean") / (2 * x.shape[1])) for part in (x, new))
    return _solve(kernel, y, cycles, across)


def _solve(kernel: Array, y: Array, cycles: NDArray[np.int_], across: Array) -> Array:
    """The penalty is the one that best predicts each training cycle from the others."""
    values, vectors = np.linalg.eigh(kernel)
    best, least = np.zeros(len(y)), np.inf
    parts = [cycles == cycle for cycle in np.unique(cycles)]
    for penalty in _PENALTIES:
        scaled = vectors / (values + penalty)
        dual = scaled @ (vectors.T @ (y - y.mean()))
        error = sum(np.sum(np.linalg.solve(scaled[p] @ vectors[p].T, dual[p]) ** 2) for p in parts)
        if error < least:
            best, least = dual, error
    return across @ best + y.mean()
