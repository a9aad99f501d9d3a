"""Hands a run's cues to the speaker and the outputs, well before they are due."""

from collections.abc import Sequence
from functools import partial
from itertools import takewhile
from typing import TYPE_CHECKING

from myocue.app.live.outputs.base import CUE_CODES, MOST_MOVEMENTS, CueMark
from myocue.app.live.outputs.hub import Outputs
from myocue.app.live.recording.marks import Marks
from myocue.app.live.recording.session_writer import SessionWriter
from myocue.protocols.runner import Runner, Take
from myocue.protocols.tones import Tone, step_tones

if TYPE_CHECKING:
    from myocue.protocols.audio import CuePlayer

# The sound device holds half a second. Tones are queued as samples arrive, which may be as late again on a
# link that delivers in bursts, and later still while the window keeps the device's thread waiting.
NOTICE_S = 3.0


class PlannedRunner(Runner):
    def coming(self, until_s: float) -> list[Take]:
        """The takes that have not ended, and have a cue by then."""
        return list(takewhile(lambda take: take.ready_s <= until_s, self._plan))


class Cues:
    """`labels` are the protocol's movements, whose order gives their trigger codes."""

    def __init__(
        self,
        labels: Sequence[str],
        writer: SessionWriter,
        marks: Marks,
        player: "CuePlayer | None",
        outputs: Outputs | None,
    ) -> None:
        self._codes = {label: min(number, MOST_MOVEMENTS) for number, label in enumerate(labels, 1)}
        self._writer = writer
        self._marks = marks
        self._player = player
        self._outputs = outputs
        self._tones: dict[float, list[Tone]] = {}  # by the take's go time

    def queue(self, take: Take) -> None:
        """Does nothing for a take that is queued already."""
        if take.go_s in self._tones:
            return
        if self._player:
            tones = self._player.schedule(take.step, self._writer.host_time(take.go_s)).tones
        else:
            tones = step_tones(take.step)
        self._tones[take.go_s] = tones
        if self._outputs:
            for tone in tones:
                self._outputs.cue(partial(self._mark, take, tone))

    def store(self, take: Take) -> dict[str, float]:
        """Store when each tone was planned and played. Returns when the first of each kind was played."""
        played: dict[str, float] = {}
        for tone in self._tones.pop(take.go_s, ()):
            if tone.played_at is not None:
                time_s = self._writer.session_time(tone.played_at)
                self._marks.event("cue", time_s, tone.kind, take.go_s + tone.offset_s)
                played.setdefault(tone.kind, time_s)
        return played

    def cancel(self, cut: Take | None) -> None:
        """Drop all that is queued. `cut` is the take that was under way."""
        if cut:
            self.store(cut)
        self._tones.clear()
        if self._player:
            self._player.cancel()
        if self._outputs:
            self._outputs.cancel_cues(cut.step.movement.label if cut else None)

    def _mark(self, take: Take, tone: Tone) -> CueMark:
        """As it is known at this moment: a tone's true time is known once the sound device has it."""
        label = take.step.movement.label
        host_s = tone.played_at or self._writer.host_time(take.go_s + tone.offset_s)
        if tone.kind != "go":
            return CueMark(tone.kind, label, CUE_CODES[tone.kind], host_s)
        if tone.offset_s:
            return CueMark("again", label, CUE_CODES["again"], host_s)
        return CueMark("go", label, self._codes.get(label, MOST_MOVEMENTS), host_s)
