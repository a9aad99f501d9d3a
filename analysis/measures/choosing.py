"""The channels, pairs and trials that a recipe names."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

from myocue.core.errors import MyocueError
from myocue.core.options import where_to_edit
from myocue.core.session import Trial
from myocue.core.text.lists import is_range, list_parts, places_in, places_matching
from myocue.core.text.wording import listed


def channels_named(text: str, names: Sequence[str]) -> list[int]:
    """From 0, for "all", "none", or a list of names, numbers from 1 and ranges."""
    if text.strip().lower() in ("", "none"):
        return []
    if text.strip().lower() == "all":
        return list(range(len(names)))
    found: set[int] = set()
    for part in list_parts(text, names):
        if not (channels := _channels(part, names)):
            raise _no_channel(part, names)
        found.update(channels)
    return sorted(found)


def pairs_named(text: str, names: Sequence[str]) -> list[tuple[int, int]]:
    """For "A/B; C/D". A name may itself hold a slash."""
    pairs = []
    for part in filter(None, map(str.strip, text.split(";"))):
        halves = [(part[: slash.start()], part[slash.end() :]) for slash in re.finditer("/", part)]
        if not halves:
            raise MyocueError(f"{part!r} is not a pair. Write two channels, such as Biceps/Triceps or 1/2.")
        readings = [(_channels(first, names), _channels(second, names)) for first, second in halves]
        pair = next(((a[0], b[0]) for a, b in readings if len(a) == len(b) == 1), None)
        if pair is None:
            raise _no_channel(next(half for half in halves[0] if len(_channels(half, names)) != 1), names)
        if pair[0] == pair[1]:
            raise MyocueError(f"{part!r} names one channel twice. Choose two muscles.")
        pairs.append(pair)
    return list(dict.fromkeys(pairs))


@dataclass(frozen=True)
class TrialChoice:
    """How one item of a list of trials was read."""

    session: str
    given: str
    read_as: Literal["label", "number"]
    trials: list[int]  # from 1

    @property
    def in_words(self) -> str:
        numbers = f"trial{'s' * (len(self.trials) > 1)} {listed(list(map(str, self.trials)))}"
        text = f"In {self.session}, {self.given!r} was read as a {self.read_as}: {numbers}."
        ambiguous = self.read_as == "label" and is_range(self.given)
        return f"{text} To choose by number, write #{self.given}." if ambiguous else text


def trials_named(text: str, trials: Sequence[Trial], owner: str) -> list[TrialChoice]:
    """For a list of labels, numbers from 1 and ranges. A label wins over a number; #3 is trial 3."""
    labels = [trial.label for trial in trials]
    found = []
    for part in list_parts(text, labels):
        labelled = [k for k, label in enumerate(labels) if label.casefold() == part.casefold()]
        if not (chosen := labelled or places_in(part.removeprefix("#"), len(trials))):
            choices = f"the labels {listed(list(dict.fromkeys(labels)))}, or numbers from 1 to {len(trials)}"
            fix = f"Choose from {choices}." if trials else f"Add its trials {where_to_edit()}."
            raise MyocueError(f"{owner} has no trial {part!r}. {fix}")
        found.append(TrialChoice(owner, part, "label" if labelled else "number", [k + 1 for k in chosen]))
    return found


def _channels(text: str, names: Sequence[str]) -> list[int]:
    """A whole name, else numbers, else a piece of one name alone: "biceps" finds "RT BICEPS BR."."""
    text = text.strip()
    found = places_matching(text, names)
    if found and names[found[0]].casefold() == text.casefold():
        return found
    if is_range(text):
        return places_in(text, len(names))
    return found if len(found) == 1 else []


def _no_channel(text: str, names: Sequence[str]) -> MyocueError:
    return MyocueError(
        f"No one channel is called {text.strip()!r}. "
        f"Give a number from 1 to {len(names)}, or one of: {listed(names, 16)}."
    )
