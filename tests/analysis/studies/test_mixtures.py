"""Sessions that do not belong together give a doubt, and never a quietly different number."""

import hashlib
import io
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from planted_study import planted_session
from unruly import unruly_session

from myocue.analysis import MyocueError, analyse, evaluate, save_session, train
from myocue.analysis.findings.sections import Section
from myocue.analysis.studies import cohorts
from myocue.analysis.studies.members import Member
from myocue.analysis.studies.registry import Options
from myocue.app.work.cohorts import finished_sections
from myocue.app.work.cohorts.cohort import run_analysis
from myocue.app.work.reports.reporting import write_report
from myocue.core.progress import quiet
from myocue.core.session import Metadata
from myocue.storage.exporters.workbook import to_workbook
from myocue.storage.study_table import update_table


def codes(result):
    return {concern.code for concern in result.concerns}


def with_emg(session, **changes):
    return replace(session, streams={"emg": replace(session.emg, **changes)})


def cohort(name, summaries, column="group", compare=()):
    """The sessions' levels are a and b in turn."""
    members = [
        Member(
            f"s{k}", {"subject": str(k), column: "ab"[k % 2]}, one | {"session": f"s{k}", "subject": str(k)}
        )
        for k, one in enumerate(summaries)
    ]
    return cohorts.across(name, members, [], Options(draw=False, compare=compare))


def unlike(section):
    return " ".join(concern.text for concern in section.concerns if concern.code == "unlike_sessions")


@pytest.fixture(scope="module")
def days():
    return [unruly_session(settings, repetitions=3, rate_hz=500.0)[0] for settings in ("", "late=0.1")]


def test_each_value_stays_under_its_own_heading():
    section = Section()
    section.table("cycles", [{"session": "a", "cycles": 5}, {"session": "b", "age": 61, "cycles": 7}])
    book = pd.read_excel(io.BytesIO(to_workbook(section.sheets)))
    for table in pd.read_csv(io.BytesIO(section.files["cycles.csv"])), book:
        assert table.cycles.tolist() == [5, 7] and table.age.fillna(0).tolist() == [0, 61]


def test_a_copy_whose_trials_were_moved_is_no_second_session(days):
    copy = replace(days[0], trials=[replace(one, start_s=one.start_s + 0.05) for one in days[0].trials])
    for result in evaluate([days[0], copy], "lda", by="session"), train([days[0], copy], "lda"):
        assert "duplicate_sessions" in codes(result)


def test_a_held_out_session_names_what_its_model_could_not_know(days):
    first, second = days
    doubts = {"duplicate_sessions", "unknown_movements", "dead_channel"}
    assert not doubts & codes(evaluate(days, "lda", by="session"))
    trials = [replace(one, label=one.label.replace("flexion", "bend")) for one in second.trials]
    odd = with_emg(replace(second, trials=trials), bad_channels=(2,))
    found = {(c.code, c.labels, c.channels) for c in evaluate([first, odd], "lda", by="session").concerns}
    assert ("unknown_movements", ("bend",), ()) in found
    assert ("dead_channel", (), first.emg.info.channels[2:3]) in found


def test_accuracies_on_other_movements_are_not_averaged_in_silence(days):
    fewer = replace(days[1], trials=[one for one in days[1].trials if one.label != "flexion"])
    whole, part = (analyse("evaluate", one, draw=False).summary for one in (days[0], fewer))
    assert "movements (see s2)" in unlike(cohort("evaluate", [whole, whole, part]))
    assert not unlike(cohort("evaluate", [whole, part], "condition"))  # each is described apart


def test_rates_are_unlike_only_if_they_change_the_band():
    def measured(rate_hz, **settings):
        session = planted_session(0)
        session = with_emg(session, info=replace(session.emg.info, rate_hz=rate_hz))
        return analyse("measure", session, settings=settings, draw=False).summary

    assert "bands" in unlike(cohort("measure", [measured(500), measured(400)] * 2, compare=("group",)))
    assert not unlike(cohort("measure", [measured(500), measured(499)]))
    assert not unlike(cohort("measure", [measured(rate_hz, high_hz=150) for rate_hz in (500, 400)]))


def test_percentages_of_different_things_are_not_averaged():
    recipes = {"normalise": "peak"}, {"normalise": "trials", "mvc_trials": "1"}
    summaries = [analyse("measure", planted_session(0), settings=one, draw=False).summary for one in recipes]
    section = cohort("measure", summaries)
    assert "recipes" in unlike(section) and "rms_percent" not in section.summary["means"][0]


def test_a_calibration_that_clips_or_is_of_the_other_side_is_doubted(tmp_path):
    task = replace(planted_session(0), meta=Metadata(side="right"))
    task = with_emg(task, data=task.emg.data / 5)

    def doubts(calibration):
        save_session(calibration, tmp_path / "mvc.h5", force=True)
        settings = {"normalise": "calibration", "calibration": str(tmp_path / "mvc.h5")}
        return codes(analyse("measure", task, settings=settings, draw=False))

    sound = planted_session(1)
    assert doubts(sound) == set()
    assert doubts(replace(sound, meta=Metadata(side="left"))) == {"other_calibration"}
    clipped = np.clip(sound.emg.data, -70, 70)
    assert doubts(with_emg(sound, data=clipped)) == {"clipping"}


def test_a_report_names_its_calibration_and_is_refused_once_that_changes(tmp_path):
    for seed, name in enumerate(("task.h5", "mvc.h5")):
        save_session(planted_session(seed), tmp_path / name)
    options = Options(settings={"normalise": "calibration", "calibration": "mvc.h5"}, draw=False)
    found = run_analysis("measure", [tmp_path / "task.h5"], options)
    write_report(found, tmp_path / "a.html", False, quiet)
    assert hashlib.sha256((tmp_path / "mvc.h5").read_bytes()).hexdigest() in (tmp_path / "a.html").read_text(
        "utf-8"
    )
    save_session(planted_session(2), tmp_path / "mvc.h5", force=True)
    with pytest.raises(MyocueError, match="mvc.h5 has changed"):
        write_report(found, tmp_path / "b.html", False, quiet)


def test_a_result_is_not_reused_once_its_calibration_is_of_someone_else(tmp_path):
    for seed, name in enumerate(("task.h5", "mvc.h5")):
        save_session(planted_session(seed), tmp_path / name)
    options = Options(settings={"normalise": "calibration", "calibration": "mvc.h5"})
    keys = set()
    for owner in "S1", "S2":
        update_table(tmp_path, {tmp_path / "mvc.h5": {"subject": owner}})
        keys.add(finished_sections.key("measure", tmp_path / "task.h5", options))
    assert len(keys) == 2
