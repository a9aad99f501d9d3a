"""The control model: one command a movement, for as long as it is held."""

from dataclasses import dataclass

from myocue.analysis.models.declaration import ModelKind, ModelSettings
from myocue.core.settings import number, text


@dataclass(frozen=True)
class ControlSettings(ModelSettings):
    sensitivity: float = number(
        0.5, "Higher misses fewer movements, and gives more false commands (0 to 1)", 0, 1
    )
    wake: str = text(
        "", "The movement that arms and disarms the others; empty for always armed", blank="none"
    )


KIND = ModelKind(
    "Live control",
    "Gives one command a movement, for as long as it is held. Use this one live.",
    "a multilayer perceptron on the last second of EMG amplitude, which issued commands without cues",
    ControlSettings,
    model="myocue.analysis.models.control.model:Control",
    methods="myocue.analysis.models.control.model:methods",
    adapter="myocue.analysis.models.control.adapter:ControlAdapter",
)
