"""The Python interface's functions that train and score. Each takes open sessions or their paths."""

import os
from collections.abc import Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import replace
from pathlib import Path

from threadpoolctl import threadpool_limits

from myocue.analysis.adaptation import kinds
from myocue.analysis.adaptation.fingerprints import with_trained_signal
from myocue.analysis.choosing import Estimator, chosen_model
from myocue.analysis.evaluation import judging, scoring
from myocue.analysis.evaluation.regression_result import RegressionResult
from myocue.analysis.evaluation.regression_scores import cross_validate_regression, score_regression
from myocue.analysis.evaluation.results import Result
from myocue.analysis.models.dataset import (
    gather,
    gather_everyday,
)
from myocue.analysis.models.identity import other_subject, subjects_of
from myocue.analysis.models.pipeline import Pipeline, check_can_ignore, fit
from myocue.analysis.models.registry import find_model
from myocue.analysis.models.regression.training import train_regression
from myocue.analysis.signal.reading.sharing import sharing
from myocue.core.errors import MyocueError
from myocue.core.progress import Progress, part_of, quiet
from myocue.core.session import Session
from myocue.storage.samples import verified
from myocue.storage.session_file import open_session

One = Session | str | os.PathLike[str]
Sessions = One | Sequence[One]


@contextmanager
def opened(sessions: Sessions) -> Iterator[list[Session]]:
    """Opens the paths among `sessions`, and closes only those."""
    given = [sessions] if isinstance(sessions, Session | str | os.PathLike) else sessions
    # One thread is quicker on these small matrices, and leaves the other cores to a recording.
    with ExitStack() as stack, threadpool_limits(1):
        found = [
            verified(one if isinstance(one, Session) else stack.enter_context(open_session(Path(one))))
            for one in given
        ]
        # Among several sessions it matters whose each is.
        if len(found) > 1 and (problem := max(session.study.problem for session in found)):
            raise MyocueError(problem)
        yield found


def evaluate(
    sessions: Sessions,
    model: str | Estimator = "lda",
    *,
    by: str = "trial",
    folds: int = 5,
    seed: int = 0,
    phase: str | None = None,
    ignore: Sessions = (),
    progress: Progress = quiet,
    **settings: object,
) -> Result | RegressionResult:
    """Cross-validate a model: each trial is decided by a copy that was trained without it.

    Parameters
    ----------
    sessions : Session, path, or a list of them
        Open sessions, or their files.
    model : str or estimator
        The name of one of Myocue's models, or a scikit-learn classifier, regressor or pipeline.
    by : {"trial", "session", "subject"}
        What is held out.
    folds, seed : int
        By trial, the number of stratified folds and the seed that deals them.
    phase : {"train", "test", "all"}, optional
        The trials to use. All by default.
    ignore : Session, path, or a list of them
        Everyday activity. Each fold holds out a part of it, in which false commands are counted.
    progress : callable, optional
        Called with the share done, from 0 to 1, and a text. If it raises, the work stops.
    **settings
        The model's. An estimator has `window_ms` and `features`, which is names, functions of
        windows × channels × samples, a list of both, or "raw". A regressor also has `target`.

    Returns
    -------
    Result or RegressionResult
        With `accuracy` or `r2`, an `interval`, a baseline and a `verdict`.
    """
    model, settings = chosen_model(model, settings)
    with opened(sessions) as given, opened(ignore) as everyday:
        check_can_ignore(model, everyday)
        result: Result | RegressionResult
        if find_model(model).continuous:
            result = cross_validate_regression(given, settings, folds, seed, progress, phase, by, model)
        else:
            streaming = scoring.Streaming(live=True, trade=True, ignore=everyday)
            result = scoring.cross_validate(
                given, model, settings, folds, seed, progress, phase, by, streaming
            )
        result.concerns += judging.signal_concerns(judging.used_trials(model, given, phase, "all"))
        return result


def train(
    sessions: Sessions,
    model: str | Estimator = "lda",
    *,
    phase: str | None = None,
    ignore: Sessions = (),
    progress: Progress = quiet,
    **settings: object,
) -> Pipeline:
    """Train a model on the kept trials.

    Parameters
    ----------
    sessions : Session, path, or a list of them
        Open sessions, or their files.
    model : str or estimator
        As for `evaluate`. An estimator is copied, and is itself left unfitted.
    phase : {"train", "test", "all"}, optional
        By default a session that has "train" trials gives those, and any other gives all.
    ignore : Session, path, or a list of them
        Everyday activity, for which `control` or a classifier learns to give no command.
    progress, **settings
        As for `evaluate`.

    Returns
    -------
    Pipeline
        The trained model. Its `verdict` and `concerns` say whether to trust it.
    """
    model, settings = chosen_model(model, settings)
    progress(0.0, "Reading the trials")
    with opened(sessions) as given, opened(ignore) as everyday, sharing():
        pipeline = train_unjudged(given, model, settings, phase, everyday, part_of(progress, 0, 0.5))
        if own := pipeline.settings.get("own_features"):
            pipeline.notes.append(f"It uses your own features ({own}), so it cannot be saved.")
        examples = judging.used_trials(model, given, phase, "train")
        pipeline = with_trained_signal(pipeline, examples)
        return judging.judge_training(pipeline, examples, part_of(progress, 0.5, 1, "Checking the model"))


def train_unjudged(
    sessions: Sequence[Session],
    model: str,
    settings: Mapping[str, object],
    phase: str | None = None,
    everyday: Sequence[Session] = (),
    progress: Progress = quiet,
) -> Pipeline:
    check_can_ignore(model, everyday)
    if find_model(model).continuous:
        return train_regression(sessions, settings, phase, progress, model)
    notes: list[str] = []
    examples = gather(sessions, phase, "train", notes)
    ignored = gather_everyday(everyday, sessions)
    progress(0.2, f"Training on {len(examples)} trials")
    pipeline = fit(examples, model, settings, part_of(progress, 0.2, 0.9), ignored)
    progress(0.9, "Summing up the trials")
    return replace(kinds.summarised(pipeline, examples), notes=notes + pipeline.notes)


def score(
    model: Pipeline,
    sessions: Sessions,
    *,
    phase: str | None = None,
    ignore: Sessions = (),
    progress: Progress = quiet,
) -> Result | RegressionResult:
    """Test a trained model on the kept trials.

    Parameters
    ----------
    model : Pipeline
        From `train`, `adapt`, `load_model` or `import_model`.
    sessions : Session, path, or a list of them
        Open sessions, or their files.
    phase : {"train", "test", "all"}, optional
        By default a session that has "test" trials gives those, and any other gives all.
    ignore : Session, path, or a list of them
        Everyday activity, in which every command is counted as false.
    progress : callable, optional
        As for `evaluate`.

    Returns
    -------
    Result or RegressionResult
    """
    progress(0.0, "Testing")
    with opened(sessions) as given, opened(ignore) as everyday:
        result: Result | RegressionResult
        if find_model(model.model).continuous:
            check_can_ignore(model.model, everyday)
            result = score_regression(model, given, phase)
        else:
            streaming = scoring.Streaming(live=True, trade=True, ignore=everyday)
            result = scoring.score(model, given, phase, streaming)
        found = judging.signal_concerns(judging.used_trials(model.model, given, phase, "test"))
        result.concerns += judging.about_channels_in_use(found, model)
        # A score on someone else is still a true one, so it is noted and not doubted.
        for subject in subjects_of(given):
            result.notes += [one.text for one in other_subject(model.subjects, subject)]
        return result
