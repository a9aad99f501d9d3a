"""Gazzoni et al. 2014: joint angles from envelopes."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict
from functools import partial

from myocue.analysis.evaluation.concerns import r2_concerns
from myocue.analysis.evaluation.statistics import spread_rows
from myocue.analysis.findings import columns
from myocue.analysis.findings.cells import TWO_DECIMALS, Column
from myocue.analysis.findings.prose import say
from myocue.analysis.findings.sections import Section
from myocue.analysis.maps import compare, grid, tables
from myocue.analysis.maps.joints import BASELINES, DEFAULT, MEAN_ANGLE, MEAN_CYCLE, TITLES, estimate_joints
from myocue.analysis.studies import common
from myocue.analysis.studies.papers.grid_prose import envelope_prose, joint_prose
from myocue.analysis.studies.papers.maps import grid_options
from myocue.analysis.studies.registry import Options
from myocue.analysis.studies.significance import add_tests, conventions
from myocue.analysis.studies.subjects import MEANS, Panel, Subjects
from myocue.core.movement import joint_title
from myocue.core.progress import Progress
from myocue.core.session import Session


def analyse(sessions: Sequence[Session], options: Options, progress: Progress) -> Section:
    (session,), section = sessions, common.begin(sessions)
    settings = grid_options(session, options)
    prepared = grid.prepare(session, settings, progress, needs_grid=False)
    joints = estimate_joints(session, prepared, settings, progress)
    by_joint = tables.joint_rows(joints)
    by_movement = tables.movement_rows(joints)
    r2 = joints.mean_r2
    section.summary |= {"settings": asdict(settings), "r2": r2[DEFAULT]}
    section.summary["methods"] = {method: value for method, value in r2.items() if method not in BASELINES}
    section.summary["baselines"] = {method: r2[method] for method in BASELINES}
    section.summary |= {"by_joint": by_joint, "joints": by_movement, "notes": joints.notes}
    section.judge(r2_concerns(max(section.summary["methods"].values()), "r²"))
    section.lines = _headline(r2)
    section.notes = joints.notes
    section.layout = prepared.layout
    section.bad = prepared.bad
    section.table("by-joint", by_joint)
    section.table("joints", by_movement)
    joint = Column("joint", "Joint", words=tuple((name, joint_title(name)) for name in joints.joints))
    shown = [columns.LABEL, joint, *(Column(method, TITLES[method], format=TWO_DECIMALS) for method in r2)]
    section.show("r² of each joint, over all movements and rest", [*by_joint, {"joint": "mean"} | r2], shown)
    section.show("r² of the same models within each movement", by_movement, shown)
    if options.draw:
        from myocue.analysis.maps.figures import draw_joints

        section.draw({"angles": partial(draw_joints, joints)})
    section.prose = envelope_prose(session.emg.info, prepared, settings) + joint_prose(joints, settings.seed)
    return section


def across(summaries: Sequence[common.Summary], section: Section, options: Options) -> None:
    subjects = Subjects(summaries)
    scores = [summary["methods"] | summary["baselines"] for summary in summaries]
    methods = [method for method in scores[0] if all(method in own for own in scores)]
    table = subjects.means([[own[method] for method in methods] for own in scores])
    tested = [k for k, method in enumerate(methods) if method != MEAN_ANGLE]
    tests = compare.anova(table[:, tested], [methods[k] for k in tested])
    section.summary |= {"methods": spread_rows(table, methods, "method", "r2"), "anova": tests}
    section.lines = _headline(dict(zip(methods, table.mean(axis=0), strict=True)))
    shown = [Column("method", "Method", words=tuple(TITLES.items())), *columns.MEAN_R2]
    section.table("methods", section.summary["methods"], "Mean of the subjects", shown)
    add_tests(section, "anova", tests, "Tests across subjects", "subject", titles=TITLES)
    titles = {method: TITLES[method] for method in methods}
    panel = Panel("r² on held-out cycles, mean of the joints", table, shares=False)
    subjects.draw(section, "subjects", "Joint angles by subject", titles, [panel], options.draw)
    anova = say(
        "The methods and the mean cycle were compared by repeated-measures ANOVA, and then in pairs by "
        "the Student-Newman-Keuls test."
    )
    section.prose = [MEANS, anova, *conventions(tests)] if tests else [MEANS]


def _headline(r2: Mapping[str, float]) -> list[str]:
    line = (
        f"From the EMG, the lagged kernel reaches a mean r² of {r2[DEFAULT]:z.2f}. With no EMG, the mean "
        f"angle scores {r2[MEAN_ANGLE]:z.2f}, and the mean training cycle, which is told the movement and "
        f"its timing, {r2[MEAN_CYCLE]:z.2f}."
    )
    if max(value for method, value in r2.items() if method not in BASELINES) > r2[MEAN_CYCLE]:
        return [line]
    return [
        f"{line} No method beats that, so this does not show that the EMG tells one repetition from another."
    ]
