"""Arrays of zeros that cost nothing until they are written to."""

import contextlib
import math
import mmap

import numpy as np

from .types import Floats


def untouched_zeros(shape: tuple[int, ...], huge_pages: bool) -> Floats:
    """np.zeros may take memory that was used before, and clear all of it."""
    pages = mmap.mmap(-1, 8 * math.prod(shape), access=mmap.ACCESS_COPY)
    if huge_pages and hasattr(mmap, "MADV_HUGEPAGE"):
        with contextlib.suppress(OSError):  # a system without them
            pages.madvise(mmap.MADV_HUGEPAGE)
    return np.frombuffer(pages).reshape(shape)
