"""What passes between the pipeline and a model.

A model is a module with `fit(training, settings) -> Arrays` and either
`classify(arrays, settings, info, source, spans)`, which gives a class or None for each span, or
`detect(arrays, settings, info, source)`, which gives the Detections in a whole signal.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from numpy.typing import NDArray

from myocue.analysis.dataset import Source
from myocue.storage.session import StreamInfo

Arrays = dict[str, NDArray[Any]]
Settings = dict[str, Any]
Progress = Callable[[float, str], None]


def quiet(fraction: float, text: str) -> None:
    """Progress that nobody watches."""


@dataclass(frozen=True)
class Span:
    """A training trial. Between the free times there is no other trial."""

    source: Source
    target: int
    start_s: float
    stop_s: float
    free_from_s: float
    free_until_s: float


@dataclass(frozen=True)
class Training:
    info: StreamInfo
    spans: list[Span]
    classes: int
    notes: list[str]


@dataclass(frozen=True)
class Detection:
    """A movement found without cues."""

    start_s: float
    stop_s: float
    target: int
    score: float
