"""The study folder: the list of its sessions and models, and an overview of one session."""

import sys
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from myocue.analysis.signal.onsets.trials import TrialSearch, find_trials
from myocue.app.work.entries import Entry, read_entries
from myocue.core.errors import MyocueError
from myocue.core.progress import Progress
from myocue.core.session import Metadata, Stream, StreamInfo, StudyRow, Trial
from myocue.core.text.wording import counted, listed, natural
from myocue.storage.edits.saving import save_copy
from myocue.storage.files import open_hdf5
from myocue.storage.journal import SUFFIX, being_recorded, unfinished
from myocue.storage.session_file import open_samples, open_session
from myocue.storage.study_files import same_samples

OVERVIEW_CHANNELS = 8
OVERVIEW_BINS = 1000
READ_VALUES = 1 << 23  # the most that one view reads, so that a long session opens as quickly as a short one


@dataclass(frozen=True)
class Overview:
    """`low` and `high` are bins × `channels`: the signal's extremes, in its unit."""

    path: Path
    meta: Metadata
    info: StreamInfo
    duration_s: float
    lost_samples: int
    trials: list[Trial]
    channels: list[int]
    low: NDArray[np.float64]
    high: NDArray[np.float64]
    bad_channels: tuple[int, ...] = ()
    study: StudyRow = field(default_factory=StudyRow)


GROUPINGS: dict[str, Callable[[Metadata], str]] = {
    "subject": lambda meta: meta.subject,
    "date": lambda meta: meta.created[:10],
    "protocol": lambda meta: protocol_name(meta) or ("imported" if meta.device == "import" else ""),
}


def protocol_name(meta: Metadata) -> str:
    """Two of Control's tests are stored under their commands' names."""
    return {"tac test": "target hand test", "fitts test": "Fitts test"}.get(meta.protocol, meta.protocol)


def caption(meta: Metadata) -> str:
    """Subject, protocol and date."""
    parts = meta.subject, GROUPINGS["protocol"](meta), meta.created[:16].replace("T", " ")
    return " · ".join(" ".join(part.split()) for part in parts if part)


def details(entry: Entry) -> str:
    """What a list says under a session's name, with the gravest first."""
    if entry.problem:
        return entry.unfinished.capitalize() or "Cannot be read"
    meta, planned = entry.meta, len(entry.meta.plan.get("order", ()))
    trials = f"{entry.kept} of {planned} trials" if entry.kept < planned else counted(entry.kept, "trial")
    parts = (
        entry.copy_of and f"copy of {entry.copy_of}",
        "unfinished" if entry.cut_short else "",
        "simulated" if meta.simulated else "replayed" if meta.replayed else "",
        meta.condition,
        trials if entry.kept or planned else "no trials",
        imported_from(meta) or protocol_name(meta),
    )
    return " · ".join(" ".join(part.split()) for part in parts if part)


def imported_from(meta: Metadata) -> str:
    """An import's source, as in "from a.csv and 2 more"."""
    files = meta.device_settings.get("files") if meta.device == "import" else None
    return f"from {listed(list(map(str, files)), 1)}" if isinstance(files, list) and files else ""


def list_sessions(folder: Path, others: Sequence[Path] = ()) -> list[Entry]:
    """The sessions in `folder` and the files `others`, newest first. Models in `folder` are left out."""
    journals = {path.with_suffix("") for path in folder.glob("[!.]*" + SUFFIX)}
    found = [(0, _unfinished(path)) for path in journals if not path.exists()]
    paths = [path for path in {*folder.glob("[!.]*.h5"), *others} if path.exists()]
    for entry in read_entries(folder, paths):
        with suppress(OSError):  # removed meanwhile
            if entry.path in others or not (entry.problem and is_model(entry.path)):
                found.append((entry.path.stat().st_mtime_ns, entry))
    found.sort(key=lambda pair: (-pair[0], pair[1].path))
    entries = sorted((entry for _, entry in found), key=lambda entry: entry.meta.created, reverse=True)
    for *copies, oldest in same_samples([entry.digest for entry in entries]):
        for k in copies:
            entries[k] = replace(entries[k], copy_of=entries[oldest].path.stem)
    return entries


