import numpy as np
import pytest
from scipy import signal, stats
from sklearn.decomposition import NMF

from myocue.analysis import analyse
from myocue.analysis.maps.areas import Area, find_areas, overlap
from myocue.analysis.maps.cohort import numbering
from myocue.analysis.maps.compare import anova, module_links
from myocue.analysis.maps.cycles import cmc, find_tasks
from myocue.analysis.maps.grid import GridOptions, prepare
from myocue.analysis.maps.joints import _widened
from myocue.analysis.maps.nmf import Factoriser, correlations, similarity
from myocue.analysis.maps.regressors import kernel_ridge, network, ridge
from myocue.analysis.signal.reading.rectified import rectify
from myocue.core.layout import grid
from myocue.core.progress import quiet
from myocue.core.session import Metadata, Session, Stream, StreamInfo, Trial
from myocue.core.setup import Setup
from myocue.storage.exporters.spreadsheet import to_csv


def level(data):
    stream = Stream(StreamInfo("emg", 1000, ("a",)), data[:, None])
    return rectify(stream, 50, lambda _: None).values[100:-100, 0]


def test_the_filter_is_a_zero_phase_butterworth_across_the_seams_of_its_pieces():
    time = np.arange(65_000) / 1000
    data = np.sin(2 * np.pi * 17 * time) + (1.5 + np.sin(time)) * np.sin(2 * np.pi * 123 * time)
    plain = signal.sosfiltfilt(signal.butter(4, (20, 450), "bandpass", fs=1000, output="sos"), data)
    np.testing.assert_allclose(level(data), np.abs(plain).reshape(-1, 20).mean(axis=1)[100:-100], atol=0.02)


def test_mains_and_its_harmonics_are_removed():
    noise, time = np.random.default_rng(0).normal(size=20_000), np.arange(20_000) / 1000
    hum = sum(3 * np.sin(2 * np.pi * 50.05 * k * time) for k in range(1, 6))
    assert level(noise + hum).mean() == pytest.approx(level(noise).mean(), rel=0.03)


def test_cycles_start_two_degrees_into_the_movement_and_a_short_one_is_dropped():
    one = np.r_[np.zeros(50), np.linspace(0, 60, 101), np.linspace(60, 0, 101), np.zeros(48)]
    angle = np.concatenate([np.zeros(100), one, one, 0.5 * one, one, one, np.zeros(100)])[:, None]
    stream = Stream(StreamInfo("angles", 100, ("wrist",), "deg", kind="angle"), angle)
    trials = [Trial("flex", 1 + 3 * k, 4 + 3 * k) for k in range(5)]
    (task,) = find_tasks(Session({"emg": stream, "angles": stream}, trials))
    assert (task.dropped, task.from_angle) == (1, True)
    np.testing.assert_allclose([start for start, _ in task.spans], [1.54, 4.54, 10.54, 13.54], atol=0.006)


def test_cmc_by_hand():
    cycles = np.array([[[0.0], [4.0]], [[2.0], [6.0]]])  # within: 4 / 2; total: 20 / 3
    assert cmc(cycles) == pytest.approx(np.sqrt(1 - 2 / (20 / 3)))
    assert cmc(np.ones((3, 5, 1))) == 0


def test_planted_modules_are_found_and_the_fit_is_as_good_as_scikit_learns():
    rng, time = np.random.default_rng(0), np.linspace(0, 1, 100)
    planted = np.exp(-(((time - np.array([[0.2], [0.5], [0.8]])) / 0.1) ** 2))
    matrix = rng.exponential(1e-5, (80, 3)) @ planted + rng.uniform(0, 2e-7, (80, 100))
    factors = Factoriser(matrix).fit(3, 20, 0)
    assert similarity(planted, factors.modules).min() > 0.98
    other = NMF(3, init="nndsvd", max_iter=5000).fit(matrix * 1e5).reconstruction_err_ / 1e5
    error = np.linalg.norm(matrix - factors.weights @ factors.modules)
    assert error <= 1.001 * other
    assert factors.vaf == pytest.approx(1 - error**2 / np.sum(matrix**2))


def test_modules_are_compared_by_correlation_which_a_shared_level_does_not_raise():
    rising = 10 + np.linspace(0, 1, 50)
    bent, falling = rising + np.sin(np.linspace(0, np.pi, 50)) / 2, rising[::-1]
    more = np.array([falling, bent, rising])
    assert correlations(rising[None], more)[0] == pytest.approx(np.corrcoef(rising, more)[0, 1:])
    assert not correlations(np.ones((1, 50)), more).any()
    links = module_links([rising[None], more])
    assert [(link["module"], link["next_module"]) for link in links] == [(1, 2), (1, 3)]


