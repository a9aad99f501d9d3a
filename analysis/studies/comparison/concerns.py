"""What a comparison assumes, and whether that holds."""

from collections.abc import Hashable, Iterator, Sequence
from statistics import mode

from myocue.analysis.studies.common import Summary, settings_differ
from myocue.analysis.studies.comparison.design import Design
from myocue.analysis.studies.comparison.outcomes import share_a_unit
from myocue.analysis.studies.comparison.results import Result
from myocue.analysis.studies.members import by_subject, duplicate_concerns, levels_of
from myocue.analysis.studies.running import cohort_concerns
from myocue.core.text.wording import counted, listed
from myocue.core.verdict import Concern

ENOUGH_SUBJECTS = 5  # in each arm
_MOST_MISSING = 0.25  # subjects with no value, for each one who has one
_SAME_BAND = 0.98  # of the highest upper edge, since devices' clocks differ a little
# An accuracy depends on which movements were told apart, and a number of synergies on the muscles.
_SCORED_OVER = {
    "evaluate": ("labels", "movements"),
    "compare": ("labels", "movements"),
    "synergies": ("muscles", "muscles"),
}


def concerns_of(name: str, design: Design, results: Sequence[Result]) -> Iterator[Concern]:
    used = design.used
    yield from duplicate_concerns(used)
    yield from _subjects(design, results)
    yield from _changed_sides(design)
    yield from _missing(results)
    yield from cohort_concerns([member.summary for member in used])
    if any(result.outcome.measure.amplitude and not result.contrast.paired for result in results):
        yield Concern(
            "unnormalised_amplitudes",
            "Amplitudes that are not normalised are compared between people, whose skin, fat and electrodes "
            "differ.",
            "Normalise them to a maximal effort or the task's peak, or rely on timing and frequency.",
        )
    yield from unlike_concerns(name, [member.summary for member in used], compared=True)


def unlike_concerns(name: str, summaries: Sequence[Summary], compared: bool) -> Iterator[Concern]:
    """For sessions that are `compared` or averaged. Averages keep units and kinds of trial apart."""
    methods = {"recipe": "recipes"} | ({"measured": "kinds of trial"} if compared else {})
    unlike = [
        noun for key, noun in methods.items() if any(s.get(key) != summaries[0].get(key) for s in summaries)
    ]
    # The settings of `evaluate` hold what was found in each session, such as the mains frequency.
    if name != "evaluate" and settings_differ(summaries):
        unlike.append("settings")
    if name in _SCORED_OVER:
        key, noun = _SCORED_OVER[name]
        if odd := _unusual(summaries, [frozenset(s.get(key, ())) for s in summaries]):
            unlike.append(f"{noun} (see {odd})")
    edges = [s.get("highest_hz") or 0 for s in summaries]
    if odd := _unusual(summaries, [edge < _SAME_BAND * max(edges) for edge in edges]):
        unlike.append(f"bands, because of their rates or sensors (see {odd})")
    if compared and name == "measure" and summaries and not share_a_unit(summaries):
        unlike.append("units, so that only normalised amplitudes are compared")
    if unlike:
        yield Concern(
            "unlike_sessions",
            f"The sessions have different {' and different '.join(unlike)}.",
            "Choose sessions that were recorded and processed in the same way.",
        )


def _unusual(summaries: Sequence[Summary], values: Sequence[Hashable]) -> str:
    """The names of the sessions whose value is not the commonest."""
    names = [s["session"] for s, value in zip(summaries, values, strict=True) if value != mode(values)]
    return listed(names, 4) if names else ""


def _missing(results: Sequence[Result]) -> Iterator[Concern]:
    """Judged on the first measure, which every session should have for each muscle and movement."""
    lead = [result.row for result in results if result.outcome.measure == results[0].outcome.measure]
    if short := [row for row in lead if len(row["missing"]) > _MOST_MISSING * row["subjects"]]:
        worst = max(short, key=lambda row: len(row["missing"]))
        what = next(result.outcome for result in results if result.row is worst).title or "the score"
        yield Concern(
            "missing_values",
            f"{counted(len(short), 'test')} left out many subjects. For example, {what} is missing for "
            f"{listed(worst['missing'], 6)}.",
            "Check that every session has the same muscles and movements, under the same names.",
            channels=tuple(dict.fromkeys(row["muscle"] for row in short if row["muscle"])),
        )


def _changed_sides(design: Design) -> Iterator[Concern]:
    """A paired difference between a subject's left and right would pass for one between the levels."""
    changed = [
        name
        for contrast in design.contrasts
        if contrast.paired and design.column != "side"
        for name in contrast.subjects[0]
        if {"left", "right"}
        <= {design.members[k].level("side") for arm in contrast.arms for k in arm.sessions[name]}
    ]
    if changed:
        text = f"One side is paired with the other for {listed(list(dict.fromkeys(changed)), 6)}."
        yield Concern("unlike_sessions", text, "Unless that is the design, check the sessions' sides.")


def _subjects(design: Design, results: Sequence[Result]) -> Iterator[Concern]:
    sizes = [min(map(len, contrast.subjects)) for contrast in design.contrasts]
    if max(sizes, default=0) < 2:
        yield Concern(
            "few_subjects",
            f"No test is possible: each {design.column} needs at least two subjects.",
            "Check the subjects in the study's table, or add more.",
            "failed",
        )
    elif not any(min(result.row["counts"]) > 1 for result in results):
        yield Concern(
            "unlike_sessions",
            "No test is possible: the levels have no muscle, movement or score in common.",
            "Give the muscles and the movements the same names across the study.",
            "failed",
        )
    elif min(sizes) < ENOUGH_SUBJECTS:
        yield Concern(
            "few_subjects",
            f"A test rests on only {counted(min(sizes), 'subject')} at one level.",
            f"With fewer than {ENOUGH_SUBJECTS}, one person can decide the result. Treat it as a pilot.",
        )
    if nameless := [member.name for member in design.used if "subject" not in member.values]:
        yield Concern(
            "unknown_subjects",
            f"With no subject code, each of these counts as another person: {listed(nameless, 6)}.",
            "Fill in the subjects in the study's table.",
        )
    if twice := [
        name for name, own in by_subject(design.members).items() if len(levels_of(own, "group")) > 1
    ]:
        yield Concern(
            "subject_in_two_groups",
            f"One subject code is in two groups, and is taken for one person: {listed(twice, 6)}.",
            "Give different people different codes. What changes within a person is a condition.",
        )
