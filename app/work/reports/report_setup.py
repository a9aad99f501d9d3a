"""The sessions' electrodes and amplifier for a report's methods, and what a journal would still ask for."""

from collections.abc import Sequence

from myocue.analysis.findings.prose import merged, say, series, written
from myocue.analysis.findings.sections import Section
from myocue.core.options import worded
from myocue.core.setup import Setup, stored_setup


def setup_paragraph(sections: Sequence[Section]) -> str:
    """Sessions that were recorded alike share a sentence. Any other is named."""
    setups = _setups(sections)
    kinds = list(dict.fromkeys(setup for _, setup in setups))
    prose = []
    for name, setup in setups:
        key = f"how{kinds.index(setup)}"  # a key for each set-up, so that different ones are not merged
        sentence = say(f"EMG was recorded {{{key}}}.", **{key: setup.in_words()})
        prose.append((name, [sentence] if setup.known() else []))
    return written(merged(prose))


def setup_gaps(sections: Sequence[Section]) -> list[str]:
    setups = _setups(sections)
    owners: dict[str, list[str]] = {}
    for name, setup in setups:
        if missing := setup.missing():
            owners.setdefault(", ".join(missing), []).append(name)
    gaps = []
    for details, names in owners.items():
        whose = "" if len(names) == len(setups) else f" of {series(names)}"
        gaps.append(f"The set-up{whose} does not give: {details}.")
    fix = "Journals ask for these. Enter them with " + worded(
        command="myocue edit --setup.", window="Set-up… in Analyse."
    )
    return [*gaps, fix] if gaps else []


def _setups(sections: Sequence[Section]) -> list[tuple[str, Setup]]:
    return [(one.heading, stored_setup(one.summary["setup"])) for one in sections if "setup" in one.summary]
