import os
import random
import shutil
import subprocess
import sys
import time
from dataclasses import replace
from pathlib import Path

import h5py
import numpy as np
import pytest
from bursts import burst_session

from myocue.core.errors import MyocueError
from myocue.core.session import Event, Trial
from myocue.storage.edit_log import log_path
from myocue.storage.edits.editor import Editor
from myocue.storage.edits.saving import add_events, fold, save_copy, save_edits
from myocue.storage.session_file import open_session, save_session


@pytest.fixture
def path(tmp_path):
    save_session(burst_session(repetitions=2), tmp_path / "s.h5")
    return tmp_path / "s.h5"


def load(path):
    with open_session(path) as session:
        return session


def edit(path, change):
    session = load(path)
    change(Editor(session))
    save_edits(path, session.edits[-1:])
    return marks(session)


def marks(session):
    return session.trials, session.emg.bad_channels


@pytest.mark.skipif(os.name != "posix", reason="Windows has no such permissions")
def test_adding_events_keeps_a_private_file_private(path):
    path.chmod(0o600)
    add_events(path, [Event("note", 1.0, "later")])
    assert load(path).events[-1].text == "later" and path.stat().st_mode & 0o777 == 0o600


def test_edits_are_seen_at_once_and_end_up_in_the_file(path):
    before = path.read_bytes()
    edit(path, lambda e: e.reject([0], "sneezed"))
    edit(path, lambda e: e.relabel([1], "握 =1+1"))
    edit(path, lambda e: e.move(2, 5.9, 7.0))
    edit(path, lambda e: e.add([Trial("new", 0.2, 0.8)]))
    wanted = edit(path, lambda e: e.mark([3, 1]))
    assert path.read_bytes() == before and marks(load(path)) == wanted
    fold(path)
    assert os.listdir(path.parent) == ["s.h5"] and marks(load(path)) == wanted
    with h5py.File(path) as file:
        assert file.attrs["format_version"] == 1
        assert file["trials/rejected"][:].tolist() == [0, 1, 0, 0, 0, 0, 0]
        assert file["trials/label"].asstr()[2] == "握 =1+1" and file["trials/start_s"][3] == 5.9
        assert file["trials/origin"].asstr()[0] == "added"
        assert file["streams/emg/bad_channels"][:].tolist() == [1, 3]
        np.testing.assert_array_equal(file["streams/emg/data"], burst_session(repetitions=2).emg.data)


def test_undo_and_redo_retrace_random_edits_across_reopening(path):
    dice, states = random.Random(1), [marks(load(path))]
    for k in range(10):
        changes = [
            lambda e, k=k: e.reject([dice.randrange(3)], f"r{k}"),
            lambda e, k=k: e.relabel([0, 2], f"m{k}"),
            lambda e, k=k: e.add([Trial("x", k / 10, k / 10 + 0.05)]),
            lambda e: e.mark([0], not e.session.emg.bad_channels),
            lambda e: e.remove([3]),
        ]
        states.append(edit(path, changes[k % 5]))
        if dice.random() < 0.3:
            fold(path)
    assert [edit(path, Editor.undo) for _ in states[1:]] == states[-2::-1]
    with pytest.raises(MyocueError, match="no edit to undo"):
        edit(path, Editor.undo)
    assert [edit(path, Editor.redo) for _ in states[1:]] == states[1:]


def test_a_log_cut_anywhere_gives_the_whole_edits_and_takes_more(path):
    states, ends = [marks(load(path))], []
    for k in range(2):
        states.append(edit(path, lambda e, k=k: e.mark([k])))
        ends.append(log_path(path).stat().st_size)
    whole = log_path(path).read_bytes()
    for size in [*range(0, len(whole), 23), ends[0] - 1, ends[0], ends[0] + 1, ends[1] - 1]:
        log_path(path).write_bytes(whole[:size])
        assert marks(load(path)) == states[sum(end <= size for end in ends)]
    assert edit(path, lambda e: e.reject([0])) == marks(load(path))


def test_damage_in_the_middle_of_the_log_is_not_passed_over(path):
    for k in range(3):
        edit(path, lambda e, k=k: e.mark([k]))
    log_path(path).write_bytes(log_path(path).read_bytes().replace(b"ch2", b"ch9"))
    with pytest.raises(MyocueError, match="s.h5.edits cannot be read"):
        load(path)


def test_a_log_that_outlives_its_fold_is_not_applied_twice(path):
    wanted = edit(path, lambda e: e.add([Trial("x", 0.1, 0.5)]))
    log = log_path(path).read_bytes()
    fold(path)
    log_path(path).write_bytes(log)
    assert marks(load(path)) == wanted


