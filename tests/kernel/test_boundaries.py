"""States on every boundary: none crashes the kernel, none is lost, and none depends on its neighbours."""

import boundaries
import CoolProp.CoolProp as CP
import numpy as np
import pytest
from boundaries import BLENDS, CALLS, PLACES, SPOILS, subject
from hypothesis import given, settings
from hypothesis import strategies as st
from support import PAIRS, RECORDS, WITHOUT_Q, fluid, some_then_all, those_that_fit_one

import thermcond as tc
from thermcond import Phase, Status

USUAL = ["CO2", "Propane", "Water", "R407C", "R454C"]
FLUIDS = some_then_all([*RECORDS, *BLENDS], USUAL, 24)
SEEDED = settings(derandomize=True, database=None, deadline=None, max_examples=40)

pairs, places, spoils = (st.sampled_from(list(each)) for each in (PAIRS, PLACES, SPOILS))
seeds = st.integers(0, 2**32)
sizes = st.integers(1, 100) | st.integers(100, 1500)


@pytest.mark.parametrize("name", FLUIDS)
@SEEDED
@given(
    st.sampled_from(list(CALLS)),
    pairs,
    st.lists(places, min_size=1, max_size=3),
    st.lists(spoils, min_size=1, max_size=2),
    st.sampled_from([0, 0.05, 0.5]),
    sizes,
    seeds,
)
def test_no_state_depends_on_its_neighbours(name, call, pair, places, spoils, bad_share, size, seed):
    boundaries.check_independence(name, call, pair, places, spoils, bad_share, size, seed)


@pytest.mark.parametrize("name", FLUIDS)
@settings(SEEDED, max_examples=120)
@given(pairs, places, spoils, st.integers(1, 300), seeds)
def test_no_state_in_range_is_lost(name, pair, place, spoil, size, seed):
    boundaries.check_nothing_is_lost(name, pair, place, spoil, size, seed)


@pytest.mark.parametrize("name", ["CO2", "R134a"])
def test_dew_points_read_back_from_a_file(name):
    """Half fall into the dome, and reach its queue from every earlier stage."""
    p = np.linspace(1e6, 3e6, 5000)
    h, T = CP.PropsSI(["H", "T"], "P", p, "Q", 1, name).T
    assert pytest.approx(T, abs=1e-4) == subject(name).flash(p=p, h=h.round(2)).T


def test_rounded_dew_points_in_a_batch(cli, tmp_path):
    p = np.linspace(1e6, 3e6, 5000)
    h, T = CP.PropsSI(["H", "T"], "P", p, "Q", 1, "CO2").T
    np.savetxt(tmp_path / "dew.csv", np.c_[p, h], "%.2f", ",", header="p,h", comments="")
    assert cli("batch", "CO2", "dew.csv", "-o", "out.csv", "--fields", "T,Q")[0] == 0
    assert np.loadtxt(tmp_path / "out.csv", delimiter=",", skiprows=1, usecols=2) == pytest.approx(T, abs=1e-3)


@pytest.mark.parametrize("name", ["CO2", "Water", "R407C"])
@pytest.mark.parametrize("line", [0, 1])
def test_rho_and_u_within_the_margin_of_a_line(name, line):
    p = CP.PropsSI("pcrit", name) * np.linspace(0.1, 0.9, 400)
    Q = np.abs(line - np.geomspace(1e-11, 1e-7, 400))
    rho, u, T = CP.PropsSI(["D", "U", "T"], "P", p, "Q", Q, name).T
    found = subject(name).flash(rho=rho, u=u)
    assert (pytest.approx(T, rel=1e-7), pytest.approx(Q, abs=1e-7)) == (found.T, found.Q)


@pytest.mark.parametrize("backend", ["compiled", "coolprop"])
@pytest.mark.parametrize(("Q", "outward", "phase"), [(0, 1, Phase.LIQUID), (1, -1, Phase.VAPOUR)])
def test_a_glide_narrower_than_the_margin(backend, Q, outward, phase):
    """R513A is an azeotrope near 304.5 K, so these states lie within the margin of both lines."""
    blend, T = fluid("R513A", backend=backend), np.linspace(303.5, 305.5, 9)
    theirs = CP.AbstractState("HEOS", "&".join(blend.mole_fractions))
    theirs.set_mole_fractions(list(blend.mole_fractions.values()))
    p, rho = np.transpose([theirs.update(CP.QT_INPUTS, Q, each) or (theirs.p(), theirs.rhomass()) for each in T])
    found = blend.flash(T=T, p=p * (1 + outward * 7e-7))
    assert found.rho == pytest.approx(rho, rel=1e-5)
    assert (found.phase == phase).all()


@pytest.mark.parametrize("name", ["R448A", "R454B"])
@pytest.mark.parametrize("key", ["h", "s"])
def test_isobars_just_below_a_blends_critical_pressure(name, key):
    """Their guesses come from the row above, which a new fluid has not built yet."""
    blend, rng = tc.Fluid(name, fixed_reference=True), np.random.default_rng(0)
    Tc, pc, _ = blend.critical_point
    T, p = Tc + rng.choice([-1, 1], 60) * np.geomspace(1, 40, 60), pc * rng.uniform(0.995, 0.999, 60)
    z = getattr(fluid(name).flash(T=T, p=p), key)
    alone = [blend.flash(p=a, **{key: b}).rho for a, b in zip(p, z, strict=True)]
    blend.flash(p=np.linspace(1, 1.1, 60) * p, **{key: z}, errors="ignore")  # builds the rows above
    found = blend.flash(p=p, **{key: z})
    np.testing.assert_array_equal(alone, found.rho)
    assert pytest.approx(T, rel=1e-9) == found.T
    mixture = "&".join(f"{part}[{x!r}]" for part, x in blend.mole_fractions.items())
    assert CP.PropsSI("P", "T|gas", found.T, "D", found.rho, mixture) == pytest.approx(p, rel=1e-6)


