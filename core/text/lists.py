"""Lists as people type them: names, numbers and ranges, as in "Biceps, 3, 5-7"."""

import re
from collections.abc import Sequence

from myocue.core.errors import MyocueError

_RANGE = re.compile(r"([0-9]{1,9})(?:\s*[-–]\s*([0-9]{1,9}))?")


def list_parts(text: str, names: Sequence[str] = ()) -> list[str]:
    """Split at semicolons and commas, except within one of `names`."""
    parts = []
    for piece in [text] if text in names else map(str.strip, text.split(";")):
        parts += [piece] if piece in names else [part.strip() for part in piece.split(",")]
    return [part for part in parts if part]


def places_matching(text: str, names: Sequence[str]) -> list[int]:
    """Of the names that equal `text` or, if none does, that contain it. Case does not count."""
    wanted = text.strip().casefold()
    whole = [k for k, name in enumerate(names) if name.casefold() == wanted]
    return whole or [k for k, name in enumerate(names) if wanted and wanted in name.casefold()]


def is_range(text: str) -> bool:
    """Whether it is one number, or two with a dash between."""
    return bool(_RANGE.fullmatch(text))


def numbers_in(text: str, low: int, high: int) -> list[int]:
    """Those of "3" or "5-7". There are none for other text, or if one lies outside `low` to `high`."""
    span = _RANGE.fullmatch(text)
    if not span or not low <= int(span[1]) <= int(span[2] or span[1]) <= high:
        return []
    return list(range(int(span[1]), int(span[2] or span[1]) + 1))


def places_in(text: str, count: int) -> list[int]:
    """The same for `count` things that people count from 1, as places from 0."""
    return [number - 1 for number in numbers_in(text, 1, count)]


def places_named(text: str, names: Sequence[str], what: str, owner: str) -> list[int]:
    """The places, from 0, of a whole list. A name wins over a number. `what` is the things' noun."""
    found = []
    for part in list_parts(text, names) or [text]:
        places = [names.index(part)] if part and part in names else places_in(part, len(names))
        if not places:
            raise MyocueError(
                f"There is no {what} {part!r}: {owner} has {len(names)}. Count from 1, as in 2,5-7."
            )
        found += places
    return found
