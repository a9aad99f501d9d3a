"""Which movement each group of today's bursts is, and how the band sits, judged together.

In each block of values, a movement's mean today is its mean in training, plus a change that all movements
share, plus one of its own. A group scatters about that mean. Giving the groups their movements one at a time
is then a Kalman filter, and a beam of the likeliest assignments gives each its probability. No movement has
to occur. The size of each block's changes is unknown, which makes the likelihood Student's.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.cluster.hierarchy import fcluster, linkage

from myocue.analysis.adaptation.surveying.reference import Reference, ValueBlock
from myocue.analysis.adaptation.surveying.signatures import Signatures
from myocue.analysis.models.base import Indices
from myocue.analysis.models.classifiers import softmax
from myocue.analysis.signal.features import Floats

CUT = 2.5  # Ward's distance, in SDs between trials, at which groups stay apart
GROUP_VARIANCE = 0.5  # of a group about its movement's mean, however many bursts it has
OWN_CHANGE = 0.8  # the variance of a movement's own change: that of trials, and this share of the movements'
SHARED_CHANGE = 0.2  # as a share of that
# The SD of the shared change of the log levels, and its log prior: on an ordinary day, and with other gains.
GAINS = (({"overall": 0.5, "pattern": 0.2}, 0.0), ({"overall": 1.2, "pattern": 0.6}, -1.5))
STRAY_SPREAD = 3.0  # the variance of activity that is none of the movements, in that of the movements
STRAY_PRIOR = -4.0
FREEDOM = 4.0  # Student's degrees of freedom
USUAL_CHANGE = 0.15  # the scale of those variances on a usual day
BEAM = 200


@dataclass(frozen=True)
class Hypothesis:
    """One way that the band might sit."""

    groups: Signatures  # the groups' means, on the electrodes that would now serve the model
    movements: Signatures  # what those electrodes would have seen in training
    log_prior: float = 0.0


@dataclass(frozen=True)
class Match:
    hypotheses: Floats  # the probability of each
    movements: Floats  # groups × classes; what is left of 1 is the chance that a group is none of them


def group_bursts(bursts: Signatures, reference: Reference, most: int) -> Indices:
    """Each burst's group, from 0. The bursts' channels may be in any order."""
    if len(bursts) < 2:
        return np.zeros(len(bursts), int)
    blocks = reference.blocks
    values = bursts.blocks()
    dimensions = sum(block.dimensions for block in blocks.values())
    rows = [
        values[k] * np.sqrt(b.dimensions / dimensions / b.unit / values[k].shape[1])
        for k, b in blocks.items()
    ]
    tree = linkage(np.hstack(rows), "ward")
    groups = fcluster(tree, CUT, "distance")
    return (groups if groups.max() <= most else fcluster(tree, most, "maxclust")) - 1


def match(
    reference: Reference, hypotheses: Sequence[Hypothesis], sizes: Indices, known: Indices | None = None
) -> Match:
    """`sizes` counts each group's bursts. `known` are the groups' movements, where they were cued."""
    classes = reference.classes
    filters = [_Filter(name, block, hypotheses) for name, block in reference.blocks.items()]
    hypothesis = np.repeat(np.arange(len(hypotheses)), len(GAINS))
    constant = np.array([one.log_prior + prior for one in hypotheses for _, prior in GAINS])
    squares = np.zeros((len(hypothesis), len(filters)))
    chosen = np.full((len(hypothesis), len(sizes)), -1)
    freedom = np.full(len(filters), FREEDOM)
    likelihood = constant
    for group in np.argsort(-sizes, kind="stable"):
        noise = GROUP_VARIANCE + 1 / sizes[group]
        terms = [one.predict(hypothesis, group, noise) for one in filters]
        freedom += [one.dimensions for one in filters]
        all_squares = squares[:, None] + np.stack([square for square, _ in terms], axis=-1)
        constants = constant[:, None] - sum(log_variance for _, log_variance in terms) / 2
        constants[:, classes] += STRAY_PRIOR * np.sqrt(sizes[group])
        scores = constants - np.log1p(all_squares / (FREEDOM * USUAL_CHANGE)) @ freedom / 2
        options = np.arange(scores.size).reshape(scores.shape)
        if known is not None:  # a cued movement may still have been made wrongly
            options = options[:, [known[group], classes]]
        best = options.ravel()[np.argsort(-scores.ravel()[options.ravel()], kind="stable")[:BEAM]]
        parent, movement = np.unravel_index(best, scores.shape)
        hypothesis, chosen = hypothesis[parent], chosen[parent]
        chosen[:, group] = movement
        constant = constants[parent, movement]
        squares = all_squares[parent, movement]
        likelihood = scores[parent, movement]
        for one in filters:
            one.update(parent, movement, hypothesis, group, noise)
    probabilities = softmax(likelihood)
    movements = np.tensordot(probabilities, chosen[..., None] == np.arange(classes), 1)
    return Match(np.bincount(hypothesis, probabilities, len(hypotheses)).astype(float), movements)


class _Filter:
    """For each assignment in the beam, the movements' means today in one block, and their covariance."""

    def __init__(self, name: str, block: ValueBlock, hypotheses: Sequence[Hypothesis]) -> None:
        self.dimensions = block.dimensions
        self._groups = np.array([block(hypothesis.groups.blocks()[name]) for hypothesis in hypotheses])
        means = np.array([block(hypothesis.movements.blocks()[name]) for hypothesis in hypotheses])
        self._means = np.repeat(means, len(GAINS), axis=0)
        own = 1 + OWN_CHANGE * block.between
        shared = [sds[name] ** 2 / block.unit if name in sds else SHARED_CHANGE * own for sds, _ in GAINS]
        priors = [variance + own * np.eye(means.shape[1]) for variance in shared]
        self._covariance = np.tile(priors, (len(hypotheses), 1, 1))
        self._stray = STRAY_SPREAD * (block.between + own)

    def predict(self, hypothesis: Indices, group: int, noise: float) -> tuple[Floats, Floats]:
        """Beam × (classes + 1): the group's squared distance, and the log variance. The last is a stray."""
        observed = self._groups[hypothesis, group]
        products = np.einsum("bkv,bv->bk", self._means, observed)
        squares = (
            np.einsum("bkv,bkv->bk", self._means, self._means) - 2 * products + (observed**2).sum(1)[:, None]
        )
        stray = ((observed - self._means.mean(axis=1)) ** 2).sum(axis=1)
        variance = np.einsum("bkk->bk", self._covariance) + noise
        variance = np.column_stack([variance, np.full(len(observed), self._stray)])
        return self.dimensions * np.column_stack([squares, stray]) / variance, self.dimensions * np.log(
            variance
        )

    def update(
        self, parent: Indices, movement: Indices, hypothesis: Indices, group: int, noise: float
    ) -> None:
        means, covariance = self._means[parent], self._covariance[parent]
        rows = np.arange(len(parent))
        is_stray = movement == means.shape[1]
        movement = np.where(is_stray, 0, movement)
        column = covariance[rows, movement]
        gain = column / (column[rows, movement] + noise)[:, None]
        gain[is_stray] = 0
        error = self._groups[hypothesis, group] - means[rows, movement]
        self._means = means + gain[:, :, None] * error[:, None]
        self._covariance = covariance - gain[:, :, None] * column[:, None]
