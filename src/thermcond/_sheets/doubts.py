"""Numbers that would give a value, but probably not the one that was meant."""

import warnings
from typing import Any, Literal, NamedTuple

import numpy as np
import pyarrow.compute as pc
from numpy.typing import NDArray

from .._basics import units
from .._basics.types import Floats
from .._fluid import Fluid
from .._thermo.chebyshev import Series
from .._thermo.scale import REFERENCES
from .chunk import as_text
from .columns import Column

#: Below this a refrigerant's pressure is a deep vacuum, and an ordinary one in kPa or mbar.
_VACUUM = 20_000.0

#: A whole number such as 10 bar is more often a set point than rounded, so it is trusted to this share.
_WHOLE_NUMBER = 0.005

#: No rounding is looked at beyond this distance from the saturation pressure.
_NEAR = 0.06


def check_unit(column: Column, values: Floats, lowest_T: float, critical_T: float = 0.0) -> None:
    """Refuses a column whose values cannot be in the unit that it claims, and warns of one that hardly is."""
    finite, quantity = values[np.isfinite(values)], column.quantity
    if not finite.size:
        return
    low, median, high = finite.min(), np.median(finite), finite.max()
    span = f"column {column.name!r} runs from {low:g} to {high:g}"
    if quantity == "Q" and column.unit in ("%", "percent") and 0 < high <= 1:
        raise ValueError(f"{span}, which look like fractions, not percent; take the % out of its name")
    if column.unit:
        return
    si = units.SI_UNITS.get(quantity, "W/m/K")
    confirm = f"(--unit {quantity}={si} confirms SI)"
    likely = {
        "T": "C" if (low < lowest_T and high < 200) or (finite.size > 3 and median < lowest_T) else None,
        "p": "bar" if 0 < high < 1000 else None,
        **dict.fromkeys(("h", "u"), "kJ/kg" if 0 < max(high, -low) < 3000 else None),
        "s": "kJ/kg/K" if 0 < max(high, -low) < 12 else None,
        "conductivity": "mW/m/K" if low > 2 else None,
    }.get(quantity)
    if likely:
        raise ValueError(
            f"{span} and has no unit, so it would be read as {si}; if it is in {likely}, "
            f"pass --unit {quantity}={likely} or name it '{quantity} [{likely}]' {confirm}"
        )
    if quantity == "p" and 0 < median < _VACUUM:
        doubt = "a deep vacuum; if it is in kPa, mbar or psi, pass --unit p=kPa, --unit p=mbar or --unit p=psi"
    elif quantity == "T" and median < min(0.6 * critical_T, max(230.0, 1.4 * lowest_T), 260.0):
        doubt = f"cold, with the triple point at {lowest_T:.4g} K; if it is in °C or °F, pass --unit T=C or --unit T=F"
    else:
        return
    warnings.warn(f"{span} and has no unit, so it is read as {si}, which is {doubt} {confirm}", stacklevel=1)


def scale_of(fluid: Fluid) -> str:
    """Which of the named reference states its h and s are on."""
    for name, reference in REFERENCES.items():
        given: dict[str, Any] = {reference.given: reference.value}
        state = fluid.flash(**given, Q=0, errors="ignore")
        if abs(state.h - reference.h) < 50 and abs(state.s - reference.s) < 0.5:
            return f"which is the {name} one ({reference.h / 1e3:g} kJ/kg for the liquid boiling at {reference.place})"
    return f"which is none of {', '.join(REFERENCES)}"


class Written(NamedTuple):
    """A quantity in SI, and the cells that it was read from; a constant has none."""

    si: Floats
    cells: Any = None
    factor: float = 1.0
    offset: float = 0.0

    def rounding(self, rows: NDArray[np.intp], of_whole_numbers: float) -> Floats:
        """Half a unit of the last digit, in SI; for a whole number at most that share of it."""
        if self.cells is None:
            return np.zeros(len(rows))
        mantissa = pc.replace_substring_regex(as_text(self.cells.take(rows)), r"[eE].*", "")
        has_mark = np.asarray(pc.match_substring_regex(mantissa, r"[.,]"))
        digits = pc.utf8_ltrim(pc.replace_substring_regex(mantissa, r"\D", ""), "0")
        count = np.where(has_mark, pc.utf8_length(digits), pc.utf8_length(pc.utf8_rtrim(digits, "0")))
        size = np.abs(self.si[rows] - self.offset) / self.factor
        half = np.where(count, 5 * self.factor * 10.0 ** (np.floor(np.log10(size + 1e-300) + 1e-9) - count), 0.0)
        return np.where(has_mark, half, np.minimum(half, of_whole_numbers * self.si[rows]))


def _pressure_on(line: Literal["bubble", "dew"], fluid: Fluid, T: Floats) -> Floats:
    """NaN beyond its ends, and for a mixture that lacks the line."""
    if not (traced := fluid._evaluator.definition.substance.saturation[line]):
        return np.full(T.size, np.nan)
    series = Series.from_plain(traced[0])
    return np.where((series.edges[0] <= T) & (series.edges[-1] >= T), series(T), np.nan)


def within_rounding_of_saturation(fluid: Fluid, T: Written, p: Written, rows: NDArray[np.intp]) -> NDArray[np.intp]:
    """Those of `rows` whose digits would fit a liquid as well as a vapour."""
    with np.errstate(all="ignore"):
        rows = rows[np.abs(p.si[rows] / _pressure_on("bubble", fluid, T.si[rows]) - 1) < _NEAR]
    if not rows.size:
        return rows
    dT, dp = T.rounding(rows, 0.0), p.rounding(rows, _WHOLE_NUMBER)
    bubble = _pressure_on("bubble", fluid, T.si[rows] - dT)
    dew = _pressure_on("dew", fluid, T.si[rows] + dT)
    return rows[(p.si[rows] + dp >= bubble) & (p.si[rows] - dp <= dew)]
