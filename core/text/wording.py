"""Lists, counts and tables in plain text."""

import re
from collections.abc import Sequence


def listed(items: Sequence[str], most: int = 12) -> str:
    """As in "a, b, c and 4 more"."""
    shown = ", ".join(items[:most])
    return f"{shown} and {len(items) - most} more" if len(items) > most else shown


def counted(number: int, noun: str) -> str:
    """As in "1 trial" and "1,200 trials"."""
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def aligned(rows: Sequence[Sequence[str]]) -> list[str]:
    """A table's lines, with each column as wide as its longest cell."""
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return ["  ".join(map(str.ljust, row, widths)).rstrip() for row in rows]


def natural(text: str) -> str:
    """What to sort by, so that 2 comes before 10."""
    return re.sub(r"\d+", lambda number: number[0].zfill(20), text)


def shown_unit(unit: str) -> str:
    """Files spell microvolts without the Greek letter."""
    return unit.replace("uV", "µV")
