"""Locks that a fork cannot leave held, and a cached property that needs none."""

import functools
import os
import sys
import threading
from typing import TYPE_CHECKING, Any
from weakref import WeakSet

# np.unique would import it at its first call, and a fork at that moment leaves Python's lock on it held.
import numpy.ma  # noqa: F401

#: Held while we import CoolProp, and inside that while its stand-in opens it. A child could take up neither halfway,
#: so a fork waits for both. They are two because a user's own import takes Python's lock between them.
importing, opening = threading.RLock(), threading.RLock()


class Renewed:
    """Its `lock` is for work that may be begun again at any point. A child gets a new one, since the holder is gone."""

    def __init__(self) -> None:
        self.lock = threading.RLock()  # a signal's handler may ask for the same work
        _renewed.add(self)


_renewed: WeakSet[Renewed] = WeakSet()


def _renew() -> None:
    for each in _renewed:
        each.lock = threading.RLock()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_renew)
    for _lock in (opening, importing):  # the last is taken first
        os.register_at_fork(before=_lock.acquire, after_in_parent=_lock.release, after_in_child=_lock.release)

if TYPE_CHECKING or sys.version_info >= (3, 12):
    cached_property = functools.cached_property
else:

    class cached_property(functools.cached_property):
        """Python 3.11's has one lock for all instances."""

        def __get__(self, instance: Any, owner: Any = None) -> Any:
            return self if instance is None else vars(instance).setdefault(self.attrname, self.func(instance))
