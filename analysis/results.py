"""What a test or a cross-validation found."""

import re
from collections.abc import Iterable
from dataclasses import asdict, dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray


def ordered(labels: Iterable[str]) -> list[str]:
    """Distinct labels in alphabetical order, with 2 before 10."""
    return sorted(set(labels), key=lambda label: (re.sub(r"\d+", lambda n: n[0].zfill(20), label), label))


@dataclass(frozen=True)
class Decision:
    label: str
    predicted: str | None  # None is no decision, which counts as wrong
    start_s: float = 0.0
    session: str = ""
    fold: int | None = None


@dataclass
class Result:
    trials: list[Decision]
    model: str = ""
    settings: dict[str, Any] = field(default_factory=dict)
    method: str = ""
    notes: list[str] = field(default_factory=list)
    simulated: bool = False
    false_events_per_minute: float | None = None  # for detectors

    @property
    def correct(self) -> int:
        return sum(trial.predicted == trial.label for trial in self.trials)

    @property
    def misses(self) -> int:
        return sum(trial.predicted is None for trial in self.trials)

    @property
    def accuracy(self) -> float:
        return self.correct / len(self.trials)

    @property
    def labels(self) -> list[str]:
        return ordered(name for t in self.trials for name in (t.label, t.predicted) if name is not None)

    def confusion(self) -> NDArray[np.int64]:
        """Trial counts. Rows are true labels; columns are predicted labels, then no decision."""
        place = {label: k for k, label in enumerate(self.labels)}
        counts = np.zeros((len(place), len(place) + 1), np.int64)
        for trial in self.trials:
            counts[place[trial.label], -1 if trial.predicted is None else place[trial.predicted]] += 1
        return counts

    def to_json(self) -> dict[str, Any]:
        summary = {"accuracy": self.accuracy, "misses": self.misses, "labels": self.labels}
        return summary | {"confusion": self.confusion().tolist()} | asdict(self)

    def headline(self) -> str:
        lines = [
            f"Accuracy {self.accuracy:.1%}: {self.correct} of {len(self.trials)} trials"
            f" ({self.model}, {self.method}{', simulated signal' if self.simulated else ''})."
        ]
        if self.false_events_per_minute is not None:
            lines.append(f"Missed {self.misses}; {self.false_events_per_minute:.2f} false events a minute.")
        return " ".join(lines)

    def describe(self) -> str:
        """The accuracy, the confusion matrix and the notes, as plain text."""
        labels, counts = self.labels, self.confusion()
        lines = [self.headline()]
        heads = [chr(ord("a") + k) if len(labels) <= 26 else str(k + 1) for k in range(len(labels))]
        names = [f"{head:>2} {label}" for head, label in zip(heads, labels, strict=True)]
        left, cell = max(map(len, names)), max(2, len(str(counts.max())), len(heads[-1]))
        lines += ["", "Rows are cued movements, columns are decisions, and ? is no decision."]
        for name, row in zip(["", *names], [[*heads, "?"], *counts.tolist()], strict=True):
            lines.append(" ".join([name.ljust(left), *(str(value or ".").rjust(cell) for value in row)]))
        return "\n".join(lines + [""] * bool(self.notes) + self.notes)
