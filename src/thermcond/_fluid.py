"""`Fluid`."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial, update_wrapper
from typing import TYPE_CHECKING, Any, Literal, NoReturn, Unpack, overload

from . import _catalogue, _envelope
from ._basics.alerts import PredictionWarning, warn
from ._basics.types import Floats, Unchecked
from ._caller import CONDUCTIVITY, VISCOSITY, Caller
from ._calls import stored
from ._calls.arguments import ERRORS, request_for
from ._calls.compositions import Composition, made_with_arrays
from ._calls.dispatch import Evaluator, made
from ._calls.reference import with_reference
from ._catalogue import FluidSpec
from ._compile import compile_for
from ._functions.function import PropertyFunction
from ._functions.signature import Arguments, names_in
from ._kernel import scalar_kernel
from ._results.phases import not_quick
from ._results.states import FLASH_STATE, STATE, FlashState, State
from ._signatures import (
    Branch,
    Errors,
    Fields,
    ForEvaluate,
    ForFlash,
    ForValue,
    ManyFlashes,
    ManyStates,
    Number,
    Numbers,
    OneFlash,
    OneState,
    TwoPhase,
)
from ._thermo.substance import CriticalPoint
from ._transport.assembly import Model
from ._transport.definition import Definition, Interaction, define

_CONDUCTIVITY, _VISCOSITY, _STATE, _FLASH_STATE = (
    each.scalar for each in (CONDUCTIVITY, VISCOSITY, STATE, FLASH_STATE)
)


class Fluid:
    """A pure refrigerant or a blend, with one transport model. Immutable, picklable and thread-safe.

    Parameters
    ----------
    fluid
        A name (``"R1234yf"``, ``"R454B"``, ``"R32[0.7]&R125[0.3]"``), a dict of fractions, or the path of a
        fluid file. Fractions may be arrays, which then broadcast with the states of each call.
    basis
        ``"mole"`` or ``"mass"``, for a dict of fractions.
    model
        The transport model; by default the most accurate one for the fluid.
    backend
        ``"compiled"`` or ``"coolprop"``; by default the first, if the kernel has the equation's term types.
    interaction
        For a blend's ``"ecs"`` model: ``{("R134a", "R1234yf"): (kf, kh)}`` to replace a pair's published
        parameters, or 0 for none at all.
    estimate_pairs
        Mix linearly the pairs for which CoolProp has no mixing parameters, where it would be an error. With
        water, ammonia or an alcohol that is no estimate, and there is a `PredictionWarning`.
    reference
        ``"IIR"``, ``"ASHRAE"`` or ``"NBP"``: the zeros of h, u and s. By default they follow CoolProp's
        ``set_reference_state``, at the price of asking CoolProp in each call that takes or gives one of them.
    fixed_reference
        Keep them on the reference state that CoolProp has now, as an AbstractState does.
    """

    __slots__ = ("_caller", "_evaluator", "_quick", "_shortcut")
    _caller: Caller
    _evaluator: Evaluator
    _quick: Callable[..., Any]  # None from it means: go the general way

    def __init__(
        self,
        fluid: FluidSpec,
        *,
        basis: Literal["mole", "mass"] | None = None,
        model: str | None = None,
        backend: Literal["compiled", "coolprop"] | None = None,
        interaction: "Interaction | None" = None,
        estimate_pairs: bool = False,
        fixed_reference: bool = False,
        reference: Literal["IIR", "ASHRAE", "NBP"] | None = None,
    ) -> None:
        follows = reference is not None or not fixed_reference
        x: Composition = ()
        if isinstance(fluid, Mapping) and _catalogue.has_arrays(fluid):
            evaluator, x = made_with_arrays(fluid, basis, model, backend, interaction, estimate_pairs, follows)
        else:
            is_mixture = isinstance(fluid, Mapping) or "&" in str(fluid).rpartition("::")[2]
            definition = define(_catalogue.recipe(fluid, basis), model, interaction, estimate_pairs, is_mixture)
            evaluator = made(definition, backend, follows)
        self._adopt(Caller(evaluator, x) if reference is None else Caller(*with_reference(evaluator, x, reference)))
        if self.model.is_prediction:
            reason = evaluator.definition.borrowed_curves()
            warn(PredictionWarning(f"the conductivity of {self.name} is a prediction: {reason}"), reason)

    def _adopt(self, caller: Caller) -> None:
        object.__setattr__(self, "_evaluator", caller.evaluator)
        object.__setattr__(self, "_caller", caller)
        object.__setattr__(self, "_shortcut", shortcut := caller.shortcut)
        object.__setattr__(self, "_quick", shortcut.quick if shortcut else not_quick)

    @property
    def _definition(self) -> Definition:
        """For whoever needs one composition."""
        if self._caller.composition:
            raise TypeError("this needs a Fluid of one composition, not one with arrays of fractions")
        return self._evaluator.definition

    def __getstate__(self) -> Unchecked:
        return stored.record(self._evaluator, self._caller.composition)

    def __setstate__(self, record: Unchecked) -> None:
        self._adopt(Caller(stored.restored(record), stored.composition_in(record)))

    def __setattr__(self, name: str, value: object = None) -> NoReturn:
        raise AttributeError("a Fluid is immutable")

    __delattr__ = __setattr__

    def __deepcopy__(self, memo: object = None) -> "Fluid":
        return self

    __copy__ = __deepcopy__

    def __repr__(self) -> str:
        return f"<Fluid {self.name}, model {self.model.name!r}, backend {self.backend!r}>"

    @property
    def name(self) -> str:
        """The fluid's name; for a mixture, with its fractions."""
        return self._evaluator.definition.name

    @property
    def model(self) -> Model:
        """The model's `name`, `publication`, `range`, `viscosity` and `viscosity_uncertainty`."""
        return self._evaluator.definition.model

    @property
    def backend(self) -> str:
        """``"compiled"`` or ``"coolprop"``."""
        return self._evaluator.backend

    @property
    def critical_point(self) -> CriticalPoint:
        """`T` in K, `p` in Pa and `rho` in kg/m3; NaN for a mixture whose lines cannot be followed to one.

        With arrays of fractions these are arrays, as are `molar_mass` and the fractions.
        """
        return self._caller.critical_point()

    @property
    def molar_mass(self) -> float:
        """The molar mass, in kg/mol."""
        return self._caller.molar_mass()

    @property
    def mole_fractions(self) -> dict[str, float]:
        """Each component's share of the moles, by its name."""
        return self._caller.mole_fractions()

    @property
    def mass_fractions(self) -> dict[str, float]:
        """Each component's share of the mass, by its name."""
        return self._caller.mass_fractions()

    @overload
    def conductivity(self, **arguments: Unpack[ForValue[Number]]) -> float: ...
    @overload
    def conductivity(self, **arguments: Unpack[ForValue[Numbers]]) -> Floats: ...
    @overload
    def conductivity(self, **arguments: Unpack[ForValue[object]]) -> Any: ...
    def conductivity(
        self,
        *,
        T: Any = None,
        p: Any = None,
        rho: Any = None,
        h: Any = None,
        s: Any = None,
        u: Any = None,
        Q: Any = None,
        phase: Branch = None,
        two_phase: TwoPhase = None,
        errors: Errors = None,
        threads: int | None = None,
        out: Floats | None = None,
        rtol: float | None = None,
        **unknown: NoReturn,
    ) -> Any:
        """Thermal conductivity, W/(m K): a float for scalars, else the inputs' kind of array.

        Parameters
        ----------
        T, p, rho, h, s, u, Q
            A pair: p with any other; T with rho, s or Q; rho with h, s or u; or h with s. They are in K, Pa, kg/m3,
            J/kg, J/(kg K) and kg/kg, and broadcast. `model.range` has the valid range.
        phase
            ``"liquid"``, ``"gas"`` (or ``"vapour"``, ``"vapor"``) or a `Phase` picks the branch for (T, p), slightly
            metastable states included.
        two_phase
            ``"interpolate"`` blends the two saturated values inside the dome, linearly in quality.
        errors
            ``"warn"``, ``"raise"`` or ``"ignore"``, for states without a value. By default an array call
            warns once and a scalar call raises. An extrapolated value warns, unless ignored.
        threads
            By default all cores, or as many as THERMCOND_NUM_THREADS allows.
        out
            A float64 array of the result's shape; it may be one of the inputs.
        rtol
            From 1e-6 up, (T, rho), (T, p), (p, h) and (p, s) may be answered from a table that was checked against
            the equations to that relative error. Statuses stay exact.
        """
        is_plain = phase is two_phase is threads is out is None and not unknown and errors in ERRORS
        if is_plain and (value := self._quick(_CONDUCTIVITY, None, rtol, False, T, p, rho, h, s, u, Q)) is not None:
            return value
        given = T, p, rho, h, s, u, Q
        call = request_for(CONDUCTIVITY.requests, given, unknown, phase, two_phase, errors, threads, rtol)
        return self._caller.call(CONDUCTIVITY, *call, out)

    @overload
    def viscosity(self, **arguments: Unpack[ForValue[Number]]) -> float: ...
    @overload
    def viscosity(self, **arguments: Unpack[ForValue[Numbers]]) -> Floats: ...
    @overload
    def viscosity(self, **arguments: Unpack[ForValue[object]]) -> Any: ...
    def viscosity(
        self,
        *,
        T: Any = None,
        p: Any = None,
        rho: Any = None,
        h: Any = None,
        s: Any = None,
        u: Any = None,
        Q: Any = None,
        phase: Branch = None,
        two_phase: TwoPhase = None,
        errors: Errors = None,
        threads: int | None = None,
        out: Floats | None = None,
        rtol: float | None = None,
        **unknown: NoReturn,
    ) -> Any:
        """Dynamic viscosity, Pa s. The arguments are those of `conductivity`.

        `model.viscosity_uncertainty` tells how far to trust it.
        """
        is_plain = phase is two_phase is threads is out is None and not unknown and errors in ERRORS
        if is_plain and (value := self._quick(_VISCOSITY, None, rtol, False, T, p, rho, h, s, u, Q)) is not None:
            return value
        given = T, p, rho, h, s, u, Q
        call = request_for(VISCOSITY.requests, given, unknown, phase, two_phase, errors, threads, rtol)
        return self._caller.call(VISCOSITY, *call, out)

    @overload
    def evaluate(self, **arguments: Unpack[ForEvaluate[Number]]) -> OneState: ...
    @overload
    def evaluate(self, **arguments: Unpack[ForEvaluate[Numbers]]) -> ManyStates: ...
    @overload
    def evaluate(self, **arguments: Unpack[ForEvaluate[object]]) -> State: ...
    def evaluate(
        self,
        *,
        T: Any = None,
        p: Any = None,
        rho: Any = None,
        h: Any = None,
        s: Any = None,
        u: Any = None,
        Q: Any = None,
        phase: Branch = None,
        two_phase: TwoPhase = None,
        errors: Errors = None,
        threads: int | None = None,
        fields: Fields = None,
        rtol: float | None = None,
        **unknown: NoReturn,
    ) -> State:
        """The conductivity, its parts, and the properties beside it; `State` lists them with their units.

        It takes `fields` as `flash` does, and the arguments of `conductivity` other than `out`.
        """
        if phase is threads is None and not unknown and errors in ERRORS and two_phase in (None, "interpolate"):
            state = self._quick(_STATE, fields, rtol, two_phase is not None, T, p, rho, h, s, u, Q)
            if state is not None:
                return state
        layout, given = STATE.narrowed_to(fields), (T, p, rho, h, s, u, Q)
        call = request_for(layout.requests, given, unknown, phase, two_phase, errors, threads, rtol)
        return self._caller.call(layout, *call)

    @overload
    def flash(self, **arguments: Unpack[ForFlash[Number]]) -> OneFlash: ...
    @overload
    def flash(self, **arguments: Unpack[ForFlash[Numbers]]) -> ManyFlashes: ...
    @overload
    def flash(self, **arguments: Unpack[ForFlash[object]]) -> FlashState: ...
    def flash(
        self,
        *,
        T: Any = None,
        p: Any = None,
        rho: Any = None,
        h: Any = None,
        s: Any = None,
        u: Any = None,
        Q: Any = None,
        phase: Branch = None,
        errors: Errors = None,
        threads: int | None = None,
        fields: Fields = None,
        rtol: float | None = None,
        **unknown: NoReturn,
    ) -> FlashState:
        """The whole state, inside the dome too; `FlashState` lists its fields with their units.

        The pair, `phase`, `errors` and `threads` are as for `conductivity`.

        Parameters
        ----------
        fields
            The names of those that are wanted, as in ``("T", "rho")``. Nothing else is computed or stored, but for
            `status` and `phase`. `liquid` and `vapour` hold the same fields, so ``"liquid.rho"`` may stand for
            ``"rho"``.
        rtol
            As for `conductivity`, with h and u judged on the scale of R Tc, and s on that of R. No table holds
            `dilute`, `residual`, `critical` or `uncertainty`, so it needs `fields` to have an effect.
        """
        layout, given = FLASH_STATE.narrowed_to(fields), (T, p, rho, h, s, u, Q)
        call = request_for(layout.requests, given, unknown, phase, None, errors, threads, rtol)
        return self._caller.call(layout, *call)

    if not TYPE_CHECKING:
        flash = update_wrapper(scalar_kernel.with_shortcut(flash, _FLASH_STATE), flash)

    def envelope(self) -> ManyFlashes:
        """The phase envelope: up the bubble line, through the critical point, and down the dew line.

        It is a result of `flash` with about 200 states, and starts and ends at the coldest saturated states. `Q` is 0
        and then 1; at the critical point it is NaN. `status` marks the states beyond the transport model's range.
        """
        T, rho = _envelope.states(partial(self.flash, errors="ignore"), self._definition.substance, self.name)
        return self.flash(T=T, rho=rho, errors="ignore")

    def compile(
        self,
        inputs: Sequence[str],
        outputs: Sequence[str],
        *,
        rtol: float | None = None,
        fill: bool = False,
        basis: Literal["mole", "mass"] | None = None,
    ) -> PropertyFunction:
        """A function with fixed inputs and outputs, which is quick for one state after another, also in Numba.

        Its values are those of `flash`, on the reference state that the fluid has now.

        Parameters
        ----------
        inputs
            A pair in either order, as in ``("p", "h")``. A blend's fractions may follow, as in ``"x_R32"``. One
            component may be left out, and then makes up the rest.
        outputs
            Fields of `flash`; those of a phase, as in ``"liquid.rho"``; and derivatives, as in ``"drho_dh_p"``.
        rtol
            From 1e-6 up, a table answers wherever it has been checked against the equations to that relative error,
            inside the dome too. h and u are judged on the scale of R Tc, s on that of R, and Q on that of 1.
        fill
            Outside the dome, both phases are then the state itself, Q is 0 in the liquid and otherwise 1, and the
            surface tension is 0.
        basis
            ``"mole"`` or ``"mass"``, for fractions among the inputs.
        """
        arguments = Arguments(names_in("inputs", inputs), names_in("outputs", outputs), rtol, bool(fill), basis)
        return compile_for(self._caller, arguments)


def from_evaluator(evaluator: Evaluator) -> Fluid:
    fluid = Fluid.__new__(Fluid)
    fluid._adopt(Caller(evaluator))
    return fluid


def from_recipe(recipe: _catalogue.Recipe, **options: Any) -> Fluid:
    """For records that are in no file yet."""
    return from_evaluator(made(define(recipe, **options), None, True))
