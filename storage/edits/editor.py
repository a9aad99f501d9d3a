"""Editing a session in memory, with undo. Trials and channels count from 0. `saving.py` stores the edits."""

import secrets
from bisect import bisect_left
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from datetime import datetime
from operator import attrgetter
from typing import Literal

from myocue.core.artefact import Artefact
from myocue.core.cycles import flagged, usual_length_s
from myocue.core.errors import MyocueError
from myocue.core.session import EDGES, Edge, Edit, MovedTime, Session, Trial
from myocue.core.setup import one_line
from myocue.core.text.wording import counted, listed
from myocue.storage import edit_log
from myocue.storage.edits.rules import (
    check_apart,
    checked_label,
    checked_time,
    inside,
    named,
    span_inside,
    time_limits,
    with_neighbours,
)

ORIGINS = {
    "added": "added afterwards",
    "detected": "detected by the program",
    "table": "from an events table",
}


def remark(trial: Trial) -> str:
    """Whether and why a trial is rejected or flagged, and where it came from."""
    state = ": ".join(filter(None, ("rejected" if trial.rejected else "", trial.reason)))
    return "; ".join(filter(None, (state, ORIGINS.get(trial.origin))))


class Editor:
    """Each method changes `session` and adds one entry to its `edits`, or none if nothing changes."""

    def __init__(self, session: Session) -> None:
        self.session = session

    def reject(self, numbers: Iterable[int], reason: str = "") -> None:
        """Leave the trials with these `numbers`, from 0, out of every analysis."""
        chosen = [k for k in self._numbers(numbers) if reason or not self.session.trials[k].rejected]
        changed = {
            k: replace(self._trial(k), rejected=True, reason=one_line(reason) or "on review") for k in chosen
        }
        self._swap("Reject", changed)

    def keep(self, numbers: Iterable[int]) -> None:
        """Take back the rejection of the trials with these `numbers`, from 0."""
        chosen = [k for k in self._numbers(numbers) if self.session.trials[k].rejected]
        changed = {k: replace(self._trial(k), rejected=False, reason="") for k in chosen}
        check_apart(list(changed.values()), self.session.trials)
        self._swap("Keep", changed)

    def relabel(self, numbers: Iterable[int], label: str) -> None:
        """Give the trials with these `numbers`, from 0, the movement `label`."""
        chosen = [k for k in self._numbers(numbers) if self.session.trials[k].label != checked_label(label)]
        renamed = named([replace(self._trial(k), label=label) for k in chosen], self.session.trials)
        self._swap("Relabel", dict(zip(chosen, renamed, strict=True)))

    def move(self, number: int, start_s: float, stop_s: float) -> None:
        """Set the start and stop of trial `number`, from 0, in seconds. A cycle's neighbours follow."""
        self.change(number, self._trial(number).label, start_s, stop_s)

    def change(
        self, number: int, label: str, start_s: float, stop_s: float, reason: str | None = None
    ) -> None:
        """Relabel, move and explain a trial in one step."""
        old = self._trial(number)
        new = replace(old, start_s=float(start_s), stop_s=float(stop_s))
        trials, changed = self.session.trials, {number: new}
        if moved := new != old:
            changed = {
                k: inside(t, self.session.emg) for k, t in with_neighbours(trials, number, new).items()
            }
            check_apart(list(changed.values()), [t for k, t in enumerate(trials) if k not in changed])
        if label != old.label:
            (changed[number],) = named([replace(changed[number], label=label)], trials)
        if reason not in (None, old.reason):
            changed[number] = replace(changed[number], reason=one_line(reason or ""))
        self._swap("Move" if moved else "Relabel" if label != old.label else "Change", changed)

    def move_toe_off(self, number: int, time_s: float | None) -> None:
        """Set the toe-off of cycle `number`, from 0, in seconds from the session's start. None is none."""
        cycle = self._trial(number)
        if not cycle.is_cycle or not (time_s is None or cycle.start_s < time_s < cycle.stop_s):
            raise MyocueError(f"A toe-off must lie inside its cycle. Check trial {number + 1} and the time.")
        self._swap("Move the toe-off of", {number: replace(cycle, toe_off_s=time_s)})

    def split(self, number: int, time_s: float) -> None:
        """Make two cycles of cycle `number`, from 0, where a mark was missed."""
        old = self._trial(number)
        if not (old.is_cycle and old.start_s < time_s < old.stop_s):
            raise MyocueError("A new mark must lie inside a cycle. Choose another place.")
        others = [trial for trial in self.session.trials if trial is not old]
        halves = [replace(old, stop_s=time_s), replace(old, start_s=time_s)]
        usual_s = usual_length_s([trial for trial in (*others, *halves) if trial.label == old.label])
        halves = [flagged(inside(half, self.session.emg), usual_s) for half in halves]
        halves[1:] = named(halves[1:], self.session.trials)
        check_apart(halves, others)
        self.make(Edit(f"Split trial {number + 1}", (old,), tuple(halves)))

    def remove(self, numbers: Iterable[int]) -> None:
        """Delete the trials with these `numbers`, from 0. Their samples stay."""
        if chosen := self._numbers(numbers):
            self.make(Edit(f"Delete {_which(chosen)}", removed=tuple(map(self._trial, chosen))))

    def add(self, trials: Sequence[Trial], *, replacing: bool = False) -> None:
        """New trials join the block and phase of the trial before them. `replacing` deletes all others.

        Cycles take the place of any earlier ones that have their label or their side.
        """
        series = {name for trial in trials if trial.is_cycle for name in (trial.label, trial.side) if name}
        removed = [t for t in self.session.trials if replacing or t.is_cycle and series & {t.label, t.side}]
        gone = set(map(id, removed))
        others = [trial for trial in self.session.trials if id(trial) not in gone]
        starts = [trial.start_s for trial in others]
        added = []
        for trial in named(sorted(trials, key=attrgetter("start_s")), others):
            if others:
                near = others[max(0, bisect_left(starts, trial.start_s) - 1)]
                trial = replace(trial, block=near.block, phase=near.phase, posture=near.posture)
            added.append(inside(replace(trial, origin=trial.origin or "added"), self.session.emg))
        check_apart(added, others)
        if added:
            noun = "cycle" if added[0].is_cycle else "trial"
            text = f"Add a {noun}" if len(added) == 1 else f"Add {len(added)} {noun}s"
            source = f" {ORIGINS[added[0].origin]}" if added[0].origin in ("detected", "table") else ""
            self.make(Edit(text + source, tuple(removed), tuple(added)))

    def mark_artefacts(self, spans: Iterable[tuple[int, float, float] | Artefact]) -> None:
        """Leave spans of the EMG out of the measures. Each is a channel, from 0, a start and a stop."""
        emg = self.session.emg
        added: dict[Artefact, None] = {}
        for span in spans:
            one = span if isinstance(span, Artefact) else Artefact(*span)
            self._check_channel(one.channel)
            times = span_inside("An artefact", one.start_s, one.stop_s, emg)
            added[Artefact(int(one.channel), *times, one.kind)] = None
        standing = set(emg.artefacts)
        if new := tuple(one for one in added if one not in standing):
            names = listed([emg.info.channels[k] for k in sorted({one.channel for one in new})], 4)
            self.make(Edit(f"Mark {counted(len(new), 'artefact')} on {names}", added_artefacts=new))

    def clear_artefacts(self, channels: Iterable[int], start_s: float, stop_s: float) -> None:
        """Take the marks off the artefacts of these `channels`, from 0, that touch a span."""
        chosen = set(channels)
        marked = (one for one in self.session.emg.artefacts if one.channel in chosen)
        if old := tuple(one for one in marked if one.stop_s >= start_s and one.start_s <= stop_s):
            self.make(Edit(f"Clear {counted(len(old), 'artefact')}", removed_artefacts=old))

    def mark(self, channels: Iterable[int], bad: bool = True, stream: str = "emg") -> None:
        """Mark these `channels` of `stream`, from 0, as bad, or as good again."""
        if stream not in self.session.streams:
            raise MyocueError(
                f"There is no stream {stream!r}. Choose from: {listed([*self.session.streams])}."
            )
        names = self.session.streams[stream].info.channels
        marked = self.session.streams[stream].bad_channels
        chosen = sorted({int(k) for k in channels if (k in marked) != bad})
        if any(not 0 <= k < len(names) for k in chosen):
            raise MyocueError(f"The stream {stream} has only {len(names)} channels. Choose among those.")
        if bad and stream == "emg" and len(chosen) + len(marked) == len(names):
            raise MyocueError("That would leave no EMG channel to analyse. Keep at least one.")
        if pairs := tuple((stream, k) for k in chosen):
            text = f"Mark {', '.join(names[k] for k in chosen)} as {'bad' if bad else 'good'}"
            self.make(Edit(text, bad=pairs) if bad else Edit(text, good=pairs))

    def move_times(self, trial: int | Trial, channel: int, times_s: Mapping[Edge, float | None]) -> None:
        """Set a channel's "onset" or "offset" by hand, in seconds from the session's start. None is no time.

        `trial` is its number or, in a session with no trials, the span that is measured.
        """
        if unknown := [edge for edge in times_s if edge not in EDGES]:
            raise MyocueError(f"There is no time {unknown[0]!r} to move. Choose onset or offset.")
        span = trial if isinstance(trial, Trial) else self._trial(trial)
        earlier = self._moved(span, channel)
        middle_s = (span.start_s + span.stop_s) / 2
        added = tuple(
            MovedTime(int(channel), edge, middle_s, checked_time(time_s)) for edge, time_s in times_s.items()
        )
        standing = [*(time for time in earlier if time.edge not in times_s), *added]
        texts = []
        for time in added:
            what = f"the {time.edge} of {self.session.emg.info.channels[channel]}"
            if time.time_s is None:
                texts.append(f"Remove {what} in the trial at {span.start_s:g} s")
            else:
                self._check_time(time.edge, time.time_s, span, standing)
                texts.append(f"Move {what} to {time.time_s:.3f} s")
        if (removed := tuple(time for time in earlier if time.edge in times_s)) != added:
            self.make(Edit("; ".join(texts), removed_times=removed, added_times=added))

    def reset_times(self, trial: int | Trial, channel: int, edges: Sequence[Edge] = EDGES) -> None:
        """Give a channel its detected onset and offset back."""
        span = trial if isinstance(trial, Trial) else self._trial(trial)
        if earlier := tuple(time for time in self._moved(span, channel) if time.edge in edges):
            name = self.session.emg.info.channels[channel]
            self.make(Edit(f"Detect the {' and '.join(edges)} of {name} again", removed_times=earlier))

    def describe_setup(self, **details: object) -> None:
        """Enter details of the electrodes and the amplifier. Those not given stay as they are."""
        before = self.session.meta.setup
        if (after := before.changed(details)) != before:
            self.make(Edit("Describe the set-up", setups=(before, after)))

    def stacks(self) -> tuple[list[Edit], list[Edit]]:
        """What can be undone and what redone, each with the next one last."""
        done: list[Edit] = []
        undone: list[Edit] = []
        for edit in self.session.edits:
            if edit.action == "do":
                done.append(edit)
                undone.clear()
            elif edit.action == "undo" and done:
                undone.append(done.pop())
            elif undone:
                done.append(undone.pop())
        return done, undone

    def undo(self) -> None:
        """Reverse the last edit that stands."""
        if not (done := self.stacks()[0]):
            raise MyocueError("There is no edit to undo.")
        last = done[-1]
        reverse = Edit(
            f"Undo: {last.text}",
            removed=last.added,
            added=last.removed,
            bad=last.good,
            good=last.bad,
            removed_times=last.added_times,
            added_times=last.removed_times,
            setups=last.setups[::-1],
            channel_names=last.channel_names[::-1],
            removed_artefacts=last.added_artefacts,
            added_artefacts=last.removed_artefacts,
        )
        self.make(reverse, "undo")

    def redo(self) -> None:
        """Make the last undone edit again."""
        if not (undone := self.stacks()[1]):
            raise MyocueError("There is no undone edit to redo.")
        self.make(replace(undone[-1], text=f"Redo: {undone[-1].text}"), "redo")

    def make(self, edit: Edit, action: Literal["do", "undo", "redo"] = "do") -> None:
        made = datetime.now().astimezone().isoformat(timespec="seconds")
        parent = edit_log.version(self.session)
        edit_log.apply(
            self.session, replace(edit, action=action, made=made, id=secrets.token_hex(8), parent=parent)
        )

    def _swap(self, verb: str, changed: dict[int, Trial]) -> None:
        if chosen := [k for k, trial in changed.items() if trial != self._trial(k)]:
            added = tuple(changed[k] for k in chosen)
            self.make(Edit(f"{verb} {_which(chosen)}", tuple(map(self._trial, chosen)), added))

    def _trial(self, number: int) -> Trial:
        if not 0 <= number < len(self.session.trials):
            raise MyocueError(f"There is no trial {number + 1}: the session has {len(self.session.trials)}.")
        return self.session.trials[number]

    def _check_channel(self, channel: int) -> None:
        count = len(self.session.emg.info.channels)
        if not 0 <= channel < count:
            raise MyocueError(f"There is no channel {channel + 1}: the EMG has {count}.")

    def _moved(self, span: Trial, channel: int) -> list[MovedTime]:
        self._check_channel(channel)
        return [
            time for time in self.session.moved_times if time.channel == channel and time.belongs_to(span)
        ]

    def _check_time(self, edge: Edge, time_s: float, span: Trial, others: Sequence[MovedTime]) -> None:
        times = {time.edge: time.time_s for time in others if time.time_s is not None}
        first_s, last_s = time_limits(edge, span, times, self.session.emg.duration_s)
        if not first_s <= time_s <= last_s:
            raise MyocueError(
                f"This {edge} cannot be at {time_s:g} s. Give a time from {first_s:g} to {last_s:g} s, "
                "counted from the session's start."
            )

    def _numbers(self, numbers: Iterable[int]) -> list[int]:
        """In order, and each once. `_trial` refuses a number that no trial has."""
        return sorted({k for k in numbers if self._trial(k)})


def _which(numbers: Sequence[int]) -> str:
    return f"trial {numbers[0] + 1}" if len(numbers) == 1 else f"{len(numbers)} trials"
