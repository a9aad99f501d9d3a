"""Testing and cross-validation, always by trial. Labels meet predictions only here."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from myocue.analysis.dataset import Example, gather, label_counts, listed, session_name, unit_factor
from myocue.analysis.events import match_events
from myocue.analysis.folds import assign_folds
from myocue.analysis.models.base import Progress, quiet
from myocue.analysis.models.registry import find_model, resolve_settings
from myocue.analysis.pipeline import Pipeline, fit
from myocue.analysis.results import Decision, Result, ordered
from myocue.storage.errors import MyocueError
from myocue.storage.session import Session

__all__ = ["Decision", "Result", "cross_validate", "score"]


def score(pipeline: Pipeline, sessions: Sequence[Session], phase: str | None = None) -> Result:
    """Test a trained pipeline."""
    for session in sessions:
        pipeline.source(session)
    notes: list[str] = []
    examples = gather(sessions, phase, "test", notes)
    if seen := len({example.fingerprint for example in examples} & set(pipeline.trained_on)):
        notes.append(
            f"The model was trained on {seen} of these {len(examples)} trials, so this accuracy is too high. "
            "Test another session, or cross-validate (myocue evaluate)."
        )
    if unknown := ordered({example.trial.label for example in examples} - set(pipeline.labels)):
        notes.append(f"The model was not trained on {listed(unknown)}; those trials count as wrong.")
    varies = np.any([example.varies for example in examples], axis=0)
    if flat := [pipeline.info.channels[k] for k in pipeline.channels if not varies[k]]:
        notes.append(f"The model relies on channels that are flat here: {listed(flat)}. Expect more errors.")
    tally = _Tally()
    decisions = _decide(pipeline, examples, tally)
    simulated = pipeline.simulated or any(session.meta.simulated for session in sessions)
    trials = [decisions[example] for example in examples]
    return Result(trials, pipeline.model, pipeline.settings, "test", notes, simulated, tally.rate)


def cross_validate(
    sessions: Sequence[Session],
    model: str,
    given: Mapping[str, object],
    folds: int = 5,
    seed: int = 0,
    progress: Progress = quiet,
    phase: str | None = None,
) -> Result:
    """Decide each trial with a model trained afresh on the other folds."""
    settings = resolve_settings(model, given)
    if folds < 2 or seed < 0:
        raise MyocueError("Cross-validation needs 2 or more folds and a seed of 0 or more. Try 5 and 0.")
    for session in sessions:
        unit_factor(session, sessions[0].emg.info, session_name(sessions[0]))
    notes: list[str] = []
    examples = gather(sessions, phase, "all", notes)
    counts = label_counts(examples)
    if sum(count > 1 for count in counts.values()) < 2:
        raise MyocueError(
            "There are too few trials to cross-validate: at least two movements need two trials each. "
            "Record more repetitions, or add a session."
        )
    if lone := [label for label, count in counts.items() if count == 1]:
        notes.append(f"There is only one trial of {listed(lone)}. Held out, it cannot be recognised.")
    if folds > len(examples):
        folds = len(examples)
        notes.append(f"With {folds} trials there can be only {folds} folds.")
    assigned = assign_folds([example.trial.label for example in examples], folds, seed)
    decisions: dict[Example, Decision] = {}
    tally = _Tally()
    for fold in range(folds):
        progress(fold / folds, f"Fold {fold + 1} of {folds}")
        pipeline = fit(
            [e for e, f in zip(examples, assigned, strict=True) if f != fold], model, settings, notes
        )
        held_out = [e for e, f in zip(examples, assigned, strict=True) if f == fold]
        decisions |= {e: replace(d, fold=fold + 1) for e, d in _decide(pipeline, held_out, tally).items()}
    method = f"{folds}-fold cross-validation by trial, seed {seed}"
    simulated = any(session.meta.simulated for session in sessions)
    trials = [decisions[example] for example in examples]
    return Result(trials, model, settings, method, list(dict.fromkeys(notes)), simulated, tally.rate)


@dataclass
class _Tally:
    """A detector's false events, and the time in which they were counted."""

    events: int = 0
    seconds: float = 0.0

    @property
    def rate(self) -> float | None:
        return 60 * self.events / self.seconds if self.seconds else None


def _decide(pipeline: Pipeline, examples: Sequence[Example], tally: _Tally) -> dict[Example, Decision]:
    decisions = {}
    for session in {id(example.session): example.session for example in examples}.values():
        own = [example for example in examples if example.session is session]
        if find_model(pipeline.model).detector:
            events, false_events, seconds = match_events(pipeline.detect(session), own)
            predicted = [pipeline.labels[event.target] if event else None for event in events]
            tally.events += false_events
            tally.seconds += seconds
        else:
            predicted = pipeline.classify(session, [(e.trial.start_s, e.trial.stop_s) for e in own])
        for example, label in zip(own, predicted, strict=True):
            trial = example.trial
            decisions[example] = Decision(trial.label, label, trial.start_s, session_name(session))
    return decisions
