"""How likely a command is to be right.

A network is sure of itself on a signal unlike any that it learnt, so its own probability is only one of the
signs. The others say how well the pattern fits the movement as it was trained.
"""

import math
from collections.abc import Sequence

import numpy as np

from myocue.analysis.models.control.chooser import NONE, Choices
from myocue.analysis.models.control.takes import AFTER, BEFORE, Take
from myocue.analysis.signal.features import Arrays, Floats

# A logistic regression on `Confidence.signs`, from `scripts/bench commands DATA --fit-confidence`.
WEIGHTS = (1.71, 0.2, -0.35, 0.68, -1.83)
_MOMENTS = np.arange(BEFORE + 4, BEFORE + AFTER, 4)  # of a course, with which a pattern is compared
_RECALL = 0.25  # the latest command's share in the running misfit
_LEAST = 0.02


def misfits(courses: Floats, logs: Floats) -> Floats:
    """For each movement, the RMS difference of a pattern of log levels from the nearest on its course."""
    return np.maximum((courses[:, _MOMENTS] - logs).std(axis=2).min(axis=1), _LEAST)


def usual_misfit(takes: Sequence[Take], courses: Floats, floor: Floats) -> Floats:
    """That of a new trial. A training trial is part of its own mean, which is allowed for."""
    counts = np.bincount([take.target for take in takes])
    found = []
    for take in takes:
        logs = np.log(take.at(take.onset + np.arange(3, 13)).mean(axis=0) + floor)
        count = max(2, counts[take.target])
        found.append(misfits(courses, logs)[take.target] * math.sqrt((count + 1) / (count - 1)))
    return np.array([np.median(found)])


class Confidence:
    """A command keeps its confidence for as long as it is held."""

    def __init__(self, arrays: Arrays) -> None:
        self._arrays = arrays
        self._target = NONE
        self._confidence = 1.0
        self._running = 0.0
        self._commands = 0

    def push(self, choices: Choices, recent: Floats) -> list[float]:
        """`recent` is frames × groups, the levels of the last quarter of a second."""
        resting = np.clip(1 - choices.evidence.sum(axis=1), 0, 1).round(6).tolist()
        for k, target in enumerate(choices.targets):
            if target not in (NONE, self._target):
                odds = np.dot(WEIGHTS, self.signs(target, choices.evidence[k], recent[k]))
                self._confidence = round(1 / (1 + math.exp(-odds)), 6)
            self._target = target
            if target != NONE:
                resting[k] = self._confidence
        return resting

    def signs(self, target: int, evidence: Floats, levels: Floats) -> list[float]:
        """One; the log odds against the other movements; the misfit; its lead on theirs; recent misfits."""
        logs = np.log(misfits(self._arrays["courses"], np.log(levels + self._arrays["floor"])))
        misfit = logs[target] - math.log(self._arrays["misfit"][0])
        self._commands += 1
        self._running += max(_RECALL, 1 / self._commands) * (misfit - self._running)
        odds = math.log((evidence[target] + 1e-3) / (evidence.sum() - evidence[target] + 1e-3))
        return [1.0, odds, misfit, np.delete(logs, target).min() - logs[target], self._running]
