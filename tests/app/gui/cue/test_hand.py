import math

import numpy as np
import pytest
from pixels import grabbed, painted, where

from myocue.app.gui.cue.drawing.solids import CLOTH, SKIN
from myocue.app.gui.cue.hand import RANGES, HandView, draw_hand
from myocue.app.gui.widgets import theme
from myocue.protocols.poses import grip_joints

pytestmark = pytest.mark.usefixtures("qapp")


def picture(joints, **options):
    return painted(300, 360, lambda painter, box: draw_hand(painter, box, joints, **options))


@pytest.mark.parametrize("joint", RANGES)
def test_five_degrees_of_any_joint_show_and_the_sleeve_stays_put(joint):
    rest = picture({})
    moved = picture({joint: 5})
    assert (rest != moved).any(axis=2).sum() > 20
    assert (where(rest, CLOTH) == where(moved, CLOTH)).all()


def test_the_hand_goes_the_way_of_its_angle():
    def height(joints):
        return -np.argwhere(where(picture(joints), SKIN))[:, 0].mean()

    assert height({"wrist_radial": 20}) > height({}) > height({"wrist_radial": -20})
    assert height({"wrist_flexion": -40}) > height({}) > height({"wrist_flexion": 40})


def test_the_left_hand_is_the_mirror_image():
    right = picture(grip_joints(0.5))
    assert abs(picture(grip_joints(0.5), left=True)[:, ::-1] - right).mean() < 0.2


def test_wild_angles_are_held_to_what_a_hand_can_do():
    assert (picture({"wrist_flexion": math.inf}) == picture({"wrist_flexion": 80})).all()
    assert (picture({"pronation": math.nan, "elbow_flexion": 40}) == picture({})).all()


def test_the_hand_never_leaves_its_box():
    rng = np.random.default_rng(1)
    for _ in range(30):
        joints = grip_joints(-1) | {joint: rng.choice(RANGES[joint]) for joint in list(RANGES)[:3]}
        joints["pronation"] = rng.uniform(-100, 100)
        drawn = ~where(picture(joints), theme.PANEL)
        assert drawn.sum() == drawn[1:-1, 1:-1].sum()


def test_a_ghost_is_translucent_and_lies_where_the_hand_would(qtbot):
    view = HandView()
    qtbot.addWidget(view)
    view.resize(300, 360)
    target = {"wrist_flexion": -60}
    view.show_joints(target)
    solid = where(grabbed(view), SKIN)
    view.show_joints({"wrist_flexion": 60})
    empty = where(grabbed(view), theme.PANEL)
    view.show_joints({"wrist_flexion": 60}, ghost=target, ghost_colour="#00ff00")
    pixels = grabbed(view)
    assert not where(pixels, theme.PANEL)[solid & empty].any()
    assert where(pixels, "#00ff00")[solid & empty].mean() < 0.2
    assert where(pixels, theme.PANEL)[~solid & empty].mean() > 0.97
