"""What a call asks of the kernel, and the names of the columns that come back."""

from collections.abc import Iterable
from functools import lru_cache
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from .._basics.types import Floats
from . import kernel

# NumPy and Python take far longer over an enum than over its number.
ONE_VALUE, EVALUATE, FLASH, LOCATE, LIQUID_PHASE, VAPOUR_PHASE, WHOLE = range(kernel.Task.WHOLE + 1)
T_RHO, T_P, P_H, T_Q, P_Q, P_S, RHO_U, H_S, P_RHO, P_U, RHO_H, RHO_S, T_S = range(kernel.Pair.PAIR_COUNT)
FIRST_FRACTION = int(kernel.Field.F_FRACTIONS)

#: The names of each pair's inputs, in the kernel's order.
PAIR_INPUTS: dict[int, tuple[str, str]] = {
    **{T_RHO: ("T", "rho"), T_P: ("T", "p"), P_H: ("p", "h"), T_Q: ("T", "Q"), P_Q: ("p", "Q"), P_S: ("p", "s")},
    **{RHO_U: ("rho", "u"), H_S: ("h", "s"), P_RHO: ("p", "rho"), P_U: ("p", "u"), RHO_H: ("rho", "h")},
    **{RHO_S: ("rho", "s"), T_S: ("T", "s")},
}
_CALORIC_PAIRS = {pair for pair, (_, second) in PAIR_INPUTS.items() if second in ("h", "u", "s")}

#: In the order of the kernel's Fields.
STATE_FIELDS = (
    *("conductivity", "dilute", "residual", "critical", "T", "p", "rho", "cp", "cv"),
    *("viscosity", "prandtl", "diffusivity", "uncertainty", "status"),
)
FLASH_FIELDS = (*STATE_FIELDS, "h", "u", "s", "Q", "phase", "speed_of_sound", "expansivity", "compressibility")

#: What finds a flash's states again, for their phases and derivatives; see LocatorKind in codes.pxi.
LOCATOR_FIELDS = ("locator_a", "locator_b", "locator_kind")
Locator: TypeAlias = tuple[Any, Any, Any]

#: A derivative, and that with `by` and `constant` exchanged.
DERIVATIVE_FIELDS = ("derivative", "exchanged")
COLUMNS = {
    name: column
    for column, name in enumerate(FLASH_FIELDS + LOCATOR_FIELDS + ("surface_tension", *DERIVATIVE_FIELDS, "report"))
}

UNITS = {
    **dict.fromkeys(("conductivity", "dilute", "residual", "critical"), "W/(m K)"),
    **dict.fromkeys(("cp", "cv", "s"), "J/(kg K)"),
    **{"T": "K", "p": "Pa", "rho": "kg/m3", "h": "J/kg", "u": "J/kg", "viscosity": "Pa s", "diffusivity": "m2/s"},
    **{"speed_of_sound": "m/s", "expansivity": "1/K", "compressibility": "1/Pa", "surface_tension": "N/m"},
}


def bits_of(names: Iterable[str]) -> int:
    return sum(1 << COLUMNS[name] for name in set(names))


def fraction_bits(count: int) -> int:
    """Those of a phase's mole fractions."""
    return (1 << count) - 1 << FIRST_FRACTION


def columns_in(bits: int) -> list[int]:
    return [column for column in range(bits.bit_length()) if bits >> column & 1]


@lru_cache(maxsize=1024)
def named_columns(bits: int, components: tuple[str, ...]) -> dict[str, int]:
    names = [*COLUMNS, *(f"x[{name}]" for name in components)]
    return {name: column for column, name in enumerate(names) if bits >> column & 1}


def locator_of(T: Floats, rho: Floats, p: Floats, Q: Floats) -> Locator:
    """For states that the kernel did not find."""
    kinds, is_dry = kernel.LocatorKind, np.isnan(Q)
    kind = np.where(is_dry, np.where(np.isnan(T), kinds.NO_STATE, kinds.ONE_PHASE_BY_T_RHO), kinds.SPLIT_BY_P_Q)
    return np.where(is_dry, T, p), np.where(is_dry, rho, Q), kind.astype(np.int8)


def any_in_dome(locator: Locator) -> bool:
    return bool(np.any(locator[2] >= int(kernel.LocatorKind.SPLIT_BY_P_Q)))


def dtype_of(column: str) -> type:
    return np.int8 if column in ("status", "phase", "locator_kind") else float


WHOLE_STATE, CALORIC = bits_of(FLASH_FIELDS), bits_of(("h", "u", "s"))


#: A derivative's `of`, `by` and `constant`, as columns.
Question: TypeAlias = tuple[int, int, int]


class Request(NamedTuple):
    task: int
    pair: int
    branch: int = 0
    interpolate: bool = False
    may_look_up: bool = False
    errors: str | None = None
    threads: int | None = None
    fields: int = WHOLE_STATE  # a bit for each column
    question: Question | None = None

    @property
    def needs_offsets(self) -> bool:
        """Whether it takes or gives h, u or s."""
        return bool(self.fields & CALORIC) or self.pair in _CALORIC_PAIRS
