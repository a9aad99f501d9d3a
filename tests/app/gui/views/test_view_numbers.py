from types import SimpleNamespace

import numpy as np
import pytest

from myocue.app.gui.views.activity.surface import CentreFinder, History, Smoother
from myocue.app.gui.views.channel_choice import parse_channels
from myocue.app.gui.views.names import in_a_sentence, shortened
from myocue.app.gui.views.samples import Columns, PausedSamples
from myocue.app.gui.views.scale import Scale, SteadyScale
from myocue.app.gui.widgets.canvas import viridis
from myocue.app.live.acquiring.activity import (
    activity,
    amount,
    fold,
    match,
    membership,
    shape_match,
    spectrum,
    spokes,
)
from myocue.app.live.acquiring.ring import Ring
from myocue.core.errors import MyocueError
from myocue.core.layout import find_layout
from myocue.core.session import StreamInfo, numbered
from myocue.devices.base import Block


def test_raw_activity_ignores_the_offset_and_an_envelope_keeps_it():
    data = np.column_stack([512 + 2 * np.sin(np.arange(100) * np.pi / 10), np.full(100, 7.0)])
    assert activity(data, StreamInfo("emg", 100, numbered(2))) == pytest.approx([2**0.5, 0])
    assert activity(data, StreamInfo("emg", 100, numbered(2), kind="envelope"))[1] == pytest.approx(7)


def test_missing_numbers_spoil_only_their_own_channel():
    data = np.array([[1, np.nan], [np.inf, np.nan], [-1, np.nan], [np.nan, np.nan]])
    np.testing.assert_equal(activity(data, StreamInfo("emg", 100, numbered(2))), [1, np.nan])
    columns = columns_of(np.tile(data, (3, 1)), width=2)
    assert np.isnan(columns[:, :, 1]).all() and columns[:, :, 0].tolist() == [[-1, 1]] * 2


def columns_of(data, width):
    ring = Ring(StreamInfo("emg", 100, numbered(data.shape[1])))
    ring.add(Block("emg", data))
    columns = Columns(range(data.shape[1]), len(data), width)
    columns.follow(SimpleNamespace(count=lambda: ring.count, since=ring.since))
    return columns.newest(width)


@pytest.mark.parametrize("width", [7, 10, 999, 1700])
def test_columns_keep_a_one_sample_spike(width):
    data = np.zeros((1000, 1))
    data[437] = 9
    low, high = columns_of(data, width)[:, :, 0].T
    assert np.nanmax(high) == 9 and np.nanargmax(high) == pytest.approx(0.437 * width, abs=2)
    assert np.count_nonzero(high > 0) <= 2 + 2 * width / 1000 and np.nanmin(low) == 0


def test_activity_is_exact_on_a_large_offset():
    data = 8e6 + np.random.default_rng(0).integers(-9, 9, (512, 3))
    found = activity(data.astype("float32"), StreamInfo("emg", 100, numbered(3)))
    assert found == pytest.approx(data.std(axis=0), rel=1e-4)


def test_a_pop_does_not_lift_the_scale_but_a_held_or_shared_effort_does():
    def top_after(levels, seconds):
        scale = SteadyScale(8, headroom=6)
        for step in [np.ones(8)] * 20 + [np.array(levels, float)] * round(seconds / 0.05) + [np.ones(8)]:
            tops = scale.follow(step, 0.05)
        return tops.max()

    assert top_after([500, *[1] * 7], 0.4) == 6
    assert top_after([500, *[1] * 7], 1) == pytest.approx(500, rel=0.01)
    assert top_after([500, 400, *[1] * 6], 0.05) == pytest.approx(500, rel=0.01)


def test_channels_are_named_in_plain_words():
    assert shortened(["ch1", "ch12"]) == ("Electrode", ["1", "12"])
    assert shortened(["col 1–2", "col 3"]) == ("Column", ["1–2", "3"])
    assert shortened(["Biceps 1", "Biceps 2"]) == ("", ["Biceps 1", "Biceps 2"])
    assert shortened(["ch1", "Biceps"]) == ("", ["Electrode 1", "Biceps"])
    assert in_a_sentence(numbered(5), most=2) == "Electrodes 1, 2 and 3 more"
    assert in_a_sentence(["Biceps"], most=2) == "Biceps"


def test_rest_never_fills_the_scale_and_a_peak_fades_slowly():
    scale = SteadyScale(2, headroom=6)
    assert scale.follow(np.array([1.0, np.nan]), 1).tolist() == [6, 0]
    scale.follow(np.array([100.0, 0]), 1)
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
    assert fold(values, membership([group for _, group in found])).tolist() == list(range(14))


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
    assert amount(998, "uV") == "1 mV"


def test_a_shape_matches_at_any_strength():
    target = np.array([3.0, 1, 0])
    scores = [shape_match(v, target) for v in (target * 50, np.array([1.0, 1, 0]), np.zeros(3))]
    assert scores == pytest.approx([1, 0.75 / 1.25, 0])


