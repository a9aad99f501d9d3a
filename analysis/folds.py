"""Cross-validation folds, by trial."""

from collections.abc import Sequence

import numpy as np


def assign_folds(labels: Sequence[str], folds: int, seed: int) -> list[int]:
    """The fold of each trial. Each label's trials are shuffled, then dealt round the folds like cards."""
    random = np.random.default_rng(seed)
    assigned = [0] * len(labels)
    dealt = 0
    for label in dict.fromkeys(labels):
        for index in random.permutation([k for k, other in enumerate(labels) if other == label]):
            assigned[index] = dealt % folds
            dealt += 1
    return assigned
