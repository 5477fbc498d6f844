from enum import IntEnum

from .._thermo.chebyshev import Series
from .._thermo.dome import Dome
from .._thermo.guess import GuessTable
from .._thermo.terms import TermTable
from .._transport.table import ModelTable
from .._types import Cause, Floats

class Pair(IntEnum):
    T_RHO = 0
    T_P = 1
    P_H = 2
    T_Q = 3
    P_Q = 4

class Branch(IntEnum):
    STABLE = 0
    LIQUID = 1
    GAS = 2

class Code(IntEnum):
    OK = 0
    EXTRAPOLATED = 1
    TWO_PHASE = 2
    INVALID = 3
    NOT_CONVERGED = 4
    PHASE_UNKNOWN = 5
    MISSING = 6
    CODE_COUNT = 7

class Field(IntEnum):
    F_CONDUCTIVITY = 0
    F_DILUTE = 1
    F_RESIDUAL = 2
    F_CRITICAL = 3
    F_VISCOSITY = 4
    F_T = 5
    F_P = 6
    F_RHO = 7
    F_H = 8
    F_CP = 9
    F_CV = 10
    F_STATUS = 11
    FIELD_COUNT = 12

class Input(IntEnum):
    IN_ONE = 0
    IN_T = 1
    IN_RHO = 2
    IN_ENTROPY = 3
    IN_CP0 = 4
    INPUT_COUNT = 5

class Operation(IntEnum):
    SUM = 0
    POLYNOMIAL = 1
    MULTIPLY = 2
    DIVIDE = 3
    MAXIMUM = 4
    SQRT = 5
    INVERSE_CBRT = 6
    EXP = 7
    LOG = 8
    SIN = 9
    IDEAL_CP = 10
    CONFORMAL = 11

class TauKind(IntEnum):
    TAU_POWER = 0
    TAU_GAUSSIAN = 1
    TAU_STRETCHED = 2
    TAU_GAO = 3

class CellColumn(IntEnum):
    LIQUID_ABOVE_RHO = 0
    LIQUID_SLOPE = 1
    VAPOUR_BELOW_RHO = 2
    VAPOUR_SLOPE = 3
    LIQUID_ABOVE_P = 4
    VAPOUR_BELOW_P = 5
    LIQUID_FLOOR = 6
    VAPOUR_CEILING = 7
    CELL_COLUMNS = 8

class Engine:
    def __init__(
        self,
        equation: TermTable | None,
        dome: Dome,
        model: ModelTable,
        guess_by_T: GuessTable | None = None,
        guess_by_h: GuessTable | None = None,
    ) -> None: ...
    def scalar(self, pair: int, branch: int, h_offset: float, a: float, b: float) -> float | None: ...
    def conductivity(
        self, pair: int, branch: int, h_offset: float, a: Floats, b: Floats, out: Floats
    ) -> list[Cause]: ...
    def fields(self, pair: int, branch: int, h_offset: float, a: Floats, b: Floats, out: Floats) -> None: ...
    def locate(self, pair: int, branch: int, h_offset: float, a: Floats, b: Floats, out: Floats) -> None: ...
    def classify(self, pair: int, branch: int, a: Floats, b: Floats, out: Floats) -> None: ...
    def transport(self, pair: int, given: Floats, out: Floats) -> None: ...

class Helmholtz:
    def __init__(self, table: TermTable) -> None: ...
    def residual(self, tau: Floats, delta: Floats, out: Floats) -> None: ...
    def ideal_enthalpy(self, T: float) -> float: ...

def series_values(series: Series, x: Floats, out: Floats) -> None: ...
def enhancement(
    constants: dict[str, float],
    T: Floats,
    rho: Floats,
    cp: Floats,
    cv: Floats,
    viscosity: Floats,
    drho_dp: Floats,
    drho_dp_ref: Floats,
    out: Floats,
) -> None: ...
