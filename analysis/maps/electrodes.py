"""The few electrodes that best tell the movements apart."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from myocue.analysis.maps.cycles import normalise
from myocue.analysis.maps.grid import Prepared
from myocue.core.errors import MyocueError
from myocue.core.layout import Layout
from myocue.core.session import Session

_FOLDS = 5
_PARTS = 2  # a trial is described by each channel's level in each of its halves
_SHRINKAGE = 0.1


@dataclass(frozen=True)
class Choice:
    """`accuracy` is on trials that took no part in choosing, for the best 1, 2... electrodes."""

    channels: list[int]
    accuracy: list[float]
    accuracy_of_all: float
    chance: float

    def layout_text(self, layout: Layout) -> str:
        """A layout file. `channels` are the electrodes' numbers in the full grid, from 1."""
        chosen = sorted(self.channels)
        return (
            f"channels = {[k + 1 for k in chosen]}\n"
            f"positions = {[list(layout.positions[k]) for k in chosen]}\n"
            f"columns = {layout.columns}\n"
            f"wraps = {str(layout.wraps).lower()}\n"
        )


def best_electrodes(session: Session, prepared: Prepared, count: int) -> Choice:
    """Forward selection. The saved choice uses the training phase if there is one, else every kept trial."""
    good = prepared.good
    trials = session.kept_trials
    if not 1 <= count <= min(32, len(good)):
        raise MyocueError(f"Ask for 1 to {min(32, len(good))} electrodes, not {count}.")
    _, y, counts = np.unique([trial.label for trial in trials], return_inverse=True, return_counts=True)
    if len(counts) < 2 or counts.min() < 3:
        raise MyocueError(
            "Choosing electrodes needs two movements, and three kept trials of each. Record more."
        )
    level = prepared.rectified
    x = np.array(
        [
            normalise(level.values, level.times_s, [(t.start_s, t.stop_s)], 400)
            .reshape(_PARTS, -1, level.values.shape[1])
            .mean(axis=1)
            .T[good]
            for t in trials
        ],
        float,
    )
    x = np.log(x + 1e-6 * x.max())
    repetition = np.array([np.sum(y[:k] == y[k]) for k in range(len(y))])
    right = np.zeros(count)
    right_with_all = 0
    for test in (repetition % _FOLDS == fold for fold in range(min(_FOLDS, counts.max()))):
        order = _select(x[~test], y[~test], count)
        right += [_correct(x[:, order[: n + 1]], y, test) for n in range(count)]
        right_with_all += _correct(x, y, test)
    train = np.array([trial.phase != "test" for trial in trials])
    train |= not train.any()
    chosen = good[_select(x[train], y[train], count)].tolist()
    return Choice(chosen, (right / len(y)).tolist(), right_with_all / len(y), counts.max() / len(y))


def _scatter(x: NDArray[np.float64], y: NDArray[np.intp]) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
    """Class means, and the pooled covariance shrunk towards its mean variance."""
    flat = x.reshape(len(x), -1)
    classes, own = np.unique(y, return_inverse=True)
    means = np.array([flat[y == label].mean(axis=0) for label in classes])
    centred = flat - means[own]
    pooled = centred.T @ centred / len(x)
    ridge = (_SHRINKAGE * pooled.diagonal().mean() + 1e-12) * np.eye(len(pooled))
    return means, (1 - _SHRINKAGE) * pooled + ridge


def _select(x: NDArray[np.float64], y: NDArray[np.intp], count: int) -> list[int]:
    """Add the electrode that most lowers the Bhattacharyya bound on confusions, summed over class pairs."""
    from scipy.special import logsumexp

    means, covariance = _scatter(x, y)
    first, second = np.triu_indices(len(means), 1)
    apart = means[first] - means[second]

    def bound(channels: list[int]) -> float:
        columns = (np.array(channels)[:, None] * _PARTS + np.arange(_PARTS)).ravel()
        solved = np.linalg.solve(covariance[np.ix_(columns, columns)], apart[:, columns].T)
        return float(logsumexp(-np.einsum("pc,cp->p", apart[:, columns], solved) / 8))

    chosen: list[int] = []
    for _ in range(count):
        chosen.append(
            min((k for k in range(x.shape[1]) if k not in chosen), key=lambda k: bound([*chosen, k]))
        )
    return chosen


def _correct(x: NDArray[np.float64], y: NDArray[np.intp], test: NDArray[np.bool_]) -> int:
    """How many test trials a linear discriminant of the others gets right."""
    means, covariance = _scatter(x[~test], y[~test])
    directions = np.linalg.solve(covariance, means.T)
    scores = x[test].reshape(test.sum(), -1) @ directions - np.einsum("cf,fc->c", means, directions) / 2
    return int(np.sum(np.unique(y[~test])[scores.argmax(axis=1)] == y[test]))
