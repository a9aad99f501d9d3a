"""What a study holds of a subject besides recordings: models, and the scores of Control's tests."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from myocue.analysis.studies.registry import ANALYSES, Options, analysis_module
from myocue.app.work.entries import Entry
from myocue.app.work.study import list_models
from myocue.core.errors import MyocueError
from myocue.core.progress import quiet
from myocue.storage.files import safe_name
from myocue.storage.session_file import open_session

if TYPE_CHECKING:
    from myocue.analysis.models.pipeline import Pipeline

_TRIALS_READ = 4  # a session is recognised by its first trials, which every training uses


def load_models(study: Path) -> dict[Path, "Pipeline"]:
    models = {}
    for path in list_models(study):
        from myocue.analysis.models.model_file import load_model  # late, since it is slow

        with suppress(MyocueError):
            models[path] = load_model(path)
    return models


def models_of(entries: Sequence[Entry], models: dict[Path, "Pipeline"]) -> list[str]:
    """A line for each model that learnt from these sessions' trials, or is named after one of them."""
    fingerprints: set[str] = set()
    for entry in entries if models else ():
        from myocue.analysis.models.dataset import gather

        with suppress(MyocueError), open_session(entry.path) as session:
            first = replace(session, trials=session.kept_trials[:_TRIALS_READ])
            fingerprints |= {example.fingerprint for example in gather([first], "all", "all", [])}
    names = {safe_name(entry.path.stem) for entry in entries}
    return [
        " ".join([f"Model {path.stem}.", *_judged(model)])
        for path, model in models.items()
        if fingerprints.intersection(model.trained_on) or path.stem.partition("_")[2] in names
    ]


def scores_of(entries: Sequence[Entry]) -> list[str]:
    """A line for each of Control's tests among these sessions."""
    lines = []
    for entry in entries:
        if entry.test in ANALYSES:
            with suppress(MyocueError), open_session(entry.path) as session:
                section = analysis_module(entry.test).analyse([session], Options(draw=False), quiet)
                lines.append(f"Test {entry.path.stem}. {section.lines[0]}")
    return lines


def subject_lines(study: Path, entries: Sequence[Entry]) -> list[str]:
    return models_of(entries, load_models(study)) + scores_of(entries)


def _judged(model: "Pipeline") -> list[str]:
    doubt = [f"{model.verdict.capitalize()}."] if model.verdict not in (None, "good") else []
    return doubt + (model.judgement.score_lines()[:1] if model.judgement else [])
