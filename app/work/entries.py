"""What a list says of each session. Opening hundreds takes seconds, so it is kept until a file changes."""

import hashlib
import json
import threading
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import asdict, dataclass, field, replace
from pathlib import Path
from typing import Any, Literal

from myocue import __version__
from myocue.app.host.settings import config_folder
from myocue.core.errors import MyocueError
from myocue.core.session import Metadata, Session, StudyRow, TakeState
from myocue.core.setup import Setup
from myocue.storage.edit_log import log_path, version
from myocue.storage.files import DAMAGE, whole_file
from myocue.storage.session_file import open_session
from myocue.storage.study_files import samples_digest
from myocue.storage.study_table import STORED, study_row

_writing = threading.Lock()


@dataclass(frozen=True)
class Entry:
    """A file in the list. One that cannot be read has a `problem`; an `unfinished` one has a journal."""

    path: Path
    meta: Metadata = Metadata()
    problem: str = ""
    unfinished: Literal["", "being recorded", "interrupted"] = ""
    study: StudyRow = field(default_factory=StudyRow)
    kept: int = 0  # trials
    cut_short: bool = False  # whether its run ended before its last planned trial
    channels: tuple[str, ...] = ()
    labels: tuple[str, ...] = ()
    test: str = ""  # the analysis that scores it, if it is one of Control's tests
    digest: str = ""  # of its samples
    edited: str = ""  # changes with every edit
    copy_of: str = ""  # another session of the list that has the same samples


def read_entries(folder: Path, paths: Sequence[Path]) -> list[Entry]:
    """An entry for each of `paths`. The study `folder` names their cache."""
    name = hashlib.sha256(str(folder.absolute()).encode("utf-8", "replace")).hexdigest()
    place = config_folder() / "finished" / f"{name}.json"
    cached: dict[str, Any] = {}
    with suppress(*DAMAGE):
        cached = dict(json.loads(place.read_bytes()))
    entries, current = [], {}
    for path in paths:
        key = str([__version__, str(path.absolute()), _file_state(path), _file_state(log_path(path))])
        recalled = _recalled(path, cached.get(key))
        entry = recalled or _read(path)
        if recalled:
            current[key] = cached[key]
        elif not entry.problem:
            current[key] = asdict(entry) | {"path": None, "study": None}
        entries.append(_in_study(entry))
    if current.keys() != cached.keys():
        with suppress(OSError, MyocueError), _writing:  # a failed write only means reading them again
            place.parent.mkdir(parents=True, exist_ok=True)
            with whole_file(place, patience_s=0) as partial:
                partial.write_text(json.dumps(current), "utf-8")
    return entries


def _recalled(path: Path, values: Any) -> Entry | None:
    with suppress(*DAMAGE):
        meta = Metadata(**values["meta"] | {"setup": Setup(**values["meta"]["setup"])})
        names = {key: tuple(values[key]) for key in ("channels", "labels")}
        return Entry(**values | names | {"path": path, "meta": meta, "study": StudyRow()})
    return None


def _file_state(path: Path) -> list[int]:
    with suppress(OSError):
        status = path.stat()
        return [status.st_mtime_ns, status.st_ctime_ns, status.st_size]
    return []


def _read(path: Path) -> Entry:
    """Without the study's table, so that a change to that does not void the cache."""
    try:
        with open_session(path) as session:
            stored: dict[str, Any] = session.study.overruled
            motion = any(event.kind == "motion" for event in session.events)
            return Entry(
                path,
                replace(session.meta, **stored),
                kept=len(session.kept_trials),
                cut_short=_cut_short(session),
                channels=session.emg.info.channels,
                labels=tuple(dict.fromkeys(trial.label for trial in session.trials)),
                test="motion" if motion else str(session.meta.plan.get("task", "")),
                digest=samples_digest(session),
                edited=version(session),
            )
    except MyocueError as error:
        return Entry(path, problem=str(error))


def _in_study(entry: Entry) -> Entry:
    """With its row of the study's table, which overrules the file."""
    row = study_row(entry.path, {key: getattr(entry.meta, key) for key in STORED})
    told: dict[str, Any] = {key: row.values[key] for key in row.overruled}
    return entry if entry.problem else replace(entry, meta=replace(entry.meta, **told), study=row)


def _cut_short(session: Session) -> bool:
    """Whether a planned trial was never reached. One that was deleted afterwards counts as reached."""
    takes = [*session.trials, *(trial for edit in session.edits for trial in edit.removed)]
    reached = {trial.step for trial in takes if trial.state != TakeState.CUT}
    reached |= {event.step for event in session.events if event.kind == "skip"}
    return not reached.issuperset(range(len(session.meta.plan.get("order", ()))))
