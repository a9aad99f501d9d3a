"""The exercise's sound, on the sample clock. benchmarks/tone.py adds the sound device."""

import numpy as np
import pytest
from coached import INFO, A, B, Wire
from scipy.signal import butter, sosfilt

from myocue.app.clinic.exercises.exercise import Exercise
from myocue.app.clinic.exercises.exercising import Exercising
from myocue.app.clinic.exercises.tone import PITCH_HZ, Voice
from myocue.app.clinic.measuring.calibration import Calibration
from myocue.devices.base import Block

RATE = 8000
CALIBRATION = Calibration(np.full(3, 5.0), np.full((1, 3), 405.0), ("ok",) * 3)
WORK = 145  # 35% of the way


def heard(exercise, levels, seed=0, silent_from=None):
    """The sound, in blocks of 5 ms, for noise in the band of EMG with an RMS of `levels` each millisecond."""
    noise = np.random.default_rng(seed).normal(size=(len(levels), 3))
    noise = sosfilt(butter(2, (30, 250), "bandpass", fs=1000, output="sos"), noise, axis=0)
    signal = noise / noise.std() * np.reshape(levels, (len(levels), -1))
    wire, task = Wire(), Exercising(exercise, CALIBRATION, INFO, 0.0)
    voice, blocks = Voice(task, wire, INFO), np.ones((len(levels) // 5, RATE // 200), np.float32)
    for k, block in enumerate(blocks):
        if k < (silent_from or len(blocks)):
            wire.ring.add(Block("emg", signal[5 * k : 5 * k + 5]))
        for frame in wire.frames.take():
            if not task.done:
                task.feed(frame)
        voice.fill(block, RATE, k / 200)
    return blocks


@pytest.mark.parametrize("seed", range(4))
def test_the_tone_starts_and_stops_within_45_ms_of_the_muscle_and_holds_steady(seed):
    levels = np.repeat([5, WORK, WORK, WORK, 5], 1000)
    on = heard(Exercise("hold", A, hold_s=9, rest_s=0.5), levels, seed).any(axis=1)
    first, last = 5 * np.flatnonzero(on)[[0, -1]]
    assert 1000 <= first <= 1040 and 4000 <= last <= 4040
    assert on[220:800].mean() > 0.98


def test_it_rises_through_the_hold_chimes_at_the_release_and_never_clicks():
    sound = heard(
        Exercise("hold", A, hold_s=2, rest_s=0.5, tries=1), np.repeat([5, WORK, 5], [1000, 2300, 2200])
    ).ravel()

    def pitch(start_s):
        return 5 * np.abs(np.fft.rfft(sound[round(start_s * RATE) :][: RATE // 5])).argmax()

    assert pitch(1.1) == pytest.approx(PITCH_HZ, rel=0.05) and 1.35 < pitch(2.8) / PITCH_HZ < 1.5
    assert pitch(4.1) > 700 and not sound[5 * RATE :].any() and np.abs(np.diff(sound)).max() < 0.35


def test_it_is_silent_off_target_between_tries_and_when_the_signal_stops():
    steady = np.full(1500, WORK)
    assert not heard(Exercise("isolate", A, B, rest_s=0.5), steady).any()
    assert not heard(Exercise("hold", A, rest_s=2), steady).any()
    assert not heard(Exercise("relax", A, rest_s=0.5), 0 * steady).any()
    on = heard(Exercise("hold", A, rest_s=0.5), steady, silent_from=200).any(axis=1)
    assert on[150:200].all() and not on[265:].any()
