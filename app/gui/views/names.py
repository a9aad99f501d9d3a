"""Channels as a patient reads them: a muscle's name, or an electrode's number. No Qt."""

from collections.abc import Sequence

from myocue.app.clinic.measuring.sites import spoken
from myocue.core.text.wording import listed


def shortened(names: Sequence[str]) -> tuple[str, list[str]]:
    """For tight places: ("Electrode", ["1", "2"]) from ch1 and ch2. Other names stay, with no word."""
    full = [spoken(name) for name in names]
    words = {long.partition(" ")[0] if long != name else "" for name, long in zip(names, full, strict=True)}
    if len(words) != 1 or "" in words:
        return "", full
    return words.pop(), [long.partition(" ")[2] for long in full]


def numbers_and_names(names: Sequence[str]) -> list[str]:
    """Each muscle's name, and the bare number of each other electrode."""
    return [shortened([name])[1][0] for name in names]


def in_a_sentence(names: Sequence[str], most: int) -> str:
    """Such as "Electrodes 1, 2 and 5 more", or "Biceps, Triceps"."""
    word, short = shortened(names)
    if word and len(names) > 1:
        word += "s"
    return f"{word} {listed(short, most)}".lstrip()
