"""Long sequences of methods on one AbstractState, drawn at random and made on both."""

import random

import draws
import numpy as np
import pytest
from both import NUMBER, Tally, assert_same, outcome, real, states
from draws import PSEUDO_PURE, PURE, SAME_TRANSPORT, SEEDS, noting

STEPS = 25

GETTERS = [
    *("T", "p", "Q", "Qmass", "phase", "rhomass", "rhomolar", "hmass", "hmolar", "smass", "smolar", "umass", "umolar"),
    *("cpmass", "cvmolar", "cp0mass", "speed_sound", "compressibility_factor"),
    *("isothermal_compressibility", "isobaric_expansion_coefficient", "molar_mass", "Tmin", "pmax"),
    *("p_triple", "gas_constant", "name", "fluid_names", "backend_name", "get_mole_fractions", "get_mass_fractions"),
    *("mole_fractions_liquid", "mole_fractions_vapor", "alphar", "tau", "Bvirial", "smolar_residual", "T_reducing"),
]
PHASES = [real.iphase_liquid, real.iphase_gas] * 4 + list(real.phases)


class Life:
    def __init__(self, rng, tally, name, like):
        self.rng, self.tally, self.like, self.both = rng, tally, like, states(name)
        self.name, self.is_mixture, self.calls, self.imposed = name, like not in PURE, [], None

    def outcomes(self, method, *arguments):
        self.calls.append((method, *arguments))
        mine, theirs = (getattr(state, method) for state in self.both)
        return self.tally.outcome(mine, *arguments), outcome(theirs, *arguments)

    def call(self, method, *arguments):
        """Whether it succeeded."""
        found, expected = self.outcomes(method, *arguments)
        with noting(self.name, *self.calls):
            assert_same(found, expected, arguments if method.endswith("keyed_output") else [method])
        return not isinstance(expected, Exception)

    def read(self, count):
        # Off their own side, a pseudo-pure fluid's phases are left over from earlier calls.
        with_keys = {"keyed_output": 1, "trivial_keyed_output": 1, "first_partial_deriv": 3}
        if 0 <= self.both[1].Q() <= 1 and self.like not in PSEUDO_PURE:
            with_keys |= {"saturated_liquid_keyed_output": 1, "saturated_vapor_keyed_output": 1}
            with_keys |= {"first_saturation_deriv": 2, "first_two_phase_deriv": 3}
        getters = GETTERS + ["surface_tension"] * (not self.is_mixture)
        getters += ["gibbsmass", "helmholtzmolar"] * (self.like not in PSEUDO_PURE)  # see test_states.py
        getters += ["conductivity", "viscosity", "Prandtl"] * (self.like in SAME_TRANSPORT)
        for method in self.rng.choices(getters + list(with_keys) * 3, k=count):
            basis = self.rng.choice(["mass", "molar"])
            keys = ["T", "P", "Z", "T_max", *(stem + basis for stem in ("D", "H", "S", "Cp"))]
            self.call(method, *map(NUMBER.get, self.rng.sample(keys, with_keys.get(method, 0))))

    def inputs(self, names):
        a, b = draws.inputs_of(self.rng, self.like, names)
        return real.generate_update_pair(NUMBER[names[0]], a, NUMBER[names[1]], b)

    def can_compare(self, pair):
        if self.like in PSEUDO_PURE and "Q" in pair and not pair & {"T", "P"}:
            return False  # CoolProp gives the T and p that an earlier call left behind
        if self.imposed == real.iphase_twophase and "Q" not in pair:
            return False  # off the dome, it takes the phases that an earlier call left behind
        is_usual = self.imposed in (None, real.iphase_liquid, real.iphase_gas)
        return is_usual or not (self.is_mixture and pair & {"H", "S"})  # it takes seconds over the others

    def update(self):
        names = draws.input_names(self.rng, self.is_mixture, self.rng.random() < 0.2)
        if not self.can_compare({name[0] for name in names}):
            return
        update = self.inputs(names)
        found, expected = self.outcomes("update", *update)
        if found is None and self.is_beyond_coolprop(names, expected):
            self.lift()
            return
        with noting(self.name, *self.calls):
            assert_same(found, expected)
        if expected is None:
            for method in ("T", "p", "rhomass", "phase"):
                self.call(method)
            self.read(3)

    def is_beyond_coolprop(self, names, expected):
        """Where its flash fails, test_mixtures.py and test_states.py judge ours."""
        if self.like in PSEUDO_PURE and draws.is_by_density_alone(names):
            return self.both[0].phase() == real.iphase_twophase
        if expected is None:  # by (T, s) on a line it can end at an absurd pressure
            return self.imposed is None and self.both[1].p() > 1e3 * self.both[0].p()
        return self.is_mixture

    def fail(self):
        self.call(
            "update",
            *self.rng.choice([(real.PT_INPUTS, -1, 300), (real.PQ_INPUTS, 1e6, 2), (real.HmassP_INPUTS, -1e9, 1e6)]),
        )

    def impose(self):
        self.imposed = self.rng.choice(PHASES)
        self.call("specify_phase", self.imposed)
        self.call("phase")

    def lift(self):
        self.imposed = None
        self.call("unspecify_phase")

    def compose(self):
        share = self.rng.uniform(0.2, 0.5)
        shares = np.array([share, 1 - share]) if "&" in self.name else [1.0] * (not self.is_mixture)
        self.call(self.rng.choice(["set_mole_fractions", "set_mass_fractions"]), shares)

    def move_otherwise(self):
        """By a method that only CoolProp has."""
        _, p, T = self.inputs(["P", "T"])
        guesses = real.PyGuessesStructure()
        guesses.rhomolar = p / (8.314 * T)
        method, *arguments = self.rng.choice(
            [
                ("clear",),
                ("set_T", T),
                ("update_QT_pure_superanc", 0.5, T),
                ("update_with_guesses", real.PT_INPUTS, p, T, guesses),
                ("update_nogil", real.PT_INPUTS, p, T),
            ][: 4 if self.is_mixture else 5]
        )
        if self.call(method, *arguments):
            self.call("T")

    def live(self):
        steps = [self.update, self.impose, self.lift, self.fail, self.compose, self.move_otherwise]
        self.compose()
        for step in self.rng.choices(steps, [14, 2, 2, 1, 1, 1], k=STEPS):
            step()


def pure_fluid(rng):
    like = rng.choice(PURE)
    ending = rng.choices(["", "-SRK", "-PengRobinson"], [20, 1, 1])[0]
    return draws.alias_of(rng, like) + ending * (like not in PSEUDO_PURE), like  # their (h, s) would take seconds


def mixture(rng):
    return rng.choice(["R454C.mix", f"{draws.alias_of(rng, 'R32')}&{draws.alias_of(rng, 'R1234yf')}"]), "R454C.mix"


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize(("draw", "count"), [(pure_fluid, 40), (mixture, 6)], ids=["one", "more"])
def test_a_state_through_its_life(draw, count, seed, record_property):
    rng, tally = random.Random(seed), Tally()
    for _ in range(count):
        Life(rng, tally, *draw(rng)).live()
    record_property("served", tally.served / tally.calls)
    assert tally.served > tally.calls / 2
