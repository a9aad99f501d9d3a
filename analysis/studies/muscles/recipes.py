"""The recipe that an analysis's options stand for."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from myocue.analysis.measures.recipe import DEFAULTS, Recipe, find_recipe
from myocue.analysis.studies.registry import Options
from myocue.core.errors import MyocueError
from myocue.core.session import Session
from myocue.storage.edit_log import version
from myocue.storage.session_file import open_session


def recipe_of(session: Path | None, options: Options) -> Recipe:
    """The named recipe, or else the one saved with the session's study, changed by the settings."""
    return find_recipe(session, options.recipe).changed(options.settings)


def with_recipe(options: Options, recipe: Recipe) -> Options:
    """Options that spell `recipe` out, so that a report's command outlasts changes to the study's."""
    return replace(options, recipe=DEFAULTS, settings=recipe.departures())


def spelled_out(sessions: Sequence[Path], options: Options) -> Options:
    """`with_recipe`, if all the sessions have one recipe. Otherwise each keeps that of its own study."""
    recipes = {recipe_of(session, options) for session in sessions}
    return with_recipe(options, recipes.pop()) if len(recipes) == 1 else options


def calibrations_of(session: Session, options: Options) -> list[Path]:
    from myocue.analysis.measures.maxima import calibration_files

    recipe = recipe_of(session.path, options)
    return calibration_files(session, recipe) if recipe.normalise == "calibration" else []


def recipe_state(session: Session, options: Options) -> list[str]:
    """All that a result rests on beyond the session and the options: the recipe, and its calibrations."""
    state = [repr(recipe_of(session.path, options))]
    with suppress(MyocueError):  # the analysis itself says what is wrong
        for path in calibrations_of(session, options):
            with open_session(path) as calibration:
                state.append(f"{path.resolve()} {path.stat().st_mtime_ns} {version(calibration)}")
                state.append(calibration.meta.subject)  # the study's table may change it
    return state
