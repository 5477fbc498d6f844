"""States crowded at a fluid's boundaries, as a file or another program would hand them over.

test_boundaries.py draws a few of them. To go on for ten minutes, over every pure fluid and some blends:

    python tests/boundaries.py 600 [FIRST_SEED]
"""

import dataclasses
import itertools
import sys
import time
import warnings

import numpy as np
from CoolProp.CoolProp import PropsSI
from support import PAIRS, RECORDS, fluid, log_uniform, may_fit_two, substance

from thermcond import Phase, Status

KEYS = ("T", "p", "rho", "h", "s", "u", "Q")
BAD = [np.nan, np.inf, -np.inf, -1.0, 0.0, -0.0, 5e-324, 1e-300, 1e11, 1e300, -1e300]
BLENDS = ["R454C", "R454B", "R513A", "R407C.mix", "R448A"]
CALLS = {
    "flash": lambda of, given: of.flash(**given),
    "evaluate": lambda of, given: of.evaluate(**given, two_phase="interpolate"),
    "conductivity": lambda of, given: of.conductivity(**given),
    "rtol": lambda of, given: of.conductivity(**given, rtol=1e-6),
}


def subject(name):
    return fluid(name, fixed_reference=True)


def _saturation_span(of):
    """A blend's dome is known where an isobar meets both lines, and its lines stop short of the critical point."""
    thermo, Tc = substance(of), of.critical_point.T
    if thermo.is_pure:
        return thermo.T_triple, Tc
    p = max(of.flash(T=of.model.range.T_min, Q=0).p, 20.0)
    return of.flash(p=1.01 * p, Q=1, errors="ignore").T, Tc - 8


def _on_lines(of, rng, size, Q):
    low, high = _saturation_span(of)
    span = high - low
    near_top = high - span * log_uniform(rng, 1e-6, 0.99, size)
    return {"T": np.where(rng.random(size) < 0.7, low + span * rng.uniform(0.01, 0.99, size), near_top), "Q": Q}


def _qualities(rng, size):
    return rng.choice([0.0, 1.0, rng.random()], size)


def _beside(rng, size, nearest, farthest):
    return 1 + rng.choice([-1, 1], size) * log_uniform(rng, nearest, farthest, size)


def _critical(of, rng, size):
    """That of a blend lies where its phases are not known, so these come as near as they are."""
    if not substance(of).is_pure:
        return {"T": np.full(size, _saturation_span(of)[1]), "Q": _qualities(rng, size)}
    Tc, _, rho_c = of.critical_point
    exact = rng.random((2, size)) < 0.4
    T, rho = _beside(rng, size, 1e-16, 1e-3), _beside(rng, size, 1e-16, 0.1)
    return {"T": Tc * np.where(exact[0], 1, T), "rho": rho_c * np.where(exact[1], 1, rho)}


def _melting(of, rng, size):
    """Water's liquid below its triple point; for other fluids these are not in range."""
    T = substance(of).T_triple - log_uniform(rng, 1e-12, 22, size)
    return {"T": T, "p": log_uniform(rng, 1e2, 7e8, size)}


def _isotherms(of, rng, size):
    limits = of.model.range
    return {"T": rng.choice([limits.T_min, limits.T_max], size), "p": log_uniform(rng, 1.0, limits.p_max, size)}


def _isobars(of, rng, size):
    limits = of.model.range
    return {"T": rng.uniform(limits.T_min, limits.T_max, size), "p": rng.choice([1e-3, limits.p_max], size)}


def _inside(of, rng, size):
    limits = of.model.range
    T = rng.uniform(limits.T_min + 1, limits.T_max, size)
    return {"T": T, "p": log_uniform(rng, 1e3, 0.9 * min(limits.p_max, 2e7), size)}


#: Each gives the inputs of so many states.
PLACES = {
    "bubble line": lambda of, rng, size: _on_lines(of, rng, size, np.zeros(size)),
    "dew line": lambda of, rng, size: _on_lines(of, rng, size, np.ones(size)),
    "just inside the dome": lambda of, rng, size: _on_lines(of, rng, size, _beside(rng, size, 1e-14, 1e-2) % 1),
    "critical point": _critical,
    "triple point": lambda of, rng, size: {"T": np.full(size, _saturation_span(of)[0]), "Q": _qualities(rng, size)},
    "melting line": _melting,
    "ends in T": _isotherms,
    "ends in p": _isobars,
    "one phase": _inside,
}


