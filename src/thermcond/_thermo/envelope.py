"""Finds a blend's bubble and dew lines, once, so that no state needs a flash.

A point on a line is the vector (ln K_1 .. ln K_n, ln rho, q, ln T). K_i is the new phase's mole fraction over
the blend's, rho is the blend's molar density and q = ln(rho / rho of the new phase). The lines are followed
in q: it runs steadily through the critical point, azeotropes included, and q != 0 shuts out the trivial root.
"""

import numpy as np

from .._types import GAS_CONSTANT, Floats, Record
from . import chebyshev
from .dome import saturation_record
from .mixing import Mixture

_RHO, _Q, _T = -3, -2, -1

#: The trace stops this close to the critical point, where its equations become singular.
_CLOSEST_Q = 0.08

#: CoolProp's mixture flash is good to about this relative size, so its saturated states count as ours.
_MARGIN = 1e-6


class _Tracer:
    def __init__(self, mixture: Mixture, z: Floats) -> None:
        self._mixture, self._z = mixture, z

    def _phases(self, points: Floats) -> tuple[Floats, Floats]:
        """The equilibrium conditions, and the pressure of the lighter phase, which rounds far better."""
        T, log_K, q = np.exp(points[:, _T]), points[:, :_RHO], points[:, _Q]
        new = self._z * np.exp(log_K)
        total = new.sum(axis=1, keepdims=True)
        rho = np.exp([points[:, _RHO], points[:, _RHO] - q])
        x = np.concatenate([np.broadcast_to(self._z, new.shape), new / total])
        Z, mu = self._mixture.potentials(np.tile(T, 2), rho.ravel(), x)
        p_over_RT, mu = rho * Z.reshape(2, -1), mu.reshape(2, *new.shape)
        imbalance = (p_over_RT[0] - p_over_RT[1]) / rho.max(axis=0)
        conditions = np.column_stack([log_K - q[:, None] + mu[1] - mu[0], imbalance, np.log(total)])
        return conditions, np.where(q > 0, p_over_RT[1], p_over_RT[0]) * GAS_CONSTANT * T

    def pressure(self, points: Floats) -> Floats:
        return self._phases(points)[1]

    def solve(self, points: Floats, fixed: int, tolerance: float = 1e-9, steps: int = 30) -> Floats | None:
        """Newton's method on many points at once, holding one coordinate."""
        size = points.shape[1]
        free = np.delete(np.arange(size), fixed)
        nudges = np.vstack([np.zeros(size), 1e-7 * np.eye(size)[free]])
        # Densities and temperature tolerate far smaller steps than compositions.
        limits = np.r_[[1.0] * (size - 3), 0.3, 0.5, 0.03][free]
        points = points.copy()
        active = np.arange(len(points))
        for _ in range(steps):
            values = self._phases((points[active, None] + nudges).reshape(-1, size))[0].reshape(len(active), size, -1)
            if not np.isfinite(values).all():
                return None
            jacobian = (values[:, 1:] - values[:, :1]).transpose(0, 2, 1) / 1e-7
            try:
                step = np.linalg.solve(jacobian, values[:, 0, :, None])[..., 0]
            except np.linalg.LinAlgError:
                return None
            points[active[:, None], free] -= step / np.maximum(np.abs(step / limits).max(axis=1, keepdims=True), 1)
            active = active[np.abs(step).max(axis=1) > tolerance]
            if not active.size:
                return points
        return None

    def _liquid(self, T: float, x: Floats) -> tuple[float, Floats]:
        """The density and fugacities over x R T of a liquid at about zero pressure."""
        rho = np.linspace(3.6, 1.5, 211) / self._mixture.reducing_v(x)[0]
        Z, mu = self._mixture.potentials(np.full(rho.size, T), rho, np.tile(x, (rho.size, 1)))
        peak = int(np.argmax(Z[:100]))
        past = peak + 1 + int(np.argmax((Z[peak + 1 :] < 0.02) | (np.diff(Z[peak:]) > 0)))
        return rho[past - 1], rho[past - 1] * np.exp(mu[past - 1])

    def start(self, T: float, bubble: bool) -> Floats | None:
        """A first point, from a real liquid under an ideal vapour."""
        z = self._z
        rho_liquid, volatility = self._liquid(T, z)
        if bubble:
            rho_vapour = (z * volatility).sum()
            guess = np.r_[volatility / rho_vapour, rho_liquid, rho_liquid / rho_vapour, T]
        else:
            for _ in range(12):
                rho_liquid, volatility = self._liquid(T, z / volatility / (z / volatility).sum())
            rho_vapour = 1 / (z / volatility).sum()
            guess = np.r_[rho_vapour / volatility, rho_vapour, rho_vapour / rho_liquid, T]
        point = self.solve(np.log(guess)[None], _T)
        return point[0] if point is not None and point[0, _Q] * (1 if bubble else -1) > 1 else None

    def march(self, first: Floats, toward_critical: bool, T_min: float) -> list[Floats]:
        """Follow the line until it ends or can be followed no further."""
        sign = np.sign(first[_Q])
        trail, stride = [first], 0.02
        for _ in range(400):
            gap = abs(trail[-1][_Q])
            if stride < 1e-3 or (gap <= _CLOSEST_Q if toward_critical else trail[-1][_T] < np.log(T_min)):
                break
            stride = min(stride, 0.03 + 0.1 * gap)
            q = sign * (max(gap - stride, 0.9 * _CLOSEST_Q) if toward_critical else gap + stride)
            guess = _through(np.array(trail[-3:]), np.array([q]))
            found = self.solve(guess, _Q, tolerance=1e-6, steps=7)
            if found is None or np.abs(found - guess).max() > 0.1 or abs(found[0, _T] - guess[0, _T]) > 5e-3:
                stride /= 3
                continue
            trail.append(found[0])
            stride *= 2
        return trail


