import ast
import json
from dataclasses import replace
from pathlib import Path

import pytest
from coached import A, B
from visits import save_visit

from myocue.app.clinic import showing
from myocue.app.clinic.exercises import exercising, rewards
from myocue.app.clinic.exercises.difficulty import Limits
from myocue.app.clinic.exercises.exercise import Exercise
from myocue.app.clinic.exercises.outcome import Attempt, Outcome
from myocue.app.clinic.exercises.programmes import example_programme, examples
from myocue.app.clinic.measuring.motions import MOTIONS, MUSCLES
from myocue.app.clinic.measuring.script import guided_script
from myocue.app.clinic.measuring.sites import Muscles, Site
from myocue.app.clinic.patient import Goal, Patient, load_patient, patient_path, read_patient, save_patient
from myocue.app.clinic.progress import DISCLAIMER, read_progress
from myocue.app.clinic.records.register import (
    Listed,
    list_patients,
    remove_visit,
    removed_visits,
    restore_visit,
)
from myocue.app.clinic.reports import take_home
from myocue.core.errors import MyocueError
from myocue.protocols.languages import words_for
from myocue.protocols.words import BLANK
from myocue.storage.edits.editor import Editor
from myocue.storage.edits.saving import save_edits
from myocue.storage.session_file import open_session
from myocue.storage.study_table import read_table, update_table

GAME = Exercise("isolate", A, B, motion="fist", game=True, limits=Limits(10, 30, 2, 6))
SITES = (Site("Electrode 1", (0,), "Biceps", "left"),)


def test_a_patients_file_gives_back_all_and_odd_codes_stay_apart(tmp_path):
    codes = "a/b", "a_b", "../x", "CON", "Zoë 李"
    for code in codes:
        save_patient(
            tmp_path, Patient(code, "left", "é\n<b>", (Goal("Cup"),), "ring-3", SITES, GAME, (GAME,), True)
        )
    assert len(list((tmp_path / "patients").iterdir())) == len(codes)
    for code in codes:
        kept = load_patient(tmp_path, code.upper())
        assert kept == Patient(code, "left", "é\n<b>", (Goal("Cup"),), "ring-3", SITES, GAME, (GAME,), True)


@pytest.mark.parametrize(
    "change",
    [
        {"format_version": 2},
        {"side": "up"},
        {"goals": [1]},
        {"programme": [{"kind": "hold"}]},
        {"sites": None},
    ],
)
def test_a_file_that_cannot_be_read_is_named_and_never_lost(tmp_path, change):
    save_patient(tmp_path, Patient("P01", notes="precious"))
    path = patient_path(tmp_path, "P01")
    path.write_text(spoilt := json.dumps(json.loads(path.read_text()) | change))
    with pytest.raises(MyocueError, match=path.name):
        load_patient(tmp_path, "P01")
    assert path.name in read_progress(tmp_path, "P01").notes[0]
    save_patient(tmp_path, Patient("P01"))
    assert spoilt in [file.read_text() for file in path.parent.iterdir()]


def test_the_list_has_those_with_a_visit_or_a_file(tmp_path):
    save_visit(tmp_path, 1, simulated=False)
    save_visit(tmp_path, 2, simulated=False, subject="p01")
    save_visit(tmp_path, 5)
    save_visit(tmp_path, 4, subject="DEMO")
    save_patient(tmp_path, Patient("P03"))
    assert list_patients(tmp_path) == [
        Listed("P03"),
        Listed("DEMO", 1, "2025-03-04", "simulated"),
        Listed("p01", 2, "2025-03-02"),
    ]


def test_a_removed_visit_comes_back_whole_and_replaces_nothing(tmp_path):
    path = save_visit(tmp_path, 1, 200)
    content = path.read_bytes()
    remove_visit(path)
    assert not read_progress(tmp_path, "P01").rows and not removed_visits(tmp_path, "P02")
    save_visit(tmp_path, 1, 300)
    assert restore_visit(*removed_visits(tmp_path, "p01")).read_bytes() == content
    assert sorted(row.effort for row in read_progress(tmp_path, "P01").rows) == [200, 300]