#: Here a state may be beyond the range, or one that the fluid cannot place.
OPEN_PLACES = ("melting line", "ends in T", "ends in p", "one phase")


def states_at(place, of, rng, size):
    """Every input that the states could be given by."""
    found = of.flash(**PLACES[place](of, rng, size), errors="ignore")
    return {key: getattr(found, key) for key in (*KEYS, "status", "phase")}


def _digits(values, rng):
    """As printed with 6 to 15 significant digits."""
    digits = rng.integers(5, 15)
    return np.array([float(f"{value:.{digits}e}") for value in values])


#: Each changes a value by less than 1e-5 of itself, or else by less than 0.01.
SPOILS = {
    "exact": lambda values, rng: values,
    "ulps": lambda values, rng: values + rng.integers(-4, 5, values.size) * np.spacing(np.nan_to_num(values)),
    "nudged": lambda values, rng: values * _beside(rng, values.size, 1e-13, 1e-5),
    "float32": lambda values, rng: values.astype(np.float32),
    "digits": _digits,
    "decimals": lambda values, rng: np.where(np.abs(values) > 1e3, values.round(2), values),
}


def _spoiled(states, pair, spoil, rng):
    """A quality is rounded too, but not beyond its ends."""
    given = {key: SPOILS[spoil](states[key], rng) for key in pair}
    return given | {key: values.clip(0, 1) for key, values in given.items() if key == "Q" and spoil != "ulps"}


def _answer(call, of, given):
    """The fields by name, and what the call said."""
    with warnings.catch_warnings(record=True, action="always") as caught:
        found = CALLS[call](of, given | {"errors": "warn"})
    fields = dataclasses.asdict(found) if dataclasses.is_dataclass(found) else {"conductivity": found}
    if call == "flash":
        fields |= {side: getattr(found, side).conductivity for side in ("liquid", "vapour")}
    return fields, [str(each.message) for each in caught]


def _counts(messages):
    return [sorted(text.split(" states, ")[1].split(". The first")[0].split(", ")) for text in messages]


def check_independence(name, call, pair, places, spoils, bad_share, size, seed):
    """Each state has the same bits in a whole array, shuffled, in pieces of any length, and alone."""
    of, rng = subject(name), np.random.default_rng(seed)
    kinds = [_spoiled(states_at(at, of, rng, size), pair, spoil, rng) for at in places for spoil in spoils]
    kind = rng.integers(len(kinds), size=size)
    given = {key: np.array([each[key] for each in kinds], float)[kind, np.arange(size)] for key in pair}
    given = {key: np.where(rng.random(size) < bad_share, rng.choice(BAD, size), x) for key, x in given.items()}
    whole, said = _answer(call, of, given)
    order, cuts = rng.permutation(size), np.sort(rng.integers(size + 1, size=4))
    for index in (order, *np.split(np.arange(size), cuts), *order[:6].tolist()):
        part, said_too = _answer(call, of, {key: values[index] for key, values in given.items()})
        for field, values in whole.items():
            np.testing.assert_array_equal(part[field], values[index], field)
        assert index is not order or _counts(said_too) == _counts(said)


def _assert_meets_coolprop(of, found, given, lanes):
    """Its equation gives the inputs back at the T and rho that were found, or for two phases at the T and Q."""
    thermo = substance(of)
    # Below a few pascals, CoolProp's own saturation pressures and densities disagree.
    lanes = lanes & (found.p > 10)
    wet, near_top = found.phase == Phase.TWO_PHASE, found.T > (1 - 1e-6) * of.critical_point.T
    names = {"p": "P", "rho": "D", "h": "H", "s": "S", "u": "U"}
    for some, first, second, b in (
        (lanes & ~wet, "T|gas", "D", found.rho),
        (lanes & wet & ~near_top & thermo.is_pure, "T", "Q", found.Q),
    ):
        T, rho = found.T[some], found.rho[some]
        scales = {"p": found.p[some] + rho * thermo.R * T, "rho": rho, "s": 10 * thermo.R}
        for key in given.keys() & names.keys() if some.any() else ():
            theirs = PropsSI(
                names[key],
                first,
                np.maximum(T, thermo.T_triple) if second == "Q" else T,
                second,
                b[some],
                thermo.coolprop_name,
            )
            error = np.abs(theirs - given[key][some])
            if key == "p" and "rho" in given:  # a density within the margin of the bubble line counts as saturated
                error -= np.where(found.Q == 0, thermo.saturation["margin"] / found.compressibility, 0)[some]
            error /= scales.get(key, 10 * thermo.R * thermo.T_reducing)
            assert error.max() < (1e-6 if thermo.is_pure else 1e-5), (key, T[error.argmax()], rho[error.argmax()])


