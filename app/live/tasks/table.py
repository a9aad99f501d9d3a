"""What each of a model's movements drives: a pose of the hand, a direction of the cursor, and an output."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass, field, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from myocue.analysis.models.registry import find_model
from myocue.app.live.model_run import trained_protocol
from myocue.core.keyframes import poses
from myocue.core.movement import JOINTS, Movement, Pose

if TYPE_CHECKING:
    from myocue.analysis.models.live import LiveOutput
    from myocue.analysis.models.pipeline import Pipeline

# The two ways along each axis, the positive one first
JOINT_WAYS = {
    "wrist": ("wrist-flexion", "wrist-extension"),
    "tilt": ("wrist-radial", "wrist-ulnar"),
    "turn": ("pronation", "supination"),
    "grip": ("fist", "open"),
}
CURSOR_WAYS = {"x": ("right", "left"), "y": ("up", "down")}
# Directions are those of a right hand with its thumb up. Where two poses share one, the first listed wins.
_CURSOR_OF = {
    "wrist-flexion": "left",
    "wrist-extension": "right",
    "wrist-radial": "up",
    "wrist-ulnar": "down",
    "open": "up",
    "fist": "down",
    "supination": "up",
    "pronation": "down",
}
_BIDIRECTIONAL_SHARE = 0.15  # a target goes both ways if this share of its range lies below rest
SPEEDS = (5, 300)  # the limits of `max_speed`
_SPARE_POSES = ("wrist-flexion", "wrist-extension", "fist", "open", "pronation", "supination", "tip", "point")


def hand_poses() -> list[str]:
    """The named poses that the drawn hand can take."""
    return [name for name, pose in poses().items() if not any(joint.startswith("shoulder") for joint in pose)]


@dataclass(frozen=True)
class ControlRow:
    """An empty entry drives nothing."""

    hand: str = ""  # one of `hand_poses`
    cursor: str = ""  # one of the `CURSOR_WAYS`
    output: str = ""  # the name that it is sent under


@dataclass(frozen=True)
class ControlTable:
    rows: Mapping[str, ControlRow]
    movements: Mapping[str, Movement]  # how the subject makes each
    max_speed: float = 60.0  # of the hand at full strength, in degrees a second
    by_position: bool = False  # whether strength sets how far, and not how fast
    wake: str = ""  # the movement that arms the model, and so drives nothing
    # For a continuous model's targets that go both ways from rest: how the subject makes a negative value
    opposites: Mapping[str, Movement] = field(default_factory=dict)
    guessed: tuple[str, ...] = ()  # the rows of unknown movements, until the user saves a table

    @property
    def warning(self) -> str:
        """Empty unless some rows are guessed."""
        if not self.guessed:
            return ""
        guesses = "; ".join(
            f"{label}: {', '.join(filter(None, (row.hand.replace('-', ' '), row.cursor)))}"
            for label, row in self.rows.items()
            if label in self.guessed
        )
        return (
            f"These labels name no known movement, so what they drive is a guess ({guesses}). "
            "Set it in Try it, under What each movement drives."
        )

    @property
    def output_names(self) -> dict[str, str]:
        return {label: row.output for label, row in self.rows.items()}

    def drives(self, output: "LiveOutput") -> dict[str, float]:
        """How hard each row is driven at this moment, from -1 to 1."""
        return {output.label: output.strength} if output.label else dict(output.shares)

    def changed(self, label: str, **entries: str) -> "ControlTable":
        return replace(self, rows={**self.rows, label: replace(self.rows[label], **entries)}, guessed=())

    def plain(self) -> dict[str, Any]:
        """As in a model's file."""
        rows = {label: asdict(row) for label, row in self.rows.items()}
        return {"rows": rows, "max_speed": self.max_speed, "by_position": self.by_position}


