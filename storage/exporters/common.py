"""What every export needs: samples in blocks, the session's description, and files that appear whole."""

import re
import unicodedata
from collections.abc import Iterable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import asdict, dataclass, field, fields
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from myocue.core.progress import Progress
from myocue.core.session import Session, Stream, Trial
from myocue.storage.files import check_target, whole_file

BLOCK_VALUES = 1 << 19
TRIAL_COLUMNS = ("trial", *(column.name for column in fields(Trial)))
_SPELLED = str.maketrans({"µ": "u", "μ": "u", "°": "deg", "ß": "ss", "ø": "o", "ł": "l", "æ": "ae", "×": "x"})


@dataclass
class Exported:
    """The files that were written, the main one first, and whatever the format made Myocue change."""

    files: list[Path]
    notes: list[str] = field(default_factory=list)


class Meter:
    """Reports progress through `passes` readings of every stream."""

    def __init__(self, session: Session, progress: Progress, passes: int = 1) -> None:
        self._total = passes * sum(s.samples * len(s.info.channels) for s in session.streams.values())
        self._done = 0
        self._progress = progress

    def count(self, values: int, text: str) -> None:
        self._done += values
        self._progress(min(1.0, self._done / max(1, self._total)), text)

    def blocks(self, stream: Stream, text: str) -> Iterator[tuple[int, NDArray[Any]]]:
        """Each block's first sample, and its numbers as they are stored."""
        step = max(1, BLOCK_VALUES // len(stream.info.channels))
        for start in range(0, stream.samples, step):
            block = np.asarray(stream.data[start : start + step])
            yield start, block
            self.count(block.size, text)


def main_first(session: Session) -> list[Stream]:
    return [session.emg, *(stream for name, stream in session.streams.items() if name != "emg")]


def stated_facts(session: Session) -> dict[str, Any]:
    """The session's description, with a side and a recording date only where somebody stated them."""
    meta = session.meta
    return asdict(meta) | {"side": meta.known_side, "recorded": meta.known_date}


def trial_rows(session: Session) -> list[dict[str, Any]]:
    """Every trial, rejected ones too, numbered from 1 in the session's order."""
    return [{"trial": number} | asdict(trial) for number, trial in enumerate(session.trials, 1)]


def ascii_text(text: str) -> str:
    """The nearest printable ASCII. Letters with no Latin form are dropped."""
    plain = unicodedata.normalize("NFKD", text.translate(_SPELLED))
    return " ".join(re.sub(r"[^\s -~]", "", plain).split())


def distinct(names: Iterable[str], width: int, taken: Iterable[str] = ()) -> list[str]:
    """The names cut to `width`, with a number on any that would repeat, in either case."""
    seen = {name.casefold() for name in taken}
    found = []
    for name in names:
        short, count = name[:width].rstrip(), 1
        while short.casefold() in seen:
            count += 1
            short = f"{name[: width - len(str(count)) - 1]}_{count}"
        seen.add(short.casefold())
        found.append(short)
    return found


@contextmanager
def whole_files(paths: Sequence[Path], *, force: bool) -> Iterator[list[Path]]:
    """Temporary files to write. They take the names in `paths` only once all of them are complete."""
    for path in paths:
        check_target(path, force=force)
    with ExitStack() as stack:  # the first file is entered last, so that an error names it
        yield [stack.enter_context(whole_file(path)) for path in reversed(paths)][::-1]
