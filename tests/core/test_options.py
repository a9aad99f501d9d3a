import ast
import pickle
import re
from pathlib import Path

import pytest

from myocue.app.work.jobs import Job
from myocue.core.errors import MyocueError
from myocue.core.options import KIND, PATTERN, RATE, SIDE_BY_SIDE, interface, speaking, worded


@pytest.mark.parametrize(
    ("place", "expected"),
    [
        ("command", '--rate, --kind envelope, --side-by-side, --pattern "{label}/*", run it'),
        ("python", "rate_hz=, kind='envelope', side_by_side=True, pattern='{label}/*', run it"),
        (
            "window",
            "“Sampling rate”, “Signal: Envelope”, “Side by side: on”, “Name pattern: {label}/*”, press it",
        ),
    ],
)
def test_an_option_is_named_as_each_interface_has_it(place, expected):
    with speaking(place):
        values = [KIND.set_to("envelope", "Envelope"), SIDE_BY_SIDE.set_to(True, "on")]
        advice = worded(command="run it", window="press it")
        assert ", ".join([f"{RATE}", *values, PATTERN.set_to("{label}/*"), advice]) == expected
    assert interface() == "command"


def test_an_error_keeps_its_option_between_processes():
    error = pickle.loads(pickle.dumps(MyocueError("No rate.", RATE)))
    assert (str(error), error.option) == ("No rate.", RATE)


ROOT = Path(__file__).parents[2]
COMMAND_LINE = re.compile(r"(?<![\w-])--[a-z]|(?<![\w./-])myocue [a-z]")
# These speak only to a terminal, or write a command line on purpose.
EXEMPT = (
    "app/cli.py",
    "app/commands/",
    "app/gui/launch.py",
    "app/host/awake.py",
    "app/live/headless.py",
    "app/live/tasks/starting.py",
    "app/work/cohorts/provenance.py",
    "core/text/installing.py",
)


def flags_in(node):
    """Texts that name a flag or a command, except in a docstring, an Option or the `command` of `worded`."""
    if isinstance(node, ast.Constant):
        yield from [node.value] if COMMAND_LINE.search(str(node.value)) else []
    elif isinstance(node, ast.Expr) and isinstance(node.value, ast.Constant):
        return
    elif getattr(node, "arg", "") != "command" and getattr(getattr(node, "func", 0), "id", "") != "Option":
        for child in ast.iter_child_nodes(node):
            yield from flags_in(child)


def test_no_message_that_can_reach_the_window_names_a_flag_or_a_command():
    sample = 'raise E(f"{a}. Add --force." + worded(command="--a", window="run myocue b"))'
    assert list(flags_in(ast.parse(sample))) == [". Add --force.", "run myocue b"]
    found = [
        (name, text)
        for folder in ("core", "storage", "protocols", "devices", "analysis", "app")
        for path in (ROOT / folder).rglob("*.py")
        if not (name := path.relative_to(ROOT).as_posix()).startswith(EXEMPT)
        for text in flags_in(ast.parse(path.read_text(encoding="utf-8")))
    ]
    assert found == [], "Name these with an Option, or with `worded`, from core/options.py."


def test_a_worker_speaks_as_its_parent_does_and_returns_the_option(tmp_path):
    (tmp_path / "a.csv").write_text("1.5\n-2.5\n0.5\n")
    with speaking("window"):
        job = Job("myocue.app.work.converting:import_files", [tmp_path / "a.csv"], tmp_path / "a.h5")
    assert job.wait(120) == "failed"
    assert job.option == RATE and "Give it with “Sampling rate”." in job.error
