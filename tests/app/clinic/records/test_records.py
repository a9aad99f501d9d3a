"""Renaming, erasing, backing up and restoring, on real files."""

import json
import os
import shutil
import zipfile
from dataclasses import replace
from pathlib import Path

import pytest
from visits import save_visit

from myocue.app.cli import main
from myocue.app.clinic.patient import Patient, load_patient, name_warning, patient_path, save_patient
from myocue.app.clinic.progress import read_progress
from myocue.app.clinic.records.backup import back_up, compare, restore
from myocue.app.clinic.records.belongings import belongings, erase_patient, rename_patient
from myocue.app.clinic.records.register import remove_visit, removed_visits
from myocue.app.host import settings
from myocue.core.errors import MyocueError
from myocue.storage.edits.editor import Editor
from myocue.storage.edits.saving import save_edits
from myocue.storage.journal import lock
from myocue.storage.journal_records import records
from myocue.storage.session_file import open_session
from myocue.storage.study_table import update_table

JOURNAL = Path(__file__).parents[3] / "fixtures" / "journal-v1.journal"


def contents(folder):
    return {
        path.relative_to(folder).as_posix(): path.read_bytes() for path in folder.rglob("*") if path.is_file()
    }


def add_patient(study, code):
    """Two visits, one with a logged edit and one removed, and what else a clinic gathers."""
    first, second = (
        save_visit(study, day, subject=code).rename(study / f"{code}_visit_{day}.h5") for day in (1, 2)
    )
    with open_session(first) as session:
        Editor(session).mark([3])
    save_edits(first, session.edits)
    remove_visit(second)
    save_patient(study, Patient(code, notes="Private"))
    update_table(study, {first: {"subject": code, "group": "knee"}})
    (study / "models").mkdir(exist_ok=True)
    for name in f"{code}_progress.pdf", f"{code}_visit_1-trials.csv", f"models/lda_{code}_visit_1.h5":
        (study / name).write_text("made from it")


@pytest.fixture
def study(tmp_path):
    (folder := tmp_path / "study").mkdir()
    add_patient(folder, "Smith_b")
    return folder


def test_erasing_leaves_nothing_of_one_patient_and_all_of_another(study, private_home):
    before = contents(study)
    add_patient(study, "Smith")
    for name in "Smith_visit_3.h5", "Smith_visit_4.h5.partial", "Smith_visit_5.h5.journal":
        (study / name).write_text("damaged")
    patient_path(study, "Smith").with_suffix(".unreadable-1").write_text("{")
    save_visit(study / "other", 9, subject="smith", plan={})
    (study / "other" / "P_visit_9.edf").write_text("exported")
    (private_home / "finished").mkdir()
    (private_home / "finished" / "key.zip").write_text("Smith")
    (private_home / "myocue.log").write_text("Cannot open Smith_visit_3.h5")
    settings.remember("record", {"subject": "Smith"})
    found = belongings(study, "SMITH")
    assert [line.split(":")[0] for line in found.lines()[:2]] == ["2 files", "3 files"]
    erase_patient(found)
    assert contents(study) == before
    assert not any(b"Smith" in content for content in contents(private_home).values())


def test_an_interrupted_recording_is_known_by_its_header_and_a_running_one_is_never_touched(study, tmp_path):
    journal = Path(shutil.copy(JOURNAL, study / "unnamed.h5.journal"))
    with journal.open("rb+") as file:
        code = json.loads(next(records(file)).payload)["meta"]["subject"]
        assert lock(file)
        for act in lambda: erase_patient(belongings(study, code)), lambda: back_up(study, tmp_path / "b.zip"):
            with pytest.raises(MyocueError, match="being recorded"):
                act()
    with pytest.raises(MyocueError, match="interrupted"):
        rename_patient(study, code, "P09")
    erase_patient(belongings(study, code))
    assert not journal.exists()


