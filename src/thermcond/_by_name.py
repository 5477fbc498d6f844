"""The calls that make their fluid from a name, and keep it."""

from collections.abc import Mapping
from numbers import Real
from typing import Any, Unpack, overload

from ._basics.fluid_cache import cached
from ._basics.types import Floats
from ._catalogue import FluidSpec
from ._fluid import Fluid
from ._results.states import FlashState, State
from ._signatures import (
    FluidOptions,
    ManyFlashes,
    ManyStates,
    NamedEvaluate,
    NamedFlash,
    NamedValue,
    Number,
    Numbers,
    OneFlash,
    OneState,
)


def as_fluid(fluid: "FluidSpec | Fluid", **options: Any) -> Fluid:
    """A name or a composition is made once. A file is read each time, since it may have been fitted again."""
    if type(fluid) is str and not options and ".toml" not in fluid.lower():
        return cached(("name", fluid), lambda: Fluid(fluid))
    if isinstance(fluid, Fluid):
        if options:
            raise ValueError(f"{' and '.join(options)} cannot be changed on a Fluid that is already made")
        return fluid
    key: Any = tuple(fluid.items()) if isinstance(fluid, Mapping) else fluid
    can_keep = isinstance(key, str) or (isinstance(fluid, Mapping) and all(isinstance(x, Real) for x in fluid.values()))
    if can_keep and ".toml" not in str(key).lower() and "interaction" not in options:
        return cached(("name", key, *options.items()), lambda: Fluid(fluid, **options))
    return Fluid(fluid, **options)


def _take_fluid(fluid: "FluidSpec | Fluid", arguments: dict[str, Any]) -> Fluid:
    return as_fluid(
        fluid, **{name: arguments.pop(name) for name in sorted(FluidOptions.__optional_keys__ & arguments.keys())}
    )


@overload
def conductivity(fluid: "FluidSpec | Fluid", **arguments: Unpack[NamedValue[Number]]) -> float: ...
@overload
def conductivity(fluid: "FluidSpec | Fluid", **arguments: Unpack[NamedValue[Numbers]]) -> Floats: ...
@overload
def conductivity(fluid: "FluidSpec | Fluid", **arguments: Unpack[NamedValue[object]]) -> Any: ...
def conductivity(fluid: "FluidSpec | Fluid", **arguments: Any) -> Any:
    """Thermal conductivity, W/(m K), as in ``conductivity("R1234yf", T=300, p=1e5)``.

    It takes the arguments of `Fluid.conductivity`, and those of `Fluid` other than `fixed_reference`.
    """
    return _take_fluid(fluid, arguments).conductivity(**arguments)


@overload
def viscosity(fluid: "FluidSpec | Fluid", **arguments: Unpack[NamedValue[Number]]) -> float: ...
@overload
def viscosity(fluid: "FluidSpec | Fluid", **arguments: Unpack[NamedValue[Numbers]]) -> Floats: ...
@overload
def viscosity(fluid: "FluidSpec | Fluid", **arguments: Unpack[NamedValue[object]]) -> Any: ...
def viscosity(fluid: "FluidSpec | Fluid", **arguments: Any) -> Any:
    """Dynamic viscosity, Pa s. The arguments are those of `conductivity`."""
    return _take_fluid(fluid, arguments).viscosity(**arguments)


@overload
def evaluate(fluid: "FluidSpec | Fluid", **arguments: Unpack[NamedEvaluate[Number]]) -> OneState: ...
@overload
def evaluate(fluid: "FluidSpec | Fluid", **arguments: Unpack[NamedEvaluate[Numbers]]) -> ManyStates: ...
@overload
def evaluate(fluid: "FluidSpec | Fluid", **arguments: Unpack[NamedEvaluate[object]]) -> State: ...
def evaluate(fluid: "FluidSpec | Fluid", **arguments: Any) -> State:
    """The conductivity, its parts, and the properties beside it.

    It takes the arguments of `Fluid.evaluate`, and those of `Fluid` other than `fixed_reference`.
    """
    return _take_fluid(fluid, arguments).evaluate(**arguments)


@overload
def flash(fluid: "FluidSpec | Fluid", **arguments: Unpack[NamedFlash[Number]]) -> OneFlash: ...
@overload
def flash(fluid: "FluidSpec | Fluid", **arguments: Unpack[NamedFlash[Numbers]]) -> ManyFlashes: ...
@overload
def flash(fluid: "FluidSpec | Fluid", **arguments: Unpack[NamedFlash[object]]) -> FlashState: ...
def flash(fluid: "FluidSpec | Fluid", **arguments: Any) -> FlashState:
    """The whole state, as in ``flash("R290", p=1e6, Q=0.3, reference="IIR")``.

    It takes the arguments of `Fluid.flash`, and those of `Fluid` other than `fixed_reference`.
    """
    return _take_fluid(fluid, arguments).flash(**arguments)
