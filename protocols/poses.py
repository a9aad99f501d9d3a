"""Named poses, and the keyframes that a timing makes of them."""

import tomllib
from collections.abc import Sequence
from functools import cache
from importlib.resources import files

from myocue.storage.movement import Pose

_RAMP_S = 0.5


@cache
def poses() -> dict[str, Pose]:
    return tomllib.loads((files("myocue.resources") / "poses.toml").read_text(encoding="utf-8"))


def keyframes(names: Sequence[str], timing: str, duration_s: float) -> tuple[tuple[float, Pose], ...]:
    """From rest through the poses and back: once, twice, or holding each."""
    path = [poses()[name] for name in names]
    if not path:
        return ()
    if timing != "maintained":
        path = [{}, *[*path, {}] * (2 if timing == "double" else 1)]
        return tuple((k / (len(path) - 1), pose) for k, pose in enumerate(path))
    ramp = min(_RAMP_S / duration_s, 0.5 / (len(path) + 1))
    each = (1 - ramp) / len(path)
    held = [(at, pose) for k, pose in enumerate(path) for at in (k * each + ramp, (k + 1) * each)]
    return ((0.0, {}), *held, (1.0, {}))
