"""`Fluid`, and the two functions that make one from a name."""

from collections.abc import Mapping
from functools import lru_cache, partial
from numbers import Real
from typing import Any, Literal, NoReturn, TypeAlias

import numpy as np

from . import _catalogue
from ._arrays import CHUNK, check_threads
from ._catalogue import FluidSpec
from ._containers import Elementwise, is_container, is_lazy
from ._definition import Interaction, define
from ._enthalpy_scale import EnthalpyScale
from ._kernel import kernel
from ._solver import Request, Solver
from ._state import FIELD_TYPES, State
from ._status import PAIR_INPUTS, PredictionWarning, warn
from ._transport.table import Model
from ._types import Floats

Phase: TypeAlias = Literal["liquid", "gas"] | None
TwoPhase: TypeAlias = Literal["interpolate"] | None
Errors: TypeAlias = Literal["warn", "raise", "ignore"] | None

_T_RHO, _T_P, _P_H, _T_Q, _P_Q = map(int, kernel.Pair)
_BRANCHES = {None: 0, "liquid": int(kernel.Branch.LIQUID), "gas": int(kernel.Branch.GAS)}
_ERRORS = (None, "warn", "raise", "ignore")
_SCALARS = frozenset((float, int, np.float64))
_FLUID_OPTIONS = {"basis", "model", "backend", "interaction", "estimate_pairs"}
_DOUBLE = np.dtype(np.float64)


def _pair_of(T: Any, p: Any, rho: Any, h: Any, Q: Any) -> tuple[int, Any, Any]:
    if h is None and Q is None:
        if T is not None and (p is None) is not (rho is None):
            return (_T_RHO, T, rho) if p is None else (_T_P, T, p)
    elif rho is None and h is None:
        if (T is None) is not (p is None):
            return (_T_Q, T, Q) if p is None else (_P_Q, p, Q)
    elif rho is None and Q is None and T is None and p is not None:
        return _P_H, p, h
    given = [name for name, value in {"T": T, "p": p, "rho": rho, "h": h, "Q": Q}.items() if value is not None]
    pairs = ", ".join(f"({a}, {b})" for a, b in PAIR_INPUTS.values())
    raise PairError(f"a state is one of the pairs {pairs}; got {', '.join(given) or 'none'}")


class PairError(TypeError, ValueError):
    """The wrong arguments for a call, and the wrong values where they come from a file."""


