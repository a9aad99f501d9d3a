"""Everything that a study folder holds of one patient, so that all of it can be renamed or erased."""

import json
import os
import re
import shutil
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

from myocue.app.clinic.patient import load_patient, patient_path, same_code, save_patient
from myocue.app.host import settings
from myocue.core.errors import MyocueError
from myocue.core.text.wording import counted
from myocue.storage import study_table
from myocue.storage.files import DAMAGE, patiently, read_hdf5, safe_name
from myocue.storage.journal import SUFFIX, being_recorded, unfinished
from myocue.storage.journal_records import records

SIDECARS = (SUFFIX, ".edits", ".partial")  # endings that follow a session's whole name
NOT_ERASED = (
    "Backups, snapshots, reports on several people and anything outside the study folder are not erased: "
    "delete those yourself."
)
_OWN_NAMES = ("visit", "progress", "take-home")  # what follows the code in the names that Feedback gives


@dataclass(frozen=True)
class Belongings:
    """`sessions` are known by the code inside them, and `derived` by a name that comes from theirs."""

    code: str
    record: list[Path]
    sessions: list[Path]
    sidecars: list[Path]
    derived: list[Path]
    tables: list[Path]  # the study tables with rows of theirs, which are changed and not deleted

    @property
    def paths(self) -> list[Path]:
        """Sessions come after the files that they identify, so an interrupted erasure can be repeated."""
        return [*self.derived, *self.sidecars, *self.sessions, *self.record]

    def lines(self) -> list[str]:
        kinds = {
            "their goals, private notes, muscles and programme": self.record,
            "visits and other recordings, with those that were removed": self.sessions,
            "interrupted recordings and unsaved edits": self.sidecars,
            "summaries, exports and models that are named after them": self.derived,
        }
        lines = [f"{counted(len(paths), 'file')}: {kind}" for kind, paths in kinds.items() if paths]
        return lines + [f"their rows in {study_table.NAME}"] * bool(self.tables)


def study_files(study: Path) -> list[Path]:
    """Hidden folders are left out, and no link is followed."""
    found = []
    for folder, inner, names in os.walk(study):
        inner[:] = [name for name in inner if not name.startswith(".")]
        found += [Path(folder, name) for name in names]
    return sorted(found)


def session_of(path: Path) -> Path:
    """The session that a journal, an edit log or a half-written file belongs to; or else `path`."""
    return path.with_suffix("") if path.suffix in SIDECARS else path


def belongings(study: Path, code: str) -> Belongings:
    files = study_files(study)
    subjects = {session_of(path): subject for path in files if (subject := _subject(path))}
    name = safe_name(code).casefold()
    own = {path for path, subject in subjects.items() if same_code(subject, code)}
    stems = {f"{name}_{word}": True for word in _OWN_NAMES}  # stem -> whether it is this patient's
    for path in subjects:
        if path not in own or path.stem.casefold().startswith(name):
            stems[path.stem.casefold()] = path in own
    # A session's name that lacks the code may be an everyday word. Only its exports' exact names count.
    own_stems = "|".join(re.escape(path.stem) for path in own) or "/"
    exports = re.compile(rf"(?:{own_stems})(-trials|-about)?\.\w+")
    bids_folder = "sub-" + re.sub(r"[\W_]", "", name)
    folders = {path.parent for path in own}
    found = Belongings(code, [], [], [], [], [])
    for path in files:
        if session_of(path) in subjects:
            if session_of(path) in own:
                (found.sidecars if path.suffix in SIDECARS else found.sessions).append(path)
        elif path.name.startswith(f"{patient_path(study, code).stem}."):
            found.record.append(path)
        elif (
            _named_after(path, stems)
            or (exports.fullmatch(path.name) and path.parent in folders)
            or bids_folder in map(str.casefold, path.relative_to(study).parts)
        ):
            found.derived.append(path)
    tables = [path for path in files if path.name == study_table.NAME]
    found.tables.extend(
        path for path in tables if _own_rows(found, path.parent, study_table.read_table(path.parent))
    )
    return found


def erase_patient(found: Belongings) -> None:
    """Delete what `belongings` found, and what the program remembers of the patient."""
    for path in found.paths:
        if being_recorded(session_of(path)):
            raise MyocueError(
                f"{session_of(path).name} is being recorded. End that first. Nothing is erased."
            )
    _forget(found)
    for folder in (path.parent for path in found.tables):
        table = study_table.read_table(folder)
        for key in _own_rows(found, folder, table):
            del table.rows[key]
        study_table.write_table(folder, table)
    for path in found.paths:
        with _changing(path):
            patiently(partial(path.unlink, missing_ok=True))


