"""A model knows whose it is, and a test knows its model."""

import json
import shutil
from dataclasses import replace

import h5py
import pytest
from bursts import burst_session

from myocue.analysis import load_model, open_session, save_model, save_session, train
from myocue.analysis.models.judgement import Judgement
from myocue.analysis.studies import cohorts
from myocue.analysis.studies.members import member_of
from myocue.analysis.studies.registry import Options
from myocue.app.cli import main
from myocue.app.live.motion_test import score_motion_test
from myocue.app.live.tasks.table import table_of
from myocue.app.work import adapt_jobs
from myocue.core.session import Metadata
from myocue.core.verdict import Concern


def recorded(folder, name, subject, seed):
    save_session(replace(burst_session(repetitions=3, seed=seed), meta=Metadata(subject)), folder / name)
    return folder / name


@pytest.fixture
def original(tmp_path):
    save_model(train(recorded(tmp_path, "s.h5", "S01", 0), "ets"), path := tmp_path / "ets_S01_monday.h5")
    return path


@pytest.mark.parametrize("released", [False, True])
@pytest.mark.parametrize(
    ("subject", "stem"), [("S01", "ets_S01_monday"), ("S02", "ets_S02"), ("", "ets_S01_monday")]
)
def test_a_fit_is_named_after_the_subject_that_it_was_fitted_to(original, released, subject, stem):
    if released:
        with h5py.File(original, "r+") as file:
            del file.attrs["subjects"]
    done, _ = adapt_jobs.fit_to_today(original, [recorded(original.parent, "today.h5", subject, 1)])
    assert done.output.name.startswith(f"{stem}_fitted-")
    assert load_model(done.output).subjects == ([subject] if subject else [] if released else ["S01"])


def test_a_test_names_its_model_and_doubts_that_of_another_subject(original, capsys):
    session = recorded(original.parent, "test.h5", "S02", 2)
    found = score_motion_test(original, session, draw=False)
    with h5py.File(original) as file:
        checksum = file.attrs["sha256"]
    assert found.summary["tested_model"]["checksum"] == checksum
    assert original.name in found.text() and checksum[:8] in found.text()
    assert "other_subject" in [concern["code"] for concern in found.summary["concerns"]]
    main(["live", str(original), str(session), "--duration", "1"])
    assert "is for S01, but the subject is S02" in capsys.readouterr().err


def test_the_commands_warn_of_a_doubtful_model_and_of_another_subject(original, capsys):
    doubt = Concern("low_score", "It is often wrong.", "Record again.")
    model = replace(load_model(original), labels=["fist", "open", "c"], judgement=Judgement((doubt,)))
    save_model(model, doubtful := original.with_name("doubtful.h5"))
    for subject in "S01", "S02":
        main(["test", str(original), str(recorded(original.parent, f"{subject}.h5", subject, 2)), "--json"])
        printed = capsys.readouterr()
        noted = "This model is for S01, but the subject is S02." in json.loads(printed.out)["notes"]
        assert noted == (subject == "S02") and "other_subject" not in printed.out
        assert str(doubt) not in printed.err
    live = "--device", "replay:absent.h5", "--subject", "S02", "-o", str(original.with_name("new.h5"))
    for command, *rest in (
        ("test", str(original.with_name("S01.h5"))),
        ("motion-test", *live),
        ("tac", *live, "--no-screen"),
    ):
        main([command, str(doubtful), *rest])
        said = capsys.readouterr().err
        assert f"verdict is doubtful. {doubt}" in said and ("is for S01" in said) == (command != "test")


def test_a_cohort_keeps_models_apart_and_pairs_them_when_asked(tmp_path):
    members = []

    def run_test(model, subject):
        path = recorded(tmp_path, f"test{len(members)}.h5", subject, 20 + len(members))
        summary = score_motion_test(model, path, draw=False).summary
        with open_session(path) as session:
            members.append(member_of(session, summary))

    def across(**options):
        return cohorts.across(
            "motion", members, [tmp_path / "x"] * len(members), Options(draw=False, **options)
        )

    for k, subject in enumerate(("S01", "S02")):
        save_model(train(recorded(tmp_path, f"{k}.h5", subject, k), "ets"), model := tmp_path / f"m{k}.h5")
        fit = recorded(tmp_path, f"fit{k}.h5", subject, 10 + k)
        run_test(adapt_jobs.fit_to_today(model, [fit])[0].output, subject)
        run_test(model, subject)
    run_test(shutil.copy(model, tmp_path / "copy.h5"), "S02")
    tables = across().tables
    assert [row["model_file"] for row in tables["original ets: By session"]] == ["m0.h5", "m1.h5", "copy.h5"]
    assert len(tables["fitted ets: By session"]) == 2
    assert members[0].summary["tested_model"]["history"][0]["sessions"] == ["fit0.h5"]
    first = across(compare=("model",)).summary["comparisons"][0]
    assert first["levels"] == ["original ets", "fitted ets"] and first["paired"]
    run_test(model, "S01")
    assert "original ets 2: By session" in across().tables


def test_the_rows_of_unknown_labels_are_called_a_guess_until_they_are_saved():
    model = train(burst_session(), "ets")
    table = table_of(model)
    assert table.guessed == ("a", "b", "c") and "a: wrist flexion, left" in table.warning
    assert not table_of(replace(model, controls=table.plain())).warning
    assert table_of(replace(model, labels=["fist", "Wrist flexion", "3"])).guessed == ("3",)


def test_a_failed_calibration_leaves_no_session(tmp_path, capsys):
    flags = "--speed", "max", "--subject", "S", "--movement", "open", "-o", str(tmp_path / "t.h5")
    assert main(["tracking", "--device", "sim,ignores=1", *flags])
    said = capsys.readouterr().err
    assert "Open wide" in said and "hardly changed" in said and "Nothing was saved" in said
    assert not list(tmp_path.glob("*t.h5*"))
