"""Arrays of fractions: each state must be that of the blend with its own composition."""

import gc
import pickle
import weakref
from dataclasses import fields

import CoolProp.CoolProp as CP
import dask.array as da
import numpy as np
import pandas as pd
import pytest
import xarray as xr
from equilibria import assert_in_equilibrium
from support import PAIRS, RECORDS, ROOT, fluid, largest_deviation, log_uniform

import thermcond as tc
from thermcond import Phase, Status

X = np.array([0.05, 0.3, 0.7, 0.95])
FAMILIES = [("R32", "R1234yf"), ("R134a", "R1234yf"), ("R32", "R1234yf", "CO2"), ("R32", "R125", "R134a", "R1234yf")]


def binary(x=X, **options):
    return tc.Fluid({"R32": x, "R1234yf": 1 - x}, **{"basis": "mass"} | options)


def random_blends(names, size, **options):
    shares = np.random.default_rng(len(names)).dirichlet(np.ones(len(names)), size).T
    return tc.Fluid(dict(zip(names, shares, strict=True)), basis="mass", **options), shares


def states_of(blends, size):
    """A third each of any, wet and saturated ones."""
    rng, (T, p, _) = np.random.default_rng(5), blends.critical_point
    single = blends.flash(T=T * rng.uniform(0.72, 1.1, size), p=p * log_uniform(rng, 0.01, 3, size), errors="ignore")
    Q = np.where(np.arange(size) % 3 == 1, rng.uniform(0.01, 0.99, size), rng.integers(0, 2, size))
    wet = blends.flash(T=T * rng.uniform(0.76, 0.97, size), Q=Q, errors="ignore")
    p, h = (np.where(np.arange(size) % 3, getattr(wet, key), getattr(single, key)) for key in "ph")
    return blends.flash(p=p, h=h, errors="ignore")


def assert_same(many, i, one, rel=1e-6):
    for field in fields(one):
        ours, theirs = getattr(many, field.name)[i], getattr(one, field.name)
        assert ours == pytest.approx(theirs, rel=rel, abs=1e-10, nan_ok=True), field.name


@pytest.mark.parametrize("names", FAMILIES)
def test_each_state_is_that_of_its_own_blend(names):
    blends, shares = random_blends(names, 9, reference="IIR")
    many = states_of(blends, 9)
    for i in range(9):
        blend = tc.Fluid(dict(zip(names, shares[:, i], strict=True)), basis="mass", reference="IIR")
        one = blend.flash(p=many.p[i], h=many.h[i], errors="ignore")
        for ours, theirs in ((many, one), (many.liquid, one.liquid), (many.vapour, one.vapour)):
            assert_same(ours, i, theirs)
            own = {name: share[i] for name, share in ours.mole_fractions.items()}
            assert own == pytest.approx(theirs.mole_fractions, rel=1e-7, nan_ok=True)
            for question in (("rho", "h", "p"), ("viscosity", "T", "p")):
                assert ours.derivative(*question)[i] == pytest.approx(theirs.derivative(*question), 1e-5, nan_ok=True)
        for question in (("T", "p", "Q"), ("p", "rho", "s"), ("conductivity", "T", "Q"), ("Q", "h", "p")):
            assert many.derivative(*question)[i] == pytest.approx(one.derivative(*question), 1e-5, nan_ok=True)
        assert many.surface_tension[i] == pytest.approx(one.surface_tension, rel=1e-6, nan_ok=True)
        assert blends.molar_mass[i] == pytest.approx(blend.molar_mass, rel=1e-14)
        assert [each[i] for each in blends.critical_point] == pytest.approx(blend.critical_point, rel=1e-7)


@pytest.mark.parametrize("names", FAMILIES)
def test_every_pair_gives_a_state_again(names):
    blends, _ = random_blends(names, 300)
    state = states_of(blends, 300)
    assert (state.status <= Status.TWO_PHASE).all()
    assert_in_equilibrium(blends, state, 30)
    in_dome = np.isfinite(state.Q)
    for pair in PAIRS:
        again = blends.flash(**{key: getattr(state, key) for key in pair}, errors="ignore")
        told = in_dome if "Q" in pair else ~in_dome if pair == ("T", "p") else slice(None)
        # Along the bubble line, h and s hardly tell the pressure.
        slack = 100 if pair == ("h", "s") else 1
        assert largest_deviation(again.T[told], state.T[told]) < 1e-8 * slack, pair
        assert largest_deviation(again.rho[told], state.rho[told]) < 1e-6 * slack, pair


