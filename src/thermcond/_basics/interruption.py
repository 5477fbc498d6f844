"""How long work learns that it should stop. The kernel calls `check` several times a second."""

from collections.abc import Sequence
from contextvars import ContextVar

#: In a thread that shares a call: the errors that any of them has met, Ctrl-C among them.
errors_of_call: ContextVar[Sequence[BaseException]] = ContextVar("errors_of_call", default=())


class Abandoned(BaseException):
    """Another thread has ended this call, and its error is the one that is raised."""


def check() -> None:
    """In the main thread, Python also runs the handlers of signals here."""
    if errors_of_call.get():
        raise Abandoned
