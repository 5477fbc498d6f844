"""A CoolProp whose description of a fluid has gained or lost a key."""

import json

import pytest
from both import assert_same, ours, real

import thermcond as tc
from thermcond._dropin import solvers
from thermcond._dropin.callbacks import callbacks
from thermcond._thermo import facts, pure


def gain(*path, **keys):
    return lambda record: at(record, path).update(keys)


def lose(*path):
    return lambda record: at(record, path[:-1]).pop(path[-1])


def at(record, path):
    return at(record[path[0]], path[1:]) if path else record


def factor_out(part, block, key):
    """A new key takes over a thousandth of a coefficient, and we pass over it."""

    def change(record):
        terms = record["EOS"][0][part][block]
        terms.update({key: [n / 1.001 for n in terms[key]], "factor": 1.001})

    return change


EOS = ("EOS", 0)
LEFT_TO_COOLPROP = {
    "a new column": gain(*EOS, "alphar", 2, E=[1.0] * 3),
    "a new list": gain(*EOS, "alphar", 0, notes=["one"]),
    "a residual factor": factor_out("alphar", 1, "n"),
    "a critical factor": factor_out("alphar", 2, "n"),
    "an ideal factor": factor_out("alpha0", 2, "n"),
    "no exponents": lose(*EOS, "alphar", 0, "l"),
    "no widths": lose(*EOS, "alphar", 1, "eta"),
    "no ideal part": lose(*EOS, "alpha0"),
    "no melting line": lose("ANCILLARIES", "melting_line"),
}
UNREADABLE = {
    "no limit": lose(*EOS, "T_max"),
    "no lines": lose(*EOS, "SUPERANCILLARY"),
    "other lines": lambda record: record["EOS"][0]["SUPERANCILLARY"].update(
        jexpansions_rhoL=record["EOS"][0]["SUPERANCILLARY"]["jexpansions_rhoV"]
    ),
}
HARMLESS = {"a remark": gain(*EOS, remark="new"), "no surface tension": lose("ANCILLARIES", "surface_tension", "Tc")}
CHANGES = LEFT_TO_COOLPROP | UNREADABLE | HARMLESS


@pytest.fixture
def describe(monkeypatch):
    """Makes CoolProp describe carbon dioxide in another way, while its own numbers stay."""
    fluid = facts.fluid

    def forget():
        callbacks.after_change("set_config_bool", [], False)
        solvers.forget(lambda _: False)

    def describe(change):
        text, anchor = fluid("CarbonDioxide")
        change((records := json.loads(text))[0])
        changed = json.dumps(records), anchor
        monkeypatch.setattr(facts, "fluid", lambda name: changed if name == "CarbonDioxide" else fluid(name))
        monkeypatch.setattr("thermcond._calls.fluids_on_disk._load", lambda _: None)
        monkeypatch.setattr("thermcond._thermo.cache.save", lambda *_: None)
        monkeypatch.setattr("thermcond._thermo.ingredients.fingerprint", lambda *_: object())
        forget()

    yield describe
    forget()


@pytest.mark.parametrize("change", CHANGES)
def test_a_program_gets_coolprops_numbers(describe, change):
    describe(CHANGES[change])
    for call in (
        (["D", "H", "S", "C"], "T", [305, 250, 600], "P", 7.5e6, "CO2"),
        (["P", "D", "I"], "T", 270, "Q", 0, "CO2"),
        (["D", "H", "C"], "T|gas", 320, "P", 7.5e6, "CO2[0.9]&Nitrogen[0.1]"),
        (["D"], "T", [218, 300], "P", 3e7, "CO2"),
    ):
        assert_same(ours.PropsSI(*call), real.PropsSI(*call), call[0])


@pytest.mark.parametrize("change", CHANGES)
def test_the_core_falls_back_to_coolprop_or_says_why_not(describe, change):
    describe(CHANGES[change])
    if change in UNREADABLE:
        with pytest.raises(ValueError, match="this CoolProp"):
            tc.Fluid("CO2")
    else:
        fluid = tc.Fluid("CO2")
        assert fluid.backend == ("compiled" if change in HARMLESS else "coolprop")
        assert fluid.flash(T=305, p=7.5e6).rho == pytest.approx(real.PropsSI("D", "T", 305, "P", 7.5e6, "CO2"))


def test_every_fluid_of_ours_passes_its_probes():
    for record in tc._catalogue.pure_records():
        substance = pure.read(record["coolprop"])
        tension = facts.probes(record["coolprop"])["surface_tension"]
        assert substance.groups is not None
        assert (substance.surface_tension is not None) == (tension > 0)
