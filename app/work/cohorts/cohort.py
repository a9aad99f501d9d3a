"""Runs an analysis on many sessions: in parallel, past bad files, and not again on those that are done."""

import os
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from myocue.analysis.api import opened
from myocue.analysis.findings.sections import Findings, Section
from myocue.analysis.studies import cohorts
from myocue.analysis.studies.members import member_of
from myocue.analysis.studies.muscles.recipes import calibrations_of, spelled_out
from myocue.analysis.studies.registry import Options, analysis_module, find_analysis
from myocue.analysis.studies.running import judged_analysis
from myocue.app.work.cohorts import finished_sections
from myocue.app.work.cohorts.parallel import run_here, run_on_cluster
from myocue.app.work.cohorts.provenance import check_unchanged, command_line, file_hash, report_name, study_of
from myocue.app.work.study import list_sessions
from myocue.core.errors import MyocueError
from myocue.core.progress import Progress, quiet
from myocue.core.text.wording import counted
from myocue.storage.files import safe_name
from myocue.storage.session_file import open_session
from myocue.storage.study_table import NAME

Outcome = Section | str  # a session's results, or why it has none


def session_paths(paths: Sequence[Path]) -> list[Path]:
    """`paths` with each folder replaced by its sessions, in the order of their names, and none twice."""
    found: dict[Path, Path] = {}
    for path in map(Path, paths):
        inside = sorted(entry.path for entry in list_sessions(path)) if path.is_dir() else [path]
        if not inside:
            raise MyocueError(f"{path} holds no sessions. Give a study folder, or the session files.")
        for one in inside:
            found.setdefault(one.resolve(), one)
    if not found:
        raise MyocueError("No session was given. Choose at least one.")
    return list(found.values())


def run_analysis(
    name: str,
    paths: Sequence[Path],
    options: Options,
    jobs: int | None = None,
    scheduler: str = "",
    fresh: bool = False,
    progress: Progress = quiet,
) -> Findings:
    """Analyse each session, then the cohort. `jobs` is how many at once; None leaves a core to the window."""
    analysis = find_analysis(name)
    paths = session_paths(paths)
    if jobs is not None and jobs < 1:
        raise MyocueError(f"The number of jobs must be 1 or more, not {jobs}.")
    cohorts.check_study(name, paths, options)
    if "recipe" in analysis.options:
        options = spelled_out(paths, options)
    found = _empty_findings(name, paths, options)
    if (len(paths) == 1 and not scheduler) or options.by != "trial":
        section = analyse(name, paths, options, progress)
        return replace(
            found, sections=[section], summary=section.summary, inputs={str(p): file_hash(p) for p in paths}
        )
    jobs = jobs or max(1, min(8, (os.cpu_count() or 2) - 1))
    outcomes = _analyse_each(name, paths, cohorts.of_each(options), jobs, scheduler, fresh, progress)
    members = []
    for number, (path, outcome) in enumerate(zip(paths, outcomes, strict=True), 1):
        if isinstance(outcome, str):
            found.failures.append(outcome if path.name in outcome else f"{path}: {outcome}")
            continue
        prefix = f"{number}-{safe_name(path.stem)}-" if len(paths) > 1 else ""
        found.sections.append(_as_member(outcome, prefix, with_files=not options.compare))
        found.inputs[str(path)] = file_hash(path)
        with open_session(path) as session:
            members.append(member_of(session, outcome.summary))
    if not found.sections:
        raise MyocueError("\n".join(found.failures))
    found.summary = found.sections[0].summary
    if len(paths) > 1:
        progress(0.97, "Comparing the subjects")
        found.sections.insert(0, cohorts.across(name, members, paths, options))
        summaries = [member.summary for member in members]
        found.summary = {"sessions": summaries} | found.sections[0].summary | {"failed": found.failures}
    return found


