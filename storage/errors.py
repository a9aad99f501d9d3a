"""The one error that users see."""


class MyocueError(Exception):
    """Something the user can mend. The message names the cause and the mend, and needs no traceback."""
