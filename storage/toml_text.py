"""The text of a TOML file, as editors save it."""

from pathlib import Path


def read_toml_text(path: Path) -> str:
    """UTF-8, or UTF-16 with its mark. Raises OSError or UnicodeError."""
    raw = path.read_bytes()
    return raw.decode("utf-16" if raw[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig")
