"""The parts of a subject's screen: the banner, the joints' gauges and the cursor's field."""

from collections.abc import Sequence

from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPaintEvent, QPen
from PySide6.QtWidgets import QWidget

from myocue.app.gui.cue.drawing.notes import draw_text
from myocue.app.gui.widgets import theme
from myocue.app.gui.widgets.canvas import translucent
from myocue.app.live.tasks.base import TaskScene
from myocue.app.live.tasks.movers import FIELD, Mover, limit_of, movements_by_way
from myocue.app.live.tasks.table import JOINT_WAYS
from myocue.core.keyframes import poses
from myocue.core.movement import Movement
from myocue.protocols.poses import look_of
from myocue.protocols.words import Words

# Each stage's words, and the name in the theme of its colour
_STAGES = {
    "ready": ("Get ready", "WARN"),
    "baseline": ("Stay relaxed", "ACCENT"),
    "maximum": ("As hard as you can", "GOOD"),
    "hit": ("Well done", "GOOD"),
    "missed": ("Time is up", "WARN"),
    "rest": ("Relax", "MUTED"),
    "paused": ("Paused", "WARN"),
    "lost": ("Relax. The device is reconnecting.", "WARN"),
    "done": ("Finished. Thank you", "GOOD"),
}
_STEPS = 400  # of a bar's length


class TaskBanner(QWidget):
    """What to do, over a bar of the time that is left, or of the dwell that is done."""

    def __init__(self, instruction: str) -> None:
        super().__init__()
        self._instruction = instruction
        self.words = Words()
        self.movement = ""  # the one that the whole task is done with, if there is one
        self.shown = ("", "MUTED", 0)
        self.setMinimumHeight(44)

    def show_scene(self, scene: TaskScene) -> None:
        words, colour = _STAGES.get(scene.stage, (self._instruction, "ACCENT"))
        share = scene.left
        if scene.stage == "go" and scene.inside:
            words = "Hold"
            colour = "GOOD"
            share = scene.held
        words = self.words.say(words)
        if self.movement and scene.stage in ("ready", "maximum", "go"):
            words = f"{self.words.say(self.movement)}  ·  {words}"
        if (shown := (words, colour, round(_STEPS * share))) != self.shown:
            self.shown = shown
            self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        words, name, length = self.shown
        colour = getattr(theme, name)
        width = self.width()
        height = self.height()
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), QColor(theme.PANEL))
            draw_text(painter, QRectF(0, 0, width, 0.86 * height), words, colour, bold=True)
            painter.fillRect(QRectF(0, 0.88 * height, width * length / _STEPS, 0.12 * height), QColor(colour))


class SceneView(QWidget):
    """Drawn again only when the scene's picture changes."""

    def __init__(self) -> None:
        super().__init__()
        self.scene = TaskScene()

    def show_scene(self, scene: TaskScene) -> None:
        before = self.scene
        self.scene = scene
        if (before.position, before.target, before.held) != (scene.position, scene.target, scene.held):
            self.update()


