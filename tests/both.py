"""One call on CoolProp and on thermcond.coolprop, and what counts as the same outcome."""

import re
from contextlib import contextmanager

import CoolProp.CoolProp as real
import numpy as np

import thermcond.coolprop as ours
from thermcond._kernel import dropin

ALIASES = real.get_global_param_string("parameter_list").split(",")
NUMBER = {alias: int(real.get_parameter_index(alias)) for alias in ALIASES}
SHORT = {number: real.get_parameter_information(number, "short") for number in NUMBER.values()}

#: These pass through zero. Each is judged against about a tenth of R T, or of R.
LEAST = {r"(h|u|g|gibbs|helmholtz)mass": 1e4, r"(h|u|g|gibbs|helmholtz)molar": 300, "smass": 30, "smolar": 1, "q.*": 1}


def least(output):
    name = SHORT.get(NUMBER.get(output, output), str(output)).lower()
    return next((size for pattern, size in LEAST.items() if re.fullmatch(pattern, name)), 0)


def outcome(function, *arguments):
    try:
        return function(*arguments)
    except Exception as error:
        return error


def assert_same(found, expected, outputs=()):
    assert type(found) is type(expected), (found, expected)
    if isinstance(expected, str | None) or isinstance(expected, list) and expected and isinstance(expected[0], str):
        assert found == expected
    elif not isinstance(expected, Exception):
        assert np.shape(found) == np.shape(expected)
        floors = np.array([least(output) for output in outputs] or [0.0])
        found, expected = (np.reshape(each, (-1, len(floors))) for each in (found, expected))
        # CoolProp leaves this Q in some pseudo-pure liquids.
        found, expected = (np.where(each == -1000, -1, each) for each in (found, expected))
        for mine, theirs, floor in zip(found.T, expected.T, floors, strict=True):
            assert np.allclose(mine, theirs, rtol=1e-6, atol=1e-6 * floor, equal_nan=True), (found, expected)


class _NoCoolProp:
    def __getattr__(self, name):
        raise AssertionError("a call was handed to CoolProp")


class Tally:
    """Counts the calls that are made through it, and those among them in which CoolProp had no part."""

    def __init__(self):
        self.calls = self.served = self._handed = 0

    def timed(self, cause, fluid, what, function, arguments):
        self._handed += 1
        return function(*arguments)

    def outcome(self, function, *arguments):
        self._handed = 0
        with _reporting_to(self):
            found = outcome(function, *arguments)
        self.calls, self.served = self.calls + 1, self.served + (not self._handed)
        return found


@contextmanager
def _reporting_to(other):
    callbacks = dropin.callbacks
    report, callbacks.report = callbacks.report, other
    dropin.set_options(True, True, False)
    try:
        yield
    finally:
        dropin.set_options(True, False, False)
        callbacks.report = report


def all_served():
    return _reporting_to(_NoCoolProp())


def states(fluid, fractions=None, back_end="HEOS"):
    """Ours, and CoolProp's."""
    pair = [module.AbstractState(back_end, fluid) for module in (ours, real)]
    for state in pair if fractions else ():
        state.set_mole_fractions(fractions)
    return pair
