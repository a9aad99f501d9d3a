"""A4 pages that are written from the top down. They need no display."""

import textwrap
from collections.abc import Sequence
from datetime import datetime
from itertools import zip_longest

from matplotlib.figure import Figure

from myocue import __version__

LEFT = 0.07
_RIGHT = 0.93
_FOOT = 0.085
_LINE = 0.00193  # of the page's height, for each point of the text's size
_LETTERS = 1075  # how many letters of a one-point size would fit across the page


class Sheets:
    """Starts another page when one is full. Each has the title, the `origin` of the signal and the foot."""

    def __init__(self, title: str, subtitle: str, origin: str, foot: str, size: float = 7) -> None:
        self.pages: list[Figure] = []
        self._frame = title, subtitle, origin, foot
        self._size = size
        self._turn()

    def heading(self, text: str) -> None:
        self._y -= 0.6 * _LINE * self._size
        self._make_room(3.5 * _LINE * self._size)
        self._write(LEFT, self.take(1.4 * _LINE * self._size), text, 1.4 * self._size, bold=True)

    def paragraph(self, text: str, colour: str = "black", bold: bool = False, indent: float = 0) -> None:
        for line in self._wrapped(text, (_RIGHT - LEFT - indent) * (0.88 if bold else 1)):
            self._write(LEFT + indent, self.take(_LINE * self._size), line, self._size, bold, colour)

    def table(self, heads: Sequence[str], body: list[list[str]], places: Sequence[float]) -> None:
        """`places` are where the columns start. A cell that is too wide runs on to more lines."""
        widths = [
            end - start - 0.008 for start, end in zip(places, [*places[1:], _RIGHT + 0.02], strict=True)
        ]
        for number, cells in enumerate([heads, *body]):
            for line in zip_longest(*map(self._wrapped, cells, widths), fillvalue=""):
                y = self.take(_LINE * self._size)
                for cell, x in zip(line, places, strict=True):
                    self._write(x, y, cell, self._size, bold=not number)

    def take(self, height: float) -> float:
        """Room on the last page. Returns its top."""
        self._make_room(height)
        self._y -= height
        return self._y + height

    def _wrapped(self, text: str, width: float) -> list[str]:
        wide = sum(letter.isupper() or ord(letter) > 0x2E7F for letter in text) / max(1, len(text))
        letters = round(_LETTERS * width / self._size / (1 + 0.7 * wide))
        return [line for part in text.splitlines() for line in textwrap.wrap(part, letters) or [""]]

    def _make_room(self, height: float) -> None:
        if self._y - height < _FOOT:
            self._turn()

    def _turn(self) -> None:
        title, subtitle, origin, foot = self._frame
        self.pages.append(Figure((8.27, 11.69)))
        self._write(LEFT, 0.96, cut(title, 44), 17, bold=True)
        self._write(LEFT, 0.932, subtitle, 9)
        if origin:
            self._write(_RIGHT, 0.933, f"{origin} SIGNAL", 10, bold=True)
        self._write(LEFT, 0.062, foot, 7.5, bold=True)
        self._write(
            LEFT, 0.046, f"Myocue {__version__}, {datetime.now():%Y-%m-%d}, page {len(self.pages)}", 7
        )
        self._y = 0.912

    def _write(
        self, x: float, y: float, text: str, size: float, bold: bool = False, colour: str = "black"
    ) -> None:
        weight, align = "bold" if bold else "normal", "right" if x == _RIGHT else "left"
        self.pages[-1].text(
            x, y, text, size=size, weight=weight, color=colour, ha=align, va="top", parse_math=False
        )


def cut(text: str, room: int) -> str:
    text = " ".join(text.split())
    return text if len(text) <= room else text[: room - 1] + "…"
