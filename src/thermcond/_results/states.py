"""`State` and `FlashState`."""

from dataclasses import dataclass
from types import GenericAlias
from typing import TYPE_CHECKING, Any, ClassVar, Generic, Literal, Self

import numpy as np

from .._basics.alerts import StateWarning, warn
from .._basics.locks import cached_property
from .._basics.types import Unchecked
from .._calls.codes import Status
from .._kernel.request import EVALUATE, FLASH, FLASH_FIELDS, STATE_FIELDS, Question
from . import display, doubts, frames, stored
from .derivatives import Of, Variable, question_for
from .layout import Layout
from .phases import Origin

if TYPE_CHECKING:
    from typing_extensions import TypeVar

    Value = TypeVar("Value", covariant=True, default=Any)
    Statuses = TypeVar("Statuses", covariant=True, default=Any)
    Phases = TypeVar("Phases", covariant=True, default=Any)
else:  # Python has defaults for these from 3.13 on
    from typing import TypeVar

    Value, Statuses, Phases = TypeVar("Value"), TypeVar("Statuses"), TypeVar("Phases")


class _Result:
    """The attributes are the fields. With `fields=`, the class is a subclass that has only those."""

    _layout: ClassVar[Layout]

    def _values(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name in self._layout.columns}

    def __repr__(self) -> str:
        return display.text(type(self).__name__, self._values())

    def _repr_html_(self) -> str:
        return display.html(type(self).__name__, self._values())

    def to_pandas(self) -> Any:
        """A DataFrame with a row for each state, or for a scalar a Series. `attrs["units"]` has the units."""
        # A whole flash leaves out the surface tension, which would make a blend find its phases.
        names = self._layout.columns if self._layout is self._layout.whole else self._layout.names
        return frames.to_pandas({name: getattr(self, name) for name in names})

    def __reduce_ex__(self, protocol: Any) -> Any:
        kind = self._layout.kind
        if type(self) is self._layout.whole.kind or type(self) not in (kind, doubts.doubting(kind)):
            return super().__reduce_ex__(protocol)
        # A narrowed or doubting class has no name that pickle could find.
        return object.__new__, (self._layout.whole.kind,), self.__getstate__()

    def _restore(self, values: dict[str, Any], names: tuple[str, ...] | None) -> None:
        if (layout := self._layout.narrowed_to(names)) is not self._layout:
            object.__setattr__(self, "__class__", layout.kind)
        vars(self).update(values)


@dataclass(frozen=True, eq=False, repr=False)
class State(_Result, Generic[Value, Statuses]):
    """What `evaluate` returns: floats for a scalar call; otherwise arrays, or the kind of container that came in.

    Every field but `status` is NaN where a state has no value.

    Attributes
    ----------
    conductivity
        The thermal conductivity, W/(m K).
    dilute, residual, critical
        Its dilute-gas part, its residual part and its critical enhancement, W/(m K).
    T, p, rho
        The temperature in K, the pressure in Pa, and the density in kg/m3.
    cp, cv
        The heat capacities, J/(kg K).
    viscosity
        The dynamic viscosity, Pa s. `Fluid.model.viscosity_uncertainty` tells how far to trust it.
    prandtl, diffusivity
        The Prandtl number, and the thermal diffusivity in m2/s.
    uncertainty
        The relative uncertainty of the conductivity, at 95 % confidence; NaN where we hold no such figure.
    status
        A `Status`, or an array of their numbers.
    """

    conductivity: Value
    dilute: Value
    residual: Value
    critical: Value
    T: Value
    p: Value
    rho: Value
    cp: Value
    cv: Value
    viscosity: Value
    prandtl: Value
    diffusivity: Value
    uncertainty: Value
    status: Statuses

    if not TYPE_CHECKING:
        __class_getitem__ = classmethod(GenericAlias)  # it takes State[float], with the rest left to their defaults

    def __setstate__(self, values: Unchecked) -> None:
        self._restore(values, tuple(name for name in STATE_FIELDS if name in values))


class _Flashed:
    __slots__ = ("_origin", "_spare")  # so they are no fields, and `vars` does not show them
    _origin: Origin
    _spare: dict[Question, Any]  # a derivative that came with the last one, until it is asked for

    @property
    def _known_origin(self) -> Origin:
        try:
            return self._origin
        except AttributeError:
            raise ValueError("only a result of flash itself knows its fluid and its phases") from None


_UNKNOWN = Status.PHASE_UNKNOWN


class _CoexistingPhase:
    """Found when it is first read, and then kept."""

    def __init__(self, phase_name: str) -> None:
        self._side = phase_name
        self.__doc__ = (
            f"The coexisting {phase_name}, with the same fields and its own composition; NaN outside the dome."
        )

    def __get__(self, state: "AnyFlash", kind: type | None = None) -> "AnyFlash":
        if state is None:
            return self
        phase_name, layout = self._side, state._layout
        source, locator, _ = origin = getattr(state, "_origin", None) or state._known_origin
        if source.caveat:
            source.advice.warn("phases", source.caveat)
        if (phase := source.quick(layout.scalar, origin, phase_name)) is None:
            phase = with_origin(layout.result(source.phase(layout, locator, phase_name)), (source, locator, phase_name))
        if (status := phase.status) is _UNKNOWN or (type(status) is np.ndarray and (status == _UNKNOWN).any()):
            warn(
                StateWarning(f"the {phase_name} of a wet state was not found; it is NaN, with the status PHASE_UNKNOWN")
            )
        state.__dict__[phase_name] = phase
        return phase


