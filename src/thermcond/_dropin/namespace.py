"""The names of CoolProp.CoolProp: four of our own, and the rest from CoolProp when they are first read."""

from collections.abc import Callable
from functools import cache
from typing import Any

from .._kernel import dropin
from . import extension, handing
from .callbacks import callbacks
from .changes import changes
from .keys import NUMBERS, SHORT_NAMES, VOCABULARY, kind_of
from .references import set_reference_state

PropsSI, PhaseSI = dropin.PropsSI, dropin.PhaseSI

NAMES = VOCABULARY["names"]

_CONSTANTS = {
    **{"Tmin": "T_min", "Tmax": "T_max", "pmax": "P_max", "Ttriple": "T_triple", "acentric_factor": "acentric"},
    **{name: name for name in ("T_critical", "p_critical", "rhomolar_critical", "rhomass_critical", "p_triple")},
    **{name: name for name in ("T_reducing", "rhomolar_reducing", "molar_mass", "gas_constant")},
}

# CoolProp's other methods, by how their names start.
_CHANGE_MODEL = ("set_binary", "set_fluid", "set_cubic", "set_volu", "apply_", "change_")
_REPLACE_STATE = ("update", "clear")
_MOVE_STATE = ("set_T", "build_phase", "build_spinodal", "all_critical", "true_critical", "ideal_", "tangent_", "fast_")
_READ_NO_STATE = ("using_", "available_", "fluid_param", "get_binary", "get_fluid", "get_mass", "has_melt", "melting_")
_READ_PHASES = ("second_saturation", "second_two_phase", "first_two_phase")

# And by their whole names.
_CHANGE_EQUATION = ("change_EOS", "set_binary_interaction_string")
_READ_TRANSPORT = ("conductivity_contributions", "viscosity_contributions", "fast_evaluate")


class AbstractState(dropin.AbstractStateBase):
    """AbstractState(back_end, fluid), as CoolProp's."""

    __slots__ = ()

    def __reduce__(self) -> Any:
        raise TypeError(f"cannot pickle {type(self).__name__!r} object")


def _method(name: str) -> Callable[..., Any]:
    if name in _CONSTANTS:
        number = NUMBERS[_CONSTANTS[name]]
        return lambda self: self._constant(name, (), number)
    if name in ("name", "fluid_names", "backend_name"):
        return lambda self: self._described(name)
    step = dropin.Step.WITH_PHASES if name.startswith(_READ_PHASES) else dropin.Step.SAME_STATE
    step = dropin.Step.BEHIND if name.startswith(_REPLACE_STATE + _READ_NO_STATE) else step
    how = int(step), name.startswith(_REPLACE_STATE + _MOVE_STATE), name.startswith(_CHANGE_MODEL)
    return lambda self, *arguments, **keywords: self._forward(name, arguments, keywords, *how)


def _noting(name: str, method: Callable[..., Any]) -> Callable[..., Any]:
    """For the methods after which a fluid's transport is CoolProp's."""

    def noting(self: AbstractState, *arguments: Any, **keywords: Any) -> Any:
        result = method(self, *arguments, **keywords)
        if name in _CHANGE_EQUATION:
            self._take_own_equation()
        elif name == "fast_evaluate":
            for key in keywords["outputs"] if "outputs" in keywords else arguments[3]:
                self._gave_way(kind_of(SHORT_NAMES.get(key, "")))
        else:
            self._gave_way(kind_of(name.removesuffix("_contributions")))
        return result

    return noting if name in _CHANGE_EQUATION + _READ_TRANSPORT else method


def _add_methods() -> None:
    for name in VOCABULARY["methods"]:
        if not hasattr(AbstractState, name):
            method = _noting(name, _method(name))
            method.__name__, method.__qualname__ = name, f"AbstractState.{name}"
            setattr(AbstractState, name, method)


_add_methods()

OURS = {each.__name__: each for each in (PropsSI, PhaseSI, AbstractState, set_reference_state)}

# Pickles name the public place, also in a program that has only imported CoolProp.
for _each in OURS.values():
    _each.__module__ = "thermcond.coolprop"


@cache
def _expression() -> type:
    class Expression(changes.library().Expression):  # type: ignore[misc]
        """CoolProp's, the one thing there that takes a state."""

        def evaluate(self, AS: Any) -> Any:
            return super().evaluate(AS._twin() if isinstance(AS, AbstractState) else AS)

    return Expression


def _coolprops(name: str) -> Any:
    if name in VOCABULARY["enums"] or name == "generate_update_pair":  # these reach no fluid
        return getattr(extension.opened(), name)
    if name == "PropsSImulti":
        return callbacks.report.watching(name, handing.PropsSImulti)
    return _expression() if name == "Expression" else callbacks.report.watching(name, getattr(changes.library(), name))


def look_up(module: dict[str, Any], name: str) -> Any:
    """For a module's __getattr__."""
    if name == "__all__":
        return list(NAMES)
    if name not in NAMES and name != "_capi":
        raise AttributeError(f"module {module['__name__']!r} has no attribute {name!r}")
    return module.setdefault(name, OURS.get(name) or _coolprops(name))
