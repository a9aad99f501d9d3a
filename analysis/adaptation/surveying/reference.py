"""What the training trials looked like: kept with a model, to compare another day's signal with."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from myocue.analysis.adaptation.surveying.signatures import Signatures, describe
from myocue.analysis.models.base import Indices
from myocue.analysis.signal.extraction.frames import Framer, Frames, joined
from myocue.analysis.signal.features import Arrays, Floats
from myocue.analysis.signal.onsets.bursts import Burst
from myocue.analysis.signal.onsets.contrast import find_bursts
from myocue.analysis.signal.source import Span

MARGIN_S = 1.5  # of the pauses around a trial, read with it
LATE_S = 0.5  # a trial's burst may begin or end this far outside its marks
OLD_TRIALS = 0.3  # how many of today's trials an old mean counts as
SHRINKAGE = 0.5  # of a block's covariance, towards a sphere
# The least SD between trials. It stands in where there is one trial of each movement.
LEAST_SD = {"overall": 0.1, "pattern": 0.06, "course": 0.03, "together": 0.03, "lagged": 0.02}
# The values of a block are far from independent. It counts as this share of them, and at most so many.
EFFECTIVE_DIMENSIONS = {
    "overall": (1, 1),
    "pattern": (0.9, 12),
    "course": (0.3, 6),
    "together": (0.3, 12),
    "lagged": (0.2, 12),
}
# A block on which the movements differ by this variance, beyond chance, counts half.
HALF_WEIGHT_VARIANCE = 0.3
_PREFIX = "reference_"


@dataclass(frozen=True, eq=False)
class ValueBlock:
    """One kind of value, on axes along which a movement's trials vary about equally."""

    centre: Floats
    axes: Floats
    unit: float  # the variance, in the values' own unit, that is 1 on the axes
    between: float  # the movements' variance, on the axes
    dimensions: float  # how many independent values it counts as

    def __call__(self, values: Floats) -> Floats:
        """Rows on the axes, scaled so that a squared length is the mean square over them."""
        return (values - self.centre) @ self.axes / np.sqrt(len(self.axes))


@dataclass(frozen=True, eq=False)
class Reference:
    """The channels are the model's, in its order and after its gains."""

    trials: Signatures
    targets: Indices  # each trial's class; every class has a trial
    margins_s: Floats  # (trials, 2): from its start to its burst's, and from its burst's end to its own

    @property
    def classes(self) -> int:
        return int(self.targets.max()) + 1

    @cached_property
    def means(self) -> Signatures:
        return self.trials.means(self.targets)

    @property
    def usual_margins_s(self) -> Floats:
        """(classes, 2)"""
        return np.array([np.median(self.margins_s[self.targets == k], axis=0) for k in range(self.classes)])

    @cached_property
    def blocks(self) -> dict[str, ValueBlock]:
        means, blocks = self.means.blocks(), {}
        for name, values in self.trials.blocks().items():
            size = values.shape[1]
            residuals = values - means[name][self.targets]
            scatter = residuals.T @ residuals / max(1, len(values) - self.classes)
            unit = np.trace(scatter) / size
            least = LEAST_SD[name] ** 2
            sphere = SHRINKAGE * unit + max(0.0, least - unit)
            sizes, axes = np.linalg.eigh((1 - SHRINKAGE) * scatter + sphere * np.eye(size))
            unit, (share, most) = max(unit, least), EFFECTIVE_DIMENSIONS[name]
            between = means[name].var(axis=0, ddof=1).mean() / unit
            separation = max(between - np.mean(1 / np.bincount(self.targets)), 0.02)
            dimensions = min(share * size, most) * separation / (separation + HALF_WEIGHT_VARIANCE)
            blocks[name] = ValueBlock(
                means[name].mean(axis=0), axes / np.sqrt(sizes), unit, between, dimensions
            )
        return blocks

    @property
    def between(self) -> float:
        """The variance between the movements, in that between one movement's trials."""
        blocks = self.blocks.values()
        return float(np.average([b.between for b in blocks], weights=[b.dimensions for b in blocks]))

    def pick(self, channels: Sequence[int]) -> "Reference":
        return replace(self, trials=self.trials.pick(np.array(channels)))

    def half_turned(self, neighbours: Sequence[int]) -> "Reference":
        """Each movement's mean goes half-way to its neighbours'. The trials keep their scatter."""
        return self.with_means(self.means.towards(self.means.pick(np.array(neighbours)), 0.5))

    def with_means(self, means: Signatures) -> "Reference":
        return replace(self, trials=self.trials.plus(means[self.targets], self.means[self.targets]))

    def moved(self, bursts: Signatures, targets: Indices) -> "Reference":
        """Each movement's mean goes most of the way to that of its bursts."""
        members = targets == np.arange(self.classes)[:, None]
        counts = members.sum(axis=1)
        today = bursts.mixed(members / np.maximum(counts, 1)[:, None])
        return self.with_means(self.means.towards(today, counts / (counts + OLD_TRIALS)))

    def adding(self, bursts: Signatures, targets: Indices) -> "Reference":
        """With more trials, which are taken to be marked as their movement's were."""
        parts = zip(vars(self.trials).values(), vars(bursts).values(), strict=True)
        trials = Signatures(*map(np.concatenate, parts))
        margins_s = np.vstack([self.margins_s, self.usual_margins_s[targets]])
        return Reference(trials, np.r_[self.targets, targets], margins_s)

    def arrays(self) -> Arrays:
        parts = vars(self.trials) | {"targets": self.targets, "margins_s": self.margins_s}
        return {_PREFIX + name: part for name, part in parts.items()}


def stored_reference(summary: Arrays) -> Reference | None:
    """None for a model that was saved without one."""
    parts = {name.removeprefix(_PREFIX): part for name, part in summary.items() if name.startswith(_PREFIX)}
    if not parts:
        return None
    targets = parts.pop("targets").astype(int)
    margins_s = parts.pop("margins_s")
    return Reference(Signatures(**parts), targets, margins_s)


def trial_frames(spans: Sequence[Span], framer: Framer) -> tuple[Frames, list[Burst], Floats]:
    """The trials and their pauses end to end, each trial's burst, and the margins as in a Reference."""
    parts = []
    marks = []
    count = 0
    for span in spans:
        start_s = max(span.free_from_s, span.start_s - MARGIN_S)
        part = framer.read(span.source, start_s, min(span.free_until_s, span.stop_s + MARGIN_S))
        first = min(round((span.start_s - start_s) / part.step_s), len(part) - 1)
        stop = min(first + part.count(span.stop_s - span.start_s), len(part))
        marks.append((count + first, count + stop))
        parts.append(part)
        count += len(part)
    frames = joined(parts)
    found = find_bursts(frames)
    late = frames.count(LATE_S)
    bursts = [_burst_of(mark, found, late) for mark in marks]
    return frames, bursts, (np.array(bursts) - marks) * [frames.step_s, -frames.step_s]


def make_reference(spans: Sequence[Span], framer: Framer) -> Reference:
    frames, bursts, margins_s = trial_frames(spans, framer)
    return Reference(describe(frames, bursts), np.array([span.target for span in spans]), margins_s)


def _burst_of(mark: Burst, found: Sequence[Burst], late: int) -> Burst:
    """From the first to the last burst that lies mostly in the trial; failing that, all of the trial."""
    own = [(a, b) for a, b in found if min(b, mark[1]) - max(a, mark[0]) > (b - a) / 2]
    return (max(own[0][0], mark[0] - late), min(own[-1][1], mark[1] + late)) if own else mark