@dataclass(frozen=True, eq=False, repr=False)
class FlashState(State[Value, Statuses], _Flashed, Generic[Value, Statuses, Phases]):
    """What `flash` returns: a `State` with the rest of the thermodynamics.

    Inside the dome T, p, rho, h, u, s and Q are the equilibrium mixture's, and the properties of one phase are NaN.

    Attributes
    ----------
    conductivity, dilute, residual, critical
        The thermal conductivity and its three parts, W/(m K).
    T, p, rho
        The temperature in K, the pressure in Pa, and the density in kg/m3.
    h, u
        The enthalpy and the internal energy, J/kg.
    s, cp, cv
        The entropy and the heat capacities, J/(kg K).
    Q
        The vapour's share of the mass; NaN outside the dome.
    viscosity, prandtl, diffusivity, uncertainty
        As in `State`: Pa s, a pure number, m2/s, and a relative figure.
    speed_of_sound, expansivity, compressibility
        In m/s; isobaric, in 1/K; and isothermal, in 1/Pa.
    liquid, vapour
        The two phases of a saturated or wet state, with these same fields; NaN outside the dome.
    surface_tension, mole_fractions
        In N/m, for a saturated or wet state; and a dict by component.
    status, phase
        A `Status` and a `Phase`, or arrays of their numbers.
    """

    h: Value
    u: Value
    s: Value
    Q: Value
    phase: Phases
    speed_of_sound: Value
    expansivity: Value
    compressibility: Value

    liquid = _CoexistingPhase("liquid")
    vapour = _CoexistingPhase("vapour")

    @property
    def vapor(self) -> Self:
        """The same as `vapour`."""
        return self.vapour

    @cached_property
    def mole_fractions(self) -> dict[str, Value | float]:
        """By component: the fluid's, or for `liquid` and `vapour` those of that phase."""
        source, locator, phase_name = self._known_origin
        return source.mole_fractions(locator, phase_name)

    @property
    def surface_tension_is_estimate(self) -> bool:
        """True for a blend, and for a pure fluid of which we hold no correlation."""
        return self._known_origin[0].tension_is_estimate

    @cached_property
    def surface_tension(self) -> Value:
        """N/m, in and on the dome; NaN elsewhere."""
        source, locator, phase_name = self._known_origin
        if source.associating:
            doubts.warn_if_mixed(source.associating, source.mole_fractions(locator, "liquid"), True)
        return source.surface_tension(locator, phase_name)

    def derivative(self, of: Of, by: Variable, constant: Variable | Literal["Q"]) -> Value:
        """(d `of` / d `by`) at a `constant` third quantity, in SI units: ``derivative("rho", "h", "p")``.

        Inside the dome it is that of the equilibrium mixture, and a saturated state takes the side of its own phase.
        One that does not exist is NaN. It works whatever `fields=` was.

        On `liquid` or `vapour` it is the slope of that phase by itself: one phase of a fixed composition, whose own h
        or s changes. It is not how the phase changes along a tube, where it stays saturated and the whole state's h
        changes. For that, use `Fluid.compile` with an output such as "liquid.rho", and its `jacobian`.

        Parameters
        ----------
        of
            T, p, rho, h, u, s, Q, conductivity, viscosity or cp.
        by, constant
            T, p, rho, h, u or s. A constant Q follows a line of saturation, or one of that quality.
        """
        question, (source, locator, phase_name) = question_for(of, by, constant), self._known_origin
        if source.associating and of in doubts.DOUBTED:
            doubts.warn_if_liquid(self)
        if not source.has_derivatives:
            raise ValueError("this result was pickled without what its derivatives need; flash its states again")
        if phase_name and constant == "Q" and len(source.mole_fractions(locator, None)) > 1:
            raise ValueError(
                "a blend's phase changes its composition at constant Q; ask the flash itself, at Q=0 or Q=1"
            )
        if type(locator[0]) is float:
            return source.derivatives(question, locator, phase_name)[0]
        if (found := getattr(self, "_spare", {}).pop(question, None)) is None:
            found, *spare = source.derivatives(question, locator, phase_name)
            object.__setattr__(self, "_spare", {question_for(of, constant, by): each for each in spare})
        return found

    def __getstate__(self) -> Unchecked:
        return stored.packed(vars(self), self._layout, getattr(self, "_origin", None))

    def __setstate__(self, record: Unchecked) -> None:
        values, names, origin = stored.unpacked(record)
        self._restore(values, names)
        if origin:
            with_origin(self, origin)


if TYPE_CHECKING:
    AnyFlash = TypeVar("AnyFlash", bound=FlashState)


def with_origin(state: "AnyFlash", origin: Origin) -> "AnyFlash":
    object.__setattr__(state, "_origin", origin)
    if origin[0].associating:
        object.__setattr__(state, "__class__", doubts.doubting(state._layout.kind))
    return state


State._layout = STATE = Layout(EVALUATE, State, STATE_FIELDS)
FlashState._layout = FLASH_STATE = Layout(FLASH, FlashState, (*FLASH_FIELDS, "surface_tension"))