class JointGauges(SceneView):
    """Each joint's angle against its target, since a few degrees are hard to see on a hand."""

    def __init__(self) -> None:
        super().__init__()
        self.axes: Sequence[str] = ()
        self.left = False
        self.words = Words()

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.fillRect(self.rect(), QColor(theme.PANEL))
            height = min(0.3 * self.width(), self.height() / max(1, len(self.axes)))
            top = (self.height() - height * len(self.axes)) / 2
            for k in range(min(len(self.axes), len(self.scene.position))):
                self._draw_gauge(painter, QRectF(0, top + k * height, self.width(), height), k)

    def _draw_gauge(self, painter: QPainter, box: QRectF, k: int) -> None:
        axis = self.axes[k]
        at = self.scene.position[k]
        target = self.scene.target
        # The marker goes the way that the hand does, as its owner sees it with the thumb up.
        way = -1 if axis in ("wrist", "turn") and not self.left else 1
        side, middle = 0.48 * box.width(), box.y() + 0.4 * box.height()
        for x, pose in zip((0, box.width() - side), JOINT_WAYS[axis][::-way], strict=True):
            line = QRectF(x, box.y() + 0.65 * box.height(), side, 0.17 * box.height())
            draw_text(painter, line, self.words.say(look_of(poses()[pose]).words), theme.MUTED)

        def span(centre: float, half: float, tall: float) -> QRectF:
            scale = 0.45 * box.width() / limit_of(axis)
            x = box.center().x() + (way * centre - half) * scale
            return QRectF(x, middle - tall * box.height() / 2, 2 * half * scale, tall * box.height())

        painter.fillRect(span(0, limit_of(axis), 0.12), QColor(theme.RAISED))
        if target:
            centre = target.details["centre"][k]
            half = target.details["width"] / 2
            colour = theme.GOOD if abs(at - centre) <= half else theme.ACCENT
            painter.fillRect(span(centre, half, 0.34), translucent(colour, 0.7))
        painter.fillRect(span(at, limit_of(axis) / 90, 0.5), QColor(theme.TEXT))


class CursorField(SceneView):
    """A square field. The target fills as the dwell passes."""

    def __init__(self) -> None:
        super().__init__()
        self.setAccessibleName("The cursor")
        self.setMinimumSize(110, 110)
        self._labels: dict[str, str] = {}  # the words for each direction's movement

    def label_directions(self, mover: Mover, words: Words) -> None:
        self._labels = {
            way: ", ".join(words.say(_in_words(movement)) for movement in movements)
            for way, movements in movements_by_way(mover).items()
        }
        self.update()

    def _draw_labels(self, painter: QPainter, side: float, line: float) -> None:
        """Each beside its edge of the field, so that none hides a target."""
        width, height = self.width(), self.height()
        beside = (width - side) / 2
        places = {
            "up": ("↑ {}", QRectF(0, (height - side) / 2 - line, width, line)),
            "down": ("↓ {}", QRectF(0, (height + side) / 2, width, line)),
            "left": ("← {}", QRectF(0, (height - line) / 2, beside, line)),
            "right": ("{} →", QRectF(width - beside, (height - line) / 2, beside, line)),
        }
        for way, text in self._labels.items():
            pattern, box = places[way]
            draw_text(painter, box, pattern.format(text))

    def paintEvent(self, event: QPaintEvent) -> None:
        scene = self.scene
        line = 0.07 * self.height()
        if self._labels:
            side = min(0.56 * self.width(), self.height() - 2 * line - 4)
        else:
            side = min(self.width(), self.height()) - 16
        scale = side / (2 * FIELD)
        with QPainter(self) as painter:
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.fillRect(self.rect(), QColor(theme.PANEL))
            self._draw_labels(painter, side, line)
            painter.translate(self.width() / 2, self.height() / 2)
            painter.scale(scale, -scale)
            painter.setPen(QPen(QColor(theme.LINE), 1 / scale))
            painter.setBrush(QColor(theme.BACKGROUND))
            painter.drawRect(QRectF(-FIELD, -FIELD, 2 * FIELD, 2 * FIELD))
            if scene.target:
                centre = QPointF(*scene.target.details["centre"])
                radius = scene.target.details["width"] / 2
                colour = theme.GOOD if scene.inside else theme.ACCENT
                painter.setPen(Qt.PenStyle.NoPen)
                for opacity, size in (0.5, radius), (1.0, radius * scene.held):
                    painter.setBrush(translucent(colour, opacity))
                    painter.drawEllipse(centre, size, size)
            size = max(1.1, 4 / scale)
            painter.setPen(QPen(QColor(theme.BACKGROUND), size / 4))
            painter.setBrush(QColor(theme.TEXT))
            painter.drawEllipse(QPointF(*(scene.position[-2:] or (0, 0))), size, size)


def _in_words(movement: Movement) -> str:
    """The description of its pose, or else the name by which it was cued."""
    pose = next((pose for _, pose in movement.keyframes if any(pose.values())), {})
    return look_of(pose).words or movement.shown_name
