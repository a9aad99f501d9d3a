"""Cuts the live signal into evenly spaced measurements, by the sample clock and not the GUI's."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any, Literal, Protocol

import numpy as np
from numpy.typing import NDArray

from myocue.app.clinic.measuring.motions import Motion
from myocue.app.live.acquiring.activity import WINDOW_S, activity
from myocue.core.session import StreamInfo
from myocue.protocols.words import Words

Values = NDArray[np.float64]

STEP_S = 0.05
_BEARABLE_LOSS = 0.2  # a window with more than this share of lost samples gives no level


class SampleSource(Protocol):
    """The part of an Acquisition that is read here."""

    def count(self) -> int: ...

    def lost(self) -> int: ...

    def since(self, index: int) -> tuple[NDArray[np.float32], int]: ...


@dataclass(frozen=True)
class Frame:
    """The window that ends at `time_s`. Where the signal was lost, `activity` is NaN."""

    time_s: float
    step_s: float
    activity: Values
    samples: NDArray[Any]


@dataclass(frozen=True)
class Prompt:
    """What the subject is asked to do from `start_s`, for at most `duration_s`."""

    kind: Literal["wait", "rest", "effort", "tighten", "try", "release"]
    phrase: str  # in English, with a blank for the {movement}
    duration_s: float
    number: int = 0  # of the effort or the try, from 0
    start_s: float = 0.0
    motion: Motion | None = None  # the one to make, or to get ready for
    side: str = ""  # to move, where there are electrodes on both
    lead: str = ""  # a sentence that is said first, such as "Well done."

    @property
    def text(self) -> str:
        return self.said(Words())

    def said(self, words: Words) -> str:
        movement = self.motion.said(words) if self.motion else ""
        if not (words.translations.get(self.phrase) or self.phrase).startswith("{movement}"):
            movement = movement[:1].lower() + movement[1:]
        parts = words.say(self.lead), side_words(self.side, words), words.say(self.phrase, movement=movement)
        return " ".join(filter(None, parts))

    @property
    def stop_s(self) -> float:
        return self.start_s + self.duration_s


def side_words(side: str, words: Words) -> str:
    return words.say({"left": "Left side.", "right": "Right side."}.get(side, ""))


class FrameReader:
    """Reads by the sample count, so a GUI that stalls for a few seconds gets the same frames, only later."""

    def __init__(self, source: SampleSource, info: StreamInfo) -> None:
        self._source = source
        self._info = info
        self._window = max(2, round(WINDOW_S * info.rate_hz))
        self._step = max(1, round(STEP_S * info.rate_hz))
        self.skip()

    @property
    def time_s(self) -> float:
        return self._end / self._info.rate_hz

    def changes_kind(self, info: StreamInfo) -> bool:
        """Take on the kind of `info`, raw or envelope. True if it changed, which voids earlier levels."""
        before, self._info = self._info, replace(self._info, kind=info.kind)
        return info.kind != before.kind

    def skip(self) -> None:
        """Carry on from the present."""
        self._end = max(self._window, self._source.count())
        self._lost = self._source.lost()
        self._unsure_until = 0

    def take(self) -> Iterator[Frame]:
        data, count = self._source.since(self._end + self._step - self._window)
        # Lost samples are filled with a constant, which would pass for perfect relaxation.
        lost, self._lost = self._source.lost() - self._lost, self._source.lost()
        if lost > _BEARABLE_LOSS * self._window:
            self._unsure_until = self._source.count() + self._window
        while self._end + self._step <= count:
            self._end += self._step
            stop = len(data) - (count - self._end)
            if stop < self._window or self._end < self._unsure_until:
                samples = data[:0]
                levels = np.full(len(self._info.channels), np.nan)
            else:
                samples = data[stop - self._window : stop]
                levels = activity(samples, self._info)
            yield Frame(self.time_s, self._step / self._info.rate_hz, levels, samples)