def _branch(pair: int, phase: Phase, two_phase: TwoPhase, errors: Errors, threads: int | None) -> int:
    """Checks the options, and returns the kernel's code for `phase`."""
    if errors not in _ERRORS:
        raise ValueError(f"errors must be 'warn', 'raise' or 'ignore', not {errors!r}")
    if two_phase is not None and two_phase != "interpolate":
        raise ValueError(f"two_phase must be 'interpolate' or None, not {two_phase!r}")
    if threads is not None and (type(threads) is not int or threads < 1):
        check_threads(threads)
    if phase is None:
        return 0
    if not isinstance(phase, str) or phase not in _BRANCHES:
        raise ValueError(f"phase must be 'liquid' or 'gas', not {phase!r}")
    if pair != _T_P:
        raise ValueError("phase goes with (T, p) only: the other pairs fix the phase themselves")
    return _BRANCHES[phase]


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
        Mix linearly the pairs for which CoolProp has no mixing parameters, where it would be an error.
    fixed_reference
        Keep h on the reference state that CoolProp has now, as an AbstractState does. By default h follows
        later calls of ``set_reference_state``, at the price of asking CoolProp after each pause.
    """

    __slots__ = ("_solver",)
    _solver: Solver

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
    ) -> None:
        is_mixture = isinstance(fluid, Mapping) or "&" in str(fluid)
        definition = define(_catalogue.recipe(fluid, basis), model, interaction, estimate_pairs, is_mixture)
        self.__setstate__(Solver(definition, backend, EnthalpyScale(definition, not fixed_reference)))
        if definition.model.is_prediction:
            unfitted = ", ".join(c.record["name"] for c in definition.components if "entropy-scaling" not in c.record)
            warn(
                PredictionWarning(
                    f"the conductivity of {self.name} is a prediction: {unfitted} has no entropy-scaling "
                    "parameters, so the general curve for refrigerants is used"
                )
            )

    def __getstate__(self) -> Solver:
        return self._solver

    def __setstate__(self, solver: Solver) -> None:
        object.__setattr__(self, "_solver", solver)

    def __setattr__(self, name: str, value: object = None) -> NoReturn:
        raise AttributeError("a Fluid is immutable")

    __delattr__ = __setattr__

    def __deepcopy__(self, memo: object) -> "Fluid":
        return self

    def __repr__(self) -> str:
        return f"<Fluid {self.name}, model {self.model.name!r}, backend {self.backend!r}>"

    @property
    def name(self) -> str:
        return self._solver.definition.name

    @property
    def model(self) -> Model:
        """The model's `name`, `publication`, `range` and `viscosity`."""
        return self._solver.definition.model

    @property
    def backend(self) -> str:
        """``"compiled"`` or ``"coolprop"``."""
        return self._solver.backend

    def conductivity(
        self,
        *,
        T: Any = None,
        p: Any = None,
        rho: Any = None,
        h: Any = None,
        Q: Any = None,
        phase: Phase = None,
        two_phase: TwoPhase = None,
        errors: Errors = None,
        threads: int | None = None,
        out: Floats | None = None,
    ) -> Any:
        """Thermal conductivity, W/(m K): a float for scalars, else the inputs' kind of array.

        Parameters
        ----------
        T, p, rho, h, Q
            One of the pairs (T, rho), (T, p), (p, h), (T, Q) and (p, Q), in K, Pa, kg/m3, J/kg and kg/kg.
            They broadcast. `model.range` has the valid range.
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
        """
        pair, a, b = _pair_of(T, p, rho, h, Q)
        branch = _branch(pair, phase, two_phase, errors, threads)
        solver = self._solver
        # Two short cuts, for calls so small that the general way would take longer than the kernel.
        if solver.direct is not None and out is None:
            if type(a) in _SCALARS and type(b) in _SCALARS:
                offset = solver.h_offset() if pair == _P_H else 0.0
                if (value := solver.direct[pair].scalar(pair, branch, offset, a, b)) is not None:
                    return value
            elif (
                type(a) is type(b) is np.ndarray
                and a.dtype is b.dtype is _DOUBLE
                and a.ndim == b.ndim == 1
                and len(a) == len(b) <= CHUNK
                and two_phase is None
            ):
                result = np.empty(len(a))
                offset = solver.h_offset() if pair == _P_H else 0.0
                causes = solver.direct[pair].conductivity(pair, branch, offset, a, b, result)
                if causes or pair == _P_H:
                    solver.finish(Request(pair, branch, False, errors), causes, result.shape)
                return result
        request = Request(pair, branch, two_phase is not None, errors, threads)
        if not (is_container(a) or is_container(b)):
            return solver.conductivity(request, a, b, out)
        if out is not None:
            raise TypeError("out goes with plain NumPy inputs only")
        return self._through_containers("conductivity", request, a, b, {"conductivity": float})

    def evaluate(
        self,
        *,
        T: Any = None,
        p: Any = None,
        rho: Any = None,
        h: Any = None,
        Q: Any = None,
        phase: Phase = None,
        two_phase: TwoPhase = None,
        errors: Errors = None,
        threads: int | None = None,
    ) -> State:
        """The conductivity, its parts, and the properties beside it. The arguments are those of `conductivity`."""
        pair, a, b = _pair_of(T, p, rho, h, Q)
        request = Request(
            pair, _branch(pair, phase, two_phase, errors, threads), two_phase is not None, errors, threads
        )
        if not (is_container(a) or is_container(b)):
            return State(*self._solver.evaluate(request, a, b))
        return State(*self._through_containers("evaluate", request, a, b, FIELD_TYPES))

    def _through_containers(self, method: str, request: Request, a: Any, b: Any, outputs: dict[str, type]) -> Any:
        solver = self._solver
        if is_lazy(a) or is_lazy(b):
            # The scheduler already gives each block a core.
            solver, request = solver.pinned(), request._replace(threads=request.threads or 1)
        return Elementwise(partial(getattr(Solver, method), solver, request), PAIR_INPUTS[request.pair], outputs)(a, b)


def from_recipe(recipe: _catalogue.Recipe, **options: Any) -> Fluid:
    """For records that are in no file yet."""
    definition = define(recipe, **options)
    fluid = Fluid.__new__(Fluid)
    fluid.__setstate__(Solver(definition, None, EnthalpyScale(definition, True)))
    return fluid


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
