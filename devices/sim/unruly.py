"""What real people and devices do wrong: the settings, and the record of what was planted."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from myocue.core.cycles import side_named
from myocue.core.errors import MyocueError
from myocue.core.session import SIDES
from myocue.core.settings import Setting
from myocue.devices.settings import check_range, listed_numbers

# Each with the greatest value that it takes, and its help
_AMOUNTS = {
    "ignores": (1, "The share of cues that the subject ignores, from 0 to 1"),
    "wrong": (1, "The share of cues at which the subject makes another movement, from 0 to 1"),
    "early": (10, "Seconds by which the subject moves sooner than usual"),
    "late": (10, "Seconds by which the subject moves later than usual"),
    "rise": (30, "Seconds that the subject takes to build up an effort"),
    "tense": (1, "The share of their maximum below which the muscles never relax, such as 0.2"),
    "tires": (3600, "Seconds of work in which the subject tires, growing weaker and lower in frequency"),
    "heartbeats": (5000, "The size of the heartbeats in µV, such as 150"),
    "jolts": (120, "Jolts of a cable a minute"),
    "ceiling": (8000, "The size in µV at which every channel clips, such as 100"),
}
_CHANNEL_FAULTS = {
    "flat": "a dead channel",
    "dropping": "a channel that drops out now and then",
    "clipped": "a channel whose amplifier saturates",
    "hum": "a channel with strong mains hum",
    "noisy": "a channel with strong broadband noise",
}
SETTINGS = (
    *(Setting(key, float, None, text) for key, (_, text) in _AMOUNTS.items()),
    Setting("weak", str, None, "The weak side, left or right, or its channels, such as 1-4"),
    *(Setting(key, int, None, f"The number, from 1, of {what}") for key, what in _CHANNEL_FAULTS.items()),
    Setting("swapped", str, None, "Two channels whose leads are swapped, such as 1;5"),
    Setting(
        "envelope",
        str,
        None,
        "Send a smoothed envelope, and say so, say nothing, or call it raw",
        ("stated", "unstated", "as-raw"),
    ),
)


@dataclass(frozen=True)
class Troubles:
    """The checked settings. Channels count from 0, and an amount of 0 means none."""

    ignores: float
    wrong: float
    early: float
    late: float
    rise: float
    tense: float
    tires: float
    heartbeats: float
    jolts: float
    ceiling: float
    faults: Mapping[str, int]
    weak: list[int]
    swapped: list[int]


@dataclass(frozen=True)
class Response:
    """What the subject made of one cue. `made` is the movement's label, or None if the cue was ignored."""

    cued: str
    made: str | None
    cue_s: float
    start_s: float  # when it reacted as if cued; its reaction time follows


@dataclass
class Planted:
    """The truth, for tests to compare with. It may reach a little past the last sample."""

    responses: list[Response] = field(default_factory=list)
    heartbeats_s: list[float] = field(default_factory=list)
    jolts: list[tuple[float, int]] = field(default_factory=list)  # the time and the channel
    dropouts_s: list[tuple[float, float]] = field(default_factory=list)


def read_troubles(settings: Mapping[str, Any], channels: Sequence[str]) -> Troubles:
    for key, (greatest, _) in _AMOUNTS.items():
        check_range(settings, key, 0, greatest)
    if settings["early"] and settings["late"]:
        raise MyocueError("The subject cannot be both early and late. Leave out one of these settings.")
    count = len(channels)
    faults = {key: settings[key] - 1 for key in _CHANNEL_FAULTS if settings[key] is not None}
    for key, channel in faults.items():
        if not 0 <= channel < count:
            raise MyocueError(f"Setting {key} must be a channel from 1 to {count}, not {channel + 1}.")
    swapped = [number - 1 for number in listed_numbers(settings, "swapped", "channels", 1, count)]
    if len(swapped) not in (0, 2):
        raise MyocueError(f"Setting swapped must be two channels, such as 1;2, not {settings['swapped']!r}.")
    amounts = {key: settings[key] or 0.0 for key in _AMOUNTS}
    return Troubles(**amounts, faults=faults, weak=_weak_channels(settings, channels), swapped=swapped)


def _weak_channels(settings: Mapping[str, Any], channels: Sequence[str]) -> list[int]:
    side = (settings["weak"] or "").casefold()
    if side not in SIDES:
        return [number - 1 for number in listed_numbers(settings, "weak", "channels", 1, len(channels))]
    found = [k for k, name in enumerate(channels) if side_named(name) == side]
    if not found:
        raise MyocueError(
            f"No electrode is named as being on the {side}. Name the muscles, as in "
            "layout=muscles:left biceps;right biceps, or give the weak channels, as in weak=1-4."
        )
    return found