def rename_patient(study: Path, code: str, new_code: str) -> list[Path]:
    """Change the code in the patient's file, and in each session and its name.

    Returns the summaries, exports and models, which keep the old code.
    """
    from myocue.storage.session_file import open_session, save_session

    new_code = new_code.strip()
    if not new_code:
        raise MyocueError("Type the new code, such as P01.")
    taken = belongings(study, new_code)
    if not same_code(code, new_code) and (taken.record or taken.sessions or taken.sidecars):
        raise MyocueError(f"There is already a patient {new_code}. Choose another code.")
    found = belongings(study, code)
    if journals := [path for path in found.sidecars if path.suffix == SUFFIX]:
        raise MyocueError(unfinished(session_of(journals[0])))
    patient = load_patient(study, code)
    copies = {path: path.with_name(f"{path.name}.renaming") for path in found.sessions}
    try:
        # Every copy is whole before any session is replaced, so a full disk changes nothing.
        for path, copy in copies.items():
            with open_session(path) as session:
                session.meta = replace(session.meta, subject=new_code)
                save_session(session, copy, force=True)
        if patient:
            save_patient(study, replace(patient, code=new_code))
        targets = {path: _renamed(path, code, new_code) for path in copies}
        for folder in (path.parent for path in found.tables):
            table = study_table.read_table(folder)
            for key in _own_rows(found, folder, table):
                table.rows[key]["subject"] = new_code
            for path in (path for path in copies if path.parent == folder):
                table.rename(path, targets[path])
            study_table.write_table(folder, table)
        for path, copy in copies.items():
            with _changing(path):
                patiently(partial(copy.replace, path))
                path.rename(targets[path])
    finally:
        for copy in copies.values():
            copy.unlink(missing_ok=True)
    old_file = [] if same_code(code, new_code) else [patient_path(study, code)]
    erase_patient(replace(found, record=old_file, sessions=[], derived=[], tables=[]))
    return found.derived


def _renamed(path: Path, code: str, new_code: str) -> Path:
    """A name that does not start with the code stays, as does one whose new name is taken."""
    start = rf"^{re.escape(safe_name(code))}(?=[_.])"
    target = path.with_name(re.sub(start, safe_name(new_code), path.name, flags=re.IGNORECASE))
    return path if target.exists() else target


def _own_rows(found: Belongings, folder: Path, table: study_table.StudyTable) -> list[str]:
    keys = {study_table.session_key(path) for path in found.sessions if path.parent == folder}
    return [
        key for key, row in table.rows.items() if key in keys or same_code(row.get("subject", ""), found.code)
    ]


def _subject(path: Path) -> str:
    """Nothing for a file that is no session or journal, or is too damaged to tell."""
    with suppress(MyocueError, StopIteration, *DAMAGE):
        if path.suffix == SUFFIX:
            with path.open("rb") as journal:
                return str(json.loads(next(records(journal)).payload)["meta"]["subject"])
        if ".h5" in path.suffixes:
            with read_hdf5(path) as file:
                stored = {"subject": str(file.attrs["subject"])}
            return study_table.study_row(session_of(path), stored).values.get("subject", "")
    return ""


def _named_after(path: Path, stems: dict[str, bool]) -> bool:
    """The longest stem in a name decides, so that P1's files are never taken for those of P1_b."""
    name = path.name.casefold()
    held = [stem for stem in stems if stem in name and re.search(rf"(^|_){re.escape(stem)}[_.-]", name)]
    return bool(held) and stems[max(held, key=len)]


def _forget(found: Belongings) -> None:
    """The cache of analyses does not say whose each result is, so all of it goes."""
    folder = settings.config_folder()
    with _changing(folder / "finished"), suppress(FileNotFoundError):
        shutil.rmtree(folder / "finished")
    last = settings.recall("record", {})
    if same_code(str(last.get("subject", "")), found.code):
        settings.remember("record", last | {"subject": ""})
    named = re.compile(rf"(?<![^\W_]){re.escape(safe_name(found.code))}(?![^\W_])", re.IGNORECASE)
    for log in folder.glob("myocue.log*"):
        with _changing(log):
            log.write_text(named.sub("…", log.read_text("utf-8", "replace")), "utf-8")


@contextmanager
def _changing(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise MyocueError(
            f"Cannot change {path}: {error.strerror}. Close it in any other program, and try again."
        ) from error
