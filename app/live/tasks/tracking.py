"""Ramp-and-hold tracking of one channel's level, as a percentage of the subject's maximum."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from myocue.analysis.signal.amplitude import MVC_S, SD_PER_MAD, held_maximum
from myocue.app.live.acquiring.activity import WINDOW_S, activity
from myocue.app.live.tasks.base import (
    RATE_HZ,
    CalibrationError,
    Stage,
    Target,
    Task,
    TaskScene,
    in_rounds,
    steps,
)
from myocue.app.live.tasks.settings import TaskSettings, numbers_of
from myocue.core.errors import MyocueError
from myocue.core.keyframes import poses
from myocue.core.movement import JOINTS, Montage
from myocue.core.session import StreamInfo
from myocue.core.settings import number, text
from myocue.devices.sight import PREVIEW_S, Following, Sight
from myocue.protocols.poses import look_of

_CALIBRATION_S: dict[Stage, float] = {"ready": 2.0, "baseline": 3.0, "maximum": 4.0}
_SENSOR_WINDOW_S = 0.05
_POSE_OF_JOINT = {"wrist_flexion": "wrist-flexion", "wrist_radial": "wrist-radial", "pronation": "pronation"}
_LEAST_RANGE_SDS = 10  # the maximum must differ from rest by this many SDs of the resting level


@dataclass(frozen=True)
class TrackingSettings(TaskSettings):
    name = "tracking"
    stage = "level"
    about = "One muscle, or a force, follows ramps and holds after a maximum effort. It needs no model."
    needs_model = False

    repetitions: float = number(3, "How often each level is asked for", 1, 100)
    signal: str = text("1", "An EMG channel's name or number, or another stream, such as force or angles:2")
    movement: str = text(
        "auto", "What the subject is asked to do: a pose such as wrist-flexion, or your own words"
    )
    levels: str = text("20, 40", "The levels to hold, as shares of the maximum", unit="%")
    ramp: float = number(3, "How long the target takes to rise, and to fall", 0.5, 30, "s")
    hold: float = number(5, "How long the target is held", 0.5, 120, "s")
    rest: float = number(4, "The rest before each ramp", 1, 300, "s")

    def __post_init__(self) -> None:
        numbers_of("levels", self.levels, 1, 100)

    @property
    def montage(self) -> Montage:
        """What a plain `sim` should send."""
        stream, _, joint = self.signal.partition(":")
        return Montage(angles=(joint if joint in JOINTS else JOINTS[0],) if stream == "angles" else ())

    def task(self, streams: Mapping[str, StreamInfo], seed: int) -> "Tracking":
        return Tracking(find_signal(streams, self.signal), self, seed)


@dataclass(frozen=True)
class TrackedSignal:
    info: StreamInfo
    channel: int

    @property
    def name(self) -> str:
        own = self.info.channels[self.channel]
        return own if self.info.name in ("emg", own) else f"{self.info.name}:{own}"

    @property
    def movement(self) -> str:
        """What is likely to raise it: its joint's pose, its muscle, or else a fist."""
        if pose := _POSE_OF_JOINT.get(self.info.channels[self.channel]):
            return pose
        muscles = self.info.layout.muscles if self.info.layout else ()
        return (muscles[self.channel] if muscles else "") or "fist"

    @property
    def window_s(self) -> float:
        return WINDOW_S if self._is_emg else _SENSOR_WINDOW_S

    @property
    def _is_emg(self) -> bool:
        return self.info.kind in ("raw", "envelope")

    def level(self, window: NDArray[np.float32]) -> float:
        """EMG's RMS, or a sensor's mean. NaN if there is no sample."""
        own = window[:, self.channel : self.channel + 1]
        own = own[np.isfinite(own[:, 0])]
        if not len(own):
            return np.nan
        return float(activity(own, self.info)[0] if self._is_emg else own.mean())


def signals(streams: Mapping[str, StreamInfo]) -> list[TrackedSignal]:
    return [
        TrackedSignal(info, channel) for info in streams.values() for channel in range(len(info.channels))
    ]


def find_signal(streams: Mapping[str, StreamInfo], name: str) -> TrackedSignal:
    """By its own name, or as STREAM, STREAM:NUMBER or an EMG channel's number, from 1."""
    found = signals(streams)
    for signal in found:
        if name == signal.name:
            return signal
    for signal in found:
        stream = signal.info.name
        number = signal.channel + 1
        if name in (stream, f"{stream}:{number}") or f"emg:{name}" == f"{stream}:{number}":
            return signal
    others = "".join(f", {stream}" for stream in streams if stream != "emg")
    raise MyocueError(
        f"The device has no signal {name!r}. Choose from: 1 to {len(streams['emg'].channels)}{others}."
    )


