"""Methods paragraphs, written from the values that were really used.

A sentence keeps its values apart from its words. So a value that differs between folds or sessions becomes a
range, and a cohort's paragraph says each thing once:

    say("{trials:#trial} were sampled at {rate} Hz.", trials=[48, 50, 51], rate=500.0)
    48 to 51 trials were sampled at 500 Hz.
"""

import re
import string
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

Value = float | str


class Sentence(NamedTuple):
    template: str
    values: dict[str, list[Value]]


NEW_PARAGRAPH = Sentence("\n\n", {})


def say(template: str, **values: Value | Iterable[Value]) -> Sentence:
    """As `str.format`; the format `#noun` counts that noun. Users' text goes in `values`."""
    return Sentence(template, {name: _distinct(given) for name, given in values.items()})


def literal(text: str) -> str:
    """`text`, made safe to stand in a sentence's template."""
    return text.replace("{", "{{").replace("}", "}}")


def fixed(text: str) -> list[Sentence]:
    """Finished text, which may hold braces. Sessions share only those of its sentences that are alike."""
    parts = re.split(r"(?<=[a-z0-9)]\.) (?=[A-Z])", literal(text))
    return [Sentence(part, {}) for part in parts if part]


def written(sentences: Iterable[Sentence]) -> str:
    text = " ".join(_Writer().vformat(template, (), values) for template, values in sentences)
    return "\n\n".join(part.strip() for part in text.split("\n\n") if part.strip())


def merged(paragraphs: Sequence[tuple[str, Sequence[Sentence]]]) -> list[Sentence]:
    """One text from each session's name and sentences. What holds for some sessions only names them."""
    order: list[tuple[str, int]] = []
    # A key is a template and how often it has come before. Its value is each session's version of it.
    versions: dict[tuple[str, int], list[tuple[str, Sentence]]] = {}
    for name, sentences in paragraphs:
        place = 0
        for k, sentence in enumerate(sentences):
            key = (sentence.template, sum(other.template == sentence.template for other in sentences[:k]))
            if key not in versions:
                order.insert(_after_others(order, place, sentences), key)
            versions.setdefault(key, []).append((name, sentence))
            place = order.index(key) + 1
    return [_joined(versions[key], len(paragraphs)) for key in order]


def series(items: Iterable[object], last: str = "and") -> str:
    """As in "a, b and c"."""
    *others, final = [str(item) for item in items] or [""]
    return f"{', '.join(others)} {last} {final}" if others else final


def _after_others(order: list[tuple[str, int]], place: int, sentences: Sequence[Sentence]) -> int:
    """Where a new sentence goes: after any that only earlier sessions have at `place`."""
    own = {sentence.template for sentence in sentences}
    while place < len(order) and order[place][0] not in own:
        place += 1
    return place


def _joined(versions: list[tuple[str, Sentence]], sessions: int) -> Sentence:
    template = versions[0][1].template
    names = versions[0][1].values
    values = {name: _distinct(v for _, one in versions for v in one.values[name]) for name in names}
    if len(versions) == sessions or template == NEW_PARAGRAPH.template:
        return Sentence(template, values)
    only: list[Value] = [series(name for name, _ in versions)]
    return Sentence(f"{template.removesuffix('.')} (in {{_sessions}}).", values | {"_sessions": only})


def _distinct(given: Value | Iterable[Value]) -> list[Value]:
    several = given if isinstance(given, Iterable) and not isinstance(given, str) else [given]
    return list(dict.fromkeys(one if isinstance(one, str) else float(one) for one in several))


class _Writer(string.Formatter):
    def format_field(self, value: Any, format_spec: str) -> str:
        if any(isinstance(one, str) for one in value):
            return series(value, "or")
        if format_spec.startswith("#"):
            ending = "" if value == [1] else "s"
            return f"{self.format_field(value, '')} {format_spec[1:]}{ending}"
        shown = list(dict.fromkeys(format(number, format_spec or ",.6g") for number in sorted(value)))
        return f"{shown[0]} to {shown[-1]}" if len(shown) > 2 else series(shown, "or")