def test_a_cycle_against_coolprops_own_flash():
    def cycle(flash):
        low, bubble = flash(T=273.15, Q=1)["p"], flash(T=303.15, Q=0)
        suction = flash(T=278.15, p=low)
        return [low, flash(p=bubble["p"], s=suction["s"])["h"], flash(p=low, h=bubble["h"])["T"]]

    blends = binary()
    ours = np.array(cycle(lambda **given: vars(blends.flash(**given))))
    for i, x in enumerate(blends.mole_fractions["R32"]):

        def theirs(x=x, **given):
            inputs = [each for key, value in given.items() for each in (key.upper(), value)]
            return dict(zip("Tphs", CP.PropsSI(list("TPHS"), *inputs, f"R32[{x}]&R1234yf[{1 - x}]"), strict=True))

        assert ours[:, i] == pytest.approx(cycle(theirs), rel=1e-7)


def test_a_state_has_the_same_bits_wherever_it_stands():
    blends, shares = random_blends(FAMILIES[2], 1200)
    rng, (T, _, rho) = np.random.default_rng(0), blends.critical_point
    given = {
        "T": T + rng.normal(0, 1, 1200) * log_uniform(rng, 1, 40, 1200),
        "rho": rho * log_uniform(rng, 0.1, 2, 1200),
    }
    whole = blends.flash(**given, errors="ignore", threads=2)
    for some in (np.s_[:1], np.s_[1:4], np.s_[100:300:7], np.s_[:-200:-1]):
        part = tc.Fluid(dict(zip(FAMILIES[2], shares[:, some], strict=True)), basis="mass")
        state = part.flash(**{key: values[some] for key, values in given.items()}, errors="ignore")
        for name in ("p", "h", "Q", "conductivity", "status", "phase"):
            np.testing.assert_array_equal(getattr(state, name), getattr(whole, name)[some])
        np.testing.assert_array_equal(state.liquid.rho, whole.liquid.rho[some])


def test_a_fraction_may_be_zero():
    ends = tc.Fluid({"R32": [1.0, 0.0, 0.0], "R1234yf": [0.0, 1.0, 0.0], "CO2": [0, 0, 1]}, basis="mass")
    for i, name in enumerate(("R32", "R1234yf", "CO2")):
        for given in ({"T": 270, "Q": 0.4}, {"T": 270, "p": 5e6}, {"T": 400, "p": 1e6}, {"p": 2e6, "rho": 300}):
            ours, pure = ends.flash(**given, errors="ignore"), fluid(name).flash(**given)
            # A blend has the universal gas constant.
            assert [ours.T[i], ours.p[i], ours.rho[i]] == pytest.approx([pure.T, pure.p, pure.rho], rel=1e-4)
            assert ours.conductivity[i] == pytest.approx(pure.conductivity, rel=3e-3, nan_ok=True)
            assert ours.surface_tension[i] == pytest.approx(pure.surface_tension, rel=1e-4, nan_ok=True)
            assert ours.phase[i] == pure.phase
        assert ends.critical_point.T[i] == pytest.approx(CP.PropsSI("Tcrit", RECORDS[name]["coolprop"]), abs=0.05)
    assert np.isnan(ends.flash(T=270, Q=0.4).derivative("h", "T", "p")).all()
    assert ends.flash(T=270, Q=0.4).vapour.mole_fractions["CO2"].tolist() == [0, 0, 1]
    assert (ends.flash(T=270, p=ends.flash(T=270, Q=0).p, errors="ignore").status == Status.TWO_PHASE).all()


