"""The trials and events of a run, journalled as they change."""

from dataclasses import replace
from typing import Any

from numpy.typing import NDArray

from myocue.core.session import Event, TakeState, Trial
from myocue.protocols.runner import Take
from myocue.storage.journal import Journal

# Reasons, for people to read
INTERRUPTED = "interrupted"
REDONE = "redone"


class Marks:
    def __init__(self, journal: Journal | None, earlier: list[Trial]) -> None:
        self.trials = list(earlier)
        self._journal = journal

    def begin(self, take: Take) -> None:
        """A trial is rejected until it ends, so that one cut short by a crash is never taken for whole."""
        step = take.step
        self.trials.append(
            Trial(
                step.movement.label,
                take.go_s,
                take.go_s,
                step.repetition,
                step.block,
                step.phase,
                planned_start_s=take.go_s,
                planned_stop_s=take.stop_s,
                rejected=True,
                reason=INTERRUPTED,
                group=step.movement.group,
                timing=step.movement.timing,
                posture=step.posture,
                step=take.index,
                state=TakeState.CUT,
            )
        )
        self.change(-1)

    def change(self, number: int, **values: Any) -> None:
        number %= len(self.trials)
        self.trials[number] = replace(self.trials[number], **values)
        if self._journal:
            self._journal.trial(number, self.trials[number])

    def event(
        self, kind: str, time_s: float, text: str = "", planned_s: float | None = None, step: int = -1
    ) -> None:
        if self._journal:
            self._journal.event(Event(kind, time_s, text, planned_s, step))

    def samples(self, stream: str, data: NDArray[Any]) -> None:
        """The next samples of one of the plan's own streams."""
        if self._journal:
            self._journal.samples(stream, data)
