"""What a test of a saved model should know first: dead electrodes, drift, and trials that it has seen."""

from collections.abc import Sequence

import numpy as np

from myocue.analysis.adaptation.adapt import without
from myocue.analysis.adaptation.drift import Drift, find_drift
from myocue.analysis.adaptation.fingerprints import STORED_AS, of_trial
from myocue.analysis.adaptation.today import Today, from_trials
from myocue.analysis.models.dataset import Example, ordered
from myocue.analysis.models.judgement import NOT_JUDGED
from myocue.analysis.models.pipeline import Pipeline
from myocue.analysis.models.registry import find_model
from myocue.core.options import worded
from myocue.core.text.wording import listed
from myocue.core.verdict import Concern

_LEAST_FINGERPRINTS = 2  # of a trial, that show that the model has seen it
_DRIFT_FIX = "Fit the model to this day, or put the electrodes back as they were."


def prepared(
    pipeline: Pipeline, examples: Sequence[Example], notes: list[str]
) -> tuple[Pipeline, list[Concern]]:
    """The model to test, without any electrodes that are dead in these trials, and the doubts about the test.

    Each doubt is also added to `notes`, where the JSON of a test promises it.
    """
    concerns = _leaks(pipeline, examples)
    continuous = find_model(pipeline.model).continuous
    known = [example for example in examples if example.trial.label in pipeline.labels and not continuous]
    if not continuous and (unknown := ordered({e.trial.label for e in examples} - set(pipeline.labels))):
        text = f"The model was not trained on {listed(unknown)}; those trials count as wrong."
        concerns.append(Concern("unknown_movements", text, "Train a model on every movement."))
    notes += map(str, concerns)
    if pipeline.summary and known:
        pipeline, drift = _without_dead(pipeline, from_trials(pipeline, known), notes)
        if drift:
            notes.append(drift.warning())
        if drift and not drift.only_dead:
            concerns.append(Concern("drift", " ".join(drift.causes), _DRIFT_FIX))
    if flat := pipeline.failing_in(examples):
        text = f"The model relies on channels that are flat or bad here: {listed(flat)}."
        concerns.append(Concern("dead_channel", text, "Train a model without them.", channels=tuple(flat)))
        notes.append(str(concerns[-1]))
    if pipeline.verdict is None:
        notes.append(NOT_JUDGED)
    elif pipeline.concerns:
        notes.append(f"The model's own verdict is {pipeline.verdict}. {pipeline.concerns[0].text}")
    return pipeline, concerns


def _leaks(pipeline: Pipeline, examples: Sequence[Example]) -> list[Concern]:
    trained = adapted = 0
    for example in examples:
        own = of_trial(example)
        learnt = np.isin(own, pipeline.trained_signal).sum()
        if example.fingerprint in pipeline.trained_on or learnt >= max(_LEAST_FINGERPRINTS, len(own) / 2):
            trained += 1
        elif np.isin(own, pipeline.summary.get(STORED_AS, ())).sum() >= _LEAST_FINGERPRINTS:
            adapted += 1
    these = f"of these {len(examples)} trials"
    texts = []
    if trained and find_model(pipeline.model).continuous:
        texts.append("The model was trained on this signal, so this R² is too high.")
    elif trained:
        texts.append(f"The model was trained on {trained} {these}, so this accuracy is too high.")
    if adapted:
        texts.append(
            f"The model was adapted without labels on {adapted} {these}, so this accuracy may be too high."
        )
    return [Concern("tested_on_training", text, "Test another session, or cross-validate.") for text in texts]


def _without_dead(pipeline: Pipeline, today: Today, notes: list[str]) -> tuple[Pipeline, Drift | None]:
    """Also the drift that remains."""
    drift = find_drift(pipeline, today)
    if not (drift and drift.adaptable and 0 < len(drift.dead) < len(pipeline.channels)):
        return pipeline, drift
    names = listed([pipeline.info.channels[k] for k in drift.dead])
    numbers = ",".join(str(k + 1) for k in drift.dead)
    notes.append(
        f"Dropped channels that are flat, bad or dead here: {names}. The model was tested without them. "
        + worded(
            command=f"To keep it so, run: myocue adapt MODEL --drop {numbers} -o NEW",
            window="To keep it so, adapt the model to this session.",
        )
    )
    pipeline = without(pipeline, drift.dead)
    return pipeline, None if drift.only_dead else find_drift(pipeline, today)
