"""Fits eqs 4 to 10 of Perkins & Huber 2011 by orthogonal distance regression, as the papers do."""

from collections.abc import Callable
from contextlib import suppress
from itertools import product
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from odrpack import odr_fit

from .. import _catalogue
from .._basics.types import Floats, Unchecked
from .._catalogue import fluid_file
from .._catalogue.records import FluidRecord
from .._fluid import Fluid, from_recipe
from .._kernel import kernel
from .._results.states import State
from .._thermo import pure
from .._thermo.terms import equation_of, residual_energy
from .._transport.assembly import estimated_amplitudes
from .._transport.registry import MODELS, models_of
from ._compare import by_phase, compare
from ._fit import Fit, data_range, fluid_of, require_values, standard_uncertainty, viscosity_table
from ._measurements import Measurements, by_components, label
from ._states import evaluate_at, with_plain_phases

#: Standard uncertainties of a state: half the papers' 0.02 K and 7 kPa.
_T_ERROR, _P_ERROR = 0.01, 3500.0

#: A coefficient is undetermined if its error is twice the largest in any correlation that we hold, W/(m K).
_LARGEST_ERROR = 0.5

#: A smaller enhancement than this share of the conductivity is taken up by the B_ij.
_LEAST_ENHANCEMENT = 0.15
_NO_QD = "the data cannot determine qD_inverse: that takes points near the critical point; leave it held"

#: The runs of one isotherm differ by their heating, but by less than this, K.
_ISOTHERM_GAP = 3.0


def _base_record(name: str) -> FluidRecord:
    """The fluid's data file, or for a fluid that we lack, what CoolProp knows."""
    if record := _catalogue.known_pure(name):
        return record
    try:
        pure.read(name)
    except ValueError:
        _catalogue.pure_record(name)  # raises, with the near matches
    return {"name": name, "coolprop": name}


def _draft(record: FluidRecord, enhancement: Unchecked, equations: Unchecked) -> Unchecked:
    """A file that stands alone: it carries the viscosity that its enhancement was fitted with."""
    base: Unchecked = dict(record)
    table = viscosity_table(base)
    viscosity: Unchecked = {table: base[table]} if table else {}
    if table == "ecs":
        dropped = ("chi", "f_int", "enhancement", "check", "range")
        viscosity = {"ecs": {key: value for key, value in base["ecs"].items() if key not in dropped}}
    identity: Unchecked = {key: base[key] for key in ("name", "coolprop", "pseudo_pure") if key in base}
    correlation = {"publication": "a fit", "enhancement": enhancement, "equations": equations}
    return {"format": fluid_file.FORMAT_OF_A_FIT, **identity, "correlation": correlation, **viscosity}


class _Undetermined(ValueError):
    """Fewer terms may do."""


class _Solution(NamedTuple):
    values: Floats
    errors: Floats


