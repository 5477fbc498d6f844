"""A cache whose entries can go stale, which only its user can tell."""

from collections.abc import Callable
from functools import lru_cache
from typing import Any


def slots(count: int) -> Callable[[str], list[Any]]:
    """Gives each of the last `count` keys a list, empty at first, that holds its one entry."""
    return lru_cache(maxsize=count)(lambda _: [])
