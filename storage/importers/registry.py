"""Other programs' recordings as sessions."""

import math
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import replace
from importlib import import_module
from pathlib import Path
from typing import Any

import numpy as np

from myocue.core.envelopes import taken_for_raw
from myocue.core.errors import MyocueError
from myocue.core.layout import find_layout
from myocue.core.options import GAIN, KIND, OFFSET, PATTERN, SHEET, SIDE_BY_SIDE, worded
from myocue.core.progress import Progress, quiet
from myocue.core.python.arguments import check_fields
from myocue.core.session import Session, Trial
from myocue.core.text.wording import counted
from myocue.storage.importers import folders
from myocue.storage.importers.assembly import joining
from myocue.storage.importers.assembly.assemble import assemble
from myocue.storage.importers.assembly.joining import Piece
from myocue.storage.importers.assembly.layouts import layout_of
from myocue.storage.importers.assembly.parts import chosen_parts
from myocue.storage.importers.base.decoding import NotText
from myocue.storage.importers.base.recording import Options, Recording
from myocue.storage.importers.bids import dataset, sidecars
from myocue.storage.importers.formats import plugin, raw_binary
from myocue.storage.importers.formats.endings import FORMATS, format_of

_MAX_NOTES = 40


def import_recording(
    paths: str | Path | Sequence[str | Path],
    *,
    progress: Progress = quiet,
    seen: Callable[[Recording], None] = lambda recording: None,
    **options: Any,
) -> Session:
    """Read another program's recording as a session. Its `meta.notes` say what was assumed.

    Parameters
    ----------
    paths : path or list of paths
        Files or folders. `Session.from_array` takes what is already in memory.
    progress : callable, optional
        Called with the share done, from 0 to 1, and a text.
    seen : callable, optional
        Given each file's columns before they are judged.
    **options
        They override what the files say. `rate_hz` is the sampling rate. `labels` is a column, "markers" or
        "none". `kind` is "raw" or "envelope". `unit` is the samples' unit, and `gain` how much of it one
        count is. `axes` names an array's dimensions, as in "channels,samples,trials". `sheet` chooses a part
        of a file, `layout` places the electrodes, and `subject` is the subject's code.

    Returns
    -------
    Session
    """
    chosen = checked_options(options, "import_recording")
    given = [Path(paths)] if isinstance(paths, str | Path) else [Path(path) for path in paths]
    files = folders.list_files(given)
    named = folders.match_names(files, chosen.pattern) if chosen.pattern else {}
    used = list(named) or files
    if not chosen.side_by_side and any(path.is_dir() for path in given):
        used = folders.without_paperwork(used)
    _check_one_visit(used)
    with np.errstate(all="ignore"):  # a file may hold any number, such as 1e308
        pieces = _Reading(chosen, progress, seen).pieces(used)
        session = _joined(pieces, [named[file] for file in used if named])
        notes = _notes_on_files(files, used, session, chosen) + session.meta.notes.splitlines()
        session.meta = replace(
            session.meta,
            subject=named.get(used[0], {}).get("subject", session.meta.subject),
            device_settings={"files": [file.name for file in used]} | session.meta.device_settings,
        )
        return finished(session, chosen, notes)


def finished(session: Session, chosen: Options, notes: list[str]) -> Session:
    """An assembled session with its layout, its subject and its notes."""
    if chosen.kind is None and taken_for_raw(session.emg):
        notes.append(
            f"The signal looks like an envelope. If it is one, "
            f"import it with {KIND.set_to('envelope', 'Envelope')}."
        )
    session.emg.info = replace(session.emg.info, layout=layout_of(session.emg.info, chosen, notes))
    notes = list(dict.fromkeys(notes))
    if notes[_MAX_NOTES:]:
        notes[_MAX_NOTES:] = [f"There were {len(notes) - _MAX_NOTES} more notes."]
    session.meta = replace(
        session.meta,
        subject=chosen.subject or session.meta.subject,
        side=chosen.side or session.meta.side,
        notes="\n".join(notes),
        device="import",
    )
    return session


def checked_options(given: Mapping[str, Any], name: str) -> Options:
    """From the keywords of the function `name`."""
    check_fields(Options, given, name)
    options = Options(**given)
    if options.kind not in (None, "raw", "envelope"):
        raise MyocueError(f"Unknown kind of signal {options.kind!r}. Use raw or envelope.")
    if options.side not in (None, "", "left", "right"):
        raise MyocueError(f"Unknown side {options.side!r}. Use left or right.")
    if options.pattern and options.side_by_side:
        raise MyocueError(f"Files are either trials ({PATTERN}) or signals ({SIDE_BY_SIDE}). Choose one.")
    if options.gain is not None and not 0 < abs(options.gain) < math.inf:
        raise MyocueError(
            f"A count cannot be {options.gain:g} of a unit. Give {GAIN} a number other than 0.", GAIN
        )
    if options.offset is not None and not math.isfinite(options.offset):
        raise MyocueError(f"The offset is not a number. Give {OFFSET} the count that means zero.", OFFSET)
    return options


def _check_one_visit(files: Sequence[Path]) -> None:
    named = [dataset.entities(file) for file in files if dataset.is_recording(file)]
    if len(visits := {(entities["sub"], entities.get("ses")) for entities in named}) > 1:
        fix = worded(
            command="Give -o a folder, to import them as a study.",
            window="Set “Several files” to “A session each”.",
            python="Import each of its files alone.",
        )
        raise MyocueError(
            f"These BIDS recordings are of {len(visits)} visits, and a session is of one. {fix}"
        )


