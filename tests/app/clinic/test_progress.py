import json
import shutil
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from visits import RING, save_visit

from myocue.app.clinic.exercises.difficulty import Limits
from myocue.app.clinic.exercises.exercise import Exercise
from myocue.app.clinic.exercises.rewards import personal_best
from myocue.app.clinic.measuring.sites import Muscles
from myocue.app.clinic.measuring.symmetry import Sides
from myocue.app.clinic.patient import Goal, Patient, save_patient
from myocue.app.clinic.progress import read_progress
from myocue.app.clinic.records.register import list_patients
from myocue.app.clinic.reports.charts import charts
from myocue.app.clinic.reports.summary import pages
from myocue.app.clinic.reports.take_home import take_home_pages
from myocue.app.clinic.targets import in_channel_order, mirrored, model_offers, offers
from myocue.core.errors import MyocueError
from myocue.core.layout import find_layout
from myocue.core.session import Event, Metadata, Session, Stream, Trial, numbered
from myocue.core.verdict import Concern
from myocue.storage.session_file import open_session, save_session


def signal(layout):
    layout = find_layout(layout)
    return replace(RING, channels=layout.muscles or numbered(layout.channels), layout=layout)


def test_a_concern_of_both_calibration_and_symmetry_is_said_once(tmp_path):
    thighs = signal("muscles:Left quadriceps;Right quadriceps")
    dead = [Concern("dead_channel", "It is dead.", "Fix it.", channels=(name,)) for name in thighs.channels]
    sides = Sides(*thighs.channels, 10, 20, concerns=tuple(dead))
    save_visit(tmp_path, 1, info=thighs, flat=[1], notes=[("symmetry", sides.to_json())])
    named = [concern.channels for concern in read_progress(tmp_path, "P01").concerns]
    assert named == [("Quadriceps, right",), ("Left quadriceps",)]


def test_visits_are_compared_only_with_their_like(tmp_path):
    save_visit(tmp_path, 1, 200, held=1, device="sim,seed=2", subject="p01")
    save_visit(tmp_path, 2, side="left")
    save_visit(tmp_path, 3, device="replay:a.h5", simulated=False, replayed=True)
    save_visit(tmp_path, 4, info=signal("sleeve-4x2"))
    save_visit(tmp_path, 9, 400, held=3, low=30)
    save_visit(tmp_path, 11, None)
    save_visit(tmp_path, 12, subject="P02")
    progress = read_progress(tmp_path, "P01")
    reasons = [" ".join(row.unlike) for row in progress.rows]
    assert reasons == ["", "other side", "another device", "other electrodes", "", "no calibration"]
    effort, _, held, together = charts(progress)
    assert effort.series[0].joined == [(0, 200), (0.8, 400)] and len(effort.series[0].apart) == 3
    assert held.series[0].joined == [(0, 25), (0.8, 75)] and together.series[0].joined[0] == (0, 25)
    assert progress.origin == "REPLAYED AND SIMULATED" and "set differently" in progress.notes[-1]
    assert [not row.unlike for row in read_progress(tmp_path, "P01", "left").rows].index(True) == 1


def save_thighs(folder, day, left, right, **more):
    names = {"0": "Vastus medialis", "1": "Vastus medialis, right"}
    more = {"notes": [("muscles", names)]} | more
    save_visit(folder, day, np.array([left, right]), info=signal("ring-2"), side="left", **more)


def test_a_calibrations_symmetry_keeps_a_tense_rest(tmp_path):
    save_thighs(tmp_path, 1, 20, 80)
    (row,) = read_progress(tmp_path, "P01").rows
    tense = replace(row.visit, calibration=replace(row.visit.calibration, spoilt={"not_relaxed": (1,)}))
    figures = [one.symmetries["Vastus medialis"].symmetry for one in (row, replace(row, visit=tense))]
    assert figures == pytest.approx([100 * 16 / 76, 25])


