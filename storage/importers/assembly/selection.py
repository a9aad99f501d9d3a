"""The columns that the user names."""

from collections import Counter
from collections.abc import Sequence

from myocue.core.errors import MyocueError
from myocue.core.options import CHANNELS, LABEL_COLUMN, ROLE, Option, worded
from myocue.core.text.lists import places_in
from myocue.core.text.wording import listed
from myocue.storage.importers.base import columns
from myocue.storage.importers.base.recording import ROLES, Options, Recording, Signal

_LISTED = 20


def find(recording: Recording, wanted: str, option: Option) -> list[Signal]:
    """The columns that `wanted` means: a name, a variable, a number from 1, or a range such as 2-9."""
    signals = recording.signals
    key = wanted.casefold()
    found = (
        [s for s in signals if wanted in (s.name, s.group)]
        or [s for s in signals if key in (s.name.casefold(), s.group.casefold(), own_name(s).casefold())]
        or [s for s in signals if s.name and s.name.casefold() == columns.name_and_unit(key)[0]]
    )
    if found and wanted:
        return found
    if places := places_in(wanted, len(signals)):
        return [signals[k] for k in places]
    known = listing(signals)
    what = "variable" if any(signal.group for signal in signals) else "column"
    raise MyocueError(
        f"{recording.path} has no {what} {wanted!r}. Give {option} a number from 1 to {len(signals)}"
        + (f", or one of: {known}." if known else "."),
        option,
    )


def how_to_choose() -> str:
    options = worded(command=f"{CHANNELS} or {ROLE}", window=str(ROLE))
    return f"To choose the columns, use {options}."


def own_name(signal: Signal) -> str:
    return signal.name or signal.group.rpartition(".")[2]


def listing(signals: Sequence[Signal]) -> str:
    widths = Counter(signal.group for signal in signals)
    names = (f"{s.group} ({len(s.values)}×{widths[s.group]})" if s.group else s.name for s in signals)
    return listed_briefly([name for name in names if name])


def listed_briefly(names: Sequence[str]) -> str:
    return listed(list(dict.fromkeys(names)), _LISTED)


def roles_given(recording: Recording, options: Options) -> dict[Signal, str]:
    given = {}
    if options.labels and options.labels.lower() not in ("none", "markers"):
        given[find(recording, options.labels, LABEL_COLUMN)[0]] = "label"
    for wanted, role in options.roles.items():
        if role not in ROLES:
            raise MyocueError(f"A column cannot be used as {role!r}. Use one of: {', '.join(ROLES)}.")
        given |= dict.fromkeys(find(recording, wanted, ROLE), role)
    if sum(role == "label" for role in given.values()) > 1:
        raise MyocueError("Only one column can hold the labels. Choose one.")
    for signal, role in given.items():
        if role not in ("label", "time", "skip"):
            need_numbers(recording, signal)
    return given


def need_numbers(recording: Recording, signal: Signal) -> None:
    if not signal.numeric:
        raise MyocueError(f"{recording.path}: {recording.title(signal)} holds no numbers. Leave it out.")