def test_each_task_has_its_own_vaf():
    """One module fits the strong movement, and so misses the weak one, which is active at another time."""
    early, late = (np.roll(np.r_[np.hanning(200), np.zeros(600)], shift) for shift in (100, 500))
    level = np.concatenate([10 * early, late] * 2)[:, None] * [1, 0.5, 0.5, 0.2]
    info = StreamInfo("emg", 100, tuple("abcd"), kind="envelope", layout=grid(2, 2, wraps=False))
    trials = [Trial(("strong", "weak")[k % 2], 8 * k, 8 * k + 8) for k in range(4)]
    session = Session({"emg": Stream(info, level)}, trials)
    found = analyse("maps", session, grid={"restarts": 2, "modules": 1, "bad": ()}, draw=False)
    vaf = {(row["label"], row["modules"]): row["vaf"] for row in found.summary["vaf_by_task"]}
    assert [vaf["strong", 1], vaf["weak", 1], vaf["weak", 2]] == pytest.approx([1, 0, 1], abs=0.01)


def test_areas_wrap_round_the_arm_only_on_a_sleeve():
    values = np.array([1.0, 0.5, 0.1, 0.6, 0.1, 0.8])
    across, middle = find_areas(values, grid(6, 1, wraps=True))
    assert (across.channels, middle.channels) == ((0, 5), (3,))
    assert across.cog == pytest.approx((1 - 0.8 / 1.8, 1))
    assert len(find_areas(values, grid(6, 1, wraps=False))) == 3


def test_overlap_by_both_sizes():
    assert overlap(Area((1, 2), (0, 0), 0, 0), Area((2, 3, 4, 5), (0, 0), 0, 0)) == (0.5, 0.25)


def test_anova_of_two_methods_is_the_paired_t_test():
    table = np.random.default_rng(0).normal([0.6, 0.7], 0.1, (8, 2))
    whole, pair = anova(table, ["a", "b"])
    assert [whole["p"], pair["p"]] == pytest.approx([stats.ttest_rel(*table.T).pvalue] * 2, rel=1e-4)


@pytest.mark.parametrize(("fit", "bend"), [(ridge, 0), (network, 1), (kernel_ridge, 1)])
def test_regressors_learn_a_known_curve(fit, bend):
    x = np.random.default_rng(0).uniform(-1, 1, (400, 2))
    y = np.column_stack([30 * x[:, 0] + 40 * bend * x[:, 1] ** 2, 50 * x[:, 1]])
    assert np.std(fit(x[:300], y[:300], np.arange(300) % 3, x[300:]) - y[300:]) < 0.1 * y.std()


def test_one_model_serves_a_joint_and_the_baseline_knows_only_the_mean_cycle():
    """Two movements bend one joint, each time by another amount, which the envelope shows."""
    sizes = np.random.default_rng(0).uniform(-20, 60, 24)
    bend = np.r_[np.zeros(50), np.sin(np.linspace(0, np.pi, 200)) ** 2, np.zeros(50)]
    angle = np.outer(sizes, bend).reshape(-1, 1)
    streams = {
        "emg": Stream(StreamInfo("emg", 100, ("a", "b"), kind="envelope"), 1 + np.c_[angle, -angle].clip(0)),
        "angles": Stream(StreamInfo("angles", 100, ("knuckle",), kind="angle"), angle),
    }
    session = Session(streams, [Trial("xy"[k % 2], 3 * k + 0.5, 3 * k + 2.5) for k in range(24)])
    found = analyse("joints", session, draw=False).summary
    own = sizes.reshape(12, 2)
    others = np.array([own[np.arange(12) % 4 != k % 4].mean(axis=0) for k in range(12)])
    expected = 1 - np.mean((own - others) ** 2) * np.mean(bend**2) / angle.var()
    assert found["baselines"]["mean-cycle"] == pytest.approx(expected, abs=0.02)
    assert len(found["by_joint"]) == 1 and min(found["methods"].values()) > 0.9 > 0.5 > expected


def test_the_spacing_is_known_only_where_somebody_gave_it():
    def spacing_mm(meta):
        info = StreamInfo("emg", 100, tuple("abcd"), kind="envelope", layout=grid(2, 2, wraps=False))
        session = Session({"emg": Stream(info, np.random.default_rng(0).random((300, 4)))}, meta=meta)
        return prepare(session, GridOptions(), quiet, needs_grid=True).layout.spacing_mm

    protocol = '[montage]\nlayout = "grid-2x2"\n[placement]\nspacing_mm = 12'
    assert spacing_mm(Metadata()) is None
    assert spacing_mm(Metadata(protocol_text=protocol)) == 12
    assert spacing_mm(Metadata(protocol_text=protocol.replace("2x2", "3x3"))) is None
    assert spacing_mm(Metadata(protocol_text=protocol, setup=Setup(spacing_mm=9.0))) == 9


def test_modules_are_matched_between_subjects_by_their_courses():
    early, middle, late = np.eye(3)
    assert numbering([np.array([early, late]), np.array([early, middle, late])]) == [[1, 3], [1, 2, 3]]


def test_widened_cycles_never_overlap():
    spans = [(0.5, 2.0), (2.0, 4.0), (5.0, 6.0), (10.0, 11.0)]
    edges = np.sort(np.ravel(spans))
    assert [_widened(span, edges) for span in spans] == [(0, 2), (2, 4.5), (4.5, 8), (8, 11)]


def test_a_label_stays_text_in_a_spreadsheet():
    assert to_csv([{"label": "=1+1", "r2": -0.5}]).decode("utf-8-sig") == "label,r2\r\n'=1+1,-0.5\r\n"