def test_renaming_keeps_the_record_and_leaves_the_old_code_in_none_of_it(study):
    add_patient(study, "Jones")
    before = read_progress(study, "Jones")
    with pytest.raises(MyocueError, match="already a patient"):
        rename_patient(study, "Jones", "smith_B")
    left = rename_patient(study, "Jones", "P07")
    after = read_progress(study, "P07")
    assert after.changes == before.changes and after.patient == replace(before.patient, code="P07")
    assert len(removed_visits(study, "P07")) == 1
    with open_session(study / "P07_visit_1.h5") as session:
        assert session.emg.bad_channels == (3,) and session.study.values["group"] == "knee"
    holding = [
        name for name, content in contents(study).items() if b"jones" in (name.encode() + content).lower()
    ]
    assert sorted(study / name for name in holding) == left and len(left) == 3
    rename_patient(study, "P07", "p07")
    assert load_patient(study, "P07").code == "p07"


def test_a_restored_study_equals_the_one_backed_up(study, tmp_path):
    (study / "Zoë 李.txt").write_text("any file")
    before = contents(study)
    assert back_up(study, backup := study / "all.myocue.zip") == len(before)
    restore(backup, copy := tmp_path / "copy")
    assert contents(copy) == before
    assert all((copy / name).stat().st_mtime_ns == (study / name).stat().st_mtime_ns for name in before)
    assert len(compare(backup, study).same) == len(before)


def test_restoring_replaces_newer_work_only_when_asked(study, tmp_path):
    shutil.copy(JOURNAL, study / "cut.h5.journal")
    before = contents(study)
    back_up(study, backup := tmp_path / "b.zip")
    save_patient(study, Patient("Smith_b", notes="Newer"))
    (study / "cut.h5.journal").rename(study / "cut.h5")  # an old journal would be recovered over it
    newer = contents(study)
    (study / "Smith_b_progress.pdf").unlink()
    found = restore(backup, study)
    assert contents(study) == newer and (len(found.missing), len(found.different)) == (1, 2)
    restore(backup, study, replace=True)
    assert contents(study) == before


@pytest.mark.parametrize(
    "name", ["../out.txt", "{tmp}/out.txt", "a/../../out.txt", "..\\out.txt", "C:out.txt", "link/out.txt"]
)
def test_a_backup_never_writes_outside_the_study(tmp_path, name):
    (study := tmp_path / "study").mkdir()
    if name.startswith("link"):
        if os.name == "nt":
            pytest.skip("Windows lets only an administrator make a link")
        (study / "link").symlink_to(tmp_path)
    names = "fine.txt", name.format(tmp=tmp_path)
    with zipfile.ZipFile(backup := tmp_path / "b.zip", "w") as archive:
        manifest = {"format": "myocue-backup", "format_version": 1, "files": dict.fromkeys(names, 0)}
        archive.writestr("myocue-backup.json", json.dumps(manifest))
        for one in names:
            archive.writestr(f"study/{one}", "text")
    with pytest.raises(MyocueError, match="outside the study folder"):
        restore(backup, study, replace=True)
    assert not (tmp_path / "out.txt").exists() and not (study / "fine.txt").exists()


def test_a_damaged_backup_restores_nothing(study, tmp_path):
    back_up(study, backup := tmp_path / "b.zip")
    whole = backup.read_bytes()
    for content in whole[: len(whole) // 2], whole.replace(b"Private", b"Pirated"), b"":
        backup.write_bytes(content)
        with pytest.raises(MyocueError, match="Cannot restore"):
            restore(backup, tmp_path / "copy")
    assert not (tmp_path / "copy").exists()


def test_a_name_is_told_from_a_code():
    assert all(map(name_warning, ["Maria Rossi", "smith", "Smith1970", "J. Doe", "SMITH 2", "李明", "Ann 7"]))
    assert not any(
        map(name_warning, ["P01", "DEMO", "KNEE-7", "sub-04", "Patient 12", "pt12", "2025-17", ""])
    )


def test_the_command_erases_only_when_forced_and_restores(study, tmp_path, capsys):
    before = contents(study)
    for words in f"--backup {tmp_path}/b.zip", "--erase Smith_b":
        assert main(["records", str(study), *words.split()]) == 0
    assert contents(study) == before and "Smith_b_visit_1.h5.edits" in capsys.readouterr().out
    assert main(["records", str(study), "--erase", "Smith_b", "--force"]) == 0
    assert list(contents(study)) == ["study.csv"] and main(["records", str(study), "--erase", "Smith_b"]) == 1
    assert main(["records", str(study), "--restore", f"{tmp_path}/b.zip", "--force"]) == 0
    assert contents(study) == before