def test_it_has_one_model():
    x = np.array([0.0, 0.1])
    assert tc.Fluid({"R134a": 0.5 - x, "R1234yf": 0.5, "R32": x}, basis="mass").model.name == "anchored"
    own = {"model": "ecs", "interaction": {("R134a", "R1234yf"): (0.05, 0.0)}, "basis": "mole"}
    many = tc.conductivity({"R134a": X, "R1234yf": 1 - X}, T=280, Q=0, **own)
    assert many[1] == pytest.approx(tc.conductivity({"R134a": 0.3, "R1234yf": 0.7}, T=280, Q=0, **own), rel=1e-8)


@pytest.mark.parametrize(
    "arguments",
    [
        {"T": 300, "p": 0},
        {"T": 300, "rho": 0},
        {"p": 0, "h": 450e3},
        {"T": 280, "p": 7.0e5, "phase": "liquid"},
        {"T": 280, "p": 7.0e5, "phase": "gas"},
        {"T": 280, "p": 4.0e5, "phase": "liquid"},
        {"T": 280, "p": 30e5, "phase": "gas"},
        {"T": 400, "p": 1e6, "phase": "liquid"},
        {"T": 280, "p": 7.0e5},
        {"T": 280, "p": 7.0e5, "two_phase": "interpolate"},
        {"p": 7.0e5, "h": 300e3, "two_phase": "interpolate"},
        {"T": 280, "Q": 0.3, "two_phase": "interpolate"},
        {"T": 280, "p": np.inf, "two_phase": "interpolate"},
        {"T": 300, "p": 1e5, "two_phase": "interpolate", "rtol": 1e-6},
        *({"T": 100, "p": 1e5}, {"T": 300, "p": -1}, {"T": 400, "Q": 0}, {"p": 1e8, "Q": 1}, {"T": 280, "Q": 1.5}),
        *({"T": np.inf, "p": 1e5}, {"T": np.nan, "p": 1e5}, {"p": 1e5, "h": -1e6}, {"p": 1e5, "h": 1e8}),
        *({"T": 300, "rho": 5000}, {"T": 300, "p": 1e10}, {"h": -1e6, "s": 0}, {"rho": 10, "u": -1e6}),
    ],
    ids=str,
)
def test_options_and_edges_are_those_of_one_blend(arguments):
    one = fluid("R32[0.3]&R1234yf[0.7]|mass").evaluate(**arguments, errors="ignore")
    many = binary()
    assert_same(many.evaluate(**arguments, errors="ignore"), 1, one)
    assert many.conductivity(**arguments, errors="ignore")[1] == pytest.approx(one.conductivity, 1e-6, nan_ok=True)
    assert many.viscosity(**arguments, errors="ignore")[1] == pytest.approx(one.viscosity, 1e-6, nan_ok=True)


def test_one_warning_names_the_composition():
    with pytest.warns(
        tc.StateWarning, match=r"of 4 states, 2 INVALID.*\[2\].*R32 0\.836.*no saturation from 35"
    ) as seen:
        binary().flash(T=355, Q=0)
    assert len(seen) == 1
    with pytest.raises(tc.StateError, match="below the lowest valid temperature"):
        binary().flash(p=1e6, h=-2e5, errors="raise")


def test_shapes_broadcast_and_inputs_are_not_kept():
    x = X[:, None].astype(np.float32)
    blends = binary(x)
    state = blends.flash(T=[260, 280, 300], Q=0.5, fields=("p",))
    x[:] = 0.5
    blends.mole_fractions["R32"][:] = state.mole_fractions["R32"][:] = 0.5
    assert largest_deviation(state.liquid.p, binary(X[:, None]).flash(T=[260, 280, 300], Q=0.5).p) < 1e-6
    out = np.empty((4, 3))
    assert blends.conductivity(T=[260, 280, 300], Q=0, out=out) is out
    assert binary(X[:0]).flash(T=280, Q=0.5).liquid.T.shape == (0,)
    with pytest.raises(ValueError, match=r"T \(3,\).*the fractions \(4,\) do not broadcast"):
        binary().flash(T=[260, 280, 300], Q=0)