def test_the_three_scales():
    scale = Scale()
    scale.reset(StreamInfo("emg", 100, numbered(3), "µV"))
    scale.set_flags(["ok", "ok", "mains"])
    scale.follow(np.array([2.0, 2, 500]), 1)
    assert (scale.top, scale.resting) == (12, True)
    scale.follow(np.array([80.0, 2, 500]), 0)
    assert (scale.top, scale.resting) == (80, False)
    scale.mode, scale.fixed = "fixed", 40
    assert (scale.top, scale.signal_top) == (40, 40)
    scale.calibrate(np.array([2.0, 10, 5]), np.array([102.0, 30, np.nan]))
    np.testing.assert_equal(scale.convert(np.array([52.0, 4, 50])), [50, 0, np.nan])
    assert (scale.top, scale.unit, scale.signal_top) == (100, "%", 102)
    with pytest.raises(MyocueError, match="3 channels"):
        scale.calibrate(np.ones(2), np.ones(2))
    scale.calibrate(None, None)
    assert (scale.mode, scale.unit) == ("auto", "µV")


def test_the_centre_of_activity_takes_the_short_way_round_the_arm():
    values = np.ones(32)
    values[[1, 29]] = 10  # row 2 of the first column and of the last
    assert CentreFinder(find_layout("grid-8x4"))(values) == pytest.approx((4.5, 2))
    assert CentreFinder(find_layout("sleeve-8x4"))(values) == pytest.approx((0.5, 2))
    assert CentreFinder(find_layout("sleeve-8x4"))(np.ones(32)) is None


def test_a_smooth_map_passes_through_the_electrodes_and_fixs_a_hole():
    layout = find_layout("sleeve-6x4")
    values = np.random.default_rng(0).random(24)
    picture = Smoother(layout)(values)
    cell = picture.shape[1] // 6
    np.testing.assert_allclose(picture[cell // 2 :: cell, cell // 2 :: cell].T.ravel(), values, atol=1e-5)
    np.testing.assert_allclose(picture[:, 0], picture[:, -1], atol=0.05)
    values[1] = np.nan
    fixed = Smoother(layout)(values)[cell + cell // 2, cell // 2]
    assert fixed == pytest.approx(values[[0, 2, 5, 21]].mean(), abs=1e-5)


def test_history_keeps_time_and_leaves_a_pause_blank():
    history = History(1)
    for level, time_s in (1, 10.01), (2, 10.21), (3, 15.21):
        history.add(np.array([level]), time_s)
    np.testing.assert_equal(history.levels[-106:, 0], [np.nan, 1, 2, 2, 2, 2, *[np.nan] * 99, 3])


def test_the_spectrum_is_welchs():
    from scipy.signal import welch

    data = np.random.default_rng(0).normal(7, 3, (1000, 3))
    hertz, power = spectrum(data, 1000)
    expected_hertz, expected = welch(data, 1000, nperseg=500, axis=0)
    np.testing.assert_allclose(hertz, expected_hertz)
    np.testing.assert_allclose(power[1:-1], expected.mean(axis=1)[1:-1], rtol=1e-4)


def test_the_colours_are_viridis():
    from matplotlib import colormaps

    ours = (np.array(viridis())[:, None] >> [16, 8, 0]) & 255
    assert np.abs(ours - colormaps["viridis"](np.arange(256))[:, :3] * 255).max() < 6


@pytest.mark.parametrize("seed", range(5))
def test_columns_do_not_depend_on_how_samples_arrive(seed):
    rng = np.random.default_rng(seed)
    data, ring = rng.normal(size=(3000, 2)).astype("float32"), Ring(StreamInfo("emg", 100, numbered(2)))
    source, columns = SimpleNamespace(count=lambda: ring.count, since=ring.since), Columns([0, 1], 500, 50)
    for block in np.split(data, np.sort(rng.integers(0, 3000, 30))):
        ring.add(Block("emg", block))
        columns.follow(source)
    highest = [data[first : first + 11].max(axis=0) for first in range(2500, 3000, 10)]
    np.testing.assert_equal(columns.newest(50)[:, 1], highest)
    still = PausedSamples(source)
    ring.add(Block("emg", data))
    still.move(10_000, 500)  # as far back as the 1200 kept samples go
    columns.follow(still)
    lowest = [data[:2300][first : first + 11].min(axis=0) for first in range(1800, 2300, 10)]
    np.testing.assert_equal(columns.newest(50)[:, 0], lowest)


def test_channels_are_chosen_by_number_range_or_name():
    names = ("Biceps", "Triceps", "Upper trapezius", "Deltoid", "5b")
    assert parse_channels(" 2 – 1; upper TRAPEZIUS,,5b", names) == [0, 1, 2, 4]
    assert parse_channels("", names) == []
    for wrong in "0", "4-6", "Soleus", "9" * 5000:
        with pytest.raises(MyocueError, match="1 to 5"):
            parse_channels(wrong, names)
