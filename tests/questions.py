"""What property functions are asked in the tests, and the same answers from `flash`."""

import re
import warnings
from operator import attrgetter

import numpy as np
from support import crowded_states, log_uniform, substance

import thermcond as tc

OF_PHASES = ("rho", "viscosity", "conductivity", "cp")
EXCHANGER = ("T", "Q", "dT_dh_p", *(f"{phase}.{name}" for phase in ("liquid", "vapour") for name in OF_PHASES))

#: One of each kind of output.
MIXED = (
    *("T", "p", "rho", "h", "s", "Q", "conductivity", "status", "phase", "surface_tension", "drho_dh_p", "drho_dp_h"),
    *("liquid.conductivity", "liquid.h", "vapour.viscosity", "vapour.cp"),
)


def compiled(fluid, *arguments, **options):
    """Without the caveat that the phases of a pseudo-pure fluid bring."""
    with warnings.catch_warnings(action="ignore"):
        return fluid.compile(*arguments, **options)


def _derivative(output):
    return (match := re.fullmatch(r"d(\w+?)_d(\w+?)_(\w+)", output)) and match.groups()


def by_flash(fluid, inputs, outputs, given):
    fields = [(_derivative(each) or [each])[0] for each in outputs]
    with warnings.catch_warnings(action="ignore"):
        state = fluid.flash(**dict(zip(inputs, given, strict=True)), fields=fields, errors="ignore")
        return [
            state.derivative(*names) if (names := _derivative(each)) else attrgetter(each)(state) for each in outputs
        ]


def assert_close(fluid, outputs, found, expected, rtol):
    """With the scales that the manual states."""
    R, Tc = substance(fluid).R, substance(fluid).T_reducing
    for output, values, truth in zip(outputs, found, expected, strict=True):
        scale = {"h": R * Tc, "u": R * Tc, "s": R, "Q": 1}.get(output.rpartition(".")[2], 0)
        np.testing.assert_allclose(values, truth, 0 if scale else rtol, rtol * scale, err_msg=output)


def crowded_with_dome(fluid, size, seed=0):
    """Half of them are wet: anywhere, beside either line, and toward the critical point."""
    rng, count = np.random.default_rng(seed), size // 2
    dry = crowded_states(fluid, size - count, seed)
    dry["u"], dry["Q"] = dry["h"] - dry["p"] / dry["rho"], rng.choice([0.0, 1.0, np.nan], dry["T"].size)
    # The solver takes milliseconds for a blend's state beside the critical point, so few come that near.
    nearest = np.where(np.arange(count) % 2000 < 1999 * bool(substance(fluid).mixing), 2e-2, 1e-6)
    below = np.where(rng.random(count) < 0.4, log_uniform(rng, nearest, 1, count), rng.uniform(0.02, 10, count))
    beside = log_uniform(rng, 1e-8, 0.1, count)
    Q = np.choose(rng.integers(0, 4, count), [beside, 1 - beside, rng.random(count), rng.random(count)])
    wet = fluid.flash(p=fluid.critical_point.p * np.exp(-below), Q=Q, fields=tuple(dry), errors="ignore")
    states = {key: np.r_[values, getattr(wet, key)] for key, values in dry.items()}
    Tc, pc, _ = fluid.critical_point
    is_slow = (np.abs(states["p"] / pc - 1) < 0.02) & (np.abs(states["T"] / Tc - 1) < 0.002)
    kept = ~is_slow | (rng.random(is_slow.size) < (0.03 if substance(fluid).mixing else 1))
    return {key: values[kept] for key, values in states.items()}


def tube(fluid, p, count=50):
    """From a subcooled liquid to a superheated vapour."""
    low, high = fluid.flash(p=p, Q=[0, 1]).h
    return np.linspace(low - 1e4, high + 1e4, count)


def is_wet(status):
    return status == tc.Status.TWO_PHASE
