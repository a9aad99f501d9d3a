import json
from dataclasses import replace

from unruly import unruly_session

from myocue.analysis.studies.registry import Options
from myocue.app.cli import main
from myocue.app.work.cohorts.cohort import analyse, run_analysis
from myocue.storage.session_file import save_session

PLAIN = Options(draw=False)


def saved(folder, settings, name="s.h5"):
    save_session(replace(unruly_session(settings, ("flexion", "extension"), 2)[0]), folder / name)
    return folder / name


def codes(summary):
    return [concern["code"] for concern in summary["concerns"]]


def test_the_verdict_leads_the_text(tmp_path):
    section = analyse("measure", [saved(tmp_path, "ignores=1")], PLAIN)
    assert section.summary["verdict"] == "failed" and section.text().splitlines()[1].startswith("Failed")


def test_heartbeats_that_the_recipe_removes_are_no_concern(tmp_path):
    paths = [saved(tmp_path, "heartbeats=150")]
    assert "heartbeats" in codes(analyse("measure", paths, PLAIN).summary)
    assert "heartbeats" not in codes(
        analyse("measure", paths, replace(PLAIN, settings={"ecg": "all"})).summary
    )


def test_a_cohort_names_its_doubtful_sessions(tmp_path):
    paths = [saved(tmp_path, "", "willing.h5"), saved(tmp_path, "ignores=1,seed=1", "idle.h5")]
    summary = run_analysis("quality", paths, PLAIN).summary
    assert [one["verdict"] for one in summary["sessions"]] == ["good", "failed"]
    assert summary["verdict"] == "doubtful" and codes(summary) == ["no_activity"]
    assert summary["concerns"][0]["text"].startswith("In 1 of 2 sessions (idle.h5)")


def test_info_has_a_verdict_and_calls_no_troubled_channel_ok(tmp_path, capsys):
    path = saved(tmp_path, "dropping=3")
    assert main(["info", str(path), "--json"]) == 0
    info = json.loads(capsys.readouterr().out)
    assert (info["verdict"], codes(info)) == ("doubtful", ["dropping_channel"])
    assert info["quality"] == ["ok", "ok", "dropping"] + ["ok"] * 5
    main(["info", str(path)])
    text = capsys.readouterr().out
    assert "7 of 8 channels ok" in text and "Doubtful" in text
