"""The text of a TOML file, as editors save it."""

import json
from pathlib import Path


def read_toml_text(path: Path) -> str:
    """UTF-8, or UTF-16 with its mark. Raises OSError or UnicodeError."""
    raw = path.read_bytes()
    return raw.decode("utf-16" if raw[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig")


def toml_value(value: object) -> str:
    """JSON's strings, numbers and lists are valid TOML, once the DEL character is escaped."""
    if isinstance(value, dict):
        return "{ " + ", ".join(f"{key} = {toml_value(item)}" for key, item in value.items()) + " }"
    return json.dumps(value, ensure_ascii=False).replace("\x7f", "\\u007f")
