import json
import zlib

import h5py
import numpy as np
import pytest
from bursts import burst_session

from myocue.analysis import evaluate
from myocue.core.session import Gap, Metadata, Session, Stream, StreamInfo, Trial
from myocue.storage.edits.saving import edit_session
from myocue.storage.journal import Journal
from myocue.storage.recovery import recover
from myocue.storage.samples import damage_concerns, verified
from myocue.storage.session_file import open_session, save_session

EMG = StreamInfo("emg", 100.0, ("a", "b"), dtype="int16", offset=7)
SAMPLES = np.arange(620, dtype="int16").reshape(-1, 2)


def flip(path, *rows):
    with h5py.File(path) as file:
        data = file["streams/emg/data"]
        places = [data.id.get_offset() + (row + 1) * data[0].nbytes - 1 for row in rows]
    whole = bytearray(path.read_bytes())
    for place in places:
        whole[place] ^= 64
    path.write_bytes(whole)


@pytest.fixture
def path(tmp_path):
    stream = Stream(EMG, SAMPLES, [Gap(95, 10, (1,))])
    save_session(Session({"emg": stream}, [Trial("a", 0, 0.9), Trial("b", 1.2, 2)]), tmp_path / "s.h5")
    return tmp_path / "s.h5"


def test_another_program_can_verify_the_checksums(path):
    with h5py.File(path) as file:
        emg = file["streams/emg"]
        assert emg["checksums"].attrs["block_samples"] == 25 and emg["data"].chunks is None
        expected = [zlib.crc32(SAMPLES[k : k + 25].astype("<i2").tobytes()) for k in range(0, 310, 25)]
        assert emg["checksums"][:].tolist() == expected
    with open_session(path) as session:
        assert damage_concerns(session) == []


@pytest.mark.filterwarnings("ignore:.*damaged samples")
@pytest.mark.parametrize(
    "index", [np.s_[:], np.s_[130:140], np.s_[3::7, 1], np.s_[140], np.s_[-1, 0], np.s_[[0, 99, 126]], ()]
)
def test_however_it_is_read_a_damaged_block_repeats_the_sound_sample_before_it(path, index):
    flip(path, 0, 110, 149, 309)
    expected = SAMPLES.copy()
    expected[:25], expected[100:150], expected[300:] = 7, SAMPLES[99], SAMPLES[299]
    with open_session(path) as session:
        assert np.array_equal(session.emg.data[index], expected[index])
        assert verified(session).emg.gaps == [Gap(0, 25), Gap(95, 5, (1,)), Gap(100, 50), Gap(300, 10)]


def test_opening_reads_no_sample_and_a_read_warns(path):
    flip(path, 130)
    with open_session(path) as session:
        assert (session.emg.data[:125] == SAMPLES[:125]).all() and session.emg.damaged == []
        with pytest.warns(UserWarning, match="damaged samples"):
            session.emg.read()


@pytest.mark.filterwarnings("ignore:.*damaged samples")
@pytest.mark.parametrize("then", ["nothing", "edited", "resumed", "saved again"])
def test_the_stretch_is_named_whatever_is_done_with_the_file(path, then):
    flip(path, 130)
    if then == "edited":
        with edit_session(path) as editor:
            editor.reject([0])
    elif then == "resumed":
        with open_session(path) as session:
            journal = Journal(path, Metadata(), [EMG], [], session)
        journal.samples("emg", SAMPLES)
        journal.close()
        recover(path)
    elif then == "saved again":
        with open_session(path) as session:
            save_session(session, path := path.with_name("copy.h5"))
    with open_session(path) as session:
        (concern,) = damage_concerns(session)
        assert session.emg.gaps[-1] == Gap(125, 25)
    assert (concern.code, concern.severity, concern.labels) == ("damaged_samples", "doubtful", ("b",))
    assert "from 1.25 to 1.50 s" in concern.text


def test_info_names_the_damage_and_the_rest_can_be_analysed(tmp_path, myocue):
    save_session(burst_session(), path := tmp_path / "s.h5")
    flip(path, 10)
    told = json.loads(myocue("info", path, "--json").stdout)
    assert "damaged_samples" in [concern["code"] for concern in told["concerns"]]
    assert told["streams"]["emg"]["gaps"][0]["start"] == 0
    assert evaluate(path).accuracy == 1