@pytest.mark.filterwarnings("error")
def test_containers_and_missing_compositions():
    plain = binary(reference="IIR").flash(T=280, Q=0.5)
    for x in (pd.Series(X, list("abcd")), xr.DataArray(X, dims="blend"), da.from_array(X, 2), np.ma.masked_array(X)):
        blends = binary(x, reference="IIR")
        state = blends.flash(T=280, Q=0.5)
        for read in (lambda s: s.h, lambda s: s.liquid.cp, lambda s: s.surface_tension, lambda s: s.derivative(*"Tph")):
            assert type(read(state)) is type(x)
            np.testing.assert_array_equal(np.asarray(read(state)), read(plain))
        assert type(blends.molar_mass) is type(blends.critical_point.T) is type(x)
    T = xr.DataArray([260.0, 280.0], dims="case")
    assert binary(xr.DataArray(X, dims="blend")).conductivity(T=T, Q=0).sizes == {"case": 2, "blend": 4}
    missing = binary(np.array([0.3, np.nan]), reference="IIR").flash(T=280, Q=0.5)
    assert missing.h[0] == plain.h[1] and np.isnan([missing.h[1], missing.liquid.T[1]]).all()
    assert (missing.status[1], missing.phase[1]) == (Status.INVALID, Phase.UNKNOWN)


def test_a_reference_follows_each_composition():
    saturated = binary(reference="IIR").flash(T=273.15, Q=0)
    assert saturated.h == pytest.approx(200e3, abs=1e-6) and saturated.s == pytest.approx(1e3, abs=1e-8)
    x = np.array([0.1, 0.99])
    with pytest.warns(tc.StateWarning, match="1 of the compositions"):
        blends = tc.Fluid({"R14": x, "R23": 1 - x}, basis="mole", reference="IIR", estimate_pairs=True)
    assert np.isnan(blends.flash(T=300, p=1e5, errors="ignore").h).tolist() == [False, True]
    with pytest.raises(ValueError, match="needs a saturated liquid"):
        tc.Fluid({"N2": x, "O2": 1 - x}, basis="mole", reference="IIR")


@pytest.mark.sweep
def test_a_changed_coolprop_is_followed(python):
    python("""if True:
        import numpy as np, pytest, thermcond as tc, CoolProp.CoolProp as CP
        def made(**options):
            return tc.Fluid({"R32": np.array([0.4]), "R1234yf": 0.6}, basis="mole", **options)
        def assert_follows(blends):
            ours, name = blends.flash(T=280, Q=0), "R32[0.4]&R1234yf[0.6]"
            assert [*ours.p, *ours.h, *ours.s] == pytest.approx(CP.PropsSI(list("PHS"), "T", 280, "Q", 0, name), 1e-7)
            y = ours.vapour.mole_fractions["R32"][0]
            assert ours.vapour.h == pytest.approx(CP.PropsSI("H", "T", 280, "Q", 1, f"R32[{y}]&R1234yf[{1 - y}]"), 1e-7)
        follower, fixed = made(), made(fixed_reference=True)
        before = fixed.flash(T=280, Q=0).h
        CP.set_reference_state("R32", "NBP")
        assert_follows(follower), assert_follows(made(fixed_reference=True))
        assert fixed.flash(T=280, Q=0).h == before
        numbers = [CP.get_fluid_param_string(name, "CAS") for name in ("R32", "R1234yf")]
        for pair in (numbers, numbers[::-1]):
            try:
                CP.set_mixture_binary_pair_data(*pair, "gammaT", 1.02)
            except ValueError:
                pass
        assert made().flash(T=280, Q=0).p != follower.flash(T=280, Q=0).p
        assert_follows(made())
    """)


def test_a_components_file_is_read_anew(tmp_path):
    text, own, found = (ROOT / "src/thermcond/data/fluids/R1234yf.toml").read_text("utf-8"), tmp_path / "own.toml", []
    for factor in (1, 2):
        own.write_text(text.replace('dilute = "poly(t, A)"', f'dilute = "{factor} * poly(t, A)"'), "utf-8")
        found.append(tc.conductivity({str(own): [1.0], "R32": [0.0]}, basis="mole", T=300, p=0)[0])
    assert found[1] == pytest.approx(2 * found[0])


