"""Text and numbers as people's programs save them."""

import codecs
import csv
import gzip
import math
import re
import unicodedata
import zlib
from collections.abc import Iterable, Iterator
from io import BufferedIOBase
from pathlib import Path

from myocue.core.errors import MyocueError
from myocue.core.options import DECIMAL, ENCODING, worded
from myocue.storage.exporters.spreadsheet import unescaped
from myocue.storage.importers.base.questions import Question
from myocue.storage.importers.base.recording import check_unpacked

Row = tuple[int, list[str]]  # its line in the file, and its cells

MAX_LINE_BYTES = 1_000_000
DECIMAL_MARKS = {"point": ".", "comma": ","}
DECIMAL_ANSWERS = (("A point marks decimals", "."), ("A comma marks decimals", ","))

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
# Full-width forms and the true minus sign as ASCII; invisible marks removed.
_PLAIN = {0xFEE0 + code: code for code in range(0x21, 0x7F)} | {0x2212: ord("-"), 0xFEFF: None, 0x200B: None}
_STRAY_BYTES = {0xDC00 + code: bytes([code]).decode("cp1252", "replace") for code in range(128, 256)}
_STRAY = re.compile("[\udc80-\udcff]")
_CONTROL = re.compile("[\0-\x08\x0e-\x1a\x1c-\x1f]")
_PADDING_AND_COLOURS = re.compile(r"(?<=[^\W\d])\0+(?=[\t,;\n])|\x1b\[[\d;]*m")
_BREAK = re.compile("[\r\n]")
_SNIFFED_BYTES = 4096
_PIECE_BYTES = 100_000  # after the first, which holds any header: small enough for the processor's cache
_MISSING = {"", "nan", "na", "n/a", "null", "none", "-", "ovf", "-nan(ind)"}
_MISSING |= {"#n/a", "#div/0!", "#value!", "#ref!", "#num!", "#name?"}  # a spreadsheet's errors
_LONGEST_NUMBER = 400
_GROUPED = {
    ".": re.compile(r"[+-]?[1-9]\d{0,2}([,' \xa0\u202f]\d{3})+(\.\d*)?"),
    ",": re.compile(r"[+-]?[1-9]\d{0,2}([.' \xa0\u202f]\d{3})+(,\d*)?"),
}


class NotText(MyocueError):
    """A file of other bytes than text."""


def read_lines(path: Path, encoding: str | None, notes: list[str]) -> list[str]:
    return "".join(read_chunks(path, encoding, notes)).split("\n")


def split_rows(lines: Iterable[str], separator: str) -> list[Row]:
    """The rows of a small table, without the empty ones. There are none if it is no table of that kind."""
    texts = (line.strip() if separator == " " else line for line in lines)
    reader = csv.reader((f"{text}\n" for text in texts), delimiter=separator, skipinitialspace=True)
    try:
        rows = [(reader.line_num, [unescaped(cell.strip()) for cell in cells]) for cells in reader]
    except csv.Error:
        return []
    return [(line, cells) for line, cells in rows if any(cells)]


def read_chunks(path: Path, encoding: str | None, notes: list[str]) -> Iterator[str]:
    """The text in pieces of whole lines, each ended by a line feed. It stops at an overlong line."""
    rest = ""
    for piece in read_unbroken(path, encoding, notes):
        text = rest + piece
        end = max(text.rfind("\n"), text.rfind("\r", 0, -1)) + 1
        first_break = _BREAK.search(text)
        if (first_break.start() if first_break else len(text)) > MAX_LINE_BYTES:
            raise MyocueError(
                f"{path} has a line of over {MAX_LINE_BYTES:,} bytes. "
                "Save it as text with one row a sample and one column a channel."
            )
        rest = text[end:]
        if end:
            yield _plain(text[:end])
    if rest := rest.rstrip("\0\x1a\r"):
        yield _plain(f"{rest}\n")


