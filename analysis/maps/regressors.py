"""Regressors from envelopes to joint angles.

Each takes training x (points × inputs), training y (points × joints), each point's cycle, and new x.
"""

import numpy as np
from numpy.typing import NDArray
from scipy.linalg import cho_factor, cho_solve

Array = NDArray[np.float64]
HIDDEN = 6
STEPS = 40  # of Levenberg-Marquardt
LANDMARKS = 900
_DECAY = 1.0
_PENALTIES = (0.003, 0.03, 0.3, 3.0, 30.0, 300.0)
_INNER_FOLDS = 3


def _standard(x: Array, new: Array) -> tuple[Array, Array]:
    mean, spread = x.mean(axis=0), x.std(axis=0)
    spread = np.where(spread > 0, spread, 1.0)
    return (x - mean) / spread, (new - mean) / spread


def network(x: Array, y: Array, cycles: NDArray[np.int_], new: Array, seed: int = 0) -> Array:
    """For each joint, six tanh units and a linear output."""
    x, new = (np.c_[part, np.ones(len(part))] for part in _standard(x, new))
    columns = []
    for angles in y.T:
        weights = _trained(x, (angles - angles.mean()) / (angles.std() or 1.0), seed)
        columns.append(_output(weights, new) * angles.std() + angles.mean())
    return np.column_stack(columns)


def _hidden(weights: Array, x: Array) -> Array:
    return np.tanh(x @ weights[: -HIDDEN - 1].reshape(-1, HIDDEN))


def _output(weights: Array, x: Array) -> Array:
    return _hidden(weights, x) @ weights[-HIDDEN - 1 : -1] + weights[-1]


def _trained(x: Array, target: Array, seed: int) -> Array:
    """Levenberg-Marquardt with weight decay, on the normal equations: points far outnumber weights."""

    def loss(weights: Array) -> float:
        return float(np.sum((_output(weights, x) - target) ** 2) + _DECAY * weights @ weights)

    weights = np.random.default_rng(seed).normal(0, x.shape[1] ** -0.5, (x.shape[1] + 1) * HIDDEN + 1)
    damping = 10.0
    least = loss(weights)
    identity = np.eye(len(weights))
    for _ in range(STEPS):
        units = _hidden(weights, x)
        first = x[:, :, None] * ((1 - units**2) * weights[-HIDDEN - 1 : -1])[:, None]
        jacobian = np.c_[first.reshape(len(x), -1), units, np.ones(len(x))]
        gradient = jacobian.T @ (_output(weights, x) - target) + _DECAY * weights
        hessian = jacobian.T @ jacobian + _DECAY * identity
        while True:
            tried = weights - np.linalg.solve(hessian + damping * identity, gradient)
            if (now := loss(tried)) < least:
                break
            damping *= 4
            if damping > 1e9:
                return weights
        weights = tried
        least = now
        damping = damping / 4
    return weights


def ridge(x: Array, y: Array, cycles: NDArray[np.int_], new: Array) -> Array:
    x, new = _standard(x, new)
    return _solve(x, y, cycles, new)


def kernel_ridge(x: Array, y: Array, cycles: NDArray[np.int_], new: Array) -> Array:
    """Nyström kernel ridge regression. The Gaussian is as wide as the mean distance between the points."""
    x, new = _standard(x, new)
    landmarks = x[np.random.default_rng(0).permutation(len(x))[:LANDMARKS]]

    def kernel(rows: Array) -> Array:
        squares = (rows**2).sum(axis=1)[:, None] + (landmarks**2).sum(axis=1) - 2 * rows @ landmarks.T
        return np.exp(-squares / (2 * x.shape[1]))

    own = kernel(landmarks)
    return _solve(kernel(x), y, cycles, kernel(new), own + 1e-6 * np.eye(len(own)))


def _solve(x: Array, y: Array, cycles: NDArray[np.int_], new: Array, metric: Array | None = None) -> Array:
    """Least squares penalised by wᵀ·metric·w. Each joint's penalty best predicts unseen training cycles."""
    metric = np.eye(x.shape[1]) if metric is None else metric
    centre, level = x.mean(axis=0), y.mean(axis=0)
    x, y = x - centre, y - level
    groups = np.unique(cycles, return_inverse=True)[1] % _INNER_FOLDS
    parts = [(x[groups == k], y[groups == k]) for k in np.unique(groups)]
    grams = [own.T @ own for own, _ in parts]
    gram, products = sum(grams), x.T @ y
    errors = np.zeros((len(_PENALTIES), y.shape[1]))
    for (own, target), own_gram in zip(parts, grams, strict=True):
        for error, penalty in zip(errors, _PENALTIES, strict=True):
            weights = cho_solve(cho_factor(gram - own_gram + penalty * metric), products - own.T @ target)
            error += ((own @ weights - target) ** 2).sum(axis=0)
    best = errors.argmin(axis=0)
    weights = np.zeros_like(products)
    for k in np.unique(best):
        weights[:, best == k] = cho_solve(cho_factor(gram + _PENALTIES[k] * metric), products[:, best == k])
    return (new - centre) @ weights + level
