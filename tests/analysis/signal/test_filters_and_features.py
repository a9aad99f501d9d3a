import numpy as np
import pytest
from scipy import signal
from scipy.linalg import logm
from sklearn.discriminant_analysis import LinearDiscriminantAnalysis

from myocue.analysis.models.classifiers import discriminant
from myocue.analysis.signal import features
from myocue.analysis.signal.band import Band
from myocue.analysis.signal.filters import CausalFilter, Filter, apply_filter, model_filter
from myocue.analysis.signal.missing import fill_missing
from myocue.analysis.signal.source import Source
from myocue.core.session import Stream, StreamInfo, numbered


@pytest.mark.parametrize("seed", range(5))
def test_filter_gives_the_same_in_any_blocks(seed):
    random = np.random.default_rng(seed)
    data = random.normal(size=(500, 3))
    emg_filter = CausalFilter(model_filter(1000, Band()))
    whole = emg_filter(data)
    emg_filter.reset()
    blocks = np.split(data, np.sort(random.integers(0, 500, 20)))
    assert np.vstack([emg_filter(block) for block in blocks]) == pytest.approx(whole)


@pytest.mark.parametrize(("hz", "gain"), [(0, 0), (2, 0.01), (50, 0), (60, 0), (150, 1)])
def test_filter_keeps_the_band_and_removes_offset_and_hum(hz, gain):
    wave = 30000 + np.sin(2 * np.pi * hz * np.arange(4000) / 2000)
    output = apply_filter(wave[:, None], model_filter(2000, Band()))
    assert np.abs(output[2000:]).max() == pytest.approx(gain, abs=0.02)


@pytest.mark.parametrize(("edge", "kind"), [("low_hz", "highpass"), ("high_hz", "lowpass")])
def test_either_direction_is_scipys_butterworth(edge, kind):
    data = 50 + np.random.default_rng(0).normal(size=(3000, 2)).cumsum(axis=0)
    sections = signal.butter(4, 30, kind, fs=1000, output="sos")
    for direction, theirs in ("causal", signal.sosfilt), ("zero-phase", signal.sosfiltfilt):
        ours = apply_filter(data, Filter(1000, **{edge: 30}, direction=direction))
        np.testing.assert_allclose(ours[500:-500], theirs(sections, data, axis=0)[500:-500], atol=1e-4)


def test_missing_values_take_the_sample_before():
    data = np.array([[np.nan, 1, np.nan], [2, np.inf, np.nan], [np.nan, 3, np.nan]])
    assert fill_missing(data).tolist() == [[2, 1, 0], [2, 1, 0], [2, 3, 0]]


def test_log_covariance_is_the_matrix_logarithm():
    data = np.random.default_rng(0).normal(size=(30, 2))
    rows = features.log_covariance(features.covariances(features.windows(data, 20, 10)), 0.1)
    expected = logm(data[10:].T @ data[10:] / 20 + 0.1 * np.eye(2))
    assert rows[1] == pytest.approx([expected[0, 0], np.sqrt(2) * expected[0, 1], expected[1, 1]])


def test_discriminant_agrees_with_scikit_learn():
    targets = np.arange(90) % 3
    rows = np.random.default_rng(0).normal(size=(90, 4)) + targets[:, None]
    weights, bias = discriminant(rows, targets, np.ones(90), 0.0)
    ours = rows @ weights + bias
    theirs = LinearDiscriminantAnalysis(solver="lsqr").fit(rows, targets).decision_function(rows)
    assert ours - ours[:, :1] == pytest.approx(theirs - theirs[:, :1], abs=1e-5)


def test_a_source_gives_the_same_in_parts_even_across_a_dropout():
    data = np.random.default_rng(0).normal(size=(2600, 3))
    data[1040:1060, 2] = np.nan  # The first part ends at sample 1050.
    source = Source(Stream(StreamInfo("emg", 100.0, numbered(3), dtype="float64"), data), [2, 0], 2.0)
    parts = list(source.parts(0.5, 30))
    assert len(parts) == 3 and parts[1][0, 0] == 2 * data[1039, 2]
    np.testing.assert_array_equal(np.concatenate(parts), source.read(0.5, 30))