def wanted_level(settings: TrackingSettings, level: float, time_s: float) -> float:
    """`time_s` counts from the foot of the ramp."""
    edge_s = min(time_s, 2 * settings.ramp + settings.hold - time_s)
    return level * min(max(edge_s / settings.ramp, 0.0), 1.0)


class Tracking(Task[float]):
    """Rest and a maximum effort come first. A position is the level and its target, in percent."""

    stream = StreamInfo("path", RATE_HZ, ("level", "target"), "%", kind="other")

    def __init__(self, signal: TrackedSignal, settings: TrackingSettings, seed: int) -> None:
        levels = in_rounds(numbers_of("levels", settings.levels, 1, 100), settings.repetitions, seed)
        movement = signal.movement if settings.movement == "auto" else settings.movement
        self.asked = look_of(poses()[movement]).words if movement in poses() else movement
        details = {"signal": signal.name, "movement": self.asked, "window_s": signal.window_s}
        super().__init__([Target(f"hold {level:g}%", details | {"level": level}) for level in levels])
        self.signal = signal
        self.settings = settings
        self.length_s = 2 * settings.ramp + settings.hold
        self._lengths = _CALIBRATION_S | {
            "rest": settings.rest,
            "go": self.length_s,
            "done": 1.0,
        }
        self._rest = 0.0
        self._noise = 0.0
        self._range = 0.0  # from rest to the maximum; 0 until that is known
        self._latest = 0.0
        self._begin("ready")

    def step(self, given: float) -> TaskScene:
        if np.isfinite(given):
            self._latest = given
        self._steps += 1
        self._levels.append(self._latest)
        if self._steps >= steps(self._lengths[self._stage]):
            self._next_stage()
        stage = self._stage
        time_s = self._steps / RATE_HZ
        target = self.targets[self.done] if stage in ("rest", "go") else None
        if stage == "rest":
            time_s -= self.settings.rest
        wanted = wanted_level(self.settings, target.details["level"], time_s) if target else 0.0
        level = 100 * (self._latest - self._rest) / self._range if self._range else 0.0
        left = 1 - self._steps / steps(self._lengths[stage])
        return TaskScene(
            stage, (level, wanted), target, left=left, done=self.done, total=len(self.targets), time_s=time_s
        )

    def interrupt(self) -> None:
        if self._stage != "done":
            self._begin("rest" if self._range else "ready")

    def sight(self, scene: TaskScene, time_s: float) -> Sight | None:
        where = time_s, self.signal.info.name, self.signal.channel
        if scene.stage == "maximum":
            return Following(*where, None)
        if scene.target is None:
            return None
        coming = wanted_level(self.settings, scene.target.details["level"], scene.time_s + PREVIEW_S)
        return Following(*where, scene.position[0] / 100, scene.position[1] / 100, coming / 100)

    def _begin(self, stage: Stage) -> None:
        self._stage = stage
        self._steps = 0
        self._levels: list[float] = []
        self.trying = stage == "go"

    def _next_stage(self) -> None:
        if self._stage == "ready":
            self._begin("baseline")
        elif self._stage == "baseline":
            self._rest = float(np.median(self._levels))
            self._noise = SD_PER_MAD * float(np.median(np.abs(np.subtract(self._levels, self._rest))))
            self._begin("maximum")
        elif self._stage == "maximum":
            self._measure_range()
            self._begin("rest")
        elif self._stage == "rest":
            self._begin("go")
        elif self._stage == "go":
            self.done += 1
            self._begin("rest" if self.done < len(self.targets) else "done")
        else:
            self.over = True

    def _measure_range(self) -> None:
        """A sensor may fall with effort, so the range has a sign."""
        change = np.subtract(self._levels, self._rest)
        rise, fall = held_maximum(np.column_stack([change, -change]), steps(MVC_S))
        strongest = float(rise if rise >= fall else -fall)
        if abs(strongest) <= _LEAST_RANGE_SDS * self._noise:
            raise CalibrationError(
                f"{self.signal.name} hardly changed between rest and the maximum effort. "
                "Check the sensor, or choose another signal, and start again."
            )
        self._range = strongest
