"""The envelope in the transient state."""

from dataclasses import dataclass

from myocue.analysis.models.declaration import ModelKind, OnsetSettings, onset_window


@dataclass(frozen=True)
class EtsSettings(OnsetSettings):
    window_ms: float = onset_window()


KIND = ModelKind(
    "Start of the movement (ETS)",
    "Decides within 300 ms, by how each muscle's activity rises.",
    "the envelope in the transient state (Mereu et al. 2023)",
    EtsSettings,
    model="myocue.analysis.models.ets.model:Ets",
    methods="myocue.analysis.models.ets.model:methods",
    adapter="myocue.analysis.models.ets.adapter:EtsAdapter",
)
