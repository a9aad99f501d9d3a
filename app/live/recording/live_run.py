"""One run: the device's samples drive the runner, which drives the sound, the simulator and the marks."""

import logging
import threading
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

from myocue.analysis.signal.quality.trials import CHECK_S, PAUSE_S, TrialWatch
from myocue.app.live.acquiring.acquisition import Acquisition
from myocue.app.live.outputs.hub import Outputs
from myocue.app.live.recording.cues import NOTICE_S, Cues, PlannedRunner
from myocue.app.live.recording.marks import INTERRUPTED, REDONE, Marks
from myocue.app.live.recording.plan import Plan
from myocue.app.live.recording.remaining import Remaining, remaining
from myocue.app.live.recording.session_writer import SessionWriter
from myocue.core.envelopes import KIND_EVENT
from myocue.core.errors import logged
from myocue.core.movement import Action
from myocue.core.session import Event, TakeState, Trial
from myocue.devices.base import Block
from myocue.protocols.runner import Take
from myocue.protocols.step import Cue
from myocue.storage.journal import Journal, how_to_recover, journal_path
from myocue.storage.recovery import recover
from myocue.storage.session_file import stamped

if TYPE_CHECKING:
    from myocue.protocols.audio import CuePlayer

_AFTER_LINK_LOSS_S = 3.0
_CLOCK_NEEDS_S = 0.2  # of a new device's samples, before a tone is placed by them


@dataclass(frozen=True)
class Status:
    cue: Cue
    elapsed_s: float
    left_s: float
    done: int
    total: int
    flagged: list[Trial]  # those not yet queued for a repeat


