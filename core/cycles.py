"""Cycles: trials that each run from one event to the next, such as strides. A label names one series."""

import re
import statistics
from bisect import bisect_right
from collections.abc import Collection, Iterable, Sequence
from dataclasses import replace

from myocue.core.session import CYCLE, Trial

ODD_SHARE = 0.2  # a cycle is flagged if its length differs from its series' median by more than this
_MISCOUNTED = 1.6  # a cycle this many times longer or shorter than the median has a missed or an extra event
_SHORT, _LONG = "unusually short cycle", "unusually long cycle"
_LEAST_COMPARED = 3
_SIDE_WORDS = {
    **dict.fromkeys(("left", "l", "lt", "lhs", "lto", "lfs", "lfo", "lic"), "left"),
    **dict.fromkeys(("right", "r", "rt", "rhs", "rto", "rfs", "rfo", "ric"), "right"),
}


def name_words(name: str) -> list[str]:
    """In lower case: left, foot and switch, from "LeftFootSwitch" or "left_foot_switch 2"."""
    parted = re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z])", " ", name)
    return re.findall(r"[^\W\d_]+", parted.casefold())


def side_named(name: str) -> str:
    """The side that the name of a channel or an event states, or ""."""
    sides = {_SIDE_WORDS[word] for word in name_words(name) if word in _SIDE_WORDS}
    return sides.pop() if len(sides) == 1 else ""


def other_side(muscle: str, cycle: Trial, sides: Collection[str]) -> bool:
    """Whether the muscle's name states another side than the cycle's, among the `sides` that have cycles."""
    side = side_named(muscle)
    return bool(side and cycle.side) and side != cycle.side and side in sides


def cycles_between(
    label: str, side: str, starts_s: Iterable[float], toe_offs_s: Iterable[float] = ()
) -> list[Trial]:
    """One from each start to the next, with the last toe-off inside it."""
    starts, offs = sorted(set(starts_s)), sorted(toe_offs_s)
    cycles = []
    for start_s, stop_s in zip(starts, starts[1:], strict=False):
        inside = [
            off for off in offs[bisect_right(offs, start_s) : bisect_right(offs, stop_s)] if off < stop_s
        ]
        toe_off_s = inside[-1] if inside else None
        cycles.append(Trial(label, start_s, stop_s, origin=CYCLE, side=side, toe_off_s=toe_off_s))
    usual_s = usual_length_s(cycles)
    return [flagged(cycle, usual_s) for cycle in cycles]


def usual_length_s(series: Sequence[Trial]) -> float | None:
    """None if there are too few cycles to say."""
    lengths = [cycle.stop_s - cycle.start_s for cycle in series]
    return statistics.median_low(lengths) if len(lengths) >= _LEAST_COMPARED else None


def is_odd(cycle: Trial, usual_s: float | None) -> bool:
    return usual_s is not None and abs((cycle.stop_s - cycle.start_s) / usual_s - 1) > ODD_SHARE


def flagged(cycle: Trial, usual_s: float | None) -> Trial:
    """With a reason if its length is odd, and rejected if it cannot be one cycle. A user's reason stays."""
    if usual_s is None or cycle.reason not in ("", _SHORT, _LONG):
        return cycle
    ratio = (cycle.stop_s - cycle.start_s) / usual_s
    reason = (_LONG if ratio > 1 else _SHORT) if is_odd(cycle, usual_s) else ""
    return replace(cycle, reason=reason, rejected=not 1 / _MISCOUNTED < ratio < _MISCOUNTED)


def may_overlap(one: Trial, other: Trial) -> bool:
    """The left and the right leg each have their own cycles over the same samples."""
    same_side = bool(one.side) and one.side == other.side
    return one.is_cycle and other.is_cycle and one.label != other.label and not same_side
