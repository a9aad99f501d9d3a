"""Activation sequences."""

from dataclasses import dataclass

from myocue.analysis.models.declaration import CLASSIFIERS, ModelKind, OnsetSettings, onset_window
from myocue.core.settings import choice


@dataclass(frozen=True)
class SequenceSettings(OnsetSettings):
    classifier: str = choice("nlr", "What learns from the sequences", CLASSIFIERS)
    steps: int = choice(4, "Thresholds tried for each channel", (2, 3, 4, 5))
    length: int = choice(3, "Activations kept of each sequence", (1, 2, 3, 4, 5, 6))
    variant: str = choice("places", "How the sequences are given to the classifier", ("places", "paper"))
    window_ms: float = onset_window()


KIND = ModelKind(
    "Activation sequence",
    "Decides within 300 ms, by the order in which the muscles switch on.",
    "the order of muscular activation (Mereu et al. 2023, doi:10.3389/fnbot.2023.1264802)",
    SequenceSettings,
    model="myocue.analysis.models.sequence.model:ActivationSequence",
    methods="myocue.analysis.models.sequence.model:methods",
)
