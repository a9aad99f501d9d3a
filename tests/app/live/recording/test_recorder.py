"""The simulator's blocks are handed over one by one, so that commands fall on known times."""

import shutil
from pathlib import Path

import h5py
import numpy as np
import pytest

from myocue.app.live.acquiring.acquisition import Acquisition
from myocue.app.live.recording.plan import NothingToResume, Plan, new_plan, practice_plan, resumed_plan
from myocue.app.live.recording.recorder import Recorder
from myocue.app.live.recording.remaining import remaining
from myocue.app.live.recording.summary import summarise
from myocue.core.errors import MyocueError
from myocue.core.session import Metadata
from myocue.devices.base import Block
from myocue.protocols.files import load_protocol, parse_protocol
from myocue.storage.edits.saving import edit_session
from myocue.storage.session_file import open_session

PROTOCOL = """
format_version = 1
name = "abc"
timing = { ready_s = 1, rest_s = 1 }
phases = [{ repetitions = 1, order = "blocked" }]
""" + "".join(
    f'[[movements]]\nlabel = "{label}"\nposes = ["{pose}"]\nduration_s = 2\n'
    for label, pose in {"a": "wrist-flexion", "b": "wrist-extension", "c": "pronation"}.items()
)


class Rig:
    """Three trials, a, b and c. Left alone, they are cued at 2, 6 and 10 s and last 2 s."""

    def __init__(self, path, resume=False, redo=None, **options):
        protocol = parse_protocol(PROTOCOL)
        plan = resumed_plan(path, **redo or {}) if resume else new_plan(protocol, Metadata("S"), path)
        self.path, self.source = path, Acquisition("sim", protocol.montage, paced=False)
        self.source._connected(self.source.device.connect())
        self.recorder = Recorder(self.source, plan, **options)

    def until(self, seconds, spoil=lambda block: block):
        while self.source.now_s() < seconds and not self.recorder.stopping:
            for block in self.source.device.read():
                self.source._arrived(False, spoil(block), 0.0, False)
        return self.recorder

    def link(self, state):
        self.source._links[0]._set(state, "The cable is out.")

    def stop(self):
        self.recorder.stop()
        assert self.recorder.finished.wait(30) and not self.recorder.error

    def trials(self):
        self.until(90)
        self.stop()
        with open_session(self.path) as session:
            self.events = session.events
            return [(t.label, t.reason if t.rejected else round(t.start_s)) for t in session.trials]


@pytest.fixture
def rig(tmp_path):
    return Rig(tmp_path / "s.h5")


def test_left_alone(rig):
    assert rig.trials() == [("a", 2), ("b", 6), ("c", 10)]


@pytest.mark.parametrize("at", [3, 5])
def test_a_redo_keeps_the_first_take_rejected(rig, at):
    rig.until(at).redo()
    assert rig.trials() == [("a", "redone"), ("a", at + 2), ("b", at + 6), ("c", at + 10)]


def test_pause_reject_skip_break_and_note(rig):
    rig.until(7).reject("sneezed")
    rig.recorder.pause()
    rig.until(20).resume()
    rig.recorder.skip()
    rig.recorder.extra_break()
    rig.recorder.note("tired")
    assert rig.trials() == [("a", "sneezed"), ("b", "interrupted: paused"), ("c", 51), ("a", 55)]
    assert [(event.kind, round(event.time_s)) for event in rig.events] == [
        ("pause", 7),
        ("skip", 20),
        ("break", 20),
        ("note", 20),
    ]


def test_a_trial_rejected_in_its_rest_is_cued_again_even_after_a_stop(rig):
    rig.until(4.5).reject("late")
    rig.recorder.reject("wrong movement")
    rig.until(9)
    rig.stop()
    assert Rig(rig.path, resume=True).trials() == [("a", "wrong movement"), ("b", 6), ("c", 11), ("a", 15)]


def test_what_is_missing_is_named_and_recorded(rig):
    rig.until(5).skip()
    assert rig.trials() == [("a", 2), ("c", 7)]
    assert summarise(rig.path)[0]["missing"] == {"b": 1}
    with pytest.raises(NothingToResume, match="1 trial skipped or rejected. Add --missing"):
        resumed_plan(rig.path)
    stopped = Rig(rig.path, resume=True, redo={"missing": True})
    stopped.until(1)
    stopped.stop()
    assert Rig(rig.path, resume=True).trials() == [("a", 2), ("c", 7), ("b", 13)]
    assert summarise(rig.path)[0]["missing"] == {}


def test_a_movement_recorded_again_keeps_its_trial_until_the_new_one_is_done(rig):
    rig.trials()
    with pytest.raises(MyocueError, match="no movement 'z'. Choose from: a, b, c"):
        resumed_plan(rig.path, again=["z"])
    stopped = Rig(rig.path, resume=True, redo={"again": ["a", "c"]})
    stopped.until(5)
    stopped.stop()
    assert stopped.trials() == [("a", "redone"), ("b", 6), ("c", 10), ("a", 15)]
    assert Rig(rig.path, resume=True).trials()[2:] == [("c", "redone"), ("a", 15), ("c", 20)]


def test_a_lost_link_pauses_and_the_trial_is_offered_again(rig):
    rig.until(7)
    rig.link("reconnecting")
    assert "reconnecting" in rig.recorder.status().cue.message and not rig.recorder.held
    rig.link("streaming")
    assert rig.trials() == [("a", 2), ("b", "interrupted: link lost"), ("b", 11), ("c", 15)]


