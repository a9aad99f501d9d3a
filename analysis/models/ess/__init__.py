"""The envelope in the steady state."""

from dataclasses import dataclass

from myocue.analysis.models.declaration import ModelKind, OnsetSettings
from myocue.core.settings import number


@dataclass(frozen=True)
class EssSettings(OnsetSettings):
    steady_s: float = number(1, "Signal used from the first peak", 0.1, 10, "s")


KIND = ModelKind(
    "Held movement (ESS)",
    "Waits until the movement is held, and decides by each muscle's level.",
    "the envelope in the steady state (Mereu et al. 2023)",
    EssSettings,
    model="myocue.analysis.models.ess.model:Ess",
    methods="myocue.analysis.models.ess.model:methods",
)
