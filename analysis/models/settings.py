"""Each model's settings. They stand apart from the models, so that forms and --help need no numerics."""

from dataclasses import dataclass

from myocue.analysis.models.declaration import ModelSettings, choice, lower_edge, number, text
from myocue.analysis.signal.feature_names import GROUPS, parse_features

_CLASSIFIERS = ("nlr", "svm", "svm-linear", "ann", "lda")
_FEATURES = f"{', '.join(GROUPS)}, or a list such as mav,wl,fuzen"


def _onset_window() -> float:
    return number(300, "Signal used from the onset", 50, 2000, "ms")


@dataclass(frozen=True)
class LdaSettings(ModelSettings):
    features: str = text("covariance", f"What describes a window: covariance, {_FEATURES}")
    window_ms: float = number(300, "Length of each window", 20, 5000, "ms")
    hop_ms: float = number(50, "Time from one window to the next", 5, 5000, "ms")
    stages: int = choice(4, "Parts of a trial that are learnt apart; 1 ignores timing", (1, 2, 3, 4, 6, 8))
    shrinkage: float = number(0.1, "Higher is steadier with few trials (0 to 1)", 0, 1)

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.features != "covariance":
            parse_features(self.features)


@dataclass(frozen=True)
class ControlSettings(ModelSettings):
    sensitivity: float = number(
        0.5, "Higher misses fewer movements, and gives more false commands (0 to 1)", 0, 1
    )
    wake: str = text(
        "", "The movement that arms and disarms the others; empty for always armed", blank="none"
    )


@dataclass(frozen=True)
class TmmSettings(ModelSettings):
    approach: str = choice(
        "spatio-temporal", "What a template keeps", ("spatio-temporal", "temporal", "spatial")
    )
    variant: str = choice("pooled", "How templates are made and scored", ("pooled", "paper"))
    warp: float = number(0, "Also match movements this much faster and slower (0 to 0.5)", 0, 0.5)
    window_s: float = number(0, "Length of a template; 0 takes it from the trials", 0, 30, "s")


@dataclass(frozen=True)
class OnsetSettings(ModelSettings):
    """Of the models that start from an onset."""

    classifier: str = choice("lda", "What learns from the envelope", _CLASSIFIERS)


@dataclass(frozen=True)
class SequenceSettings(OnsetSettings):
    classifier: str = choice("nlr", "What learns from the sequences", _CLASSIFIERS)
    steps: int = choice(4, "Thresholds tried for each channel", (2, 3, 4, 5))
    length: int = choice(3, "Activations kept of each sequence", (1, 2, 3, 4, 5, 6))
    variant: str = choice("places", "How the sequences are given to the classifier", ("places", "paper"))
    window_ms: float = _onset_window()


@dataclass(frozen=True)
class EtsSettings(OnsetSettings):
    window_ms: float = _onset_window()


@dataclass(frozen=True)
class EssSettings(OnsetSettings):
    steady_s: float = number(1, "Signal used from the first peak", 0.1, 10, "s")


@dataclass(frozen=True)
class IntentionSettings(OnsetSettings):
    features: str = text("all", f"What describes a window: {_FEATURES}")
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


@dataclass(frozen=True)
class RegressionSettings(ModelSettings):
    target: str = text(
        "auto",
        "What to follow: a stream, such as force, angles or angles:A,B; or cue. auto prefers a sensor",
    )
    memory: str = choice(
        "auto", "How much of the past counts: 0.15, 0.4 or 3 s", ("auto", "short", "medium", "long")
    )
