import os
from types import SimpleNamespace

import pytest

from myocue.app.host.settings import default_study_folder
from myocue.app.live.model_run import trained_protocol
from myocue.core.errors import MyocueError
from myocue.protocols.files import parse_protocol
from myocue.protocols.media import brought_inside

REMOTE = [r"\\localhost\share\a.png", "//localhost/share/a.png", r"\??\UNC\localhost\share\a.png"]


def naming(picture):
    return f"name = 'a'\n[[movements]]\nlabel = 'x'\npicture = '{picture}'"


@pytest.fixture
def folder():
    folder = default_study_folder() / "protocols"
    folder.mkdir(parents=True)
    (folder / "in.png").write_text("in")
    (folder.parent / "out.png").write_text("out")
    return folder


def test_a_models_pictures_come_only_from_the_studys_protocols(folder):
    def shown(name):
        return trained_protocol(SimpleNamespace(protocol_text=naming(name))).movements[0].picture

    assert shown("in.png") == shown(folder / "in.png") == str(folder / "in.png")
    outside = [
        "../out.png",
        r"..\out.png",
        folder.parent / "out.png",
        folder / "../out.png",
        "C:a.png",
        "no.png",
    ]
    if os.name == "posix":
        (folder / "link.png").symlink_to(folder.parent / "out.png")
        outside.append("link.png")
    assert [shown(name) for name in outside] == [""] * len(outside)


@pytest.mark.parametrize("confined", [True, False])
@pytest.mark.parametrize("name", REMOTE)
def test_a_network_path_is_never_looked_for(folder, monkeypatch, name, confined):
    asked = []
    with monkeypatch.context() as patch:
        patch.setattr(os.path, "isfile", asked.append)
        protocol = parse_protocol(naming(name), folder, confined=confined)
    assert (asked, protocol.movements[0].picture, protocol.left_out) == ([], "", (name,))


def test_a_models_layout_is_never_looked_for_on_the_network(folder):
    text = naming("in.png") + "\n[montage]\nlayout = '//localhost/share/a.toml'"
    with pytest.raises(MyocueError, match="montage.layout: it is a file on another computer"):
        parse_protocol(text, folder, confined=True)


def test_a_file_with_the_absolute_path_that_the_first_editor_wrote_keeps_its_picture(folder):
    outside = str(folder.parent / "out.png")
    assert parse_protocol(naming(outside), folder).movements[0].picture == outside


def test_a_picture_is_copied_in_once_and_over_no_other(folder):
    (folder / "out.png").write_text("another")
    assert brought_inside(str(folder / "in.png"), folder) == "in.png"
    assert [brought_inside("../out.png", folder) for _ in range(2)] == ["out-2.png"] * 2
    assert [(folder / name).read_text() for name in ("out.png", "out-2.png")] == ["another", "out"]
