"""The general classifier."""

from dataclasses import dataclass

from myocue.analysis.models.declaration import FEATURE_CHOICES, ModelKind, ModelSettings
from myocue.analysis.signal.extraction.feature_names import parse_features
from myocue.core.settings import choice, number, text


@dataclass(frozen=True)
class LdaSettings(ModelSettings):
    features: str = text("covariance", f"What describes a window: covariance, {FEATURE_CHOICES}")
    window_ms: float = number(300, "Length of each window", 20, 5000, "ms")
    hop_ms: float = number(50, "Time from one window to the next", 5, 5000, "ms")
    stages: int = choice(4, "Parts of a trial that are learnt apart; 1 ignores timing", (1, 2, 3, 4, 6, 8))
    shrinkage: float = number(0.1, "Higher is steadier with few trials (0 to 1)", 0, 1)

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.features != "covariance":
            parse_features(self.features)


KIND = ModelKind(
    "General classifier (LDA)",
    "Tells movements apart by which muscles work together. Start with this one.",
    "shrinkage linear discriminant analysis (LDA) of windowed features, with one decision per trial",
    LdaSettings,
    model="myocue.analysis.models.lda.model:Lda",
    methods="myocue.analysis.models.lda.model:methods",
    adapter="myocue.analysis.models.lda.adapter:LdaAdapter",
)
