"""The multi-fluid mixture model (Kunz & Wagner 2012) at any composition, with CoolProp's parameters."""

import tomllib
from collections.abc import Sequence
from functools import cache
from itertools import combinations
from pathlib import Path

import numpy as np

from .._kernel import kernel
from .._types import Floats, Record
from . import coolprop
from .substance import HelmholtzTerm, Substance
from .terms import residual_energy, residual_table, term_table


@cache
def _departure_functions() -> dict[str, list[HelmholtzTerm]]:
    functions = {}
    for name, table in tomllib.loads((Path(__file__).parents[1] / "data/departures.toml").read_text("utf-8")).items():
        terms = [HelmholtzTerm(**row, g=float("l" in row)) for row in table["terms"]]
        functions.update(dict.fromkeys([name, *table.get("aliases", [])], terms))
    return functions


class _ReducingFunction:
    """sum_ij x_i x_j beta gamma Y_ij (x_i + x_j) / (beta^2 x_i + x_j), where beta_ji = 1 / beta_ij."""

    def __init__(self, cross: Floats) -> None:
        self._weight = cross
        self._beta_squared = np.ones_like(cross)

    def set_pair(self, i: int, j: int, beta: float, gamma: float) -> None:
        for index, value in (((i, j), beta), ((j, i), 1 / beta)):
            self._weight[index] *= value * gamma
            self._beta_squared[index] = value**2

    def __call__(self, x: Floats) -> tuple[Floats, Floats]:
        """Y, and n d(ln Y)/dn_i, for compositions along the last axis."""
        xi, xj = x[..., :, None], x[..., None, :]
        denominator = self._beta_squared * xi + xj
        over_xi = self._weight * xj * (xi + xj) / denominator
        value = (xi * over_xi).sum(axis=(-2, -1))
        slope = 2 * (over_xi * (1 + xi / (xi + xj) - self._beta_squared * xi / denominator)).sum(axis=-1)
        return value, slope / value[..., None] - 2


class Mixture:
    def __init__(self, components: Sequence[Substance], labels: Sequence[str], estimate_pairs: bool) -> None:
        self.components = components
        T = np.array([component.T_reducing for component in components])
        size = np.cbrt([1 / component.rho_reducing for component in components])
        cross_T, cross_v = np.sqrt(np.outer(T, T)), (np.add.outer(size, size) / 2) ** 3
        self.reducing_T, self.reducing_v = (
            _ReducingFunction(cross_T.copy()),
            _ReducingFunction(cross_v.copy()),
        )
        self.departures: dict[tuple[int, int], list[HelmholtzTerm]] = {}
        self.estimated: list[str] = []
        for i, j in combinations(range(len(components)), 2):
            label = f"{labels[i]} + {labels[j]}"
            pair = coolprop.binary_pair(str(components[i].coolprop_name), str(components[j].coolprop_name))
            if pair is None:
                self.estimated.append(label)
                # These make the reducing temperature and volume linear in x.
                gamma_T = (T[i] + T[j]) / 2 / cross_T[i, j]
                gamma_v = (cross_v[i, i] + cross_v[j, j]) / 2 / cross_v[i, j]
                pair = {"betaT": 1.0, "betaV": 1.0, "gammaT": gamma_T, "gammaV": gamma_v, "Fij": 0.0}
            self._add_pair(i, j, pair, label)
        if self.estimated and not estimate_pairs:
            raise ValueError(
                f"CoolProp has no mixing parameters for {', '.join(self.estimated)}; "
                "pass estimate_pairs=True (--estimate-pairs) to mix these linearly, which is less accurate"
            )
        self._pure = [kernel.Helmholtz(term_table(component)) for component in components]
        self._pairs = {pair: kernel.Helmholtz(residual_table(terms)) for pair, terms in self.departures.items()}

    def _add_pair(self, i: int, j: int, pair: Record, label: str) -> None:
        self.reducing_T.set_pair(i, j, pair["betaT"], pair["gammaT"])
        self.reducing_v.set_pair(i, j, pair["betaV"], pair["gammaV"])
        if pair["Fij"]:
            if (terms := _departure_functions().get(pair["function"])) is None:
                raise ValueError(f"thermcond lacks the departure function {pair['function']!r} of {label}")
            self.departures[i, j] = [term._replace(n=term.n * pair["Fij"]) for term in terms]

    def potentials(self, T: Floats, rho: Floats, x: Floats) -> tuple[Floats, Floats]:
        """Z, and each component's residual chemical potential over R T. One state per row of x."""
        (T_reducing, T_slope), (v_reducing, v_slope) = self.reducing_T(x), self.reducing_v(x)
        tau, delta = T_reducing / T, rho * v_reducing
        total, by_x = np.zeros((4, T.size)), np.empty_like(x)
        for i, equation in enumerate(self._pure):
            part = residual_energy(equation, tau, delta)
            total += x[:, i] * part
            by_x[:, i] = part[0]
        for (i, j), equation in self._pairs.items():
            part = residual_energy(equation, tau, delta)
            total += x[:, i] * x[:, j] * part
            by_x[:, i] += x[:, j] * part[0]
            by_x[:, j] += x[:, i] * part[0]
        a, ad, _, at = total[..., None]
        return 1 + total[1], a + ad * (1 + v_slope) + at * T_slope + by_x - (x * by_x).sum(axis=1)[:, None]
