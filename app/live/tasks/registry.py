"""The closed-loop tasks. Each line here gives a command, and a tab in Control."""

from typing import NamedTuple


class TaskEntry(NamedTuple):  # no dataclass, whose import would slow `myocue --help`
    settings: str  # "module:class" of a `ReachSettings` or a `TrackingSettings`, imported when it is used
    title: str
    summary: str


TASKS = {
    "tac": TaskEntry(
        "myocue.app.live.tasks.tac:TacSettings",
        "Target hand",
        "Target Achievement Control: bring a drawn hand into postures, and score it",
    ),
    "fitts": TaskEntry(
        "myocue.app.live.tasks.fitts:FittsSettings",
        "Fitts test",
        "move a cursor to targets with a model, and measure the throughput",
    ),
    "tracking": TaskEntry(
        "myocue.app.live.tasks.tracking:TrackingSettings",
        "Tracking",
        "follow ramps and holds with one muscle or a force, and measure the error",
    ),
}
