"""Renaming a muscle or a movement in every session of a study, and in its recipe."""

import re
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Literal

from myocue.analysis.measures.recipe import Recipe, find_recipe, read_recipe, recipe_path, save_recipe
from myocue.app.work.study import list_sessions, names_in
from myocue.core.errors import MyocueError
from myocue.core.progress import Progress, in_turn, quiet
from myocue.core.setup import one_line
from myocue.core.text.wording import counted, listed
from myocue.storage.edit_log import version
from myocue.storage.edits.editor import Editor
from myocue.storage.edits.renaming import channel_edit, movement_edit
from myocue.storage.edits.saving import edit_session

Named = Literal["muscle", "movement"]
_RECIPE_KEYS = {"muscle": ("pairs", "ecg"), "movement": ("mvc_trials",)}


@dataclass
class Renamed:
    text: str = ""
    edits: dict[Path, str] = field(default_factory=dict)  # each session's version after the renaming
    problems: list[str] = field(default_factory=list)
    recipe: tuple[Path, Recipe, Recipe] | None = None  # before and after, if it changed


def rename_across(study: Path, what: Named, old: str, new: str, progress: Progress = quiet) -> Renamed:
    """It is an edit of each session, which can be undone. A session that refuses does not stop the rest."""
    entries = list_sessions(study)
    new = one_line(new)
    if not (paths := [entry.path for entry in entries if old in names_in([entry], what)]):
        raise MyocueError(
            f"No session has the {what} {old!r}. Choose from: {listed(names_in(entries, what), 30)}."
        )
    if not new or new == old:
        raise MyocueError(f"Give {old} a new name.")
    done = Renamed()
    for path, part in in_turn(progress, paths):
        part(0.0, f"Renaming in {path.stem}")
        try:
            with edit_session(path) as editor:
                editor.make((channel_edit if what == "muscle" else movement_edit)(editor.session, old, new))
            done.edits[path] = version(editor.session)
        except MyocueError as error:
            done.problems.append(f"{path.stem} is unchanged. {error}")
    if not done.edits:
        raise MyocueError(done.problems[0])
    done.text = f"Renamed {old} to {new} in {counted(len(done.edits), 'session')}."
    try:
        recipe = find_recipe(paths[0])
        whole_name = re.compile(rf"(^|[;,/])(\s*){re.escape(old)}(?=\s*([;,/]|$))", re.IGNORECASE)
        texts = {
            key: whole_name.sub(lambda m: m[1] + m[2] + new, getattr(recipe, key))
            for key in _RECIPE_KEYS[what]
        }
        changed = recipe.changed(texts)
        if changed != recipe and done.problems:  # the new name may mean something else in those sessions
            done.problems.append(f"The recipe still says {old}. Change it once the sessions agree.")
        elif changed != recipe:
            save_recipe(changed, recipe_path(paths[0]), force=True)
            done.recipe = recipe_path(paths[0]), recipe, changed
    except MyocueError as error:
        done.problems.append(str(error))
    return done


def undo_renaming(renamed: Renamed, progress: Progress = quiet) -> Renamed:
    undone = Renamed()
    for path, part in in_turn(progress, list(renamed.edits)):
        part(0.0, f"Undoing in {path.stem}")
        try:
            with edit_session(path) as editor:
                _undo(editor, renamed.edits[path])
        except MyocueError as error:
            undone.problems.append(f"{path.stem} keeps the new name. {error}")
    if renamed.recipe:
        path, before, after = renamed.recipe
        if undone.problems or not path.is_file() or read_recipe(path) != after:
            undone.problems.append("The recipe is left as it is. Check the names in it.")
        else:
            save_recipe(before, path, force=True)
    return replace(undone, text=f"Undone: {renamed.text}")


def _undo(editor: Editor, edit_id: str) -> None:
    if [edit.id for edit in editor.stacks()[0][-1:]] != [edit_id]:
        raise MyocueError("It was edited since. Undo its edits in Browse, or rename it back.")
    editor.undo()
