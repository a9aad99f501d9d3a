import numpy as np
import pytest

from myocue.app.gui.views.activity import SteadyScale, activity, amount, bands, extremes, fold, match, spokes
from myocue.storage.layout import find_layout
from myocue.storage.session import StreamInfo, numbered


def test_raw_activity_ignores_the_offset_and_an_envelope_keeps_it():
    data = np.column_stack([512 + 2 * np.sin(np.arange(100) * np.pi / 10), np.full(100, 7.0)])
    assert activity(data, StreamInfo("emg", 100, numbered(2))) == pytest.approx([2**0.5, 0])
    assert activity(data, StreamInfo("emg", 100, numbered(2), kind="envelope"))[1] == pytest.approx(7)


def test_missing_numbers_spoil_only_their_own_channel():
    data = np.array([[1, np.nan], [np.inf, np.nan], [-1, np.nan], [np.nan, np.nan]])
    np.testing.assert_equal(activity(data, StreamInfo("emg", 100, numbered(2))), [1, np.nan])
    low, high = bands(*extremes(data, 1), centred=True)
    assert np.isnan(low[:, 1]).all() and np.isfinite(high[:, 0]).tolist() == [True, False, True, False]


def test_bands_keep_a_one_sample_spike():
    data = np.zeros((1000, 1))
    data[437] = 9
    low, high = bands(*extremes(data, 100), centred=False)
    assert high[:, 0].tolist() == [0, 0, 0, 0, 9, 0, 0, 0, 0, 0] and not low.any()


def test_rest_never_fills_the_scale_and_a_peak_fades_slowly():
    scale = SteadyScale(2, headroom=6)
    assert scale.follow(np.array([1.0, np.nan]), 1).tolist() == [6, 0]
    assert scale.follow(np.array([100.0, 0]), 1)[0] == 100
    assert scale.follow(np.array([1.0, 0]), 60)[0] == pytest.approx(50)
    assert scale.follow(np.array([1.0, 0]), 1e6)[0] == 6


@pytest.mark.parametrize("name", ["ring-1", "ring-8", "ring-64", "sleeve-14x8", "grid-1x32", "grid-20x20"])
def test_every_channel_is_on_one_spoke(name):
    layout = find_layout(name)
    found = spokes(layout, numbered(layout.channels))
    assert len(found) <= 16
    assert sorted(k for _, group in found for k in group) == list(range(layout.channels))


def test_a_sleeve_folds_by_column():
    found = spokes(find_layout("sleeve-14x8"), numbered(112))
    values = np.arange(112.0) // 8
    values[17] = np.nan
    assert found[2] == ("col 3", list(range(16, 24)))
    assert fold(values, [group for _, group in found]).tolist() == list(range(14))


def test_match_needs_both_shape_and_strength():
    target = np.array([4.0, 2, 0])
    assert [match(v, target) for v in (target, target / 2, target * 2, np.array([0, 0, 5]))] == [
        1,
        0.5,
        0.5,
        0,
    ]


def test_amounts_read_well():
    assert [amount(0.000123, "V"), amount(2540, "uV"), amount(512, "counts")] == [
        "120 µV",
        "2.5 mV",
        "510 counts",
    ]
