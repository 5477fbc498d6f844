"""The zeros of h and s: a named reference state, or those of the user's CoolProp."""

from collections.abc import Collection, Sequence
from typing import Any, NamedTuple

from .._basics.alerts import StateWarning, warn
from .._basics.types import CELSIUS_ZERO
from . import coolprop
from .substance import Substance

#: A follower says what asking costs once this many scalar calls have had to ask.
_PATIENCE = 5000


class NoReferenceState(ValueError):
    """The fluid has no saturated liquid where a named reference lies."""


class Reference(NamedTuple):
    """The saturated liquid at T or p has this h and s."""

    given: str
    value: float
    h: float
    s: float
    described: str


REFERENCES = {
    "IIR": Reference("T", CELSIUS_ZERO, 200e3, 1e3, "0 °C"),
    "ASHRAE": Reference("T", CELSIUS_ZERO - 40, 0.0, 0.0, "-40 °C"),
    "NBP": Reference("p", 101325.0, 0.0, 0.0, "101.325 kPa"),
}


def reference_named(name: object) -> Reference:
    if not isinstance(name, str) or (reference := REFERENCES.get(name.upper())) is None:
        raise ValueError(f"reference must be {', '.join(map(repr, REFERENCES))} or None, not {name!r}")
    return reference


class Offsets(NamedTuple):
    """The user's h and s minus the kernel's: per mass of the fluid, and per mole of each component."""

    h: float
    s: float
    molar: tuple[tuple[float, float], ...]


def per_mass(molar: Sequence[Sequence[float]], x: Collection[Any], molar_mass: Any) -> tuple[Any, Any]:
    """The offsets of h and s at the mole fractions `x`, from each component's per mole."""
    h, s = (sum(fraction * own[k] for fraction, own in zip(x, molar, strict=True)) / molar_mass for k in (0, 1))
    return h, s


class ReferenceState:
    """It follows CoolProp unless it carries offsets. One that was pickled as a follower does both, and compares."""

    def __init__(
        self,
        name: str,
        substance: Substance,
        components: Sequence[Substance],
        follows: bool,
        carried: Sequence[Sequence[float]] | None = None,
    ) -> None:
        self._name, self._substance, self._components = name, substance, components
        self.follows = follows
        #: The kernel's own reference state.
        self.unmoved = self._offsets([(0.0, 0.0)] * len(components))
        # The components were just read on CoolProp's present reference states, so to keep those is to keep their own.
        self._carried = self._offsets(carried) if carried is not None else None if follows else self.unmoved
        self._asked = 0
        #: The offsets, if they never have to be asked for.
        self.fixed = None if follows else self._carried

    def _offsets(self, molar: Sequence[Sequence[float]]) -> Offsets:
        h, s = per_mass(molar, self._substance.x, self._substance.molar_mass)
        return Offsets(h, s, tuple((own[0], own[1]) for own in molar))

    def fixed_at(self, molar: Sequence[Sequence[float]]) -> "ReferenceState":
        return ReferenceState(self._name, self._substance, self._components, False, molar)

    def moved_by(self, h: float, s: float) -> "ReferenceState":
        """A fixed one that lies this far from the kernel's, per mass and at any composition."""
        return self.fixed_at([(h * part.molar_mass, s * part.molar_mass) for part in self._components])

    def in_coolprop(self) -> Offsets:
        """The offsets of this process's CoolProp."""
        if not coolprop.may_be_changed():
            return self.unmoved
        molar = []
        for part in self._components:
            h, s = coolprop.anchor(str(part.coolprop_name))
            stretch = part.T_stretch if len(self._components) > 1 else 1.0
            molar.append(((h - part.anchor[0]) * stretch, s - part.anchor[1]))
        return self._offsets(molar)

    def to_carry(self) -> Offsets:
        return self._carried or self.in_coolprop()

    def offsets(self, for_one_state: bool = False) -> Offsets:
        if not (self.follows and coolprop.may_be_changed()):
            return self._carried or self.unmoved
        live = self.in_coolprop()
        self._asked += for_one_state
        if for_one_state and self._asked == _PATIENCE:
            warn(
                UserWarning(
                    f"{self._name} has asked CoolProp for its reference state in {_PATIENCE:,} scalar calls, which "
                    "takes far longer than the calls themselves. Make the Fluid with reference='IIR', 'ASHRAE' or "
                    "'NBP', or with fixed_reference=True to keep CoolProp's present one"
                )
            )
        if self._carried and (abs(live.h - self._carried.h) > 1e-3 or abs(live.s - self._carried.s) > 1e-6):
            warn(
                StateWarning(
                    f"{self._name}: h and s are on the reference state that this Fluid was pickled with, "
                    "which is not that of this process's CoolProp. Make the Fluid here to follow this CoolProp, "
                    "or make it with fixed_reference=True to keep its own"
                )
            )
        return self._carried or live
