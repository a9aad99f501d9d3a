"""Whether a signal still looks like a model's training trials, and if not, what to tell its user."""

from dataclasses import dataclass

import numpy as np

from myocue.analysis.adaptation.kinds import refusal
from myocue.analysis.adaptation.surveying.placement import in_words, noun
from myocue.analysis.adaptation.surveying.survey import Survey
from myocue.analysis.adaptation.today import Today
from myocue.analysis.models.pipeline import Pipeline
from myocue.core.options import worded
from myocue.core.text.wording import listed

LEAST_BURSTS = 4  # fewer movements are too few to show drift
CLEAR_SHIFT = 0.45  # a `Survey.shift` beyond that of one sitting, if every movement was made
WARN_SHIFT = 0.25  # the same, as a share of the variance between the movements
WARN_GAIN = 2.0
FEW_MOVEMENTS, FEW_SHARE = 3, 0.7
PLAIN_GAIN = 3.0  # a change of gain this large cannot come from how a movement was made
HEADLINE = "The signal no longer looks like the model's training data (drift)."


@dataclass(frozen=True)
class Drift:
    causes: tuple[str, ...]  # in words
    dead: tuple[int, ...]  # the electrodes, from 0, that the model uses and that have failed
    only_dead: bool  # whether doing without those is the whole fix
    adaptable: bool

    def warning(self) -> str:
        """The causes, and the fix on the command line."""
        if not self.adaptable:
            fix = "Put the electrodes back as they were, or train the model again."
        elif self.only_dead:
            numbers = ",".join(str(k + 1) for k in self.dead)
            fix = "Fix the contact, or " + worded(
                command=f"carry on without: myocue adapt MODEL --drop {numbers} -o NEW",
                window="use Fit to today to carry on without.",
            )
        else:
            fix = worded(command="Run: myocue adapt MODEL SESSION -o NEW", window="Use Fit to today.")
        return " ".join([*self.causes, fix])


def differs(found: Survey) -> bool:
    """Whether there is evidence of any change. The fewer the movements, the more it takes."""
    made = np.mean(found.probabilities.sum(axis=0) > 0.5)
    return found.placement is None or found.placement.moved or bool(found.shift * made > CLEAR_SHIFT)


def too_few(found: Survey) -> bool:
    """Whether too few movements were made to tell a small change of the electrodes from natural variation."""
    made = found.probabilities.sum(axis=0) > 0.5
    if made.sum() > FEW_MOVEMENTS or made.mean() > FEW_SHARE:
        return False
    placement = found.placement
    turned = placement is not None and (placement.backwards or abs(placement.turn) >= 1)
    return not turned and _largest_gain(found) < PLAIN_GAIN


def _matters(found: Survey) -> bool:
    """Whether a change is likely to cost decisions."""
    if found.placement is None or found.placement.moved:
        return True
    large = found.shift > WARN_SHIFT * found.channel_map.reference.between
    return differs(found) and (large or _largest_gain(found) > WARN_GAIN)


def find_drift(pipeline: Pipeline, today: Today) -> Drift | None:
    """The model must have a summary."""
    dead = [k for k in today.failed if k in pipeline.channels]
    causes = []
    if len(today.bursts) >= LEAST_BURSTS and today.moved and len(dead) < len(pipeline.channels):
        found = today.survey(pipeline)
        dead = sorted({*dead, *(k for k in found.dead if k in pipeline.channels)})
        if _matters(found):
            causes = [HEADLINE, *_causes(pipeline, found)]
    only_dead = not causes
    if dead:
        names = listed([pipeline.info.channels[k] for k in dead])
        causes.append(f"No muscle signal comes from {names}, which the model relies on.")
    return Drift(tuple(causes), tuple(dead), only_dead, not refusal(pipeline)) if causes else None


def _largest_gain(found: Survey) -> float:
    return float(np.exp(np.abs(np.log(found.rescaled)).max(initial=0)))


def _causes(pipeline: Pipeline, found: Survey) -> list[str]:
    names = pipeline.info.channels
    layout = found.channel_map.layout
    if found.placement is None:
        return [f"The {noun(layout)} seems to have moved."]
    if layout and found.placement.moved:
        return [in_words(found.placement, layout, names)]
    gains = sorted(zip(found.channel_map.channels, found.rescaled, strict=True))
    weaker = [names[k] for k, gain in gains if gain > WARN_GAIN]
    stronger = [names[k] for k, gain in gains if gain < 1 / WARN_GAIN]
    return [
        f"It is much {word} on {listed(own, 6)}."
        for word, own in (("weaker", weaker), ("stronger", stronger))
        if own
    ]