class _Problem:
    """The unknowns are the A_k, the B_i1, the B_i2 and, if fitted, 1/qD in nm."""

    def __init__(
        self,
        data: Measurements,
        sigma: Floats,
        probe: Fluid,
        state: State,
        counts: tuple[int, int],
        held: Floats,
        fit_qD: bool,
    ) -> None:
        definition = probe._definition
        substance = definition.substance
        assert definition.for_kernel.crossover is not None
        self._constants, self._state, self._counts, self._fit_qD = (
            definition.for_kernel.crossover,
            state,
            counts,
            fit_qD,
        )
        self.t, self.d = data.T / substance.T_reducing, state.rho / substance.rho_mass_reducing
        self._target = data.conductivity - np.polynomial.polynomial.polyval(self.t, held)
        self._sigma, self.held = sigma, held
        equation = kernel.Helmholtz(equation_of(substance))
        self._drho_dp = [
            1 / (substance.R * T * (1 + residual_energy(equation, substance.T_reducing / T, self.d)[2]))
            for T in (data.T, np.full(len(data), self._constants.T_ref))
        ]
        d_error = _P_ERROR * self._drho_dp[0] / substance.rho_mass_reducing
        self._x_weights = np.stack([np.full(len(data), _T_ERROR / substance.T_reducing), d_error]) ** -2
        dilute, residual = counts
        self.names = [f"A{k}" for k in range(dilute)] + [f"B{i + 1},{j}" for j in (1, 2) for i in range(residual)]
        self.names += ["qD_inverse"] * fit_qD

    def _basis(self, t: Floats, d: Floats) -> Floats:
        dilute, residual = self._counts
        powers = d ** np.arange(1, residual + 1)[:, None]
        return np.vstack([t ** np.arange(dilute)[:, None], powers, t * powers])

    def _enhancement(self, values: Floats) -> Floats:
        """At the measured states: the regression shifts them too little to change it."""
        constants = self._constants._replace(qD_inverse=1e-9 * abs(values[-1])) if self._fit_qD else self._constants
        state, out = self._state, np.empty(self.t.size)
        kernel.enhancement(constants, state.T, state.rho, state.cp, state.cv, state.viscosity, *self._drho_dp, out)  # type: ignore[call-arg]
        return out

    def predict(self, values: Floats, rows: NDArray[np.bool_], x: Floats | None = None) -> Floats:
        basis = self._basis(*((self.t[rows], self.d[rows]) if x is None else x))
        return np.asarray(values[: len(basis)] @ basis + self._enhancement(values)[rows])

    def misfit(self, values: Floats, rows: NDArray[np.bool_]) -> Floats:
        return np.asarray(self._target[rows] - self.predict(values, rows))

    def _check_determined(self, design: Floats, values: Floats) -> None:
        """By the errors that the data's own uncertainty implies, however well a curve may thread them."""
        if design.shape[0] <= design.shape[1]:
            raise _Undetermined(f"{design.shape[0]} points cannot determine {design.shape[1]} parameters")
        _, singular, directions = np.linalg.svd(design, full_matrices=False)
        errors = np.sqrt(((directions / np.maximum(singular, 1e-14 * singular[0])[:, None]) ** 2).sum(axis=0))
        if self._fit_qD and errors[-1] > values[-1]:
            raise ValueError(_NO_QD)
        if loose := [
            name
            for name, error in zip(self.names, errors, strict=True)
            if name != "qD_inverse" and error > _LARGEST_ERROR
        ]:
            raise _Undetermined(
                f"the data cannot determine {' '.join(loose)}: they span too few temperatures or densities"
            )

    def solve(self, rows: NDArray[np.bool_]) -> _Solution:
        sigma, basis = self._sigma[rows], self._basis(self.t[rows], self.d[rows])
        start = np.r_[np.zeros(len(basis)), [self._constants.qD_inverse * 1e9] * self._fit_qD]
        design = basis.T
        if self._fit_qD:
            design = np.column_stack(
                [
                    design,
                    (self.predict(start * 1.001, rows) - self.predict(start, rows)) / (0.001 * start[-1]),
                ]
            )
        self._check_determined(design / sigma[:, None], start)
        start[: len(basis)] = np.linalg.lstsq((basis / sigma).T, self.misfit(start, rows) / sigma, rcond=None)[0]
        result = odr_fit(
            lambda x, values: self.predict(values, rows, x),
            np.stack([self.t[rows], self.d[rows]]),
            self._target[rows],
            start,
            weight_x=self._x_weights[:, rows],
            weight_y=sigma**-2,
            diff_scheme="central",
            maxit=200,
        )
        if not result.success:
            raise ValueError(f"the regression failed: {result.stopreason}")
        if self._fit_qD and not 0 < 2 * result.sd_beta[-1] < abs(result.beta[-1]):
            raise ValueError(_NO_QD)
        return _Solution(result.beta, result.sd_beta)


def _advice(problem_with: Callable[[int, int], _Problem], dilute_terms: int, terms: int, size: int) -> str:
    """The most terms that the data do determine."""
    for dilute, fewer in product(dict.fromkeys((dilute_terms, 0)), range(terms, 0, -1)):
        with suppress(ValueError):
            problem_with(dilute, fewer).solve(np.full(size, True))
            changes = [f"terms={fewer}"] * (fewer < terms) + ["dilute_terms=0"] * (dilute != dilute_terms)
            return f"they do determine a fit with {' and '.join(changes)}"
    return "not even terms=1 and dilute_terms=0 would do"


def _left_out(problem: _Problem, data: Measurements) -> Floats:
    """Each inner isotherm's deviation, in percent, from a fit to the others."""
    ordered = np.sort(data.T)
    isotherm = np.searchsorted(ordered[1:][np.diff(ordered) > _ISOTHERM_GAP], data.T, side="right")
    deviation = np.full(len(data), np.nan)
    for number in range(1, isotherm.max()):
        rows = isotherm == number
        try:
            deviation[rows] = 100 * problem.misfit(problem.solve(~rows).values, rows) / data.conductivity[rows]
        except ValueError:  # the others do not determine the fit
            continue
    return deviation


