"""Adapting a model's file, for the command line and the window."""

import re
from collections.abc import Sequence
from dataclasses import asdict, dataclass, replace
from datetime import date
from pathlib import Path
from typing import Any

from myocue.analysis import adapting, api
from myocue.analysis.evaluation.judging import compare_fit
from myocue.analysis.evaluation.results import Result
from myocue.analysis.evaluation.scoring import decide_trials
from myocue.analysis.models.dataset import gather
from myocue.analysis.models.identity import other_subject, subjects_of
from myocue.analysis.models.judgement import NOT_JUDGED, Judgement
from myocue.analysis.models.model_file import load_model, save_model
from myocue.analysis.models.pipeline import Pipeline
from myocue.core.errors import MyocueError
from myocue.core.progress import Progress, part_of, quiet
from myocue.core.session import Session
from myocue.core.verdict import Verdict, verdict_lines
from myocue.storage.files import check_target, is_among, safe_name
from myocue.storage.journal import unused_path


@dataclass(frozen=True)
class Adapted:
    """`before` and `after` are the two models' results on trials that neither has learnt from, if any."""

    model: Pipeline
    output: Path
    before: Result | None = None
    after: Result | None = None

    @property
    def judgement(self) -> Judgement:
        return self.model.judgement or Judgement()

    def verdict_lines(self) -> list[str]:
        return verdict_lines(self.model.concerns) if self.model.judgement else [NOT_JUDGED]

    def to_json(self) -> dict[str, Any]:
        latest = asdict(self.model.history[-1])
        return (
            {"model": self.model.model, "output": str(self.output), **latest}
            | {
                "notes": latest["findings"] + ([] if self.model.judgement else [NOT_JUDGED]),
                "labels": self.model.labels,
                "simulated": self.model.simulated,
                "held_out_trials": len(self.after.trials) if self.after else 0,
                "unadapted_accuracy": self.before.accuracy if self.before else None,
                "accuracy": self.after.accuracy if self.after else None,
                "history": [asdict(entry) for entry in self.model.history],
            }
            | self.judgement.to_json()
        )

    def scores(self) -> str:
        if self.before is None or self.after is None:
            return ""
        count = len(self.after.trials)
        trials = "simulated trials" if self.after.simulated else "trials"
        return (
            f"Of {count} {trials} that it did not learn from, the adapted "
            f"model got {self.after.correct} right ({self.after.accuracy:.0%}), and the old one "
            f"{self.before.correct} ({self.before.accuracy:.0%}). Chance is {self.after.chance:.0%}."
        )


def adapt(
    model: Path,
    sessions: Sequence[Path],
    output: Path,
    force: bool = False,
    progress: Progress = quiet,
    **how: Any,
) -> Adapted:
    """`how` are the keywords of `adapt`."""
    if is_among(output, sessions):
        raise MyocueError(f"{output} is one of the sessions. Give the model another name.")
    check_target(output, force=force)
    new, before, after = adapting.adapt_and_compare(
        load_model(model), sessions, progress=part_of(progress, 0, 0.9), **how
    )
    progress(0.9, "Saving the model")
    save_model(new, output, force=force)
    return Adapted(new, output, before, after)


def adapt_beside(
    model: Path, sessions: Sequence[Path], unlabelled: bool, progress: Progress = quiet
) -> tuple[Path, str, Verdict | None]:
    """The new model's file, what was done in words, and its verdict."""
    done = adapt(model, sessions, beside(model, sessions=sessions), progress=progress, unlabelled=unlabelled)
    lines = [f"Saved {done.output.name}.", *done.verdict_lines(), *done.model.history[-1].findings]
    return done.output, " ".join([*lines, done.scores()]), done.model.verdict


def fit_to_today(model: Path, takes: Sequence[Path], keep: bool = False) -> tuple[Adapted, Result]:
    """The fitted model, and the old one's result on the same trials.

    A later take replaces the earlier takes of its movements.
    """
    old = load_model(model)
    with api.opened(takes) as given:
        sessions: list[Session] = []
        for session in reversed(given):
            redone = {trial.label for later in sessions for trial in later.kept_trials}
            trials = [replace(t, rejected=t.rejected or t.label in redone) for t in session.trials]
            if not all(trial.rejected for trial in trials):
                sessions.insert(0, replace(session, trials=trials))
        done = Adapted(adapting.adapt(old, sessions, keep=keep), beside(model, sessions=takes))
        before = decide_trials(old, gather(sessions, "all", "all", []))
    save_model(done.model, done.output)
    return done, before


def check_fit(old: Pipeline, done: Adapted, session: Path) -> Adapted:
    """Score both models on new trials, and save the verdict with the fitted one."""
    with api.opened(session) as given:
        # Read again, because its file may have been given another table of controls since.
        new, before, after = compare_fit(old, load_model(done.output), given)
    save_model(new, done.output, force=True)
    return Adapted(new, done.output, before, after)


def beside(model: Path, word: str = "", sessions: Sequence[Path] = ()) -> Path:
    """An unused name in the model's folder. `word` replaces the suffix of an earlier adaptation.

    A model that learns from the `sessions` of another subject is named after that subject.
    """
    stem = re.split(r"_fitted-|_taught(?:_\d+)?$", model.stem)[0]
    if sessions:
        old = load_model(model)
        with api.opened(sessions) as given:
            subjects = subjects_of(given)
        # A model of an earlier release tells whose it is by its name alone.
        named = all(f"_{safe_name(code)}_" in f"_{stem}_" for code in subjects)
        if any(other_subject(old.subjects, code) for code in subjects) or not (old.subjects or named):
            stem = "_".join([old.model, *subjects])
    return unused_path(model.parent, stem, word or f"fitted-{date.today()}")
