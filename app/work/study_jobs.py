"""What Analyse asks of a worker process."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

from myocue.analysis.api import opened
from myocue.analysis.evaluation.judging import with_score
from myocue.analysis.evaluation.regression_result import RegressionResult
from myocue.analysis.evaluation.results import Result
from myocue.analysis.evaluation.scoring import has_both_phases
from myocue.analysis.models.control.tuning import tuned
from myocue.analysis.models.model_file import load_model, save_model
from myocue.analysis.studies.registry import Options
from myocue.app.work import model_jobs
from myocue.app.work.study import models_folder
from myocue.core.errors import MyocueError
from myocue.core.progress import Progress, part_of
from myocue.core.verdict import concerns_in
from myocue.storage.journal import unused_path


def train_and_score(
    sessions: Sequence[Path],
    model: str,
    settings: dict[str, str],
    study: Path,
    ignore: Sequence[Path] = (),
    *,
    progress: Progress,
) -> tuple[Path, Result | RegressionResult]:
    """Save a model, and score on held-out trials: the test phase if any, else by cross-validation."""
    with opened(sessions) as given:
        split = all(map(has_both_phases, given)) and not ignore  # only folds hold out everyday activity
    output = unused_path(models_folder(study), f"{model}_{sessions[0].stem}")
    phase = "train" if split else "all"
    trained = model_jobs.train(
        sessions, model, settings, output, phase=phase, progress=part_of(progress, 0, 0.3), ignore=ignore
    )
    rest = part_of(progress, 0.3, 1)
    try:
        if split:
            result = model_jobs.test(output, sessions, "test", progress=rest)
        else:
            result = model_jobs.evaluate(
                sessions, Options(model, settings, ignore=tuple(map(str, ignore))), progress=rest
            )
    except MyocueError as error:
        raise MyocueError(f"The model is saved as {output.name}, but could not be scored. {error}") from error
    result.notes = list(dict.fromkeys(trained["notes"] + result.notes))
    # This score is fuller than the quick one of training, so the saved verdict rests on it.
    pipeline = with_score(load_model(output), result)
    save_model(pipeline, output, force=True)
    result.concerns = pipeline.concerns
    return output, result


def import_and_score(
    network: Path, session: Path, how: dict[str, Any], study: Path, progress: Progress
) -> tuple[Path, Result | RegressionResult | None]:
    """Save a network among the study's models, and score it if the session has trials."""
    progress(0.0, "Checking the network")
    output = unused_path(models_folder(study), network.stem)
    done = model_jobs.import_network(network, session, how, output)
    if not done["held_out"]:
        return output, None
    result = model_jobs.test(output, [session], "all", part_of(progress, 0.4, 1))
    result.notes = done["notes"] + result.notes
    result.concerns = list(dict.fromkeys(result.concerns + concerns_in(done)))
    return output, result


def test_model(
    model: Path, sessions: Sequence[Path], ignore: Sequence[Path], progress: Progress
) -> Result | RegressionResult:
    return model_jobs.test(model, sessions, None, progress, ignore)


def save_with_sensitivity(model: Path, sensitivity: float, progress: Progress) -> Path:
    """A copy of a control model, beside it."""
    output = unused_path(model.parent, f"{model.stem}_sensitivity-{round(100 * sensitivity)}")
    save_model(tuned(load_model(model), sensitivity), output)
    return output
