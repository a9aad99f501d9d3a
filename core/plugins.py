"""Tables that other packages add to, through the entry points `myocue.devices`, `myocue.models` and so on.

A built-in name is found without a look at the installed packages, so that nothing starts more slowly.
"""

import logging
import re
import sys
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import AbstractContextManager, contextmanager, nullcontext, redirect_stdout
from dataclasses import dataclass
from functools import cache
from importlib.util import find_spec
from pathlib import Path
from pkgutil import resolve_name
from typing import Any, TypeVar

from myocue.core.errors import MyocueError
from myocue.core.settings import Setting

T = TypeVar("T")
_PREFIX = "myocue."
_NAME = re.compile(r"[a-z][a-z0-9_-]*")
# Functions to call when a plug-in is skipped, by their owner. They may be called on any thread.
listeners: dict[object, Callable[[str], None]] = {}


@dataclass(frozen=True)
class Plugin:
    """One entry point of an installed package. `target` is its class, as "module:name"."""

    group: str
    name: str
    target: str
    package: str
    version: str

    def __str__(self) -> str:
        return f"plug-in {self.name!r} ({self.group}, from {self.package} {self.version})"

    @property
    def code(self) -> Any:
        return resolve_name(self.target)

    def sources(self) -> list[Path]:
        """Its Python files, which change with no new version while its author works on them."""
        top = re.split(r"[.:]", self.target)[0]
        try:
            spec = find_spec(top)
        except (ImportError, ValueError):
            return []
        if spec and spec.submodule_search_locations:
            return sorted(path for at in spec.submodule_search_locations for path in Path(at).rglob("*.py"))
        return [Path(spec.origin)] if spec and spec.origin and Path(spec.origin).is_file() else []

    @contextmanager
    def blamed(self) -> Iterator[None]:
        """Around a call of its code, so that a fault there is not taken for one of Myocue's."""
        try:
            yield
        except MyocueError:
            raise
        except Exception as error:
            raise MyocueError(f"The {self} failed ({_cause(error)}). Tell its author.") from error


@cache
def installed() -> tuple[Plugin, ...]:
    """Every plug-in, sound or not. None of their code is imported."""
    from importlib.metadata import distributions

    found: list[Plugin] = []
    seen = set()
    for package in distributions():
        try:
            if _PREFIX not in (package.read_text("entry_points.txt") or ""):
                continue
            name, version = package.name, package.version
            if name not in seen:  # a package that is installed twice is imported from the first place
                seen.add(name)
                points = [point for point in package.entry_points if point.group.startswith(_PREFIX)]
                found += [Plugin(point.group, point.name, point.value, name, version) for point in points]
        except Exception as error:  # one damaged package must not hide the others
            logging.getLogger(__name__).warning("Cannot read the entry points of %s: %r", package.name, error)
    return tuple(sorted(found, key=lambda plugin: (plugin.group, plugin.name, plugin.package)))


class Table(Mapping[str, T]):
    """The built-in entries, then those of the plug-ins that work.

    `entry` makes the table's entry for a plug-in, and raises if the plug-in breaks its contract.
    """

    def __init__(self, group: str, built_in: Mapping[str, T], entry: Callable[[Plugin], T]) -> None:
        self.group = _PREFIX + group
        self.built_in = built_in
        self._entry = entry
        self._entries: dict[Plugin, T] = {}
        self._problems: dict[Plugin, str] = {}

    def __getitem__(self, name: str) -> T:
        if name in self.built_in:
            return self.built_in[name]
        if (plugin := self.plugin(name)) and not self.problem(plugin):
            return self._entries[plugin]
        raise KeyError(name)

    def __iter__(self) -> Iterator[str]:
        yield from self.built_in
        yield from (plugin.name for plugin in self.plugins() if not self.problem(plugin))

    def __len__(self) -> int:
        return sum(1 for _ in self)

    def plugins(self) -> list[Plugin]:
        return [plugin for plugin in installed() if plugin.group == self.group]

    def plugin(self, name: str) -> Plugin | None:
        """None for a name that is built in, or unknown."""
        if name in self.built_in:
            return None
        return next((plugin for plugin in self.plugins() if plugin.name == name), None)

    def has(self, name: str) -> bool:
        """As `in`, but raises MyocueError for the name of a plug-in that was skipped."""
        if (plugin := self.plugin(name)) and (problem := self.problem(plugin)):
            raise MyocueError(problem)
        return name in self

    def blamed(self, name: str) -> AbstractContextManager[None]:
        """`Plugin.blamed`, if the name is a plug-in's."""
        return plugin.blamed() if (plugin := self.plugin(name)) else nullcontext()

    def problem(self, plugin: Plugin) -> str:
        """Why it is skipped, or "". The first call imports it."""
        if plugin not in self._entries and plugin not in self._problems:
            try:
                self._check_name(plugin)
                with redirect_stdout(sys.stderr):  # what it prints would spoil --json
                    self._entries[plugin] = self._entry(plugin)
            except (Exception, SystemExit) as error:
                problem = f"The {plugin} is skipped: {_cause(error)}. Update or uninstall {plugin.package}."
                self._problems[plugin] = problem
                logging.getLogger(__name__).warning("%s", problem)
                for listener in list(listeners.values()):
                    listener(problem)
        return self._problems.get(plugin, "")

    def _check_name(self, plugin: Plugin) -> None:
        if plugin.name in self.built_in:
            raise MyocueError("Myocue has its own of that name")
        if not _NAME.fullmatch(plugin.name):
            raise MyocueError("a name must be a small letter, then small letters, digits, - or _")
        if others := [other for other in self.plugins() if other.name == plugin.name and other != plugin]:
            raise MyocueError(f"{others[0].package} has one of the same name")


def checked_class(plugin: Plugin, base: Any, *texts: str) -> Any:
    """The plug-in's class, if it is a complete subclass of `base` whose attributes `texts` are text."""
    code = plugin.code
    if base not in getattr(code, "__mro__", ()):
        raise MyocueError(f"{plugin.target} is not a subclass of myocue.{base.__name__}")
    missing = sorted(code.__abstractmethods__)
    if missing := missing + [key for key in texts if not isinstance(getattr(code, key, None), str)]:
        raise MyocueError(f"{plugin.target} lacks {', '.join(missing)}")
    settings = getattr(code, "SETTINGS", ())
    if not isinstance(settings, Sequence) or not all(isinstance(one, Setting) for one in settings):
        raise MyocueError("its SETTINGS must be a tuple of myocue.Setting")
    for setting in settings:
        if setting.default is not None:
            setting.parse(setting.default)
    return code


def _cause(error: BaseException) -> str:
    text = " ".join(str(error).split()).rstrip(".")
    return text if isinstance(error, MyocueError) else f"{type(error).__name__}: {text}"
