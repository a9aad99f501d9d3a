"""Di Girolamo et al. 2017: the templates, and the three approaches by GCA, LCA and OP."""

from collections.abc import Mapping, Sequence
from functools import partial

import numpy as np

from myocue.analysis.evaluation.results import Result
from myocue.analysis.evaluation.scoring import held_out_result
from myocue.analysis.evaluation.statistics import friedman_then_wilcoxon
from myocue.analysis.findings import columns
from myocue.analysis.findings.cells import Column, share
from myocue.analysis.findings.prose import NEW_PARAGRAPH, Sentence, say
from myocue.analysis.findings.sections import Row, Section
from myocue.analysis.models.dataset import gather
from myocue.analysis.models.pipeline import fit
from myocue.analysis.models.registry import MODELS
from myocue.analysis.models.tmm.methods import KEPT
from myocue.analysis.studies import common
from myocue.analysis.studies.model_prose import model_prose, scoring_prose, signal_prose
from myocue.analysis.studies.papers.concerns import method_concerns
from myocue.analysis.studies.papers.template_cohort import (
    APPROACH,
    CLUSTERS,
    add_clusters,
    add_confusions,
    chi_squares,
    confusion_counts,
    pooled_confusion,
)
from myocue.analysis.studies.registry import Options
from myocue.analysis.studies.significance import add_tests, conventions, friedman_prose
from myocue.analysis.studies.subjects import MEANS, Panel, Subjects, accuracy_rows
from myocue.core.progress import Progress, part_of
from myocue.core.session import Session, StreamInfo

APPROACHES = MODELS["tmm"].settings["approach"].choices
_LOCAL = (
    say(
        "For movements that share a timing or muscles, OP was the mean share of their trials that were "
        "decided within that cluster, and LCA the share of those that were right."
    ),
    say("LCA was tested against guessing within the cluster by Pearson's χ² over those trials."),
)
_OVERALL = (
    APPROACH,
    share("gca", "GCA"),
    *columns.INTERVAL,
    columns.CHANCE,
    columns.MISSED,
    Column("false_events_a_minute_of_rest", "False events at rest", "per min"),
)


def clusters(result: Result, cluster_of: Mapping[str, str]) -> list[Row]:
    """For each cluster of movements: OP, the mean share of a movement's trials decided within its cluster,
    and LCA, the share of those that were decided rightly.
    """
    rows = []
    for cluster in dict.fromkeys(cluster_of.values()):
        members = [label for label, other in cluster_of.items() if other == cluster]
        trials = [[trial for trial in result.trials if trial.label == label] for label in members]
        if not (trials := [own for own in trials if own]):
            continue
        inside = [[trial for trial in own if trial.predicted in members] for own in trials]
        right = [trial.predicted == trial.label for own in inside for trial in own]
        rows.append(
            {"cluster": cluster, "movements": len(members), "trials_inside": len(right), "right": sum(right)}
            | {"lca": float(np.mean(right)) if right else None}
            | {"chance": 1 / len(members)}
            | {"op": float(np.mean([len(part) / len(own) for part, own in zip(inside, trials, strict=True)]))}
        )
    return rows


