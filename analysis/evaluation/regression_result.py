"""What a test or a cross-validation of a continuous model found."""

from dataclasses import asdict, dataclass, field
from typing import TYPE_CHECKING, Any

import numpy as np

from myocue.analysis.evaluation.results import DisplayedResult, other_notes
from myocue.analysis.signal.features import Floats
from myocue.core.movement import joint_title
from myocue.core.python.display import optional_library
from myocue.core.text.wording import aligned
from myocue.core.verdict import Concern, judged, verdict_lines

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_MOST_DRAWN = 6  # targets


@dataclass(frozen=True)
class TargetScore:
    """R² is 1 - the squared error over the variance. It is None for a target that never changed."""

    name: str
    r2: float | None
    linear_r2: float | None  # of a linear fit on amplitude, trained on the same frames
    rmse: float  # in the targets' unit

    @property
    def title(self) -> str:
        return joint_title(self.name)


@dataclass(frozen=True)
class UnitScore:
    """One subject's or session's mean over the targets."""

    name: str
    r2: float
    linear_r2: float
    seconds: float


@dataclass(frozen=True)
class Trace:
    """One session's scored time, thinned for drawing. A row of NaN breaks the line."""

    session: str
    times: Floats
    truth: Floats  # times × targets
    estimated: Floats


@dataclass(repr=False)
class RegressionResult(DisplayedResult):
    """R² is taken within each session, so that differences between sessions do not count as explained."""

    targets: list[TargetScore]
    target: str  # the stream, or "cue"
    unit: str
    seconds: float  # that were scored
    still_at_rest: float | None  # the share of the time at rest in which no value changed
    traces: list[Trace] = field(repr=False, compare=False)
    model: str = ""
    settings: dict[str, Any] = field(default_factory=dict)
    method: str = ""
    notes: list[str] = field(default_factory=list)
    simulated: bool = False
    interval: tuple[float, float] | None = None  # 95%, of `r2`; None with a single stretch
    interval_unit: str = "stretch"  # what the interval counts: "stretch", "session" or "subject"
    units: list[UnitScore] = field(default_factory=list)  # each of those sessions or subjects
    concerns: list[Concern] = field(default_factory=list)

    @property
    def r2(self) -> float:
        """The mean over the targets, and then over any `units`."""
        if self.units:
            return float(np.mean([unit.r2 for unit in self.units]))
        return float(np.mean([score.r2 for score in self.targets if score.r2 is not None]))

    @property
    def linear_r2(self) -> float:
        if self.units:
            return float(np.mean([unit.linear_r2 for unit in self.units]))
        return float(np.mean([score.linear_r2 for score in self.targets if score.linear_r2 is not None]))

    @property
    def targets_in_words(self) -> str:
        """Such as "22 targets of angles"."""
        stream = "the cue" if self.target == "cue" else self.target
        return f"{len(self.targets)} targets of {stream}" if len(self.targets) > 1 else stream

    def to_json(self) -> dict[str, Any]:
        own = {key: value for key, value in vars(self).items() if key != "traces"}
        own["targets"] = list(map(asdict, self.targets))
        own["units"] = list(map(asdict, self.units))
        own["interval"] = self.interval and list(self.interval)
        return {"r2": self.r2, "linear_r2": self.linear_r2} | own | judged(self.concerns)

    def headline(self) -> str:
        mean = "Mean R²" if len(self.targets) > 1 else "R²"
        return f"{mean} {self.r2:.3f} for {self.targets_in_words}. {self.conditions()}. {self.particulars()}"

    def particulars(self) -> str:
        text = f"A linear fit on amplitude gives {self.linear_r2:.3f}."
        if self.interval:
            over = f" over {len(self.units)} {self.interval_unit}s" if self.units else ""
            text = f"95% interval {self.interval[0]:.2f} to {self.interval[1]:.2f}{over}. {text}"
        if self.still_at_rest is not None:
            text += f" The output was still for {self.still_at_rest:.0%} of the time at rest."
        return text

    def describe(self) -> str:
        """The scores of each target and the notes, as plain text."""
        width = max(len(score.title) for score in self.targets)
        lines = [self.headline(), *verdict_lines(self.concerns), ""]
        unit = f" ({self.unit})" if self.unit else ""
        lines.append(f"{'':{width}}      R²  linear  RMS error{unit}")
        for score in self.targets:
            cells = ("–" if value is None else f"{value:.3f}" for value in (score.r2, score.linear_r2))
            lines.append(f"{score.title:{width}}  {'  '.join(c.rjust(6) for c in cells)}  {score.rmse:9.3g}")
        if self.units:
            rows = [[one.name, f"{one.r2:.3f}", f"{one.linear_r2:.3f}"] for one in self.units]
            lines += ["", *aligned([[self.interval_unit, "R²", "linear"], *rows])]
        if notes := other_notes(self.notes, self.concerns):
            lines += ["", *notes]
        return "\n".join(lines)

    def to_dataframe(self) -> Any:
        """A row for each target."""
        return optional_library("pandas").DataFrame(self.targets)

    def __len__(self) -> int:
        return len(self.targets)

    def _brief(self) -> list[str]:
        score = f"R² {self.r2:.2f} for {self.targets_in_words} (a linear fit {self.linear_r2:.2f})"
        return [self.model, score, self.verdict, "simulated" * self.simulated]

    def draw(self, figure: "Figure") -> None:
        """The first session. Of many targets, those drawn are spread evenly from the best to the worst."""
        from myocue.analysis.findings import plots

        trace = self.traces[0]
        scores = self.targets
        ranked = sorted(
            (k for k, s in enumerate(scores) if s.r2 is not None), key=lambda k: -(scores[k].r2 or 0)
        )
        places = sorted({round(k * (len(ranked) - 1) / (_MOST_DRAWN - 1)) for k in range(_MOST_DRAWN)})
        panels = plots.panels(figure, len(places), 1, 1.5 if len(places) > 2 else 2.2)
        for axes, k in zip(panels, (ranked[place] for place in places), strict=True):
            truth = "Cued" if self.target == "cue" else "Measured"
            axes.plot(trace.times, trace.truth[:, k], color=plots.ORANGE, lw=1.2, label=truth)
            axes.plot(
                trace.times, trace.estimated[:, k], color=plots.BLUE, lw=0.9, label="Estimated from EMG"
            )
            axes.set(title=f"{plots.short(scores[k].title, 60)}: R² {scores[k].r2:.2f}", ylabel=self.unit)
            axes.spines[["top", "right"]].set_visible(False)
        panels[-1].set_xlabel("Time (s)")
        figure.legend(
            *panels[0].get_legend_handles_labels(), loc="outside lower center", ncols=2, frameon=False
        )
        shown = (
            f"; {len(places)} targets of {len(ranked)}, from best to worst"
            if len(places) < len(ranked)
            else ""
        )
        figure.suptitle(f"{plots.short(trace.session, 60)}{shown}")
