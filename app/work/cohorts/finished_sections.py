"""Sessions that an analysis has finished, kept so that a cohort does not compute them again."""

import hashlib
import json
import zipfile
from contextlib import suppress
from dataclasses import asdict, replace
from functools import cache
from pathlib import Path

import myocue.analysis
from myocue.analysis.findings.cells import Column
from myocue.analysis.findings.prose import Sentence
from myocue.analysis.findings.sections import Section
from myocue.analysis.studies.muscles.recipes import recipe_state
from myocue.analysis.studies.registry import ANALYSES, Options
from myocue.app.host.settings import config_folder
from myocue.app.work.cohorts.provenance import file_hash, versions
from myocue.core.errors import MyocueError
from myocue.core.plugins import installed
from myocue.storage.files import whole_file
from myocue.storage.session_file import open_session
from myocue.storage.study_table import study_notes

KEPT = 500


def key(name: str, path: Path, options: Options) -> str:
    """Changes with the session, its edits, the options, any file that they name, and the program."""
    with open_session(path) as session:
        marks = repr((session.trials, session.emg.bad_channels, session.moved_times, session.meta.setup))
        marks += repr((session.meta.subject, study_notes(session.study), session.emg.info.channels))
        marks += repr(session.emg.artefacts)
        if "recipe" in ANALYSES[name].options:
            marks += repr(recipe_state(session, options))
    named = [
        Path(str(value))
        for value in (options.settings.get("electrodes"), options.grid.get("layout"), *options.ignore)
        if value
    ]
    parts = [name, path.name, file_hash(path), marks, asdict(options), versions(), _program()]
    named += [path for plugin in installed() for path in plugin.sources()]
    parts += [file_hash(file) for file in named if file.is_file()]
    return hashlib.sha256(json.dumps(parts, sort_keys=True).encode()).hexdigest()


def recall(key: str) -> Section | None:
    """None if it was never kept, or is damaged."""
    with (
        suppress(OSError, zipfile.BadZipFile, KeyError, TypeError, ValueError),
        zipfile.ZipFile(_place(key)) as file,
    ):
        values = json.loads(file.read("section.json"))
        for part in ("files", "pictures"):
            values[part] = {name: file.read(f"{part}/{name}") for name in values[part]}
        values["prose"] = [Sentence(*sentence) for sentence in values["prose"]]
        values["columns"] = {title: [Column(*one) for one in own] for title, own in values["columns"].items()}
        return Section(**values)
    return None


def keep(key: str, section: Section) -> None:
    """A full or read-only disk costs only the time to compute it again."""
    with suppress(OSError, MyocueError):
        place = _place(key)
        values = vars(replace(section, layout=None, sheets={}))
        place.parent.mkdir(parents=True, exist_ok=True)
        with whole_file(place) as partial, zipfile.ZipFile(partial, "w") as file:
            for part in ("files", "pictures"):
                for name, content in values[part].items():
                    file.writestr(f"{part}/{name}", content)
                values[part] = list(values[part])
            file.writestr("section.json", json.dumps(values))
        for old in sorted(place.parent.glob("*.zip"), key=lambda path: path.stat().st_mtime)[:-KEPT]:
            old.unlink()


def _place(key: str) -> Path:
    return config_folder() / "finished" / f"{key}.zip"


@cache
def _program() -> str:
    """A hash of the analyses' source, so that changed code does not get old results."""
    sources = sorted(Path(myocue.analysis.__file__).parent.rglob("*.py"))
    return hashlib.sha256(b"".join(path.read_bytes() for path in sources)).hexdigest()
