"""How to turn a band so that it sits as it did for a model, from one or two cued movements."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from myocue.analysis.adaptation.surveying.placement import Placement, amount, noun
from myocue.analysis.adaptation.surveying.signatures import describe
from myocue.analysis.adaptation.today import channel_map_of, from_trials, reference_of
from myocue.analysis.models.dataset import Example
from myocue.analysis.models.pipeline import Pipeline
from myocue.analysis.signal.features import Floats
from myocue.core.errors import MyocueError
from myocue.core.layout import Layout
from myocue.core.text.wording import listed

# Where the muscles of a wrist movement lie, in degrees from the palm's side by way of the thumb's.
_MUSCLES_DEG = {r"\bflex": 340, r"\bradial": 100, r"\bexten": 180, r"\bulnar": 260}
_OTHER_JOINTS = "finger|thumb|index|middle|ring|little|elbow|shoulder"
_CLEAR_ORDER = 0.3  # by how much one way round must fit those angles better than the other


@dataclass(frozen=True)
class Pattern:
    """A movement's level under each column of electrodes, with a maximum of 1."""

    label: str
    then: Floats  # NaN where the model has no electrode
    now: Floats


@dataclass(frozen=True)
class Advice:
    placement: Placement | None  # None if it is not clear
    layout: Layout | None  # None for electrodes that cannot turn together
    names: tuple[str, ...]  # of the columns
    patterns: tuple[Pattern, ...]
    dead: tuple[str, ...]
    rising_to_thumb: bool | None  # whether, on the back of the forearm, the numbers rise towards the thumb

    def words(self, rising_to_thumb: bool | None) -> str:
        dead = f" No muscle signal comes from {listed(self.dead)}: check the contact." if self.dead else ""
        return self._turning(rising_to_thumb) + dead

    def _turning(self, rising_to_thumb: bool | None) -> str:
        band = noun(self.layout)
        if self.layout is None:
            return "These electrodes are not a ring or a sleeve. Move each until the two shapes agree."
        if self.placement is None:
            return f"It is not clear how the {band} sits. Ask for firm movements, and check again."
        if self.placement.backwards:
            return (
                f"If the movements were the ones shown, the {band} is on backwards. Take it off, put it on "
                "from its other end, and check again."
            )
        if not (turn := self.placement.turn):
            return f"The {band} is where it was."
        first = self.names[0]
        count = len(self.names)
        step = int(np.sign(turn))
        if turn % 1:
            whole = int(turn)
            place = f"half-way between where {self.names[whole]} and {self.names[(whole + step) % count]} are"
        else:
            place = f"to where {self.names[int(turn) % count]} is"
        if rising_to_thumb is None:
            return f"Turn the {band} about {amount(turn)}, so that {first} comes {place}."
        side = "thumb" if (turn > 0) == rising_to_thumb else "little finger"
        return (
            f"Turn the {band} about {amount(turn)} towards the {side}, as seen on the back of the forearm, "
            f"so that {first} comes {place}."
        )


def informative_movements(pipeline: Pipeline) -> list[str]:
    """The two whose patterns change most with a turn, and are least alike."""
    level = reference_of(pipeline).means.level
    pattern = level - level.mean(axis=1, keepdims=True)
    size = np.linalg.norm(pattern, axis=1) + 1e-9
    first = int(size.argmax())
    merit = size * (1 - pattern @ pattern[first] / size / size[first])
    merit[first] = -1
    return [pipeline.labels[k] for k in (first, int(merit.argmax()))]


def advise(pipeline: Pipeline, examples: Sequence[Example]) -> Advice:
    """From today's trials of movements that the model knows."""
    today = from_trials(pipeline, examples)
    if not today.moved:
        raise MyocueError("No movement stood out from rest. Check the electrodes, and check again.")
    assert today.cued is not None
    if idle := sorted(set(today.cued) - set(today.cued[today.active])):
        ignored = listed([pipeline.labels[k] for k in idle])
        raise MyocueError(f"Nothing stood out from rest for {ignored}. Ask for it firmly, and check again.")
    found = today.survey(pipeline)
    channel_map = channel_map_of(pipeline, today.info)
    channels = today.info.channels
    layout = channel_map.layout
    columns = np.array([column - 1 for column, _ in layout.positions] if layout else range(len(channels)))
    names = [channels[k] for k in np.argsort(columns)]
    if layout and layout.rows > 1:
        names = [f"column {k + 1}" for k in range(layout.columns)]
    then = np.full((channel_map.reference.classes, len(channels)), np.nan)
    then[:, pipeline.channels] = np.exp(channel_map.reference.means.level) / channel_map.gains
    now = np.exp(describe(today.frames, today.bursts).means(today.cued).level)
    patterns = [
        Pattern(pipeline.labels[k], _by_column(then[k], columns), _by_column(level, columns))
        for k, level in zip(np.unique(today.cued), now, strict=True)
    ]
    order = _rising_to_thumb(pipeline, channel_map.reference.means.level, columns) if layout else None
    dead = tuple(channels[k] for k in found.dead)
    return Advice(found.placement, layout, tuple(names), tuple(patterns), dead, order)


def _by_column(level: Floats, columns: np.ndarray) -> Floats:
    known = np.isfinite(level)
    counts = np.bincount(columns, known)
    means = np.bincount(columns, np.where(known, level, 0)) / np.where(counts, counts, np.nan)
    return means / np.nanmax(means)


def _rising_to_thumb(pipeline: Pipeline, level: Floats, columns: np.ndarray) -> bool | None:
    """Three of flexion, extension, radial and ulnar deviation show which way round the numbers go."""
    around = np.exp(2j * np.pi * columns[pipeline.channels] / (columns.max() + 1))
    centres = (level - level.mean(axis=1, keepdims=True)) @ around
    labels = [label.lower().replace("_", " ") for label in pipeline.labels]
    wrist = [k for k, label in enumerate(labels) if not re.search(_OTHER_JOINTS, label)]
    observed, expected = [], []
    for word, degrees in _MUSCLES_DEG.items():
        if own := [k for k in wrist if re.search(word, labels[k])]:
            observed.append(np.exp(1j * np.angle(centres[own].sum())))
            expected.append(np.exp(1j * np.radians(degrees)))
    if len(observed) < 3:
        return None
    same_way, other_way = (
        abs(np.mean(np.array(observed) * turn)) for turn in (np.conj(expected), np.array(expected))
    )
    return bool(other_way > same_way) if abs(same_way - other_way) > _CLEAR_ORDER else None
