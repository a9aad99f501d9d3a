"""A study's set-up, entered once and given to each session that is recorded into its folder."""

import tomllib
from contextlib import suppress
from pathlib import Path

from myocue.core.errors import MyocueError
from myocue.core.setup import Setup
from myocue.core.text.toml import read_toml_text, toml_value
from myocue.storage.files import whole_file

FILE_NAME = "setup.toml"


def study_setup(study: Path) -> Setup:
    path = study / FILE_NAME
    if not path.exists():
        return Setup()
    try:
        return Setup().changed(tomllib.loads(read_toml_text(path)))
    except (OSError, ValueError, MyocueError) as error:
        cause = str(getattr(error, "strerror", None) or error).rstrip(".")
        raise MyocueError(f"Cannot read the set-up {path}: {cause}. Fix that file, or delete it.") from error


def save_study_setup(study: Path, setup: Setup) -> None:
    lines = ["# The electrodes and the amplifier of this study. New recordings take these details."]
    lines += [f"{key} = {toml_value(value)}" for key, value in setup.known().items()]
    with suppress(OSError):  # writing then says what is wrong
        study.mkdir(parents=True, exist_ok=True)
    with whole_file(study / FILE_NAME) as partial:
        partial.write_text("\n".join(lines) + "\n", encoding="utf-8")