def _left_open(of, source, given):
    """How far, relatively, the exact T of these inputs may lie from that of their source."""
    thermo, T = substance(of), source["T"]
    if given.keys() == {"h", "s"}:
        # Isobars touch a cold bubble line here, so T moves with the root of an error: cp dT^2 = 2 T (T ds - dh).
        error = np.abs(given["h"] - source["h"]) + T * np.abs(given["s"] - source["s"])
        return np.where(
            (source["Q"] < 0.05) | (source["phase"] == Phase.LIQUID), np.sqrt(2 * error / (4 * thermo.R * T)), 0.0
        )
    found, thin = np.zeros(T.size), (source["p"] < 0.01) & (source["Q"] > 0.9)
    if "p" in given and thermo.is_pure and thin.any():  # by as much as CoolProp's dew pressure and density disagree
        T = np.maximum(T[thin], thermo.T_triple)
        p, rho = (PropsSI(key, "T", T, "Q", 1, thermo.coolprop_name) for key in "PD")
        found[thin] = np.abs(p / (rho * thermo.R * T) - 1)
    return found


def check_nothing_is_lost(name, pair, place, spoil, size, seed):
    of, rng = subject(name), np.random.default_rng(seed)
    thermo, source = substance(of), states_at(place, of, rng, size)
    in_range = source["status"] == Status.OK
    assert place in OPEN_PLACES or (source["phase"] != Phase.UNKNOWN).all()
    given = _spoiled(source, pair, spoil, rng)
    found = of.flash(**given, errors="ignore")
    given = {key: values.astype(float) for key, values in given.items()}

    expected = np.isfinite(given[pair[1]]) & (in_range | (place not in OPEN_PLACES))
    is_faithful = spoil in ("exact", "ulps")
    if not is_faithful:  # rounding may take a state out of the range, or off the end of a line
        expected &= source["T"] > 1.001 * thermo.T_triple
        expected &= "Q" not in pair or given[pair[0]] <= getattr(of.critical_point, pair[0])
    if pair == ("T", "p") and thermo.is_pure:  # on the line these do not fix a state, and the status says so
        expected &= found.status != Status.TWO_PHASE
    expected &= ~((found.status == Status.AMBIGUOUS) & may_fit_two(of, pair, source))
    lost = expected & ((found.phase == Phase.UNKNOWN) | (in_range & (found.status > Status.TWO_PHASE)))
    assert not lost.any(), ({key: values[lost][0].item() for key, values in given.items()}, found.status[lost][0])
    allowed = (1e-4 if is_faithful else 2e-3) + _left_open(of, source, given)
    # Where two states fit, rounding can leave only the other one.
    is_near = np.abs(found.T / source["T"] - 1) < allowed
    assert (is_near | (not is_faithful and may_fit_two(of, pair, source)))[expected].all()
    _assert_meets_coolprop(of, found, given, expected)


def main(seconds, first_seed=0):
    end, states, failures = time.monotonic() + seconds, 0, 0
    for seed in itertools.takewhile(lambda _: time.monotonic() < end, itertools.count(first_seed)):
        rng = np.random.default_rng(seed)

        def pick(choices, rng=rng):
            return list(choices)[rng.integers(len(choices))]

        name, pair, size = pick([*RECORDS, *BLENDS]), pick(PAIRS), int(log_uniform(rng, 1, 5000, None))
        places, spoils = ([pick(each) for _ in range(pick([1, 2, 3]))] for each in (PLACES, SPOILS))
        for check, *case in (
            (check_independence, name, pick(CALLS), pair, places, spoils, pick([0, 0.05, 0.5]), size, seed),
            (check_nothing_is_lost, name, pair, places[0], spoils[0], size, seed),
        ):
            try:
                check(*case)
            except AssertionError as error:
                failures += 1
                print(f"{check.__name__}{tuple(case)}: {' '.join(str(error).split())[:300]}", flush=True)
            states += size
    print(f"{seed + 1 - first_seed:,} draws, {states:,} states, {failures} failures")
    return failures > 0


if __name__ == "__main__":
    sys.exit(main(*map(int, sys.argv[1:])))
