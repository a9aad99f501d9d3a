import json

import numpy as np
import pytest
from planted_sleeve import DEAD, HUMMING, SLEEVE, SOURCES, plant

from myocue.analysis import analyse
from myocue.analysis.findings.sections import Section, methods
from myocue.analysis.maps.geometry import distance
from myocue.analysis.models.model_file import load_model
from myocue.analysis.studies.papers import maps
from myocue.analysis.studies.registry import Options
from myocue.app.work.cohorts.cohort import run_analysis
from myocue.app.work.reports.reporting import report
from myocue.core.errors import MyocueError
from myocue.storage.session_file import open_session

QUICK = {"restarts": 3}


@pytest.fixture(scope="module")
def sleeve(tmp_path_factory):
    return plant(tmp_path_factory.mktemp("maps") / "sleeve.h5")


def test_planted_sources_bad_channels_and_the_prone_shift_are_found(myocue, sleeve, tmp_path):
    found = json.loads(myocue("maps", sleeve, "--restarts", 5, "--best", 3, "-o", "out", "--json").stdout)
    assert found["modules"] == 2 and found["vaf"] > 0.95
    assert found["bad_channels"] == [k + 1 for k in (*DEAD, HUMMING)]
    assert len(found["areas"]) == 6
    planted = dict(zip(["wrist (neutral)", "wrist (prone)", "=finger"], SOURCES.values(), strict=True))
    for area in found["areas"]:
        assert distance(SLEEVE, area["cog"], planted[area["label"]][area["module"] - 1]) < 0.5
    shifts = {row["module"]: (row["shift_columns"], row["shift_rows"]) for row in found["posture"]}
    np.testing.assert_allclose([shifts[1], shifts[2]], [(1, 0), (0, 0)], atol=0.3)
    assert found["electrodes"][-1]["accuracy"] == 1
    best = sorted(row["adds_channel"] - 1 for row in found["electrodes"])
    myocue("train", sleeve, "--set", "electrodes=out/best-3.toml", "-o", "m.h5")
    assert load_model(tmp_path / "m.h5").channels == best
    myocue(
        "record",
        "free",
        "--device",
        "sim,layout=out/best-3.toml",
        "--subject",
        "S",
        "--duration",
        0.5,
        "-o",
        "r.h5",
    )
    with open_session(tmp_path / "r.h5") as small:
        assert small.emg.info.layout.positions == tuple(SLEEVE.positions[k] for k in best)
    assert {"maps.svg", "similarity.svg", "cycles-3.svg", "areas.csv", "overlap.csv", "electrodes.svg"} < {
        p.name for p in tmp_path.glob("out/*")
    }


def test_postures_are_tested_across_subjects(sleeve, tmp_path):
    others = [plant(tmp_path / f"{seed}.h5", seed, cycles=1) for seed in (1, 2)]
    found = run_analysis("maps", [sleeve, *others, others[0]], Options(grid=QUICK, draw=False))
    tests = found.summary["wilcoxon"]
    (row,) = [row for row in tests if (row["module"], row["measure"]) == (1, "shift_columns")]
    assert (row["subjects"], row["p"]) == (3, 0.25)  # three shifts of one sign: 2 / 2³
    assert row["p_holm"] == 1 and "could be significant" in found.sections[0].text()
    pairs = {(r["module"], r["label"], r["other"]): r for r in found.summary["overlap"]}
    same, apart = pairs[2, "wrist (neutral)", "wrist (prone)"], pairs[2, "wrist (neutral)", "=finger"]
    assert same["of_smaller"] > 0.8 and apart["of_smaller"] == 0 and apart["subjects"] == 3
    assert apart["distance_spacings"] == pytest.approx(np.hypot(3.7, 1.4), abs=0.6)
    text = methods(found.sections)
    for words in ("band-passed from 20 to 225 Hz", "low-passed at 1 Hz", "that reached a VAF of 90%"):
        assert text.count(words) == 1
    assert " mm" not in text and apart["distance_mm"] is None
    maps.across(found.summary["sessions"], drawn := Section(), Options())
    assert {"subjects.svg", "modules-overlaid.svg", "overlap.svg"} <= set(drawn.pictures)


def test_a_report_agrees_with_itself_on_bad_channels_and_gives_a_stated_spacing(sleeve, tmp_path):
    options = Options(grid=QUICK | {"bad": (0, 1, *DEAD, HUMMING), "spacing_mm": 8}, draw=False)
    page = report([sleeve], "maps", options, tmp_path / "r.html").read_text(encoding="utf-8")
    assert "107 of 112 channels look good" in page and "8 mm apart" in page


def test_every_method_follows_a_planted_angle(sleeve):
    found = analyse("joints", sleeve, grid=QUICK, draw=False).summary
    assert found["baselines"]["mean-cycle"] > 0.95  # every planted cycle is the same
    scores = found["methods"]
    assert set(scores) == {"lagged-kernel", "ridge", "network-ring", "network-barycentre"}
    assert scores["lagged-kernel"] > 0.9 and scores["network-barycentre"] > 0.9


@pytest.mark.parametrize(
    ("options", "words"),
    [({"layout": "ring"}, "need a grid"), ({"bad": (112,)}, "1 to 112"), ({"modules": 11}, "1 to 10")],
)
def test_mistakes_are_named(sleeve, options, words):
    with pytest.raises(MyocueError, match=words):
        analyse("maps", sleeve, grid=options)


def test_odd_and_even_repetitions_of_a_real_grid_agree(myocue, data, tmp_path):
    myocue("import", data / "grid" / "s1.mat", "--layout", "sleeve-16x4", "-o", "s.h5")
    halves = [
        analyse("maps", tmp_path / "s.h5", grid=QUICK | {"repetitions": half}, draw=False)
        for half in ("odd", "even")
    ]
    odd, even = ({a["label"]: a["cog"] for a in half.summary["areas"] if a["main"]} for half in halves)
    assert len(odd) == 4
    assert all(distance(halves[0].layout, odd[label], even[label]) < 1 for label in odd)


def test_a_real_glove(myocue, data):
    myocue("import", data / "glove" / "S1_A1_E1.mat", "--rate", 100, "--kind", "envelope", "-o", "s.h5")
    found = json.loads(myocue("joints", "s.h5", "--json").stdout)
    assert len(found["joints"]) == 12
    assert len(found["by_joint"]) == len({row["joint"] for row in found["joints"]})
    assert found["baselines"]["mean-cycle"] > found["r2"] > max(0.65, found["methods"]["ridge"])
    assert found["baselines"]["mean-angle"] == pytest.approx(0, abs=0.01)
