"""The files of Try it's teaching. Each lesson is a session of one trial, and gives a new model."""

from dataclasses import dataclass
from datetime import datetime
from pathlib import Path

from myocue.analysis.adaptation.kinds import refusal
from myocue.analysis.adaptation.surveying.likeness import too_alike
from myocue.analysis.adaptation.surveying.reference import stored_reference
from myocue.analysis.models.model_file import load_model
from myocue.analysis.models.pipeline import Pipeline
from myocue.app.work import adapt_jobs
from myocue.app.work.study import models_folder
from myocue.core.verdict import Concern
from myocue.storage.journal import unused_path

UNDONE = "undone"  # a folder beside each file that is taken back


@dataclass(frozen=True)
class Lesson:
    before: Path  # the model that was taught
    session: Path
    model: Path
    findings: list[str]
    concerns: list[Concern]  # those that the old model did not have


def examined(pipeline: Pipeline) -> tuple[str, list[tuple[str, str]]]:
    """Why it cannot be taught, if so, and its pairs of movements that are too alike."""
    reference = stored_reference(pipeline.summary)
    return refusal(pipeline), too_alike(reference, pipeline.labels) if reference else []


def lesson_path(study: Path, subject: str, label: str) -> Path:
    """Apart from the study's sessions, so that no analysis takes it for one."""
    folder = models_folder(study) / "lessons"
    folder.mkdir(parents=True, exist_ok=True)
    return unused_path(folder, *filter(None, [subject, label, f"{datetime.now():%Y-%m-%d_%H%M%S}"]))


def teach(model: Path, session: Path) -> Lesson:
    done = adapt_jobs.adapt(model, [session], adapt_jobs.beside(model, "taught", [session]), keep=True)
    earlier = load_model(model).concerns
    concerns = [concern for concern in done.model.concerns if concern not in earlier]
    return Lesson(model, session, done.output, done.model.history[-1].findings, concerns)


def undo(lesson: Lesson) -> None:
    """Nothing is deleted, but the lesson's model can no longer be chosen for being the newest."""
    for path in lesson.model, lesson.session:
        if path.exists():
            (folder := path.parent / UNDONE).mkdir(exist_ok=True)
            path.rename(unused_path(folder, path.stem))
