import numpy as np
import pytest
from emulators.serial_boards import TextBoard
from waiting import until

from myocue.app.clinic.coach import Coach
from myocue.app.live.acquiring.acquisition import Acquisition
from myocue.app.live.acquiring.kind_watch import KindWatch
from myocue.app.live.headless import record
from myocue.app.live.station import Station
from myocue.core.session import StreamInfo
from myocue.devices.base import Block
from myocue.storage.session_file import open_session

INFO = StreamInfo("emg", 500, ("ch1",))
TIMES = np.arange(5000)[:, None] / 500
NOISE = np.random.default_rng(0).normal(size=TIMES.shape)
EFFORT = np.interp(TIMES, [1.5, 1.8, 3, 3.3], [0, 1, 1, 0])


def seen(signal, info=INFO):
    """What the watch has made of it after 1 s, and at the end."""
    watch, found = KindWatch(info), []
    for block in np.split(np.rint(signal), 100):
        watch.feed(block)
        found.append(watch.kind)
    return found[9], found[-1]


@pytest.mark.parametrize(
    ("signal", "kinds"),
    [
        (40 + 600 * EFFORT + 2 * NOISE, ("envelope", "envelope")),
        (300 + 600 * EFFORT + 2 * NOISE, (None, "envelope")),
        (512 + (3 + 80 * EFFORT) * NOISE, (None, "raw")),
        (
            512 * (1 - np.exp(-4 * TIMES - 0.1)) + (3 + 80 * np.roll(EFFORT, 3000)) * NOISE,
            ("envelope", "raw"),
        ),
        (128 + (1 + 20 * EFFORT) * NOISE, (None, "raw")),
        (3 * NOISE, ("raw", "raw")),
        (0 * NOISE, (None, None)),
    ],
    ids=["envelope", "raised envelope", "raw", "raw that settles", "raw in 8 bits", "signed", "dead"],
)
def test_the_kind_is_seen_at_rest_or_by_the_first_contraction(signal, kinds):
    assert seen(signal) == kinds


def test_an_envelope_on_the_default_text_device_is_one_before_anything_starts(tmp_path):
    kinds = []
    with TextBoard(tmp_path / "port", data=np.rint(40 + 2 * NOISE).astype(int)):
        source = Acquisition(f"text:{tmp_path / 'port'},rate=500,bits=10")
        source.start(lambda: kinds.append(source.streams["emg"].kind))
        until(lambda: source.count() > 200)
        source.stop()
    assert kinds == ["envelope"] and source.latest(0.3).mean() == pytest.approx(40, abs=1)
    assert not any("envelope" in warning for warning in source.warnings())


def test_a_recording_is_saved_as_the_envelope_that_it_turned_out_to_be(tmp_path):
    sent = np.rint(250 + 600 * EFFORT + 2 * NOISE).astype(int)
    with TextBoard(tmp_path / "port", data=sent):
        spec = f"text:{tmp_path / 'port'},rate=500,bits=10"
        record("free", spec, tmp_path / "s.h5", subject="S", duration_s=2.8, audio=False)
    with open_session(tmp_path / "s.h5") as session:
        assert session.emg.info.kind == "envelope"
        assert np.median(session.emg.read(0, 1)) == pytest.approx(250, abs=1)


@pytest.mark.parametrize(("how", "kind"), [("unstated", "envelope"), ("as-raw", "raw")])
def test_a_stated_kind_stands_under_a_warning(how, kind):
    source = Acquisition(f"sim,envelope={how}", paced=False)
    source.start()
    until(lambda: source.count() > 1000)
    source.stop()
    assert source.streams["emg"].kind == kind
    assert any("looks like an envelope" in warning for warning in source.warnings()) == (kind == "raw")


@pytest.mark.parametrize(("rest", "calibrations"), [(40, 1), (300, 2)])
def test_a_hold_at_35_percent_of_an_envelope_reads_35(rest, calibrations):
    source = Acquisition("text:unopened")
    source._connected((INFO,))
    source._links[0].state = "streaming"
    coach, random = Coach(Station(), source), np.random.default_rng(0)

    def send(share, seconds=0.1):
        counts = np.rint(rest + 600 * share + random.normal(0, 2, (round(500 * seconds), 1)))
        source._arrived(False, Block("emg", counts.astype(np.float32)), 0.0, False)
        coach.advance()

    send(0, 1)
    for _ in range(calibrations):
        assert coach.calibration is None
        coach.calibrate()
        while coach.task:
            send(coach.task.prompt.kind == "effort")
    send(0.35, 1)
    assert coach.calibration.percent(coach.activity()) == pytest.approx([35], abs=1)
