"""What a test or a cross-validation found."""

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import asdict, dataclass, field
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from myocue.analysis.evaluation.live_measures import LiveMeasures
from myocue.analysis.evaluation.statistics import mean_interval
from myocue.analysis.models.dataset import ordered
from myocue.analysis.models.registry import model_title
from myocue.core.python.display import Displayed, optional_library
from myocue.core.verdict import Concern, Verdict, judged, verdict_lines, verdict_of

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def other_notes(notes: Sequence[str], concerns: Sequence[Concern]) -> list[str]:
    """Those that do not merely repeat a concern."""
    return [note for note in notes if note not in map(str, concerns)]


@dataclass(frozen=True)
class Decision:
    label: str
    predicted: str | None  # None is no decision, which counts as wrong
    start_s: float = 0.0
    session: str = ""
    fold: int | None = None
    confidence: float | None = field(default=None, compare=False)
    delay_s: float | None = field(default=None, compare=False)  # from the onset to the decision
    windows: int = 0
    windows_right: int = 0
    clean: bool | None = field(default=None, compare=False)  # streamed, it got its own command and no other
    wrong_commands: int | None = field(default=None, compare=False)
    unit: str = field(default="", compare=False)  # its subject or session, where those are the result's unit


class DisplayedResult(Displayed):
    """What both kinds of result share: their verdict, and how they are shown."""

    @property
    def verdict(self: Any) -> Verdict:
        return verdict_of(self.concerns)

    def plot(self: Any) -> "Figure":
        """The confusion matrix or, of a regression, the estimates beside the truth."""
        from myocue.analysis.findings.plots import shown

        return shown(self.draw, self.simulated)

    def conditions(self: Any) -> str:
        """The model, and how it was scored."""
        return ", ".join(
            filter(None, (model_title(self.model), self.method, "simulated signal" * self.simulated))
        )

    def _facts(self: Any) -> dict[str, str]:
        return {
            "Score": self.headline(),
            "Live": "; ".join(self.live.particulars()) if getattr(self, "live", None) else "",
            "Verdict": "\n".join(verdict_lines(self.concerns)),
            "Notes": "\n".join(other_notes(self.notes, self.concerns)),
        }


