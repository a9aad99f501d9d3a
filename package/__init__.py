"""Myocue: cue, record, show and classify surface EMG.

The names in `__all__` are the Python interface, which docs/python.md describes. All else is private.
"""

from typing import TYPE_CHECKING

__version__ = "0.1.0"

# Each public name, and its module. A name is imported on first use, so that the program starts quickly.
# List a new one here, among the imports below (for type checkers and editors) and in docs/python.md.
_PUBLIC = {
    "Analyser": "analysis.studies.plugin",
    "Block": "devices.base",
    "Classifier": "analysis.models.plugin",
    "Device": "devices.base",
    "Importer": "storage.importers.formats.plugin",
    "LiveModel": "analysis.models.live",
    "MyocueError": "core.errors",
    "Output": "app.live.outputs.base",
    "Session": "core.session",
    "Setting": "core.settings",
    "StreamInfo": "core.session",
    "TrialClassifier": "analysis.estimators",
    "WindowFeatures": "analysis.estimators",
    "adapt": "analysis.adapting",
    "analyse": "analysis.comparing",
    "check_plugin": "app.plugins",
    "compare": "analysis.comparing",
    "compare_study": "analysis.comparing",
    "connect": "app.live.connection",
    "derive_channels": "analysis.measuring",
    "edit_session": "storage.edits.saving",
    "evaluate": "analysis.api",
    "export_session": "app.work.exporting",
    "find_artefacts": "analysis.measuring",
    "find_cycles": "analysis.measuring",
    "get_trials": "analysis.arrays",
    "get_windows": "analysis.arrays",
    "import_model": "analysis.networks",
    "import_recording": "storage.importers.registry",
    "load_model": "analysis.models.model_file",
    "measure": "analysis.measuring",
    "open_session": "storage.session_file",
    "read_progress": "app.clinic.progress",
    "read_signal": "analysis.measuring",
    "record": "app.live.headless",
    "save_model": "analysis.models.model_file",
    "save_session": "storage.session_file",
    "score": "analysis.api",
    "train": "analysis.api",
    "tuned": "analysis.models.control.tuning",
    "window_features": "analysis.arrays",
}
__all__ = list(_PUBLIC)

if TYPE_CHECKING:
    from myocue.analysis.adapting import adapt as adapt
    from myocue.analysis.api import evaluate as evaluate
    from myocue.analysis.api import score as score
    from myocue.analysis.api import train as train
    from myocue.analysis.arrays import get_trials as get_trials
    from myocue.analysis.arrays import get_windows as get_windows
    from myocue.analysis.arrays import window_features as window_features
    from myocue.analysis.comparing import analyse as analyse
    from myocue.analysis.comparing import compare as compare
    from myocue.analysis.comparing import compare_study as compare_study
    from myocue.analysis.estimators import TrialClassifier as TrialClassifier
    from myocue.analysis.estimators import WindowFeatures as WindowFeatures
    from myocue.analysis.measuring import derive_channels as derive_channels
    from myocue.analysis.measuring import find_artefacts as find_artefacts
    from myocue.analysis.measuring import find_cycles as find_cycles
    from myocue.analysis.measuring import measure as measure
    from myocue.analysis.measuring import read_signal as read_signal
    from myocue.analysis.models.control.tuning import tuned as tuned
    from myocue.analysis.models.live import LiveModel as LiveModel
    from myocue.analysis.models.model_file import load_model as load_model
    from myocue.analysis.models.model_file import save_model as save_model
    from myocue.analysis.models.plugin import Classifier as Classifier
    from myocue.analysis.networks import import_model as import_model
    from myocue.analysis.studies.plugin import Analyser as Analyser
    from myocue.app.clinic.progress import read_progress as read_progress
    from myocue.app.live.connection import connect as connect
    from myocue.app.live.headless import record as record
    from myocue.app.live.outputs.base import Output as Output
    from myocue.app.plugins import check_plugin as check_plugin
    from myocue.app.work.exporting import export_session as export_session
    from myocue.core.errors import MyocueError as MyocueError
    from myocue.core.session import Session as Session
    from myocue.core.session import StreamInfo as StreamInfo
    from myocue.core.settings import Setting as Setting
    from myocue.devices.base import Block as Block
    from myocue.devices.base import Device as Device
    from myocue.storage.edits.saving import edit_session as edit_session
    from myocue.storage.importers.formats.plugin import Importer as Importer
    from myocue.storage.importers.registry import import_recording as import_recording
    from myocue.storage.session_file import open_session as open_session
    from myocue.storage.session_file import save_session as save_session
else:

    def __getattr__(name: str) -> object:
        if name not in _PUBLIC:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        from importlib import import_module

        from myocue.core.python.arguments import checked

        found = getattr(import_module(f"myocue.{_PUBLIC[name]}"), name)
        if not isinstance(found, type):
            found = checked(found)
            found.__module__ = __name__  # where pickle finds this copy
        return globals().setdefault(name, found)

    def __dir__() -> list[str]:
        return [*__all__, "__version__"]
