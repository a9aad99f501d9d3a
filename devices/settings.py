"""Reading the `key=value` settings of a spec."""

import re
from collections.abc import Collection, Mapping
from typing import Any

from myocue.core.errors import MyocueError
from myocue.core.settings import Setting, parsed_settings
from myocue.core.text.lists import numbers_in


def checked_settings(owner: str, settings: Collection[Setting], options: Mapping[str, str]) -> dict[str, Any]:
    """A value for each setting: the one in `options`, or its default."""
    return {setting.key: setting.default for setting in settings} | parsed_settings(settings, options, owner)


def check_range(settings: Mapping[str, Any], key: str, low: float, high: float) -> None:
    value = settings.get(key)
    if value is not None and not low <= value <= high:
        raise MyocueError(f"Setting {key} must be from {low} to {high}, not {value:g}.")


def listed_numbers(settings: Mapping[str, Any], key: str, things: str, low: int, high: int) -> list[int]:
    """The numbers of a setting such as `1-4;7`, each once; none if it is not set."""
    numbers: list[int] = []
    for word in re.findall(r"[^;,+\s]+", settings[key] or ""):
        if not (found := numbers_in(word, low, high)):
            raise MyocueError(
                f"Setting {key} must list {things} from {low} to {high}, such as 1-4;7, "
                f"not {settings[key]!r}."
            )
        numbers += found
    return list(dict.fromkeys(numbers))


def kept_channels(settings: Mapping[str, Any], count: int) -> list[int]:
    """The places, from 0, of the channels that the `channels` setting keeps: all, if it is not set."""
    numbers = listed_numbers(settings, "channels", "channels", 1, count)
    return [number - 1 for number in numbers] or list(range(count))
