"""What a kind of model must do to be adapted, and the part that those with Gaussian classes share."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import replace
from typing import Any, Generic, TypeVar

import numpy as np

from myocue.analysis.models import blending
from myocue.analysis.models.base import Indices, Model, Training
from myocue.analysis.models.blending import Classes, Observed
from myocue.analysis.signal.features import Arrays, Floats
from myocue.core.errors import MyocueError
from myocue.core.text.wording import counted

M = TypeVar("M", bound=Model[Any])


class Adapter(ABC, Generic[M]):
    """Changes copies of a model's `arrays` and `summary`, from which `model` is made anew.

    The turn of a band and the channels' gains are fixed before the signal reaches a model. Channels here are
    the model's own, from 0.
    """

    def __init__(self, model: M, summary: Arrays) -> None:
        self._kind = type(model)
        self.settings = model.settings
        self.info = model.info
        self.arrays = dict(model.arrays)
        self.summary = dict(summary)

    @property
    def model(self) -> M:
        return self._kind(self.settings, self.info, dict(self.arrays))

    def refusal(self) -> str:
        """Why these settings cannot be adapted, and the fix; empty if they can."""
        return ""

    def summarise(self, training: Training) -> None:  # noqa: B027 - some models' own arrays are enough
        """Keep in `summary` what the other methods need of the trials that the model was fitted on."""

    @abstractmethod
    def keep(self, channels: Indices) -> None:
        """Do without the other channels."""

    @abstractmethod
    def half_turn(self, neighbours: Indices) -> None:
        """Each channel now lies half-way to where its neighbour was."""

    @abstractmethod
    def learn(self, today: Training) -> None:
        """Move to today's trials, which may lack some classes."""

    @abstractmethod
    def add(self, today: Training, counts: Indices) -> None:
        """Learn today's trials as well as those that the model knows, of which each class has `counts`."""


class GaussianAdapter(Adapter[M]):
    """For a model that ends in LDA, with K classes, S stages and F features.

    Summary
    -------
    means, rows, trials, freedom, spread : those of `blending.Classes`
    covariance : (F, F), that of the classifier
    favour : (K,), added to its bias
    """

    @abstractmethod
    def features_of(self, channels: Indices) -> Indices:
        """The features that a model of these channels, in this order, would have."""

    @abstractmethod
    def store(self, weights: Floats, bias: Floats) -> None:
        """Put the classifier, (K, S, F) and (K, S), in `arrays`."""

    def begin(self, observed: Observed, within: Floats, shrinkage: float, spread: Floats) -> None:
        """`within` is the covariance of the rows about the mean of their own trial and stage."""
        members = observed.targets == np.arange(observed.targets.max() + 1)[:, None]
        weights = members[:, :, None] * observed.shares
        means = np.einsum("kns,nsf->ksf", weights / weights.sum(axis=1, keepdims=True), observed.means)
        apart = (observed.means - means[observed.targets]) * np.sqrt(observed.shares)[..., None]
        apart = apart.reshape(-1, len(within))
        rows = within + apart.T @ apart / len(observed.targets)
        self._set(Classes(means, rows, *blending.between_trials(means, observed), spread))
        self.summary["covariance"] = (1 - shrinkage) * rows + shrinkage * np.diag(np.diag(rows))
        self.summary["favour"] = np.zeros(len(means))

    def keep_features(self, channels: Indices, means: Floats | None = None) -> None:
        """`means` are the new ones, if they are more than a choice among the old."""
        kept = self.features_of(channels)
        old = self._classes()
        square = np.ix_(kept, kept)
        means = old.means[..., kept] if means is None else means
        self._set(Classes(means, old.rows[square], old.trials[square], old.freedom, old.spread[kept]))
        self.summary["covariance"] = self.summary["covariance"][square]
        self._solve()

    def half_turn_features(self, neighbours: Indices) -> None:
        old = self._classes()
        self._set(replace(old, means=(old.means + old.means[..., self.features_of(neighbours)]) / 2))
        self._solve()

    def blend(self, today: Observed) -> None:
        classes, covariance = blending.blend(self._classes(), today)
        self._set(classes)
        self.summary["covariance"] = covariance = blending.calibrated_covariance(covariance, classes)
        self.summary["favour"] = blending.favour(classes.means, covariance, today)
        self._solve()

    def pool(self, today: Observed, within: Floats, counts: Indices, shrinkage: float) -> None:
        """As if today's trials had been among those of training. `within` is as for `begin`."""
        old = self._classes()
        classes, added = blending.pool(old, counts, today, within)
        self._set(classes)
        added = (1 - shrinkage) * added + shrinkage * np.diag(np.diag(added))
        share = counts.sum() / (counts.sum() + len(today.targets))
        self.summary["covariance"] = share * self.summary["covariance"] + added
        self._solve()

    def _classes(self) -> Classes:
        kept = self.summary
        return Classes(kept["means"], kept["rows"], kept["trials"], float(kept["freedom"]), kept["spread"])

    def _set(self, classes: Classes) -> None:
        self.summary |= {name: np.asarray(part) for name, part in vars(classes).items()}

    def _solve(self) -> None:
        weights, bias = blending.discriminant(self.summary["means"], self.summary["covariance"])
        self.store(weights, bias + self.summary["favour"][:, None])


def note_no_onset(today: Training, used: int) -> None:
    """For a model that can learn only from trials in which it finds an onset."""
    if not used:
        raise MyocueError(
            "The model finds no start of a movement in these trials, so it cannot learn from them. "
            "Move more firmly, or use the control model."
        )
    if left := len(today.spans) - used:
        today.notes.append(f"Left out {counted(left, 'trial')} in which the model finds no onset.")


def observe(
    targets: Sequence[int], tables: Sequence[tuple[Floats, Floats, Indices]], stages: int
) -> tuple[Observed, Floats]:
    """From each trial's rows, their weights (of sum 1) and their stages. Also `within`, for `begin`."""
    means = []
    shares = []
    within = np.zeros((tables[0][0].shape[1],) * 2)
    for rows, weights, stage in tables:
        members = (stage == np.arange(stages)[:, None]) * weights
        shares.append(members.sum(axis=1))
        means.append(members @ rows / np.maximum(shares[-1], 1e-12)[:, None])
        apart = (rows - means[-1][stage]) * np.sqrt(weights)[:, None]
        within += apart.T @ apart
    return Observed(np.array(targets), np.array(means), np.array(shares)), within / len(tables)
