"""The analyses, and their options. An analysis's module is imported only when it runs.

A module has `analyse(sessions, options, progress) -> Section`, which is given one session unless sessions or
subjects are held out, and `across(summaries, section, options)`, which fills the section on a cohort.
"""

from dataclasses import dataclass, field
from importlib import import_module
from typing import Any

from myocue.core.errors import MyocueError
from myocue.core.plugins import Plugin, Table, checked_class
from myocue.core.python.arguments import check_fields

WIDTHS_MM = (60, 500)


@dataclass(frozen=True)
class Options:
    """Each analysis reads those that its entry names."""

    model: str = "lda"
    settings: dict[str, str] = field(default_factory=dict)  # of the model, or of the recipe
    by: str = "trial"
    seed: int = 0
    folds: int = 5
    trial: int = 1  # the kept trial to draw, from 1
    grid: dict[str, Any] = field(default_factory=dict)  # fields of `analysis.maps.grid.GridOptions`
    best: int | None = None
    ignore: tuple[str, ...] = ()  # sessions of everyday activity, for the control model
    draw: bool = True
    adapt: bool = False  # by session, also score the model once it is adapted
    recipe: str | None = None  # a file, or "defaults"; None is the one saved with the session's study
    count: int | None = None  # of synergies; None is the fewest that fit
    compare: tuple[str, ...] = ()  # a column of the study's table, and any other to cross it with
    width_mm: float | None = None  # of the figures; None is each one's own
    pdf: bool = False  # whether each figure is a PDF file too
    models: dict[str, Any] = field(default_factory=dict)  # to compare, as name -> (kind, settings)

    def __post_init__(self) -> None:
        if self.width_mm is not None and not WIDTHS_MM[0] <= self.width_mm <= WIDTHS_MM[1]:
            raise MyocueError(
                f"A figure cannot be {self.width_mm:g} mm wide. Give {WIDTHS_MM[0]} to {WIDTHS_MM[1]} mm."
            )


@dataclass(frozen=True)
class Analysis:
    module: str
    title: str
    summary: str
    options: tuple[str, ...] = ()
    tests: str = "tests"  # the JSON key of the tests across subjects
    compares: bool = False  # whether its scores can be compared by a column of the study's table
    matches_sessions: bool = False  # whether its cohort sets sessions side by side, and averages none


_BUILT_IN = {
    "compare": Analysis(
        "myocue.analysis.studies.scores.compare",
        "Compare models",
        "Runs every model that fits and ranks them, with confidence intervals and the chance level.",
        ("by", "seed", "folds"),
        compares=True,
    ),
    "evaluate": Analysis(
        "myocue.analysis.studies.scores.evaluate",
        "One model",
        "Cross-validates one model on each session.",
        ("model", "settings", "by", "seed", "folds", "adapt", "ignore"),
        compares=True,
    ),
    "templates": Analysis(
        "myocue.analysis.studies.papers.templates",
        "Templates (Di Girolamo)",
        "The templates, and the spatio-temporal, temporal and spatial approaches side by side.",
        ("settings", "seed", "folds"),
    ),
    "sequences": Analysis(
        "myocue.analysis.studies.papers.sequences",
        "Activation sequences (Mereu)",
        "Sequences against the transient and the steady envelope, by accuracy and time from onset.",
        ("settings", "seed", "folds", "trial"),
    ),
    "intention": Analysis(
        "myocue.analysis.studies.papers.intention",
        "Intention (Tigrini)",
        "Four feature sets by two classifiers on 300 ms around the onset, and which features matter.",
        ("settings", "seed", "folds"),
    ),
    "speed": Analysis(
        "myocue.analysis.studies.papers.speed",
        "Finger speed (Farfán)",
        "How EMG amplitude follows a flexion's speed. Needs an accelerometer.",
        ("seed", "folds"),
    ),
    "maps": Analysis(
        "myocue.analysis.studies.papers.maps",
        "Grid maps (Gazzoni)",
        "Where each movement is active under a grid.",
        ("grid", "best"),
        "wilcoxon",
    ),
    "joints": Analysis(
        "myocue.analysis.studies.papers.joints",
        "Joint angles (Gazzoni)",
        "Joint angles estimated from envelopes.",
        ("grid",),
        "anova",
    ),
    "measure": Analysis(
        "myocue.analysis.studies.muscles.measure",
        "Measures by muscle",
        "Amplitude, onset, offset and frequency for each trial and muscle, by the study's recipe.",
        ("recipe", "settings"),
        compares=True,
    ),
    "synergies": Analysis(
        "myocue.analysis.studies.muscles.synergies",
        "Muscle synergies",
        "The muscles that work together, beside a shuffled baseline, and matched between sessions.",
        ("recipe", "settings", "count", "seed"),
        compares=True,
        matches_sessions=True,
    ),
    "motion": Analysis(
        "myocue.analysis.studies.control_tests.motion",
        "Motion test results",
        "Completion rate and selection time of an online motion test.",
        compares=True,
    ),
    "tac": Analysis(
        "myocue.analysis.studies.control_tests.tac",
        "Target Achievement Control results",
        "Completion rate, time and path efficiency of a test.",
        compares=True,
    ),
    "fitts": Analysis(
        "myocue.analysis.studies.control_tests.fitts",
        "Fitts test results",
        "Throughput, nominal and by effective width, and the paths.",
        compares=True,
    ),
    "tracking": Analysis(
        "myocue.analysis.studies.control_tests.tracking",
        "Tracking results",
        "The error in following ramps and holds.",
        compares=True,
    ),
    "quality": Analysis(
        "myocue.analysis.studies.quality",
        "Signal quality and trials",
        "Each channel's verdict, and the trials that were kept.",
    ),
}


def _plugged_in(plugin: Plugin) -> Analysis:
    from myocue.analysis.studies.plugin import Analyser

    code = checked_class(plugin, Analyser, "TITLE", "ABOUT")
    return Analysis("", code.TITLE, code.ABOUT)


ANALYSES = Table("analyses", _BUILT_IN, _plugged_in)


def find_analysis(name: str) -> Analysis:
    if not ANALYSES.has(name):
        raise MyocueError(f"There is no analysis {name!r}. Choose from: {', '.join(ANALYSES)}.")
    return ANALYSES[name]


def options_for(name: str, given: dict[str, Any], compare: tuple[str, ...] = ()) -> Options:
    """From the keywords of the Python interface."""
    known = (*find_analysis(name).options, "draw", "width_mm", "pdf")
    if unknown := [key for key in given if key not in known]:
        raise MyocueError(f"{name} has no option {unknown[0]!r}. Its options are: {', '.join(known)}.")
    check_fields(Options, given, name)
    return Options(**given, compare=compare)


def analysis_module(name: str) -> Any:
    analysis = find_analysis(name)
    if plugin := ANALYSES.plugin(name):
        from myocue.analysis.studies.plugin import PluginAnalysis

        return PluginAnalysis(plugin)
    return import_module(analysis.module)
