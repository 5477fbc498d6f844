"""The arguments of `compile`: what they mean, and what is wrong with them."""

from collections.abc import Iterable, Sequence, Set
from typing import NamedTuple

from .. import _catalogue
from .._calls.arguments import STATE_NAMES, no_pair
from .._kernel import kernel
from .._kernel.request import FLASH_FIELDS, PAIR_INPUTS, Question
from .._results.derivatives import derivative_in, derivative_named, is_meant_as_derivative, question_for
from .._results.layout import SLIPS, split_phase

_FIELDS = (*FLASH_FIELDS, "surface_tension")
_FRACTION = "x_"


class Arguments(NamedTuple):
    """As the user gave them."""

    inputs: tuple[str, ...]
    outputs: tuple[str, ...]
    rtol: float | None
    fill: bool
    basis: str | None


class Inputs(NamedTuple):
    pair: int
    is_swapped: bool  # whether they name the pair in the other order than the kernel
    fractions: tuple[int, ...]  # by component: which input it is, or -1 for the rest; empty without fractions


class Output(NamedTuple):
    field: str  # for a derivative, the one that it is of
    phase_name: str | None = None
    question: Question | None = None

    @property
    def is_code(self) -> bool:
        return self.field in ("status", "phase")


def names_in(role: str, given: object) -> tuple[str, ...]:
    """A set has no order, so it cannot tell which argument or result is which."""
    if isinstance(given, Set | bytes) or not isinstance(given, Iterable):
        raise TypeError(f"{role} must be a tuple or a list of names, not {given!r}")
    names = (given,) if isinstance(given, str) else tuple(given)
    for index, name in enumerate(names):
        if not isinstance(name, str):
            raise TypeError(f"{role} must be names, not {name!r}")
        if name in names[:index]:
            raise ValueError(f"{role} name {name!r} twice")
    return tuple(map(str, names))


def _component_of(name: str, components: Sequence[str]) -> str:
    component = name.removeprefix(_FRACTION)
    if component not in components and (record := _catalogue.known_pure(component)):
        component = record["name"]
    if not name.startswith(_FRACTION) or component not in components:
        choices = ", ".join(_FRACTION + each for each in components)
        raise ValueError(
            f"after the pair, the inputs are fractions of the fluid's components ({choices}), not {name!r}"
        )
    return component


def _fractions_in(names: Sequence[str], components: Sequence[str], basis: str | None) -> tuple[int, ...]:
    if not names:
        if basis is not None:
            raise ValueError("basis goes with fractions among the inputs, as in ('p', 'h', 'x_R32')")
        return ()
    if len(components) == 1:
        raise ValueError(
            f"the inputs are one pair, and {components[0]} has no components to take {names[0]!r} as a fraction; "
            "a pseudo-pure blend has them under a name such as 'R410A.mix'"
        )
    given = [_component_of(name, components) for name in names]
    if len(set(given)) < len(given):
        raise ValueError(f"the inputs name a component twice: {', '.join(names)}")
    if len(lacking := [each for each in components if each not in given]) > 1:
        raise ValueError(f"only one component may be left out of the inputs, but they lack {', '.join(lacking)}")
    if basis not in ("mass", "mole"):
        raise ValueError(f"with fractions as inputs, basis must be 'mass' or 'mole', not {basis!r}")
    return tuple(2 + given.index(each) if each in given else -1 for each in components)


def inputs_in(arguments: Arguments, components: Sequence[str]) -> Inputs:
    names = arguments.inputs[:2]
    for pair, own in PAIR_INPUTS.items():
        if set(own) == set(names):
            return Inputs(pair, names != own, _fractions_in(arguments.inputs[2:], components, arguments.basis))
    unknown = [name for name in names if name not in STATE_NAMES]
    raise no_pair(
        [name for name in names if name in STATE_NAMES], unknown and f"the inputs cannot start with {unknown[0]!r}"
    )


def _output(name: str) -> Output:
    phase_name, field = split_phase(name)
    if field in _FIELDS:
        return Output(field, phase_name)
    if is_meant_as_derivative(name):
        names = derivative_in(derivative_named(name))
        return Output(names[0], None, question_for(*names))
    hint = f"they are {', '.join(_FIELDS)}; those of a phase, as in 'liquid.rho'; and derivatives, as in 'drho_dh_p'"
    if field in SLIPS:
        hint = f"did you mean {name.removesuffix(field) + SLIPS[field]!r}?"
    elif "," in name:
        hint = "give the names apart, as in ('T', 'rho')"
    raise ValueError(f"there is no output {name!r}; {hint}")


def outputs_in(arguments: Arguments) -> list[Output]:
    if not 0 < len(arguments.outputs) <= kernel.Limit.MAX_OUTPUTS:
        raise ValueError(f"a function has from 1 to {kernel.Limit.MAX_OUTPUTS:d} outputs, not {len(arguments.outputs)}")
    return list(map(_output, arguments.outputs))
