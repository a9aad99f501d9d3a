"""How devices, outputs, models, recipes and tasks declare their settings. Forms and --help follow from it."""

import builtins
import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, fields, replace
from typing import Any, TypeVar

from myocue.core.errors import MyocueError
from myocue.core.options import setting_name

Value = TypeVar("Value", int, str)
PlainSettings = dict[str, Any]  # as in files and JSON: numbers are floats, and choices are text


@dataclass(frozen=True)
class Setting:
    """One `key=value`.

    Parameters
    ----------
    key : str
    type : {int, float, str}
    default
        None means that its owner works it out.
    meaning, unit : str
        For forms and help.
    choices : tuple, optional
    limits : (low, high), optional
    """

    key: str
    type: builtins.type[int] | builtins.type[float] | builtins.type[str]
    default: Any
    meaning: str
    choices: tuple[Any, ...] = ()
    unit: str = ""
    limits: tuple[float, float] | None = None
    blank: str = ""  # what empty text stands for

    @property
    def help(self) -> str:
        return f"{self.meaning} ({self.unit})" if self.unit else self.meaning

    def line(self, width: int) -> str:
        """For --help."""
        choices = f": {', '.join(map(str, self.choices))}" if self.choices else ""
        return f"  {f'{self.key}={self.default}':<{width}}{self.help}{choices}"

    def parse(self, given: object) -> Any:
        """`given` in this setting's type. Raises MyocueError if it is not allowed."""
        text = ",".join(map(str, given)) if isinstance(given, list | tuple) else str(given).strip()
        try:
            value: Any = self.type(text)
        except ValueError:
            value = math.nan
        if self.choices:
            for allowed in self.choices:
                if value == allowed or text.lower() == str(allowed).lower():
                    return self.type(allowed)
            fix = f"It must be one of {', '.join(map(str, self.choices))}."
        elif self.limits and not self.limits[0] <= value <= self.limits[1]:
            fix = f"Give a number from {self.limits[0]:g} to {self.limits[1]:g}."
        elif isinstance(value, float) and not math.isfinite(value):
            fix = f"It must be {'a whole number' if self.type is int else 'a number'}. {self.help}."
        else:
            return value
        raise MyocueError(f"{setting_name(self.key)} cannot be {text!r}. {fix}")


def number(default: float, meaning: str, low: float, high: float, unit: str = "") -> float:
    return _declared(Setting("", float, default, meaning, unit=unit, limits=(low, high)))


def choice(default: Value, meaning: str, choices: Sequence[Value], unit: str = "") -> Value:
    return _declared(Setting("", type(default), default, meaning, tuple(map(str, choices)), unit))


def text(default: str, meaning: str, blank: str = "", unit: str = "") -> str:
    return _declared(Setting("", str, default, meaning, unit=unit, blank=blank))


def _declared(setting: Setting) -> Any:
    return field(default=setting.default, metadata={"setting": setting})


@dataclass(frozen=True)
class Settings:
    """A subclass's settings are the fields that are made by `number`, `choice` and `text`."""

    @classmethod
    def declared(cls) -> dict[str, Setting]:
        return {f.name: replace(f.metadata["setting"], key=f.name) for f in fields(cls) if f.metadata}

    @classmethod
    def checked(cls, given: Mapping[str, object], owner: str) -> PlainSettings:
        """The `given` values, each in its own type. `owner` is what messages call these settings."""
        return parsed_settings(cls.declared().values(), given, owner)


def parsed_settings(settings: Iterable[Setting], given: Mapping[str, object], owner: str) -> PlainSettings:
    known = {setting.key: setting for setting in settings}
    for key in given:
        if key not in known:
            raise MyocueError(f"{owner} has no setting {key!r}. Its settings are: {', '.join(known)}.")
    return {key: known[key].parse(value) for key, value in given.items()}
