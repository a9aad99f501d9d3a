"""How a user gets a library that only some labs need."""

import sys


def how_to_install(extra: str) -> str:
    """A sentence. The bundle has no pip, so it must be built with the extra."""
    if getattr(sys, "frozen", False):
        return f"This copy of Myocue was built without it. Ask for one built with --extras {extra}."
    return f'Install it with: pip install "myocue[{extra}]"'
