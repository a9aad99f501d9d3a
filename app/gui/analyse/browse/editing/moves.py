"""The commands that move the view or a trial."""

from collections.abc import Callable
from functools import partial

from myocue.app.gui.analyse.browse.editing.edits import Edits
from myocue.app.gui.analyse.browse.state import BrowseState

Command = tuple[str, str, str, Callable[[], object]]  # its name, text, keys and action


def trial_nudges(edits: Edits) -> list[Command]:
    commands: list[Command] = []
    for part, key, start, stop in ("trial", "Alt", 1, 1), ("start", "Shift", 1, 0), ("stop", "Ctrl", 0, 1):
        for way, arrow, sign in ("earlier", "Left", -1), ("later", "Right", 1):
            nudge = partial(edits.nudge, sign * start, sign * stop)
            commands.append((f"nudge {part} {way}", f"{part.title()} {way}", f"{key}+{arrow}", nudge))
    return commands


def view_moves(state: BrowseState) -> list[Command]:
    return [
        ("next", "Next trial", "N", partial(state.step_trial, 1)),
        ("previous", "Previous trial", "P", partial(state.step_trial, -1)),
        ("down", "Next channel", "Down", partial(state.step_lane, 1)),
        ("up", "Previous channel", "Up", partial(state.step_lane, -1)),
        ("later", "Later", "Right", partial(state.scroll, 0.2)),
        ("earlier", "Earlier", "Left", partial(state.scroll, -0.2)),
        ("page later", "A page later", "PgDown", partial(state.scroll, 1)),
        ("page earlier", "A page earlier", "PgUp", partial(state.scroll, -1)),
        ("home", "The start", "Home", partial(state.look, 0)),
        ("end", "The end", "End", lambda: state.look(state.duration_s)),
        ("in", "Zoom in", "+ =", partial(state.zoom, 2)),
        ("out", "Zoom out", "-", partial(state.zoom, 0.5)),
        ("all", "The whole session", "0", lambda: state.look(0, state.duration_s)),
        ("taller", "Taller signals", "]", partial(state.amplify, 1.5)),
        ("flatter", "Flatter signals", "[", partial(state.amplify, 1 / 1.5)),
        ("fit", "Give each channel its own scale", "H", lambda: state.fit_lanes(not state.fitted)),
    ]
