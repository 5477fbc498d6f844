"""A long array goes to CoolProp in pieces, since Ctrl-C has to wait for each of its calls."""

from collections.abc import Callable
from time import perf_counter
from typing import Any, NamedTuple

import numpy as np

from .._basics.types import Floats

#: What a piece should take, in seconds. A call costs CoolProp a thousandth of that before its first state.
_PIECE_SECONDS = 0.1

#: A piece grows by at most so much, since a few quick failures say little about the states that follow.
_GROWTH = 4

#: With one state, CoolProp would raise that state's own error where it otherwise gives infinity.
_SHORTEST = 2


class Pace(NamedTuple):
    """The lengths of the first piece and of the longest."""

    first: int
    longest: int


#: A slow state of one fluid takes CoolProp half a millisecond, and one of a mixture tens of milliseconds.
ONE_FLUID, MIXTURE = Pace(256, 2048), Pace(_SHORTEST, 32)


def in_pieces(ask: Callable[[Floats, Floats], Any], a: Floats, b: Floats, pace: Pace, has_phase: bool) -> Floats:
    """A row for each state. Like `ask`, it gives infinity where a state fails, and raises ValueError if they all do."""
    table, first_error = None, None
    done, length = 0, pace.first
    while done < len(a):
        end = min(done + length, len(a))
        # An imposed phase may be lifted by the state before, so that one is asked for again.
        start = max(min(done - has_phase, end - _SHORTEST), 0)
        started = perf_counter()
        try:
            piece = np.reshape(ask(a[start:end], b[start:end]), (end - start, -1))
        except ValueError as error:
            first_error = first_error or error
        else:
            table = np.full((len(a), piece.shape[1]), np.inf) if table is None else table
            table[done:end] = piece[done - start :]
        growth = _PIECE_SECONDS / max(perf_counter() - started, _PIECE_SECONDS / _GROWTH)
        done, length = end, min(max(int(length * growth), _SHORTEST), pace.longest)
    if table is None:
        raise first_error or ValueError("there are no states")
    return table
