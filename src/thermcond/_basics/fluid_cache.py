"""The one cache of built fluids in this process, and of the parts that blends of the same components share."""

from collections.abc import Callable, Hashable
from functools import lru_cache
from typing import Any, TypeVar

_Built = TypeVar("_Built")

#: More than there are named fluids, so a program that goes through all of them builds each once.
_CAPACITY = 512


@lru_cache(maxsize=_CAPACITY)
def _entry(key: Hashable) -> list[Any]:
    """Empty, or it holds the one value. Two threads may both build that, and either result serves."""
    return []


def cached(key: Hashable, build: Callable[[], _Built], is_current: Callable[[_Built], bool] | None = None) -> _Built:
    """Each user starts its keys with a word of its own. A value that is no longer current is built again."""
    entry = _entry(key)
    for value in entry:
        if is_current is None or is_current(value):
            return value
    entry[:] = [built := build()]
    return built
