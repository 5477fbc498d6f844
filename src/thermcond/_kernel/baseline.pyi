from collections.abc import Callable, Iterable, Sequence
from enum import IntEnum
from typing import Any, Self, TypeAlias

from .._basics.types import Cause, Floats
from .._thermo.chebyshev import Series
from .._thermo.dome import Dome
from .._thermo.grids import Grids
from .._thermo.reference_state import Offsets
from .._thermo.terms import Blend, Equation
from .._transport.assembly import Crossover, KernelModel
from .request import Locator, Question, Request

#: Flat arrays of one length, or the rows of one array.
_Columns: TypeAlias = Sequence[Any] | Floats

class Pair(IntEnum):
    T_RHO = 0
    T_P = 1
    P_H = 2
    T_Q = 3
    P_Q = 4
    P_S = 5
    RHO_U = 6
    H_S = 7
    P_RHO = 8
    P_U = 9
    RHO_H = 10
    RHO_S = 11
    T_S = 12
    PAIR_COUNT = 13

class Quantity(IntEnum):
    BY_T = 0
    BY_H = 1
    BY_S = 2
    BY_VOLUME = 3
    BY_U = 4
    BY_P = 5
    BY_Q = 6
    QUANTITY_COUNT = 7

class Branch(IntEnum):
    STABLE = 0
    LIQUID = 1
    GAS = 2

class Task(IntEnum):
    ONE_VALUE = 0
    EVALUATE = 1
    FLASH = 2
    LOCATE = 3
    LIQUID_PHASE = 4
    VAPOUR_PHASE = 5
    WHOLE = 6
    BOTH_PHASES = 7

class Code(IntEnum):
    OK = 0
    EXTRAPOLATED = 1
    TWO_PHASE = 2
    INVALID = 3
    NOT_CONVERGED = 4
    PHASE_UNKNOWN = 5
    AMBIGUOUS = 6
    DEMIXES = 7
    MISSING = 8
    NEEDS_PARTS = 9
    CODE_COUNT = 10
    DEFERRED = 11

class LocatorKind(IntEnum):
    NO_STATE = 0
    ONE_PHASE_BY_T_RHO = 1
    ONE_PHASE_BY_T_P = 2
    SPLIT_BY_P_Q = 3
    SPLIT_BY_P_RHO = 4
    SPLIT_BY_P_T = 5
    SPLIT_BY_INPUTS = 6

class PhaseCode(IntEnum):
    PHASE_LIQUID = 0
    PHASE_VAPOUR = 1
    PHASE_TWO_PHASE = 2
    PHASE_SUPERCRITICAL = 3
    PHASE_NONE = 4

class Field(IntEnum):
    F_CONDUCTIVITY = 0
    F_DILUTE = 1
    F_RESIDUAL = 2
    F_CRITICAL = 3
    F_T = 4
    F_P = 5
    F_RHO = 6
    F_CP = 7
    F_CV = 8
    F_VISCOSITY = 9
    F_PRANDTL = 10
    F_DIFFUSIVITY = 11
    F_UNCERTAINTY = 12
    F_STATUS = 13
    F_H = 14
    F_U = 15
    F_S = 16
    F_Q = 17
    F_PHASE = 18
    F_SPEED_OF_SOUND = 19
    F_EXPANSIVITY = 20
    F_COMPRESSIBILITY = 21
    F_LOCATOR_A = 22
    F_LOCATOR_B = 23
    F_LOCATOR_KIND = 24
    F_SURFACE_TENSION = 25
    F_DERIVATIVE = 26
    F_EXCHANGED = 27
    F_REPORT = 28
    F_FRACTIONS = 29
    FLASH_FIELDS = 22
    EVALUATE_FIELDS = 14

class Slot(IntEnum):
    S_T = 0
    S_RHO = 1
    S_P = 2
    S_H = 3
    S_S = 4
    S_CP = 5
    S_CV = 6
    S_STIFFNESS = 7
    S_STIFFNESS_REF = 8
    S_EXPANSION = 9
    S_A = 10
    S_AD = 11
    S_S_RESIDUAL = 12
    S_CP0 = 13
    S_R = 14
    S_T_REDUCING = 15
    S_RHO_REDUCING = 16
    SLOT_COUNT = 17

class GroupSum(IntEnum):
    GROUP_A = 0
    GROUP_AD = 1
    GROUP_S_RESIDUAL = 2
    GROUP_SUMS = 3

class Bound(IntEnum):
    B_T = 0
    B_P = 1
    B_LOWEST_RHO = 2
    B_HIGHEST_RHO = 3
    B_STATUS = 4
    BOUND_COUNT = 5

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
    ATAN = 10
    SELECT = 11
    PROPERTY = 12
    GROUP_SUM = 13
    FRACTION = 14
    IDEAL_CP = 15
    CONFORMAL = 16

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

class LineField(IntEnum):
    LINE_T = 0
    LINE_RHO = 1
    LINE_H = 2
    LINE_S = 3
    LINE_PV = 4

class SplitField(IntEnum):
    SPLIT_T = 0
    SPLIT_H = 1
    SPLIT_S = 2
    SPLIT_LIQUID_RHO = 3
    SPLIT_VAPOUR_RHO = 4
    SPLIT_P = 5
    SPLIT_GAP = 6
    SPLIT_LOG_LIQUID = 7
    SPLIT_SLOPE = 8
    SPLIT_FRACTIONS = 9