def test_a_treated_leg_that_weakens_is_not_hidden_by_the_other(tmp_path):
    save_thighs(tmp_path, 1, 62, 134, notes=[])  # before the muscles were named
    save_thighs(tmp_path, 2, 40, 184)
    save_thighs(
        tmp_path, 3, 16, 234, exercise=Exercise("isolate", Muscles("L", (0,)), Muscles("R", (1,)), tries=4)
    )
    progress = read_progress(tmp_path, "P01")
    result = progress.to_json()
    assert [visit["effort"] for visit in result["visits"]] == [62, 40, 16]
    assert result["visits"][0]["muscles"] == [
        {"name": "Vastus medialis", "side": "left", "effort": 62, "rest": 4},
        {"name": "Vastus medialis", "side": "right", "effort": 134, "rest": 4},
    ]
    assert result["visits"][2]["cocontraction"] is None
    assert (result["verdict"], result["concerns"][0]["code"]) == ("doubtful", "faint_effort")
    effort, _, symmetry, *_ = charts(progress)
    assert [[value for _, value in line.joined] for line in effort.series] == [[62, 40, 16], [134, 184, 234]]
    assert [value for _, value in symmetry.series[0].joined] == pytest.approx([5800 / 130, 20, 1200 / 230])
    assert all(part in printed(progress) for part in ("medialis, left: strongest", "down from 62", "place"))


def test_a_measure_outlasts_a_visit_that_lacks_it(tmp_path):
    save_thighs(tmp_path, 1, 62, 134)
    save_thighs(tmp_path, 2, 0, 134, flat=[0], exercise=Exercise("relax", Muscles("R", (1,))))
    by_hand = {"rest": [4] * 2, "efforts": [[7] * 2], "verdicts": ["ok"] * 2, "threshold": 3}
    for _ in range(2):
        progress = read_progress(tmp_path, "P01")
        latest = dict(change.cells()[:2] for change in progress.changes)
        assert progress.rows[1].effort is None
        assert latest["Vastus medialis, left: strongest effort"] == "62 µV (2025-03-01)"
        assert latest["Electrode 1, left (Reach and hold): tries held"] == "75% (2025-03-01)"
        (tmp_path / "P_visit_3.h5").unlink(missing_ok=True)
        save_visit(tmp_path, 3, None, info=signal("ring-2"), side="left", notes=[("calibration", by_hand)])


def test_an_exercise_that_was_stopped_early_says_so_in_place_of_a_share(tmp_path):
    save_visit(tmp_path, 1)
    save_visit(tmp_path, 2, held=4, exercise=Exercise("hold", Muscles("Electrode 1", (0,)), tries=9))
    progress = read_progress(tmp_path, "P01")
    assert progress.changes[2].cells()[1:3] == ["4 of 4, stopped early", "was 75%"]
    assert "4 of 4, stopped early" in progress.rows[1].cells() and charts(progress)[2].series[0].apart


def test_the_take_home_page_is_plain_translated_and_has_no_private_notes(tmp_path):
    save_thighs(
        tmp_path, 1, 62, 134, exercise=Exercise("hold", Muscles("L", (0,)), motion="knee-bend", tries=4)
    )
    save_patient(tmp_path, Patient("P01", "left", "Secret", (Goal("Subir"),), language="es"))
    (page,) = take_home_pages(read_progress(tmp_path, "P01"))
    words = " ".join(text.get_text() for text in page.texts)
    assert all(
        part in words for part in ("Lado izquierdo. Dobla la rodilla", "3 de 4", "Estrellas: 3", "Subir")
    )
    assert not any(part in words for part in ("Secret", "µV", "%"))


def test_an_electrode_that_failed_once_does_not_pass_for_progress(tmp_path):
    levels = np.array([20.0, *[100] * 7])
    save_visit(tmp_path, 1, levels)
    save_visit(tmp_path, 2, levels, flat=[0], rejected=[1])
    progress = read_progress(tmp_path, "P01")
    assert [row.effort for row in progress.rows] == [100, 100] and "7 electrodes" in progress.notes[0]
    assert [row.tries() for row in progress.rows] == [(3, 4), (2, 3)]


@pytest.mark.parametrize("text", ["{", "[1]", '{"rest": [1], "efforts": [[2]], "verdicts": ["ok"]}', "null"])
def test_a_damaged_visit_is_named_and_the_rest_are_shown(tmp_path, text):
    save_visit(tmp_path, 1)
    meta = Metadata("P01", plan={"feedback_visit": 1})
    session = Session({"emg": Stream(RING, np.zeros((9, 8)))}, [], [Event("calibration", 0, text)], meta)
    save_session(session, tmp_path / "bad.h5")
    progress = read_progress(tmp_path, "P01")
    assert len(progress.rows) == 1 and "bad.h5 is damaged" in progress.notes[0]