def _through(points: Floats, q: Floats) -> Floats:
    """The polynomial in q through a few points."""
    result = np.zeros((q.size, points.shape[1]))
    for i, point in enumerate(points):
        others = np.delete(points[:, _Q], i)
        result += np.prod((q[:, None] - others) / (point[_Q] - others), axis=1)[:, None] * point
    result[:, _Q] = q
    return result


def _refined(trail: Floats) -> Floats:
    """Sixteen points for each one, by local cubics."""
    pieces = []
    for i in range(len(trail) - 1):
        first = min(max(i - 1, 0), len(trail) - 4)
        pieces.append(
            _through(trail[first : first + 4], np.linspace(trail[i, _Q], trail[i + 1, _Q], 16, endpoint=False))
        )
    return np.vstack([*pieces, trail[-1:]])


def _trace(tracer: _Tracer, bubble: bool, T_reducing: float, T_min: float) -> tuple[Floats, int]:
    """A line's points from cold to critical, and the index of the one that it was started from."""
    for fraction in (0.75, 0.68, 0.82, 0.6):
        if (first := tracer.start(max(fraction * T_reducing, T_min * 1.01), bubble)) is None:
            continue
        upward = tracer.march(first, True, T_min)
        if abs(upward[-1][_Q]) < 0.5:
            downward = tracer.march(first, False, T_min)
            return np.array(downward[:0:-1] + upward), len(downward) - 1
    raise ValueError(
        f"its {'bubble' if bubble else 'dew'} line could not be followed to a critical point; "
        "the components may not mix as liquids"
    )


def _series(
    tracer: _Tracer, trail: Floats, origin: int, T_min: float, molar_mass: float
) -> tuple[chebyshev.Series, chebyshev.Series]:
    """p(T) and rho(T) over the stretch where T and p both rise, so that either one fixes the state."""
    rising = (np.diff(trail[:, _T]) > 0) & (np.diff(tracer.pressure(trail)) > 0)
    turns = np.flatnonzero(~rising)
    # One point of clearance, since the turn may lie inside the last rising step.
    low = max(turns[turns < origin] + 2, default=0)
    high = min(turns[turns >= origin] - 1, default=len(trail) - 2)
    if high - low < 4:
        raise ValueError("its bubble or dew pressure does not rise steadily with temperature")
    dense = _refined(trail)[16 * low : 16 * high + 1]

    def line(T: Floats) -> Floats:
        guess = np.column_stack([np.interp(np.log(T), dense[:, _T], column) for column in dense.T])
        guess[:, _T] = np.log(T)
        points = tracer.solve(guess, _T, tolerance=1e-7)
        if points is None or np.abs(points[:, _Q] / guess[:, _Q] - 1).max() > 0.1:
            raise ValueError("a saturation line could not be resolved")
        return np.stack([tracer.pressure(points), np.exp(points[:, _RHO]) * molar_mass])

    T_low, T_high = np.exp(dense[[0, -1], _T])
    last_width = max(float(np.diff(np.exp(trail[high : high + 2, _T]))[0]), 0.02)
    return chebyshev.fit(line, chebyshev.graded_edges(max(T_low, T_min), T_high, last_width))


def saturation(mixture: Mixture, z: Floats, T_min: float, molar_mass: float) -> Record:
    tracer = _Tracer(mixture, z)
    T_reducing = float(mixture.reducing_T(z)[0])
    with np.errstate(all="ignore"):
        (bubble, bubble_origin), (dew, dew_origin) = (_trace(tracer, side, T_reducing, T_min) for side in (True, False))
        lines = (
            _series(tracer, bubble, bubble_origin, T_min, molar_mass),
            _series(tracer, dew, dew_origin, T_min, molar_mass),
        )
        # The cubics bridge the critical point; the allowance grows with the gap that they bridge.
        whole = np.vstack([bubble, dew[::-1]])
        whole = _refined(np.column_stack([np.log(tracer.pressure(whole)), whole[:, _Q:]]))
    allowance = 2e-5 + 1e-3 * (bubble[-1, _Q] - dew[-1, _Q]) ** 3
    T_top, p_top = np.exp(whole[:, _T].max() + allowance), np.exp(whole[:, 0].max() + 8 * allowance)
    return saturation_record(*lines, T_top=T_top, p_top=p_top, margin=_MARGIN)
