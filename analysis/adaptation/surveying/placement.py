"""How a ring or sleeve sits now, against how it sat for the model."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

from myocue.core.layout import Layout, ring

UNSTATED_RING = range(6, 17)  # with so many channels and no layout, they may well go round the arm
_AMOUNTS = {
    0.5: "half an electrode",
    1.0: "one electrode",
    1.5: "one and a half electrodes",
    2.0: "two electrodes",
}


@dataclass(frozen=True)
class Placement:
    """What was under column c (from 0) is now under column c + `turn`, or `turn` - c if `backwards`."""

    turn: float = 0.0  # in electrodes, by halves
    backwards: bool = False
    rows_reversed: bool = False

    @property
    def moved(self) -> bool:
        return self != Placement()

    @property
    def half(self) -> int:
        """After `electrodes`, each lies half-way to its neighbour's old place on this side; or else 0."""
        left = round(2 * (self.turn - math.trunc(self.turn)))
        return left if self.backwards else -left

    def electrodes(self, layout: Layout | None, channels: Sequence[int]) -> list[int]:
        """The electrodes that are now nearest to where these were."""
        if layout is None or not self.moved:
            return list(channels)
        at = {position: k for k, position in enumerate(layout.positions)}
        found = []
        for column, row in (layout.positions[k] for k in channels):
            offset = 1 - column if self.backwards else column - 1
            column = (offset + math.trunc(self.turn)) % layout.columns + 1
            found.append(at[column, layout.rows + 1 - row if self.rows_reversed else row])
        return found

    def neighbours(self, layout: Layout | None, channels: Sequence[int]) -> list[int]:
        """For each of `channels`, the index among them of the next one round, on the side of `half`."""
        index = {channel: k for k, channel in enumerate(channels)}
        step = Placement(self.half)
        found = []
        for channel in step.electrodes(layout, channels):
            while channel not in index:
                [channel] = step.electrodes(layout, [channel])
            found.append(index[channel])
        return found

    def near(self, other: "Placement", columns: int) -> bool:
        apart = abs(self.turn - other.turn) % columns
        same_way = (self.backwards, self.rows_reversed) == (other.backwards, other.rows_reversed)
        return same_way and min(apart, columns - apart) <= 0.5


def round_layout(layout: Layout | None, channels: int) -> Layout | None:
    """The layout, if it can turn: one that goes round the arm and has an electrode in every place."""
    if layout is None:
        return ring(channels) if channels in UNSTATED_RING else None
    whole = len(set(layout.positions)) == layout.columns * layout.rows == channels
    return layout if layout.wraps and whole and layout.columns >= 3 else None


def candidates(layout: Layout | None) -> list[Placement]:
    """Every way that it might sit, the unmoved one first."""
    if layout is None:
        return [Placement()]
    halves = sorted(range(1 - layout.columns, layout.columns + 1), key=abs)
    ways = [(False, False), (True, False)]
    if layout.rows > 1:  # pulled on from the other end; with the rows in order it is on the other arm
        ways.append((True, True))
    return [Placement(half / 2, *way) for way in ways for half in halves]


def amount(turn: float) -> str:
    return _AMOUNTS.get(abs(turn), f"{abs(turn):g} electrodes")


def noun(layout: Layout | None) -> str:
    return "sleeve" if layout and layout.rows > 1 else "band"


def in_words(placement: Placement, layout: Layout, names: Sequence[str]) -> str:
    """`names` are those of all the channels."""
    if not placement.moved:
        return f"The {noun(layout)} has not turned."
    now = names[placement.electrodes(layout, [0])[0]]
    if placement.half:
        beside = replace(placement, turn=placement.turn + math.copysign(0.5, placement.turn))
        where = f"what {names[0]} saw is now between {now} and {names[beside.electrodes(layout, [0])[0]]}"
    else:
        where = f"{now} is now where {names[0]} was"
    if placement.backwards:
        return f"The {noun(layout)} is on backwards (reversed): {where}."
    degrees = abs(placement.turn) * 360 / layout.columns
    return f"The {noun(layout)} has turned by about {amount(placement.turn)} ({degrees:.0f}°): {where}."
