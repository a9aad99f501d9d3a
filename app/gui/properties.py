"""Setting Qt properties in one expression. PySide's type stubs refuse inherited ones as keywords."""

from typing import TypeVar

from PySide6.QtCore import QObject

T = TypeVar("T", bound=QObject)


def configured(target: T, **properties: object) -> T:
    for name, value in properties.items():
        if not target.setProperty(name, value):
            raise TypeError(f"{type(target).__name__} cannot take {name}={value!r}")
    return target
