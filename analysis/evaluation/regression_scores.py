"""Testing and cross-validating a continuous model, on stretches of time that it did not learn from."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

import numpy as np

from myocue.analysis.adaptation.testing import prepared
from myocue.analysis.evaluation.concerns import score_concerns
from myocue.analysis.evaluation.folds import (
    Fold,
    assign_folds,
    copies_among,
    dealt_folds,
    fitted_folds,
    fold_concerns,
    quick_folds,
    whole_folds,
)
from myocue.analysis.evaluation.r_squared import Scored, regression_result
from myocue.analysis.evaluation.regression_result import RegressionResult
from myocue.analysis.models.dataset import Example
from myocue.analysis.models.pipeline import Pipeline
from myocue.analysis.models.regression import RegressionSettings
from myocue.analysis.models.regression.model import NEAR_REST, Regression
from myocue.analysis.models.regression.targets import Targets
from myocue.analysis.models.regression.training import (
    MODEL,
    PIECES,
    Usable,
    between_trials,
    changing_targets,
    fit_regression,
    gather_stretches,
    regression_settings,
    targets_of,
    uncut,
    usable_frames,
)
from myocue.analysis.signal.extraction.levels import frame_samples
from myocue.core.errors import MyocueError
from myocue.core.progress import Progress, quiet
from myocue.core.session import Session
from myocue.core.verdict import Concern

_QUICK_FRAMES = 4000  # of a session


def score_regression(
    pipeline: Pipeline, sessions: Sequence[Session], phase: str | None = None
) -> RegressionResult:
    for session in sessions:
        pipeline.source(session)
    notes: list[str] = []
    stretches = gather_stretches(sessions, phase, "test", notes)
    pipeline, concerns = prepared(pipeline, stretches, notes)
    result = regression_result(list(_scored(pipeline, stretches)), targets_of(pipeline), notes)
    simulated = result.simulated or pipeline.simulated
    concerns += score_concerns(result)
    return replace(
        result,
        model=pipeline.model,
        settings=pipeline.settings,
        method="test",
        simulated=simulated,
        concerns=concerns,
    )


def cross_validate_regression(
    sessions: Sequence[Session],
    given: Mapping[str, object],
    folds: int = 5,
    seed: int = 0,
    progress: Progress = quiet,
    phase: str | None = None,
    by: str = "trial",
    model: str = MODEL,
) -> RegressionResult:
    """Estimate each stretch with a model trained afresh without its fold, its session or its subject."""
    settings = regression_settings(model, given)
    notes = list[str]()
    stretches = gather_stretches(sessions, phase, "all", notes)
    targets = changing_targets(stretches, settings, notes)
    if by == "trial":
        splits = _stretch_folds(stretches, folds, seed)
        held = (
            f"by trial, seed {seed}" if any(session.trials for session in sessions) else "by stretch of time"
        )
        method = f"{len(splits)}-fold cross-validation {held}"
    else:
        splits, method = whole_folds(stretches, by, notes)
    result = _held_out(splits, method, targets, settings, notes, progress, whole=by != "trial")
    return replace(result, concerns=copies_among(stretches) + result.concerns)


def quick_regression_score(
    pipeline: Pipeline, stretches: Sequence[Example], progress: Progress
) -> RegressionResult:
    """A held-out score of this kind of model on its own training data, as `quick_score` gives."""
    if len({stretch.trial.label for stretch in stretches}) == len(stretches):
        # Each held-out movement would be one that the model has never seen, which says nothing of the rest.
        raise MyocueError("No movement was repeated, so none can be held out. Record more repetitions.")
    splits, method = quick_folds(_stretch_folds(stretches, 2, 0), streams=True)
    return _held_out(splits, method, targets_of(pipeline), pipeline.fitted.settings, [], progress, quick=True)


def _held_out(
    splits: Sequence[Fold],
    method: str,
    targets: Targets,
    settings: RegressionSettings,
    notes: list[str],
    progress: Progress,
    quick: bool = False,
    whole: bool = False,
) -> RegressionResult:
    """`whole` says that each fold holds out whole sessions."""

    def train(number: int, training: list[Example], part: Progress) -> Pipeline:
        return fit_regression(training, targets, settings, part)

    scored: list[Scored] = []
    concerns: list[Concern] = []
    for _, pipeline, held_out in fitted_folds(splits, train, notes, progress):
        scored.extend(_scored(pipeline, held_out, quick))
        concerns += fold_concerns(pipeline, held_out) if whole else []
    result = regression_result(scored, targets, notes)
    return replace(
        result,
        model=settings.MODEL,
        settings=settings.plain(),
        method=method,
        concerns=concerns + score_concerns(result),
    )


def _stretch_folds(stretches: Sequence[Example], folds: int, seed: int) -> list[Fold]:
    """Trials are dealt as for any model. A session with no trials is held out in contiguous blocks."""
    dealt = assign_folds([stretch.trial.label for stretch in stretches], folds, seed)
    for k, stretch in enumerate(stretches):
        if not stretch.trial.label:
            dealt[k] = stretch.session.trials.index(stretch.trial) * min(folds, PIECES) // PIECES
    if len(set(dealt)) < 2:
        raise MyocueError("One trial is too few to cross-validate. Record more, or add a session.")
    return dealt_folds(stretches, dealt)


def _scored(pipeline: Pipeline, stretches: Sequence[Example], quick: bool = False) -> Iterator[Scored]:
    """`quick` decodes only a sample of the scored frames, and not every frame that leads up to them."""
    model = pipeline.fitted
    targets = targets_of(pipeline)
    info = pipeline.info
    assert isinstance(model, Regression)
    for part in usable_frames(stretches, info, targets):
        if quick:
            step = -(-len(part.frames) // _QUICK_FRAMES)
            part = Usable(part.session, part.frames[::step], part.times[::step], part.owners[::step])
        decoded = part.frames if quick else np.arange(part.frames[-1] + 1)
        rows = np.searchsorted(decoded, part.frames)
        estimates, linear = model.estimates(pipeline.source(part.session), decoded)
        estimated, before = (estimates[rows - back] for back in (0, 1))
        truth = targets.read(uncut(part.session), part.times - float(model.arrays["lag_s"]))
        near = (np.abs(model.shares(truth)) <= NEAR_REST).all(axis=1)
        still = (estimated == before).all(axis=1)[between_trials(part) if model.arrays["stays"] else near]
        seconds = len(truth) * frame_samples(info) / info.rate_hz
        yield Scored(part.session, part.times, part.owners, truth, estimated, linear[rows], still, seconds)