def table_of(pipeline: "Pipeline") -> ControlTable:
    """The table saved with the model. What it lacks, or has wrong, follows from the training poses."""
    protocol = trained_protocol(pipeline)
    known = {movement.label: movement for movement in protocol.movements} if protocol else {}
    movements = {label: known.get(label) or Movement(label, timing="maintained") for label in pipeline.labels}
    opposites = dict[str, Movement]()
    sensor = False
    if find_model(pipeline.model).continuous:
        sensor = pipeline.settings["target"] != "cue"
        for k, label in enumerate(pipeline.labels):
            low, rest, high = (float(pipeline.arrays[key][k]) for key in ("low", "rest", "high"))
            if label in JOINTS:
                movements[label] = _bend(label, max(high - rest, 1.0))
            elif sensor and len(pipeline.labels) == 1:  # such as a grip's force
                movements[label] = Movement(label, keyframes=((0.0, poses()["fist"]),))
            if rest - low > _BIDIRECTIONAL_SHARE * (high - low):
                opposites[label] = _bend(label, low - rest) if label in JOINTS else Movement(f"not {label}")
    wake = pipeline.settings.get("wake", "")
    rows = _default_rows({label: one for label, one in movements.items() if label != wake}, opposites)
    usual = ControlTable(rows, movements, by_position=sensor, wake=wake, opposites=opposites)
    guessed = [label for label, row in rows.items() if row.hand and not _nearest_pose(movements[label])]
    return _as_saved(replace(usual, guessed=tuple(guessed)), pipeline.controls)


def _bend(joint: str, degrees: float) -> Movement:
    return Movement(f"{joint} {degrees:+.0f}", keyframes=((0.0, {joint: degrees}),))


def _as_saved(table: ControlTable, saved: Mapping[str, Any]) -> ControlTable:
    rows, speed, by_position = (saved.get(key) for key in ("rows", "max_speed", "by_position"))
    allowed = {"hand": ["", *hand_poses()], "cursor": ["", *CURSOR_WAYS["x"], *CURSOR_WAYS["y"]]}
    for label in table.rows:
        row = rows.get(label) if isinstance(rows, dict) else None
        for key, value in row.items() if isinstance(row, dict) else ():
            if value in allowed.get(key, ()) or (key == "output" and isinstance(value, str)):
                table = table.changed(label, **{key: value})
    if isinstance(speed, int | float) and SPEEDS[0] <= speed <= SPEEDS[1]:
        table = replace(table, max_speed=speed)
    return replace(table, by_position=by_position) if isinstance(by_position, bool) else table


def save_table(path: Path, table: ControlTable) -> None:
    """Into the model's file, which is replaced whole or not at all."""
    from myocue.analysis.models.model_file import load_model, save_model

    save_model(replace(load_model(path), controls=table.plain()), path, force=True)


def _default_rows(
    movements: Mapping[str, Movement], opposites: Mapping[str, Movement]
) -> dict[str, ControlRow]:
    moving = {label: one for label, one in movements.items() if one.effort > 0 and label.casefold() != "rest"}
    hands = {label: _nearest_pose(movement) for label, movement in moving.items()}
    spare = iter([name for name in _SPARE_POSES if name not in hands.values()])
    hands = {label: name or next(spare, "") for label, name in hands.items()}
    cursor: dict[str, str] = {}
    free = ["left", "right", "up", "down"]

    def give(label: str, way: str) -> None:
        cursor[label] = way
        both = next(pair for pair in CURSOR_WAYS.values() if way in pair)
        free[:] = [one for one in free if one not in (both if label in opposites else (way,))]

    for name, way in _CURSOR_OF.items():
        for label in hands:
            if hands[label] == name and way in free:
                give(label, way)
    for label in hands:
        if free and label not in cursor:
            give(label, free[0])
    return {label: ControlRow(hands.get(label, ""), cursor.get(label, ""), label) for label in movements}


def _nearest_pose(movement: Movement) -> str:
    """By the movement's first pose or, if it has none, by its label."""
    pose = next((pose for _, pose in movement.keyframes if any(pose.values())), None)
    if pose is None:
        label = "-".join(movement.label.casefold().replace("_", " ").split())
        return next((name for name in (label, f"wrist-{label}") if name in hand_poses()), "")
    name = max(hand_poses(), key=lambda name: _similarity(pose, poses()[name]))
    return name if _similarity(pose, poses()[name]) > 0 else ""


def _similarity(one: Pose, other: Pose) -> float:
    """Their cosine similarity times the norm of `one`, which does not change a ranking."""
    size = sum(angle**2 for angle in other.values()) ** 0.5
    return sum(angle * other.get(joint, 0.0) for joint, angle in one.items()) / size