def test_the_command_reports_and_prints_one_page(myocue, tmp_path):
    save_visit(tmp_path, 1, 200)
    save_visit(tmp_path, 8, None)
    result = json.loads(myocue("progress", ".", "--subject", "P01", "--json", "-o", "p.pdf").stdout)
    first, second = result["visits"]
    assert (first["effort"], first["rest"], first["exercises"][0]["held"]) == (200, 4, 3)
    assert second["not_comparable_because"] == ["no calibration"]
    assert b"/Count 1 " in (tmp_path / "p.pdf").read_bytes()
    assert "--force" in myocue("progress", ".", "--subject", "P01", "-o", "p.pdf", ok=False).stderr
    assert "visits of: P01" in myocue("progress", ".", "--subject", "P1", ok=False).stderr


def test_a_long_history_stays_on_the_page_as_plain_labelled_text(tmp_path):
    for day in range(1, 15):
        save_visit(tmp_path, day, subject="$^$ <b>", side=("left", "right")[day % 2])
    progress = read_progress(tmp_path, "$^$ <b>")
    words = printed(progress)
    assert all(
        part in words for part in ("$^$ <b>", "SIMULATED", "not a certified medical device", "other side")
    )
    for page in pages(progress):
        page.draw_without_rendering()
        boxes = [text.get_window_extent() for text in page.texts if text.get_text()]
        assert all(page.bbox.contains(box.x1, box.y0) and box.count_overlaps(boxes) == 1 for box in boxes)


def printed(progress):
    return " ".join(text.get_text() for page in pages(progress) for text in page.texts)


def test_a_first_format_visit_gives_every_figure_that_it_gave_then(tmp_path):
    fixtures = Path(__file__).parents[2] / "fixtures"
    shutil.copy(fixtures / "visit-v1.h5", tmp_path)
    (then,) = json.loads((fixtures / "visit-v1.json").read_text("utf-8"))["visits"]
    progress = read_progress(tmp_path, "P01")
    (now,) = json.loads(json.dumps(progress.to_json()))["visits"]
    assert now["exercises"][0].items() >= then.pop("exercises")[0].items()
    assert now.items() >= (then | {"path": str(tmp_path / "visit-v1.h5")}).items()
    assert "Biceps at 5–120%" in printed(progress)


def test_simulated_visits_never_join_a_real_record(myocue, tmp_path):
    save_visit(tmp_path, 1, 200, device="cyton:COM3", simulated=False)
    save_visit(tmp_path, 2, 900)
    progress = read_progress(tmp_path, "P01")
    assert [(row.effort, row.unlike) for row in progress.rows] == [(200, [])] and progress.left_out == 1
    assert progress.origin == "" and "simulated" not in printed(progress).casefold()
    result = json.loads(myocue("progress", ".", "--subject", "P01", "--simulated", "--json").stdout)
    assert [visit["effort"] for visit in result["visits"]] == [900]


def test_the_summary_says_what_changed_and_leaves_out_the_private_notes(tmp_path):
    sides = {"left_name": "L", "right_name": "R", "left": 30, "right": 60}
    save_visit(tmp_path, 1, 200, held=1, notes=[("symmetry", sides)])
    save_visit(tmp_path, 2, 500, held=3)
    save_visit(tmp_path, 3, 900, side="left")
    save_visit(tmp_path, 4, 400, held=3, notes=[("symmetry", sides | {"left": 45})])
    notes = "\n".join(f"Line {number} of $the$ notes" for number in range(60))
    save_patient(tmp_path, Patient("p01", notes=notes, goals=(Goal("Hold a cup", "2025-03-04"),)))
    progress = read_progress(tmp_path, "P01")
    assert [change.cells()[1:] for change in progress.changes] == [
        ["400 µV", "down from 500 µV", "up from 200 µV"],
        ["4 µV", "the same", "the same"],
        ["75%, less on left", "up from 50%, less on left", "up from 50%, less on left"],
        ["75%", "the same", "up from 25%"],
        ["25%", "the same", "the same"],
    ]
    words = printed(progress)
    assert "up from 200 µV" in words and "Hold a cup (reached" in words and "Line" not in words


def test_cocontraction_is_joined_within_one_exercise_alone(tmp_path):
    a, b, c = (Muscles(name, (k,)) for k, name in enumerate("ABC"))
    for day, other in enumerate((b, c, b), 1):
        save_visit(tmp_path, day, exercise=Exercise("isolate", a, other, tries=4))
    series = charts(read_progress(tmp_path, "P01"))[3].series
    assert [[place for place, _ in line.joined] for line in series] == [[0, 1], [0.5]]


