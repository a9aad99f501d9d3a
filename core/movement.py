"""Movements as joint angles over time: what the cue picture draws and the simulated subject performs."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray

# Degrees from a relaxed posture. The name is the positive direction, so extension is negative flexion,
# ulnar deviation is negative wrist_radial and supination is negative pronation. A finger has two joints:
# *_mcp at the knuckle and *_pip, which curls the rest of it.
JOINTS = (
    "wrist_flexion",
    "wrist_radial",
    "pronation",
    "thumb_opposition",
    "thumb_flexion",
    *(f"{finger}_{joint}" for finger in ("index", "middle", "ring", "little") for joint in ("mcp", "pip")),
    "elbow_flexion",
    "shoulder_flexion",
    "shoulder_abduction",
    "shoulder_elevation",
)

Pose = Mapping[str, float]
RATES_HZ = (10, 20_000)  # the least and the most that a montage may ask for


def joint_title(name: str) -> str:
    """As in "Index MCP". A name that is not in JOINTS is the user's own, and stays as it is."""
    if name not in JOINTS:
        return name
    return name.capitalize().replace("_mcp", " MCP").replace("_pip", " PIP").replace("_", " ")


def eased_angles(
    keyframes: Sequence[tuple[float, Pose]], fraction: ArrayLike, joints: Iterable[str]
) -> dict[str, NDArray[np.float64]]:
    """The angles of `joints` at `fraction`, starting and stopping gently at each keyframe."""
    if not keyframes:
        return {}
    steps = np.arange(len(keyframes))
    place = np.interp(np.asarray(fraction, dtype=float), [at for at, _ in keyframes], steps)
    eased = np.floor(place) + (1 - np.cos(np.pi * (place % 1))) / 2
    return {
        joint: np.asarray(np.interp(eased, steps, [pose.get(joint, 0.0) for _, pose in keyframes]))
        for joint in joints
    }


@dataclass(frozen=True)
class Movement:
    """`keyframes` are (fraction of the duration, pose) from 0 to 1; a joint that a pose omits is at 0.

    A movement with no keyframes has no known shape: a user's own, shown by its name or picture.
    """

    label: str
    instruction: str = ""
    group: str = ""
    timing: Literal["single", "double", "maintained", "ramp"] = "single"
    keyframes: tuple[tuple[float, Pose], ...] = ()
    effort: float = 0.4  # share of a maximum contraction; 0 asks for rest
    picture: str = ""  # absolute path of the user's own picture
    sound: str = ""  # absolute path of the user's own WAV file, played in place of the go tone
    heading: str = ""  # what the subject reads in place of the label

    @property
    def shown_name(self) -> str:
        return self.heading or self.label

    @property
    def sweeps(self) -> bool:
        """Whether it passes through three poses or more without a stop, as in a circle."""
        distinct = {tuple(pose.items()) for _, pose in self.keyframes if pose}
        return len(distinct) > 2 and not self.holds()

    def angles(self, fraction: ArrayLike) -> dict[str, NDArray[np.float64]]:
        """Each moving joint's angle at `fraction` of the duration, eased between keyframes."""
        moving = [joint for joint in JOINTS if any(joint in pose for _, pose in self.keyframes)]
        return eased_angles(self.keyframes, fraction, moving)

    def holds(self) -> list[tuple[float, float]]:
        """The spans, as fractions, in which a pose other than rest stays still."""
        pairs = zip(self.keyframes, self.keyframes[1:], strict=False)
        return [(start, stop) for (start, a), (stop, b) in pairs if a == b and any(a.values())]


@dataclass(frozen=True)
class Action:
    """A request to perform `movement`, `start_s` seconds after the device's first EMG sample."""

    movement: Movement
    start_s: float
    duration_s: float
    posture: str = ""  # of the forearm: "prone", "neutral", or "" where it does not matter
    foreseen: bool = False  # advance notice, on which only a subject who starts early acts
    channels: tuple[int, ...] = ()  # those on the limb that moves, if others are on another limb


@dataclass(frozen=True)
class Montage:
    """The signals that a protocol was written for."""

    layout: str = "ring-8"  # a name for `find_layout`
    rate_hz: float = 1000.0
    kind: Literal["raw", "envelope"] = "raw"
    angles: tuple[str, ...] = ()  # joints of the `angles` stream
    accelerometer: bool = False  # a 3-axis `acc` stream
    analyses: Mapping[str, str] = field(default_factory=dict)  # what each part is needed for, in words
