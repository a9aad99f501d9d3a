import numpy as np
import pytest

from myocue.app.live.acquiring.clock import LossWatch, SampleClock
from myocue.app.live.acquiring.ring import Ring
from myocue.core.session import StreamInfo
from myocue.devices.base import Block


def test_late_blocks_move_neither_the_origin_nor_the_rate():
    clock, delays = SampleClock(1000), np.random.default_rng(0).exponential(0.02, 1000)
    for k, delay in enumerate(delays, 1):
        clock.note(20 * k, 50 + 0.02 * k + delay)
    assert clock.origin == pytest.approx(50, abs=0.002)
    assert clock.measured_rate() == pytest.approx(1000, rel=0.001)


def test_a_wrong_stated_rate_is_measured():
    clock = SampleClock(500)
    for k in range(1, 500):
        clock.note(9 * k, 0.02 * k)
    assert clock.measured_rate() == pytest.approx(450)


def watched(arrivals):
    watch = LossWatch(100)
    passed = [block for at in arrivals for block, _ in watch.feed(Block("emg", np.zeros((2, 1))), at)]
    return [block.lost for block in passed + [block for block, _ in watch.flush()]]


def test_a_silence_that_is_never_made_up_is_a_gap_where_it_happened():
    assert watched([0.02 * k for k in range(200) if not 50 <= k < 100]) == [0] * 50 + [100] + [0] * 99


def test_a_burst_after_a_silence_is_no_gap():
    assert watched([2.0 if 50 <= k < 100 else 0.02 * k for k in range(200)]) == [0] * 200


def test_the_ring_holds_the_latest_samples_for_any_block_sizes():
    ring, everything = Ring(StreamInfo("emg", 5, ("a",), scale=2)), [0.0]
    rng = np.random.default_rng(1)
    for _ in range(200):
        data, lost = rng.integers(0, 99, (rng.integers(1, 90), 1)), int(rng.choice([0, 0, 3, 100]))
        ring.add(Block("emg", data, lost))
        everything += everything[-1:] * lost + (2 * data[:, 0]).tolist()
        wanted = int(rng.integers(1, 80))
        got, count = ring.since(ring.count - wanted)
        assert count == len(everything) - 1
        assert got[:, 0].tolist() == everything[1:][-min(wanted, 60) :]
