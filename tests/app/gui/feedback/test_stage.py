from dataclasses import replace

import pytest
from pixels import places

from myocue.app.clinic.measuring.motions import MOTIONS
from myocue.app.clinic.showing import Showing
from myocue.app.gui.cue.drawing.solids import SKIN
from myocue.app.gui.feedback.clinic_state import ClinicState
from myocue.app.gui.feedback.stage import scene
from myocue.app.gui.feedback.stage.view import Stage

TRY = Showing("Lift your wrist", motion=MOTIONS["wrist-up"], band=(0.3, 0.7), trying=True, tries=3)


@pytest.fixture
def settled(qtbot, station):
    clinic, shown = ClinicState(station, station), []
    qtbot.addWidget(stage := Stage(clinic, lambda: shown[-1]))
    stage.resize(640, 360)

    def settle(showing, frames=6):
        shown.append(showing)
        for _ in range(frames):
            stage.advance(0.3)
            stage.grab()
        return stage

    yield settle
    clinic.shutdown()


def test_the_bird_is_inside_the_hoops_only_within_the_band(settled):
    settled(replace(TRY, picture="hoops"), 20)
    for level, inside in (0.15, False), (0.35, True), (0.65, True), (0.85, False):
        stage = settled(replace(TRY, picture="hoops", level=level))
        bird, hoops = places(stage, "#ee5540")[:, 1].mean(), places(stage, scene.GOLD)[:, 1]
        assert (hoops.min() < bird < hoops.max()) == inside


def test_one_muscle_lifts_the_balloon_and_the_other_blows_it_away(settled):
    def basket(**levels):
        return places(settled(replace(TRY, picture="balloon", **levels)), "#b9773f").mean(axis=0)

    low, high, blown = basket(level=0.1), basket(level=0.5, other=0.8), basket(level=0.5, other=1.6)
    assert high[1] < low[1] - 50 and high[0] == pytest.approx(low[0], abs=5) and blown[0] < high[0] - 50


def test_tension_hides_the_moon(settled):
    def moon(level):
        return len(places(settled(replace(TRY, picture="lake", band=(0, 0.4), level=level)), "#ebe3c6"))

    assert moon(0.2) > 50 and moon(1.0) < 5


def test_the_drawn_hand_lifts_with_the_muscle(settled):
    tops = [
        places(settled(replace(TRY, picture="meter", level=level)), SKIN)[:, 1].min() for level in (0, 0.5)
    ]
    assert tops[1] < tops[0] - 30


def test_every_movement_has_a_picture_that_moves(settled):
    for motion in MOTIONS.values():
        rest, held = (
            settled(Showing("", motion=motion, moving=how), 1).grab().toImage() for how in ("rest", "hold")
        )
        assert rest != held, motion.key