def test_pickles():
    blends = binary(reference="IIR")
    state = blends.flash(p=1e6, h=300e3)
    again, kept = pickle.loads(pickle.dumps([blends, state]))
    for other in (again.flash(p=1e6, h=300e3), kept):
        np.testing.assert_array_equal(other.liquid.h, state.liquid.h)
        np.testing.assert_array_equal(other.derivative("rho", "h", "p"), state.derivative("rho", "h", "p"))


@pytest.mark.parametrize(
    ("fractions", "options", "error", "message"),
    [
        ({"R32": [0.5, 0.6], "R125": 0.5}, {}, ValueError, r"at \[1\] sum to 1.1"),
        ({"R32": [50, 60], "R125": [50, 40]}, {}, ValueError, "percentages"),
        ({"R32": [0.5, 1.1], "R125": [0.5, -0.1]}, {}, ValueError, r"R125 at \[1\].*negative"),
        ({"R32": [0.5, 0.6], "R125": [0.5, 0.4, 0.3]}, {}, ValueError, "do not broadcast"),
        ({"R32": ["a"], "R125": [0.5]}, {}, TypeError, "fraction of R32"),
        ({"R32": [1.0]}, {}, ValueError, "two components"),
        ({"R32": [0.5], "r-32": [0.5]}, {}, ValueError, "twice"),
        ({"R32": [0.5], "R410A": [0.5]}, {}, ValueError, "itself a blend"),
        ({"R32": [0.5], "Isopentane": [0.5]}, {}, ValueError, "estimate_pairs"),
        ({"R32": [0.5], "R125": [0.5]}, {"basis": None}, ValueError, "basis"),
        ({"R32": [0.5], "R125": [0.5]}, {"backend": "coolprop"}, ValueError, "backend='compiled'"),
    ],
)
def test_bad_fractions(fractions, options, error, message):
    with pytest.raises(error, match=message):
        tc.Fluid(fractions, **{"basis": "mass"} | options)


def test_what_rounding_explains_is_normalised():
    for kind in (float, np.float32, np.array, lambda share: [share]):
        for shares in ((0.33334, 0.33334, 0.33333), (0.3333, 0.3333, 0.3333), (0.9, 0.1, 1 - 0.9 - 0.1)):
            blend = tc.Fluid(dict(zip(("R32", "R125", "R134a"), map(kind, shares), strict=True)), basis="mole")
            assert sum(blend.mole_fractions.values()) == pytest.approx(1, abs=1e-15)
    with pytest.raises(ValueError, match="sum to 0.999"):
        tc.Fluid("R32[0.333]&R125[0.333]&R134a[0.333]")


@pytest.mark.parametrize("given", ["R1234yf", "R454C", {"R32": X, "R125": 1 - X}], ids=str)
def test_a_dropped_fluid_is_freed_at_once(given):
    gc.freeze()  # what other tests left behind does not count
    gc.disable()
    try:
        subject = tc.Fluid(given, **{"basis": "mass"} if isinstance(given, dict) else {})
        subject.flash(p=1e6, h=[2e5, 3e5, 3.5e5, 4.4e5]).liquid.derivative("rho", "h", "p")
        subject.conductivity(T=300.0, p=1e5, rtol=1e-6), subject.flash(p=1e6, Q=0.5).surface_tension
        parts = [subject._evaluator, subject._caller if isinstance(given, dict) else subject._evaluator.compiled]
        alive = [weakref.ref(part) for part in parts]
        del subject, parts
        assert [each() for each in alive] == [None, None]
        gc.set_debug(gc.DEBUG_SAVEALL)
        gc.collect()
        assert not {type(each).__name__ for each in gc.garbage} & {"Patches", "Grids", "Engine", "Parts"}
    finally:
        gc.set_debug(0)
        gc.garbage.clear()
        gc.enable()
        gc.unfreeze()


@pytest.mark.parametrize("p", [1e-5, 1e-40, 1e-100])
def test_a_very_thin_gas_is_ideal(p):
    blend = tc.Fluid({"R32": [0.3], "R1234yf": [0.7]}, basis="mole", reference="IIR")
    for state in (given := blend.flash(T=300, p=p), blend.flash(p=p, h=given.h)):
        assert state.rho * 8.314462618 * 300 / (blend.molar_mass * p) == pytest.approx(1, rel=1e-6)