class _Reading:
    """Makes a session of each file, or of each set of files that belong side by side."""

    def __init__(self, options: Options, progress: Progress, seen: Callable[[Recording], None]) -> None:
        self._options = options
        self._progress = progress
        self._seen = seen
        self._flat: list[set[int]] = []  # of each recording
        self._keep_flat: Collection[int] = ()

    def pieces(self, files: Sequence[Path]) -> list[Piece]:
        """A flat channel is kept after all, in a second reading, if other files or the layout have it."""
        pieces = self._read_all(files)
        anywhere = set.union(*self._flat)
        everywhere = set.intersection(*self._flat)
        self._keep_flat = anywhere - everywhere
        live = len(pieces[0].session.emg.info.channels) + len(self._flat[0] - everywhere)
        if everywhere and self._options.layout and not _fits(self._options.layout, live):
            self._keep_flat = anywhere
        return self._read_all(files) if self._keep_flat else pieces

    def _read_all(self, files: Sequence[Path]) -> list[Piece]:
        options = self._options
        pieces: list[Piece] = []
        signals: list[Recording] = []  # files to be laid side by side
        for index, path in enumerate(files):
            self._progress(index / len(files), f"Reading {path.name}")
            parts = chosen_parts(_read(path, options), options)
            may_wait = len(files) > 1 and not pieces and not options.pattern
            if may_wait and _belongs_beside(parts[0], signals, options):
                if parts[1:]:
                    raise MyocueError(
                        f"{path} has several blocks. Choose one of each file with {SHEET}.", SHEET
                    )
                signals += parts
                continue
            pieces += [self._piece([waiting]) for waiting in signals]
            pieces.append(self._piece(parts))
            signals.clear()
        return [self._piece([joining.side_by_side(signals, options)])] if signals else pieces

    def _piece(self, parts: Sequence[Recording]) -> Piece:
        pieces = []
        for part in parts:
            self._seen(part)
            session = assemble(part, self._options, self._keep_flat)
            self._flat.append(set(part.flat))
            pieces.append(Piece(part.part, part.path, session, part.measured_rate))
        whole = pieces[0]
        # Parts that differ in their flat channels are joined in the second reading.
        if len(pieces) > 1 and (self._keep_flat or len({part.flat for part in parts}) == 1):
            whole.session = joining.end_to_end(pieces, "seam")
        return replace(whole, name=whole.path.name)


def _fits(layout: str, channels: int) -> bool:
    """Whether the layout has just that many electrodes, with no corner taken to be empty.

    A ring of no stated size does not fit: without a dead electrode the others would be misplaced.
    """
    return layout.strip() != "ring" and find_layout(layout).channels == channels


def _joined(pieces: Sequence[Piece], names: Sequence[dict[str, str]]) -> Session:
    """`names` are what each file's name says, if each is a trial."""
    if len(pieces) == 1 and not names:
        return pieces[0].session
    for piece, facts in zip(pieces, names, strict=False):
        piece.session.trials = [Trial(facts["label"], 0.0, piece.session.emg.duration_s)]
    session = joining.end_to_end(pieces, "file")
    numbers = [int(facts["rep"]) for facts in names if "rep" in facts]
    first = 0 if 0 in numbers else 1
    for k, number in enumerate(numbers):  # repetitions count from 1, though names may from 0
        session.trials[k] = replace(session.trials[k], repetition=number - first + 1)
    return session


def _notes_on_files(
    files: Sequence[Path], used: Sequence[Path], session: Session, options: Options
) -> list[str]:
    notes = []
    if others := [file.name for file in set(files) - set(used)]:
        why = "not fitting the pattern" if options.pattern else "of another format than the rest"
        notes.append(f"Left out {counted(len(others), 'file')} {why}, such as {min(others)}.")
    if _joined_without_trials(session) and not options.unlabelled:
        readings = [f"{PATTERN.set_to(r.value)} for {r.title}" for r in folders.suggest_patterns(used)]
        if len(readings) > 1:
            notes.append(
                "If each file is a trial, its name can be read in more than one way. "
                f"Choose {', or '.join(readings)}."
            )
        elif readings:
            notes.append(f"If each file is a trial, label them by name with {readings[0]}.")
    return notes


def _joined_without_trials(session: Session) -> bool:
    return not session.trials and any(event.kind == "file" for event in session.events)


def _belongs_beside(recording: Recording, earlier: Sequence[Recording], options: Options) -> bool:
    """Noraxon saves one file a signal. A signal's name that comes again means another recording."""
    names = [part.signals[-1].name for part in earlier]
    return options.side_by_side or (recording.one_signal and recording.signals[-1].name not in names)


def _read(path: Path, options: Options) -> list[Recording]:
    """A file of an unknown ending is tried as text. It is read as raw binary only if the user says so."""
    if options.dtype or options.channel_count is not None:
        return raw_binary.read(path, options)
    module = format_of(path)
    if module and (outside := FORMATS.plugin(module)):
        if others := [name for name in FORMATS if name != module and path.suffix.lower() in FORMATS[name][1]]:
            raise MyocueError(f"The plug-ins {module} and {others[0]} both read {path.name}. Uninstall one.")
        return plugin.read(outside, path)
    try:
        parts = import_module(f"myocue.storage.importers.formats.{module or 'delimited'}").read(path, options)
    except NotText as error:
        if module not in (None, "delimited"):
            raise
        raise raw_binary.not_known(path) from error
    if dataset.is_recording(path):
        sidecars.describe(parts[0])
    return parts
