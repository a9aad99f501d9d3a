"""A protocol as TOML text, and as a file."""

import re
from pathlib import Path
from typing import Any

from myocue.core.text.toml import toml_value
from myocue.protocols.files import Protocol
from myocue.protocols.languages import untranslated
from myocue.protocols.words import CODE
from myocue.storage.files import check_target, whole_file


def to_toml(values: dict[str, Any]) -> str:
    """`values` has the shape of `ProtocolTable.model_dump()`. Empty values are left out."""
    tables = {key: values[key] for key in ("montage", "placement", "timing", "phases", "movements")}
    parts = [_pairs({key: value for key, value in values.items() if key not in (*tables, "translations")})]
    for key, table in tables.items():
        if isinstance(table, list):
            parts += [f"[[{key}]]\n{_pairs(entry)}" for entry in table]
        else:
            parts.append(f"[{key}]\n{_pairs(table)}")
    parts += [_translation(code, table) for code, table in values["translations"].items()]
    return "\n".join(parts)


def with_language(protocol: Protocol, code: str) -> str:
    """The protocol's text, with an empty line to fill in for each text that `code` has no words for."""
    assert protocol.table is not None
    gaps = dict.fromkeys(untranslated(protocol, code), "")
    values = protocol.table.model_dump()
    table = values["translations"].setdefault(code, {"words": {}})
    table["words"] |= gaps
    if code in protocol.table.translations:
        return to_toml(values)
    return f"{protocol.text}\n{_translation(code, table)}"  # which keeps the file's comments


def _translation(code: str, table: dict[str, Any]) -> str:
    about = f"name = {toml_value(table.get('name', ''))}\n"
    about += f"model_translated = {toml_value(table.get('model_translated', False))}\n"
    lines = "".join(f"{toml_value(text)} = {toml_value(words)}\n" for text, words in table["words"].items())
    key = code if re.fullmatch(CODE, code) else toml_value(code)
    return f"[translations.{key}]\n{about}\n[translations.{key}.words]\n{lines}"


def _pairs(table: dict[str, Any]) -> str:
    return "".join(
        f"{key} = {toml_value(value)}\n" for key, value in table.items() if value not in (None, "", [], {})
    )


def save_protocol(text: str, path: Path, *, force: bool) -> None:
    check_target(path, force=force)
    with whole_file(path) as partial:
        partial.write_text(text, encoding="utf-8")
