"""Amplitude, timing and frequency for each trial and muscle."""

from collections.abc import Sequence
from dataclasses import asdict

from myocue.analysis.findings.prose import Sentence, fixed, say
from myocue.analysis.findings.sections import Row, Section
from myocue.analysis.measures import averages, wording
from myocue.analysis.measures.reporting import concerns, remarks
from myocue.analysis.measures.table import Measured, measure_session, plain, units
from myocue.analysis.signal.onsets.trials import TrialSearch
from myocue.analysis.studies import common
from myocue.analysis.studies.model_prose import sampling_prose
from myocue.analysis.studies.muscles import cycles, measure_cohort, measure_tables
from myocue.analysis.studies.muscles.recipes import recipe_of
from myocue.analysis.studies.registry import Options
from myocue.core.progress import Progress, part_of
from myocue.core.session import Session
from myocue.core.text.wording import counted


def analyse(sessions: Sequence[Session], options: Options, progress: Progress) -> Section:
    (session,), section = sessions, common.begin(sessions)
    recipe = recipe_of(session.path, options)
    measured = measure_session(session, recipe, part_of(progress, 0, 0.9))
    section.judge(concerns.measure_concerns(measured))
    section.notes = remarks.span_notes(session, measured.spans) + remarks.signal_notes(measured.filters)
    section.notes += remarks.measure_notes(measured)
    section.summary |= {
        "rows": measured.rows,
        "unit": session.emg.info.unit,
        "units": units(measured),
        "measured": measured.spans[0].source,
        "recipe": asdict(recipe),
        "onset_method": recipe.onset if measured.filters.raw else "envelope",
        "highest_hz": min(recipe.high_hz, session.emg.info.rate_hz / 2) if measured.filters.raw else None,
        "notches_hz": list(measured.filters.design.notches_hz),
        "artefacts": sum(one.channel in measured.channels for one in session.emg.artefacts),
        "normalisation": _normalisation(measured),
        "means": averages.mean_rows(measured),
        "order": averages.order_rows(measured),
        "curves": averages.curve_rows(measured),
        "cocontraction": measured.cocontraction,
        "repetitions": averages.repetition_rows(measured),
        "warnings": [str(concern) for concern in concerns.maximum_concerns(measured)],
        "notes": section.notes,
    }
    if measured.series:
        phases = cycles.phase_rows(measured)
        section.summary |= {"cycles": cycles.cycle_rows(measured), "phases": phases}
        section.judge([*cycles.cycle_concerns(measured.spans), *cycles.phase_concerns(measured, phases)])
    section.lines = [_headline(measured)]
    measure_tables.add_tables(section, measured)
    if options.draw:
        progress(0.9, "Drawing")
        _draw(section, measured)
    section.prose = _prose(session, measured)
    return section


def across(summaries: Sequence[common.Summary], section: Section, options: Options) -> None:
    measure_cohort.fill(summaries, section, options.draw)


def _only_cycles(measured: Measured) -> bool:
    return all(span.trial.is_cycle for span in measured.spans)


def _headline(measured: Measured) -> str:
    source = measured.spans[0].source
    noun = "cycle" if _only_cycles(measured) else source[:-1]
    what = "over the whole recording" if source == "whole" else f"in {counted(len(measured.spans), noun)}"
    text = f"{counted(len(measured.channels), 'muscle')} {what}. "
    if measured.maximum:
        return text + f"100% is {wording.maximum_source(measured.maximum)}."
    return text + "Amplitudes are not normalised."


def _normalisation(measured: Measured) -> Row:
    if not (maximum := measured.maximum):
        return {"kind": "none"}
    maxima = [
        {"channel": channel + 1, "muscle": muscle, "rms": plain(rms), "envelope": plain(envelope)}
        for channel, muscle, rms, envelope in zip(
            measured.channels, measured.muscles, maximum.rms, maximum.envelope, strict=True
        )
    ]
    about: Row = {"kind": maximum.kind, "unit": maximum.unit, "source": wording.maximum_source(maximum)}
    about["choices"] = [asdict(choice) for choice in maximum.choices]
    return about | {"files": maximum.files, "trials": maximum.trials, "maxima": maxima}


def _draw(section: Section, measured: Measured) -> None:
    from myocue.analysis.measures.reporting import fatigue_figures, figures
    from myocue.analysis.studies.muscles.gait_chart import gait_figures

    curves, order = section.summary["curves"], section.summary["order"]
    channels = figures.drawn_channels(curves)
    if measured.series:
        section.draw(gait_figures(measured, section.summary))
    span = common.span_noun([section.summary])
    section.draw(figures.curve_figures(curves, f"{span}s", span))
    section.draw(figures.order_figure(order, channels))
    most_active = figures.drawn_channels(curves, fatigue_figures.MOST_MUSCLES)
    section.draw(fatigue_figures.fatigue_figures(measured, most_active))
    if len({curve["channel"] for curve in curves}) > len(channels):
        section.notes.append(
            f"The figures show the {len(channels)} most active channels; the tables have all."
        )


def _prose(session: Session, measured: Measured) -> list[Sentence]:
    filters = measured.filters
    sentences = [
        *([TrialSearch().in_words] if measured.spans[0].source == "bursts" else []),
        wording.filters_in_words(filters),
        wording.envelope_in_words(filters.recipe),
        wording.maximum_in_words(measured.maximum, filters.recipe),
        wording.measures_in_words(filters, _only_cycles(measured)),
        *([cycles.phases_in_words(filters.recipe, filters.raw)] if measured.series else []),
    ]
    prose = [sampling_prose(session.emg.info), *fixed(" ".join(sentences))]
    if moved := sum(row["onset_moved"] + row["offset_moved"] for row in measured.rows):
        prose.append(say("Of the onsets and offsets, {moved} had been set by hand.", moved=moved))
    return prose + fixed(wording.cocontraction_in_words() if measured.cocontraction else "")
