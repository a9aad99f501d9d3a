import csv
import json
import shlex
from dataclasses import replace

import numpy as np
import pytest
from planted_muscles import WEIGHTS, session_of, synergy_session, timed_session
from scipy import signal
from scipy.io import loadmat

from myocue.analysis import analyse, import_recording, open_session, read_signal, save_session
from myocue.analysis.findings.sections import Section
from myocue.analysis.measures.recipe import Recipe, find_recipe, save_recipe
from myocue.analysis.studies.registry import Options, analysis_module
from myocue.app.cli import main
from myocue.app.work.cohorts.cohort import run_analysis
from myocue.app.work.reports.report_setup import setup_gaps, setup_paragraph
from myocue.core.layout import find_layout
from myocue.core.setup import Setup
from myocue.storage.setup_file import save_study_setup, study_setup

SETUP = {
    "electrode_type": "<b>Ag/AgCl</b> {discs}",
    "electrode_size": "10 mm",
    "spacing_mm": "20",
    "site": "over the belly",
    "skin_preparation": "shaved",
}


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    """Runs a command in this process, in a study that holds s.h5. Gives its JSON, or its complaint."""
    monkeypatch.chdir(tmp_path)
    save_session(timed_session(rate=1000.0, trials=2, subject="S1")[0], "s.h5")

    def run(*words, ok=True):
        assert (main([*map(str, words), "--json"]) == 0) == ok, capsys.readouterr().err
        printed = capsys.readouterr()
        return json.loads(printed.out) if ok else printed.err

    return run


def table(path, delimiter=","):
    with open(path, encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file, delimiter=delimiter))


def flags(details):
    return [word for key, value in details.items() for word in ("--setup", f"{key}={value}")]


def test_a_cohort_takes_the_recipes_short_flags(run):
    short = "s.h5", "--peak", "--pair", "Biceps", "2"
    assert run("cohort", "measure", *short) == run("measure", *short) != run("measure", "s.h5")
    assert "--peak does not apply to quality" in run("cohort", "quality", *short[:2], ok=False)


def test_the_table_the_saved_recipe_and_a_moved_onset(run, tmp_path):
    before = (tmp_path / "s.h5").read_bytes()
    found = run("measure", "s.h5", "--peak", "--pair", "Biceps", "2", "--save-recipe", "-o", "t.csv")
    assert [float(row["rms"]) for row in table("t.csv")] == [row["rms"] for row in found["rows"]]
    assert (tmp_path / "s.h5").read_bytes() == before
    assert "--force" in run("measure", "s.h5", "--save-recipe", ok=False)
    assert run("cohort", "measure", "s.h5")["rows"] == found["rows"]
    assert run("measure", "s.h5", "--recipe", "defaults")["normalisation"] == {"kind": "none"}
    run("edit", "s.h5", "--onset", 2, "Triceps", 5.6)
    assert run("measure", "s.h5")["rows"][4]["onset_s"] == 5.6
    run("edit", "s.h5", "--onset", "1-2", "1-3", "auto")
    assert run("measure", "s.h5")["rows"] == found["rows"]
    command = run_analysis("measure", [tmp_path / "s.h5"], Options(draw=False)).command
    (tmp_path / "recipe.toml").write_text("low_hz = [", encoding="utf-8")
    assert "recipe.toml" in run("measure", "s.h5", ok=False)
    assert run(*shlex.split(command)[1:])["rows"] == found["rows"]


def test_a_recipe_and_a_setup_come_back_from_their_files(tmp_path):
    awkward = 'a "b" \\ \x7f é 😀'
    recipe = Recipe().changed({"ecg": awkward, "order": 2, "smooth_hz": 2.5, "mains": 50})
    save_recipe(recipe, tmp_path / "recipe.toml", force=False)
    save_study_setup(tmp_path, setup := Setup(site=awkward, spacing_mm=8.5))
    assert (find_recipe(tmp_path / "s.h5"), study_setup(tmp_path)) == (recipe, setup)


def test_a_cohort_counts_each_subject_once():
    people = ("S1", 100), ("S1", 100), ("S2", 400)
    sessions = [
        timed_session(k, 1000.0, 1, level=level, subject=who)[0] for k, (who, level) in enumerate(people)
    ]
    summaries = [analyse("measure", one, settings={"pairs": "1/2"}, draw=False).summary for one in sessions]
    analysis_module("measure").across(summaries, cohort := Section(), Options())
    mean = cohort.summary["means"][0]
    assert (mean["subjects"], len(cohort.summary["rows"])) == (2, 9)
    assert mean["rms"] == pytest.approx(250 * np.sqrt(0.51), rel=0.06)
    assert [row["muscle"] for row in cohort.summary["order"]] == ["Biceps", "Triceps", "Deltoid"]
    assert cohort.files["subjects-lift.csv"].count(b"S2,") == 3
    assert set(cohort.pictures) == {
        "curves.svg",
        "order.svg",
        "subjects-lift.svg",
        "cocontraction-subjects-1.svg",
    }


