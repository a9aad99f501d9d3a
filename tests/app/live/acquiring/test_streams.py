"""A device that comes back, or carries on a session, must send what it sent before."""

from dataclasses import replace

import numpy as np
import pytest
from waiting import until

from myocue.app.live.acquiring.acquisition import Acquisition
from myocue.app.live.acquiring.streams import differences
from myocue.app.live.headless import record
from myocue.app.live.recording.plan import resumed_plan
from myocue.core.errors import MyocueError
from myocue.core.session import Session, Stream, StreamInfo
from myocue.devices.base import DeviceError
from myocue.storage.session_file import save_session

EMG = StreamInfo("emg", 200.0, ("FCU", "ECU"), "uV")
CHANGES = [
    ({"unit": "mV"}, "EMG in mV instead of uV"),
    ({"channels": ("ECU", "FCU")}, "channels ECU, FCU in place of FCU, ECU"),
    ({"channels": ("FCU", "FDS")}, "channels FDS in place of ECU"),
]


def replay(path, **changes):
    noise = np.random.default_rng(0).normal(0, 10, (4000, 2))
    save_session(Session({"emg": Stream(replace(EMG, **changes), noise)}), path, force=True)
    return f"replay:{path}"


@pytest.mark.parametrize(("change", "words"), CHANGES)
def test_a_changed_device_is_refused_on_reconnecting(tmp_path, monkeypatch, change, words):
    source = Acquisition(replay(tmp_path / "sent.h5"))
    source.start()
    until(source.count)
    replay(tmp_path / "sent.h5", **change)

    def lose_the_link():
        raise DeviceError("Lost.")

    monkeypatch.setattr(source.device, "read", lose_the_link)
    until(lambda: words in source.message)
    assert source.state == "reconnecting"
    source.stop()


@pytest.mark.parametrize("layout", ["", ",layout=muscles:Flexor;Extensor"])
def test_a_changed_device_is_refused_on_resuming(tmp_path, layout):
    sent = tmp_path / "sent.h5"
    path = record("demo", replay(sent) + layout, tmp_path / "s.h5", subject="S", duration_s=0.2, audio=False)

    def resume(**change):
        source = Acquisition(replay(sent, **change) + layout)
        source.start()
        until(source.count)
        source.stop()
        resumed_plan(path).describe(source)

    resume(unit="µV")
    for change, words in CHANGES:
        with pytest.raises(MyocueError, match=words):
            resume(**change)


def test_plain_numbering_fits_names_but_not_another_choice_of_channels():
    plain = replace(EMG, channels=("ch1", "ch2"))
    assert differences([plain], [EMG]) == differences([EMG], [plain]) == []
    for chosen in ("ch2", "ch1"), ("ch3", "ch4"):
        assert differences([replace(EMG, channels=chosen)], [plain])
