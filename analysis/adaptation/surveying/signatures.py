"""A burst as a few numbers for each channel and pair of channels.

A gain only adds to a channel's `LEVEL`, and a turn or a lost channel only picks and orders the numbers. So
every way that a band might sit can be tried without the signal.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from myocue.analysis.models.base import Indices
from myocue.analysis.signal.extraction.frames import Frames
from myocue.analysis.signal.features import Floats
from myocue.analysis.signal.onsets.bursts import Burst

LEVEL, FADE, SAG, RESPONSE = range(4)


@dataclass(frozen=True, eq=False)
class Signatures:
    """N bursts on C channels; P is as in Frames.

    `single` holds each channel's mean log level; its first two cosine terms over the burst; and how far its
    level rose above its rest, in natural-log units.
    """

    single: Floats  # (N, 4, C)
    paired: Floats  # (N, 2, P, P): correlations, at once and one sample apart
    seconds: Floats  # (N,)
    contrast: Floats  # (N,), as in Frames

    def __len__(self) -> int:
        return len(self.single)

    def __getitem__(self, rows: Any) -> "Signatures":
        return Signatures(self.single[rows], self.paired[rows], self.seconds[rows], self.contrast[rows])

    @property
    def level(self) -> Floats:
        return self.single[:, LEVEL]

    def pick(self, channels: Indices) -> "Signatures":
        paired = self.paired[:, :, channels][..., channels] if self.paired.shape[-1] else self.paired
        return replace(self, single=self.single[..., channels], paired=paired)

    def mixed(self, weights: Floats) -> "Signatures":
        """A row for each row of `weights` (rows × N), which sums the bursts."""
        return Signatures(*(np.tensordot(weights, part, 1) for part in vars(self).values()))

    def means(self, groups: Indices) -> "Signatures":
        """A row for each group, in the order of their numbers."""
        members = groups == np.unique(groups)[:, None]
        return self.mixed(members / members.sum(axis=1, keepdims=True))

    def towards(self, other: "Signatures", share: float | Floats) -> "Signatures":
        """Each row moved by its `share` of the way to the other's."""
        pairs = zip(vars(self).values(), vars(other).values(), strict=True)
        return Signatures(*((own.T + share * (new - own).T).T for own, new in pairs))

    def plus(self, more: "Signatures", less: "Signatures") -> "Signatures":
        rows = zip(vars(self).values(), vars(more).values(), vars(less).values(), strict=True)
        return Signatures(*(own + added - taken for own, added, taken in rows))

    def blocks(self) -> dict[str, Floats]:
        """Rows × values of each kind. Each kind changes from day to day in a way of its own."""
        overall = self.level.mean(axis=1, keepdims=True)
        blocks = {"overall": overall, "course": self.single[:, [FADE, SAG]].reshape(len(self), -1)}
        if self.level.shape[1] > 1:
            blocks["pattern"] = self.level - overall
        if self.paired.shape[-1] > 1:
            rows, columns = np.triu_indices(self.paired.shape[-1], 1)
            blocks["together"] = self.paired[:, 0, rows, columns]
            blocks["lagged"] = self.paired[:, 1].reshape(len(self), -1)
        return blocks


def describe(frames: Frames, bursts: Sequence[Burst]) -> Signatures:
    """A frame counts by the square of its contrast, so the rest at a burst's ends matters little."""
    level = frames.log_level(3)
    pairs = frames.products.shape[1]
    bare = np.log(frames.steady_level + 1e-3 * frames.floor)
    rest = np.quantile(bare, 0.2, axis=0)
    single = np.empty((len(bursts), 4, level.shape[1]))
    paired = np.empty((len(bursts), 2, pairs, pairs))
    contrast = np.empty(len(bursts))
    for k, (first, stop) in enumerate(bursts):
        weights = frames.contrast[first:stop] ** 2 + 1e-3
        weights /= weights.sum()
        angle = np.pi * (np.cumsum(weights) - weights / 2)
        mean = weights @ level[first:stop]
        single[k, LEVEL] = mean
        single[k, FADE] = (weights * np.cos(angle)) @ (level[first:stop] - mean)
        single[k, SAG] = (weights * np.cos(2 * angle)) @ (level[first:stop] - mean)
        single[k, RESPONSE] = weights @ bare[first:stop] - rest
        paired[k] = _correlations(frames.products[first:stop], level[first:stop, :pairs], weights)
        contrast[k] = weights @ frames.contrast[first:stop]
    seconds = np.array([stop - first for first, stop in bursts]) * frames.step_s
    return Signatures(single, paired, seconds, contrast)


def _correlations(products: Floats, log_level: Floats, weights: Floats) -> Floats:
    """Each frame is first divided by its levels, so that a loud one does not outweigh the others."""
    inverse = np.exp(-log_level)
    mean = np.einsum("n,ni,nj,nij->ij", weights, inverse, np.tile(inverse, 2), products)
    spread = np.sqrt(np.diag(mean)) + 1e-9
    return np.array(np.hsplit(mean / np.outer(spread, np.tile(spread, 2)), 2))
