"""What was written against a release, or stored with it, still works. release.py made the pinned data."""

import dataclasses
import gzip
import json
import pickle
import pickletools

import numpy as np
import pytest
import release
from support import RECORDS, ROOT, fluid, some_then_all

import thermcond as tc

FOLDERS = {path.name.removeprefix("release-"): path for path in (ROOT / "tests" / "data").glob("release-*")}
PINNED = {
    version: json.loads(gzip.decompress((FOLDERS[version] / "pinned.json.gz").read_bytes()))
    for version in sorted(FOLDERS)
}
# These two had the wrong reference fluid.
CORRECTED = [("R115 ecs", "bdaa703"), ("R116 ecs", "bdaa703")]
VISCOUS = ("viscosity", "prandtl")
CONDUCTIVE = ("conductivity", "dilute", "residual", "prandtl", "diffusivity", "uncertainty")
# The defaults that were corrected. Their models keep these fields when they are asked for by name.
CORRECTED_DEFAULTS = {
    **dict.fromkeys(("Acetone", "Cyclopentane", "R161"), VISCOUS),
    **dict.fromkeys(("Isohexane", "R141b", "R143a", "R365mfc"), CONDUCTIVE),
    "SulfurDioxide": ("surface_tension",),
    "D5": VISCOUS + CONDUCTIVE,
    "R1132a": (*VISCOUS, *CONDUCTIVE, "critical"),
}
# Its uncertainty was not its authors', as it claimed to be.
CORRECTED_FIELDS = {"Nitrogen": ("uncertainty",)}
USUAL = ["R1234yf", "R134a", "R123", "CO2", "R32", "R365mfc", "R410A", "R454B", "R513A"]


def cases(kind):
    return [(key, version) for version, pinned in PINNED.items() for key in pinned.get(kind, ())]


def stored(key, version="bdaa703"):
    return pickle.loads(gzip.decompress((FOLDERS[version] / f"{key}.pickle.gz").read_bytes()))


def assert_same_fields(found, expected, is_blend=False):
    for field, values in expected.items():
        if is_blend and field.endswith("surface_tension"):
            # That estimate has been corrected: by some percent, and where it vanished too far from the critical point.
            is_usual = np.not_equal(values, 0)
            np.testing.assert_allclose(np.array(found[field])[is_usual], np.array(values)[is_usual], 0.1, err_msg=field)
            continue
        # A figure may since have been found where there was none.
        known = np.isfinite(values) | (field not in ("uncertainty", "surface_tension"))
        np.testing.assert_allclose(np.array(found[field])[known], np.array(values)[known], 1e-9, 1e-13, err_msg=field)


def is_rounded_at_an_edge(subject, found_T, expected_T):
    """On the edge between two regions of uncertainty, the last bit of a solved T decides. Platforms differ in it."""
    regions = RECORDS.get(subject.name, {}).get(subject.model.name, {}).get("uncertainty", ())
    edges = [region[key] for region in regions for key in ("T_min", "T_max") if key in region]
    return np.isin(np.round(expected_T, 9), edges) & np.not_equal(found_T, expected_T)


def assert_same_results(subject, pinned, call=release.results, corrected=()):
    corrected += CORRECTED_FIELDS.get(subject.name, ())
    for found, expected in zip(call(subject, pinned["states"]), pinned["results"], strict=True):
        kept = {key: values for key, values in expected.items() if key.rpartition(".")[2] not in corrected}
        if "uncertainty" in kept:
            is_open = is_rounded_at_an_edge(subject, found["T"], expected["T"])
            kept["uncertainty"] = np.where(is_open, np.nan, kept["uncertainty"])
        assert_same_fields(found, kept, len(subject.mole_fractions) > 1)


def assert_still_callable(now, then):
    positional = [each for each in then if each[1] == "POSITIONAL_OR_KEYWORD"]
    assert now[: len(positional)] == positional
    assert all(each in now or (each[2] == "required" and each[:2] in [x[:2] for x in now]) for each in then)
    assert all(each[2] != "required" or each[1].startswith("VAR_") for each in now if each not in then)


@pytest.mark.parametrize("version", PINNED)
def test_every_name_argument_field_and_flag_is_kept(version):
    today = release.interface()
    for name, members in PINNED[version]["interface"].items():
        for member, then in members.items():
            now = today[name][member]
            if name.startswith("thermcond "):
                assert set(then) <= set(now), (name, member)
            elif isinstance(then, list):
                assert_still_callable(now, then)
            else:
                assert now == then, (name, member)
    assert set(PINNED[version]["fluids"]) <= set(tc.fluids())


MODELS = [(*key.split(), version) for key, version in cases("models") if (key, version) not in CORRECTED]


@pytest.mark.parametrize(("name", "model", "version"), some_then_all(MODELS, USUAL))
def test_a_released_model_gives_its_numbers(name, model, version):
    assert_same_results(fluid(name, model=model), PINNED[version]["models"][f"{name} {model}"])


