"""The models and their settings. A model's module is imported only when it is used."""

from collections.abc import Mapping
from dataclasses import dataclass
from importlib import import_module
from types import ModuleType

from myocue.storage.errors import MyocueError


@dataclass(frozen=True)
class Setting:
    """One of `choices` where there are any, else text or a number within `limits`, like the default."""

    default: float | str
    help: str
    choices: tuple[str, ...] = ()
    limits: tuple[float, float] = (0.0, 0.0)

    def parse(self, key: str, value: object) -> float | str:
        text = str(value).strip()
        if self.choices:
            if text.lower() in self.choices:
                return text.lower()
            raise MyocueError(f"{key} cannot be {text!r}. Choose from: {', '.join(self.choices)}.")
        if isinstance(self.default, str):
            return text
        low, high = self.limits
        try:
            if low <= float(text) <= high:
                return float(text)
        except ValueError:
            pass
        raise MyocueError(f"{key} cannot be {text!r}. Give a number from {low:g} to {high:g}.")


@dataclass(frozen=True)
class ModelKind:
    title: str
    summary: str
    settings: dict[str, Setting]
    detector: bool = False  # finds movements without cues


_SIGNAL = {
    "low_hz": Setting(20, "Lower edge of the band, for raw EMG (Hz)", limits=(1, 200)),
    "high_hz": Setting(450, "Upper edge of the band, for raw EMG (Hz)", limits=(20, 10_000)),
    "mains": Setting("both", "Mains hum to remove from raw EMG (Hz)", ("both", "50", "60", "none")),
    "electrodes": Setting("", "A layout file of the best electrodes, from the grid maps; empty for all"),
}

MODELS = {
    "lda": ModelKind(
        "General classifier (LDA)",
        "Tells movements apart by which muscles work together. Start with this one.",
        {
            "window_ms": Setting(300, "Length of each window (ms)", limits=(20, 5000)),
            "hop_ms": Setting(50, "Time from one window to the next (ms)", limits=(5, 5000)),
            "stages": Setting(
                "4",
                "Parts of a trial that are learnt apart; 1 ignores timing",
                ("1", "2", "3", "4", "6", "8"),
            ),
            "shrinkage": Setting(0.1, "Higher is steadier with few trials (0 to 1)", limits=(0, 1)),
            **_SIGNAL,
        },
    ),
    "tmm": ModelKind(
        "Templates (TMM)",
        "Finds movements without the cues, by their shape over time and across electrodes.",
        {
            "approach": Setting(
                "spatio-temporal", "What a template keeps", ("spatio-temporal", "temporal", "spatial")
            ),
            "variant": Setting("pooled", "How templates are made and scored", ("pooled", "paper")),
            "window_s": Setting(0, "Length of a template (s); 0 takes it from the trials", limits=(0, 30)),
            **_SIGNAL,
        },
        detector=True,
    ),
}


def find_model(name: str) -> ModelKind:
    if name not in MODELS:
        raise MyocueError(f"There is no model {name!r}. Choose from: {', '.join(MODELS)}.")
    return MODELS[name]


def model_module(name: str) -> ModuleType:
    find_model(name)
    return import_module(f"myocue.analysis.models.{name}")


def resolve_settings(name: str, given: Mapping[str, object]) -> dict[str, float | str]:
    """Every setting of model `name`: the checked `given` values, and defaults for the rest."""
    known = find_model(name).settings
    for key in given:
        if key not in known:
            raise MyocueError(f"{name} has no setting {key!r}. Its settings are: {', '.join(known)}.")
    values = {key: setting.parse(key, given.get(key, setting.default)) for key, setting in known.items()}
    if float(values["low_hz"]) >= float(values["high_hz"]):
        raise MyocueError("low_hz must be below high_hz. Widen the band.")
    return values