def test_only_marks_that_are_there_are_explained(tmp_path):
    save_visit(tmp_path, 1, None)
    assert not any(word in printed(read_progress(tmp_path, "P01")) for word in ("0% when", "not force"))
    save_visit(tmp_path, 2)
    assert "Hollow" not in printed(read_progress(tmp_path, "P01"))
    save_visit(tmp_path, 3, side="left")
    assert "Hollow" in printed(read_progress(tmp_path, "P01"))


def test_a_threshold_by_hand_is_no_strongest_effort(tmp_path):
    by_hand = {"rest": [4] * 8, "efforts": [[7] * 8], "verdicts": ["ok"] * 8, "threshold": 3}
    save_visit(tmp_path, 1, None, notes=[("calibration", by_hand)])
    save_visit(tmp_path, 2, 300, notes=[("calibration", by_hand)])
    first, second = read_progress(tmp_path, "P01").rows
    assert (first.effort, first.rest, first.unlike) == (None, 4, ["threshold by hand"])
    assert first.visit.pattern is None and second.effort == 300


def test_an_electrode_on_another_muscle_is_not_compared(tmp_path):
    for day, names in enumerate(({"0": "Biceps"}, {}, {"0": "Triceps"}), 1):
        save_visit(tmp_path, day, notes=[("muscles", names)])
    assert [row.unlike for row in read_progress(tmp_path, "P01").rows] == [["other electrodes"], [], []]


def test_a_target_that_was_stored_at_rest_is_not_offered(tmp_path):
    def captured(values):
        return "target", {"name": "Captured", "values": values, "captured": True}

    save_visit(tmp_path, 1, notes=[captured([90, *[4] * 7]), captured([5] * 8)])
    assert offers(tmp_path, "P01", "right", RING)[0].values.tolist() == [90, *[4] * 7]
    noise = np.random.default_rng(0).normal(0, 4, (3000, 8))
    event = Event("target", 1, json.dumps(captured([5] * 8)[1]))
    meta = Metadata("P02", plan={"feedback_visit": 1})
    save_session(Session({"emg": Stream(RING, noise)}, [], [event], meta), tmp_path / "uncalibrated.h5")
    assert offers(tmp_path, "P02", "right", RING)[0].refusal


def test_the_other_arm_is_mirrored_and_what_does_not_fit_is_refused(tmp_path):
    levels = np.arange(1, 9) * 100.0
    save_visit(tmp_path, 1, levels)
    save_visit(tmp_path, 2, levels, side="left")
    save_visit(tmp_path, 3, info=signal("ring-4"))
    save_visit(tmp_path, 4, None)
    save_visit(tmp_path, 5, info=signal("grid-4x2"))
    other, same, grid, bare, small = offers(tmp_path, "P01", "right", RING)
    assert (same.values == levels).all() and "Other arm (left)" in other.name
    assert (other.values / 100).tolist() == [1, 8, 7, 6, 5, 4, 3, 2]
    assert "4 electrodes and this device has 8" in small.refusal
    assert "no calibration" in bare.refusal and "laid out differently" in grid.refusal
    assert mirrored(np.arange(6), signal("grid-3x2")).tolist() == [4, 5, 2, 3, 0, 1]


def test_muscles_are_matched_by_name():
    made = signal("muscles:Biceps;Triceps;Deltoid")
    assert in_channel_order(np.array([1.0, 2, 3]), made, signal("muscles:deltoid;Biceps")).tolist() == [3, 1]
    with pytest.raises(MyocueError, match="no Soleus"):
        in_channel_order(np.ones(3), made, signal("muscles:Biceps;Triceps;Soleus"))


def test_a_template_model_offers_each_movement(myocue, tmp_path):
    data = np.random.default_rng(0).normal(0, 1, (25_000, 8))
    trials = [Trial(("open", "close")[k % 2], 3 * k + 1, 3 * k + 2) for k in range(8)]
    for k in range(8):
        data[3000 * k + 1000 : 3000 * k + 2000] *= np.roll([30, 10, 1, 1, 1, 1, 1, 1], 4 * (k % 2))
    save_session(Session({"emg": Stream(RING, data)}, trials), tmp_path / "s.h5")
    myocue("train", "s.h5", "--model", "tmm", "-o", "models/m.h5")
    found = {offer.name: offer.values.argmax() for offer in offers(tmp_path, "", "right", RING)}
    assert found == {"open (m)": 0, "close (m)": 4}
    assert "this device has 4" in model_offers(tmp_path / "models/m.h5", signal("ring-4"))[0].refusal
    assert "not a Myocue model" in model_offers(tmp_path / "s.h5", RING)[0].refusal


