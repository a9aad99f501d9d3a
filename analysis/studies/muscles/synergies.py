"""The muscles that work together, and how alike those groups are between sessions."""

from collections.abc import Sequence
from dataclasses import asdict
from functools import partial
from itertools import combinations

import numpy as np

from myocue.analysis.findings import columns
from myocue.analysis.findings.cells import TWO_DECIMALS, Column, share
from myocue.analysis.findings.prose import Sentence, fixed, say
from myocue.analysis.findings.sections import Row, Section
from myocue.analysis.measures import synergies, wording
from myocue.analysis.measures.averages import listed_curve, mean_and_sd_curves
from myocue.analysis.measures.reporting import remarks
from myocue.analysis.measures.synergies import Envelopes, SynergyFit
from myocue.analysis.measures.table import plain
from myocue.analysis.models.dataset import ordered, session_name
from myocue.analysis.signal.features import Floats
from myocue.analysis.studies import common
from myocue.analysis.studies.model_prose import sampling_prose
from myocue.analysis.studies.muscles.cycles import cycle_concerns
from myocue.analysis.studies.muscles.measure_tables import show
from myocue.analysis.studies.muscles.recipes import recipe_of
from myocue.analysis.studies.registry import Options
from myocue.analysis.studies.subjects import Panel, Subjects
from myocue.core.errors import MyocueError
from myocue.core.progress import Progress, part_of
from myocue.core.session import Session
from myocue.core.text.wording import listed
from myocue.core.verdict import Concern

_LEAST_SHARED = 3  # muscles, for two sessions to be matched
_VAF = share("vaf", "VAF")
_VAF_CURVE = (
    Column("synergies", "Synergies"),
    _VAF,
    share("shuffled_vaf", "Mean VAF when shifted"),
    share("best_shuffled_vaf", "Best VAF when shifted"),
    share("worst_muscle_vaf", "VAF of the worst muscle"),
    Column("r2", "R²", format=TWO_DECIMALS),
)
_MATCHES = (
    Column("first", "Session"),
    Column("second", "Other session"),
    Column("similarity", "Similarity"),
    Column("with_muscles_shuffled", "With muscles shuffled"),
    Column("matched", "Synergies matched"),
)


def analyse(sessions: Sequence[Session], options: Options, progress: Progress) -> Section:
    (session,), section = sessions, common.begin(sessions)
    if options.seed < 0:
        raise MyocueError(f"The seed cannot be {options.seed}. Give 0 or more.")
    recipe = recipe_of(session.path, options)
    envelopes = synergies.read_envelopes(session, recipe, part_of(progress, 0, 0.3))
    muscles = [session.emg.info.channels[k] for k in envelopes.channels]
    most = min(len(muscles), synergies.MOST_SYNERGIES)
    if options.count is not None and not 1 <= options.count <= most:
        raise MyocueError(f"{session_name(session)} can have 1 to {most} synergies, not {options.count}.")
    fits = synergies.sweep(envelopes, options.seed, part_of(progress, 0.3, 0.9))
    count = options.count or next((k for k, fit in enumerate(fits, 1) if fit.enough), most)
    fit = fits[count - 1] = synergies.with_full_baseline(fits[count - 1], envelopes, options.seed)
    curve = [_vaf_row(one) for one in fits]
    courses = _courses(envelopes, fit)
    section.notes = _notes(session, envelopes, fit)
    section.summary |= curve[count - 1] | {"muscles": muscles, "weights": fit.weights.round(6).tolist()}
    section.summary |= {
        "muscle_vaf": list(map(plain, fit.muscle_vaf)),
        "vaf_curve": curve,
        "courses": courses,
    }
    section.judge([*cycle_concerns(envelopes.spans), *([] if fit.evidence else [_no_evidence(fit)])])
    section.summary |= {"evidence": fit.evidence, "recipe": asdict(recipe), "notes": section.notes}
    section.lines = [
        f"{count} synerg{'y accounts' if count == 1 else 'ies account'} for {fit.vaf:.1%} of the variance of "
        f"{len(muscles)} muscles. With each muscle shifted in time, as many account for "
        f"{fit.shuffled_vaf.mean():.1%}."
    ]
    _add_tables(section, fit)
    span = "cycle" if all(one.trial.is_cycle for one in envelopes.spans) else "trial"
    if options.draw:
        from myocue.analysis.measures.reporting import figures

        progress(0.9, "Drawing")
        section.draw({"synergies": partial(figures.draw_synergies, muscles, fit.weights, courses, span)})
        section.draw({"vaf": partial(figures.draw_vaf, curve, count)})
    section.prose = _prose(session, envelopes, span, options)
    return section


