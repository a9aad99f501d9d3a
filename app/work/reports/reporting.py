"""Reports on a session, a model or a cohort, as one HTML or PDF file."""

import base64
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from pkgutil import resolve_name

from myocue.analysis.api import opened, score
from myocue.analysis.findings.sections import Findings, Section
from myocue.analysis.studies.registry import Options
from myocue.app.work.cohorts.cohort import analyse, run_analysis, session_paths
from myocue.app.work.cohorts.provenance import (
    check_unchanged,
    file_hash,
    joined,
    relative,
    study_of,
    versions,
)
from myocue.app.work.reports.report_html import html
from myocue.app.work.study import is_model
from myocue.core.errors import MyocueError
from myocue.core.progress import Progress, part_of, quiet
from myocue.core.text.wording import listed
from myocue.storage.files import check_target, safe_name, whole_file

ENDINGS = (".html", ".htm", ".pdf")
_PAGE_WIDTH = 960
_PDF_WRITER = "myocue.app.gui.report_pdf:write_pdf"  # needs Qt, which nothing else here may


def check_report(output: Path, force: bool) -> None:
    if output.suffix.lower() not in ENDINGS:
        raise MyocueError(
            f"A report is HTML or PDF, and {output.name} is neither. End its name in .html or .pdf."
        )
    check_target(output, force=force)


def report(
    inputs: Sequence[Path],
    name: str,
    options: Options,
    output: Path,
    force: bool = False,
    progress: Progress = quiet,
) -> Path:
    check_report(output, force)
    found = find(inputs, name, options, part_of(progress, 0, 0.8))
    return write_report(found, output, force, part_of(progress, 0.8, 1))


def find(inputs: Sequence[Path], name: str, options: Options, progress: Progress = quiet) -> Findings:
    """The analysis `name` of sessions or, if the first input is a model, that model's test on the rest."""
    if is_model(inputs[0]):
        return model_findings(inputs[0], inputs[1:], progress)
    return run_analysis(name, inputs, options, progress=progress)


def model_findings(model: Path, paths: Sequence[Path], progress: Progress = quiet) -> Findings:
    from myocue.analysis.models.model_file import load_model
    from myocue.analysis.studies import saved_model
    from myocue.analysis.studies.scores import evaluate

    pipeline = load_model(model)
    paths = session_paths(paths) if paths else []
    sections = [saved_model.describe(pipeline, model.name)]
    if paths:
        progress(0.3, "Testing")
        with opened(paths) as sessions:
            sections.append(evaluate.describe(score(pipeline, sessions), sessions, True))
        sections[0].prose = []
    inputs = {str(path): file_hash(path) for path in (model, *paths)}
    study = study_of(paths or [model])
    command = joined(["report", *(relative(path, study) for path in inputs), "-o", "report.html"])
    asked = f"How well does it do on {listed([path.stem for path in paths], 4)}?" if paths else "What is it?"
    found = Findings(f"Model {model.stem}", sections[::-1], sections[-1].summary, inputs, command)
    return replace(
        found, question=f"A saved model. {asked}", name=f"{safe_name(model.stem)}_report", study=study
    )


def write_report(found: Findings, output: Path, force: bool = False, progress: Progress = quiet) -> Path:
    check_report(output, force)
    check_unchanged(found)
    paths = [Path(name) for name in found.inputs if not is_model(Path(name))]
    sessions: list[Section] = []
    analysed = [section for section in found.sections if "session" in section.summary]
    is_quality = bool(found.call) and found.call[0] == "quality"
    for k, path in enumerate([] if is_quality else paths):
        progress(0.8 * k / len(paths), "Checking the signals")
        left_out = analysed[k].bad if len(analysed) == len(paths) else []
        sessions.append(analyse("quality", [path], Options(grid={"bad": left_out})))
    progress(0.8, "Writing the report")
    with whole_file(output) as partial:
        if output.suffix.lower() == ".pdf":
            resolve_name(_PDF_WRITER)(found, sessions, versions(), partial)
        else:
            text = html(found, _PAGE_WIDTH, _embedded, sessions=sessions, versions=versions(), page=True)
            partial.write_text(text, encoding="utf-8", errors="replace")
    return output


def _embedded(section: Section, name: str) -> str:
    return "data:image/svg+xml;base64," + base64.b64encode(section.files[name]).decode()
