"""Numbers that would give a value, but probably not the one that was meant."""

import warnings
from typing import Any, Literal, NamedTuple

import numpy as np
import pyarrow.compute as pc
from numpy.typing import NDArray

from .._basics import units
from .._basics.types import Floats
from .._calls.unit_attributes import warn_if_converted
from .._fluid import Fluid
from .._thermo.chebyshev import Series
from .chunk import as_text
from .names import Column, UnitSource

#: Below this a refrigerant's pressure is a deep vacuum, and an ordinary one in kPa or mbar.
_VACUUM = 20_000.0

#: A whole number such as 10 bar is more often a set point than rounded, so it is trusted to this share.
_WHOLE_NUMBER = 0.005

#: And a whole temperature to so many kelvins, for a quality: that is half the glide of R410A.
_WHOLE_DEGREE = 0.05

#: Older tables' saturation pressures lie this near to ours.
_HUGGING = 0.02

#: In rows. Fewer could be so by chance.
_LEAST_SATURATED, _LEAST_GRID = 3, 6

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
    if column.unit_source is UnitSource.ATTRIBUTE and quantity in units.SI_UNITS:
        warn_if_converted(quantity, column.unit, finite)
    if column.unit:
        return
    si = units.SI_UNITS.get(quantity, "W/m/K")
    confirm = f"(--unit {quantity}={si} confirms SI)"
    doubted_below, usual = units.LIKELY_BELOW.get(quantity, (0.0, None))
    likely = {
        "T": "C" if (low < lowest_T and high < 200) or (finite.size > 3 and median < lowest_T) else None,
        "p": usual if 0 < high < doubted_below else None,
        **{name: usual for name, limit in units.SURELY_KILO_BELOW.items() if 0 < max(high, -low) < limit},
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
    elif quantity in ("h", "u", "s") and 0 < max(high, -low) < doubted_below:
        doubt = f"very little; if it is in {usual}, pass --unit {quantity}={usual}"
    else:
        return
    warnings.warn(f"{span} and has no unit, so it is read as {si}, which is {doubt} {confirm}", stacklevel=1)


class Written(NamedTuple):
    """A quantity in SI, and the cells that it was read from; a constant has none."""

    si: Floats
    cells: Any = None
    factor: float = 1.0
    offset: float = 0.0

    def rounding(self, rows: NDArray[np.intp], of_whole_numbers: Any) -> Floats:
        """Half a unit of the last digit, in SI; for a whole number at most so much."""
        if self.cells is None:
            return np.zeros(len(rows))
        mantissa = pc.replace_substring_regex(as_text(self.cells.take(rows)), r"[eE].*", "")
        has_mark = np.asarray(pc.match_substring_regex(mantissa, r"[.,]"))
        digits = pc.utf8_ltrim(pc.replace_substring_regex(mantissa, r"\D", ""), "0")
        count = np.where(has_mark, pc.utf8_length(digits), pc.utf8_length(pc.utf8_rtrim(digits, "0")))
        size = np.abs(self.si[rows] - self.offset) / self.factor
        half = np.where(count, 5 * self.factor * 10.0 ** (np.floor(np.log10(size + 1e-300) + 1e-9) - count), 0.0)
        return np.where(has_mark, half, np.minimum(half, of_whole_numbers))


def _pressure_on(line: Literal["bubble", "dew"], fluid: Fluid, T: Floats) -> Floats:
    """NaN beyond its ends, and for a mixture that lacks the line."""
    if not (traced := fluid._definition.substance.saturation[line]):
        return np.full(T.size, np.nan)
    series = Series.from_plain(traced[0])
    return np.where((series.edges[0] <= T) & (series.edges[-1] >= T), series(T), np.nan)


def _is_grid(T: Floats, p: Floats) -> bool:
    """Each T with nearly each p, once; or even steps of one of them."""
    axes = sorted((np.unique(T), np.unique(p)), key=len)
    if not _LEAST_GRID <= T.size <= len(axes[0]) * len(axes[1]) <= 1.25 * T.size:
        return False
    steps = np.diff(axes[1])
    return len(np.unique(T + 1j * p)) == T.size and (len(axes[0]) > 1 or np.allclose(steps, steps[0]))


class NextToSaturation:
    """Where the digits of T and p say less than the phase needs."""

    def __init__(self) -> None:
        self._rows = self._hugging = self._blanked = 0

    def unsure_rows(self, fluid: Fluid, T: Written, p: Written, rows: NDArray[np.intp]) -> NDArray[np.intp]:
        """Those of `rows` whose digits would fit a liquid as well as a vapour, or half of all qualities."""
        with np.errstate(all="ignore"):
            bubble = _pressure_on("bubble", fluid, T.si[rows])
            distance = np.abs(p.si[rows] / bubble - 1)
        self._rows, self._hugging = self._rows + rows.size, self._hugging + int((distance < _HUGGING).sum())
        if not (near := rows[distance < _NEAR]).size:
            return near
        (T_near, p_near), dp = (T.si[near], p.si[near]), p.rounding(near, _WHOLE_NUMBER * p.si[near])
        dT, dT_in_dome = T.rounding(near, 0.0), T.rounding(near, _WHOLE_DEGREE)
        is_unsure = (p_near + dp >= _pressure_on("bubble", fluid, T_near - dT)) & (
            p_near - dp <= _pressure_on("dew", fluid, T_near + dT)
        )
        bubble, dew = bubble[distance < _NEAR], _pressure_on("dew", fluid, T_near)
        reach = dp + _pressure_on("bubble", fluid, T_near + dT_in_dome) - bubble
        is_unsure |= (dew < p_near) & (p_near < bubble) & (4 * reach > bubble - dew)
        if 0 < 2 * is_unsure.sum() < rows.size and _is_grid(T.si[rows], p.si[rows]):
            return near[:0]
        self._blanked += int(is_unsure.sum())
        return near[is_unsure]

    def doubt(self) -> str:
        if self._blanked < self._hugging == self._rows >= _LEAST_SATURATED:
            return (
                f"every row lies within {_HUGGING:.0%} of the saturation pressure, so a small difference between two "
                "equations picks its phase; for a saturation table pass --phase liquid or --phase gas"
            )
        return ""