def arrange(entries: Sequence[Entry], by: str, words: str = "") -> dict[str, list[Entry]]:
    """The entries whose name, details or row has all the `words`, under headings. S2 comes before S10."""
    groups: dict[str, list[Entry]] = {}
    rest: dict[str, list[Entry]] = {}
    for entry in entries:
        text = " ".join([entry.path.stem, caption(entry.meta), details(entry), *entry.study.values.values()])
        if all(word in text.casefold() for word in words.casefold().split()):
            heading = " ".join(GROUPINGS[by](entry.meta).split())
            spare = f"({entry.unfinished or 'not readable'})" if entry.problem else f"(no {by})"
            (groups if heading else rest).setdefault(heading or spare, []).append(entry)
    order = sorted(groups, key=lambda name: natural(name.casefold()), reverse=by == "date")
    return {heading: groups[heading] for heading in order} | rest


def names_in(entries: Sequence[Entry], what: str) -> list[str]:
    """The names of the muscles if `what` is "muscle", and else of the movements."""
    names = {name for entry in entries for name in (entry.channels if what == "muscle" else entry.labels)}
    return sorted(names, key=natural)


def state_of(entries: Sequence[Entry], paths: Sequence[Path]) -> list[object]:
    """The sessions' edits and rows of the table. If this changes, a result on them is out of date."""
    states = {entry.path: (entry.edited, entry.study.values) for entry in entries}
    return [(path, states.get(path)) for path in sorted(paths)]


def copy_session(path: Path, target: Path, progress: Progress) -> Path:
    """For a target that the user has chosen, and so agreed to replace."""
    save_copy(path, target, force=True, progress=progress)
    return target


def read_overview(path: Path) -> Overview:
    with open_session(path) as session:
        emg = session.emg
        count = len(emg.info.channels)
        channels = np.linspace(0, count - 1, min(count, OVERVIEW_CHANNELS)).round().astype(int).tolist()
        low, high = (np.nan_to_num(edge) for edge in extremes(emg, channels, 0, emg.samples, OVERVIEW_BINS))
        return Overview(
            path,
            session.meta,
            emg.info,
            emg.duration_s,
            emg.lost_samples,
            session.trials,
            channels,
            low,
            high,
            emg.bad_channels,
            session.study,
        )


def extremes(
    stream: Stream, channels: Sequence[int], start: int, stop: int, bins: int, budget: int = READ_VALUES
) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
    """Lowest and highest in each of at most `bins` parts of a span of samples, as parts × `channels`.

    Of a span with more than `budget` values, only the start of each part is read. NaN is for no number.
    """
    bins = max(0, min(bins, stop - start))
    if not bins:
        return np.empty((0, len(channels))), np.empty((0, len(channels)))
    edges = start + np.arange(bins + 1) * (stop - start) // bins
    rows = budget // len(stream.info.channels)
    if stop - start <= rows:
        data = stream.data[start:stop][:, channels]
        firsts = edges[:-1] - start
    else:
        length = max(1, rows // bins)
        data = np.concatenate([stream.data[at : at + length][:, channels] for at in edges[:-1].tolist()])
        firsts = np.arange(bins) * length
    with np.errstate(all="ignore"):
        ends = np.array([stream.info.to_unit(pick.reduceat(data, firsts)) for pick in (np.fmin, np.fmax)])
    ends[~(np.abs(ends) < 1e100)] = np.nan
    return ends.min(axis=0), ends.max(axis=0)  # a negative scale swaps them


def detect_trials(
    path: Path,
    bad_channels: tuple[int, ...],
    options: TrialSearch,
    progress: Progress,
) -> list[Trial]:
    """Onset detection on a session file."""
    with open_samples(path) as session:
        trials = find_trials(replace(session.emg, bad_channels=bad_channels), options, progress)
    if not trials:
        raise MyocueError(
            f"Nothing in {path.name} stands out from rest. Try a lower threshold or a shorter shortest burst."
        )
    return trials


def models_folder(study: Path) -> Path:
    return study / "models"


def list_models(study: Path) -> list[Path]:
    """Newest first."""
    return sorted(models_folder(study).glob("*.h5"), key=lambda path: -path.lstat().st_mtime)


def _unfinished(path: Path) -> Entry:
    return Entry(
        path, Metadata(), unfinished(path), "being recorded" if being_recorded(path) else "interrupted"
    )


def is_model(path: Path) -> bool:
    """True for a model's file of any version, so that loading one that is too new can say so."""
    try:
        open_hdf5(path, "myocue-model", sys.maxsize, "").close()
    except MyocueError:
        return False
    return True
