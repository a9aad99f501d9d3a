"""Train, test and evaluate, from files. The command line calls these directly, and the window in a worker."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Any

from threadpoolctl import threadpool_limits

from myocue.analysis.dataset import gather
from myocue.analysis.evaluation import Result, cross_validate, score
from myocue.analysis.model_file import load_model, save_model
from myocue.analysis.models.base import Progress, quiet
from myocue.analysis.models.registry import resolve_settings
from myocue.analysis.pipeline import fit
from myocue.storage.errors import MyocueError
from myocue.storage.files import check_target
from myocue.storage.session import Session
from myocue.storage.session_file import open_session


def train(
    sessions: Sequence[Path],
    model: str,
    settings: Mapping[str, str],
    output: Path,
    force: bool = False,
    phase: str | None = None,
    progress: Progress = quiet,
) -> dict[str, Any]:
    """Train a model, save it at `output` and describe it."""
    resolve_settings(model, settings)
    notes: list[str] = []
    progress(0.0, "Reading the trials")
    with _opened(sessions) as opened:
        if output.exists() and any(output.samefile(path) for path in sessions):
            raise MyocueError(f"{output} is one of the sessions. Give the model another name.")
        check_target(output, force=force)
        examples = gather(opened, phase, "train", notes)
        progress(0.2, f"Training on {len(examples)} trials")
        pipeline = fit(examples, model, settings, notes)
    progress(0.9, "Saving the model")
    save_model(pipeline, output, force=force)
    return {
        "model": model,
        "output": str(output),
        "settings": pipeline.settings,
        "labels": pipeline.labels,
        "trials": len(examples),
        "simulated": pipeline.simulated,
        "notes": notes,
    }


def test(
    model: Path, sessions: Sequence[Path], phase: str | None = None, progress: Progress = quiet
) -> Result:
    progress(0.0, "Reading the model")
    pipeline = load_model(model)
    with _opened(sessions) as opened:
        progress(0.2, "Testing")
        return score(pipeline, opened, phase)


def evaluate(
    sessions: Sequence[Path],
    model: str,
    settings: Mapping[str, str],
    folds: int = 5,
    seed: int = 0,
    progress: Progress = quiet,
    phase: str | None = None,
) -> Result:
    with _opened(sessions) as opened:
        return cross_validate(opened, model, settings, folds, seed, progress, phase)


@contextmanager
def _opened(paths: Sequence[Path]) -> Iterator[list[Session]]:
    # One thread is quicker on these small matrices, and leaves the other cores to a recording.
    with ExitStack() as stack, threadpool_limits(1):
        yield [stack.enter_context(open_session(path)) for path in paths]
