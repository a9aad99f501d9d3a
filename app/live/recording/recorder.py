"""A run, with the experimenter's commands."""

from contextlib import suppress

from myocue.app.live.recording.live_run import LiveRun
from myocue.app.live.recording.marks import REDONE
from myocue.core.session import TakeState
from myocue.storage.journal import journal_path

EXTRA_BREAK_S = 30.0


class Recorder(LiveRun):
    """Any thread may give a command. Each returns at once."""

    _discarded = False

    @property
    def warning(self) -> str:
        if self.writer.waiting:
            awaited = f"the trigger or marker “{self.plan.trigger}”" if self.plan.trigger else "a trigger"
            return f"Waiting for {awaited}. The recording starts when it comes."
        if self.writer.too_many_events:
            return "Too many triggers have come, and no more are stored. Check the trigger input's lead."
        return ""

    def discard(self, error: str) -> None:
        """Stop, and save no session. A file that is already at the output stays as it is."""
        with self._lock:
            self._discarded = self._discarded or not self.stopping
            self.stop(f"{error} Nothing was saved.")

    def _save(self) -> None:
        if self._discarded and self._journal and self.plan.output:
            with suppress(OSError):  # a journal that cannot be deleted is saved after all
                self._journal.close()
                journal_path(self.plan.output).unlink()
                self._journal = None
        super()._save()

    def pause(self) -> None:
        with self._lock:
            self._resume_with_link = False
            if not self.paused and not self.stopping:
                self.marks.event("pause", self.writer.now_s)
                self._interrupt("", "paused")

    def resume(self, break_s: float = 0.0) -> None:
        with self._lock:
            self._resume_with_link = True
            if self.writer.waiting and not self.stopping:  # the experimenter stands in for the trigger
                self._begin(self._source.now_s())
            if self.paused and not self._link_lost and not self.stopping:
                self._runner.resume(self.writer.now_s, break_s)

    def toggle_pause(self) -> None:
        if self.held:
            self.resume()
        else:
            self.pause()

    def extra_break(self) -> None:
        with self._lock:
            self.marks.event("break", self.writer.now_s)
            self._interrupt(self._runner.paused or "", "break")
            self.resume(EXTRA_BREAK_S)

    def skip(self) -> None:
        """Leave out the trial under way, or else the next one."""
        with self._lock:
            if self._runner.pending:
                running = not self.paused
                self._interrupt(self._runner.paused or "", "skipped")
                index = self._runner.pending.popleft()
                label = self.plan.steps[index].movement.label
                self.marks.event("skip", self.writer.now_s, f"{index}: {label}", step=index)
                if running:
                    self.resume()

    def redo(self) -> None:
        """Do the trial under way, or else the last one, again now. Its first take stays, rejected."""
        with self._lock:
            if self.marks.trials and self.marks.trials[-1].step >= 0:  # not one added by an edit
                running = not self.paused
                self._interrupt(self._runner.paused or "", REDONE)
                self._reject(len(self.marks.trials) - 1, REDONE, TakeState.REPLACED)
                index = self.marks.trials[-1].step
                pending = self._runner.pending
                if index in pending:
                    pending.remove(index)
                pending.appendleft(index)
                self.marks.event("redo", self.writer.now_s, self.marks.trials[-1].label, step=index)
                if running:
                    self.resume()

    def reject(self, reason: str) -> None:
        """Reject the last trial, and cue it again at the end. Pause first to reject the one under way."""
        with self._lock:
            number = len(self.marks.trials) - (2 if self._runner.moving else 1)
            if number < 0:
                return
            trial = self.marks.trials[number]
            if trial.rejected or trial.step < 0 or trial.step in self._runner.pending:
                self._reject(number, reason, trial.state)
            else:
                self._reject(number, reason, TakeState.QUEUED)
                self._runner.append(trial.step, self.writer.now_s)

    def _reject(self, number: int, reason: str, state: str) -> None:
        self.marks.change(number, rejected=True, reason=reason, state=state)
        self._flagged = [flagged for flagged in self._flagged if flagged != number]

    def repeat_flagged(self) -> None:
        """Queue the flagged trials for the end. Each is rejected only once its repeat is done."""
        with self._lock:
            at_end = not self._runner.pending
            for number in self._flagged:
                self.marks.change(number, state=TakeState.QUEUED)
                self._repeats[self.marks.trials[number].step] = number
                self._runner.append(self.marks.trials[number].step, self.writer.now_s)
            self._flagged = []
            if at_end:
                self.resume()

    def note(self, text: str, time_s: float | None = None) -> None:
        self.marks.event("note", self.writer.now_s if time_s is None else time_s, text)