def analyse(name: str, paths: Sequence[Path], options: Options, progress: Progress = quiet) -> Section:
    analysis_module(name)  # first, so that the libraries it loads are held to one thread too
    with opened(paths) as sessions:
        return judged_analysis(name, sessions, options, progress)


def save_figures(
    found: Findings, folder: Path, width_mm: float | None, pdf: bool, progress: Progress
) -> Path:
    """Draws the figures anew if they are wanted in another width or format."""
    if found.call and (width_mm or pdf):
        name, paths, options = found.call
        check_unchanged(found)
        found = run_analysis(name, paths, replace(options, width_mm=width_mm, pdf=pdf), progress=progress)
    found.save(folder, force=False)
    return folder


def _empty_findings(name: str, paths: list[Path], options: Options) -> Findings:
    """Findings that hold the question and its provenance, and no results yet."""
    analysis = find_analysis(name)
    study = study_of(paths)
    whole = len(paths) > 1 and sorted(entry.path for entry in list_sessions(study)) == paths
    what = paths[0].stem if len(paths) == 1 else f"{counted(len(paths), 'session')} in {study.resolve().name}"
    question = f"{analysis.summary} On {what}."
    if options.compare:
        question = f"Do the results differ by {' and '.join(options.compare)}? {analysis.title}, on {what}."
    return Findings(
        analysis.title,
        [],
        {},
        command=command_line(name, [study] if whole else paths, options, study),
        seed=options.seed if "seed" in analysis.options else options.grid.get("seed"),
        question=question,
        name=report_name(paths, name, options),
        study=study,
        call=(name, paths, options),
        other_inputs={str(path): file_hash(path) for path in _other_inputs(name, paths, options)},
    )


def _other_inputs(name: str, paths: list[Path], options: Options) -> list[Path]:
    """The studies' tables, the activity to ignore and the calibrations."""
    found = [*(path.parent / NAME for path in paths), *map(Path, options.ignore)]
    for path in paths if "recipe" in find_analysis(name).options else ():
        with suppress(MyocueError), open_session(path) as session:  # its analysis says what is wrong
            found += calibrations_of(session, options)
    return [path for path in dict.fromkeys(found) if path.is_file()]


def _as_member(section: Section, prefix: str, with_files: bool) -> Section:
    """A session's section among others, whose files' names start with `prefix`."""
    files, pictures = (
        {prefix + name: content for name, content in part.items() if with_files}
        for part in (section.files, section.pictures)
    )
    return replace(
        section, files=files, pictures=pictures, sheets={} if prefix else section.sheets, layout=None
    )


def _analyse_each(
    name: str, paths: list[Path], options: Options, jobs: int, scheduler: str, fresh: bool, progress: Progress
) -> list[Outcome]:
    outcomes: dict[int, Outcome] = {}
    keys: dict[int, str] = {}
    for k, path in enumerate(paths):
        progress(0.0, "Looking for finished sessions")
        try:
            keys[k] = finished_sections.key(name, path, options)
        except MyocueError as error:
            outcomes[k] = str(error)
        else:
            if not fresh and (section := finished_sections.recall(keys[k])):
                outcomes[k] = section
    shares = dict.fromkeys(outcomes, 1.0)

    def advance(k: int, share: float) -> None:
        shares[k] = share
        say_now(f"{len(outcomes)} of {len(paths)} sessions done")

    def say_now(text: str) -> None:
        progress(0.95 * sum(shares.values()) / len(paths), text)

    calls = {
        k: (name, [path.resolve() if scheduler else path], options)
        for k, path in enumerate(paths)
        if k not in outcomes
    }
    target = f"{__name__}:analyse"
    ending = (
        run_on_cluster(target, calls, scheduler, say_now)
        if scheduler
        else run_here(target, calls, jobs, advance)
    )
    for k, outcome in ending:
        outcomes[k] = outcome
        if isinstance(outcome, Section):
            finished_sections.keep(keys[k], outcome)
        advance(k, 1.0)
    return [outcomes[k] for k in range(len(paths))]
