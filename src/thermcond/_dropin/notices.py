"""The lines on standard error that say whose model a number comes from. Each is said once."""

import sys
from collections.abc import Hashable

_said: set[Hashable] = set()


def is_new(topic: Hashable) -> bool:
    """Only the first time."""
    if topic in _said:
        return False
    _said.add(topic)
    return True


def say(text: str) -> None:
    if sys.stderr:
        print(f"thermcond: {text}", file=sys.stderr)
