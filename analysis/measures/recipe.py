"""The processing recipe, and its file in a study. It needs no numerics, so forms and --help are quick."""

import re
import tomllib
from collections.abc import Mapping
from dataclasses import asdict, dataclass, replace
from pathlib import Path
from typing import Literal, Self

from myocue.core.errors import MyocueError
from myocue.core.options import worded
from myocue.core.settings import Settings, choice, number, text
from myocue.core.text.toml import read_toml_text, toml_value
from myocue.storage.files import check_target, whole_file

SignalName = Literal["raw", "filtered", "envelope"]
SIGNALS: tuple[SignalName, ...] = ("raw", "filtered", "envelope")
FILE_NAME = "recipe.toml"
FORMAT_VERSION = 2  # version 1 had no `onset`, and its onsets were steps
DEFAULTS = "defaults"  # in place of a recipe's file: the built-in values, whatever the study has saved
SHORTEST_BASELINE_S = 0.1
_WINDOW = re.compile(r"(-?\d*\.?\d+)\s*(?:to|[,;:\s])\s*(-?\d*\.?\d+)")


@dataclass(frozen=True)
class Recipe(Settings):
    """How samples become measures. docs/measuring.md gives the source of each default."""

    low_hz: float = number(20, "Lower edge of the band, for raw EMG", 1, 200, "Hz")
    high_hz: float = number(500, "Upper edge of the band, for raw EMG", 20, 10_000, "Hz")
    order: int = choice(4, "Order of the Butterworth filters, each run forwards and backwards", (2, 4))
    mains: str = choice("auto", "Hum to remove; auto only if there is some", ("auto", "50", "60", "none"))
    ecg: str = text("", "Channels to clear of the heartbeat: all, or their names or numbers", "none")
    ecg_method: str = choice(
        "high-pass", "Raise their band, or subtract each beat", ("high-pass", "subtract")
    )
    ecg_hz: float = number(30, "Lower edge of the band on those channels", 20, 100, "Hz")
    rectify: str = choice("full", "Full-wave or half-wave rectification", ("full", "half"))
    envelope: str = choice("rms", "A moving RMS, or the rectified signal low-passed", ("rms", "low-pass"))
    window_ms: float = number(100, "Length of the moving RMS", 10, 2000, "ms")
    smooth_hz: float = number(6, "Edge of the low-pass envelope", 0.5, 50, "Hz")
    normalise: str = choice(
        "none",
        "What 100% is: the maximum of a calibration session or of chosen trials, or the task's peak",
        ("none", "calibration", "trials", "peak"),
    )
    calibration: str = text(
        "", "The calibration session; {subject} stands for each subject's code", "the subject's own"
    )
    mvc_trials: str = text("", "The maximal trials, by label or number", "all")
    mvc_ms: float = number(500, "A maximum is the highest level held for this long", 10, 5000, "ms")
    onset: str = choice(
        "likelihood", "How raw EMG's onsets are placed", ("likelihood", "step", "threshold", "teager-kaiser")
    )
    baseline: str = text("", "A window of rest, in seconds, such as -1 to -0.2", "found")
    baseline_from: str = choice("trial", "Whose start those seconds count from", ("trial", "recording"))
    threshold: float = number(2.5, "A burst is at least this many times the resting level", 1.2, 100)
    shortest_ms: float = number(50, "A burst lasts at least this long", 10, 2000, "ms")
    pairs: str = text("", "Pairs for co-contraction, such as Biceps/Triceps; 3/4", "none")
    unlabelled: str = choice(
        "whole", "A session with no trials is measured whole, or burst by burst", ("whole", "bursts")
    )

    def changed(self, given: Mapping[str, object]) -> Self:
        """With the `given` values, which are checked."""
        recipe = replace(self, **self.checked(given, "A recipe"))
        if recipe.low_hz >= recipe.high_hz:
            raise MyocueError(
                worded(command="low_hz must be below high_hz.", window="The band must end above its start.")
                + " Widen the band."
            )
        if recipe.ecg and recipe.ecg_hz >= recipe.high_hz:
            raise MyocueError(
                worded(
                    command="ecg_hz must be below high_hz.",
                    window="“Their band from” must be below the band's end.",
                )
                + " Widen the band."
            )
        recipe.baseline_window()
        return recipe

    def baseline_window(self) -> tuple[float, float] | None:
        """Its start and stop in seconds, or None if rest is to be found."""
        if not self.baseline.strip():
            return None
        times = _WINDOW.fullmatch(self.baseline.strip().replace("−", "-"))
        if not times or not SHORTEST_BASELINE_S - 1e-9 <= float(times[2]) - float(times[1]) <= 60:
            raise MyocueError(
                f"The baseline {self.baseline!r} is not a window of {SHORTEST_BASELINE_S:g} to 60 s. "
                "Give its start and its stop in seconds, such as -1 to -0.2."
            )
        return float(times[1]), float(times[2])

    def as_typed(self) -> dict[str, str]:
        values = asdict(self).items()
        return {key: f"{value:.12g}" if isinstance(value, float) else str(value) for key, value in values}

    def departures(self) -> dict[str, str]:
        """The values that differ from the defaults, as they would be typed."""
        defaults = Recipe().as_typed()
        return {key: text for key, text in self.as_typed().items() if text != defaults[key]}


def recipe_path(session: Path) -> Path:
    """A study is the folder that holds its sessions."""
    return session.parent / FILE_NAME


def find_recipe(session: Path | None, named: str | Path | None = None) -> Recipe:
    """The recipe in the file `named`, or else that of the session's study, or else the defaults."""
    if named == DEFAULTS:
        return Recipe()
    if named:
        return read_recipe(Path(named))
    if session and recipe_path(session).exists():
        return read_recipe(recipe_path(session))
    return Recipe()


def read_recipe(path: Path) -> Recipe:
    try:
        values = tomllib.loads(read_toml_text(path))
    except (OSError, ValueError) as error:
        cause = getattr(error, "strerror", None) or error
        raise MyocueError(f"Cannot read the recipe {path}: {cause}. Fix that file, or delete it.") from error
    version = values.pop("format_version", FORMAT_VERSION)
    if version == 1:
        values.setdefault("onset", "step")
    elif version != FORMAT_VERSION:
        raise MyocueError(f"The recipe {path} is of a later release. Update Myocue.")
    try:
        return Recipe().changed(values)
    except MyocueError as error:
        raise MyocueError(f"In the recipe {path}: {error}") from error


def save_recipe(recipe: Recipe, path: Path, *, force: bool) -> None:
    """Every value is written, so that the study keeps its numbers if a default ever changes."""
    lines = ["# How Myocue processes this study's EMG. The samples themselves are never changed."]
    lines.append(f"format_version = {FORMAT_VERSION}")
    for key, setting in recipe.declared().items():
        lines += ["", f"# {setting.help}", f"{key} = {toml_value(getattr(recipe, key))}"]
    check_target(path, force=force)
    with whole_file(path) as partial:
        partial.write_text("\n".join(lines) + "\n", encoding="utf-8", errors="replace")
