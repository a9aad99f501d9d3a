import numpy as np
from emulators.lsl_lab import Listener, isolated
from waiting import until

from myocue.app.live.outputs import lsl, sender
from myocue.app.live.recording.plan import new_plan
from myocue.core.session import Metadata
from myocue.protocols.files import load_protocol
from myocue.storage.session_file import open_session


@isolated
def test_the_signal_the_cues_and_the_commands_share_one_clock(station, tmp_path, monkeypatch):
    monkeypatch.setattr(sender, "STALE_S", 1000)
    monkeypatch.setattr(lsl, "_FLUSH_S", 2)
    station.outputs.use(["lsl:Bench"])
    station.connect_device("sim,layout=muscles:Biceps;Triceps")
    endings = ("", "-markers", "-commands", "-heartbeat")
    signal, cues, commands, beats = (Listener(f"Bench{ending}") for ending in endings)
    assert (signal.described.type(), signal.described.nominal_srate()) == ("EMG", 1000)
    assert signal.described.get_channel_labels() == ["Biceps", "Triceps"]
    assert signal.described.get_channel_units() == ["microvolts"] * 2
    plan = new_plan(load_protocol("demo"), Metadata("S"), tmp_path / "s.h5")
    recorder = station.start_run(plan, sound=False)
    station.outputs.hold("grip", 0.5)
    station.outputs.send_values({"wrist": 0.25})
    values = Listener("Bench-values")
    until(lambda: recorder.writer.now_s > 2.1 and values.rows and ["grip", "0.500"] in beats.texts)
    station.shutdown()
    for listener in signal, cues, commands, values:
        listener.finish()
    assert commands.texts == [["grip", "0.500"], ["rest", "0.000"]]
    assert (values.rows[0], values.rows[-1]) == (0.25, 0)
    with open_session(plan.output) as session:
        trial, stored = session.trials[0], session.emg.read().astype(np.float32)
    assert cues.texts[:2] == [[f"ready/{trial.label}"], [f"go/{trial.label}"]]
    data = np.array(signal.rows)
    first = next(k for k in range(len(data)) if (data[k : k + 20] == stored[:20]).all())
    assert (data[first : first + 2000] == stored[:2000]).all()
    assert abs(signal.stamps[first + round(trial.start_s * 1000)] - cues.stamps[1]) < 0.05
