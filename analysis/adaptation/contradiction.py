"""Whether today's cued movements contradict those that a model was trained on."""

from collections.abc import Sequence

import numpy as np

from myocue.analysis.adaptation.surveying import likeness
from myocue.analysis.adaptation.surveying.placement import noun
from myocue.analysis.adaptation.surveying.signatures import Signatures
from myocue.analysis.adaptation.surveying.survey import Survey
from myocue.analysis.adaptation.today import Today
from myocue.analysis.models.base import Indices
from myocue.analysis.models.pipeline import Pipeline
from myocue.analysis.signal.features import Floats
from myocue.core.text.wording import listed
from myocue.core.verdict import Concern

# A pattern's distance from its cued movement, over its distance from the nearest other.
SLIGHT, CLEAR, CERTAIN = 1.2, 1.7, 2.5
ALL_ALIKE = 0.45  # the spread of today's patterns, as a share of the same movements' in training
UNLIKE_KEPT = 2.0  # the same for trials that are added, by `likeness.distances`
LEAST_FOR_A_TURN = 3  # movements
_AGAIN = "Check that the subject makes the movement shown, and record those again."


def contradiction(found: Survey, cued: Indices, labels: Sequence[str]) -> list[Concern]:
    """Between today's movements and those of training, once the likeliest turn and gains are allowed for."""
    made = np.unique(cued)
    then = _patterns(found.channel_map.reference.means)
    now = _patterns(found.bursts.means(cued))
    distances = np.linalg.norm(now[:, None] - then, axis=2)
    is_cued = made[:, None] == np.arange(len(then))
    rivals = np.where(is_cued, np.inf, distances)
    own = distances[is_cued]
    other = rivals.min(axis=1)
    unlike = own > SLIGHT * other
    if unlike.mean() >= 0.5 or np.sum(own > CLEAR * other) > 1 or np.any(own > CERTAIN * other):
        nearest = zip(made[unlike], rivals.argmin(axis=1)[unlike], strict=True)
        pairs = [f"{labels[a]} looks like {labels[b]}" for a, b in nearest]
        text = f"Today contradicts the model, and no turn of the electrodes explains it: {listed(pairs, 4)}."
        advice = f"{_AGAIN} If it persists, train a new model."
        return [Concern("contradicts_model", text, advice, labels=tuple(labels[k] for k in made[unlike]))]
    if now[:, :-1].std(axis=0).sum() < ALL_ALIKE * then[made, :-1].std(axis=0).sum():
        text = "Today's movements look alike, as if the subject made the same one at every cue."
        return [Concern("contradicts_model", text, _AGAIN, labels=tuple(labels[k] for k in made))]
    if found.placement is None:
        text = f"No one position of the {noun(found.channel_map.layout)} explains today's movements."
        return [Concern("contradicts_model", text, _AGAIN, labels=tuple(labels[k] for k in made))]
    return []


def contradiction_of_kept(pipeline: Pipeline, today: Today, found: Survey) -> list[Concern]:
    """For trials that are added to a model. They may be lighter or firmer, but not other movements."""
    labels = pipeline.labels
    made = np.unique(found.targets)
    if len(made) >= LEAST_FOR_A_TURN:
        placement = today.survey(pipeline).placement
        if placement and (placement.backwards or abs(placement.turn) >= 1):
            text = (
                f"The {noun(found.channel_map.layout)} seems to have turned, so old and new trials disagree."
            )
            return [Concern("drift", text, "Fit the model to today first, without keeping what it knew.")]
    apart = likeness.distances(found.channel_map.reference, found.bursts.means(found.targets))
    nearest = apart.argmin(axis=1)
    unlike = apart[np.arange(len(made)), made] > UNLIKE_KEPT * np.maximum(
        apart.min(axis=1), likeness.USUAL_DISTANCE
    )
    if not unlike.any():
        return []
    pairs = [
        f"{labels[a]} looks like {labels[b]}" for a, b in zip(made[unlike], nearest[unlike], strict=True)
    ]
    text = f"This contradicts what the model knows: {listed(pairs, 4)}."
    advice = "Check which movement was made, and teach it again."
    return [Concern("contradicts_model", text, advice, labels=tuple(labels[k] for k in made[unlike]))]


def _patterns(bursts: Signatures) -> Floats:
    """Each burst's log levels about their mean, and then that mean."""
    overall = bursts.level.mean(axis=1, keepdims=True)
    return np.hstack([bursts.level - overall, overall])
