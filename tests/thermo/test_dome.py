"""Blends inside the dome, and mixtures of every kind. CoolProp's equation of state is the judge."""

import CoolProp.CoolProp as CP
import numpy as np
import pytest
from equilibria import assert_in_equilibrium, coolprop_state
from support import PAIRS, RECORDS, SWEEP_SEED, fluid, largest_deviation, log_uniform, some_then_all, substance

import thermcond as tc
from thermcond import Phase, Status, _catalogue
from thermcond._thermo import coolprop

BLENDS = _catalogue.blend_records()
NAMED = some_then_all(
    [f"{name}.mix" for name in BLENDS], ["R410A.mix", "R448A.mix", "R454C.mix", "R513A.mix", "R514A.mix"], 30
)


def across_the_dome(subject, size):
    rng = np.random.default_rng(1)
    # Below these pressures their equations have a liquid that splits in two.
    lowest = {"R504": 1.5e5, "R508": 4e4}.get(subject.name[:4], 2e4)
    lowest = max(lowest, 1.001 * subject.flash(T=substance(subject).T_triple + 0.1, Q=0, errors="ignore").p)
    return log_uniform(rng, lowest, 0.9 * subject.critical_point.p, size), rng.beta(0.5, 0.5, size).clip(1e-4, 1 - 1e-4)


@pytest.mark.parametrize("name", NAMED)
@pytest.mark.filterwarnings("ignore:R439A.*would split its liquid")  # with its isobutane, below about 196 K
def test_named_blend(name):
    is_estimated = BLENDS[name[:-4]].get("lacks_pairs", False)
    subject = fluid(name, estimate_pairs=is_estimated)
    p, Q = across_the_dome(subject, 500)
    wet = subject.flash(p=p, Q=Q)
    assert (wet.status == Status.TWO_PHASE).all()
    for side in (wet.liquid, wet.vapour):
        assert (side.conductivity > 0).all() and (side.viscosity > 0).all()
    glide = np.diff(subject.flash(p=p[:, None], Q=[0, 1], errors="ignore").T)[:, 0]
    for pair in PAIRS[:-1]:
        # Without a glide, T and p do not fix Q.
        told = glide > 0.05 if pair == ("T", "p") else slice(None)
        told = np.flatnonzero((wet.T < subject.critical_point.T - 3)[told] & (np.abs(Q - 0.5)[told] < 0.49))
        told = np.arange(500)[glide > 0.05][told] if pair == ("T", "p") else told
        again = subject.flash(**{key: getattr(wet, key)[told] for key in pair})
        assert np.abs(again.Q - Q[told]).max(initial=0) < 1e-6
        assert np.abs(again.p / p[told] - 1).max(initial=0) < 1e-8
    if is_estimated:
        return
    assert_in_equilibrium(subject, wet, 25)

    theirs, sound = coolprop_state(subject), 0
    theirs.set_mole_fractions(list(subject.mole_fractions.values()))
    for i in np.flatnonzero((np.abs(Q - 0.5) < 0.45) & (p < 0.5 * subject.critical_point.p))[:4]:
        try:
            theirs.update(CP.PQmass_INPUTS, p[i], Q[i])
        except ValueError:
            continue
        x, y = ([values[i] for values in side.mole_fractions.values()] for side in (wet.liquid, wet.vapour))
        densities = [
            read(CP.iDmass) for read in (theirs.saturated_liquid_keyed_output, theirs.saturated_vapor_keyed_output)
        ]
        sound += 1
        assert [wet.T[i], wet.liquid.rho[i], wet.vapour.rho[i]] == pytest.approx([theirs.T(), *densities], rel=1e-6)
        assert [wet.h[i], wet.s[i] * 300] == pytest.approx([theirs.hmass(), theirs.smass() * 300], rel=1e-6, abs=0.1)
        assert x + y == pytest.approx([*theirs.mole_fractions_liquid(), *theirs.mole_fractions_vapor()], abs=1e-6)
    assert sound


@pytest.mark.parametrize(
    ("name", "model"),
    [("R454C", None), ("R455A", None), ("R513A", None), ("R454B", "entropy-scaling"), ("R513A", "yang2021")],
)
def test_a_phase_is_the_blend_of_its_composition(name, model):
    wet = fluid(name, model=model).flash(p=2e6, Q=0.6)
    for Q, side in enumerate((wet.liquid, wet.vapour)):
        alone = tc.flash(side.mole_fractions, basis="mole", model=model, p=2e6, Q=Q)
        for field in ("conductivity", "viscosity", "critical", "T", "rho", "cp", "h", "s", "speed_of_sound"):
            assert getattr(side, field) == pytest.approx(getattr(alone, field), rel=1e-6), field
        assert (side.Q, side.phase, side.status) == (Q, Phase(Q), Status.OK)