def test_a_pause_asked_for_while_the_link_is_lost_outlasts_the_loss(rig):
    rig.until(7)
    rig.link("reconnecting")
    rig.recorder.pause()
    rig.link("streaming")
    assert rig.until(20).held
    assert rig.trials() == [("a", 2), ("b", "interrupted: link lost")]


def test_bad_trials_are_flagged_at_once_and_repeated_at_the_end(tmp_path):
    rig = Rig(tmp_path / "s.h5", offer_repeats=True)
    rig.until(3)
    rig.until(3.05, lambda block: Block(block.stream, block.data[5:], 5))
    assert [trial.reason for trial in rig.until(4.2).status().flagged] == ["lost samples"]
    rig.until(9, lambda block: Block(block.stream, np.zeros_like(block.data)))
    assert rig.until(20).paused
    rig.recorder.repeat_flagged()
    assert rig.trials() == [
        ("a", "redone: lost samples"),
        ("b", "redone: no activity"),
        ("c", 10),
        ("a", 22),
        ("b", 26),
    ]


def test_a_subject_who_is_tense_before_the_cue_is_not_called_idle(rig):
    noise = np.random.default_rng(0)
    rig.until(4.1)
    rig.until(
        8.2,
        lambda block: Block(block.stream, noise.normal(0, 300, block.data.shape).astype(block.data.dtype)),
    )
    assert [(trial.label, trial.reason) for trial in rig.recorder.status().flagged] == [("b", "not relaxed")]
    rig.stop()


def test_a_run_too_big_for_the_disk_is_refused(rig, tmp_path):
    plan = Plan(load_protocol("free"), [], [], Metadata(), tmp_path / "big.h5", duration_s=1e13)
    with pytest.raises(MyocueError, match="MB free"):
        Recorder(rig.source, plan)
    assert len(rig.trials()) == 3


def test_practice_shows_each_movement_once():
    plan = practice_plan(new_plan(load_protocol("wrist-14"), Metadata()))
    assert len(plan.steps) == len({step.movement.label for step in plan.steps}) == 14
    assert plan.output is None


def as_first_released(path):
    """Without the columns that the first release did not write."""
    with h5py.File(path, "r+") as file:
        del file["trials/state"], file["events/step"]


@pytest.fixture(params=["today's file", "the first release's file"])
def age(request):
    return as_first_released if "first" in request.param else lambda path: None


def test_a_trial_rejected_while_it_ran_is_still_to_do(rig, age):
    rig.until(7).pause()
    rig.recorder.reject("sneezed")
    rig.stop()
    age(rig.path)
    assert resumed_plan(rig.path).pending == [1, 2]


def test_skips_and_redos_outlast_a_stop(rig, age):
    rig.until(5).redo()
    rig.recorder.skip()
    rig.until(8.5).redo()
    rig.stop()
    age(rig.path)
    assert resumed_plan(rig.path).pending == [1, 2]


def test_no_reason_or_edit_reopens_a_complete_session(rig, age):
    rig.until(5).reject("interrupted by a cough")
    rig.trials()
    age(rig.path)
    with edit_session(rig.path) as editor:
        editor.reject([1], "interrupted")
        editor.remove([2])
    with pytest.raises(NothingToResume, match="has reached its end, with 2 trials"):
        resumed_plan(rig.path)


def test_flags_and_queued_repeats_outlast_a_stop(tmp_path):
    def silent(block):
        return Block(block.stream, np.zeros_like(block.data))

    rig = Rig(tmp_path / "s.h5", offer_repeats=True)
    rig.until(4.5, silent).repeat_flagged()
    rig.until(8.5, silent)
    rig.stop()
    rig = Rig(rig.path, resume=True, offer_repeats=True)
    assert rig.recorder.plan.pending == [2, 0]
    assert [trial.label for trial in rig.recorder.status().flagged] == ["b"]
    rig.recorder.repeat_flagged()
    taken = rig.trials()
    assert taken[:2] == [("a", "redone: no activity"), ("b", "redone: no activity")]
    assert [label for label, _ in taken[2:]] == ["c", "a", "b"]


def test_a_flagged_trial_whose_repeat_was_skipped_can_still_be_repeated(rig):
    rig.until(4.5, lambda block: Block(block.stream, np.zeros_like(block.data))).repeat_flagged()
    rig.until(13.5).skip()
    assert rig.trials() == [("a", 2), ("b", 6), ("c", 10)]
    taken = Rig(rig.path, resume=True, redo={"flagged": True}).trials()
    assert taken[0] == ("a", "redone: no activity") and [label for label, _ in taken] == [*"abca"]


def test_a_stop_during_a_hold_ends_the_cue(rig):
    assert rig.until(3).status().cue.stage == "move"
    rig.stop()
    assert rig.recorder.status().cue.stage == "done"


def test_a_journal_of_the_first_release_is_recovered_and_resumed(tmp_path):
    """In it a was flagged, b skipped, and c rejected while it ran and then cut by the crash."""
    shutil.copy(Path(__file__).parents[3] / "fixtures" / "journal-v1.journal", tmp_path / "s.h5.journal")
    plan = resumed_plan(tmp_path / "s.h5")
    assert plan.pending == [2, 3] and remaining(plan.earlier).flagged == [0]
    with open_session(tmp_path / "s.h5") as session:
        assert session.emg.data[:, 0].tolist() == [k % 100 - 50 for k in range(1100)]
        assert [trial.reason for trial in session.trials] == ["no activity", "sneezed", "interrupted"]
        assert [event.kind for event in session.events] == ["skip", "pause", "note"]
