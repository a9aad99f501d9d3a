import pytest

from myocue.core.errors import MyocueError
from myocue.storage.edits.table import TableOptions, read_trials


def read(tmp_path, text, encoding="utf-8", **options):
    (tmp_path / "e.csv").write_bytes(text.encode(encoding))
    trials = read_trials(tmp_path / "e.csv", 200.0, TableOptions(**options), [])
    return [(trial.label, trial.start_s, trial.stop_s) for trial in trials]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
@pytest.mark.parametrize(
    "text",
    [
        "start,stop,label\n1.5,2.5,poing fermé\n4,6,open\n",
        "Study 3\r\n\r\nLabel;Start (s);End (s);\r\npoing fermé;1,5;2,5;\r\n;;;\r\nopen;4;6;\r\n",
        "onset\tduration\ttrial_type\n0\t1.5\trest\n1.5\t1\tpoing fermé\n4\t2\topen",
        "1.5\t2.5\tpoing fermé\n4.0\t6.0\topen\n",
        "label,start,stop\n,ms,ms\npoing fermé,1500,2500\nopen,4000,6000\nTotal,5500,8500\nSaved by Excel",
        "start_millis,stop_millis,label\n1500,2500,poing fermé\n4000,6000,open\n",
        "poing fermé,1.5,1\nopen,4,2\n",
        ",startMs,stopMs,gesture\n0,1500,2500,poing fermé\n1,4000,6000,open\n",
        "# by sample\nstart_sample|end_sample|class\n300|500|poing fermé\n800|1200|open\n",
        'from to name\n0:01.5  0:02.5 "poing fermé"\n00:00:04 00:00:06 open\n',
    ],
)
def test_tables_as_people_save_them(tmp_path, text, encoding):
    assert read(tmp_path, text, encoding) == [("poing fermé", 1.5, 2.5), ("open", 4, 6)]


def test_a_label_loses_the_apostrophe_that_kept_it_from_being_a_formula(tmp_path):
    assert read(tmp_path, "start,stop,label\n1,2,'+wrist\n") == [("+wrist", 1, 2)]


def test_starts_alone_take_a_length_and_a_unit(tmp_path):
    assert read(tmp_path, "time,code\n500,1.0\n", unit="ms", length_s=2) == [("1", 0.5, 2.5)]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("time,label\n1,a\n", "line 2.*--length"),
        ("start,stop,label\n1,2,a\n3,soon,b\n", "line 3: 'soon'"),
        ("start,stop,label\n1,2,a\nx,y,b\n", "line 3"),
        ("start;stop;label\n1,250;2,500;a\n", "decimals or thousands"),
        ("start,stop,label\n1,5,2,5,a\n", "line 2: 5 values"),
        ("start (min),stop (min)\n1,2\n", "convert"),
        ("start_usec,stop_usec\n1,2\n", "convert"),
        ("onset,duration\n#DIV/0!,2\n5,1\n", "line 2"),
        ("1,2,3\n4,5,6\n", "Add a header"),
        ("a,b\n1,2\n", "no column of start times"),
        ("", "no column of start times"),
    ],
)
def test_what_is_unclear_is_asked(tmp_path, text, words):
    with pytest.raises(MyocueError, match=words):
        read(tmp_path, text)