@pytest.mark.parametrize("name", ["R454C", "R448A", "R513A"])
def test_the_phases_join_the_lines(name):
    subject, p = fluid(name), np.geomspace(1e5, 3e6, 20)
    for Q, side in enumerate(("liquid", "vapour")):
        line, inside = subject.flash(p=p, Q=Q), subject.flash(p=p, Q=abs(Q - 1e-9))
        for found in (getattr(line, side), getattr(inside, side)):
            for field in ("T", "h", "s", "rho", "conductivity", "viscosity"):
                assert largest_deviation(getattr(found, field), getattr(line, field)) < 1e-6
        assert largest_deviation(inside.h, line.h) < 1e-6


@pytest.mark.parametrize(
    ("name", "liquid"),
    [
        ("CO2[0.95]&N2[0.05]", {"T": 260, "p": 8e6}),
        ("R134a[0.99]&N2[0.01]", {"T": 280, "p": 3e6}),
        ("R1233zd(E)[0.995]&N2[0.005]", {"T": 300, "p": 3e6}),
    ],
)
@pytest.mark.sweep
def test_a_refrigerant_with_a_gas_that_does_not_condense(name, liquid):
    subject = fluid(name, estimate_pairs=True)
    main = name.partition("[")[0]
    for state in ({"T": 330, "p": 1e5}, liquid):
        assert subject.conductivity(**state) == pytest.approx(tc.conductivity(main, **state), rel=0.15)
    p = 0.45 * subject.critical_point.p
    wet = subject.flash(p=p, Q=np.array([0.2, 0.5, 0.9]))
    assert pytest.approx(wet.Q) == subject.flash(p=p, h=wet.h).Q
    if main == "CO2":
        assert_in_equilibrium(subject, wet, 3)


def test_a_mixture_without_a_bubble_line():
    humid = fluid("Water[0.02]&Nitrogen[0.98]")
    T_dew = CP.PropsSI("T", "P", 0.02 * 1e5, "Q", 1, "Water")
    state = humid.evaluate(T=T_dew + np.array([-1, 1, 400]), p=1e5, errors="ignore")
    assert state.status.tolist() == [Status.TWO_PHASE, Status.OK, Status.OK]
    assert np.isnan(humid.critical_point.T)
    assert humid.flash(T=280, Q=0, errors="ignore").status == Status.PHASE_UNKNOWN


def every_pair():
    by_coolprop = {record["coolprop"]: name for name, record in RECORDS.items() if not record.get("pseudo_pure")}
    pairs = {tuple(by_coolprop[name] for name in pair) for pair in coolprop.pairs_among(list(by_coolprop))}
    return sorted(pair for pair in pairs if set(pair) != {"Ethanol", "Water"})


def test_a_pair_whose_departure_function_is_in_no_publication_is_refused():
    with pytest.raises(ValueError, match="departure function"):
        tc.Fluid("Ethanol[0.5]&Water[0.5]")


@pytest.mark.parametrize(
    ("first", "second"),
    [
        pytest.param(
            *pair, marks=(pytest.mark.exhaustive if (i + SWEEP_SEED) % 30 else pytest.mark.sweep) if i % 60 else ()
        )
        for i, pair in enumerate(every_pair())
    ],
)
def test_any_pair_at_a_random_composition(first, second):
    rng = np.random.default_rng(list((first + second).encode()))
    x = round(rng.uniform(0.01, 0.99), 4)
    subject = fluid(f"{first}[{x}]&{second}[{1 - x:.4f}]|molar")
    thermo = substance(subject)
    hottest = max(fluid(name).critical_point.T for name in (first, second))
    T = np.r_[rng.uniform(thermo.T_triple, 1.1 * hottest, 400), 1.1 * hottest]
    state = subject.evaluate(T=T, p=np.r_[log_uniform(rng, 1e3, 1e7, 400), 1e5], errors="ignore")
    assert state.conductivity[-1] > 0
    assert not (state.status == Status.NOT_CONVERGED).any()
    ok = state.status == Status.OK
    if ok.any():
        p, slope = (
            CP.PropsSI(["P", "d(P)/d(D)|T"], "T|gas", T[ok], "D", state.rho[ok], thermo.coolprop_name).reshape(-1, 2).T
        )
        assert np.max(np.abs(p - state.p[ok]) / (slope * state.rho[ok])) < 1e-8
        assert (state.viscosity[ok] > 0).all()


def test_only_the_rows_that_calls_reach_are_built():
    blend = tc.Fluid("R454C")
    assert blend.flash(T=[260, 300], Q=0).rho.min() > 0
    assert "wet_table" not in vars(blend._evaluator.compiled.parts)
    first = blend.flash(p=5e5, Q=0.3)
    assert blend._evaluator.compiled.parts.wet_table.built.sum() == 1
    other = tc.Fluid("R454C")
    assert other.flash(p=np.r_[np.geomspace(1e4, 4e6, 50), 5e5], Q=0.3).T[-1] == first.T
