"""The files of a BIDS data set: its recordings, the sidecars that apply to each, and its participants."""

import json
import re
from pathlib import Path
from typing import Any

from myocue.core.errors import MyocueError
from myocue.storage.exporters.spreadsheet import unescaped
from myocue.storage.importers.base.archives import read_description
from myocue.storage.importers.base.columns import LONGEST_NAME

Row = dict[str, str]  # of a table, without the cells that are empty or n/a

DESCRIPTION = "dataset_description.json"
_RECORDING = re.compile(r"sub-[^\W_]+(_[a-z]+-[^_]+)*_(emg|eeg)\.(edf|bdf|vhdr)", re.IGNORECASE)
_ENTITY_COLUMNS = ("ses", "task", "acq", "run", "recording")


def is_recording(path: Path) -> bool:
    """By its name, and by lying in a folder named after its kind of signal."""
    return bool(_RECORDING.fullmatch(path.name)) and path.absolute().parent.name in ("emg", "eeg")


def recordings(path: Path) -> list[Path]:
    """Those of a data set, a subject or a visit, and none for any other folder.

    EEG files, which held EMG before BIDS had a place for it, count where there are no others.
    """
    folder = path.parent if path.name == DESCRIPTION else path
    for kind in ("emg", "eeg") if folder.is_dir() else ():
        places = (f"{above}{kind}/" for above in ("sub-*/ses-*/", "sub-*/", "ses-*/", ""))
        files = (file for place in (*places, "") for file in folder.glob(f"{place}sub-*_{kind}.*"))
        if found := sorted(filter(is_recording, files)):
            return found
    return []


def entities(path: Path) -> dict[str, str]:
    """As in sub-01_task-grip."""
    return dict(part.split("-", 1) for part in path.stem.split("_") if "-" in part)


def sidecar(recording: Path) -> dict[str, Any]:
    """Its JSON. A file nearer to it overrides one higher up."""
    facts: dict[str, Any] = {}
    for path in reversed(_applying(recording, f"{recording.stem.rpartition('_')[2]}.json")):
        try:
            facts |= dict(json.loads("\n".join(read_description(path, None, []))))
        except (ValueError, TypeError, RecursionError) as error:
            raise MyocueError(f"{path} is not a JSON object ({error}). Fix or delete it.") from error
    return facts


def table(recording: Path, suffix: str) -> list[Row]:
    """The nearest table of that kind, such as "events". Empty if there is none."""
    return next(map(_rows, _applying(recording, f"{suffix}.tsv")), [])


def is_own(facts: dict[str, Any]) -> bool:
    """Whether a sidecar is one of Myocue's exports."""
    return "Simulated" in facts and "EMGPlacementSchemeDescription" in facts


def study_row(recording: Path) -> Row:
    """Its subject, group and condition, and whatever else its name and the data set's tables say.

    Where no condition is stated the visit is the condition, so that before and after stay apart.
    """
    named = entities(recording)
    facts = sidecar(recording)
    row = {"condition": named["ses"]} if "ses" in named and not is_own(facts) else {}
    for suffix, key, entity in (("participants", "participant_id", "sub"), ("sessions", "session_id", "ses")):
        for listed in table(recording, suffix):
            if listed.pop(key, "").removeprefix(f"{entity}-") == named.get(entity):
                row |= {name: cell for name, cell in listed.items() if name != "session"}
    row |= {"subject": named["sub"]} | {key: named[key] for key in _ENTITY_COLUMNS if key in named}
    if isinstance(exported := facts.get("Study"), dict) and is_own(facts):
        row |= {key: str(exported[key]) for key in ("subject", "group", "condition") if exported.get(key)}
    return row


def _applying(recording: Path, ending: str) -> list[Path]:
    """By BIDS's inheritance principle, nearest first: files above it whose entities are all its own."""
    own = entities(recording)
    folders = [recording.absolute().parent]
    while (above := folders[-1].parent).name.startswith(("ses-", "sub-")):
        folders.append(above)
    found = []
    for folder in [*folders, above] if folders[1:] else folders:
        fitting = [
            path
            for path in folder.glob(f"*{ending}")
            if path.name.rpartition("_")[2] == ending
            and not path.name.startswith(".")
            and all(own.get(key) == value for key, value in entities(path).items() if key != "space")
        ]
        found += sorted(fitting, key=lambda path: (-len(entities(path)), path.name))
    return found


def _rows(path: Path) -> list[Row]:
    lines = [
        [cell.strip().strip('"')[:LONGEST_NAME] for cell in line.split("\t")]
        for line in read_description(path, None, [])
        if line.strip()
    ]
    return [
        {
            name.lower(): unescaped(cell)
            for name, cell in zip(lines[0], cells, strict=False)
            if name and cell.lower() not in ("", "n/a")
        }
        for cells in lines[1:]
    ]
