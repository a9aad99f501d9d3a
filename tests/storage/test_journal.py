import numpy as np
import pytest

from myocue.storage.errors import MyocueError
from myocue.storage.journal import Journal, journal_path
from myocue.storage.recovery import interrupted, recover
from myocue.storage.session import Gap, Metadata, StreamInfo, Trial
from myocue.storage.session_file import open_session

EMG = StreamInfo("emg", 100.0, ("a", "b"), dtype="int16")
SAMPLES = np.arange(200, dtype="int16").reshape(100, 2)


def test_a_gap_keeps_its_place_and_the_last_word_on_a_trial_wins(tmp_path):
    path = tmp_path / "s.h5"
    journal = Journal(path, Metadata("S"), [EMG], [])
    journal.samples("emg", SAMPLES[:2])
    journal.gap("emg", 2)
    journal.samples("emg", SAMPLES[4:5])
    journal.trial(0, Trial("a", 0, 1))
    journal.trial(0, Trial("a", 0, 1, rejected=True))
    journal.close()
    recover(path)
    with open_session(path) as session:
        assert session.emg.data[:, 0].tolist() == [0, 2, 2, 2, 8]
        assert session.emg.gaps == [Gap(2, 2)]
        assert session.trials == [Trial("a", 0, 1, rejected=True)]
    assert list(tmp_path.iterdir()) == [path]


def test_a_journal_cut_at_any_byte_gives_back_every_whole_block(tmp_path):
    path = tmp_path / "s.h5"
    journal = Journal(path, Metadata("S"), [EMG], [])
    for block in np.split(SAMPLES, 10):
        journal.samples("emg", block)
    journal.close()
    whole = journal_path(path).read_bytes()
    record = 10 + 40  # a head, and ten samples of two 16-bit channels
    first = len(whole) - 10 * record
    for cut in np.random.default_rng(0).integers(first, len(whole), 25):
        journal_path(path).write_bytes(whole[:cut] + b"\0" * (cut % 2) * 3)
        recover(path)
        with open_session(path) as session:
            np.testing.assert_array_equal(session.emg.data[:], SAMPLES[: (cut - first) // record * 10])


def test_a_journal_in_use_is_neither_recovered_nor_shared(tmp_path):
    path = tmp_path / "s.h5"
    journal = Journal(path, Metadata(), [EMG], [])
    with pytest.raises(MyocueError, match="still being recorded"):
        recover(path)
    with pytest.raises(MyocueError, match="being recorded"):
        Journal(path, Metadata(), [EMG], [])
    assert interrupted(tmp_path) == []
    journal.close()
    assert interrupted(tmp_path) == [path]


def test_a_second_devices_rate_is_restated_by_the_emg_clock(tmp_path):
    path = tmp_path / "s.h5"
    journal = Journal(path, Metadata(), [EMG, StreamInfo("acc", 50.0, ("x",))], ["acc"])
    for second in range(0, 1001, 100):  # against the host, the EMG runs 1% fast and the other 2% slow
        journal.clock("emg", 101 * second, second)
        journal.clock("acc", 49 * second, second)
    journal.close()
    recover(path)
    with open_session(path) as session:
        assert session.emg.info.rate_hz == 100
        assert session.streams["acc"].info.rate_hz == pytest.approx(49 / 1.01)
