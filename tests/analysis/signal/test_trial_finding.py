import h5py
import numpy as np
import pytest
from planted_muscles import movement_onsets, timed_session
from scipy.io import loadmat

from myocue.analysis import analyse
from myocue.analysis.signal.onsets.trials import TrialSearch, find_trials
from myocue.core.session import Gap, Stream, StreamInfo, numbered

PLANTED = [(2.0, 3.0), (5.13, 5.5), (8.0, 12.0), (15.31, 16.2)]


def stream(data, rate=1000.0, kind="raw"):
    return Stream(StreamInfo("emg", rate, numbered(data.shape[1]), kind=kind), data)


def spans(source, **options):
    return np.array([(trial.start_s, trial.stop_s) for trial in find_trials(source, TrialSearch(**options))])


def planted(channels=4, bursts=PLANTED):
    level = np.ones((20_000, channels))
    for k, (start, stop) in enumerate(bursts):
        level[round(start * 1000) : round(stop * 1000), k % 4 :: 4] = 10 + 4 * k
    return level, level * np.random.default_rng(0).normal(size=level.shape)


@pytest.mark.parametrize("channels", [4, 112])
def test_planted_bursts_under_hum_and_an_offset(channels):
    data = planted(channels)[1] + 2000 + 20 * np.sin(2 * np.pi * 50 * np.arange(20_000) / 1000)[:, None]
    np.testing.assert_allclose(spans(stream(data)), PLANTED, atol=0.04)


def test_an_envelope_that_rests_at_zero():
    np.testing.assert_allclose(spans(stream(planted()[0] - 1, kind="envelope")), PLANTED, atol=0.021)


def test_bad_and_flat_channels_and_gaps_make_no_trials():
    data = planted(6)[1]
    data[18_000:19_000, 4] *= 100
    data[:, 5] = 0
    data[9000:10_000] = data[8999]
    source = stream(data)
    source.bad_channels, source.gaps = (4,), [Gap(9000, 1000)]
    np.testing.assert_allclose(spans(source), PLANTED, atol=0.04)


def test_rest_alone_has_no_trials_and_options_are_followed():
    assert not len(spans(stream(planted(1, [])[1]))) and not len(spans(stream(np.zeros((5000, 2)))))
    source = stream(planted()[1])
    np.testing.assert_allclose(spans(source, join_s=2.3, shortest_s=1), [(2, 5.5), (8, 12)], atol=0.04)
    assert {trial.origin for trial in find_trials(source, TrialSearch())} == {"detected"}


def test_the_nine_bursts_of_two_real_recordings(data):
    with h5py.File(data / "formats/opensignals-plux/emg_bursts.h5") as file:
        plux = next(iter(file.values()))["raw/channel_3"][()]
    bitalino = np.loadtxt(data / "formats/opensignals-bitalino/SampleEMG.txt")[:, -1:]
    assert (len(spans(stream(plux))), len(spans(stream(bitalino)))) == (9, 9)


def test_real_cued_grasps_are_each_found(data):
    recording = loadmat(data / "grasps/s2-day1.mat")
    edges = np.flatnonzero(np.diff(recording["label"].ravel() != 0, prepend=False, append=False))
    found = spans(stream(recording["emg"], 500.0, "envelope"))
    middles = edges.reshape(-1, 2).mean(axis=1) / 500
    assert len(found) <= 1.1 * len(middles)
    assert all(((found[:, 0] < middle) & (middle < found[:, 1])).any() for middle in middles)


def test_every_detector_of_movements_times_an_abrupt_burst_alike():
    session, truth, _ = timed_session(1, channels=1)
    for times in movement_onsets(session).values():
        np.testing.assert_allclose(times, truth.ravel(), atol=0.025)


def test_measured_bursts_say_how_they_were_detected():
    session = timed_session(1, trials=2)[0]
    assert "Trials were detected" not in analyse("measure", session, draw=False).method
    session.trials = []
    found = analyse("measure", session, settings={"unlabelled": "bursts"}, draw=False)
    assert "Trials were detected" in found.method and "Pauses under 0.3 s" in found.method
