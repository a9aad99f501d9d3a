"""Trials and events, from a label for each sample or from a file's markers."""

import re
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from myocue.core.session import Event, Trial
from myocue.storage.importers.base.recording import Marker

_REST = {"", "0", "rest", "nan", "na", "n/a", "none", "null", "-"}
_EDGE = r"(?P<edge>start|begin|onset|on|stop|end|offset|off)"
_EDGED = [re.compile(p, re.I) for p in (rf"(?P<label>.+?)[\W_]+{_EDGE}", rf"{_EDGE}[\W_]+(?P<label>.+)")]
_STARTS = ("start", "begin", "onset", "on")
_ENDS_A_TRIAL = _REST | {"stop", "end", "off", "relax", "pause"}
_NOT_A_MOVEMENT = re.compile(r"bad([\W_].*)?|edge.*|boundary", re.I)  # MNE's and EEGLAB's marks


def label_text(value: Any) -> str:
    """1, 1.0 and True are all "1"."""
    if isinstance(value, str):
        return str(value).strip()
    return str(int(value)) if float(value).is_integer() else str(value)


def run_edges(*columns: NDArray[Any]) -> NDArray[np.intp]:
    """Where any column changes, with 0 and the length."""
    changes = np.any([column[1:] != column[:-1] for column in columns], axis=0)
    return np.concatenate([[0], np.flatnonzero(changes) + 1, [len(columns[0])]])


def from_labels(labels: NDArray[Any], edges: NDArray[np.intp], rate_hz: float) -> list[Trial]:
    """Each run between `edges` whose label is not rest is a trial."""
    runs = ((label_text(labels[a]), int(a), int(b)) for a, b in zip(edges, edges[1:], strict=False))
    return with_repetitions(
        Trial(text, a / rate_hz, b / rate_hz) for text, a, b in runs if text.lower() not in _REST
    )


def from_marks(marks: Sequence[Marker], end_s: float, how: str) -> tuple[list[Trial], list[Event]]:
    """Marks with a duration, and pairs such as "fist start" and "fist stop", are trials; the rest events.

    If `how` is "markers", each event also starts a trial that lasts until the next. "none" gives no trials.
    """
    trials, points = [], []
    for mark in sorted(marks, key=lambda mark: mark.time_s):
        movement = mark.text.lower() not in _REST and not _NOT_A_MOVEMENT.fullmatch(mark.text)
        if mark.duration_s > 0 and movement and how != "none":
            trials.append(Trial(mark.text, mark.time_s, mark.time_s + mark.duration_s))
        else:
            points.append(mark)
    if how == "markers":
        stops = [*(mark.time_s for mark in points[1:]), end_s]
        trials += [
            Trial(mark.text, mark.time_s, stop)
            for mark, stop in zip(points, stops, strict=False)
            if mark.text.lower() not in _ENDS_A_TRIAL
        ]
    elif how != "none" and not trials:
        trials = _paired(points)
    inside = (replace(t, start_s=max(0.0, t.start_s), stop_s=min(end_s, t.stop_s)) for t in trials)
    kept = sorted((trial for trial in inside if trial.start_s < trial.stop_s), key=lambda t: t.start_s)
    return with_repetitions(kept), [
        Event("marker", m.time_s, m.text) for m in points if 0 <= m.time_s <= end_s
    ]


def with_repetitions(trials: Iterable[Trial]) -> list[Trial]:
    """The trials with each movement's repetitions numbered from 1."""
    seen: Counter[str] = Counter()
    numbered = []
    for trial in trials:
        seen[trial.label] += 1
        numbered.append(replace(trial, repetition=seen[trial.label]))
    return numbered


def _paired(marks: Sequence[Marker]) -> list[Trial]:
    trials, begun = [], {}
    for mark in marks:
        if match := next(filter(None, (pattern.fullmatch(mark.text) for pattern in _EDGED)), None):
            label = match["label"]
            if match["edge"].lower() in _STARTS:
                begun[label] = mark.time_s
            elif label in begun and label.lower() not in _REST:
                trials.append(Trial(label, begun.pop(label), mark.time_s))
    return trials