@pytest.mark.parametrize("name", ["R410A", "R404A"])
def test_a_pseudo_pure_fluids_top_follows_its_published_lines(name):
    """Our own lines stop 0.25 K short of it."""
    blend, theirs = fluid(name), CP.AbstractState("HEOS", name)
    Tc, pc, _ = blend.critical_point
    p, h = pc * np.linspace(0.995, 1, 60)[:, None], np.linspace(*blend.flash(T=Tc - 1, Q=[0, 1]).h, 60)
    found = blend.flash(p=p, h=h, errors="ignore")
    near = (found.status == Status.OK) & (np.abs(Tc - 0.13 - found.T) < 0.12)
    assert near.sum() > 100
    for T, p, phase in zip(found.T[near], found.p[near], found.phase[near], strict=True):
        bubble, dew = (theirs.saturation_ancillary(CP.iP, Q, CP.iT, T) for Q in (0, 1))
        assert p >= bubble if phase == Phase.LIQUID else p <= dew


PURE = [name for name, record in RECORDS.items() if not record.get("pseudo_pure")]


@pytest.mark.parametrize("name", some_then_all(PURE, ["CO2", "Water", "R1234yf", "R134a"], 4))
@pytest.mark.parametrize("backend", ["compiled", "coolprop"])
def test_the_critical_point_by_every_pair(name, backend):
    of, coolprop = fluid(name, backend=backend), RECORDS[name]["coolprop"]
    T, p, rho = (CP.PropsSI(key, coolprop) for key in ("Tcrit", "pcrit", "rhocrit"))
    # CoolProp's non-analytic terms are singular at the point itself.
    h, s, u = CP.PropsSI(["H", "S", "U"], "T|gas", T * (1 + 1e-11), "D", rho, coolprop).ravel()
    point = {"T": T, "p": p, "rho": rho, "h": h, "s": s, "u": u}
    for pair in PAIRS:
        given = {key: (point | of.critical_point._asdict()).get(key, 1) for key in pair}
        found = of.flash(**given, errors="ignore")
        assert found.status <= Status.EXTRAPOLATED, pair
        assert {key: getattr(found, key) for key in point} == pytest.approx(point, rel=2e-5), pair
    assert of.flash(T=T, rho=rho, errors="ignore").phase is Phase.SUPERCRITICAL


@pytest.mark.parametrize("name", ["CO2", "R1234yf"])
def test_the_coolprop_back_end_around_the_critical_point(name):
    source = boundaries.states_at("critical point", subject(name), np.random.default_rng(0), 200)
    for pair in WITHOUT_Q:
        found = fluid(name, backend="coolprop").flash(**{key: source[key] for key in pair}, errors="ignore")
        is_fixed = np.isnan(source["Q"]) | (pair != ("T", "p"))
        assert found.rho[is_fixed] == pytest.approx(source["rho"][is_fixed], rel=1e-2), pair


@pytest.mark.parametrize("backend", ["compiled", "coolprop"])
def test_water_ends_at_its_melting_line(backend):
    water, theirs = fluid("Water", backend=backend), CP.AbstractState("HEOS", "Water")
    assert water.conductivity(T=273.15, p=2e5) == pytest.approx(0.555725, abs=5e-7)
    assert water.conductivity(T=273.15, p=101325) == pytest.approx(0.55565, abs=5e-6)
    p = np.array([1e5, 1e7, 1e8, 2.08e8, 3e8, 5e8])  # along ice Ih, III and V
    T = np.array([theirs.melting_line(CP.iT, CP.iP, each) for each in p]) + 1e-4
    keys = {"T": "T", "p": "P", "rho": "D", "h": "H", "s": "S", "u": "U", "conductivity": "L"}
    liquid = dict(zip(keys, CP.PropsSI(list(keys.values()), "T", T, "P", p, "Water").T, strict=True))
    ice = dict(zip(keys, CP.PropsSI(list(keys.values()), "T|gas", T - 0.2, "D", liquid["rho"], "Water").T, strict=True))
    for pair in WITHOUT_Q:
        known = those_that_fit_one(water, pair, liquid)
        found = water.flash(**{key: known[key] for key in pair})
        assert (found.T, found.conductivity) == (pytest.approx(known["T"]), pytest.approx(known["conductivity"]))
        assert (found.phase == Phase.LIQUID).all()
        frozen = those_that_fit_one(water, pair, ice)
        assert (water.flash(**{key: frozen[key] for key in pair}, errors="ignore").status == Status.INVALID).all()
    for state in ({"p": 100}, {"rho": 500}, {"Q": 0}, {"p": 1e5, "phase": "gas"}):
        with pytest.raises(tc.StateError, match="below the triple point.*melting line"):
            water.flash(T=273.15, **state)
