"""The libraries that only some labs need, each of which is an extra of the package."""

import sys
from importlib import import_module
from importlib.util import find_spec
from types import ModuleType

from myocue.core.text.installing import how_to_install
from myocue.devices.base import DeviceError

LIBRARIES = {"lsl": "pylsl", "brainflow": "brainflow", "nidaq": "nidaqmx"}


def require(extra: str) -> None:
    """Refuse if the extra is not installed. Nothing is imported."""
    library = LIBRARIES[extra]
    if sys.modules.get(library) is None and find_spec(library) is None:
        raise DeviceError(f"{library} is not installed. {how_to_install(extra)}")


def load(extra: str, fix: str = "Install it again.") -> ModuleType:
    """The extra's library. `fix` says what to do if it is installed and cannot start."""
    require(extra)
    try:
        return import_module(LIBRARIES[extra])
    except (ImportError, OSError, RuntimeError) as error:
        cause = str(error).strip().partition("\n")[0]
        raise DeviceError(f"{LIBRARIES[extra]} cannot start on this computer ({cause}). {fix}") from error
