"""The one way to run an analysis, so that every result has a verdict whoever asks for it."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

from myocue.analysis.findings.sections import Section, figure_style
from myocue.analysis.measures.choosing import channels_named
from myocue.analysis.models.dataset import session_name
from myocue.analysis.signal.quality.concerns import session_concerns
from myocue.analysis.studies.registry import Options, analysis_module
from myocue.core.errors import MyocueError
from myocue.core.progress import Progress
from myocue.core.session import Session
from myocue.core.text.wording import counted, listed
from myocue.core.verdict import Concern, concerns_in
from myocue.storage.study_table import study_notes

# These give scores and no amplitudes, so a little clipping does not spoil them.
_SCORED = ("compare", "evaluate", "templates", "sequences", "intention", "motion", "tac", "fitts")


def judged_analysis(name: str, sessions: Sequence[Session], options: Options, progress: Progress) -> Section:
    """The sessions' concerns join the analysis's own, except where it has raised the same one itself."""
    try:
        with figure_style(options.width_mm, options.pdf):
            section = analysis_module(name).analyse(sessions, options, progress)
    except MyocueError as refusal:
        # An analysis that finds nothing to work on cannot know why, and may blame the wrong thing.
        if not refusal.option and len(sessions) == 1:
            causes = [one.text for one in session_concerns(sessions[0]) if one.severity == "failed"]
            refusal.args = (" ".join([str(refusal), *causes]),)
        raise
    said = {(concern.code, concern.severity, concern.channels) for concern in section.concerns}
    for session in sessions:
        whose = f"{session_name(session)}: " if len(sessions) > 1 else ""
        section.notes += [whose + note for note in study_notes(session.study)]
        if name == "quality":  # its own result is the session's concerns
            continue
        found = session_concerns(
            _without(session, section.bad),
            amplitudes=name not in _SCORED,
            marks_used="recipe" in section.summary,
        )
        section.judge(
            replace(concern, text=whose + concern.text)
            for concern in found
            if (concern.code, concern.severity, concern.channels) not in said
            and not _filtered_out(concern, session, section.summary.get("recipe") or {})
        )
    return section


def cohort_concerns(summaries: Sequence[Mapping[str, Any]], left_out: int = 0) -> Iterator[Concern]:
    """One for each code that the sessions have. It fails the cohort only if it fails most of them."""
    by_code: dict[str, dict[int, Concern]] = {}
    for k, summary in enumerate(summaries):
        for concern in concerns_in(summary):
            by_code.setdefault(concern.code, {}).setdefault(k, concern)
    for code, own in by_code.items():
        names = [summaries[k]["session"] for k in own]
        first = next(iter(own.values()))
        where = f"In {len(own)} of {counted(len(summaries), 'session')} ({listed(names, 4)})"
        text = f"{where}{f', for example {names[0]}' if len(own) > 1 else ''}: {first.text}"
        failed = sum(concern.severity == "failed" for concern in own.values()) > len(summaries) / 2
        channels = tuple(dict.fromkeys(name for concern in own.values() for name in concern.channels))
        labels = tuple(dict.fromkeys(label for concern in own.values() for label in concern.labels))
        yield Concern(code, text, first.advice, "failed" if failed else "doubtful", channels, labels)
    simulated = [summary["session"] for summary in summaries if summary["simulated"]]
    if 0 < len(simulated) < len(summaries):
        text = f"Simulated sessions are among the real ones: {listed(simulated, 4)}."
        yield Concern("unlike_sessions", text, "Analyse the real sessions alone.")
    if left_out:
        text = f"{counted(left_out, 'session')} could not be analysed, so the cohort may be biased."
        yield Concern("sessions_left_out", text, "Fix what is said of each, and run the analysis again.")


def _without(session: Session, channels: Sequence[int]) -> Session:
    """With the channels that the analysis left out marked as bad."""
    emg = replace(session.emg, bad_channels=tuple({*session.emg.bad_channels, *channels}))
    return replace(session, streams=session.streams | {"emg": emg}) if channels else session


def _filtered_out(concern: Concern, session: Session, recipe: Mapping[str, Any]) -> bool:
    """Whether it is about heartbeats that the analysis's recipe removes."""
    if concern.code != "heartbeats" or not recipe.get("ecg"):
        return False
    names = session.emg.info.channels
    return set(concern.channels) <= {names[k] for k in channels_named(recipe["ecg"], names)}
