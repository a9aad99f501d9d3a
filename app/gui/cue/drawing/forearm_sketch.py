"""Electrodes on the forearm. The wrist is at the origin, and the elbow crease at x = LENGTH_CM."""

import numpy as np
from PySide6.QtCore import Qt
from PySide6.QtGui import QColor, QPainter

from myocue.app.gui.cue.drawing.camera import Camera, View
from myocue.app.gui.cue.drawing.hand_shape import INK_CM, hand
from myocue.app.gui.cue.drawing.notes import draw_text
from myocue.app.gui.cue.drawing.painting import paint_solids, pen
from myocue.app.gui.cue.drawing.sketch import FIRST, OTHER_SENSOR, Sketch, draw_badge, draw_pair
from myocue.app.gui.cue.drawing.solids import CLOTH, CREASE, LIGHT_CLOTH, Array, Ball, Solid, disc, solid
from myocue.app.gui.widgets import theme
from myocue.app.gui.widgets.canvas import box_at, translucent
from myocue.protocols.placement import Picture, Placement

LENGTH_CM = 26.0
_WIDTHS = ((0.0, 8.0, 19.0, LENGTH_CM), (2.9, 3.5, 4.6, 4.4))  # x, and the arm's half width there
_ULNA_DEG = -52.0  # from the middle of the forearm's back; the thumb's side is positive
_UNSTATED_CM = 6.0
_BAND = "#27364a"


def _half_width(x: float) -> float:
    return float(np.interp(x, *_WIDTHS))


def _on_skin(x: float, degrees: float) -> Array:
    """`degrees` go round the arm, from the middle of the side that shows."""
    return np.array([x, _half_width(x) * np.sin(np.radians(degrees)), 0.0])


def _arm() -> list[Solid]:
    def end(x: float, radius: float) -> list[Ball]:
        return disc((x, 0, 0), (0, radius, 0), (0, 0, radius), 0.35)

    balls = [Ball((x, 0, 0), radius) for x, radius in zip(*_WIDTHS, strict=True)]
    pieces = [balls[0:2], balls[1:3], balls[2:4], [balls[3], *end(30.5, 4.3)]]
    return [
        *hand({}, forearm_cm=0),
        *(solid("forearm", piece, lined=False) for piece in pieces),
        solid("cuff", [*end(30.8, 4.7), *end(31.6, 4.7)], LIGHT_CLOTH),
        solid("cuff", [*end(32.2, 5), *end(33.5, 5)], CLOTH),
    ]