def read_unbroken(path: Path, encoding: str | None, notes: list[str]) -> Iterator[str]:
    """The text in pieces that may end anywhere."""
    stated = encoding
    try:
        with _open_unpacked(path) as file:
            raw = file.read(MAX_LINE_BYTES)
            stated = next((name for mark, name in _MARKS if raw.startswith(mark)), encoding)
            name = stated or _unmarked_encoding(raw)
            _check_is_text(path, raw[:_SNIFFED_BYTES].decode(name, "replace"))
            decoder = codecs.getincrementaldecoder(name)("strict" if stated else "surrogateescape")
            while raw:
                following = file.read(_PIECE_BYTES)
                if isinstance(file, gzip.GzipFile):
                    check_unpacked(path, file.tell())
                yield _without_stray_bytes(path, decoder.decode(raw, final=not following), notes)
                raw = following
    except (gzip.BadGzipFile, EOFError, zlib.error) as error:
        raise MyocueError(f"{path} is cut short or damaged ({error}). Copy or pack it again.") from error
    except OSError as error:
        raise MyocueError(f"Cannot read {path}: {error.strerror}. Check its permissions.") from error
    except LookupError as error:
        raise MyocueError(
            f"Unknown encoding {encoding!r}. Use a name such as utf-8 or cp1252.", ENCODING
        ) from error
    except UnicodeError as error:
        raise MyocueError(f"{path} is not {stated or 'Unicode'} text. Save it again as UTF-8.") from error


def _open_unpacked(path: Path) -> BufferedIOBase:
    """The file's bytes, unpacked if it is gzipped."""
    with path.open("rb") as file:
        packed = file.read(3) == b"\x1f\x8b\x08"
    return gzip.open(path) if packed else path.open("rb")


def _check_is_text(path: Path, start: str) -> None:
    """A serial log may hold a little noise."""
    start = start.rstrip("\0\x1a")
    if len(_CONTROL.findall(start)) > len(start) / 25:
        raise NotText(f"{path} is not a text file. Export the recording as CSV or MATLAB.")


def _without_stray_bytes(path: Path, text: str, notes: list[str]) -> str:
    if text.isascii() or not _STRAY.search(text):
        return text
    note = (
        f"{path.name} is not clean UTF-8; its other bytes were read as Western European (cp1252). "
        f"If names or labels look wrong, give its {ENCODING}."
    )
    if note not in notes:
        notes.append(note)
    return text.translate(_STRAY_BYTES)


def _plain(text: str) -> str:
    if "\r" in text:
        text = text.replace("\r\n", "\n").replace("\r", "\n")
    if "\0" in text or "\x1b" in text:
        text = _PADDING_AND_COLOURS.sub("", text).replace("\0", "\ufffd")
    return normalised(text)


def normalised(text: str) -> str:
    return text if text.isascii() else unicodedata.normalize("NFC", text).translate(_PLAIN)


def _unmarked_encoding(raw: bytes) -> str:
    head = raw[:_SNIFFED_BYTES]
    even, odd = head[::2].count(0), head[1::2].count(0)
    if abs(odd - even) <= len(head) / 4:
        return "utf-8"
    return "utf-16-le" if odd > even else "utf-16-be"


def number(cell: str, decimal: str) -> float | None:
    """The number in `cell`, NaN for a missing value, or None for other text."""
    cell = cell.strip().removeprefix("'")
    if cell.lower() in _MISSING:
        return math.nan
    if len(cell) > _LONGEST_NUMBER:
        return None
    if _GROUPED[decimal].fullmatch(cell):
        cell = re.sub(rf"[^\d+\-{decimal}]", "", cell)
    try:
        return None if "_" in cell else float(cell.replace(decimal, "."))
    except ValueError:
        return None


def stated_number(text: str) -> float | None:
    """A number in a header, where a comma can only mark decimals."""
    return number(text.replace(",", "."), ".")


def is_number(cell: str) -> bool:
    """Whether `cell` holds a number, with either decimal mark."""
    value = number(cell, ".")
    if value is None:
        value = number(cell, ",")
    return value is not None and not math.isnan(value)


def is_word(cell: str) -> bool:
    """Whether `cell` holds text that is neither a number nor a missing value."""
    return number(cell, ".") is None and number(cell, ",") is None


def decimal_choice(mark: str) -> str:
    """How the user says that `mark` is the decimal one."""
    name = "comma" if mark == "," else "point"
    return worded(
        command=DECIMAL.set_to(name), window=DECIMAL.set_to(name.title()), python=DECIMAL.set_to(mark)
    )


def decimal_mark(path: Path, cells: Iterable[str]) -> str:
    """The decimal mark, from the cells that can be read only one way."""
    doubtful = ""
    point = False
    for cell in cells:
        if "," in cell and number(cell, ",") is not None:
            if number(cell, ".") is None:
                return ","
            doubtful = cell
        elif (
            not point and "." in cell and number(cell, ".") is not None and not _GROUPED[","].fullmatch(cell)
        ):
            point = True
    if doubtful and not point:
        raise Question(
            f"{path}: the comma in {doubtful!r} could mark decimals or thousands. "
            f"Say which mark is the decimal one with {decimal_choice(',')} or {decimal_choice('.')}.",
            DECIMAL,
            DECIMAL_ANSWERS,
        )
    return "."
