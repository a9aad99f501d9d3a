import numpy as np
from PySide6.QtGui import QColor, QImage

from myocue.app.gui.cue.editor import ProtocolEditor
from myocue.app.gui.cue.skeleton import body, hand
from myocue.app.gui.cue.view import CueView
from myocue.protocols.files import load_protocol
from myocue.protocols.poses import poses
from myocue.protocols.step import Cue
from myocue.protocols.timeline import build_timeline


def test_the_drawing_has_the_poses_geometry():
    def gap(pose):
        tips = {rod.part: rod.end for rod in hand(poses()[pose], False, False)}
        return np.linalg.norm(tips["thumb"] - tips["index"])

    assert gap("tip") < 2.5 < 6 < gap("point")
    assert hand(poses()["pronation"], False, True)[-1].end[1] < -8
    assert hand(poses()["supination"], False, True)[-1].end[1] > 8
    np.testing.assert_allclose(body(poses()["shoulder-abduction-90"])[-1].end, [66, 0, 0], atol=1e-9)


def test_the_view_counts_holds_and_mirrors(qtbot):
    view = CueView()
    qtbot.addWidget(view)
    steps = build_timeline(load_protocol("hand-gestures"), 0, repetitions=10, movements=["point"])
    view.show_cue(Cue("move", steps[2], steps[3], 1.5, 3.0))
    assert view.words()[:2] == ("Hold", "point") and view.words()[3].startswith("3 of 10")

    def fingertip_side():
        image = view.grab().toImage()
        points = [(x, y) for x in range(image.width() // 2) for y in range(0, image.height(), 4)]
        return (
            np.mean([x for x, y in points if image.pixelColor(x, y).name() == "#ffb14a"]) - image.width() / 4
        )

    right = fingertip_side()
    view.set_side("left")
    assert right < -5 and abs(fingertip_side() + right) < 2


def test_duplicate_edit_and_show_an_own_picture(qtbot, tmp_path):
    picture = QImage(8, 8, QImage.Format.Format_RGB32)
    picture.fill(QColor("#ff00ff"))
    picture.save(str(tmp_path / "own.png"))
    editor = ProtocolEditor(load_protocol("hand-gestures"), tmp_path)
    qtbot.addWidget(editor)
    editor.phases.table.item(0, 1).setText("many")
    assert "repetitions" in editor.problem.text() and not editor.save.isEnabled()
    editor.phases.table.item(0, 1).setText("2")
    editor.timing["rest_s"].setValue(1)
    editor.movements.add.click()
    editor.movements.table.item(4, 10).setText("own.png")
    assert editor.total.text() == "10 trials, 0:48 min"
    editor.save.click()
    assert editor.saved_path == tmp_path / "hand-gestures-copy.toml"
    step = build_timeline(load_protocol(editor.saved_path), 0, movements=["new"])[0]
    view = CueView()
    qtbot.addWidget(view)
    view.show_cue(Cue("move", step, None, 1, 2))
    image = view.grab().toImage()
    assert image.pixelColor(image.width() // 2, int(image.height() * 0.6)).name() == "#ff00ff"
