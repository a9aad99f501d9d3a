"""The flags of `myocue record` that take some trials of a finished session again."""

from dataclasses import replace

import pytest

from myocue import open_session, save_session
from myocue.app.cli import main
from myocue.core.session import TakeState


@pytest.mark.parametrize("flag", ["--flagged", "--missing", "--again"])
def test_only_the_chosen_trial_is_recorded_again(flag, tmp_path):
    first, path = str(tmp_path / "first.h5"), str(tmp_path / "s.h5")
    assert not main(
        ["record", "quick-control", "--subject", "S", "--repetitions", "1", "--speed", "max", "-o", first]
    )
    changes = {
        "--flagged": {"reason": "no activity", "state": TakeState.FLAGGED},
        "--missing": {"rejected": True},
        "--again": {},
    }
    with open_session(first) as session:
        old = list(session.trials)
        session.trials[1] = replace(old[1], **changes[flag])
        save_session(session, path)
    asked = [flag, old[1].label] if flag == "--again" else [flag]
    assert not main(["record", *asked, "--speed", "max", "-o", path])
    with open_session(path) as session:
        *kept, new = session.kept_trials
    assert kept == [old[0], *old[2:]] and new.label == old[1].label and new.start_s > old[-1].stop_s


def test_a_session_is_not_carried_on_as_another_subject_side_or_condition(tmp_path, capsys):
    path = tmp_path / "s.h5"
    common = ["--speed", "max", "--duration", "1", "-o", str(path)]
    own = ["--subject", "S", "--side", "left", "--condition", "before"]
    assert not main(["record", "quick-control", *own, *common])
    saved = path.read_bytes()
    for flag, other in ("--subject", "T"), ("--side", "right"), ("--condition", "after"):
        assert main(["record", "--resume", flag, other, *common])
        assert f"not {other}" in capsys.readouterr().err and path.read_bytes() == saved
    assert not main(["record", "--resume", *own, *common])
    assert not main(["record", "--resume", *common])
