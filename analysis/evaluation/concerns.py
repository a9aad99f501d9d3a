"""The doubts that a held-out score raises. docs/verdicts.md lists them."""

from collections import Counter

from myocue.analysis.evaluation.regression_result import RegressionResult
from myocue.analysis.evaluation.results import Result
from myocue.analysis.models.judgement import HeldOut
from myocue.core.text.wording import listed
from myocue.core.verdict import Concern

SCORE_CODES = ("chance_level", "too_few_trials", "confused_movements", "low_score")
NEAR_CHANCE = 0.25  # of the way from chance to perfect
NEAR_ZERO_R2 = 0.1
LEAST_ACCURACY = 0.6  # of a model that is to be used
LEAST_R2 = 0.25
CONFUSED_SHARE = 0.35  # of two movements' trials; guessing between them would give 0.5
LEAST_CONFUSED = 3  # trials
_MOST_PAIRS = 3  # that are named
RECORD_AGAIN = "Check the electrodes and that the subject follows the cues, then record again."


def r2_concerns(r2: float, symbol: str = "R²") -> list[Concern]:
    if r2 >= NEAR_ZERO_R2:
        return []
    text = f"The held-out {symbol} is {r2:z.2f}: the estimates are hardly better than a constant."
    return [Concern("chance_level", text, RECORD_AGAIN, "failed")]


def score_concerns(result: Result | RegressionResult) -> list[Concern]:
    if isinstance(result, RegressionResult):
        return r2_concerns(result.r2)
    labels = tuple(result.labels)
    counts = Counter(trial.label for trial in result.trials)
    # With one movement, always naming it would be perfect, so there is no chance level to beat.
    chance = result.chance if len(counts) > 1 else 0.0
    # One person's sessions are usually too few for a useful interval, so their trials are counted.
    unit = "subject" if result.unit == "subject" else "trial"
    if (result.interval if unit == "subject" else result.wilson_interval())[0] <= chance:
        found = (
            f"Accuracy is {result.accuracy:.0%} on {len(result.trials)} trials, and chance is {chance:.0%}"
        )
        if result.accuracy <= chance + NEAR_CHANCE * (1 - chance):
            text = f"{found}: the model does no better than guessing."
            return [Concern("chance_level", text, RECORD_AGAIN, "failed", labels=labels)]
        text = f"{found}: there are too few {unit}s to rule out guessing."
        return [Concern("too_few_trials", text, f"Record more {unit}s.")]
    pairs = [
        pair
        for pair, errors in _confusions(result)
        if errors >= max(LEAST_CONFUSED, CONFUSED_SHARE * sum(counts[label] for label in pair))
    ]
    if not pairs:
        return []
    text = f"The model cannot tell apart {'; '.join(map(' and '.join, pairs[:_MOST_PAIRS]))}."
    advice = "Record those movements again, each distinctly, or leave out one of each pair."
    labels = tuple(dict.fromkeys(label for pair in pairs for label in pair))
    return [Concern("confused_movements", text, advice, labels=labels)]


def usability_concerns(result: Result | RegressionResult) -> list[Concern]:
    """`score_concerns`, for a model that is to be used. A low score is a sound result, but a poor model."""
    concerns = score_concerns(result)
    if any(concern.code != "confused_movements" for concern in concerns):
        return concerns
    if isinstance(result, RegressionResult):
        text = f"The held-out R² is only {result.r2:.2f}."
        return [Concern("low_score", text, RECORD_AGAIN)] if result.r2 < LEAST_R2 else []
    rows = zip(result.labels, result.confusion(), strict=True)
    recalls = {label: row[k] / row.sum() for k, (label, row) in enumerate(rows) if row.any()}
    if result.accuracy < LEAST_ACCURACY:
        weak = tuple(label for label, recall in recalls.items() if recall < LEAST_ACCURACY)
        text = f"Only {result.accuracy:.0%} of the held-out trials were recognised, least of {listed(weak)}."
        concerns.append(Concern("low_score", text, RECORD_AGAIN, labels=weak))
    return concerns


def held_out(result: Result | RegressionResult) -> HeldOut:
    if isinstance(result, RegressionResult):
        return HeldOut("r2", result.r2, result.linear_r2, result.method, [])
    pairs = [list(pair) for pair, errors in _confusions(result)[:_MOST_PAIRS] if errors > 1]
    return HeldOut("accuracy", result.accuracy, result.chance, result.method, pairs)


def _confusions(result: Result) -> list[tuple[tuple[str, ...], int]]:
    """Each pair of movements with the trials of one that were taken for the other, most first."""
    wrong = [(t.label, t.predicted) for t in result.trials if t.predicted and t.predicted != t.label]
    return Counter(tuple(sorted(pair)) for pair in wrong).most_common()
