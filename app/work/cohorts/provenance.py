"""What it takes to repeat an analysis: its inputs' hashes, the versions, and the command."""

import hashlib
import os
import platform
import re
import shlex
import subprocess
from collections.abc import Iterable, Sequence
from functools import lru_cache
from importlib.metadata import version
from pathlib import Path

from myocue import __version__
from myocue.analysis.findings.sections import Findings
from myocue.analysis.studies.registry import ANALYSES, Options
from myocue.core.errors import MyocueError
from myocue.core.plugins import installed
from myocue.storage.files import safe_name

_GRID_FLAGS = {"mains_hz": "mains", "spacing_mm": "spacing"}
# The analyses that have no command of their name, or one that does something else
_ONLY_THROUGH_COHORT = ("evaluate", "motion", "quality", "tac", "fitts", "tracking")


def file_hash(path: Path) -> str:
    try:
        status = path.stat()
        return _hash(path.resolve(), (status.st_mtime_ns, status.st_ctime_ns, status.st_size))
    except OSError as error:
        raise MyocueError(f"Cannot read {path}: {error.strerror}. Check the name and the disk.") from error


@lru_cache(maxsize=4096)
def _hash(path: Path, _version: tuple[int, ...]) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def versions() -> dict[str, str]:
    libraries = {name: version(name) for name in ("numpy", "scipy", "scikit-learn", "matplotlib", "h5py")}
    plugins = {plugin.package: plugin.version for plugin in installed()}
    return {"Myocue": __version__, "Python": platform.python_version()} | libraries | plugins


def joined(words: Iterable[object]) -> str:
    """A `myocue` command, quoted for this system's shell."""
    return (subprocess.list2cmdline if os.name == "nt" else shlex.join)(["myocue", *map(str, words)])


def check_unchanged(found: Findings) -> None:
    for name, digest in (found.inputs | found.other_inputs).items():
        if file_hash(Path(name)) != digest:
            raise MyocueError(f"{Path(name).name} has changed since it was analysed. Run the analysis again.")


def study_of(paths: Sequence[Path]) -> Path:
    """The folder of the sessions; if they are in several, of the first."""
    return paths[0].parent


def relative(path: str | Path, study: Path) -> str:
    """As seen from the study's folder, so that a report outlasts a move and names nobody's home folder."""
    try:
        return Path(os.path.relpath(path, study)).as_posix()
    except ValueError:  # on another drive
        return os.path.abspath(path)


def report_name(paths: Sequence[Path], name: str, options: Options) -> str:
    """As in knee_measure_by-group."""
    words = [paths[0].stem if len(paths) == 1 else study_of(paths).resolve().name, name]
    words += [options.model] if name == "evaluate" else []
    words += [f"by-{column}" for column in (*options.compare, options.by) if column != "trial"]
    return "_".join(map(safe_name, words))


def command_line(name: str, paths: Sequence[Path], options: Options, study: Path) -> str:
    """To be run in the folder `study`."""
    own_command = name in ANALYSES.built_in and name not in _ONLY_THROUGH_COHORT
    words: list[object] = [name] if own_command and not options.compare else ["cohort", name]
    words += [re.sub(r"^-", "./-", relative(path, study)) for path in paths]
    words += [word for column in options.compare for word in ("--compare", column)]
    words += ["--width", f"{options.width_mm:g}"] if options.width_mm else []
    for option in ANALYSES[name].options:
        value = getattr(options, option)
        if option == "settings":
            for key, text in value.items():
                words += ["--set", f"{key}={_setting(key, text, study)}"]
        elif option == "ignore":
            words += [word for path in value for word in ("--ignore", relative(path, study))]
        elif option == "grid":
            for key, given in value.items():
                if key == "bad" and given is not None:
                    given = ",".join(str(k + 1) for k in given) or "none"
                if key == "layout" and given and Path(given).is_file():
                    given = relative(given, study)
                words += [] if given is None else [f"--{_GRID_FLAGS.get(key, key)}", given]
        elif option == "recipe" and value and Path(value).is_file():
            words += ["--recipe", relative(value, study)]
        elif isinstance(value, bool):
            words += [f"--{option}"] if value else []
        elif value is not None:
            words += [f"--{option}", value]
    return joined(words)


def _setting(key: str, text: str, study: Path) -> str:
    """Some settings name files."""
    if key == "calibration":
        names = [name.strip() for name in text.split(";")]
        return "; ".join(relative(name, study) if os.path.isabs(name) else name for name in names)
    return relative(text, study) if key == "electrodes" and os.path.isfile(text) else text
