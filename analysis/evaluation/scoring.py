"""Testing and cross-validation, never by window. Only this module compares labels with predictions."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from myocue.analysis.adaptation.testing import prepared
from myocue.analysis.evaluation.concerns import score_concerns
from myocue.analysis.evaluation.events import match_events
from myocue.analysis.evaluation.folds import (
    copies_among,
    fitted_folds,
    fold_concerns,
    quick_folds,
    trial_folds,
    whole_folds,
)
from myocue.analysis.evaluation.results import Decision, Result
from myocue.analysis.evaluation.streaming import LiveTally, everyday_fold
from myocue.analysis.evaluation.units import over_whole_sessions, pooled_note
from myocue.analysis.models.base import CuedModel, TrialDecision
from myocue.analysis.models.dataset import (
    Everyday,
    Example,
    gather,
    gather_everyday,
    label_counts,
    session_name,
    sessions_of,
    source_of,
)
from myocue.analysis.models.live import decide
from myocue.analysis.models.pipeline import Pipeline, fit
from myocue.analysis.models.registry import find_model, resolve_settings
from myocue.analysis.signal.reading.sharing import sharing
from myocue.core.progress import Progress, quiet
from myocue.core.session import Session
from myocue.core.settings import PlainSettings


class Streaming(NamedTuple):
    """What a result measures beside accuracy."""

    live: bool = False
    trade: bool = False  # the live measures at several sensitivities, for a model that has one
    ignore: Sequence[Session] = ()  # everyday activity, in which any command is false


OFFLINE = Streaming()
QUICK_EFFORT = 0.4


def score(
    pipeline: Pipeline, sessions: Sequence[Session], phase: str | None = None, streaming: Streaming = OFFLINE
) -> Result:
    """Test a trained pipeline."""
    for session in [*sessions, *streaming.ignore]:
        pipeline.source(session)
    notes: list[str] = []
    examples = gather(sessions, phase, "test", notes)
    return _tested(pipeline, examples, notes, streaming, gather_everyday(streaming.ignore, sessions))


def _tested(
    pipeline: Pipeline,
    examples: list[Example],
    notes: list[str],
    streaming: Streaming,
    everyday: Sequence[Everyday],
) -> Result:
    pipeline, concerns = prepared(pipeline, examples, notes)
    tally = _Tally(streaming)
    tally.add(pipeline, examples, None)
    tally.live.add_everyday(pipeline, everyday)
    result = tally.result(examples, pipeline.model, pipeline.settings, "test", notes)
    result = over_whole_sessions(result, examples)
    simulated = result.simulated or pipeline.simulated
    return replace(result, simulated=simulated, concerns=concerns + score_concerns(result))


@sharing()
def cross_validate(
    sessions: Sequence[Session],
    model: str,
    given: Mapping[str, object],
    folds: int = 5,
    seed: int = 0,
    progress: Progress = quiet,
    phase: str | None = None,
    by: str = "trial",
    streaming: Streaming = OFFLINE,
) -> Result:
    """Decide each trial with a model trained afresh without its fold, its session or its subject."""
    settings = resolve_settings(model, given)
    for session in sessions:
        source_of(session, (), sessions[0].emg.info, session_name(sessions[0]))
    notes: list[str] = []
    examples = gather(sessions, phase, "all", notes)
    label_counts(examples)
    if by == "trial":
        splits = trial_folds(examples, folds, seed, notes)
        notes += pooled_note(examples)
        method = f"{len(splits)}-fold cross-validation by trial, seed {seed}"
    else:
        splits, method = whole_folds(examples, by, notes)
    tally = _Tally(streaming)
    everyday = gather_everyday(streaming.ignore, sessions)
    concerns = copies_among(examples)

    def train(number: int, training: list[Example], part: Progress) -> Pipeline:
        return fit(training, model, given, part, everyday_fold(everyday, number, len(splits))[0])

    for number, pipeline, held_out in fitted_folds(splits, train, notes, progress):
        tally.add(pipeline, held_out, number + 1)
        concerns += [] if by == "trial" else fold_concerns(pipeline, held_out)
        tally.live.add_everyday(pipeline, everyday_fold(everyday, number, len(splits))[1])
    result = tally.result(examples, model, settings, method, notes)
    result = result if by == "trial" else over_whole_sessions(result, examples)
    return replace(result, concerns=concerns + score_concerns(result))


def quick_score(pipeline: Pipeline, examples: Sequence[Example], progress: Progress) -> Result:
    """A held-out score of this kind of model on its own training trials, for about the cost of a training."""
    streams = not isinstance(pipeline.fitted, CuedModel)
    splits, method = quick_folds(trial_folds(examples, 2, 0, []), streams)

    def train(number: int, training: list[Example], part: Progress) -> Pipeline:
        return fit(training, pipeline.model, pipeline.fitted.settings.arguments(), part, effort=QUICK_EFFORT)

    tally = _Tally()
    for number, model, held_out in fitted_folds(splits, train, [], progress):
        tally.add(model, held_out, number + 1)
    scored = [example for _, held_out in splits for example in held_out]
    return tally.result(scored, pipeline.model, pipeline.settings, method, [])


def held_out_result(
    session: Session,
    model: str,
    given: Mapping[str, object],
    folds: int = 5,
    seed: int = 0,
    progress: Progress = quiet,
) -> Result:
    """By the protocol's own train and test phases where the session has them, else by cross-validation."""
    if not has_both_phases(session):
        return cross_validate([session], model, given, folds, seed, progress)
    progress(0.0, "Training")
    pipeline = fit(gather([session], "train", "train", []), model, given)
    notes: list[str] = []
    gather([session], "all", "all", notes)  # for its notes on the trials that were skipped in either phase
    examples = gather([session], "test", "test", [])
    result = _tested(pipeline, examples, notes + pipeline.notes, OFFLINE, [])
    return replace(result, method="the protocol's train and test phases")


