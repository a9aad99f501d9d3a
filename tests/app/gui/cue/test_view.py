import numpy as np
import pytest
from pixels import grabbed, where
from PySide6.QtGui import qGray
from scipy import ndimage

from myocue.app.gui.cue.drawing.solids import CLOTH, SKIN
from myocue.app.gui.cue.view import CueView
from myocue.app.gui.widgets import theme
from myocue.protocols.files import load_protocol
from myocue.protocols.languages import untranslated
from myocue.protocols.step import Cue
from myocue.protocols.timeline import build_timeline
from myocue.protocols.words import Words


@pytest.fixture
def view(qtbot):
    view = CueView()
    qtbot.addWidget(view)
    view.resize(420, 320)
    return view


def test_the_view_counts_holds_and_mirrors(view):
    steps = build_timeline(load_protocol("hand-gestures"), 0, repetitions=10, movements=["point"])
    cue = Cue("move", steps[2], steps[3], 1.5, 3.0)
    view.show_cue(cue)
    text = view.text()
    assert (text.banner, text.heading) == ("Hold", "Point") and text.footer.startswith("3 of 10")

    def sleeve_from_hand():
        pixels = grabbed(view)[100:]
        return np.argwhere(where(pixels, CLOTH))[:, 1].mean() - np.argwhere(where(pixels, SKIN))[:, 1].mean()

    right = sleeve_from_hand()
    assert sleeve_from_hand() == pytest.approx(right, abs=0.5)  # now from the kept picture
    view.prepare(None, "left", "en")
    view.show_cue(cue)
    assert right > 30 and sleeve_from_hand() == pytest.approx(-right, abs=2)


def test_a_cycle_under_way_shows_one_hand_and_one_line(view, monkeypatch):
    lines = []
    monkeypatch.setattr("myocue.app.gui.cue.view.draw_text", lambda _, box, text, *a, **k: lines.append(text))
    step = build_timeline(load_protocol("finger-cycles"), 0, movements=["all fingers prone"])[0]
    view.show_cue(Cue("move", step, step, 4, 5.5))
    assert ndimage.label(where(grabbed(view), CLOTH))[1] == 1
    assert lines == ["Hold", "Open wide"]


@pytest.mark.parametrize("name", ["light", "dark"])
def test_go_hold_and_let_go_differ_in_shades_of_grey(view, qapp, name):
    theme.apply_theme(qapp, name)
    step = build_timeline(load_protocol("hand-gestures"), 0)[0]
    greys = []
    for seconds in 0.1, 1.5, 2.9:
        view.show_cue(Cue("move", step, step, seconds, 3))
        greys.append(qGray(view.grab().toImage().pixel(2, 2)))
    theme.apply_theme(qapp, "dark")
    assert np.diff(sorted(greys)).min() > 50


@pytest.mark.parametrize(("name", "upright"), [("wrist-14", True), ("demo", False)])
def test_the_forearm_is_drawn_in_the_protocols_posture(view, name, upright):
    step = next(step for step in build_timeline(load_protocol(name), 0) if "supin" in step.movement.label)
    view.show_cue(Cue("move", step, step, step.move_s / 2, step.move_s))
    height, width = np.ptp(np.argwhere(where(grabbed(view), SKIN)), axis=0)
    assert (height > width) == upright
    assert ("towards you" in step.movement.instruction) == upright


@pytest.mark.parametrize("name", ["wrist-14", "finger-cycles", "shoulder", "calibration"])
def test_every_word_on_the_screen_can_be_translated(view, monkeypatch, name):
    """What a translator is asked for covers all that the view says."""
    protocol = load_protocol(name)
    said = set()
    say = Words.say
    monkeypatch.setattr(
        Words, "say", lambda self, text, **values: said.add(text) or say(self, text, **values)
    )
    view.prepare(protocol, "right", "es")
    for step in build_timeline(protocol, 0, repetitions=1):
        for stage, seconds in ("break", 0), ("ready", 0), ("move", 0.1), ("move", 0.4), ("move", 0.99):
            view.show_cue(Cue(stage, step, step, seconds * step.move_s, step.move_s, step.break_text))
            view.grab()
    assert {"From above", "Elbow on the table", "From the side"} & said and said - {""} <= set(
        untranslated(protocol, "xx")
    )
    view.show_cue(Cue("done"))
    assert view.text().banner == "Hemos terminado. Gracias"


def test_the_banner_follows_the_theme(qtbot, qapp):
    view = CueView()
    qtbot.addWidget(view)
    view.show_cue(Cue("move", build_timeline(load_protocol("demo"), 0)[0], None, 0.1, 1))
    for name in "light", "dark":
        theme.apply_theme(qapp, name)
        assert view.grab().toImage().pixelColor(2, 2).name() == theme.THEMES[name]["GOOD"]
