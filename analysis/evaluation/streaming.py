"""Streaming held-out trials through a model, and matching its commands to them afterwards."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from myocue.analysis.evaluation.live_measures import LiveMeasures, LiveTrial, summed_up
from myocue.analysis.models.base import TrialDecision
from myocue.analysis.models.control.tuning import tuned
from myocue.analysis.models.dataset import Everyday, Example, session_name
from myocue.analysis.models.live import LiveCommand, LiveModel, blocks
from myocue.analysis.models.pipeline import Pipeline
from myocue.analysis.signal.band import Band
from myocue.analysis.signal.onsets.summed import summed_onset
from myocue.analysis.signal.reading.causal import SpanReader
from myocue.analysis.signal.source import EARLY_S, Source
from myocue.core.session import Session

LEAD_S = 3.0  # streamed before a trial's time, so that the model is in the state that it would be in
RELEASE_S = 1.0  # after a trial's end, before rest begins
SENSITIVITIES = (0.1, 0.3, 0.5, 0.7, 0.9)


def always_armed(pipeline: Pipeline) -> Pipeline:
    """Cued trials do not begin with the wake gesture, so it is scored as any other movement."""
    return tuned(pipeline, wake="") if pipeline.settings.get("wake") else pipeline


def commands_between(
    pipeline: Pipeline, session: Session, start_s: float, stop_s: float
) -> list[LiveCommand]:
    """The commands on a part of a session, at the session's times."""
    stream = session.emg
    model = LiveModel(pipeline, stream.info, session_name(session))
    first, last = (max(0, round(time_s * stream.info.rate_hz)) for time_s in (start_s, stop_s))
    model.skip(first)
    for block in blocks(stream, first, last):
        model.push(block)
    return model.take_commands()


def trial_commands(pipeline: Pipeline, examples: Sequence[Example]) -> list[list[LiveCommand]]:
    """For trials of one session, the commands in the time that each owns. The model is told of no trial."""
    stretches: list[list[float]] = []
    for first_s, last_s in sorted(example.owned for example in examples):
        if stretches and first_s - LEAD_S <= stretches[-1][1]:
            stretches[-1][1] = max(stretches[-1][1], last_s)
        else:
            stretches.append([first_s - LEAD_S, last_s])
    commands = [one for span in stretches for one in commands_between(pipeline, examples[0].session, *span)]
    return commands_by_trial(commands, examples)


def commands_by_trial(commands: list[LiveCommand], examples: Sequence[Example]) -> list[list[LiveCommand]]:
    times = [command.time_s for command in commands]
    return [commands[slice(*np.searchsorted(times, example.owned))] for example in examples]


def onset_s(example: Example, source: Source) -> float:
    """By the `summed_onset` method."""
    info = source.stream.info
    first_s = max(0.0, example.trial.start_s - EARLY_S)
    data = SpanReader(info, Band()).read(source, first_s, example.trial.stop_s)
    return max(
        first_s + summed_onset(np.abs(data) if info.kind == "raw" else data, info.rate_hz), example.owned[0]
    )


def live_trial(example: Example, commands: Sequence[LiveCommand], began_s: float) -> LiveTrial:
    moves = [command for command in commands if command.label is not None]
    right = [command.time_s for command in moves if command.label == example.trial.label]
    rest_from_s = example.trial.stop_s + RELEASE_S
    return LiveTrial(
        len(right),
        len(moves) - len(right),
        right[0] - began_s if right else None,
        sum(command.time_s >= rest_from_s for command in moves),
        max(0.0, example.owned[1] - rest_from_s),
    )


def seconds_held(commands: Sequence[LiveCommand], until_s: float) -> dict[str, float]:
    """For how long each movement was the output."""
    held: dict[str, float] = defaultdict(float)
    for command, end_s in zip(commands, [*(one.time_s for one in commands[1:]), until_s], strict=False):
        if command.label is not None:
            held[command.label] += end_s - command.time_s
    return dict(held)


class LiveTally:
    """The live measures so far. With `trade`, a model that has a sensitivity is tried at several."""

    def __init__(self, trade: bool = False) -> None:
        self._trade = trade
        self._own: float | None = None
        self._trials: dict[float | None, dict[Example, LiveTrial]] = defaultdict(dict)
        self._everyday: Counter[float | None] = Counter()
        self._everyday_s = 0.0

    def add(self, pipeline: Pipeline, examples: Sequence[Example]) -> list[TrialDecision | None]:
        """For trials of one session. Each one's decision is the movement that was commanded for longest."""
        source = pipeline.source(examples[0].session)
        onsets = [onset_s(example, source) for example in examples]
        decisions = []
        for sensitivity, model in self._variants(pipeline).items():
            for example, commands, began_s in zip(
                examples, trial_commands(model, examples), onsets, strict=True
            ):
                self._trials[sensitivity][example] = live_trial(example, commands, began_s)
                if sensitivity == self._own:
                    decisions.append(_longest_held(pipeline, commands, example.owned[1], began_s))
        return decisions

    def add_everyday(self, pipeline: Pipeline, parts: Sequence[Everyday]) -> None:
        self._everyday_s += sum(part.stop_s - part.start_s for part in parts)
        for sensitivity, model in self._variants(pipeline).items():
            for part in parts:
                commands = commands_between(model, part.session, part.start_s, part.stop_s)
                self._everyday[sensitivity] += sum(command.label is not None for command in commands)

    def trial(self, example: Example) -> LiveTrial | None:
        return self._trials.get(self._own, {}).get(example)

    def measures(self) -> LiveMeasures | None:
        return self._summed_up(self._own) if self._trials else None

    def trade(self) -> list[LiveMeasures]:
        tried = sorted(key for key in self._trials if key is not None)
        return [self._summed_up(sensitivity) for sensitivity in tried] if self._trade else []

    def _summed_up(self, sensitivity: float | None) -> LiveMeasures:
        trials = list(self._trials[sensitivity].values())
        return summed_up(trials, self._everyday[sensitivity], self._everyday_s, sensitivity)

    def _variants(self, pipeline: Pipeline) -> dict[float | None, Pipeline]:
        self._own = pipeline.settings.get("sensitivity")
        if self._own is None:
            return {None: pipeline}
        tried = {self._own, *(SENSITIVITIES if self._trade else ())}
        return {sensitivity: tuned(always_armed(pipeline), sensitivity) for sensitivity in tried}


def _longest_held(
    pipeline: Pipeline, commands: list[LiveCommand], until_s: float, began_s: float
) -> TrialDecision | None:
    if not (held := seconds_held(commands, until_s)):
        return None
    label = max(held, key=held.__getitem__)
    first = next(command for command in commands if command.label == label)
    return TrialDecision(pipeline.labels.index(label), first.confidence, began_s, first.time_s)


def everyday_fold(parts: Sequence[Everyday], fold: int, folds: int) -> tuple[list[Everyday], list[Everyday]]:
    """What to train on, and what is held out: one of `folds` equal stretches of each part."""
    training, held_out = [], []
    for part in parts:
        first_s, last_s = (part.start_s + (part.stop_s - part.start_s) * k / folds for k in (fold, fold + 1))
        training += [replace(part, stop_s=first_s), replace(part, start_s=last_s)]
        held_out.append(replace(part, start_s=first_s, stop_s=last_s))
    return [part for part in training if part.stop_s - part.start_s > 1e-6], held_out