def decide_trials(pipeline: Pipeline, examples: Sequence[Example]) -> Result:
    """Score these trials, without the checks and concerns of `score`."""
    tally = _Tally()
    tally.add(pipeline, examples, None)
    return tally.result(examples, pipeline.model, pipeline.settings, "test", [])


def predict(pipeline: Pipeline, examples: Sequence[Example]) -> list[str | None]:
    return [trial.predicted for trial in decide_trials(pipeline, examples).trials]


def learnt_numbers(pipeline: Pipeline) -> dict[str, list[float]]:
    """The model's arrays that are single numbers, such as its thresholds."""
    single = {name: float(value) for name, value in pipeline.arrays.items() if np.ndim(value) == 0}
    return {name: [value] for name, value in single.items() if np.isfinite(value)}


def has_both_phases(session: Session) -> bool:
    return {"train", "test"} <= {trial.phase for trial in session.kept_trials}


class _Tally:
    """The decisions so far, and a detector's false events with the time in which they were counted."""

    def __init__(self, streaming: Streaming = OFFLINE) -> None:
        self.live = LiveTally(streaming.trade)
        self._streamed = streaming.live
        self._decisions: dict[Example, Decision] = {}
        self._remarks: Counter[str] = Counter()
        self._learnt: dict[str, list[float]] = {}
        self._false_events = 0
        self._seconds = 0.0

    def add(self, pipeline: Pipeline, examples: Sequence[Example], fold: int | None) -> None:
        for name, values in learnt_numbers(pipeline).items():
            self._learnt.setdefault(name, []).extend(values)
        for session in sessions_of(examples):
            own = [example for example in examples if example.session is session]
            for example, decided in zip(own, self._decide(pipeline, session, own), strict=True):
                trial = example.trial
                decision = Decision(trial.label, None, trial.start_s, session_name(session), fold)
                if live := self.live.trial(example):
                    decision = replace(decision, clean=live.clean, wrong_commands=live.wrong)
                self._decisions[example] = (
                    _filled(decision, decided, pipeline.labels) if decided else decision
                )
                if decided and decided.note:
                    self._remarks[decided.note] += 1

    def result(
        self, examples: Sequence[Example], model: str, settings: PlainSettings, method: str, notes: list[str]
    ) -> Result:
        trials = [example.trial for example in examples]
        result = Result([self._decisions[example] for example in examples], model, settings, method)
        result.notes = [
            *dict.fromkeys(notes),
            *(f"In {n} of the trials {text}." for text, n in self._remarks.items()),
        ]
        if result.misses and issubclass(find_model(model).model_class, CuedModel):
            result.notes.append(f"No activity began in {result.misses} of the trials, which count as wrong.")
        result.live, result.trade = self.live.measures(), self.live.trade()
        if settings.get("wake"):
            result.notes.append(
                "The model was scored as if always armed, with its wake gesture as a movement."
            )
        result.learnt = self._learnt
        result.simulated = any(example.session.meta.simulated for example in examples)
        cued = [trial for session in sessions_of(examples) for trial in session.kept_trials]
        result.groups = {trial.label: trial.group for trial in cued if trial.group}
        result.timings = {trial.label: trial.timing for trial in cued if trial.timing}
        if self._seconds:
            result.false_events_per_minute = 60 * self._false_events / self._seconds
        if (rest_s := self._seconds - sum(trial.stop_s - trial.start_s for trial in trials)) > 1:
            result.false_events_per_rest_minute = 60 * self._false_events / rest_s
        return result

    def _decide(self, pipeline: Pipeline, session: Session, own: list[Example]) -> list[TrialDecision | None]:
        if pipeline.fitted.holds_commands:
            return self.live.add(pipeline, own)
        if self._streamed:
            self.live.add(pipeline, own)
        if isinstance(pipeline.fitted, CuedModel):
            spans = [(example.trial.start_s, example.trial.stop_s) for example in own]
            return pipeline.fitted.classify(pipeline.source(session), spans)
        events, false_events, seconds = match_events(list(decide(pipeline, session)), own)
        self._false_events, self._seconds = self._false_events + false_events, self._seconds + seconds
        return [
            TrialDecision(pipeline.labels.index(e.label), e.confidence) if e and e.label is not None else None
            for e in events
        ]


def _filled(decision: Decision, decided: TrialDecision, labels: list[str]) -> Decision:
    onset_s = decided.onset_s
    decided_s = decided.decided_s
    return replace(
        decision,
        predicted=labels[decided.target],
        confidence=decided.confidence,
        delay_s=None if onset_s is None or decided_s is None else round(decided_s - onset_s, 6),
        windows=len(decided.votes),
        windows_right=sum(labels[vote] == decision.label for vote in decided.votes),
    )