class ForearmSketch(Sketch):
    def __init__(self, placement: Placement, picture: Picture, left: bool) -> None:
        self._placement = placement
        self._picture = picture
        self._solids = _arm()
        self.view = View(0, 180 if picture == "back" else 0)
        self.caption = "Back of arm" if picture == "back" else "Palm side"
        self.mirrored = left
        self._up = -1.0 if picture == "back" else 1.0  # the way along y to the picture's top
        self.frame = self.view.extent(self._solids).adjusted(-0.5, 0, 0.5, 0.3)
        if placement.layout.kind != "muscles":
            self.frame.setTop(-11)

    def paint(self, painter: QPainter, camera: Camera) -> None:
        paint_solids(painter, camera, self._solids, 1.2 * INK_CM, {"forearm": 1, "cuff": 2})
        if self._placement.layout.kind == "muscles":
            self._paint_sites(painter, camera)
        else:
            self._paint_array(painter, camera)
            self._paint_measure(painter, camera)
        self._paint_other_sensors(painter, camera)

    def _paint_sites(self, painter: QPainter, camera: Camera) -> None:
        for site in self._placement.sites():
            if site.picture == self._picture:
                angle = np.radians(site.fibres)
                half = 1.7 * np.array([-np.cos(angle), np.sin(angle), 0])
                draw_pair(
                    painter, camera, (LENGTH_CM - site.at[0], site.at[1], 0), half, 1.3, str(site.channel)
                )

    def _first_row(self) -> float:
        stated = self._placement.stated
        from_elbow = stated.from_elbow * LENGTH_CM / 100 if stated.unit == "%" else stated.from_elbow
        return max(1.0, LENGTH_CM - (from_elbow or _UNSTATED_CM))

    def _paint_array(self, painter: QPainter, camera: Camera) -> None:
        """A ring, a sleeve or a flat grid. What would not fit on the forearm is drawn closer together."""
        layout = self._placement.layout
        stated = self._placement.stated
        first = self._first_row()
        pitch = min(stated.spacing_mm / 10 or 1.5, first / layout.rows)
        if layout.wraps:
            step = 360 / layout.columns
            start = _ULNA_DEG if stated.starts_on_ulna else 0.0
            edge = 90.0
        else:
            step = min(13 * pitch, 120 / layout.columns)
            start = _ULNA_DEG if stated.starts_on_ulna else -step * (layout.columns - 1) / 2
            edge = min(90.0, abs(start) + 0.8 * step)
        margin = 1.7 if layout.rows == 1 else 0.7 * pitch
        along = np.linspace(first + margin, first - (layout.rows - 1) * pitch - margin, 8)
        far_edge = edge if layout.wraps else min(90.0, start + (layout.columns - 0.2) * step)
        cloth = [*(_on_skin(x, -edge) for x in along), *(_on_skin(x, far_edge) for x in along[::-1])]
        painter.setPen(pen(_BAND, 0.5 * camera.scale))
        painter.setBrush(QColor(_BAND))
        painter.drawPolygon(camera.line(cloth))
        painter.setPen(Qt.PenStyle.NoPen)
        radius = min(0.85 if layout.rows == 1 else 0.3 * pitch, 0.027 * step) * camera.scale
        for column, row in layout.positions:
            degrees = start + (column - 1) * step
            facing = float(np.cos(np.radians(degrees)))
            if facing > 0.1:
                painter.setBrush(QColor(FIRST if column == 1 and stated.starts_on_ulna else "white"))
                centre = camera.point(_on_skin(first - (row - 1) * pitch, degrees))
                painter.drawEllipse(centre, radius, radius * facing**0.5)
        if stated.starts_on_ulna:
            self._paint_ulna(painter, camera, along[-1])

    def _paint_ulna(self, painter: QPainter, camera: Camera, until: float) -> None:
        painter.setPen(pen(translucent(FIRST, 0.9), 0.4 * camera.scale))
        painter.drawPolyline(
            camera.line([_on_skin(x, _ULNA_DEG) for x in np.linspace(min(3, until), until, 5)])
        )
        self._label(painter, camera, 8, 6, "ulna", theme.WARN)

    def _paint_measure(self, painter: QPainter, camera: Camera) -> None:
        """The elbow crease, and the distance from it."""
        height = 6.3 * self._up
        crease = camera.line([(LENGTH_CM, -4.4, 0), (LENGTH_CM, 4.4, 0)])
        painter.setPen(pen(CREASE, max(1.0, 0.25 * camera.scale)))
        painter.drawPolyline(crease)
        self._label(
            painter, camera, LENGTH_CM + 3.6, 8.8 if self._placement.distance() else 7.6, "elbow", theme.MUTED
        )
        if distance := self._placement.distance():
            first = self._first_row()
            foot = 5.3 * self._up
            painter.setPen(pen(theme.ACCENT, max(1.5, 0.25 * camera.scale)))
            corners = (first, foot), (first, height), (LENGTH_CM, height), (LENGTH_CM, foot)
            painter.drawPolyline(camera.line([(x, y, 0) for x, y in corners]))
            self._label(
                painter, camera, min(LENGTH_CM - 5.5, (first + LENGTH_CM) / 2), 8.8, distance, theme.ACCENT
            )

    def _label(
        self, painter: QPainter, camera: Camera, x: float, above: float, text: str, colour: str
    ) -> None:
        box = box_at(camera.point((x, above * self._up, 0)), 10 * camera.scale, min(24, 4 * camera.scale))
        draw_text(painter, box, text, colour, bold=colour != theme.MUTED)

    def _paint_other_sensors(self, painter: QPainter, camera: Camera) -> None:
        stated = self._placement.stated
        radius = max(5.5, 1.3 * camera.scale)
        places = {"wrist": 1.0, "elbow": LENGTH_CM + 2}
        if self._picture == "back":
            places["back of the forearm"] = 6.0
        if stated.reference in places:
            draw_badge(painter, camera.point((places[stated.reference], 0, 0)), radius, "R", OTHER_SENSOR)
        if stated.accelerometer and self._picture == "back":
            tip = [one for one in self._solids if one.part == stated.accelerometer][-1].centres[-1]
            draw_badge(painter, camera.point(tip), radius, "A", OTHER_SENSOR)
