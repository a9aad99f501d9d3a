"""Calling a format's library: its absence, its failures and its warnings, in the user's words."""

import logging
import re
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from importlib import import_module
from logging.handlers import BufferingHandler
from pathlib import Path
from types import ModuleType

from myocue.core.errors import MyocueError
from myocue.core.text.installing import how_to_install

_OF_DAMAGE = re.compile(
    r"corrupt|truncat|incomplete|premature|cut short|end of file|less data", re.IGNORECASE
)


def extra_library(name: str, path: Path, extra: str = "formats") -> ModuleType:
    """A library that only an extra installs."""
    try:
        return import_module(name)
    except ImportError as error:
        raise MyocueError(
            f"{path} needs the library {name.partition('.')[0]}, which is not installed. "
            f"{how_to_install(extra)}"
        ) from error


@contextmanager
def library_reading(
    path: Path, what: str, logger: str = "", notes: list[str] | None = None
) -> Iterator[None]:
    """Round a call that may fail in any way on a damaged file. A warning of damage is added to `notes`."""
    try:
        with _logged(logger or __name__) as records, warnings.catch_warnings(record=True) as warned:
            warnings.simplefilter("always")
            yield
    except MyocueError:
        raise
    except PermissionError as error:
        raise MyocueError(f"Cannot read {path}: {error.strerror}. Check its permissions.") from error
    except Exception as error:
        cause = str(error)[:200] or type(error).__name__
        raise MyocueError(
            f"{path} is not {what} file, or is damaged ({cause}). Copy or save it again."
        ) from error
    said = [record.getMessage() for record in records] + [str(warning.message) for warning in warned]
    damage = next(filter(_OF_DAMAGE.search, said), "")
    if damage and notes is not None:
        cause = " ".join(damage.split())[:200]
        notes.append(f"{path.name} is cut short or damaged, and samples may be missing ({cause}).")


@contextmanager
def _logged(prefix: str) -> Iterator[list[logging.LogRecord]]:
    """What a library logs is kept, and not printed."""
    keeper = BufferingHandler(capacity=10_000)
    keeper.setLevel(logging.WARNING)
    names = {prefix, *(name for name in logging.root.manager.loggerDict if name.startswith(f"{prefix}."))}
    before = [(log, log.handlers, log.propagate) for log in map(logging.getLogger, names)]
    for log, _, _ in before:
        log.handlers = [keeper]
        log.propagate = False
    try:
        yield keeper.buffer
    finally:
        for log, handlers, propagate in before:
            log.handlers = handlers
            log.propagate = propagate