def across(summaries: Sequence[common.Summary], section: Section, options: Options) -> None:
    keys = ("session", "subject", "synergies", "vaf", "shuffled_vaf")
    sessions = [{key: summary[key] for key in keys} for summary in summaries]
    matches = [row for pair in combinations(summaries, 2) if (row := _match(*pair, options.seed))]
    section.summary |= {"matches": matches}
    section.table("sessions", sessions)
    show(section, "Sessions", sessions, [columns.SESSION, columns.SUBJECT, *_VAF_CURVE], "sessions.csv")
    pairs = [
        {"first": row["first"], "second": row["second"]}
        | pair
        | {"chance_similarity": row["chance_similarity"]}
        for row in matches
        for pair in row["pairs"]
    ]
    section.table("matches", pairs)
    shown = [
        {key: row[key] for key in ("first", "second", "similarity")}
        | {"with_muscles_shuffled": row["chance_similarity"]}
        | {"matched": ", ".join(f"{pair['first_synergy']}–{pair['second_synergy']}" for pair in row["pairs"])}
        for row in matches
    ]
    show(section, "Synergies matched between sessions", shown, _MATCHES, "matches.csv")
    if len(matches) < len(summaries) * (len(summaries) - 1) // 2:
        section.notes.append(
            f"Sessions that share fewer than {_LEAST_SHARED} muscles' names were not matched."
        )
    _draw_subjects(summaries, section, options.draw)
    if options.draw:
        _draw_matched(summaries, section, options.seed)
    section.method = (
        "Two sessions' synergies were paired one to one, so as to maximise the cosine similarity of their "
        f"weights. Chance was the 95th percentile of the mean similarity in {synergies.MATCH_SHUFFLES} such "
        "pairings with the muscles shuffled."
    )


def _vaf_row(fit: SynergyFit) -> Row:
    row: Row = {"synergies": len(fit.weights), "vaf": plain(fit.vaf)}
    row |= {
        "shuffled_vaf": plain(fit.shuffled_vaf.mean()),
        "best_shuffled_vaf": plain(fit.shuffled_vaf.max()),
    }
    return row | {"worst_muscle_vaf": plain(fit.muscle_vaf.min()), "r2": plain(fit.r2)}


def _courses(envelopes: Envelopes, fit: SynergyFit) -> list[Row]:
    labels = np.array([span.trial.label for span in envelopes.spans])
    rows = []
    for label in ordered(labels.tolist()):
        means, sds = mean_and_sd_curves(list(fit.courses[labels == label]))
        for number, (mean, sd) in enumerate(zip(means.T, sds.T, strict=True), 1):
            rows.append(
                {"label": label, "synergy": number, "mean": listed_curve(mean), "sd": listed_curve(sd)}
            )
    return rows


def _add_tables(section: Section, fit: SynergyFit) -> None:
    summary = section.summary
    weights = [
        {"muscle": muscle}
        | {f"synergy_{k}": round(w, 3) for k, w in enumerate(column.tolist(), 1)}
        | {"vaf": vaf}
        for muscle, column, vaf in zip(summary["muscles"], fit.weights.T, summary["muscle_vaf"], strict=True)
    ]
    points = [
        {
            "label": course["label"],
            "synergy": course["synergy"],
            "percent": 100 * k / (len(course["mean"]) - 1),
        }
        | {"mean": mean, "sd": course["sd"][k] if course["sd"] else None}
        for course in summary["courses"]
        for k, mean in enumerate(course["mean"])
    ]
    section.table("weights", weights)
    section.table("courses", points)
    section.table("vaf", summary["vaf_curve"])
    each = [Column(f"synergy_{k}", f"Synergy {k}") for k in range(1, len(fit.weights) + 1)]
    show(section, "Weights", weights, [columns.MUSCLE, *each, _VAF], "weights.csv")
    show(section, "Variance accounted for", summary["vaf_curve"], _VAF_CURVE, "vaf.csv")


def _notes(session: Session, envelopes: Envelopes, fit: SynergyFit) -> list[str]:
    notes = remarks.span_notes(session, envelopes.spans) + remarks.signal_notes(envelopes.filters)
    notes += envelopes.maximum.notes if envelopes.maximum else []
    if envelopes.flat:
        names = listed([session.emg.info.channels[k] for k in envelopes.flat])
        notes.append(f"Left out, for having no signal or no maximum: {names}.")
    if not fit.enough:
        notes.append(
            f"These synergies fall short of {synergies.ENOUGH_VAF:.0%} of all the variance, or of "
            f"{synergies.ENOUGH_MUSCLE_VAF:.0%} of some muscle's."
        )
    if not fit.evidence:
        notes.append("Where there is no evidence of synergies, the weights only describe this recording.")
    return notes