def _ranges(state: State, rho_c: float) -> Unchecked:
    """The data's own, for each side of the critical density."""
    tables: Unchecked = {"range": data_range(state.T, state.p) | {"rho_max": float(state.rho.max())}}
    for side, rows in (("liquid", state.rho > rho_c), ("vapour", state.rho <= rho_c)):
        if rows.any():
            tables[f"{side}_range"] = data_range(state.T[rows], np.maximum(state.p[rows], 1.0))
        elif side == "vapour":
            tables["vapour_range"] = {"rho_max": 1e-9}
    return tables


def _present_dilute(base: FluidRecord, T: Floats, T_reducing: float) -> Floats:
    """The dilute gas of the fluid's default model, as a polynomial over the data's range."""
    grid = np.linspace(0.98 * T.min(), 1.02 * T.max(), 40)
    dilute = from_recipe(_catalogue.from_record(base)).evaluate(T=grid, rho=0.0, errors="ignore").dilute
    known = np.isfinite(dilute)
    return np.asarray(np.polynomial.polynomial.polyfit(grid[known] / T_reducing, dilute[known], 3))


def fit_correlation(
    data: Measurements, *, terms: int = 5, dilute_terms: int = 3, fit_qD: bool = False, weighted: bool = False
) -> Fit:
    """Fits A_k and B_ij together, for any pure fluid that CoolProp has an equation of state for.

    Parameters
    ----------
    terms
        The number of powers of density in eq 6.
    dilute_terms
        The number of A_k in eq 5; 0 keeps the dilute gas of the fluid's present model.
    fit_qD
        Fit the enhancement's cut-off length 1/qD too, which takes points near the critical point.
    weighted
        Weight the points by their stated uncertainties, not equally in relative terms.
    """
    if len(by_components(data).components) > 1:
        raise ValueError(f"{label(data)} is a mixture, so fit its interaction parameters instead")
    if not (1 <= terms <= 8 and 0 <= dilute_terms <= 5):
        raise ValueError("terms must lie between 1 and 8, and dilute_terms between 0 and 5")
    base = _base_record(data.components[0])
    substance = pure.read(base["coolprop"])
    data = with_plain_phases(data, lambda _: from_recipe(_catalogue.from_record(base)))
    present = MODELS[models_of(_catalogue.from_record(base))[0]].section(base)
    enhancement = {
        "T_ref": 1.5 * substance.T_reducing,
        **(present.get("enhancement") or estimated_amplitudes(substance)),
    }
    probe = fluid_of(_draft(base, enhancement, {"dilute": 1.0, "residual": 1.0}))
    state, phase = evaluate_at(data, lambda _: probe)
    require_values(data, state.viscosity)

    if dilute_terms and (state.rho > substance.rho_mass_reducing).all():
        raise ValueError("liquid data cannot determine the dilute gas; dilute_terms=0 keeps the present one")
    if fit_qD and (state.critical / data.conductivity).max() < _LEAST_ENHANCEMENT:
        raise ValueError(_NO_QD)

    def problem_with(dilute: int, residual: int) -> _Problem:
        held = np.zeros(1) if dilute else _present_dilute(base, data.T, substance.T_reducing)
        return _Problem(data, standard_uncertainty(data, weighted), probe, state, (dilute, residual), held, fit_qD)

    try:
        solution = (problem := problem_with(dilute_terms, terms)).solve(np.full(len(data), True))
    except _Undetermined as error:
        raise ValueError(f"{error}; {_advice(problem_with, dilute_terms, terms, len(data))}") from None
    parameters = dict(zip(problem.names, solution.values.tolist(), strict=True))
    enhancement["qD_inverse"] = parameters["qD_inverse"] = abs(parameters.get("qD_inverse", enhancement["qD_inverse"]))
    A, B1, B2, _ = np.split(solution.values, np.cumsum([dilute_terms, terms, terms]))
    equations = {
        "dilute": "poly(t, A)",
        "residual": "d * (poly(d, B1) + t * poly(d, B2))",
        "t": f"T / {substance.T_reducing!r}",
        "d": f"rho / {substance.rho_mass_reducing!r}",
        "A": (A if dilute_terms else problem.held).tolist(),
        "B1": B1.tolist(),
        "B2": B2.tolist(),
    }
    record = _draft(base, enhancement, equations)
    record["correlation"] |= {
        "publication": f"a fit to {data.source or 'measurements'}",
        **_ranges(state, substance.rho_mass_reducing),
    }
    return Fit(
        parameters=parameters,
        standard_errors=dict(zip(problem.names, solution.errors.tolist(), strict=True)),
        comparison=compare(data, fluid_of(record)),
        left_out=by_phase(_left_out(problem, data), phase),
        notes=() if dilute_terms else (f"the dilute gas is that of {present['publication']}",),
        _model=record,
    )
