"""The contract of a task. It is stepped by the sample clock, and does no I/O."""

import random
from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Generic, Literal, TypeVar

from myocue.core.errors import MyocueError
from myocue.core.session import StreamInfo
from myocue.devices.sight import Point, Sight

RATE_HZ = 100.0  # of the steps, and of the stored path
Input = TypeVar("Input")
T = TypeVar("T")
Stage = Literal["ready", "baseline", "maximum", "go", "hit", "missed", "rest", "paused", "lost", "done"]


class CalibrationError(MyocueError):
    """The task cannot show its first target, so its session would hold nothing to score."""


@dataclass(frozen=True)
class Target:
    label: str
    details: Mapping[str, Any] = field(default_factory=dict)  # stored with its trial, for the scoring


@dataclass(frozen=True)
class TaskScene:
    """What the screen shows."""

    stage: Stage = "ready"
    position: Point = ()
    target: Target | None = None
    inside: bool = False
    held: float = 0.0  # the share of the dwell that is done
    left: float = 0.0  # the share of this stage's time
    done: int = 0  # targets
    total: int = 0
    time_s: float = 0.0  # from the start of the present target; negative before it


class Task(ABC, Generic[Input]):
    """An attempt at `targets[done]` runs from the first `trying` step to the one that raises `done`."""

    stream: StreamInfo  # of the scenes' positions
    by_position = False

    def __init__(self, targets: list[Target]) -> None:
        self.targets = targets
        self.done = 0
        self.trying = False
        self.missed = False  # the last attempt
        self.over = False

    @abstractmethod
    def step(self, given: Input) -> TaskScene:
        """Move on by 1 / RATE_HZ seconds. Raises MyocueError if the task cannot go on."""

    @abstractmethod
    def interrupt(self) -> None:
        """Give up what is under way. It starts again with the next step."""

    @abstractmethod
    def sight(self, scene: TaskScene, time_s: float) -> Sight | None:
        """The scene, for a simulated subject."""


def in_rounds(items: Sequence[T], rounds: float, seed: int) -> list[T]:
    """Every item once in each round, in a new random order."""
    rng = random.Random(seed)
    return [item for _ in range(int(rounds)) for item in sorted(items, key=lambda _: rng.random())]


def steps(seconds: float) -> int:
    return round(seconds * RATE_HZ)
