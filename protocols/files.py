"""Reading and checking protocol files. The schema is imported late, since pydantic slows the start."""

from __future__ import annotations

import os
import re
import tomllib
from dataclasses import dataclass
from importlib.resources import files
from pathlib import Path
from typing import TYPE_CHECKING

from myocue.core.errors import MyocueError
from myocue.core.keyframes import keyframes, poses
from myocue.core.layout import find_layout
from myocue.core.movement import JOINTS, Montage, Movement
from myocue.core.text.toml import read_toml_text
from myocue.protocols.media import file_inside, is_inside, may_be_remote
from myocue.protocols.words import BLANK, CODE, shared_texts

if TYPE_CHECKING:
    from myocue.protocols.schema import Place, ProtocolTable

MAX_TRIALS = 10_000
MAX_HOURS = 24
MAX_BYTES = 500_000
_BUILT_IN = files("myocue.resources") / "protocols"


@dataclass(frozen=True)
class Protocol:
    name: str
    title: str
    text: str
    folder: Path | None
    instructions: str
    montage: Montage
    movements: tuple[Movement, ...]
    table: ProtocolTable | None
    left_out: tuple[str, ...] = ()  # the pictures and sounds that it names and may not use


def builtin_names() -> list[str]:
    return sorted(
        item.name.removesuffix(".toml") for item in _BUILT_IN.iterdir() if item.name.endswith(".toml")
    )


def blank_protocol() -> Protocol:
    """The least that runs: one movement, to rename and add to."""
    return parse_protocol((files("myocue.resources") / "blank-protocol.toml").read_text(encoding="utf-8"))


def user_protocols(folder: Path) -> list[Path]:
    return sorted(folder.glob("*.toml"))


def load_protocol(name_or_path: str | Path) -> Protocol:
    if name_or_path == "free":
        return Protocol("free", "Free recording, with no cues", "", None, "", Montage(), (), None)
    if name_or_path in builtin_names():
        return parse_protocol((_BUILT_IN / f"{name_or_path}.toml").read_text(encoding="utf-8"))
    path = Path(name_or_path)
    try:
        _check_size(path.stat().st_size)
        text = read_toml_text(path)
        return parse_protocol(text.replace("\r\n", "\n").replace("\r", "\n"), path.absolute().parent)
    except OSError as error:
        known = ", ".join([*builtin_names(), "free"])
        raise MyocueError(
            f"Cannot read the protocol {path}: {error.strerror}. Give a file or: {known}."
        ) from error
    except UnicodeError as error:
        raise MyocueError(f"{path} is not UTF-8 text. Save it again as UTF-8.") from error
    except MyocueError as error:
        raise MyocueError(f"{path}: {error}") from error


def parse_protocol(text: str, folder: Path | None = None, *, confined: bool = False) -> Protocol:
    """Pictures and sounds on another host are left out. If `confined`, so are all but those in `folder`."""
    from myocue.protocols.schema import checked

    _check_size(len(text.encode("utf-8", "replace")))
    try:
        values = tomllib.loads(text)
    except ValueError as error:  # also a number of thousands of digits
        unseen = " The file has no-break spaces: type them again as plain ones." if "\xa0" in text else ""
        raise MyocueError(f"This is not valid TOML: {error}. Fix that line.{unseen}") from error
    except RecursionError as error:
        raise MyocueError("Its brackets are nested too deeply. Check that it is a protocol.") from error
    table = checked(values)
    _check_length(table)
    if confined and may_be_remote(table.montage.layout.strip()):
        raise _error(("montage", "layout"), "it is a file on another computer. Name a local one.")
    find_layout(table.montage.layout)
    _check_names(("montage", "angles"), table.montage.angles, JOINTS)
    _check_translations(table)
    movements: dict[str, Movement] = {}
    left_out: list[str] = []
    for k, m in enumerate(table.movements):
        _check_names(("movements", k, "poses"), m.poses, tuple(poses()))
        if m.label in movements:
            raise _error(("movements", k, "label"), f"{m.label!r} is used twice. Give each its own.")
        picture = _media(("movements", k, "picture"), m.picture, folder or Path.cwd(), confined)
        sound = _media(("movements", k, "sound"), m.sound, folder or Path.cwd(), confined)
        left_out += [name for name, path in ((m.picture, picture), (m.sound, sound)) if name and not path]
        frames = keyframes(m.poses, m.timing, m.duration_s)
        movements[m.label] = Movement(
            m.label, m.instruction, m.group, m.timing, frames, m.effort, picture, sound, m.heading
        )
    montage = Montage(**table.montage.model_dump(exclude={"angles"}), angles=tuple(table.montage.angles))
    title = table.title or table.name
    instructions = table.instructions.strip()
    made = tuple(movements.values())
    return Protocol(table.name, title, text, folder, instructions, montage, made, table, tuple(left_out))


def _check_length(table: ProtocolTable) -> None:
    """By arithmetic, so that a protocol of millions of trials is refused without being laid out."""
    timing = table.timing
    trials = 0
    seconds = 0.0
    for m in table.movements:
        count = sum(m.repetitions or phase.repetitions for phase in table.phases)
        trials += count
        seconds += count * (
            timing.ready_s + (m.duration_s + (m.fastest_s or m.duration_s)) / 2 + timing.rest_s
        )
    if trials > MAX_TRIALS:
        raise MyocueError(
            f"repetitions: the protocol has {trials} trials, and the limit is {MAX_TRIALS}. Lower them."
        )
    if timing.break_every:
        seconds += (trials - 1) // timing.break_every * timing.break_s
    if seconds > 3600 * MAX_HOURS:
        raise MyocueError(
            f"The protocol lasts {seconds / 3600:.1f} hours, and the limit is {MAX_HOURS}. "
            "Lower the repetitions, or check that its times are in seconds."
        )


def _check_translations(table: ProtocolTable) -> None:
    for code, translation in table.translations.items():
        if not re.fullmatch(CODE, code):
            raise MyocueError(f"translations: {code!r} is not a language's code. Use one like de or pt-BR.")
        for text in shared_texts():
            translated = translation.words.get(text, "").strip()
            if translated and set(BLANK.findall(translated)) != set(BLANK.findall(text)):
                raise MyocueError(
                    f"translations.{code}.words: {translated!r} does not have the same {{blanks}} as "
                    f"{text!r}. Copy each blank as it is, untranslated."
                )


def _check_size(size: int) -> None:
    if size > MAX_BYTES:
        raise MyocueError(
            f"It is {size / 1000:,.0f} kB, and a protocol has at most {MAX_BYTES // 1000} kB. "
            "Check that it is the right file, or shorten its texts."
        )


def _error(place: Place, text: str) -> MyocueError:
    from myocue.protocols.schema import ProtocolError

    return ProtocolError((place, text))


def _check_names(place: Place, given: list[str], allowed: tuple[str, ...]) -> None:
    for name in given:
        if name not in allowed:
            raise _error(place, f"{name!r} is unknown. Allowed: {', '.join(allowed)}.")


def _media(place: Place, name: str, folder: Path, confined: bool) -> str:
    if not name or (may_be_remote(name) and not is_inside(name, folder)):
        return ""
    if confined:
        return file_inside(name, folder)
    path = folder / name
    if not os.path.isfile(path):  # unlike Path.is_file, false for a name too long to exist
        raise _error(place, f"there is no file {path}. Put it there, or remove the key.")
    return str(path)