class LiveRun:
    """Made by the Station alone. It runs on the device's thread, so nothing recorded waits on the window.

    `finished` is set once the file is saved, or `error` says why not. With `offer_repeats`, a run that
    has flagged trials pauses at its end until they are repeated or it is stopped.
    """

    def __init__(
        self,
        source: Acquisition,
        plan: Plan,
        player: "CuePlayer | None" = None,
        *,
        outputs: Outputs | None = None,
        offer_repeats: bool = False,
        on_saved: Callable[[], None] = lambda: None,
    ) -> None:
        plan.check_trigger(source)
        plan.check_output()
        plan.check_space(source.streams.values())
        self.plan = plan
        self.error = ""
        self.finished = threading.Event()
        self._source = source
        self._offer_repeats = offer_repeats
        self._on_saved = on_saved
        if player:
            player.prepare(plan.steps)
        self._journal = self._open_journal()
        self.writer = SessionWriter(source, self._journal, plan.earlier, plan.duration_s)
        self.marks = Marks(self._journal, plan.earlier.trials if plan.earlier else [])
        self._runner = PlannedRunner(plan.steps, plan.pending)
        self._lock = threading.RLock()
        labels = [movement.label for movement in plan.protocol.movements]
        self._cues = Cues(labels, self.writer, self.marks, player, outputs if source.paced else None)
        left = remaining(plan.earlier) if plan.earlier else Remaining([], [], {})
        self._flagged = left.flagged
        self._repeats = left.repeats
        self._lost_until_s = -1.0
        self._watch = TrialWatch()
        self._watch.note_signal_check(source.latest(CHECK_S), source.streams["emg"])
        self._kind = source.streams["emg"].kind
        self.keep_open = False  # past the last trial, while a note is being typed
        self._link_lost = self._resume_with_link = self.stopping = False
        if plan.earlier:
            self.marks.event("resume", self.writer.start_s, "The recording was carried on from here.")
            self._reopen(set(plan.pending) - set(left.steps))
        if plan.steps:
            source.perform(None)
        if plan.trigger is None:
            self._runner.resume(self.writer.start_s)
        else:
            self.writer.wait()
            self._runner.pause("Relax. Waiting for the start.")
        source.listen(self, self._on_event)

    def _open_journal(self) -> Journal | None:
        plan, source = self.plan, self._source
        if plan.output is None:
            return None
        meta = replace(
            plan.meta,
            device=source.spec,
            device_settings=source.settings,
            simulated=source.simulated or plan.meta.simulated,
            replayed=source.replayed or plan.meta.replayed,
        )
        names = list(plan.earlier.streams if plan.earlier else source.streams)
        independent = [name for name in source.independent if name in names]
        streams = [*(source.streams[name] for name in names), *plan.own_streams]
        return Journal(plan.output, stamped(meta), streams, independent, plan.earlier)

    def _reopen(self, steps: set[int]) -> None:
        """Store that these finished steps are to do again, so that a stop or a crash does not forget it."""
        for index in sorted(steps):
            self.marks.event("redo", self.writer.start_s, self.plan.steps[index].movement.label, step=index)
        for number, trial in enumerate(self.marks.trials):
            if trial.step in steps:
                self.marks.change(number, state=TakeState.REPLACED if trial.rejected else TakeState.QUEUED)
                if not trial.rejected:
                    self._repeats[trial.step] = number
        self._flagged = [number for number in self._flagged if self.marks.trials[number].step not in steps]

    @property
    def paused(self) -> bool:
        return self._runner.paused is not None

    @property
    def held(self) -> bool:
        """Paused, and not merely until a lost link is back."""
        return not self._resume_with_link if self._link_lost else self.paused

    def status(self) -> Status:
        with self._lock:
            now = self._present_s()
            runner = self._runner
            total = len(self.plan.steps)
            flagged = [self.marks.trials[number] for number in self._flagged]
            done = total - len(set(runner.pending))
            return Status(self._cue(now), self.writer.now_s, runner.left_s(now), done, total, flagged)

    def _present_s(self) -> float:
        """Session time, running on between blocks."""
        return max(self.writer.start_s, self._source.now_s() + self.writer.shift_s)

    def _cue(self, now_s: float) -> Cue:
        if self.stopping:
            return Cue("done" if self.plan.output else "waiting")
        return self._runner.cue(now_s)

    def on_block(self, block: Block, start: int) -> None:
        with self._lock:
            if self.stopping:
                return
            self.writer.add(block, start)
            if block.stream != "emg" or self.writer.waiting:
                return
            if (kind := self._source.streams["emg"].kind) != self._kind:
                self._kind, self._watch = kind, TrialWatch()
                self.marks.event(KIND_EVENT, self.writer.now_s, kind)
            if start == 0 and not self.paused and self._present_s() - self.writer.now_s > _CLOCK_NEEDS_S:
                self._runner.resume(self._present_s())  # the driver kept samples while it measured their rate
            if block.lost:
                rate = self._source.streams["emg"].rate_hz
                self._lost_until_s = (start + block.lost) / rate + self.writer.shift_s
            if self._journal and self._journal.error:
                self.stop(self._journal.error)
            elif self.writer.full:
                self.stop()
            elif self.plan.steps:
                self._advance()

    def _on_event(self, event: Event) -> None:
        with self._lock:
            if self.stopping:
                return
            if self.writer.waiting and self.plan.trigger in ("", event.text):
                self._begin(event.time_s)
            self.writer.add_event(event)

    def _begin(self, source_s: float) -> None:
        """End the wait for a trigger. The session and its timeline start at that time of the acquisition."""
        self.writer.begin(source_s)
        self._runner.resume(self.writer.start_s)
        self.on_state()

    def on_state(self) -> None:
        with self._lock:
            state = self._source.state
            message = self._source.message
            if self.stopping or (self.writer.waiting and state == "reconnecting"):
                return
            if state == "reconnecting" and not self._link_lost:
                self._link_lost, self._resume_with_link = True, not self.paused
                self.marks.event("link", self.writer.now_s, message)
                self._interrupt("Relax. The device is reconnecting.", "link lost")
            elif state == "streaming" and self._link_lost:
                self._link_lost = False
                self.marks.event("link", self.writer.now_s, "Reconnected.")
                if self._resume_with_link:
                    self._runner.resume(self.writer.now_s, _AFTER_LINK_LOSS_S)
                else:
                    self._runner.pause()
            elif state in ("failed", "ended", "stopped"):
                self.stop(message if state == "failed" else "")

    def _advance(self) -> None:
        now = self.writer.now_s
        if not self._source.paced or self._source.now_s() >= _CLOCK_NEEDS_S:
            for take in self._runner.coming(now + NOTICE_S):
                self._cues.queue(take)
        for change, take in self._runner.advance(now):
            if change == "announced":
                self._announce(take)
            elif change == "began":
                self.marks.begin(take)
            else:
                self._end(take)
        if self._runner.done(now) and not self.keep_open:
            if self._offer_repeats and self._flagged:
                self._runner.pause("The run is complete, with flagged trials.")
            else:
                self.stop()

    def _announce(self, take: Take) -> None:
        step = take.step
        self._source.perform(
            Action(step.movement, take.go_s - self.writer.shift_s, step.move_s, step.posture)
        )

    def _end(self, take: Take) -> None:
        played = self._cues.store(take)
        flags = self._flags(take)
        start_s, stop_s = played.get("go", take.go_s), played.get("release", take.stop_s)
        state = TakeState.FLAGGED if flags else TakeState.DONE
        reason = ", ".join(flags)
        self.marks.change(-1, start_s=start_s, stop_s=stop_s, rejected=False, reason=reason, state=state)
        if flags:
            self._flagged.append(len(self.marks.trials) - 1)
        if (number := self._repeats.pop(take.index, None)) is not None:
            reason = ": ".join(filter(None, (REDONE, self.marks.trials[number].reason)))
            self.marks.change(number, rejected=True, reason=reason, state=TakeState.REPLACED)

    def _flags(self, take: Take) -> list[str]:
        flags = ["lost samples"] if self._lost_until_s > take.go_s else []
        info = self._source.streams["emg"]
        moved_until_s = max((trial.stop_s for trial in self.marks.trials[-2:-1]), default=0.0)
        pause_s = min(PAUSE_S, max(0.0, take.go_s - moved_until_s))
        since_go_s = self.writer.now_s - take.go_s
        recent = self._source.latest(since_go_s + pause_s)
        split = len(recent) - round(since_go_s * info.rate_hz)
        if take.step.movement.effort > 0 and split >= 0:
            try:
                flags += self._watch.flags(recent[:split], recent[split:], info)
            except Exception:  # a hint must never cost the recording
                logging.getLogger(__name__).exception("A trial could not be checked")
        return flags

    def _interrupt(self, message: str, cause: str) -> None:
        if take := self._runner.pause(message):
            stop_s = min(self.writer.now_s, take.stop_s)
            self.marks.change(-1, stop_s=stop_s, reason=f"{INTERRUPTED}: {cause}")
        self._cues.cancel(take)
        if self.plan.steps:
            self._source.perform(None)

    def stop(self, error: str = "") -> None:
        """Returns at once; the file is saved in the background."""
        with self._lock:
            if not self.stopping:
                self.stopping = True
                self.error = error
                self._source.unlisten(self)
                self._interrupt("", "stopped")
                threading.Thread(target=self._save, name="save").start()

    def _save(self) -> None:
        try:
            if self._journal and self.plan.output:
                self._journal.close()
                self.error = self._journal.error or self.error
                if self._source.count() and not self.writer.waiting:
                    recover(self.plan.output)
                else:  # no sample ever came, so leave whatever is at the output as it is
                    journal_path(self.plan.output).unlink(missing_ok=True)
                    awaited = "the trigger" if self.writer.waiting else "any data"
                    self.error = self.error or f"Stopped before {awaited} came, so nothing was saved."
        except Exception as error:
            self.error = f"{self.error} {logged(error, 'The session could not be saved')}".strip()
            if self.plan.output and (fix := how_to_recover(self.plan.output)) not in self.error:
                self.error += f" What reached the disk is kept. {fix}"
        finally:
            self.finished.set()
            self._on_saved()
