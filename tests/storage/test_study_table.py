import threading
from dataclasses import replace

import h5py
import numpy as np
import pytest

from myocue.analysis import edit_session, open_session, save_session
from myocue.analysis.api import opened
from myocue.core.errors import MyocueError
from myocue.core.session import Metadata, Session, Stream, StreamInfo, Trial
from myocue.storage.edits.editor import Editor
from myocue.storage.edits.saving import save_edits
from myocue.storage.study_table import read_table, update_table

CLEAN = "session,subject,group,condition,Age\na,Zoë,patient,before,31\nb,S2,patient,,\n"


def saved(path, subject="", condition=""):
    emg = Stream(StreamInfo("emg", 100, ("ch1",)), np.zeros((500, 1), np.float32))
    meta = replace(Metadata(subject), condition=condition)
    save_session(Session({"emg": emg}, [Trial("grip", 1, 2), Trial("grip", 3, 4)], meta=meta), path)
    return path


@pytest.mark.parametrize(
    "raw",
    [
        CLEAN.encode("utf-8-sig"),
        CLEAN.encode("cp1252"),
        CLEAN.replace(",", "\t").replace("\n", "\r\n").encode("utf-16"),
        ("sep=;\n" + CLEAN.replace(",", ";")).encode(),
        ("Knee study,,,\n\n" + CLEAN.replace("\n", ",,\n") + ",,,,\n").encode(),
        CLEAN.replace("session,subject", " Session , SUBJECT").replace("\na,", "\nA.h5,").encode(),
        CLEAN.replace("S2,patient,", 'S2,"Patient ",n/a').encode(),
    ],
)
def test_a_table_as_people_save_it_reads_like_a_clean_one(tmp_path, raw):
    (tmp_path / "study.csv").write_bytes(raw)
    for _ in range(2):  # and again once it has been written
        table = read_table(tmp_path)
        assert table.values("a") == {"subject": "Zoë", "group": "patient", "condition": "before", "Age": "31"}
        assert table.values(tmp_path / "b.h5") == {"subject": "S2", "group": "patient"}
        update_table(tmp_path, {tmp_path / "c.h5": {"age": "=1+1"}})
    assert read_table(tmp_path).values("c") == {"Age": "=1+1"}
    assert "'=1+1" in (tmp_path / "study.csv").read_text("utf-8")


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("file,subject\na,S1\n", "no column named session"),
        ("session,subject\na,S1\nA,S2\n", "line 3: A has two rows"),
        ("session,subject\na,S1,patient\n", "line 2: 'patient' is under no heading"),
        ("session,subject,Subject\n", "two columns named subject"),
        ("session,subject\n,S1\n", "line 2: the row names no session"),
    ],
)
def test_a_bad_table_stops_work_on_several_sessions_but_hides_none(tmp_path, text, cause):
    paths = [saved(tmp_path / name, "own") for name in ("a.h5", "b.h5")]
    (tmp_path / "study.csv").write_text(text)
    with open_session(paths[0]) as session:
        assert session.meta.subject == "own" and cause in session.study.problem
    with pytest.raises(MyocueError, match=cause), opened(paths):
        pass


def test_the_table_wins_and_edits_outlast_a_change_of_subject(tmp_path):
    path = saved(tmp_path / "007.h5", "typo", "01")
    with open_session(path) as session:
        Editor(session).reject([0])
    save_edits(path, session.edits)
    (tmp_path / "study.csv").write_text("session,subject,condition\n7,S1,1\n")
    with edit_session(path) as editor:
        editor.reject([1])
    with open_session(path) as session:
        assert (session.meta.subject, session.meta.condition) == ("S1", "01")
        assert session.study.overruled == {"subject": "typo"} and not session.kept_trials


def test_a_session_that_cannot_be_read_blocks_no_other_thread(tmp_path):
    with h5py.File(saved(tmp_path / "bad.h5"), "r+") as file:
        file["streams/emg"].attrs["kind"] = "nonsense"
    good = saved(tmp_path / "good.h5")
    with pytest.raises(
        MyocueError, match="impossible kind"
    ) as kept:  # as a background thread keeps its error
        open_session(tmp_path / "bad.h5")
    reader = threading.Thread(target=lambda: open_session(good).close(), daemon=True)
    reader.start()
    reader.join(20)
    assert kept.value and not reader.is_alive()
