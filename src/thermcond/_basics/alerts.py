"""Warnings and errors that several parts raise."""

import functools
import sys
import warnings
from collections.abc import Hashable
from pathlib import Path

#: The frame of a cached property lies between ours and the caller's.
_NO_CALLERS = str(Path(__file__).parents[1]), functools.cached_property.__get__.__code__.co_filename  # noqa: TID251

#: From one line of the caller's. They are enough to show that a loop goes on warning.
_MOST_ON_A_TOPIC = 3


class StateWarning(UserWarning):
    """Some states have no value, or an extrapolated one."""


class StateError(ValueError):
    """A state has no value."""


class PredictionWarning(UserWarning):
    """The model has no parameters fitted to this fluid, or does not hold for this kind of mixture."""


class Note(UserWarning):
    """What was assumed. The command line does not call it a warning."""


def warn(warning: Warning, topic: Hashable = None) -> None:
    """Warn in the name of the first caller outside this package.

    Where Python's filters show a text only once, they show only a few on one `topic`, whatever numbers these hold.
    """
    frame, level = sys._getframe(), 1
    while frame.f_back and frame.f_code.co_filename.startswith(_NO_CALLERS):
        frame, level = frame.f_back, level + 1
    if topic is None:
        return warnings.warn(warning, stacklevel=level)
    # Python notes there each text that it will not show again, and empties it when the filters change.
    registry = frame.f_globals.setdefault("__warningregistry__", {})
    text, line = (str(warning), type(warning), frame.f_lineno), (topic, frame.f_code.co_filename, frame.f_lineno)
    registry[text] = text in (shown := registry.get(line, ())) or len(shown) >= _MOST_ON_A_TOPIC
    try:
        warnings.warn(warning, stacklevel=level)
    finally:
        if registry.pop(text, False) and len(shown := registry.setdefault(line, set())) < _MOST_ON_A_TOPIC:
            shown.add(text)


def warn_if_idle(option: str, is_idle: object, since: str) -> None:
    """No error, since a command that works must keep working."""
    if is_idle:
        warn(UserWarning(f"{option} has no effect, since {since}"))


class Once:
    """Gives one warning about each subject."""

    def __init__(self) -> None:
        self._said: set[str] = set()

    def __contains__(self, about: str) -> bool:
        return about in self._said

    def warn(self, about: str, message: str) -> None:
        if about not in self._said:
            self._said.add(about)
            warn(UserWarning(message))
