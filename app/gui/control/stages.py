"""What the subject sees in each task. The experimenter's page has a second one."""

from typing import Any

import numpy as np
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QGridLayout, QVBoxLayout, QWidget

from myocue.app.gui.control.gauges import CursorField, JointGauges, TaskBanner
from myocue.app.gui.cue.hand import HandView
from myocue.app.gui.widgets import theme
from myocue.app.gui.widgets.controls import configured, row, widget_of
from myocue.app.gui.widgets.plots import Plot
from myocue.app.live.tasks.base import Task, TaskScene
from myocue.app.live.tasks.movers import hand_joints
from myocue.app.live.tasks.reaching import FreePlay, ReachTask
from myocue.app.live.tasks.tracking import Tracking
from myocue.protocols.words import Words

_MARGIN_S = 2.0  # of a tracking trial, drawn before its ramp


class TaskStage(QWidget):
    def __init__(self, *parts: tuple[QWidget, int]) -> None:
        """The `parts` go from the top, each with its share of the height."""
        super().__init__()
        column = QVBoxLayout(self)
        column.setContentsMargins(0, 0, 0, 0)
        column.setSpacing(0)
        for widget, share in parts:
            column.addWidget(widget, share)

    def prepare(self, task: Task[Any], side: str, words: Words) -> None:
        raise NotImplementedError

    def show_scene(self, scene: TaskScene) -> None:
        raise NotImplementedError


class PlayStage(TaskStage):
    """The hand, with the cursor's field in a corner."""

    def __init__(self) -> None:
        self.hand = HandView()
        self.field = CursorField()
        self._axes: tuple[str, ...] = ()
        super().__init__((self.hand, 1))
        corner = QGridLayout(self.hand)
        corner.setContentsMargins(0, 0, 0, 0)
        corner.addWidget(self.field, 0, 0, Qt.AlignmentFlag.AlignLeft | Qt.AlignmentFlag.AlignBottom)
        self.field.setToolTip("The cursor, as the table moves it")
        self.hint = theme.text_label(role="title")
        self.hint.setAlignment(Qt.AlignmentFlag.AlignHCenter)
        self.hint.setMargin(8)
        corner.addWidget(self.hint, 0, 0, Qt.AlignmentFlag.AlignTop)

    def show_hint(self, text: str) -> None:
        if text != self.hint.text():
            self.hint.setStyleSheet(f"font-size: {max(22, self.height() // 16)}px; color: {theme.WARN}")
            self.hint.setText(text)

    def prepare(self, task: Task[Any], side: str, words: Words) -> None:
        assert isinstance(task, FreePlay)
        self._axes = task.hand.axes
        self.hand.set_side(side)
        self.field.setVisible(bool(task.cursor.levers))

    def show_scene(self, scene: TaskScene) -> None:
        position = scene.position[: len(self._axes)]
        if (joints := hand_joints(self._axes, position) if position else {}) != self.hand.joints:
            self.hand.show_joints(joints)
        self.field.show_scene(scene)


class TacStage(TaskStage):
    def __init__(self) -> None:
        self.banner = TaskBanner("Match the blue hand")
        self.hand = HandView()
        self.gauges = JointGauges()
        self._shown: object = None
        both = configured(row(), spacing=0)
        both.addWidget(self.hand, 3)
        both.addWidget(self.gauges, 2)
        super().__init__((self.banner, 3), (widget_of(both), 20))

    def prepare(self, task: Task[Any], side: str, words: Words) -> None:
        assert isinstance(task, ReachTask)
        self.banner.words = self.gauges.words = words
        self.gauges.axes = task.mover.axes
        self.gauges.left = side == "left"
        self.hand.set_side(side)

    def show_scene(self, scene: TaskScene) -> None:
        self.banner.show_scene(scene)
        self.gauges.show_scene(scene)
        if scene.position and (shown := (scene.position, scene.target, scene.inside)) != self._shown:
            self._shown = shown
            axes = self.gauges.axes
            ghost = hand_joints(axes, scene.target.details["centre"]) if scene.target else None
            self.hand.show_joints(
                hand_joints(axes, scene.position), ghost, theme.GOOD if scene.inside else ""
            )


class FittsStage(TaskStage):
    def __init__(self) -> None:
        self.banner = TaskBanner("Move the dot into the circle")
        self.field = CursorField()
        super().__init__((self.banner, 3), (self.field, 20))

    def prepare(self, task: Task[Any], side: str, words: Words) -> None:
        assert isinstance(task, ReachTask)
        self.banner.words = words
        self.field.label_directions(task.mover, words)

    def show_scene(self, scene: TaskScene) -> None:
        self.banner.show_scene(scene)
        self.field.show_scene(scene)


class TrackingStage(TaskStage):
    """The whole of the coming target, and the level as far as it has got."""

    _task: Tracking

    def __init__(self) -> None:
        self.banner = TaskBanner("Keep the dot on the line")
        self.plot = Plot("", grows=True)
        graph = self.plot.graph
        self._target = graph.add_line(ink="ACCENT", width=8, opacity=0.55)
        self._level = graph.add_line(ink="TEXT")
        self._dot = graph.add_points((), (), "GOOD")
        self._trace: list[tuple[float, float]] = []
        self._drawn: object = None
        super().__init__((self.banner, 3), (self.plot, 20))

    def prepare(self, task: Task[Any], side: str, words: Words) -> None:
        assert isinstance(task, Tracking)
        self._task = task
        self.banner.movement = task.asked
        self._drawn = None
        highest = max(target.details["level"] for target in task.targets)
        self.plot.graph.show_range((-_MARGIN_S, task.length_s), (-0.1 * highest, 1.5 * highest))
        self.plot.graph.label_axes(words.say("Time (s)"), words.say("% of your maximum"))
        self.plot.set_message(words.say("Rest, and then one maximum effort, set the scale."))
        self.banner.words = words

    def show_scene(self, scene: TaskScene) -> None:
        self.banner.show_scene(scene)
        if scene.target is None:
            return
        if scene.done != self._drawn or (self._trace and scene.time_s < self._trace[-1][0]):
            self._drawn = scene.done
            self._trace = []
            self._draw_target(scene.target.details["level"])
        point = max(scene.time_s, -_MARGIN_S), scene.position[0]
        if scene.time_s <= -_MARGIN_S:
            self._trace = []
        if not self._trace or point[0] - self._trace[-1][0] >= 0.015:
            if scene.time_s > -_MARGIN_S:
                self._trace.append(point)
            self._level.setData(*np.reshape(self._trace, (-1, 2)).T)
            self._dot.setData([point[0]], [point[1]])

    def _draw_target(self, level: float) -> None:
        ramp_s = self._task.settings.ramp
        length_s = self._task.length_s
        self.plot.set_message("")
        self._target.setData([-_MARGIN_S, 0, ramp_s, length_s - ramp_s, length_s], [0, 0, level, level, 0])


STAGES: dict[str, type[TacStage | FittsStage | TrackingStage]] = {
    "hand": TacStage,
    "cursor": FittsStage,
    "level": TrackingStage,
}
