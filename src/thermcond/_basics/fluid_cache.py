"""The one cache of built fluids in this process, and of the parts that blends of the same components share."""

from collections.abc import Callable, Hashable
from functools import lru_cache
from typing import Any, TypeVar

_Built = TypeVar("_Built")

#: Room for some hundred fluids with the parts that they share.
_CAPACITY = 512


class Same:
    """Part of a key: these very objects, which need no hash. It keeps them alive, so no other takes their ids."""

    def __init__(self, *objects: object) -> None:
        self._objects, self._ids = objects, tuple(map(id, objects))

    def __hash__(self) -> int:
        return hash(self._ids)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Same) and self._ids == other._ids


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