@dataclass(repr=False)
class Result(DisplayedResult):
    trials: list[Decision]
    model: str = ""
    settings: dict[str, Any] = field(default_factory=dict)
    method: str = ""
    notes: list[str] = field(default_factory=list)
    simulated: bool = False
    false_events_per_minute: float | None = None  # for detectors
    false_events_per_rest_minute: float | None = None  # the same events, over the time between trials alone
    groups: dict[str, str] = field(default_factory=dict)  # by label, where the protocol gives them
    timings: dict[str, str] = field(default_factory=dict)
    live: LiveMeasures | None = None  # of the same trials, streamed with no cues
    trade: list[LiveMeasures] = field(default_factory=list)  # the same at each of several sensitivities
    unit: str = "trial"  # what intervals and tests count: "trial", "session" or "subject"
    learnt: dict[str, list[float]] = field(default_factory=dict)  # each fitted number, fold by fold
    concerns: list[Concern] = field(default_factory=list)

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
    def unit_accuracies(self) -> dict[str, float]:
        """The accuracy of each subject or session, if those are the `unit`."""
        right: dict[str, list[bool]] = {}
        for trial in self.trials if self.unit != "trial" else ():
            right.setdefault(trial.unit, []).append(trial.predicted == trial.label)
        return {name: sum(own) / len(own) for name, own in right.items()}

    @property
    def interval(self) -> tuple[float, float]:
        """The 95% interval: Wilson's over trials, widened to Student's over subjects or sessions."""
        low, high = self.wilson_interval()
        if len(units := self.unit_accuracies) < 2:
            return low, high
        least, most = mean_interval(np.array(list(units.values())))
        return max(0.0, min(low, least)), min(1.0, max(high, most))

    def wilson_interval(self) -> tuple[float, float]:
        z = 1.959964
        count = len(self.trials)
        share = self.accuracy
        middle = share + z**2 / (2 * count)
        half = z * math.sqrt(share * (1 - share) / count + z**2 / (4 * count**2))
        low, high = (round((middle + side * half) / (1 + z**2 / count), 12) for side in (-1, 1))
        return abs(low), high

    @property
    def chance(self) -> float:
        """The accuracy of always naming the commonest movement."""
        return max(Counter(trial.label for trial in self.trials).values()) / len(self.trials)

    @property
    def window_accuracy(self) -> float | None:
        """For models that decide window by window. Trials with no decision have no windows."""
        windows = sum(trial.windows for trial in self.trials)
        return sum(trial.windows_right for trial in self.trials) / windows if windows else None

    @property
    def delay_s(self) -> float | None:
        """The mean time from onset to decision, for models that find onsets."""
        delays = [trial.delay_s for trial in self.trials if trial.delay_s is not None]
        return sum(delays) / len(delays) if delays else None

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
        summary |= {"interval": list(self.interval), "chance": self.chance}
        summary |= {"unit_accuracies": self.unit_accuracies}
        summary |= {"window_accuracy": self.window_accuracy, "delay_s": self.delay_s}
        return summary | {"confusion": self.confusion().tolist()} | asdict(self) | judged(self.concerns)

    def headline(self) -> str:
        score = f"Accuracy {self.accuracy:.1%}: {self.correct} of {len(self.trials)} trials"
        return f"{score}. {self.conditions()}. {'; '.join(self.particulars())}."

    def live_lines(self) -> list[str]:
        return [f"Streamed with no cues: {'; '.join(self.live.particulars())}."] if self.live else []

    def particulars(self) -> list[str]:
        low, high = self.interval
        parts = [f"95% interval {low:.0%} to {high:.0%}", f"chance {self.chance:.0%}"]
        if self.unit != "trial":
            parts[0] += f" over {len(self.unit_accuracies)} {self.unit}s"
        if low <= self.chance <= high:
            parts[1] += ", which is within it"
        if self.window_accuracy is not None:
            parts.append(f"{self.window_accuracy:.1%} of windows")
        if self.delay_s is not None:
            parts.append(f"decided {1000 * self.delay_s:.0f} ms after onset")
        if self.misses or self.false_events_per_minute is not None:
            parts.append(f"{self.misses} missed")
        if self.false_events_per_rest_minute is not None:
            parts.append(f"{self.false_events_per_rest_minute:.2f} false events a minute of rest")
        return parts

    def describe(self) -> str:
        """The accuracy, the confusion matrix and the notes, as plain text."""
        labels = self.labels
        counts = self.confusion()
        lines = [self.headline(), *self.live_lines(), *verdict_lines(self.concerns)]
        heads = [chr(ord("a") + k) if len(labels) <= 26 else str(k + 1) for k in range(len(labels))]
        names = [f"{head:>2} {label}" for head, label in zip(heads, labels, strict=True)]
        left, cell = max(map(len, names)), max(2, len(str(counts.max())), len(heads[-1]))
        lines += ["", "Rows are cued movements, columns are decisions, and ? is no decision."]
        for name, row in zip(["", *names], [[*heads, "?"], *counts.tolist()], strict=True):
            lines.append(" ".join([name.ljust(left), *(str(value or ".").rjust(cell) for value in row)]))
        if self.trade:
            lines += ["", "At each sensitivity:"]
            lines += [f"  {one.sensitivity:g}: {'; '.join(one.particulars())}" for one in self.trade]
        if notes := other_notes(self.notes, self.concerns):
            lines += ["", *notes]
        return "\n".join(lines)

    def to_dataframe(self) -> Any:
        """A row for each trial, with its `label` and what was `predicted`."""
        return optional_library("pandas").DataFrame(self.trials)

    def __len__(self) -> int:
        return len(self.trials)

    def _brief(self) -> list[str]:
        score = f"{self.accuracy:.1%} of {len(self)} trials (chance {self.chance:.0%})" if self.trials else ""
        return [self.model, score, self.verdict, "simulated" * self.simulated]

    def draw(self, figure: "Figure") -> None:
        from myocue.analysis.findings import plots

        plots.matrix(
            plots.panels(figure, 1, 1, 3 + 0.2 * min(30, len(self.labels)))[0],
            self.confusion(),
            self.labels,
        )
        figure.suptitle(f"{model_title(self.model)}: {self.accuracy:.1%} of {len(self.trials)} trials")