def test_a_log_never_changes_another_recording_of_the_same_name(path):
    edit(path, lambda e: e.mark([0]))
    save_session(burst_session(repetitions=3), path.with_name("other.h5"))
    shutil.copy(path.with_name("other.h5"), path)
    assert load(path).emg.bad_channels == ()
    edit(path, lambda e: e.mark([2]))
    assert load(path).emg.bad_channels == (2,)


KILLED = """
import sys
from pathlib import Path
from myocue.storage.edits.saving import *
from myocue.storage.edits.editor import Editor
path = Path(sys.argv[1])
with open_session(path) as session:
    pass
while True:
    Editor(session).relabel([0], str(len(session.edits) + 1))
    save_edits(path, session.edits[-1:])
    print(len(session.edits), flush=True)
    fold(path)
"""


def test_a_killed_editor_loses_no_saved_edit(path):
    for delay_s in (0.004, 0.02, 0.045):
        with subprocess.Popen([sys.executable, "-c", KILLED, path], stdout=subprocess.PIPE) as child:
            first = child.stdout.readline()
            time.sleep(delay_s)
            child.kill()
            saved = int((first + child.stdout.read()).split()[-1])
        with open_session(path) as session:
            assert int(session.trials[0].label) in (saved, saved + 1)
            np.testing.assert_array_equal(session.emg.data, burst_session(repetitions=2).emg.data)
    fold(path)
    assert os.listdir(path.parent) == ["s.h5"]


def test_the_second_of_two_editors_is_refused(path):
    late = load(path)
    wanted = edit(path, lambda e: e.reject([0]))
    Editor(late).remove([0])
    with pytest.raises(MyocueError, match="changed by another program"):
        save_edits(path, late.edits)
    assert marks(load(path)) == wanted


def test_a_file_being_recorded_or_read_only_is_edited_only_as_a_copy(path):
    wanted = edit(path, lambda e: e.reject([0]))
    path.with_name("s.h5.journal").touch()
    with pytest.raises(MyocueError, match="was interrupted"):
        edit(path, Editor.undo)
    path.with_name("s.h5.journal").unlink()
    path.chmod(0o444)
    with pytest.raises(MyocueError, match="read-only"):
        edit(path, Editor.undo)
    save_copy(path, copy := path.with_name("copy.h5"))
    assert marks(load(copy)) == wanted and not edit(copy, Editor.undo)[0][0].rejected


def test_a_file_of_the_first_release_can_be_edited(tmp_path):
    path = Path(shutil.copy(Path(__file__).parents[2] / "fixtures" / "session-v1.h5", tmp_path))
    old = load(path)
    edit(path, lambda e: e.keep([1]))
    fold(path)
    new = load(path)
    assert new.kept_trials == [old.trials[0], replace(old.trials[1], rejected=False, reason="")]
    assert (new.meta, new.events, new.emg.gaps) == (old.meta, old.events, old.emg.gaps)


def test_a_new_label_brings_its_group_and_a_new_trial_joins_the_phase():
    session = burst_session()
    session.trials = [Trial("a", 1, 2, 1, 1, "train", group="flexion"), Trial("b", 3, 4, 1, 2, "test")]
    Editor(session).relabel([1], " a ")
    Editor(session).add([Trial("a", 5, 6)])
    assert [(t.repetition, t.group, t.phase) for t in session.trials] == [
        (1, "flexion", "train"),
        (2, "flexion", "test"),
        (3, "flexion", "test"),
    ]


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (lambda e: e.move(0, 1.2, 3.7), "overlap"),
        (lambda e: e.move(0, 2, 1), "end after it starts"),
        (lambda e: e.move(0, float("nan"), 1), "end after it starts"),
        (lambda e: e.add([Trial("x", 0, 0.5), Trial("x", 900, 901)]), "within the recording"),
        (lambda e: e.relabel([0], " "), "name needs"),
        (lambda e: e.move_times(0, 0, {"onset": "a"}), "'a' is not a time"),
        (lambda e: e.mark([0], stream="force"), "no stream 'force'. Choose from: emg"),
        (lambda e: e.reject([0, 15]), "no trial 16"),
        (lambda e: e.mark(range(4)), "no EMG channel"),
        (lambda e: e.mark([4]), "only 4 channels"),
    ],
)
def test_an_impossible_edit_changes_nothing(change, words):
    session = burst_session()
    with pytest.raises(MyocueError, match=words):
        change(Editor(session))
    assert marks(session) == marks(burst_session()) and not session.edits
