"""How alike movements are, by their pattern over the channels."""

from collections.abc import Sequence
from itertools import combinations

import numpy as np

from myocue.analysis.adaptation.surveying.reference import Reference
from myocue.analysis.adaptation.surveying.signatures import Signatures
from myocue.analysis.signal.features import Floats

USUAL_DISTANCE = 0.08  # between two trials of one movement
TOO_ALIKE = 0.2  # the share of two movements' trials whose nearest neighbour is of the other movement
LEAST_TRIALS = 3  # a movement with fewer trials is not compared with the others
_BY_LEVEL = ("overall", "pattern", "course")  # only lda sees the correlations between channels too


def distances(reference: Reference, bursts: Signatures) -> Floats:
    """Bursts × movements, each to its nearest trial, since a movement may be known in several forms."""
    apart = _hellinger(bursts, reference.trials)
    return np.column_stack([apart[:, reference.targets == k].min(axis=1) for k in range(reference.classes)])


def too_alike(reference: Reference, labels: Sequence[str]) -> list[tuple[str, str]]:
    """Pairs of movements whose trials mingle, the most alike first."""
    blocks = reference.trials.blocks()
    by_level = {name: block for name, block in reference.blocks.items() if name in _BY_LEVEL}
    rows = np.hstack([block(blocks[name]) * block.dimensions**0.5 for name, block in by_level.items()])
    squares = (rows**2).sum(axis=1)
    apart = squares + squares[:, None] - 2 * rows @ rows.T + np.diag(np.full(len(rows), np.inf))
    targets = reference.targets
    shares = {}
    for a, b in combinations(np.flatnonzero(np.bincount(targets) >= LEAST_TRIALS).tolist(), 2):
        own = np.flatnonzero(np.isin(targets, [a, b]))
        nearest = own[apart[np.ix_(own, own)].argmin(axis=1)]
        shares[labels[a], labels[b]] = np.mean(targets[nearest] != targets[own])
    return sorted((pair for pair in shares if shares[pair] >= TOO_ALIKE), key=lambda pair: -shares[pair])


def _hellinger(some: Signatures, others: Signatures) -> Floats:
    """The Hellinger distance between each two bursts' shares of the level, times √2."""
    roots = [np.exp(bursts.level / 2) for bursts in (some, others)]
    first, second = (rows / np.linalg.norm(rows, axis=1, keepdims=True) for rows in roots)
    return np.sqrt(np.maximum(2 - 2 * first @ second.T, 0))
