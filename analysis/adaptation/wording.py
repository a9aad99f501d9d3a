"""What an adaptation found and did, in words."""

from collections.abc import Sequence

from myocue.analysis.adaptation.surveying.placement import in_words, noun
from myocue.analysis.adaptation.surveying.survey import Survey
from myocue.analysis.models.pipeline import Pipeline
from myocue.analysis.signal.source import Span
from myocue.core.text.wording import counted, listed

NOTABLE_GAIN = 1.25


def changes(pipeline: Pipeline, found: Survey) -> list[str]:
    names = pipeline.info.channels
    layout = found.channel_map.layout
    lines = []
    if layout and found.placement:
        lines.append(in_words(found.placement, layout, names))
    elif layout:
        lines.append(f"The {noun(layout)} seems to have moved, but it is not clear how far.")
    if found.dead:
        lines.append(dropping([names[k] for k in found.dead]))
    gains = sorted(zip(found.channel_map.channels, found.rescaled, strict=True))
    if notable := [f"{names[k]} ×{gain:.2g}" for k, gain in gains if max(gain, 1 / gain) > NOTABLE_GAIN]:
        lines.append(f"Rescaled the channels, most of all {listed(notable, 8)}.")
    return lines


def dropping(names: Sequence[str]) -> str:
    return f"Dropped {listed(names)}: the model uses the other electrodes."


def learning(labels: Sequence[str], spans: Sequence[Span], how: str) -> str:
    missing = [label for k, label in enumerate(labels) if all(span.target != k for span in spans)]
    trials = counted(len(spans), f"{how} trial")
    line = f"Learnt from {trials} of {len(labels) - len(missing)} of the {len(labels)} movements."
    return f"{line} With no trial, and so moved with the others: {listed(missing)}." if missing else line


def added(pipeline: Pipeline, found: Survey) -> list[str]:
    lines = [dropping([pipeline.info.channels[k] for k in found.dead])] if found.dead else []
    movements = listed([pipeline.labels[k] for k in sorted(set(found.targets.tolist()))])
    return [*lines, f"Added {counted(len(found.targets), 'trial')} of {movements} to what the model knew."]
