"""The recordings in a folder, and what their names say."""

import re
from collections import Counter
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

from myocue.core.errors import MyocueError
from myocue.core.options import PATTERN
from myocue.core.text.wording import natural
from myocue.storage.importers.base.questions import Answer
from myocue.storage.importers.bids import dataset
from myocue.storage.importers.formats.endings import OFTEN_BESIDE, is_recording, main_file, preferred

PATTERN_HELP = "such as {label}_{rep}.csv or {label}/*.txt, where * is any text"

_FIELDS = {"label": r"[^/]+?", "rep": r"\d{1,6}", "subject": r"[^/]+?"}
_BEFORE_REPETITION = re.compile(r"(?<![a-z])(r|rep[a-z]*|trial|take|cycle|run)[\W_]?$", re.IGNORECASE)
_PAPERWORK = re.compile(
    r"(readme|licen[cs]e|copying|changelog|notes|study\.csv|(\w+_)?info)(\W.*)?", re.IGNORECASE
)


def list_files(paths: Sequence[Path]) -> list[Path]:
    """`paths`, with each folder replaced by the recordings under it, in natural order: 2 before 10."""
    if not paths:
        raise MyocueError("There is nothing to import. Choose at least one file.")
    files = []
    for path in map(Path, paths):
        if in_bids := dataset.recordings(path):
            files += in_bids
        elif path.is_dir():
            found = preferred([file for file in path.rglob("*") if _is_wanted(file, path)])
            if not found:
                raise MyocueError(f"The folder {path} holds no recordings of a known format. Choose another.")
            files += sorted(found, key=lambda file: natural(file.as_posix().lower()))
        elif path.is_file():
            files.append(path)
        else:
            raise MyocueError(f"There is no file {path}. Check the name and the folder.")
    mains = list(map(main_file, files))
    return mains if mains == files else list(dict.fromkeys(mains))


def match_names(files: Sequence[Path], pattern: str) -> dict[Path, dict[str, str]]:
    """The label, and any rep and subject, of each file whose path ends as `pattern` does."""
    expression = _compiled(pattern)
    depth = pattern.replace("\\", "/").count("/") + 1
    found = {}
    for file in files:
        tail = "/".join(file.absolute().parts[-depth:])
        bare = tail[: len(tail) - len(file.name)] + stem_of(file)
        if match := expression.fullmatch(bare) or expression.fullmatch(tail):
            found[file] = match.groupdict()
    if not found:
        raise MyocueError(
            f"No file's name fits {pattern!r}; the first is {files[0].name}. Fix the {PATTERN}.", PATTERN
        )
    if len(subjects := sorted({facts.get("subject", "") for facts in found.values()})) > 1:
        raise MyocueError(
            f"The files are of {len(subjects)} subjects, and a session is of one. "
            f"Write one, such as {subjects[0]}, in place of {{subject}} in the {PATTERN}.",
            PATTERN,
        )
    return found


def stem_of(file: Path) -> str:
    """Its name without .csv, or without .csv.gz."""
    return Path(file.stem).stem if file.suffix.lower() == ".gz" else file.stem


def without_paperwork(files: Sequence[Path]) -> list[Path]:
    """Workbooks, sounds and the like count as a folder's recordings only where they outnumber the rest."""
    kinds = Counter(file.suffix.lower() for file in files)
    others = sum(count for kind, count in kinds.items() if kind not in OFTEN_BESIDE)
    commonest, count = kinds.most_common(1)[0]
    if commonest in OFTEN_BESIDE and count > others:
        return [file for file in files if file.suffix.lower() == commonest]
    return [file for file in files if file.suffix.lower() not in OFTEN_BESIDE] or list(files)


def suggest_patterns(files: Sequence[Path]) -> list[Answer]:
    """Every reading of the names as repetitions of several labels, each with what it would give."""
    if any(map(dataset.is_recording, files)):
        return []
    patterns = _patterns_of_names(files)
    if 1 < len({file.parent for file in files}) <= len(files) / 2:
        patterns.insert(0, "{label}/*")
    readings = []
    for pattern in patterns:
        with suppress(MyocueError):
            labels = Counter(facts["label"] for facts in match_names(files, pattern).values())
            fewest = min(labels.values())
            most = max(labels.values())
            each = str(most) if fewest == most else f"{fewest} to {most}"
            named = ", ".join(list(labels)[:3]) + (", …" if len(labels) > 3 else "")
            readings.append(Answer(f"{len(labels)} movements ({named}) × {each}", "pattern", pattern))
    return readings


def _patterns_of_names(files: Sequence[Path]) -> list[str]:
    """Either of two numbers may be the repetition, unless a word such as rep comes before just one."""
    rows = [re.findall(r"\d+|[^\W\d_]+(?:[-_ ][^\W\d_]+)*|.", stem_of(file)) for file in files]
    if len({len(row) for row in rows}) != 1 or len(files) < 4:
        return []
    parts = [sorted(set(column)) for column in zip(*rows, strict=True)]
    varying = [k for k, values in enumerate(parts) if len(values) > 1]
    counts = [k for k in varying if all(map(str.isdigit, parts[k]))]
    if len(varying) != 2:
        return []
    marked = [k for k in counts if _BEFORE_REPETITION.search("".join(rows[0][:k]))]
    between = "".join(rows[0][varying[0] + 1 : varying[1]])
    if len(marked) == 1 and (marked[0] == varying[1] or any(map(str.isalpha, between))):
        counts = marked
    return [
        "".join("{rep}" if k == rep else "{label}" if k in varying else p[0] for k, p in enumerate(parts))
        for rep in reversed(counts)
    ]


def _is_wanted(file: Path, folder: Path) -> bool:
    hidden = any(part.startswith((".", "__MACOSX", "~$")) for part in file.relative_to(folder).parts)
    return not hidden and not _PAPERWORK.fullmatch(file.name) and file.is_file() and is_recording(file)


def _compiled(pattern: str) -> re.Pattern[str]:
    pieces = re.split(r"(\{\w*\}|\*+)", pattern.replace("\\", "/").replace("{repetition}", "{rep}"))
    fields = [piece[1:-1] for piece in pieces[1::2] if piece[0] == "{"]
    known = set(fields) <= set(_FIELDS) and len(set(fields)) == len(fields)
    if "label" not in fields or not known or len(pieces) > 15:
        raise MyocueError(
            f"Cannot use the pattern {pattern!r}. It needs {{label}} once, and may have {{rep}}, {{subject}} "
            f"and a few *: {PATTERN_HELP}.",
            PATTERN,
        )
    for k, piece in enumerate(pieces):
        name = piece[1:-1]
        pieces[k] = (
            re.escape(piece) if k % 2 == 0 else "[^/]*" if piece[0] == "*" else f"(?P<{name}>{_FIELDS[name]})"
        )
    return re.compile("".join(pieces), re.IGNORECASE)
