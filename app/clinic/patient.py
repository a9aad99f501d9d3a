"""What is kept about a patient between visits: one small JSON file in the study's `patients` folder."""

import json
import re
import zlib
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

from myocue.app.clinic.exercises.exercise import Exercise
from myocue.app.clinic.measuring.sites import Site, device_sites, electrodes_of
from myocue.core.errors import MyocueError
from myocue.core.session import SIDES, StreamInfo
from myocue.storage.files import DAMAGE, check_target, damaged, safe_name, whole_file

FORMAT, VERSION = "myocue-patient", 1
_NO_NAMES = {"case", "client", "code", "demo", "pat", "patient", "sub", "subj", "subject", "test"}


@dataclass(frozen=True)
class Goal:
    text: str
    reached: str = ""  # the date

    @property
    def words(self) -> str:
        return f"{self.text} (reached on {self.reached})" if self.reached else self.text


@dataclass(frozen=True)
class Patient:
    """`sites`, `exercise` and `programme` are for the layout named in `electrodes`."""

    code: str = ""
    side: str = "right"
    notes: str = ""
    goals: tuple[Goal, ...] = ()
    electrodes: str = ""
    sites: tuple[Site, ...] = ()
    exercise: Exercise | None = None  # the last one that was started
    programme: tuple[Exercise, ...] = ()
    sound: bool = False
    threshold: float = 0.0  # set by hand, or 0 for a patient who calibrates
    threshold_unit: str = ""
    language: str = "en"  # of the patient's screen and the take-home page

    def fits(self, info: StreamInfo) -> bool:
        return self.electrodes in ("", electrodes_of(info))

    def sites_on(self, info: StreamInfo) -> tuple[Site, ...]:
        own = device_sites(info)
        same = [site.channels for site in self.sites] == [site.channels for site in own]
        return self.sites if same and self.fits(info) else own

    def threshold_on(self, info: StreamInfo) -> float:
        return self.threshold if self.threshold_unit == info.unit else 0.0


def same_code(a: str, b: str) -> bool:
    return a.strip().casefold() == b.strip().casefold()


def name_warning(code: str) -> str:
    """Nothing for a code such as P01, KNEE-7 or DEMO."""
    words = [word for word in re.findall(r"[^\W\d_]{2,}", code) if word.casefold() not in _NO_NAMES]
    numbered = any(letter.isdigit() for letter in code)
    abbreviated = all(len(word) <= (4 if word.isupper() else 2) for word in words)
    if words and not (numbered and abbreviated):
        return (
            f"“{code}” looks like a name, and goes into file names. Rename the patient to a code such as P01."
        )
    return ""


def patient_path(study: Path, code: str) -> Path:
    """The checksum keeps apart codes that differ only in what a file's name cannot hold."""
    folded = code.strip().casefold()
    checksum = zlib.crc32(folded.encode("utf-8", "replace"))
    return study / "patients" / f"{safe_name(folded)}-{checksum:08x}.json"


def load_patient(study: Path, code: str) -> Patient | None:
    """None if nothing is kept about them."""
    path = patient_path(study, code)
    return read_patient(path) if path.exists() else None


def read_patient(path: Path) -> Patient:
    try:
        stored = json.loads(path.read_text(encoding="utf-8"))
        if stored["format"] != FORMAT:
            raise ValueError("it is not a patient's file")
        if stored["format_version"] > VERSION:
            raise MyocueError(f"{path} was saved by a newer Myocue. Update Myocue to open it.")
        return _patient(stored)
    except DAMAGE as error:
        raise damaged(path, error) from error


def save_patient(study: Path, patient: Patient) -> None:
    """A file that cannot be read is kept, under another name."""
    path = patient_path(study, patient.code)
    check_target(path, force=True)
    try:
        load_patient(study, patient.code)
    except MyocueError:
        path.rename(path.with_suffix(f".unreadable-{path.stat().st_mtime_ns}"))
    content = {"format": FORMAT, "format_version": VERSION} | asdict(patient)
    with whole_file(path) as partial:
        partial.write_text(json.dumps(content, indent=1), encoding="utf-8")


def _patient(stored: dict[str, Any]) -> Patient:
    sites = tuple(
        Site(
            str(site["electrode"]), tuple(map(int, site["channels"])), str(site["muscle"]), str(site["side"])
        )
        for site in stored["sites"]
    )
    if stored["side"] not in SIDES or not 0 <= float(stored["threshold"]) < float("inf"):
        raise ValueError("its side or its threshold makes no sense")
    return Patient(
        code=str(stored["code"]),
        side=stored["side"],
        notes=str(stored["notes"]),
        goals=tuple(Goal(str(goal["text"]), str(goal["reached"])) for goal in stored["goals"]),
        electrodes=str(stored["electrodes"]),
        sites=sites,
        exercise=Exercise.from_json(stored["exercise"]) if stored["exercise"] else None,
        programme=tuple(map(Exercise.from_json, stored["programme"])),
        sound=bool(stored["sound"]),
        threshold=float(stored["threshold"]),
        threshold_unit=str(stored["threshold_unit"]),
        language=str(stored.get("language", "en")),
    )
