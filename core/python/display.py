"""How the objects of the Python interface show themselves in a terminal and in a notebook."""

from html import escape
from importlib import import_module
from types import ModuleType

from myocue.core.errors import MyocueError

_LONGEST_LINE = 160


class Displayed:
    """A one-line `repr`, and a table in notebooks. A dataclass needs `repr=False` to keep it."""

    def _brief(self) -> list[str]:
        """The phrases of the one line."""
        raise NotImplementedError

    def _facts(self) -> dict[str, str]:
        """The rows of the notebook's table."""
        return {}

    def __repr__(self) -> str:
        line = " ".join(", ".join(filter(None, self._brief())).split())
        return f"<{type(self).__name__} | {line[:_LONGEST_LINE]}{'…' * (len(line) > _LONGEST_LINE)}>"

    def _repr_html_(self) -> str:
        rows = [[name, text] for name, text in self._facts().items() if text]
        return html_table(repr(self)[1:-1], [], rows)

    def __bool__(self) -> bool:
        """True, even where its length is 0."""
        return True


def html_table(caption: str, headings: list[str], rows: list[list[str]]) -> str:
    def line(cells: list[str], tag: str) -> str:
        shown = (escape(cell).replace("\n", "<br>") for cell in cells)
        return "<tr>" + "".join(f'<{tag} style="text-align:left">{cell}</{tag}>' for cell in shown) + "</tr>"

    lines = [line(headings, "th")] * bool(headings) + [line(row, "td") for row in rows]
    return f"<p><b>{escape(caption)}</b></p><table>{''.join(lines)}</table>"


def optional_library(name: str) -> ModuleType:
    """pandas or MNE, which Myocue converts to but does not require."""
    try:
        return import_module(name)
    except ImportError as error:
        raise MyocueError(f"This needs {name}. Install it with: pip install {name}") from error
