"""The models that can be adapted, and the summaries that training leaves for that."""

from collections.abc import Sequence
from dataclasses import replace
from pkgutil import resolve_name
from typing import Any

from myocue.analysis.adaptation.surveying.reference import make_reference, stored_reference
from myocue.analysis.models.adapter import Adapter
from myocue.analysis.models.base import Training
from myocue.analysis.models.dataset import Example, span_of
from myocue.analysis.models.pipeline import Pipeline
from myocue.analysis.models.registry import MODELS
from myocue.analysis.signal.extraction.frames import Framer
from myocue.core.errors import MyocueError

ADAPTERS = {name: kind.adapter for name, kind in MODELS.built_in.items() if kind.adapter}
TOO_OLD = (
    "This model's file is too old: it holds no summary of its training trials. Train it again on the same "
    "sessions, and use the new file."
)


def summarised(pipeline: Pipeline, examples: Sequence[Example]) -> Pipeline:
    """With the summaries of the trials that it was trained on. Any model gets those that show drift."""
    spans = [span_of(e, pipeline.source(e.session), pipeline.labels) for e in examples]
    framer = Framer(pipeline.info, pipeline.fitted.settings.band, pipeline.channels)
    summary = make_reference(spans, framer).arrays()
    if pipeline.model in ADAPTERS and not (adapter := _adapter(pipeline)).refusal():
        adapter.summarise(Training(pipeline.info, spans, len(pipeline.labels), []))
        summary |= adapter.summary
    return replace(pipeline, summary=summary)


def check_kind(model: str) -> None:
    if reason := _kind_refusal(model):
        raise MyocueError(reason)


def _kind_refusal(model: str) -> str:
    if model in ADAPTERS:
        return ""
    return (
        f"The {model} model cannot be adapted. Train it again on a session of today, or train one that can "
        f"be: {', '.join(ADAPTERS)}."
    )


def refusal(pipeline: Pipeline) -> str:
    """Why it cannot be adapted, and what to do; empty if it can."""
    if reason := _kind_refusal(pipeline.model):
        return reason
    if reason := _adapter(pipeline).refusal():
        return f"This {pipeline.model} model cannot be adapted. {reason}"
    return TOO_OLD if stored_reference(pipeline.summary) is None else ""


def adapter_for(pipeline: Pipeline) -> Adapter[Any]:
    if reason := refusal(pipeline):
        raise MyocueError(reason)
    return _adapter(pipeline)


def _adapter(pipeline: Pipeline) -> Adapter[Any]:
    return resolve_name(ADAPTERS[pipeline.model])(pipeline.fitted, pipeline.summary)
