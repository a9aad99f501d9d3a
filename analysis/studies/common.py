"""What the analyses share."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from myocue.analysis.evaluation.results import Result
from myocue.analysis.evaluation.statistics import mcnemar, wilcoxon
from myocue.analysis.findings.cells import Column
from myocue.analysis.findings.sections import Row, Section
from myocue.analysis.models.dataset import session_name
from myocue.analysis.models.registry import BUILT_IN, MODELS, OUTSIDE, model_title
from myocue.analysis.signal.features import Floats
from myocue.core.errors import MyocueError
from myocue.core.session import Session

Summary = dict[str, Any]
MODEL = Column("model", "Model", words=tuple((name, model_title(name)) for name in (*BUILT_IN, *OUTSIDE)))


def begin(sessions: Sequence[Session]) -> Section:
    simulated = any(session.meta.simulated for session in sessions)
    name = ", ".join(map(session_name, sessions))
    summary = {"session": name, "subject": sessions[0].meta.subject, "simulated": simulated}
    return Section(name, simulated, summary)


def span_noun(summaries: Sequence[Mapping[str, Any]]) -> str:
    """What the time-normalised curves of these results of `measure` run over."""
    nouns = {
        "cycle" if any(series["label"] == curve["label"] for series in summary.get("cycles", ())) else "trial"
        for summary in summaries
        for curve in summary["curves"]
    }
    return " or ".join(sorted(nouns))


def settings_differ(summaries: Sequence[Mapping[str, Any]]) -> bool:
    """Only the settings that all of them have count, because earlier releases stored fewer."""
    every = [summary.get("settings", {}) for summary in summaries]
    shared = [key for own in every[:1] for key in own if all(key in other for other in every)]
    return any(own[key] != every[0][key] for own in every for key in shared)


def scores(result: Result) -> Row:
    low, high = result.interval
    return {"accuracy": result.accuracy, "95%_low": low, "95%_high": high}


def accuracy_test(a: Result, b: Result, between: str) -> Row:
    """Two results on the same trials, paired by the unit that was held out."""
    if a.unit == "trial":
        return mcnemar(_right(a), _right(b), between)
    first, second = (np.array(list(result.unit_accuracies.values())) for result in (a, b))
    return wilcoxon(first, second, between)


def _right(result: Result) -> Floats:
    return np.array([trial.predicted == trial.label for trial in result.trials], float)


def shared_settings(given: Mapping[str, str], models: Sequence[str], varied: Sequence[str]) -> None:
    """Refuse a setting that the analysis varies itself, or that none of its models has."""
    known = dict.fromkeys(key for model in models for key in MODELS[model].settings if key not in varied)
    for key in given:
        if key not in known:
            raise MyocueError(f"This analysis has no setting {key!r}. Its settings are: {', '.join(known)}.")
