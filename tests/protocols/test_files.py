import json
from collections import Counter
from pathlib import Path

import pytest

from myocue.protocols.files import builtin_names, load_protocol, parse_protocol
from myocue.protocols.montage import montage_warnings
from myocue.protocols.timeline import build_timeline
from myocue.protocols.writing import to_toml
from myocue.storage.errors import MyocueError
from myocue.storage.session import StreamInfo, numbered

TEXT = (Path(__file__).parents[1] / "fixtures" / "protocol-v1.toml").read_text(encoding="utf-8")


def order(name, seed=0, **shorter):
    return [step.movement.label for step in build_timeline(load_protocol(name), seed, **shorter)]


def test_the_papers_counts(myocue):
    listed = {
        p["name"]: (len(p["movements"]), p["trials"])
        for p in json.loads(myocue("protocols", "--json").stdout)["protocols"]
    }
    assert [
        listed[name] for name in ("wrist-14", "finger-cycles", "hand-gestures", "shoulder", "finger-speed")
    ] == [(14, 210), (14, 200), (4, 200), (8, 80), (2, 240)]


@pytest.mark.parametrize(
    ("encoding", "newline"), [("utf-8", "\n"), ("utf-8-sig", "\r\n"), ("utf-16", "\r\n")]
)
def test_version_1_however_it_was_saved(tmp_path, encoding, newline):
    (tmp_path / "p.toml").write_text(TEXT, encoding=encoding, newline=newline)
    protocol = load_protocol(tmp_path / "p.toml")
    steps = [(s.movement.label, s.move_s, s.break_s, s.block) for s in build_timeline(protocol, 0)]
    assert protocol.name == "Übung"
    assert steps == [("fist", 3, 0, 1), ("shrug", 2, 0, 1), ("fist", 3, 0, 1), ("shrug", 1, 10, 2)]


def test_orders_are_seeded_and_every_round_is_whole():
    assert order("wrist-14", 1) == order("wrist-14", 1) != order("wrist-14", 2)
    assert all(len(set(order("wrist-14", 3)[k : k + 14])) == 14 for k in range(140, 210, 14))
    assert Counter(order("hand-gestures", repetitions=3, movements=["tip"])) == {"tip": 3}


def test_finger_cycles_hold_for_two_seconds():
    step = build_timeline(load_protocol("finger-cycles"), 0)[0]
    assert [(stop - start) * step.move_s for start, stop in step.movement.holds()] == pytest.approx([2, 2])


@pytest.mark.parametrize("name", builtin_names())
def test_writing_and_reading_changes_nothing(name):
    table = load_protocol(name).table.model_copy(update={"title": 'a "b" \\ \n 握 \x7f'})
    assert parse_protocol(to_toml(table.model_dump())).table == table


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("rest_s", "rest", "timing.rest: unknown key. Allowed: ready_s, rest_s"),
        ('"rounds"', '"mixed"', r"phases\[1\].order: .*'blocked', 'rounds' or 'random', not 'mixed'"),
        ('["fist"]', '["fsit"]', r"movements\[1\].poses: 'fsit' is unknown. Allowed: wrist-flexion"),
        ("duration_s = 3", "duration_s = -3", r"duration_s: .* 0.1, not -3"),
        ('"shrug"', '"fist"', "used twice"),
        ("fastest_s = 1", 'picture = "none.png"', "no file"),
        ("format_version = 1", "format_version = 2", "Update Myocue"),
        ("0.5", "0,5", "line 6"),
    ],
)
def test_a_wrong_file_gets_the_key_the_cause_and_what_is_allowed(old, new, words):
    with pytest.raises(MyocueError, match=words):
        parse_protocol(TEXT.replace(old, new))


def test_a_mismatch_names_the_analyses_that_will_not_work():
    band = [StreamInfo("emg", 2000, numbered(8))]
    assert montage_warnings(load_protocol("wrist-14"), band) == []
    layout, angles = montage_warnings(load_protocol("finger-cycles"), band)
    assert "myocue maps" in layout and "myocue joints" in angles