def _no_evidence(fit: SynergyFit) -> Concern:
    why = (
        f"shifted in time, they are fitted about as well (up to {fit.shuffled_vaf.max():.1%}, against "
        f"{fit.vaf:.1%})"
    )
    if len(fit.weights) == len(fit.muscle_vaf):
        why = "as many synergies as muscles fit any signal"
    text = f"There is no evidence that these muscles work together: {why}."
    return Concern("no_evidence", text, "Record more muscles, or more trials of varied movements.")


def _prose(session: Session, envelopes: Envelopes, span: str, options: Options) -> list[Sentence]:
    filters, (spans, points, _) = envelopes.filters, envelopes.values.shape
    if envelopes.maximum:
        scale = wording.maximum_in_words(envelopes.maximum, filters.recipe)
    else:
        scale = f"Each muscle was scaled to its peak over all trials ({wording.CEDE})."
    if options.count:
        number = f"The number of synergies was set to {options.count}."
    else:
        number = (
            f"The number of synergies was the fewest, up to {synergies.MOST_SYNERGIES}, whose uncentred "
            f"variance accounted for (VAF) reached {synergies.ENOUGH_VAF:.0%} overall and "
            f"{synergies.ENOUGH_MUSCLE_VAF:.0%} in every muscle."
        )
    processing = [wording.filters_in_words(filters), wording.envelope_in_words(filters.recipe), scale]
    factorising = say(
        f"The envelopes of {{count:#{span}}} were resampled to {{points}} points each and concatenated. "
        "Non-negative matrix factorisation (hierarchical alternating least squares) gave the weights and "
        "time courses, and the best of {starts} random starts was kept (seed {seed}).",
        count=spans,
        points=points,
        starts=synergies.RESTARTS,
        seed=str(options.seed),
    )
    baseline = (
        f"The baseline was the mean VAF of {synergies.SHIFTS} copies with each muscle shifted circularly by "
        "a random time. A fit was evidence of synergies if its VAF exceeded all of theirs, and its log "
        f"error lay {synergies.EVIDENCE_SDS} SDs below theirs."
    )
    return [
        sampling_prose(session.emg.info),
        *fixed(" ".join(processing)),
        factorising,
        *fixed(f"{number} {baseline}"),
    ]


def _weights(summary: common.Summary, muscles: Sequence[str]) -> Floats:
    if summary["muscles"] == muscles:  # in which two may have one name
        return np.array(summary["weights"])
    return np.array(summary["weights"])[:, [summary["muscles"].index(muscle) for muscle in muscles]]


def _match(first: common.Summary, second: common.Summary, seed: int) -> Row | None:
    shared = [muscle for muscle in first["muscles"] if muscle in second["muscles"]]
    if len(shared) < _LEAST_SHARED:
        return None
    found = synergies.match(_weights(first, shared), _weights(second, shared), seed)
    pairs = [
        {"first_synergy": a + 1, "second_synergy": b + 1, "similarity": plain(c)} for a, b, c in found.pairs
    ]
    row: Row = {"first": first["session"], "second": second["session"], "muscles": len(shared)}
    return row | {
        "similarity": plain(found.similarity),
        "chance_similarity": plain(found.chance),
        "pairs": pairs,
    }


def _draw_subjects(summaries: Sequence[common.Summary], section: Section, wanted: bool) -> None:
    """A subject has a point for each condition."""
    conditions = [summary.get("study", {}).get("condition", "") for summary in summaries]
    parts = list(dict.fromkeys(conditions))
    scores = {"Recorded": "vaf", "Shifted in time": "shuffled_vaf"}
    subjects = Subjects(summaries)
    shares = subjects.means(
        [
            [summary[key] if condition == part else None for part in parts for key in scores.values()]
            for summary, condition in zip(summaries, conditions, strict=True)
        ]
    )
    rows = [f"{name}, {part}" if part else name for part in parts for name in scores]
    panels = [Panel("Variance accounted for (%)", shares)]
    subjects.draw(section, "subjects", "Synergies by subject", rows, panels, wanted)


def _draw_matched(summaries: Sequence[common.Summary], section: Section, seed: int) -> None:
    from myocue.analysis.measures.reporting import figures

    first, *others = summaries
    shared = [muscle for muscle in first["muscles"] if all(muscle in other["muscles"] for other in others)]
    if others and len(shared) >= _LEAST_SHARED:
        matched = [[synergy] for synergy in _weights(first, shared)]
        for weights in (_weights(other, shared) for other in others):
            for a, b, _ in synergies.match(_weights(first, shared), weights, seed).pairs:
                matched[a].append(weights[b])
        stacks = list(map(np.array, matched))
        section.draw({"matched": partial(figures.draw_matched, shared, stacks, first["session"])})