def analyse(sessions: Sequence[Session], options: Options, progress: Progress) -> Section:
    (session,), section = sessions, common.begin(sessions)
    common.shared_settings(options.settings, ["tmm"], ["approach"])
    results = {}
    for k, approach in enumerate(APPROACHES):
        part = part_of(progress, 0.28 * k, 0.28 * (k + 1), approach)
        given = options.settings | {"approach": approach}
        results[approach] = held_out_result(session, "tmm", given, options.folds, options.seed, part)
    main = results[APPROACHES[0]]
    section.judge(method_concerns(results.values()))
    overall = [
        {
            "approach": approach,
            "gca": result.accuracy,
            "95%_low": result.interval[0],
            "95%_high": result.interval[1],
        }
        | {
            "chance": result.chance,
            "missed": result.misses,
            "false_events_a_minute_of_rest": result.false_events_per_rest_minute,
        }
        for approach, result in results.items()
    ]
    local = [
        {"approach": approach, "by": by} | row
        for approach, result in results.items()
        for by, cluster_of in (("timing", result.timings), ("muscles", result.groups))
        if len(set(cluster_of.values())) > 1
        for row in clusters(result, cluster_of)
    ]
    section.summary |= {
        "method": main.method,
        "settings": main.settings,
        "approaches": overall,
        "clusters": local,
    }
    guessing = chi_squares(local)
    section.summary |= {
        "chance": main.chance,
        "chi_square": guessing,
        "p_threshold": main.learnt["p_threshold"],
    }
    section.summary |= {"groups": main.groups, "timings": main.timings}
    section.summary["confusions"] = {name: confusion_counts(result) for name, result in results.items()}
    section.lines, section.notes = [main.headline()], list(main.notes)
    if not local:
        section.notes.append(
            "LCA and OP need each movement's group or timing from a protocol, and there is none."
        )
    section.table("approaches", overall, "Global accuracy", _OVERALL)
    section.table("clusters", local, "Local accuracy (LCA) and output percentage (OP)", CLUSTERS)
    add_tests(section, "chi-square", guessing, "LCA against guessing", "trial")
    if options.draw:
        from myocue.analysis.studies.papers import template_figures as figures

        progress(0.85, "Drawing")
        section.draw(
            figures.template_figures(fit(gather([session], None, "train", []), "tmm", options.settings))
        )
        for name, counts in section.summary["confusions"].items():
            cluster_of = main.timings if name == "temporal" else main.groups
            draw = partial(
                figures.grouped, name, *pooled_confusion([[counts]]), cluster_of, results[name].accuracy
            )
            section.draw({f"confusion-{name}": draw})
    section.prose = _prose(results, session.emg.info)
    if guessing:
        section.prose += [*_LOCAL, *conventions(guessing)]
    return section


def across(summaries: Sequence[common.Summary], section: Section, options: Options) -> None:
    subjects = Subjects(summaries)
    table = subjects.table(lambda summary: [row["gca"] for row in summary["approaches"]])
    rows = accuracy_rows(table, APPROACHES, "approach", subjects.chance, "gca")
    tests = friedman_then_wilcoxon(table, APPROACHES)
    section.summary |= {"approaches": rows, "tests": tests}
    section.table(
        "approaches", rows, "Mean of the subjects", [APPROACH, *columns.mean_score("gca", "Mean GCA")]
    )
    add_tests(section, "tests", tests, "Tests across subjects", "subject")
    panel = Panel("Global accuracy, GCA (%)", table, baseline=subjects.chance)
    subjects.draw(section, "subjects", "Accuracy by subject", APPROACHES, [panel], options.draw)
    add_confusions(section, subjects, {row["approach"]: row["mean_gca"] for row in rows}, options.draw)
    local = add_clusters(section, subjects, options.draw)
    section.prose = [MEANS, say("Confusion matrices are the mean of the subjects' percentages.")]
    section.prose += friedman_prose("approaches", tests)
    if local:
        section.prose.append(
            say(
                "LCA less chance was tested across subjects by t-test or, where Shapiro-Wilk rejected "
                "normality, by Wilcoxon's test."
            )
        )
    section.prose += conventions(tests + local)


def _prose(results: Mapping[str, Result], info: StreamInfo) -> list[Sentence]:
    main = results[APPROACHES[0]]
    thresholds = [value for result in results.values() for value in result.learnt["p_threshold"]]
    return [
        *signal_prose(info, main.settings),
        *model_prose("tmm", main.settings, main.learnt | {"p_threshold": thresholds}, info, ["approach"]),
        *(say(f"The {name} approach kept {KEPT[name]}.") for name in APPROACHES),
        NEW_PARAGRAPH,
        *scoring_prose(main, info),
    ]