def test_difficulty_carries_on_from_the_last_real_visit(tmp_path):
    for day, difficulty, simulated in (1, -1, False), (2, 2, False), (3, -3, True):
        note = Outcome(GAME, [Attempt(1, True, difficulty=difficulty)]).to_json() | {
            "block": 2,
            "pattern": None,
        }
        save_visit(tmp_path, day, notes=[("exercise", note)], simulated=simulated)
    progress = read_progress(tmp_path, "P01")
    assert progress.difficulties(real=True)["right", GAME] == 2 and not progress.difficulties(real=False)
    assert progress.changes[-1].cells()[1:3] == ["level 6", "up from level 3"]


def test_a_programme_follows_a_muscle_to_another_electrode():
    moved = GAME.among([Muscles("Triceps", (1,)), Muscles("A", (2,))])
    assert (moved.work, moved.other) == (Muscles("A", (2,)), Muscles("Triceps", (1,)))


def test_a_first_format_patient_opens_whole(tmp_path):
    fixture = Path(__file__).parents[2] / "fixtures" / "patient-v1.json"
    save_patient(tmp_path, patient := read_patient(fixture))
    saved = json.loads(patient_path(tmp_path, "P01").read_text())
    assert saved == json.loads(fixture.read_text()) | {"language": "en"} and len(patient.programme) == 2


@pytest.mark.parametrize("name", examples())
def test_an_example_programme_takes_the_treated_sides_muscles(name):
    muscles = "Vastus medialis", "ECR", "FCR", "Trapezius"
    sites = [Site("", (k,), muscles[k % 4], "left" if k > 3 else "right") for k in range(8)]
    steps, lacking = example_programme(name, sites, "left")
    assert len(steps) == len(examples()[name]) and not lacking
    for step in steps:
        step.check(None)
        assert min(step.channels) > 3 and step.movement.key == step.motion
    with pytest.raises(MyocueError, match="needs a sensor on the left"):
        example_programme(name, sites[:4], "left")


def test_a_personal_best_is_beaten_only_under_the_same_settings():
    def done(held, difficulty=0, exercise=GAME):
        return Outcome(exercise, [Attempt(k + 1, k < held, difficulty=difficulty) for k in range(5)])

    earlier = [done(4), done(2, 1), done(5, 3, replace(GAME, low=15))]
    assert rewards.stars(earlier) == 11 and rewards.personal_best(GAME, earlier) is earlier[1]
    beaten = [rewards.is_new_best(one, earlier) for one in (done(5), done(2, 1), done(3, 1), done(0, 3))]
    assert beaten == [False, False, True, False]


@pytest.mark.parametrize("code", ["es", "it"])
def test_all_that_a_patient_reads_is_translated(code):
    known = words_for(None, code).translations
    texts = {motion.words for motion in MOTIONS.values()} | {muscle.name for muscle in MUSCLES} | {DISCLAIMER}
    for module in exercising, rewards, showing, take_home:
        tree = ast.parse(Path(module.__file__).read_text(encoding="utf-8"))
        docstrings = {node.value for node in ast.walk(tree) if isinstance(node, ast.Expr)}
        constants = [
            node.value for node in ast.walk(tree) if isinstance(node, ast.Constant) and node not in docstrings
        ]
        texts |= {text for text in constants if isinstance(text, str) and text[:1].isupper()}
    texts.remove("Not measured while relaxing.")  # which the clinician reads
    assert texts <= known.keys()
    assert all(BLANK.findall(known[text]) == BLANK.findall(text) for text in texts)
    script = guided_script([MOTIONS["knee-bend"]] * 2, ["left", "both"])
    assert all(prompt.phrase in known for prompt in script)
    assert script[2].said(words_for(None, "es")) == "Descansa. Lado izquierdo. Después: dobla la rodilla"


def test_a_removed_visit_takes_its_edits_and_its_row_along(tmp_path):
    path = save_visit(tmp_path, 1)
    update_table(tmp_path, {path: {"group": "knee"}})
    with open_session(path) as session:
        Editor(session).mark([0], True)
    save_edits(path, session.edits)
    remove_visit(path)
    assert not read_table(tmp_path).rows and not list(tmp_path.glob("*.edits"))
    with open_session(restore_visit(*removed_visits(tmp_path, "p01"))) as session:
        assert session.emg.bad_channels == (0,) and session.study.values["group"] == "knee"
