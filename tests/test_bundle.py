"""The parts of scripts/bundle. A whole bundle takes minutes to build, and benchmarks/bundle.py checks it."""

import os
import runpy
import shutil
import subprocess
import sys
from importlib import import_module
from pathlib import Path

import numpy as np
import pytest

from myocue.core.text.installing import how_to_install

SCRIPTS = Path(__file__).parents[1] / "scripts"
PARTS = SCRIPTS / "bundling"


def run(*command, **options):
    return subprocess.run(list(map(str, command)), capture_output=True, text=True, **options)


def test_each_file_is_traced_to_a_licence_or_named(tmp_path):
    (tmp_path / "stray.so").touch()
    write = runpy.run_path(str(PARTS / "licences.py"))["write"]
    write([Path(np.__file__), Path(os.__file__), tmp_path / "stray.so"], tmp_path / "licences")
    contents = (tmp_path / "licences" / "CONTENTS.txt").read_text("utf-8")
    assert f"numpy {np.__version__}: " in contents and "scipy" not in contents
    assert contents.endswith("could not be traced to a licence: stray.so.\n")
    assert any(
        "NumPy Developers" in path.read_text("utf-8") for path in (tmp_path / "licences/numpy").iterdir()
    )


@pytest.mark.skipif(not Path("/usr/share/common-licenses").is_dir(), reason="the texts are Debian's")
def test_a_package_that_only_names_its_licence_gets_the_text_or_is_listed(tmp_path):
    write = runpy.run_path(str(PARTS / "licences.py"))["write"]
    write([Path(import_module(name).__file__) for name in ("shiboken6", "pythonosc", "serial")], tmp_path)
    assert "LESSER GENERAL PUBLIC LICENSE" in (tmp_path / "shiboken6" / "LGPL-3").read_text("utf-8")
    assert (tmp_path / "CONTENTS.txt").read_text("utf-8").endswith("but not its text: pyserial.\n")


def test_the_entry_runs_commands_and_the_trials_that_python_would():
    assert run(sys.executable, PARTS / "entry.py", "-P", "-c", "print(6 * 7)").stdout == "42\n"
    assert "neither a command nor a file" in run(sys.executable, PARTS / "entry.py", "nonsense").stderr


@pytest.mark.skipif(os.name == "nt", reason="a shell script")
def test_the_menu_entry_quotes_its_folder(tmp_path):
    (folder := tmp_path / "100% my $tools").mkdir()
    run(shutil.copy(PARTS / "add-to-menu", folder), env=os.environ | {"XDG_DATA_HOME": str(tmp_path)})
    entry = (tmp_path / "applications" / "myocue.desktop").read_text("utf-8")
    assert f'Exec="{tmp_path}/100%% my \\\\$tools/myocue-window" %f\n' in entry


def test_a_folder_that_is_not_a_bundle_is_never_replaced(tmp_path):
    (tmp_path / "Myocue").mkdir()
    refusal = run(sys.executable, SCRIPTS / "bundle", "-o", tmp_path, "--force")
    assert refusal.returncode and "is not a bundle" in refusal.stderr and (tmp_path / "Myocue").is_dir()


def test_a_bundle_does_not_advise_pip(monkeypatch):
    monkeypatch.setattr(sys, "frozen", True, raising=False)
    assert "pip" not in how_to_install("nidaq") and "--extras nidaq" in how_to_install("nidaq")
