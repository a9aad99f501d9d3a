"""A model's verdict, from the signal that it learnt from and from a held-out score."""

from collections.abc import Sequence
from dataclasses import replace

from myocue.analysis.evaluation.concerns import SCORE_CODES, held_out, score_concerns, usability_concerns
from myocue.analysis.evaluation.folds import copies_among
from myocue.analysis.evaluation.regression_result import RegressionResult
from myocue.analysis.evaluation.regression_scores import quick_regression_score
from myocue.analysis.evaluation.results import Result
from myocue.analysis.evaluation.scoring import decide_trials, quick_score
from myocue.analysis.models.dataset import Example, gather, session_name, sessions_of
from myocue.analysis.models.judgement import Judgement
from myocue.analysis.models.pipeline import Pipeline
from myocue.analysis.models.registry import find_model
from myocue.analysis.models.regression.training import gather_stretches, uncut
from myocue.analysis.signal.quality.concerns import session_concerns
from myocue.analysis.signal.quality.trials import check_trials
from myocue.core.errors import MyocueError
from myocue.core.progress import Progress
from myocue.core.session import Session
from myocue.core.verdict import Concern

# A fit is worse than the old model if it loses both this many trials and this share of them.
WORSE_TRIALS = 2
WORSE_SHARE = 0.1

Compared = tuple[Pipeline, Result | None, Result | None]  # a fit, the old model's result and its own


def used_trials(model: str, sessions: Sequence[Session], phase: str | None, usual: str) -> list[Example]:
    return (gather_stretches if find_model(model).continuous else gather)(sessions, phase, usual, [])


def signal_concerns(examples: Sequence[Example]) -> list[Concern]:
    """Of the subject in these trials, and of their sessions' signals. With several, each is named."""
    sessions = sessions_of(examples)
    concerns = []
    for session in sessions:
        starts = {example.trial.start_s for example in examples if example.session is session}
        checks = [check for check in check_trials(uncut(session)) if check.trial.start_s in starts]
        name = f"{session_name(session)}: " if len(sessions) > 1 else ""
        found = session_concerns(session, checks, amplitudes=False)
        concerns += [replace(one, text=name + one.text) for one in found]
    return concerns


def about_channels_in_use(concerns: Sequence[Concern], pipeline: Pipeline) -> list[Concern]:
    """Without those that concern only electrodes which the model does without."""
    unused = {name for k, name in enumerate(pipeline.info.channels) if k not in pipeline.channels}
    return [concern for concern in concerns if not concern.channels or set(concern.channels) - unused]


def judge_training(pipeline: Pipeline, examples: Sequence[Example], progress: Progress) -> Pipeline:
    """The score is from the training trials alone, so a session's test phase stays unseen."""
    judgement = Judgement().adding([*copies_among(examples), *signal_concerns(examples)])
    scorer = quick_regression_score if find_model(pipeline.model).continuous else quick_score
    try:
        result = scorer(pipeline, examples, progress)
    except MyocueError:
        text = "Too few trials are usable to score the model on some that it did not learn from."
        concern = Concern("too_few_trials", text, "Record at least four of each movement.")
        return replace(pipeline, judgement=judgement.adding([concern]))
    return with_score(replace(pipeline, judgement=judgement), result)


def with_score(pipeline: Pipeline, result: Result | RegressionResult) -> Pipeline:
    """The model judged by this held-out result, in place of any earlier one."""
    others = [concern for concern in pipeline.concerns if concern.code not in SCORE_CODES]
    judgement = Judgement(held_out=held_out(result)).adding([*others, *usability_concerns(result)])
    return replace(pipeline, judgement=judgement)


def judge_fit(new: Pipeline, examples: Sequence[Example]) -> Pipeline:
    """`examples` are those that it was adapted to, if any."""
    if new.judgement is None:  # an unjudged model that only dropped electrodes
        return new
    concerns = about_channels_in_use([*signal_concerns(examples), *new.concerns], new)
    return replace(new, judgement=Judgement().adding(concerns))


def compare_fit(old: Pipeline, new: Pipeline, sessions: Sequence[Session]) -> Compared:
    """`new`, judged also on any trials of known movements that it did not learn from."""
    examples = gather(sessions, "all", "all", [])
    unseen = [e for e in examples if e.fingerprint not in new.trained_on and e.trial.label in new.labels]
    if not unseen:
        return new, None, None
    before, after = decide_trials(old, unseen), decide_trials(new, unseen)
    # A fit is often checked on one trial of each movement, which is expected and so raises no doubt.
    concerns = [concern for concern in score_concerns(after) if concern.code != "too_few_trials"]
    if before.correct - after.correct >= max(WORSE_TRIALS, WORSE_SHARE * len(after.trials)):
        text = (
            f"On other trials the fit scores {after.accuracy:.0%}, and the old model {before.accuracy:.0%}."
        )
        missed = dict.fromkeys(trial.label for trial in after.trials if trial.predicted != trial.label)
        concerns.append(
            Concern("worse_than_before", text, "Keep the old model, or fit again.", labels=(*missed,))
        )
    score = replace(held_out(after), method=f"{len(after.trials)} trials that the fit did not learn from")
    judgement = replace(new.judgement or Judgement(), held_out=score).adding(concerns)
    return replace(new, judgement=judgement), before, after