def test_the_hardest_level_outlasts_new_settings_under_which_nothing_was_held(tmp_path):
    exercise = Exercise("hold", Muscles("A", (0,)), tries=4, limits=Limits(10, 30, 2, 6))
    save_visit(tmp_path, 1, exercise=exercise)
    save_visit(tmp_path, 2, held=0, exercise=replace(exercise, low=25))
    progress = read_progress(tmp_path, "P01")
    assert progress.changes[3].cells()[1] == "level 4 (2025-03-01)"
    assert "Hardest level" in [chart.title for chart in charts(progress)]


def page_words(progress):
    return " ".join(text.get_text() for page in take_home_pages(progress) for text in page.texts)


def calibration_note(maximum):
    return "calibration", {"rest": [4] * 8, "efforts": [[maximum] * 8], "verdicts": ["ok"] * 8}


@pytest.mark.parametrize(("first", "second", "exercise"), [(12, 400, "doubtful"), (400, 12, "good")])
def test_an_exercise_is_judged_by_the_calibration_that_it_used(tmp_path, first, second, exercise):
    save_visit(tmp_path, 1, first, notes=[calibration_note(second)])
    (visit,) = read_progress(tmp_path, "P01").to_json()["visits"]
    assert (visit["effort"], visit["verdict"]) == (second, "doubtful")
    assert visit["exercises"][0]["verdict"] == exercise


def test_a_symmetrys_concern_lasts_until_that_pair_is_measured_again(tmp_path):
    clipped = Sides("A, left", "A, right", 1, 2, concerns=(Concern("clipping", "Too strong.", "Fix it."),))
    for day, muscle, count in (1, "B", 1), (2, "A", 0):
        again = Sides(f"{muscle}, left", f"{muscle}, right", 1, 2)
        save_visit(tmp_path, day, notes=[("symmetry", sides.to_json()) for sides in (clipped, again)])
        assert len(read_progress(tmp_path, "P01").concerns) == count


def test_a_change_from_a_doubtful_visit_says_so(tmp_path):
    for day, maximum in enumerate((12, 12, 400, 400), 1):
        save_visit(tmp_path, day, maximum)
    assert read_progress(tmp_path, "P01").notes == [
        "What changed may be wrong: it uses doubtful figures of 2025-03-01 10:00."
    ]


def test_a_copied_visit_counts_once(tmp_path):
    (tmp_path / "elsewhere").mkdir()
    save_visit(tmp_path, 1, 200)
    with open_session(save_visit(tmp_path / "elsewhere", 2, 400)) as session:
        session.streams["emg"] = Stream(RING, np.random.default_rng(0).normal(size=(2000, 8)))
        for name in "P_visit_2.h5", "P_visit_2 - Copy.h5":
            save_session(session, tmp_path / name)
    assert read_progress(tmp_path, "P01").changes[0].cells()[1:3] == ["400 µV", "up from 200 µV"]
    assert list_patients(tmp_path)[0].visits == 2


@pytest.mark.parametrize("programmed", [False, True])
def test_a_visit_for_the_sound_side_does_not_stand_for_the_treated(tmp_path, programmed):
    step = Exercise("hold", Muscles("Electrode 1", (0,)), tries=4)
    save_visit(tmp_path, 1, 100, held=1, side="left")
    save_visit(tmp_path, 2, 900, held=4, side="right")
    save_patient(tmp_path, Patient("P01", "left", programme=(step,) * programmed))
    progress = read_progress(tmp_path, "P01")
    assert progress.changes[0].latest.value == 100 and "treating the right side" in printed(progress)
    assert all(part in page_words(progress) for part in ("Left side", "1 of 4", "best: 1 held", "Stars: 5"))
    assert set(progress.difficulties(real=False)) == {("left", step), ("right", step)}


def test_sensors_that_changed_legs_do_not_lend_a_leg_the_others_score(tmp_path):
    left, right = (Exercise("hold", Muscles(f"Thigh, {side}", (0,)), tries=4) for side in ("left", "right"))
    save_visit(tmp_path, 1, held=1, exercise=left)
    save_visit(tmp_path, 2, held=4, exercise=right)
    save_patient(tmp_path, Patient("P01", programme=(left,)))
    progress = read_progress(tmp_path, "P01")
    assert "Last time: 1 of 4" in page_words(progress)
    assert personal_best(left, progress.outcomes(real=False)).held == 1