@pytest.mark.parametrize(("name", "version"), some_then_all(cases("flashes"), ["R1234yf", "Water", "R454B"]))
def test_a_released_default_gives_its_flashes(name, version):
    assert_same_results(
        fluid(name), PINNED[version]["flashes"][name], release.flashes, CORRECTED_DEFAULTS.get(name, ())
    )


@pytest.mark.parametrize(("name", "version"), cases("props"))
def test_coolprops_interface_gives_its_released_numbers(name, version):
    assert_same_fields(release.props(name), PINNED[version]["props"][name])


@pytest.mark.parametrize(("kind", "key", "version"), [(kind, *case) for kind in release.KINDS for case in cases(kind)])
def test_a_released_result_or_adapter_opens_whole(kind, key, version):
    _, read = release.KINDS[kind]
    for subject in (stored(key, version), pickle.loads(pickle.dumps(stored(key, version)))):
        is_blend = len(getattr(subject, "mole_fractions", ())) > 1
        assert_same_fields(read(subject), PINNED[version][kind][key], is_blend)


@pytest.mark.parametrize(("key", "version"), cases("pickles"))
def test_a_released_pickle_gives_its_numbers(key, version):
    pinned, loaded = PINNED[version]["pickles"][key], stored(key, version)
    for subject in (loaded, pickle.loads(pickle.dumps(loaded))):
        assert (repr(subject), str(subject.model)) == (pinned["repr"], pinned["model"])
        assert_same_results(subject, pinned)


def test_a_released_pickle_can_flash_unless_it_differs_from_its_twin():
    assert stored("blend").flash(p=1e6, Q=0.5).s == pytest.approx(fluid("R454B").flash(p=1e6, Q=0.5).s)
    for key in ("own-interaction", "ashrae"):
        with pytest.raises(ValueError, match="make the Fluid again"):
            stored(key).flash(p=1e6, Q=0.5)


def test_a_released_phase_keeps_its_composition():
    expected = PINNED["b223670"]["results"]["flash-phase"]["liquid.R32"]
    assert pickle.loads(pickle.dumps(stored("flash-phase", "b223670"))).mole_fractions["R32"] == pytest.approx(expected)


def test_what_a_released_dask_graph_calls_and_a_released_critical_point():
    """A whole graph would open only in the Dask that pickled it."""
    loaded, p, Q = stored("graph-functions", "b223670"), np.array([9e5]), np.zeros(1)
    state = fluid("R290", reference="IIR").flash(p=p, Q=Q)
    fields = dataclasses.astuple(state)
    # The stored lines were traced with another CoolProp, whose last bits differ.
    for call, expected in (("flash", fields), ("evaluate", fields[:14])):
        np.testing.assert_allclose(loaded[call](p, Q), expected, 1e-13)
    assert loaded["conductivity"](p, Q) == pytest.approx(state.conductivity, 1e-13, 0)
    assert loaded["surface_tension"](state.T, Q, 1.0) == pytest.approx(state.surface_tension, 1e-13, 0)
    assert loaded["critical_point"] == fluid("R290").critical_point


def test_each_call_of_a_released_dask_graph_gives_its_result():
    calls = stored("graph-calls", "f59f2bd")
    for function, arguments, expected in calls + pickle.loads(pickle.dumps(calls)):
        names, found = list(function.__self__._outputs), function(*arguments)
        found, expected = (dict(zip(names, each if names[1:] else [each], strict=True)) for each in (found, expected))
        # A blend's surface tension has been corrected. The second number of a place is ours alone, and has changed.
        for name in expected.keys() - {"place_b"}:
            rtol = 0.2 if name == "surface_tension" else 1e-8
            np.testing.assert_allclose(found[name], expected[name], rtol, 1e-12, err_msg=name)


def test_a_released_dask_graph_asks_for_a_blends_surface_tension_by_its_liquid():
    blend, call = fluid("R454B"), stored("graph-functions", "b223670")["surface_tension"].func
    wet = blend.flash(T=np.array([260.0, 300.0]), Q=0.4)
    found = call(blend._evaluator, wet.T, wet.Q, *wet.liquid.mole_fractions.values())
    assert found == pytest.approx(wet.surface_tension, rel=1e-6)


@pytest.mark.parametrize("name", ["conductivity", "evaluate", "flash"])
def test_a_released_pickle_of_a_function(name):
    assert pickle.loads(f"cthermcond._fluid\n{name}\n.".encode()) is getattr(tc, name)


def test_a_pickle_is_a_plain_record():
    packed = pickle.dumps(fluid("R513A"))
    words = [word for _, word, _ in pickletools.genops(packed) if isinstance(word, str) and len(word) < 100]
    assert [word for word in words if "thermcond" in word or "numpy" in word] == ["thermcond"]
    record = fluid("R513A").__getstate__()
    assert json.loads(json.dumps(record)) == record
    with pytest.raises(ValueError, match="upgrade thermcond"):
        tc.Fluid.__new__(tc.Fluid).__setstate__(record | {"format": 99})
