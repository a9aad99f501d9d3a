"""Tables as one Excel workbook, in which text stays text."""

import io
import math
import re
from collections.abc import Mapping, Sequence
from typing import Any

from myocue.storage.exporters.common import distinct
from myocue.storage.exporters.spreadsheet import cell, header_of

MOST_ROWS = 1_048_575  # that a sheet holds under its header
_NOT_IN_TITLES = re.compile(r"[\[\]:*?/\\']")


def to_workbook(tables: Mapping[str, Sequence[Mapping[str, Any]]]) -> bytes:
    """A sheet for each table, or several for one that is too long."""
    from openpyxl import Workbook
    from openpyxl.cell import WriteOnlyCell
    from openpyxl.cell.cell import ILLEGAL_CHARACTERS_RE
    from openpyxl.utils import get_column_letter

    def typed(value: object) -> object:
        if isinstance(value, float) and not math.isfinite(value):
            return None
        if value is None or isinstance(value, int | float):
            return value
        text = str(cell(value) if isinstance(value, list) else value).encode("utf-8", "replace").decode()
        made = WriteOnlyCell(sheet, ILLEGAL_CHARACTERS_RE.sub("\ufffd", text))
        made.data_type, made.number_format = "s", "@"
        return made

    book = Workbook(write_only=True)
    parts = [
        (name, rows[k : k + MOST_ROWS])
        for name, rows in tables.items()
        for k in range(0, len(rows), MOST_ROWS)
    ]
    titles = distinct((_NOT_IN_TITLES.sub("_", name) for name, _ in parts), 31)
    for title, (_, rows) in zip(titles, parts, strict=True):
        sheet = book.create_sheet(title)
        sheet.freeze_panes = "A2"
        header = header_of(rows)
        for k, key in enumerate(header, 1):
            first = rows[0].get(key)
            letters = max(10, len(key), len(first) if isinstance(first, str) else 0)
            sheet.column_dimensions[get_column_letter(k)].width = min(40, letters + 2)
        sheet.append(list(map(typed, header)))
        for row in rows:
            sheet.append([typed(row.get(key)) for key in header])
    file = io.BytesIO()
    book.save(file)
    return file.getvalue()
