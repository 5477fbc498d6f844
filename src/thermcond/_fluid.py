"""`Fluid`, and the functions that make one from a name."""

from collections.abc import Callable, Mapping
from functools import lru_cache
from numbers import Real
from typing import Any, Literal, NoReturn, TypeAlias

from . import _catalogue
from ._basics.alerts import PredictionWarning, warn
from ._basics.types import Floats, Unchecked
from ._calls.arguments import ERRORS, request_for
from ._calls.evaluator import CONDUCTIVITY, EVALUATE, FLASH, Evaluator, made, restored
from ._calls.results import CriticalPoint, FlashState, State
from ._catalogue import FluidSpec
from ._transport.assembly import Model
from ._transport.definition import Interaction, define

Branch: TypeAlias = Literal["liquid", "gas"] | None
TwoPhase: TypeAlias = Literal["interpolate"] | None
Errors: TypeAlias = Literal["warn", "raise", "ignore"] | None

_FLUID_OPTIONS = {"basis", "model", "backend", "interaction", "estimate_pairs", "reference"}


class Fluid:
    """A pure refrigerant or a blend, with one transport model. Immutable, picklable and thread-safe.

    Parameters
    ----------
    fluid
        A name (``"R1234yf"``, ``"R454B"``, ``"R32[0.7]&R125[0.3]"``), a dict of fractions, or the path of a
        fluid file.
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

    __slots__ = ("_evaluator", "_quick")
    _evaluator: Evaluator
    _quick: Callable[..., Any]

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
        is_mixture = isinstance(fluid, Mapping) or "&" in str(fluid).rpartition("::")[2]
        definition = define(_catalogue.recipe(fluid, basis), model, interaction, estimate_pairs, is_mixture)
        evaluator = made(definition, backend, reference is not None or not fixed_reference)
        self._adopt(evaluator if reference is None else evaluator.with_reference(reference))
        if definition.model.is_prediction:
            unfitted = ", ".join(c.record["name"] for c in definition.components if "entropy-scaling" not in c.record)
            warn(
                PredictionWarning(
                    f"the conductivity of {self.name} is a prediction: {unfitted} has no entropy-scaling "
                    "parameters, so the general curve for refrigerants is used"
                )
            )

    def _adopt(self, evaluator: Evaluator) -> None:
        object.__setattr__(self, "_evaluator", evaluator)
        object.__setattr__(self, "_quick", evaluator.quick)

    def __getstate__(self) -> Unchecked:
        return self._evaluator.record()

    def __setstate__(self, record: Unchecked) -> None:
        self._adopt(restored(record))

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
        return self._evaluator.definition.name

    @property
    def model(self) -> Model:
        """The model's `name`, `publication`, `range` and `viscosity`."""
        return self._evaluator.definition.model

    @property
    def backend(self) -> str:
        """``"compiled"`` or ``"coolprop"``."""
        return self._evaluator.backend

    @property
    def critical_point(self) -> CriticalPoint:
        """`T` in K, `p` in Pa and `rho` in kg/m3; NaN for a mixture whose lines cannot be followed to one."""
        return CriticalPoint(*self._evaluator.complete.definition.substance.saturation["critical"])

    @property
    def molar_mass(self) -> float:
        """kg/mol"""
        return self._evaluator.definition.substance.molar_mass

    @property
    def mole_fractions(self) -> dict[str, float]:
        return self._evaluator.mole_fractions()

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
            One of the pairs (T, rho), (T, p), (p, h), (p, s), (rho, u), (T, Q) and (p, Q), in K, Pa, kg/m3, J/kg,
            J/(kg K) and kg/kg. They broadcast. `model.range` has the valid range.
        phase
            ``"liquid"`` or ``"gas"`` picks the branch for (T, p), slightly metastable states included.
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
            From 1e-6 up, (T, rho), (T, p) and (p, h) may be answered from a table that was checked against the
            equations to that relative error. Statuses stay exact.
        """
        is_plain = phase is two_phase is threads is out is rtol is None and not unknown and errors in ERRORS
        if is_plain and (value := self._quick(CONDUCTIVITY, False, T, p, rho, h, s, u, Q)) is not None:
            return value
        given = T, p, rho, h, s, u, Q
        return self._evaluator.call(
            *request_for(CONDUCTIVITY, given, unknown, phase, two_phase, errors, threads, rtol), out
        )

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
        **unknown: NoReturn,
    ) -> State:
        """The conductivity, its parts, and the properties beside it. The arguments are those of `conductivity`."""
        is_plain = phase is threads is None and not unknown and errors in ERRORS and two_phase in (None, "interpolate")
        if is_plain and (state := self._quick(EVALUATE, two_phase is not None, T, p, rho, h, s, u, Q)) is not None:
            return state
        given = T, p, rho, h, s, u, Q
        return self._evaluator.call(*request_for(EVALUATE, given, unknown, phase, two_phase, errors, threads))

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
        **unknown: NoReturn,
    ) -> FlashState:
        """The whole state, inside the dome too. The arguments are those of `conductivity`."""
        is_plain = phase is threads is None and not unknown and errors in ERRORS
        if is_plain and (state := self._quick(FLASH, False, T, p, rho, h, s, u, Q)) is not None:
            return state
        given = T, p, rho, h, s, u, Q
        return self._evaluator.call(*request_for(FLASH, given, unknown, phase, None, errors, threads))


def from_evaluator(evaluator: Evaluator) -> Fluid:
    fluid = Fluid.__new__(Fluid)
    fluid._adopt(evaluator)
    return fluid


def from_recipe(recipe: _catalogue.Recipe, **options: Any) -> Fluid:
    """For records that are in no file yet."""
    return from_evaluator(made(define(recipe, **options), None, True))


@lru_cache(maxsize=256)
def _kept(fluid: str | tuple[tuple[str, float], ...], **options: Any) -> Fluid:
    return Fluid(fluid if isinstance(fluid, str) else dict(fluid), **options)


def as_fluid(fluid: "FluidSpec | Fluid", **options: Any) -> Fluid:
    """A name or a composition is made once. A file is read each time, since it may have been fitted again."""
    if type(fluid) is str and not options and ".toml" not in fluid.lower():
        return _kept(fluid)
    if isinstance(fluid, Fluid):
        if options:
            raise ValueError(f"{' and '.join(options)} cannot be changed on a Fluid that is already made")
        return fluid
    key: Any = tuple(fluid.items()) if isinstance(fluid, Mapping) else fluid
    can_keep = isinstance(key, str) or (isinstance(fluid, Mapping) and all(isinstance(x, Real) for x in fluid.values()))
    if can_keep and ".toml" not in str(key).lower() and "interaction" not in options:
        return _kept(key, **options)
    return Fluid(fluid, **options)


def _take_fluid(fluid: "FluidSpec | Fluid", arguments: dict[str, Any]) -> Fluid:
    return as_fluid(fluid, **{name: arguments.pop(name) for name in sorted(_FLUID_OPTIONS & arguments.keys())})


def conductivity(fluid: "FluidSpec | Fluid", **arguments: Any) -> Any:
    """Thermal conductivity, W/(m K), as in ``conductivity("R1234yf", T=300, p=1e5)``.

    It takes the arguments of `Fluid.conductivity`, and those of `Fluid` other than `fixed_reference`.
    """
    return _take_fluid(fluid, arguments).conductivity(**arguments)


def evaluate(fluid: "FluidSpec | Fluid", **arguments: Any) -> State:
    """The conductivity, its parts, and the properties beside it. The arguments are those of `conductivity`."""
    return _take_fluid(fluid, arguments).evaluate(**arguments)


def flash(fluid: "FluidSpec | Fluid", **arguments: Any) -> FlashState:
    """The whole state, as in ``flash("R290", p=1e6, Q=0.3, reference="IIR")``.

    It takes the arguments of `Fluid.flash`, and those of `Fluid` other than `fixed_reference`.
    """
    return _take_fluid(fluid, arguments).flash(**arguments)
