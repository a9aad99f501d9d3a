"""Lists and counts in messages."""

from collections.abc import Sequence


def listed(items: Sequence[str], most: int = 12) -> str:
    """As in "a, b, c and 4 more"."""
    shown = ", ".join(items[:most])
    return f"{shown} and {len(items) - most} more" if len(items) > most else shown


def counted(number: int, noun: str) -> str:
    """As in "1 trial" and "1,200 trials"."""
    return f"{number:,} {noun}{'' if number == 1 else 's'}"
