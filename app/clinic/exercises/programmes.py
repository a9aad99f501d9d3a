"""The example programmes, fitted to a patient's named muscles."""

import tomllib
from collections.abc import Sequence
from functools import cache
from importlib.resources import files
from typing import Any

from myocue.app.clinic.exercises.difficulty import Limits
from myocue.app.clinic.exercises.exercise import Exercise
from myocue.app.clinic.measuring.motions import motion_of
from myocue.app.clinic.measuring.sites import Muscles, Site, grouped, side_of
from myocue.core.errors import MyocueError


@cache
def examples() -> dict[str, list[dict[str, Any]]]:
    text = (files("myocue.resources") / "programmes.toml").read_text(encoding="utf-8")
    return {programme["name"]: programme["steps"] for programme in tomllib.loads(text)["programmes"]}


def example_programme(name: str, sites: Sequence[Site], side: str) -> tuple[list[Exercise], list[str]]:
    """The steps that the sensors on the treated `side` allow, and the muscles that the others lack."""
    found: dict[str, Muscles] = {}
    for muscles in grouped(sites):
        if side_of(muscles, sites) in ("", side):
            found.setdefault(motion_of(muscles.name).key, muscles)
    steps, lacking = [], []
    for step in examples()[name]:
        wanted: dict[str, str] = {role: step[role] for role in ("work", "other") if role in step}
        if missing := [muscle for muscle in wanted.values() if motion_of(muscle).key not in found]:
            lacking += missing
            continue
        chosen = {role: found[motion_of(muscle).key] for role, muscle in wanted.items()}
        limits = Limits(*step["limits"]) if "limits" in step else None
        fields: dict[str, Any] = {"game": True, **step, **chosen, "limits": limits}
        steps.append(Exercise(**fields))
    if not steps:
        raise MyocueError(
            f"“{name}” needs a sensor on the {side} {lacking[0].lower()}. Name the muscles first."
        )
    return steps, list(dict.fromkeys(lacking))
