import math

import numpy as np
import pytest

from myocue import MyocueError, Session
from myocue.core.session import Stream, StreamInfo

STREAM = Stream(StreamInfo("emg", 10, ("a",), scale=2), np.arange(20)[:, None])


@pytest.mark.parametrize("times", [("a",), (0, "1"), (None,), (math.nan,), ([0, 1],), (0, 1, 2)])
def test_reading_at_what_is_no_time_says_so(times):
    with pytest.raises(MyocueError, match="Stream.read: .*(must be a number|arguments are: start_s, stop_s)"):
        STREAM.read(*times)


def test_reading_stops_at_the_ends():
    assert STREAM.read(np.float32(0.5), 0.7).tolist() == [[10], [12]]
    assert len(STREAM.read(-math.inf, math.inf)) == len(STREAM.read()) == 20


def test_trials_at_a_rate_of_zero_are_refused():
    with pytest.raises(MyocueError, match="not a possible sampling rate"):
        Session.from_array(np.arange(120.0).reshape(3, 2, 20), 0, labels=["a", "b", "a"])


def test_repeated_names_of_channels_are_told_apart():
    session = Session.from_array(np.arange(120.0).reshape(30, 4), 100, channels=["a", "a (2)", "a", "a"])
    assert session.emg.info.channels == ("a", "a (2)", "a (3)", "a (4)")
