"""When tones are handed to the speaker, and what the outputs are told of them."""

from types import SimpleNamespace

import pytest

from myocue.app.live.acquiring.acquisition import Acquisition
from myocue.app.live.recording.plan import new_plan
from myocue.app.live.recording.recorder import Recorder
from myocue.core.session import Metadata
from myocue.protocols.audio import Sounding
from myocue.protocols.files import load_protocol
from myocue.protocols.tones import step_tones

BUFFER_S = 0.52  # the most that a sound device was seen to hold


class Speaker:
    """Plays each tone 7 ms late, and notes how much notice it had."""

    def __init__(self):
        self.now_s, self.notices_s, self.played = 0.0, [], []

    def schedule(self, step, go_at):
        tones = step_tones(step)
        self.notices_s.append(go_at + tones[0].offset_s - self.now_s)
        for tone in tones:
            tone.played_at = go_at + tone.offset_s + 0.007
            self.played.append(tone.played_at)
        return Sounding(tones)

    def prepare(self, steps):
        pass

    def cancel(self):
        pass


def run(monkeypatch, blocks_a_burst):
    """The simulator's tenths of a second arrive in bursts, on a clock that the test keeps."""
    speaker, marks, protocol = Speaker(), [], load_protocol("demo")
    monkeypatch.setattr(
        "myocue.app.live.acquiring.acquisition.time", SimpleNamespace(perf_counter=lambda: speaker.now_s)
    )
    source = Acquisition("sim", protocol.montage, paced=False)
    source._connected(source.device.connect())
    source.paced = True
    outputs = SimpleNamespace(cue=marks.append, cancel_cues=lambda cut: None)
    recorder = Recorder(source, new_plan(protocol, Metadata("S"), repetitions=1), speaker, outputs=outputs)
    for k in range(1, 150):
        speaker.now_s = 0.1 * (k + (-k % blocks_a_burst if k > 3 else 0))
        for block in source.device.read():
            source._arrived(False, block, speaker.now_s, False)
    recorder.stop()
    return speaker, [mark() for mark in marks]


@pytest.mark.parametrize("blocks_a_burst", [1, 5, 20])
def test_tones_are_queued_in_time_though_samples_come_in_bursts(monkeypatch, blocks_a_burst):
    speaker, _ = run(monkeypatch, blocks_a_burst)
    assert len(speaker.notices_s) > 3 and min(speaker.notices_s) > BUFFER_S


def test_the_outputs_get_each_cue_with_the_time_that_it_was_played(monkeypatch):
    speaker, marks = run(monkeypatch, 1)
    assert [mark.host_s for mark in marks] == speaker.played
    codes = {mark.label: mark.code for mark in marks if mark.kind == "go"}
    assert codes == {"flexion": 1, "extension": 2, "supination": 3, "pronation": 4}
