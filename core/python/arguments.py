"""Checks the arguments of the Python interface against their annotations.

Every function in the table of `myocue` is checked. A public method or constructor takes `@checked` itself.
"""

import inspect
import math
import os
import reprlib
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from functools import cache, wraps
from numbers import Integral, Real
from pathlib import Path
from types import NoneType, SimpleNamespace, UnionType
from typing import Any, Literal, ParamSpec, TypeVar, Union, get_args, get_origin, get_type_hints

import numpy as np
from numpy.typing import ArrayLike, NDArray

from myocue.core.errors import MyocueError

P = ParamSpec("P")
R = TypeVar("R")

# What an annotation lets in, where that is more than its own instances, and what a message calls it.
_PLAIN: dict[Any, tuple[Any, str]] = {
    bool: (Integral | np.bool_, "True or False"),
    int: (Integral, "a whole number"),
    float: (Real, "a number"),
    str: (str, "text"),
    Path: (str | os.PathLike, "a path"),
    os.PathLike: (os.PathLike, "a path"),
    NoneType: (NoneType, "None"),
    Mapping: (Mapping, "a dictionary"),
    Callable: (Callable, "a function"),
}
_LISTS = (Iterable, Collection, Sequence, list, tuple)
_CLASSES = {
    "Estimator": "an estimator with fit and predict",
    "Pipeline": "a model from train or load_model",
    "StreamInfo": "a signal's description, such as session.emg.info",
    "Trials": "what get_trials gives",
}


def checked(function: Callable[P, R]) -> Callable[P, R]:
    """`function`, raising MyocueError for an argument that is missing, unknown or of the wrong type."""
    signature = inspect.signature(function)
    name = function.__qualname__.removesuffix(".__init__")

    @cache
    def hints() -> dict[str, Any]:
        """The return type is left out, since it may be imported only for type checkers."""
        given = {key: hint for key, hint in function.__annotations__.items() if key != "return"}
        return get_type_hints(SimpleNamespace(__annotations__=given), inspect.unwrap(function).__globals__)

    @wraps(function)
    def call(*args: P.args, **kwargs: P.kwargs) -> R:
        try:
            bound = signature.bind(*args, **kwargs)
        except TypeError as error:
            known = ", ".join(key for key in signature.parameters if key not in ("self", "cls"))
            raise MyocueError(f"{name}: {error}. Its arguments are: {known}.") from None
        for key, value in bound.arguments.items():
            parameter = signature.parameters[key]
            if key in hints() and parameter.kind not in (parameter.VAR_KEYWORD, parameter.VAR_POSITIONAL):
                bound.arguments[key] = _checked(value, hints()[key], name, key)
        return function(*bound.args, **bound.kwargs)

    return call


def with_checked_methods(instance: R) -> R:
    """For an object that the program also uses itself: only this one's public methods are `checked`."""
    for name, method in inspect.getmembers(instance, inspect.ismethod):
        if not name.startswith("_"):
            setattr(instance, name, checked(method))
    return instance


def check_fields(owner: type, given: Mapping[str, object], name: str) -> None:
    """Checks the keyword arguments that the function `name` passes on to the dataclass `owner`.

    A choice among texts is left to the owner, whose message suits the window too.
    """
    hints = get_type_hints(owner)
    for key, value in given.items():
        if key not in hints:
            raise MyocueError(f"{name} has no option {key!r}. Its options are: {', '.join(hints)}.")
        kinds: list[Any] = [get_origin(one) for one in _choices(hints[key])]
        if value is not None and Literal not in kinds:
            _checked(value, hints[key], name, key)


def numbers(given: ArrayLike, what: str) -> NDArray[np.float64]:
    try:
        return np.asarray(given, float)
    except (TypeError, ValueError) as error:
        raise MyocueError(f"{what} must be an array of numbers, not {reprlib.repr(given)}.") from error


def _checked(value: object, hint: Any, name: str, key: str) -> object:
    if isinstance(value, Iterator):  # such as Path.glob gives, which checking would use up
        value = list(value)
    if isinstance(value, np.ndarray | np.generic) and value.size == 1 and {int, float} & {*_choices(hint)}:
        value = value.item()  # as scipy.io.loadmat gives a number
    if convert := next(filter(None, (getattr(one, "_converted", None) for one in _choices(hint))), None):
        value = list(map(convert, value)) if isinstance(value, list | tuple) else convert(value)
    if _fits(value, hint):
        return Path(value) if hint is Path else value  # type: ignore[arg-type]
    *others, last = dict.fromkeys(map(_in_words, _choices(hint)))
    wanted = f"{', '.join(others)} or {last}" if others else last
    is_data = bool(getattr(value, "shape", ())) or hasattr(value, "get_data")
    given = f"this {type(value).__name__}" if is_data else reprlib.repr(value)
    advice = ""
    if is_data and key in ("session", "sessions", "paths"):
        advice = " Session.from_array, from_dataframe and from_mne make a session."
    raise MyocueError(f"{name}: {key} must be {wanted}, not {given}.{advice}")


def _choices(hint: Any) -> tuple[Any, ...]:
    return get_args(hint) if get_origin(hint) in (Union, UnionType) else (hint,)


def _fits(value: object, hint: Any) -> bool:
    if hint is Any or hint == ArrayLike:
        return True  # arrays are checked where their shape is known
    if len(choices := _choices(hint)) > 1:
        return any(_fits(value, choice) for choice in choices)
    kind, inner = get_origin(hint) or hint, get_args(hint)
    if kind is Literal:
        return isinstance(value, str | int) and value in inner
    if kind in _LISTS:
        if isinstance(value, str | bytes | Mapping) or not isinstance(value, Collection):
            return False
        if getattr(value, "ndim", 1) == 0:
            return False
        if kind is tuple and inner and inner[-1] is not ...:
            return len(value) == len(inner) and all(map(_fits, value, inner))
        return all(_fits(item, inner[0]) for item in value if inner)
    if kind is dict:
        kind = Mapping
    if kind is float and isinstance(value, Real) and math.isnan(value):
        return False
    return isinstance(value, _PLAIN[kind][0] if kind in _PLAIN else kind)


def _in_words(hint: Any) -> str:
    kind = get_origin(hint) or hint
    if kind is Literal:
        return ", ".join(map(repr, get_args(hint)))
    if kind is tuple and ... not in get_args(hint):
        return f"({', '.join(map(_in_words, get_args(hint)))})"
    if kind in _LISTS:
        inner = dict.fromkeys(_in_words(one) for one in _choices((*get_args(hint), object)[0]))
        return f"a list (each {' or '.join(inner)})"
    return _PLAIN[kind][1] if kind in _PLAIN else _CLASSES.get(kind.__name__, f"a {kind.__name__}")