def test_a_report_gives_the_setup_and_what_it_lacks(run, tmp_path):
    run("edit", "s.h5", *flags(SETUP))
    run("report", "s.h5", "--analysis", "synergies", "-o", "r.html")
    methods = (tmp_path / "r.html").read_text(encoding="utf-8").partition(">Methods<")[2]
    assert "&lt;b&gt;Ag/AgCl&lt;/b&gt; {discs}; 10 mm; 20 mm between centres" in methods
    assert "The set-up does not give: amplifier." in methods and "high-passed at 20 Hz" in methods
    sections = [Section(name, summary={"setup": setup}) for name, setup in (("a", SETUP), ("b", {}))]
    assert setup_paragraph(sections).endswith("(preparation: shaved) (in a).")
    assert setup_gaps(sections)[0] == "The set-up of a does not give: amplifier."


def test_synergies_are_matched_between_sessions(run):
    save_session(synergy_session(0, WEIGHTS[:2, :5], trials=2, subject="A"), "a.h5")
    save_session(synergy_session(1, WEIGHTS[1::-1, :5], trials=2, subject="B"), "b.h5")
    found = run("synergies", "a.h5", "b.h5", "--count", 2, "--jobs", 1)
    (match,) = found["matches"]
    assert [(pair["first_synergy"], pair["second_synergy"]) for pair in match["pairs"]] == [(1, 2), (2, 1)]
    assert match["similarity"] > 0.98
    analysis_module("synergies").across(found["sessions"], cohort := Section(), Options())
    assert set(cohort.pictures) == {"subjects.svg", "matched.svg"}


def test_each_signal_and_its_spectrum_is_exported(run):
    filtered, envelope = read_signal("s.h5"), read_signal("s.h5", "envelope", normalise="peak")
    run("export", "s.h5", "--signal", "filtered", "-o", "f.mat")
    np.testing.assert_allclose(loadmat("f.mat")["emg"], filtered, atol=1e-3)
    notes = run("export", "s.h5", "--signal", "envelope", "--set", "normalise=peak", "-o", "e.bdf")["notes"]
    again = import_recording(["e.bdf"]).emg
    np.testing.assert_allclose(again.read(), envelope, atol=1e-3)
    assert again.info.kind == "envelope" and "100% is each muscle's peak in the task." in notes
    for name in "raw", "filtered":
        run("export", "s.h5", "--format", "spectrum", "--signal", name, "--start", 1, "-o", f"{name}.csv")
        samples = read_signal("s.h5", name, 1)[:, 0]
        places = np.arange(0.5, len(samples))
        fade = np.minimum(1, np.minimum(places, places[::-1]) / 10)
        power = (
            signal.welch(np.pad(samples * fade, 250), 1000, nperseg=500, detrend=False)[1]
            * (len(fade) + 250)
            / (fade @ fade)
        )
        written = [float(row["Biceps (uV²/Hz)"]) for row in table(f"{name}.csv")]
        np.testing.assert_allclose(written[10:-1], power[10:-1], rtol=1e-3, atol=1e-5)
    assert "Choose filtered" in run("export", "s.h5", "--set", "mains=50", "-o", "x.csv", ok=False)
    assert "signal" in run("export", "s.h5", "--signal", "filtered", "--format", "bids", "-o", "b", ok=False)


def test_the_setup_and_a_grids_coordinates_reach_bids(run, tmp_path):
    session = session_of(np.ones((1000, 6)), 1000.0, subject="S1")
    session.emg.info = replace(session.emg.info, layout=find_layout("grid-3x2"))
    save_session(session, "g.h5")
    run("edit", "s.h5", *flags(SETUP))
    run("edit", "g.h5", "--setup-from", "s.h5", "--setup", "spacing_mm=8,5")
    notes = run("export", "g.h5", "--format", "bids", "-o", "b")["notes"]
    folder = tmp_path / "b/sub-S1/ses-g/emg"
    sidecar = json.loads(next(folder.glob("*_emg.json")).read_text(encoding="utf-8"))
    assert (sidecar["InterelectrodeDistance"], sidecar["SkinPreparation"]) == (8.5, "shaved")
    assert sidecar["EMGPlacementSchemeDescription"].startswith("Over the belly")
    electrodes = table(folder / "sub-S1_ses-g_electrodes.tsv", "\t")
    assert [(float(row["x"]), float(row["y"])) for row in electrodes[1::2]] == [
        (0, 8.5),
        (8.5, 8.5),
        (17, 8.5),
    ]
    assert '"mm"' in (folder / "sub-S1_ses-g_space-grid_coordsystem.json").read_text(encoding="utf-8")
    assert "The set-up does not give: amplifier." in notes
    assert run("edit", "g.h5", "--undo")["setup"]["site"] == ""
    assert "millimetres" in run("edit", "g.h5", "--setup", "spacing_mm=near", ok=False)


def test_a_recording_takes_its_studys_setup(myocue, tmp_path):
    save_study_setup(tmp_path, Setup(site="forearm", amplifier="old"))
    myocue(
        "record",
        "free",
        "--subject",
        "S",
        "--duration",
        1,
        "--speed",
        "max",
        "-o",
        "r.h5",
        *flags({"amplifier": "new"}),
    )
    with open_session(tmp_path / "r.h5") as session:
        assert session.meta.setup == Setup(site="forearm", amplifier="new")
