"""What has changed since training: how the band sits, the gains, dead electrodes, and which burst is what."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace

import numpy as np

from myocue.analysis.adaptation.surveying.matching import Hypothesis, group_bursts, match
from myocue.analysis.adaptation.surveying.placement import Placement, candidates
from myocue.analysis.adaptation.surveying.reference import Reference
from myocue.analysis.adaptation.surveying.signatures import RESPONSE, Signatures, describe
from myocue.analysis.models.base import Indices
from myocue.analysis.signal.extraction.frames import Frames
from myocue.analysis.signal.features import Floats
from myocue.analysis.signal.onsets.bursts import Burst
from myocue.core.layout import Layout

TURN_PRIOR = -2.0  # the log odds of any one turn against none
FAR_PRIOR = -0.5  # and for each electrode of it
BACKWARDS_PRIOR = -5.0
UNMOVED_PROBABILITY = 0.03  # the band is taken to have moved only if the chance that it has not is below this
SURE = 0.8  # of a placement
LIKELY = 0.5  # of a group's movement
NO_RESPONSE = 0.35  # an electrode that never rises this far above its rest, in natural-log units, may be dead
DUE_RESPONSE = 0.9  # it is, if the movements that were made should have raised it this far
OWN_LEVEL_SD = 0.15  # the least by which a movement's level changes by itself
LARGE_RISE = 1.0  # gains this unequal distort the floor of the log levels, so the matching is repeated
_GROUPS_A_CLASS = 2


@dataclass(frozen=True)
class ChannelMap:
    """How a model reads the electrodes."""

    reference: Reference
    channels: Sequence[int]  # the electrode of each of its channels
    gains: Floats  # of each of its channels
    layout: Layout | None  # if it can turn


@dataclass(frozen=True)
class Survey:
    placement: Placement | None  # None where the band seems to have moved, but it is not clear how
    kept: list[int]  # those of the model's channels that still have an electrode
    dead: list[int]  # the electrodes of the others
    channel_map: ChannelMap  # the new one, with training's reference for the kept channels
    bursts: Signatures  # as `channel_map` reads them
    targets: Indices  # each burst's movement, or -1 where that is not sure
    probabilities: Floats  # bursts × classes
    shift: float  # see `_shift`
    rescaled: Floats  # by how much the gains were multiplied


def survey(
    channel_map: ChannelMap,
    frames: Frames,
    bursts: Sequence[Burst],
    failed: Collection[int],
    cued: Indices | None = None,
) -> Survey:
    """`frames` are of all the electrodes, of which `failed` are known not to work."""
    today = _read(frames, bursts, channel_map.channels, channel_map.gains)
    silent = {*failed, *np.flatnonzero(today.single[:, RESPONSE].max(axis=0) < NO_RESPONSE).tolist()}
    most = _GROUPS_A_CLASS * channel_map.reference.classes
    if cued is None:
        groups = group_bursts(today.pick(np.array(channel_map.channels)), channel_map.reference, most)
    else:
        groups = np.unique(cued, return_inverse=True)[1]
    sizes = np.bincount(groups)
    known = None if cued is None else np.unique(cued)
    placement = _place(channel_map, _patched(today.means(groups), silent, channel_map.layout), sizes, known)

    used = placement or Placement()
    reference = channel_map.reference.half_turned(used.neighbours(channel_map.layout, channel_map.channels))
    channels = np.array(used.electrodes(channel_map.layout, channel_map.channels))
    working = np.flatnonzero(~np.isin(channels, list(silent))).tolist() or list(range(len(channels)))
    working_reference = reference.pick(working)
    rescaled = np.ones(len(channels))
    for _ in range(2):
        means = (
            _read(frames, bursts, channels, channel_map.gains * rescaled)
            .means(groups)
            .pick(channels[working])
        )
        found = match(working_reference, [Hypothesis(means, working_reference.means)], sizes, known)
        probabilities = found.movements if known is None else np.eye(reference.classes)[known]
        rise = _shared_rise(means.level, working_reference, probabilities * sizes[:, None])
        rescaled[working] *= np.exp(-rise)
        if np.ptp(rise) < LARGE_RISE:
            break
    gains = channel_map.gains * rescaled

    due = (probabilities @ reference.means.single[:, RESPONSE]).max(axis=0) > DUE_RESPONSE
    is_dead = np.isin(channels, list(failed)) | (np.isin(channels, list(silent)) & due)
    kept = np.flatnonzero(~is_dead).tolist()
    sure = np.where(probabilities.max(axis=1) > LIKELY, probabilities.argmax(axis=1), -1)
    now = ChannelMap(reference.pick(kept), channels[kept].tolist(), gains[kept], channel_map.layout)
    observed = _read(frames, bursts, channels, gains).pick(channels[kept])
    dead = sorted(channels[is_dead].tolist())
    unscaled = today.pick(channels[working])
    shift = _shift(working_reference, unscaled, probabilities[groups])
    return Survey(
        placement, kept, dead, now, observed, sure[groups], probabilities[groups], shift, rescaled[kept]
    )


def survey_unmoved(
    channel_map: ChannelMap, frames: Frames, bursts: Sequence[Burst], failed: Collection[int], cued: Indices
) -> Survey:
    """With the electrodes taken to lie as they did, so that any change is one of the movements."""
    channels = np.array(channel_map.channels)
    kept = np.flatnonzero(~np.isin(channels, list(failed))).tolist()
    dead = sorted(set(channel_map.channels) & set(failed))
    reference = channel_map.reference.pick(kept or range(len(channels)))
    now = ChannelMap(reference, channels[kept].tolist(), channel_map.gains[kept], channel_map.layout)
    observed = _read(frames, bursts, channels, channel_map.gains).pick(channels[kept])
    certain = np.eye(reference.classes)[cued]
    return Survey(Placement(), kept, dead, now, observed, cued, certain, 0.0, np.ones(len(kept)))


def _shift(reference: Reference, bursts: Signatures, probabilities: Floats) -> float:
    """How far the movements have gone, beyond chance: a squared distance, in variances between trials.

    Activity that is none of the movements counts for nothing.
    """
    counts = probabilities.sum(axis=0)
    made = np.flatnonzero(counts > 0.5)
    if not len(made):
        return 0.0
    now, then = (
        bursts.mixed((probabilities[:, made] / counts[made]).T).blocks(),
        reference.means[made].blocks(),
    )
    by_chance = 1 / counts[made] + 1 / np.bincount(reference.targets)[made]
    blocks = reference.blocks
    squares = [((block(now[name]) - block(then[name])) ** 2).sum(axis=1) for name, block in blocks.items()]
    beyond = np.average(squares, axis=0, weights=[block.dimensions for block in blocks.values()]) - by_chance
    return float(np.average(beyond, weights=np.minimum(counts[made], 3)))


def _read(
    frames: Frames, bursts: Sequence[Burst], channels: Sequence[int] | Indices, gains: Floats
) -> Signatures:
    """On all the electrodes. One that the model does not use takes the median gain."""
    every = np.full(frames.level.shape[1], np.median(gains))
    every[list(channels)] = gains
    return describe(frames.scaled(every), bursts)


def _patched(groups: Signatures, silent: Collection[int], layout: Layout | None) -> Signatures:
    """A silent electrode takes the mean of those beside it, so that it does not bias the placement."""
    single = groups.single.copy()
    for electrode in silent if layout else ():
        beside = [Placement(side).electrodes(layout, [electrode])[0] for side in (-1, 1)]
        if working := [other for other in beside if other not in silent]:
            single[..., electrode] = groups.single[..., working].mean(axis=-1)
    return replace(groups, single=single)


def _place(
    channel_map: ChannelMap, groups: Signatures, sizes: Indices, known: Indices | None
) -> Placement | None:
    reference = channel_map.reference
    layout = channel_map.layout
    if layout is None:
        return Placement()
    options = candidates(layout)
    halves = {one.half: one.neighbours(layout, channel_map.channels) for one in options}
    movements = {half: reference.half_turned(neighbours).means for half, neighbours in halves.items()}
    hypotheses = [
        Hypothesis(
            groups.pick(np.array(one.electrodes(layout, channel_map.channels))),
            movements[one.half],
            _prior(one),
        )
        for one in options
    ]
    probabilities = match(reference, hypotheses, sizes, known).hypotheses
    if probabilities[0] > UNMOVED_PROBABILITY:
        nearly = sum(
            p for one, p in zip(options, probabilities, strict=True) if one.near(options[0], layout.columns)
        )
        return options[0] if nearly > 0.5 else None
    best = options[int(probabilities.argmax())]
    support = sum(p for one, p in zip(options, probabilities, strict=True) if one.near(best, layout.columns))
    return best if support > SURE else None


def _prior(placement: Placement) -> float:
    if placement.backwards:
        return BACKWARDS_PRIOR
    return TURN_PRIOR + FAR_PRIOR * abs(placement.turn) if placement.moved else 0.0


def _shared_rise(level: Floats, reference: Reference, counts: Floats) -> Floats:
    """Each channel's rise in log level that all the movements share. `counts` is groups × classes of bursts.

    A rise is shrunk by its standard error, so one that the movements do not agree on comes to nothing.
    """
    totals = counts.sum(axis=0)
    weights = np.minimum(totals, 1) * np.minimum(totals / max(np.median(counts.sum(axis=1)), 1), 1) ** 0.5
    if weights.sum() < 0.5:
        return np.zeros(level.shape[1])
    rises = counts.T @ level / np.maximum(totals, 1e-12)[:, None] - reference.means.level
    mean = np.average(rises, axis=0, weights=weights)
    shared = np.zeros(len(mean))
    overall = rises.mean(axis=1, keepdims=True)
    for part, middle in (overall, np.full(1, mean.mean())), (rises - overall, mean - mean.mean()):
        scatter = weights @ ((part - middle) ** 2).mean(axis=1)
        error = (scatter + OWN_LEVEL_SD**2) / weights.sum() ** 2
        shared += middle**3 / (middle**2 + error)
    return shared
