"""Entering the set-up of sessions that exist already."""

from collections.abc import Mapping, Sequence
from pathlib import Path

from myocue.core.errors import MyocueError
from myocue.core.progress import Progress
from myocue.storage.edits.saving import edit_session


def describe_setups(paths: Sequence[Path], details: Mapping[str, object], progress: Progress) -> list[str]:
    """Gives why any of the sessions could not take the `details`."""
    problems = []
    for k, path in enumerate(paths):
        progress(k / len(paths), path.name)
        try:
            with edit_session(path) as editor:
                editor.describe_setup(**details)
        except MyocueError as error:
            problems.append(str(error))
    return problems
