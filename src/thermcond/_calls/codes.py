"""What a result says of each state beside its numbers."""

import enum


class _Code(enum.IntEnum):
    """It compares as its number, as the arrays hold it, and prints as its name."""

    def __str__(self) -> str:
        return self.name

    def __format__(self, spec: str) -> str:
        asks_for_number = spec.endswith(tuple("bdoxXneEfFgG%"))
        return format(self.value if asks_for_number or spec.startswith(("0", "+")) else self.name, spec)


class Status(_Code):
    """What became of a state. Only OK and EXTRAPOLATED come with a value."""

    OK = 0
    EXTRAPOLATED = 1  #: beyond the model's stated range, still physical; or a liquid that would split in two
    TWO_PHASE = 2  #: inside the dome, where conductivity is undefined
    INVALID = 3  #: not finite, negative, below the triple point, or so far out that the result is unphysical
    NOT_CONVERGED = 4  #: a solver failed
    PHASE_UNKNOWN = 5  #: one phase cannot be told from two, as at a blend's critical point, or it has three
    AMBIGUOUS = 6  #: the pair fits more than one state, as near water's density maximum


class Phase(_Code):
    """A saturated state is LIQUID or VAPOUR. SUPERCRITICAL lies above both the critical temperature and pressure."""

    LIQUID = 0
    VAPOUR = 1
    TWO_PHASE = 2
    SUPERCRITICAL = 3
    UNKNOWN = 4  #: there is no such state, or its status says why it is not known


CODES: dict[str, type[Status] | type[Phase]] = {"status": Status, "phase": Phase}
