"""What Analyse asks of a worker process."""

from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any

from myocue.analysis.results import Result
from myocue.app.converting import import_files
from myocue.app.study import models_folder, unused_path
from myocue.storage.errors import MyocueError
from myocue.storage.session_file import open_session

Progress = Callable[[float, str], None]


def import_groups(
    groups: Sequence[Sequence[Path]], study: Path, options: Mapping[str, Any], progress: Progress
) -> tuple[list[Path], list[Path], list[str]]:
    """Make a session of each group of files. Gives the sessions, the files that failed, and why."""
    sessions: list[Path] = []
    failed: list[Path] = []
    reasons: list[str] = []
    for k, group in enumerate(groups):
        part = _part(progress, k / len(groups), (k + 1) / len(groups))
        try:
            sessions.append(import_files(group, unused_path(study, group[0].stem), progress=part, **options))
        except MyocueError as error:
            failed += group
            reasons.append(str(error))
    return sessions, failed, reasons


def train_and_score(
    sessions: Sequence[Path], model: str, settings: dict[str, str], study: Path, progress: Progress
) -> tuple[Path, Result]:
    """Save a model, and score on held-out trials: the test phase if any, else by cross-validation."""
    from myocue.app import tasks  # slow, and importing files does not need it

    split = all(map(_has_both_phases, sessions))
    output = unused_path(models_folder(study), f"{model}_{sessions[0].stem}")
    phase = "train" if split else "all"
    trained = tasks.train(sessions, model, settings, output, phase=phase, progress=_part(progress, 0, 0.3))
    rest = _part(progress, 0.3, 1)
    try:
        if split:
            result = tasks.test(output, sessions, "test", progress=rest)
        else:
            result = tasks.evaluate(sessions, model, settings, progress=rest)
    except MyocueError as error:
        raise MyocueError(f"The model is saved as {output.name}, but could not be scored. {error}") from error
    result.notes = list(dict.fromkeys(trained["notes"] + result.notes))
    return output, result


def _has_both_phases(path: Path) -> bool:
    with open_session(path) as session:
        return {"train", "test"} <= {trial.phase for trial in session.kept_trials}


def _part(progress: Progress, start: float, stop: float) -> Progress:
    return lambda fraction, text: progress(start + (stop - start) * fraction, text)
