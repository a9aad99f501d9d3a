"""Tests as a reader sees them: a table, and what it cannot show."""

from collections.abc import Mapping, Sequence
from itertools import permutations

from myocue.analysis.evaluation.statistics import ALPHA, least_sign_p
from myocue.analysis.findings.cells import P_VALUE, Column
from myocue.analysis.findings.prose import Sentence, say
from myocue.analysis.findings.sections import Row, Section
from myocue.core.text.wording import counted

_EFFECTS = {
    "d_z": "a difference of paired means was Cohen's d_z",
    "r_rb": "Wilcoxon's test was the rank-biserial correlation",
    "W": "Friedman's test was Kendall's W",
    "g": "McNemar's test was Cohen's g",
    "w": "a χ² test was Cohen's w",
    "η²": "the ANOVA was partial η²",
}
# A row's `unit`, with its differences' factor and format. With no `unit` they are shares.
_UNITS = {"share": (100, "+z.1f", " points"), "ms": (1, "+z.0f", " ms"), "": (1, "+z.2f", "")}


def add_tests(
    section: Section,
    name: str,
    rows: list[Row],
    title: str,
    unit: str,
    about: Sequence[Column] = (),
    titles: Mapping[str, str] | None = None,
) -> None:
    """Save `rows` as `name`.csv and show them.

    n counts `unit`s. `about` are more columns to show, and `titles` stand for the names that were compared.
    """
    section.table(name, rows)
    if not rows:
        return
    pairs = tuple(
        (f"{a} {link} {b}", f"{title_a} {link} {title_b}")
        for (a, title_a), (b, title_b) in permutations((titles or {}).items(), 2)
        for link in ("and", ">")
    )
    shown = [
        *about,
        Column("between", "Between", words=pairs),
        Column("test", "Test"),
        Column(f"{unit}s", f"{unit.capitalize()}s"),
        Column(
            "difference",
            "Difference",
            "95% CI" if any(row["difference_low"] is not None for row in rows) else "",
        ),
        Column("effect_size", "Effect size"),
        Column("statistic", "Statistic"),
        Column("p", "p", format=P_VALUE),
        Column("p_holm", "p (Holm)", format=P_VALUE),
    ]
    section.show(title, [_line(row, unit, [column.key for column in about]) for row in rows], shown)
    if (limit := power_note(rows, unit)) and limit not in section.notes:
        section.notes = [*section.notes, limit]


def power_note(rows: Sequence[Row], unit: str) -> str:
    """A warning if the rank or sign tests among `rows` have too few units to be significant; else empty."""
    ranked = [row for row in rows if row["test"] in ("Wilcoxon", "McNemar")]
    if not ranked:
        few = [row["n"] for row in rows if row["test"] == "Friedman" and least_sign_p(row["n"]) >= ALPHA]
        return f"With {counted(few[0], unit)}, no pair could differ significantly by rank." if few else ""
    best = min(ranked, key=lambda row: row["least_p"])
    least = min(1.0, len(ranked) * best["least_p"])
    if least < ALPHA:
        return ""
    cause = f"With {counted(best['n'], unit)}"
    if best["test"] == "McNemar":
        cause = "With so few trials on which the models disagree"
    return (
        f"{cause}, no {best['test']} test here could be significant: its p cannot fall below {least:.2g} "
        "after Holm's correction. That is no evidence of equality; read the differences."
    )


def conventions(rows: Sequence[Row]) -> list[Sentence]:
    """What a methods paragraph says of any tests."""
    if not rows:
        return []
    effects = [words for name, words in _EFFECTS.items() if any(row["effect"] == name for row in rows)]
    said = [
        say(
            "Tests were two-sided at α = {alpha}, with Holm's correction within each family of comparisons.",
            alpha=ALPHA,
        )
    ]
    return said + [say(f"The effect size of {words}.") for words in effects]


def friedman_prose(compared: str, rows: Sequence[Row]) -> list[Sentence]:
    """For the rows of `friedman_then_wilcoxon`."""
    if not rows:
        return []
    tests = "Wilcoxon's signed-rank test"
    if rows[0]["test"] == "Friedman":
        tests = f"Friedman's test and, if it was significant, in pairs by {tests}"
    return [say(f"Across subjects, the {compared} were compared by {tests}.")]


def _line(row: Row, unit: str, about: Sequence[str]) -> Row:
    size = None if row["effect"] is None else f"{row['effect']} = {row['effect_size']:z.2f}"
    line = {key: row[key] for key in (*about, "between", "test")}
    line |= {f"{unit}s": row["n"], "difference": _difference(row), "effect_size": size}
    statistic = None if row["statistic"] is None else f"{row['statistic']:z.4g}"
    return line | {"statistic": statistic, "p": row["p"], "p_holm": row["p_holm"]}


def _difference(row: Row) -> str | None:
    """The first of a pair less the second, with its 95% interval where there is one."""
    if row["difference"] is None:
        return None
    factor, style, unit = _UNITS[row.get("unit", "share")]
    text = f"{factor * row['difference']:{style}}{unit}"
    if row["difference_low"] is None:
        return text
    return f"{text} ({factor * row['difference_low']:{style}} to {factor * row['difference_high']:{style}})"
