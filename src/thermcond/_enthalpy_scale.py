"""Keeps h on the scale of the user's CoolProp, which set_reference_state can move at any time."""

import math
from time import perf_counter

from ._definition import Definition
from ._status import StateWarning, warn
from ._thermo import coolprop
from ._thermo.substance import ANCHOR_T

#: A busy loop still asks CoolProp this often, in case another thread moved the scale meanwhile, s.
_LONGEST_TRUST = 0.02


class _Watch:
    """Tells when CoolProp must be asked again.

    CoolProp gives no notice of a change, and asking means building an AbstractState, which takes as long as
    a hundred scalar calls. But set_reference_state builds two of them. So if less time has passed since our
    last call than the quickest of our own questions took, the scale cannot have moved.
    """

    def __init__(self) -> None:
        self.epoch = 0
        self.last_seen = self._epoch_start = -math.inf
        self._quickest = 50e-6

    def look(self) -> int:
        now = perf_counter()
        if now - self.last_seen > self._quickest or now - self._epoch_start > _LONGEST_TRUST:
            self.epoch += 1
            self._epoch_start = now
        self.last_seen = now
        return self.epoch

    def ask(self, name: str) -> float:
        start = perf_counter()
        enthalpy = coolprop.ideal_molar_enthalpy(name, ANCHOR_T)
        self.last_seen = perf_counter()
        self._quickest = min(self._quickest, self.last_seen - start)
        return enthalpy


_watch = _Watch()


def call_ended() -> None:
    """The time spent inside a call was not the user's."""
    _watch.last_seen = perf_counter()


class EnthalpyScale:
    """`shift` is the user's h minus the h that the definition was read with, J/kg."""

    def __init__(self, definition: Definition, follow: bool, carried: float | None = None) -> None:
        self._definition = definition
        self.follows = follow
        self._carried = carried
        self._live = (-1, 0.0)
        if carried is None and not follow:
            self._carried = self.in_coolprop()

    def in_coolprop(self) -> float:
        """The shift of this process's CoolProp."""
        if not coolprop.is_loaded():
            return 0.0
        epoch = _watch.look()
        if self._live[0] != epoch:
            molar = sum(
                x * (_watch.ask(record["coolprop"]) - part.anchor_enthalpy) * (part.T_stretch if x < 1 else 1)
                for x, record, part in self._definition.components
            )
            self._live = epoch, molar / self._definition.substance.molar_mass
        return self._live[1]

    def to_carry(self) -> float:
        return self.in_coolprop() if self._carried is None else self._carried

    def shift(self) -> float:
        if self._carried is None:
            return self.in_coolprop()
        if self.follows and coolprop.is_loaded() and abs(self.in_coolprop() - self._carried) > 1e-3:
            warn(
                StateWarning(
                    f"{self._definition.name}: h is read on the reference state that this Fluid was pickled with, "
                    "which is not that of this process's CoolProp. Make the Fluid here to follow this CoolProp, "
                    "or make it with fixed_reference=True to keep its own"
                )
            )
        return self._carried