class ExtremaField(IntEnum):
    CRICONDENTHERM = 0
    CRICONDENBAR = 1
    CRITICAL_T = 2
    CRITICAL_P = 3
    CRITICAL_RHO = 4
    HAS_TURNED = 5
    IS_CLOSED = 6
    EXTREMA_FIELDS = 7

class WetField(IntEnum):
    WET_T = 0
    WET_H = 1
    WET_S = 2
    WET_LIQUID_RHO = 3
    WET_VAPOUR_RHO = 4
    WET_FRACTIONS = 5

class Limit(IntEnum):
    MAX_OUTPUTS = 128
    MAX_CHANNELS = 132

class BatchColumn(IntEnum):
    C_PAIR = 0
    C_REFERENCE = 3
    C_COMPOSITION = 6
    C_FILLED_Q = 24
    C_ZERO = 25
    C_FLASH = 26
    MAX_BATCH_COLUMNS = 398

class Engine:
    def __init__(
        self,
        equation: Equation | None,
        blend: Blend | None = None,
        mole_fractions: Floats | None = None,
        dome: Dome | None = None,
        model: KernelModel | None = None,
    ) -> None: ...
    def drawing_on(self, grids: Grids | None, parts: object = None) -> Engine: ...
    @property
    def is_wide(self) -> bool: ...
    def run(
        self, request: Request, offsets: Offsets | None, inputs: _Columns, outputs: _Columns, in_bulk: bool = False
    ) -> list[Cause]: ...
    def splits(self, pair: int, a: Floats, Q: Floats, outputs: _Columns, starts: _Columns = ()) -> None: ...
    def demixing(self, T: Floats, p: Floats, x: _Columns, out: Floats) -> None: ...
    def extrema(self, x: _Columns, outputs: _Columns) -> None: ...
    def bounds(self, pair: int, branch: int, a: Floats, b: Floats, outputs: _Columns) -> None: ...
    def lever_pressure(self, pair: int, a: Floats, b: Floats, out: Floats) -> None: ...
    def complete(
        self,
        task: int,
        fields: int,
        pair: int,
        a: Floats,
        b: Floats,
        status: Floats,
        state: _Columns,
        outputs: _Columns,
    ) -> None: ...

dome_clearance: float
table_rtol: float
transport_fields: int
table_format: int
blend_margin: float

class ResultType:
    task: int
    fields: int
    def __init__(
        self, task: int, kind: type, columns: dict[str, int], statuses: Iterable[object], phases: Iterable[object]
    ) -> None: ...
    def remember(self, fields: tuple[str, ...], narrowed: ResultType) -> None: ...

class Shortcut:
    def __init__(self, engine: Engine, offsets: Offsets | None, source: object) -> None: ...
    def read(self, kind: ResultType, task: int, locator: Locator, question: Question | None = None) -> Any: ...
    def phase(self, kind: ResultType, origin: tuple[object, Locator, str | None], phase_name: str) -> Any: ...
    def quick(
        self,
        kind: ResultType,
        fields: object,
        rtol: object,
        interpolate: bool,
        T: Any,
        p: Any,
        rho: Any,
        h: Any,
        s: Any,
        u: Any,
        Q: Any,
    ) -> Any: ...

def with_shortcut(general: Callable[..., Any], whole: ResultType) -> Callable[..., Any]: ...
def solve_one(
    engine: Engine, kind: ResultType, request: Request, offsets: Offsets, *inputs: float
) -> tuple[Any, int]: ...

class WideFunction:
    def __init__(self, engine: Engine, plan: object) -> None: ...

class CompiledFunction:
    def __new__(
        cls, engine: Engine, plan: object, wide: WideFunction, table: object, codes: tuple[Any, ...]
    ) -> Self: ...
    def __call__(self, *given: Any) -> tuple[Any, ...]: ...
    def jacobian(self, *given: Any) -> tuple[tuple[Any, ...], tuple[tuple[Any, ...], ...]]:
        """The values as from a call, and their slopes: ``slopes[i][j]`` is d output i / d input j, in SI units."""
    @property
    def _addresses(self) -> tuple[int, int, int]: ...
    def _tables(self) -> bytearray: ...
    def _fill(self, given: _Columns, arrays: _Columns) -> None: ...

class Helmholtz:
    def __init__(self, table: Equation) -> None: ...
    def residual(self, tau: Floats, delta: Floats, outputs: _Columns) -> None: ...
    def states(self, T: Floats, rho: Floats, outputs: _Columns) -> None: ...

def series_values(series: Series, x: Floats, out: Floats) -> None: ...
def series_inverse(series: Series, log_y: Floats, low: Floats, high: Floats, out: Floats) -> None: ...
def multiply(rows: Floats, matrix: Floats, out: Floats) -> None: ...
def enhancement(
    constants: Crossover,
    T: Floats,
    rho: Floats,
    cp: Floats,
    cv: Floats,
    viscosity: Floats,
    drho_dp: Floats,
    drho_dp_ref: Floats,
    out: Floats,
) -> None: ...
def pair_of(T: Any, p: Any, rho: Any, h: Any, s: Any, u: Any, Q: Any) -> tuple[int, Any, Any] | None: ...

point_calls: object
