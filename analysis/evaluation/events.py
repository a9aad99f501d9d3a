"""Matching a detector's events to trials, after it has run."""

from collections.abc import Sequence

from myocue.analysis.models.dataset import Example
from myocue.analysis.models.live import LiveDecision


def match_events(
    events: Sequence[LiveDecision], examples: Sequence[Example]
) -> tuple[list[LiveDecision | None], int, float]:
    """Each trial's event, the number of false events, and the seconds in which those were counted.

    A trial owns the time half-way to its neighbours, and the events centred in it. It takes the one
    that overlaps it most, whatever its class; the others are false.
    """
    matched: list[LiveDecision | None] = []
    false_events, seconds = 0, 0.0
    for example in examples:
        start = example.trial.start_s
        stop = example.trial.stop_s
        first, last = (example.free_from_s + start) / 2, (stop + example.free_until_s) / 2
        own = [event for event in events if first <= (event.start_s + event.stop_s) / 2 < last]
        overlaps = [min(event.stop_s, stop) - max(event.start_s, start) for event in own]
        best = own[overlaps.index(max(overlaps))] if max(overlaps, default=0) > 0 else None
        matched.append(best)
        false_events += len(own) - (best is not None)
        seconds += last - first
    return matched, false_events, float(seconds)
