"""Motion intention."""

from dataclasses import dataclass

from myocue.analysis.models.declaration import FEATURE_CHOICES, ModelKind, OnsetSettings, lower_edge
from myocue.analysis.signal.extraction.feature_names import parse_features
from myocue.core.settings import choice, text


@dataclass(frozen=True)
class IntentionSettings(OnsetSettings):
    features: str = text("all", f"What describes a window: {FEATURE_CHOICES}")
    classifier: str = choice("mlr", "What learns from the features", ("mlr", "lda"))
    reduce: str = choice("none", "pca95 keeps the components with 95% of the variance", ("none", "pca95"))
    variant: str = choice("log", "log evens out the amplitudes and steadies LDA", ("log", "paper"))
    onset: str = choice("auto", "auto takes a joint angle or accelerometer if there is one", ("auto", "emg"))
    filter: str = choice(
        "causal", "zero-phase is the paper's, and decides 250 ms later", ("causal", "zero-phase")
    )
    low_hz: float = lower_edge(30)

    def __post_init__(self) -> None:
        super().__post_init__()
        parse_features(self.features)


KIND = ModelKind(
    "Intention",
    "Tells which movement is coming, from 300 ms around its very start.",
    "five 150 ms windows around the onset (Tigrini et al. 2021, doi:10.1109/LENS.2021.3100607)",
    IntentionSettings,
    model="myocue.analysis.models.intention.model:Intention",
    methods="myocue.analysis.models.intention.model:methods",
)
