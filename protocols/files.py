"""Reading and checking protocol files."""

import tomllib
from dataclasses import dataclass
from importlib.resources import files
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from myocue.protocols import schema
from myocue.protocols.poses import keyframes, poses
from myocue.storage.errors import MyocueError
from myocue.storage.layout import find_layout
from myocue.storage.movement import JOINTS, Montage, Movement
from myocue.storage.toml_text import read_toml_text

MAX_TRIALS = 10_000
_BUILT_IN = files("myocue.resources") / "protocols"
_TABLES: dict[object, type[schema.Table]] = {
    "montage": schema.MontageTable,
    "timing": schema.TimingTable,
    "phases": schema.PhaseTable,
    "movements": schema.MovementTable,
}


@dataclass(frozen=True)
class Protocol:
    name: str
    title: str
    text: str
    folder: Path | None
    instructions: str
    montage: Montage
    movements: tuple[Movement, ...]
    table: schema.ProtocolTable | None


def builtin_names() -> list[str]:
    return sorted(
        item.name.removesuffix(".toml") for item in _BUILT_IN.iterdir() if item.name.endswith(".toml")
    )


def user_protocols(folder: Path) -> list[Path]:
    return sorted(folder.glob("*.toml"))


def load_protocol(name_or_path: str | Path) -> Protocol:
    if name_or_path == "free":
        return Protocol("free", "Free recording, with no cues", "", None, "", Montage(), (), None)
    if name_or_path in builtin_names():
        return parse_protocol((_BUILT_IN / f"{name_or_path}.toml").read_text(encoding="utf-8"))
    path = Path(name_or_path)
    try:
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


def parse_protocol(text: str, folder: Path | None = None) -> Protocol:
    try:
        table = schema.ProtocolTable.model_validate(tomllib.loads(text))
    except tomllib.TOMLDecodeError as error:
        raise MyocueError(f"This is not valid TOML: {error}. Mend that line.") from error
    except ValidationError as error:
        raise MyocueError(" ".join(map(_explain, error.errors()[:3]))) from error
    find_layout(table.montage.layout)
    _check_names("montage.angles", table.montage.angles, JOINTS)
    if sum(m.repetitions or p.repetitions for m in table.movements for p in table.phases) > MAX_TRIALS:
        raise MyocueError(f"repetitions: the protocol has over {MAX_TRIALS} trials. Lower them.")
    movements: dict[str, Movement] = {}
    for number, m in enumerate(table.movements, 1):
        _check_names(f"movements[{number}].poses", m.poses, tuple(poses()))
        if m.label in movements:
            raise MyocueError(f"movements[{number}].label: {m.label!r} is used twice. Give each its own.")
        picture, sound = (
            _media(f"movements[{number}].{k}", getattr(m, k), folder) for k in ("picture", "sound")
        )
        frames = keyframes(m.poses, m.timing, m.duration_s)
        movements[m.label] = Movement(
            m.label, m.instruction, m.group, m.timing, frames, m.effort, picture, sound
        )
    montage = Montage(**table.montage.model_dump() | {"angles": tuple(table.montage.angles)})
    title, instructions = table.title or table.name, table.instructions.strip()
    return Protocol(table.name, title, text, folder, instructions, montage, tuple(movements.values()), table)


def _explain(problem: Any) -> str:
    place = problem["loc"]
    key = "".join(f"[{part + 1}]" if isinstance(part, int) else f".{part}" for part in place)[1:]
    if problem["type"] == "extra_forbidden":
        table = _TABLES[place[0]] if len(place) > 1 else schema.ProtocolTable
        return f"{key}: unknown key. Allowed: {', '.join(table.model_fields)}."
    if problem["type"] == "missing":
        return f"{key}: this key is missing. Add it."
    if key == "format_version":
        return "format_version: this Myocue reads version 1. Update Myocue to open a newer file."
    return f"{key}: {problem['msg']}, not {repr(problem['input'])[:60]}."


def _check_names(key: str, given: list[str], allowed: tuple[str, ...]) -> None:
    for name in given:
        if name not in allowed:
            raise MyocueError(f"{key}: {name!r} is unknown. Allowed: {', '.join(allowed)}.")


def _media(key: str, name: str, folder: Path | None) -> str:
    path = (folder or Path.cwd()) / name
    if name and not path.is_file():
        raise MyocueError(f"{key}: there is no file {path}. Put it there, or remove the key.")
    return str(path) if name else ""
