"""Importing recordings into session files, for the window and the command line."""

from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any

from myocue.core.errors import MyocueError
from myocue.core.progress import Progress, in_turn, quiet
from myocue.core.text.wording import natural
from myocue.storage.files import check_target
from myocue.storage.importers.bids import dataset
from myocue.storage.importers.folders import list_files, stem_of
from myocue.storage.importers.registry import import_recording
from myocue.storage.journal import unused_path
from myocue.storage.session_file import save_session
from myocue.storage.study_files import fills_table, fitting_names
from myocue.storage.study_table import read_table, update_table

Outcome = tuple[list[Path], list[Path], list[str]]  # the new sessions, the files that failed, and why


def import_files(
    paths: Sequence[Path],
    output: Path,
    *,
    force: bool = False,
    progress: Progress = quiet,
    **options: Any,
) -> Path:
    """Join `paths` into the session file `output`. `options` are those of `import_recording`."""
    output = Path(output)
    if output.exists() and any(map(output.samefile, list_files(paths))):
        raise MyocueError(f"{output} is one of the files to import. Choose another name for the session.")
    check_target(output, force=force)
    session = import_recording(paths, progress=lambda part, text: progress(0.8 * part, text), **options)
    progress(0.8, f"Writing {output.name}")
    save_session(session, output, force=force)
    return output


def import_with(
    paths: Sequence[Path], output: Path, force: bool, options: dict[str, Any], progress: Progress
) -> Path:
    """`import_files` for a Job, whose arguments have no names."""
    return import_files(paths, output, force=force, progress=progress, **options)


def import_groups(
    groups: Sequence[Sequence[Path]], study: Path, options: Mapping[str, Any], progress: Progress
) -> Outcome:
    """Make a session of each group of files, under a name that is not in use."""
    return _import_each(groups, lambda file: unused_path(study, _name(file)), False, options, progress)


def import_study(
    paths: Sequence[Path], study: Path, force: bool, options: Mapping[str, Any], progress: Progress
) -> Outcome:
    """Make a session of each file, or each recording of a BIDS data set, under its own name."""
    if study.is_file():
        raise MyocueError(f"{study} is a file, and a study is a folder. Give a folder's name.")
    outputs = {file: study / f"{_name(file)}.h5" for file in list_files(paths)}
    if len(set(outputs.values())) < len(outputs):
        raise MyocueError("Two of the files have one name, and so would their sessions. Rename one.")
    for output in outputs.values():
        check_target(output, force=force)
    return _import_each([[file] for file in outputs], outputs.__getitem__, force, options, progress)


def _import_each(
    groups: Sequence[Sequence[Path]],
    output_of: Callable[[Path], Path],
    force: bool,
    options: Mapping[str, Any],
    progress: Progress,
) -> Outcome:
    """One failure does not stop the rest. BIDS, or a name pattern, fills the study's table."""
    groups = sorted(groups, key=lambda group: natural(str(group[0])))
    options = dict(options)
    pattern = options.pop("pattern") if fills_table(options.get("pattern")) else ""
    named = fitting_names([group[0] for group in groups], pattern) if pattern else {}
    sessions: list[Path] = []
    failed: list[Path] = []
    reasons: list[str] = []
    for group, part in in_turn(progress, groups):
        first = group[0]
        output = output_of(first)
        try:
            row = dataset.study_row(first) if dataset.is_recording(first) else {}
            row |= named.get(first, {})
            if row:
                read_table(output.parent)  # a table that cannot be read stops it before anything is written
            sessions.append(import_files(group, output, force=force, progress=part, **options))
            if row:
                subject = options.get("subject") or row.get("subject", "")
                update_table(output.parent, {output: row | {"subject": subject}})
        except MyocueError as error:
            failed += group
            reasons.append(str(error))
    return sessions, failed, reasons


def _name(file: Path) -> str:
    return file.stem.rpartition("_")[0] if dataset.is_recording(file) else stem_of(file)
