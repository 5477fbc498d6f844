"""Calls that name their fields, from (p, h)."""

import CoolProp.CoolProp as CP
import numpy as np
import pytest
from cases import NAME, YF, assert_exact, lookup_table, made, rows_of, states_of, wet_states
from report import NOTES, SECONDS

import thermcond as tc

TRANSPORT = ("conductivity", "viscosity")


@pytest.fixture
def bicubic(tmp_path_factory):
    return lookup_table("BICUBIC", tmp_path_factory.getbasetemp())


def test_the_bicubic_table(timed, size, bicubic):
    state = states_of(NAME, size)
    count, h = state.p.size, state.h * bicubic.molar_mass()
    wanted, out, status = np.array([CP.iT, CP.iDmolar], np.int32), np.empty((count, 2)), np.empty(count, np.int32)
    timed("BICUBIC T and rho", count, lambda: bicubic.fast_evaluate(CP.HmolarP_INPUTS, h, state.p, wanted, out, status))
    assert np.nanmedian(np.abs(out[:, 0] / state.T - 1)) < 1e-4


@pytest.mark.parametrize(("case", "fields"), [("T and rho", ("T", "rho")), ("T, rho and s", ("T", "rho", "s"))])
def test_exact(timed, states, case, fields):
    state = states["p", "h"]
    assert_exact(timed(case, state["p"].size, lambda: YF.flash(**state, fields=fields, threads=1)).rho, state, "D")


@pytest.mark.parametrize("name", [NAME, "R448A"])
def test_checked_tables(timed, size, name):
    fluid, state = made(name), states_of(name, size)
    options = {"fields": ("T", "rho"), "rtol": 1e-6, "threads": 1}
    found = timed(f"rtol {name} T and rho", state.p.size, lambda: fluid.flash(p=state.p, h=state.h, **options))
    worst = np.abs([found.T / state.T - 1, found.rho / state.rho - 1]).max()
    NOTES.append(f"rtol=1e-6, {name}, T and rho: worst error {worst:.1e}")
    assert worst < 1e-6


@pytest.mark.once
@pytest.mark.parametrize("options", [{}, {"fields": ("T", "rho")}, {"fields": ("T", "rho"), "rtol": 1e-6}], ids=str)
def test_a_first_call(timed, states, options):
    """From making the fluid on, with the tables that these states need."""
    state = states["p", "h"]
    found = timed("first", 1, lambda: tc.Fluid(NAME, fixed_reference=True).flash(**state, **options, threads=1), 3)
    NOTES.append(f"a new fluid and {found.T.size:,} flashes with {options}: {SECONDS.pop('first'):.2f} s")
    assert_exact(found.T, state, "T")


def test_a_scalar(timed_one_by_one, states, bicubic):
    def ours(p, h):
        state = YF.flash(p=p, h=h, fields=("T", "rho"))
        return state.T, state.rho

    def theirs(p, h):
        bicubic.update(CP.HmassP_INPUTS, h, p)
        return bicubic.T(), bicubic.rhomass()

    rows = rows_of(states["p", "h"])
    found, expected = (
        timed_one_by_one("scalar T and rho", ours, rows),
        timed_one_by_one("scalar BICUBIC T and rho", theirs, rows),
    )
    assert np.median(np.abs(np.divide(found, expected) - 1)) < 1e-4


def test_the_transport_of_both_phases(timed, timed_one_by_one, size, monkeypatch):
    blend, dry, wet = made("R454C"), states_of("R454C", size // 2), wet_states("R454C", size // 2)

    def both_phases(p, h):
        state = blend.flash(p=p, h=h, fields=TRANSPORT)
        return state.liquid.conductivity, state.liquid.viscosity, state.vapour.conductivity, state.vapour.viscosity

    monkeypatch.setenv("THERMCOND_NUM_THREADS", "1")
    timed("R454C transport", dry.p.size, lambda: blend.flash(p=dry.p, h=dry.h, fields=TRANSPORT))
    found = timed("R454C wet, transport of both", wet.p.size, lambda: both_phases(wet.p, wet.h))
    scalars = timed_one_by_one("scalar R454C transport of both", both_phases, rows_of({"p": wet.p, "h": wet.h}))
    np.testing.assert_array_equal(scalars, np.transpose(found)[: len(scalars)])
    np.testing.assert_allclose(found[0], wet.liquid.conductivity, rtol=1e-9)
