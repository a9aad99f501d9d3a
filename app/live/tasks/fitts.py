"""A Fitts test: a model moves a cursor to rings of targets."""

import math
from dataclasses import dataclass

from myocue.app.live.tasks.base import RATE_HZ, Target, in_rounds
from myocue.app.live.tasks.movers import Mover, cursor_ways, two_way
from myocue.app.live.tasks.reaching import FIX_TABLE, ReachSettings, ReachTask
from myocue.app.live.tasks.settings import numbers_of
from myocue.app.live.tasks.table import CURSOR_WAYS, ControlTable
from myocue.core.errors import MyocueError
from myocue.core.session import StreamInfo
from myocue.core.settings import number, text

_RING = (3, 0, 4, 1, 5, 2, 6, 3, 7)  # eighths of a turn: the start, then each target across from the last


@dataclass(frozen=True)
class FittsSettings(ReachSettings):
    name = "fitts"
    stage = "cursor"
    about = "The subject moves a cursor to targets of several sizes. It measures throughput, in bit/s."

    repetitions: float = number(1, "How often each ring of 8 targets is shown", 1, 20)
    distances: str = text("40, 70", "The rings' diameters, as shares of the field", unit="%")
    widths: str = text("8, 14", "The targets' diameters, as shares of the field", unit="%")
    dwell: float = number(1, "How long the cursor must stay on the target", 0.1, 10, "s")
    timeout: float = number(15, "The time allowed for a target, with its dwell", 1, 120, "s")
    max_speed: float = number(40, "The cursor's speed at full strength", 5, 300, "%/s")

    def __post_init__(self) -> None:
        super().__post_init__()
        for distance, width in self.rings:
            if not 2 * width <= distance <= 100 - width:
                raise MyocueError(
                    f"Targets {width:g} wide do not fit a ring of {distance:g}. "
                    f"Give distances from {2 * width:g} to {100 - width:g}, or narrower widths."
                )

    @property
    def rings(self) -> list[tuple[float, float]]:
        widths = numbers_of("widths", self.widths, 1, 33)
        return [
            (distance, width)
            for distance in numbers_of("distances", self.distances, 5, 99)
            for width in widths
        ]

    def task(self, table: ControlTable, seed: int) -> ReachTask:
        """Rings in random order. A cursor with only one axis goes to and fro along it."""
        ways = cursor_ways(table)
        axes = two_way(table, ways)
        if not axes:
            raise MyocueError(
                f"The test needs a cursor that moves left and right, or up and down. {FIX_TABLE}"
            )
        start = 2 if axes == ["y"] else 0  # a quarter turn puts the line upright
        eighths = _RING if len(axes) == 2 else [start + 4 * k for k in range(len(_RING))]
        targets = []
        for distance, width in in_rounds(self.rings, self.repetitions, seed):
            places = [
                [round(distance / 2 * wave(math.pi * eighth / 4), 6) for wave in (math.cos, math.sin)]
                for eighth in eighths
            ]
            size = {"distance": distance, "width": width}
            targets += [
                Target(f"D {distance:g}, W {width:g}", size | {"origin": origin, "centre": centre})
                for origin, centre in zip(places, places[1:], strict=False)
            ]
        usable = {label: way for label, way in ways.items() if way[0] in axes}
        mover = Mover(table, usable, list(CURSOR_WAYS), self.max_speed)
        stream = StreamInfo("path", RATE_HZ, mover.axes, "%", kind="other")
        return ReachTask(mover, targets, stream, self.dwell, self.timeout, circular=True)
