"""Continuous control, by regression."""

from dataclasses import dataclass
from typing import ClassVar

from myocue.analysis.models.declaration import ModelKind, ModelSettings
from myocue.core.settings import choice, text


@dataclass(frozen=True)
class RegressionSettings(ModelSettings):
    MODEL: ClassVar[str] = "regression"  # the kind that they are of
    target: str = text(
        "auto",
        "What to estimate: a stream, such as force, angles or angles:A,B; or cue. auto prefers a sensor",
    )
    memory: str = choice(
        "auto", "How much of the past counts: 0.15, 0.4 or 3 s", ("auto", "short", "medium", "long")
    )


KIND = ModelKind(
    "Continuous control (regression)",
    "Follows a force, joint angles or the cued ramps, with a value for each.",
    "kernel ridge regression on the square roots of exponentially averaged amplitudes, gated at rest",
    RegressionSettings,
    model="myocue.analysis.models.regression.model:Regression",
    methods="myocue.analysis.models.regression.model:methods",
    continuous=True,
)
