"""`thermcond run` and `install`."""

import multiprocessing
import os
import subprocess
import sys
import textwrap

import pytest
from both import real

import thermcond as tc

COMMAND = "-cimport sys, _thermcond_run; sys.exit(_thermcond_run.main())"


@pytest.fixture
def run(tmp_path):
    def run(code, *options, after=(), launcher=(COMMAND, "run"), **environment):
        (tmp_path / "model.py").write_text(textwrap.dedent(code))
        command = [sys.executable, *launcher, *options, "model" if "-m" in options else "model.py", *after]
        env = os.environ | {"PYTHONUNBUFFERED": ""} | environment  # buffered, as on most machines
        return subprocess.run(
            command, capture_output=True, text=True, cwd=tmp_path, env=env, timeout=200, input="typed"
        )

    return run


@pytest.mark.parametrize(("command", "options"), [(COMMAND, ()), (COMMAND, ("-m",)), ("-mthermcond", ())])
def test_a_program_starts_and_ends_as_under_python(run, command, options, tmp_path):
    (site := tmp_path / "site").mkdir()
    (site / "sitecustomize.py").write_text("print('its own')")
    code = """
        import sys
        print(__name__, __file__, sys.argv, sys.path, input(), "numpy" in sys.modules)
        raise KeyError(3)
    """
    given = {"after": ("--report", "-m", "--", "a b"), "PYTHONPATH": os.pathsep.join([str(site), *sys.path])}
    ours, plain = (run(code, *options, launcher=launcher, **given) for launcher in ((command, "run"), ()))
    assert (ours.returncode, ours.stdout, ours.stderr) == (1, "its own\n" + plain.stdout, plain.stderr)


SAVES_ON_CTRL_C = """
import os, signal, sys, time
signal.signal(signal.SIGINT, signal.default_int_handler)  # a shell's background job starts with it ignored
try:
    os.kill(0, getattr(signal, "CTRL_C_EVENT", signal.SIGINT))  # as the key does: to every process of the terminal
    for _ in range(600):
        time.sleep(0.1)
except KeyboardInterrupt:
    time.sleep(1)
    print("saved")
    sys.exit(7)
"""
WAITING = "-cimport sys, thermcond._cli; thermcond._cli.main(sys.argv[1:])"  # on Windows, the command always waits


@pytest.mark.parametrize("command", [COMMAND, WAITING], ids=["command", "waiting"])
def test_ctrl_c_is_left_to_the_program(command):
    own_terminal = {"creationflags": getattr(subprocess, "CREATE_NO_WINDOW", 0), "start_new_session": True}
    words = [sys.executable, command, "run", "-c", SAVES_ON_CTRL_C]
    done = subprocess.run(words, capture_output=True, text=True, input="", **own_terminal)
    assert (done.returncode, done.stdout, done.stderr) == (7, "saved\n", "")


def test_the_status_of_a_program_that_ctrl_c_ends(run):
    """Windows has STATUS_CONTROL_C_EXIT, and a shell adds 128 to a signal."""
    status = run("raise KeyboardInterrupt", launcher=(WAITING, "run")).returncode
    assert status == (0xC000013A if sys.platform == "win32" else 130)


SHOW = "import os, sys; print(sys.argv, sys.path[0], 'THERMCOND_RUN' in os.environ)"


@pytest.mark.parametrize(
    "words",
    [("-c", SHOW), (f"-c{SHOW}",), ("-c", f"-1; {SHOW}"), ("-mmodel",), ("-",)],
    ids=lambda words: words[-1][:4],
)
def test_code_and_modules_are_named_as_for_python(words, tmp_path):
    (tmp_path / "model.py").write_text(SHOW)
    ours, plain = (
        subprocess.run(
            [sys.executable, *launcher, *words, "--report", "-c", "-mx"],
            **{"capture_output": True, "text": True, "cwd": tmp_path, "input": SHOW, "check": True},
        )
        for launcher in ((COMMAND, "run", "--transport", "coolprop"), ())
    )
    assert (ours.stdout, ours.stderr) == (plain.stdout.replace("False", "True"), "")


def test_every_import_gets_ours_and_no_fluid_of_coolprops_is_loaded(run):
    code = """
        import pickle
        import CoolProp, CoolProp.CoolProp as CP
        from CoolProp import AbstractState, constants
        from CoolProp.CoolProp import *
        from CoolProp.HumidAirProp import HAPropsSI
        import thermcond.coolprop as ours
        assert PropsSI is CP.PropsSI is ours.PropsSI and AbstractState is CoolProp.AbstractState is ours.AbstractState
        state = AbstractState("HEOS", "R134a")
        state.update(*generate_update_pair(CoolProp.iT, 300, constants.iP, 1e5))
        assert pickle.loads(pickle.dumps(state.phase())) is iphase_gas
        assert not hasattr(CoolProp, "nothing") and "__fluids__" not in vars(CoolProp)
        print(CoolProp.__version__, state.conductivity(), PropsSI("D", "T", 300, "P", 1e5, "INCOMP::MEG[0.3]"))
    """
    done = run(code, "--report")
    version, conductivity, brine = done.stdout.split()
    assert version == real.get_global_param_string("version")
    assert float(conductivity) == pytest.approx(real.PropsSI("L", "T", 300, "P", 1e5, "R134a"), rel=1e-6)
    assert float(brine) == real.PropsSI("D", "T", 300, "P", 1e5, "INCOMP::MEG[0.3]")
    assert done.stderr.startswith("thermcond: served 3 calls, and handed 1 to CoolProp")
    assert done.stderr.splitlines()[2].split()[:6] == ["fluid", "or", "back", "end", "INCOMP::MEG", "1"]


def test_coolprop_is_not_imported_for_what_we_serve(python):
    code = """if True:
        import sys
        from thermcond.coolprop import AbstractState, PhaseSI, PropsSI, set_reference_state
        from thermcond._dropin import extension
        set_reference_state("R32", "NBP")
        PropsSI("L", "P", 1e6, "Q", 0, "R454C.mix"), PropsSI("V", "P", 1e6, "Q", 0, "R32"), PropsSI("Tcrit", "water")
        PhaseSI("T", 300, "P", 1e5, "R32[0.5]&R125[0.5]"), AbstractState("BICUBIC&HEOS", "R32").update(17, 1e5, 300)
        print([name for name in sys.modules if "CoolProp" in name], extension._opened)
    """
    python("import thermcond.coolprop")  # it reads CoolProp's keys once
    assert python(code) == "[] []"


def test_what_is_coolprops_own_still_works(run):
    code = """
        import CoolProp
        from CoolProp.CoolProp import PropsSI
        from CoolProp.CoolProp.Plot import PropertyPlot
        from CoolProp.State import State
        import thermcond as tc
        from thermcond._kernel import dropin
        assert {"get", "State", "iT"} <= set(dir(CoolProp))
        assert "R32" in CoolProp.__fluids__ and CoolProp.get("version") and CoolProp.CoolProp.PropsSI is dropin.PropsSI
        print(State("R134a", {"T": 300, "P": 100}).get_rho())
        print(CoolProp.HumidAirProp.HAPropsSI("W", "T", 300, "P", 1e5, "R", 0.5))
        print(tc.Fluid("R32", backend="coolprop").flash(T=300, p=1e5).rho, dropin.served_calls())
        assert PropertyPlot("R32", CoolProp.iP, CoolProp.iHmass).is_mixture() is False
        PropsSI(["L", "D"], "T", [300, 310], "P", 1e5, "R32"), PropsSI("V", "T", 300, "P", 1e5, "R32")
        PropsSI("C", "T", 300, "Q", 0.5, "R32")
        state = CoolProp.AbstractState("HEOS", "R134a")
        state.update(CoolProp.PT_INPUTS, 1e5, 300)
        state.hmass(), state.alphar()
    """
    done = run(code, "--report", "--check")
    expected = [real.PropsSI("D", "T", 300, "P", 1e5, name) for name in ("R134a", "R32")]
    expected = [expected[0], real.HAPropsSI("W", "T", 300, "P", 1e5, "R", 0.5), expected[1], 0]
    assert list(map(float, done.stdout.split())) == pytest.approx(expected, rel=1e-9), done.stderr
    notice, *lines = done.stderr.splitlines()
    assert notice.startswith("thermcond: R32 gets thermcond's conductivity, whose")
    rows = [line.split() for line in lines]
    for row in (["output", "R32", "C", "1"], ["method", "R134a", "alphar", "1"], ["function", "HAPropsSI", "1"]):
        assert row in [each[: len(row)] for each in rows]
    differences = {tuple(row[:2]): float(row[4]) for row in rows if row[0] in ("R32", "R134a")}
    ratio = tc.conductivity("R32", T=[300, 310], p=1e5) / real.PropsSI("L", "T", [300, 310], "P", 1e5, "R32")
    assert differences["R32", "conductivity"] == pytest.approx(abs(ratio - 1).max(), rel=0.05)
    assert max(differences["R32", "Dmass"], differences["R134a", "hmass"]) < 1e-9
    assert "nanobind" not in done.stderr


POOLS = """
    import multiprocessing, subprocess, sys
    from CoolProp.CoolProp import PropsSI
    def conductivity(T):
        return PropsSI("L", "T", T, "P", 1e5, "R32")
    if __name__ == "__main__":
        for method in multiprocessing.get_all_start_methods():
            with multiprocessing.get_context(method).Pool(1) as pool:
                print(*pool.map(conductivity, [300]), flush=True)
                assert pool.apply(PropsSI, ("Tcrit", "R32")) == PropsSI("Tcrit", "R32")
        subprocess.run([sys.executable, "-c", "import model; print(model.conductivity(300))"])
"""


def test_workers_get_the_same_values(run):
    done = run(POOLS, "--report")
    assert done.returncode == 0, done.stderr
    expected = [tc.conductivity("R32", T=300, p=1e5)] * (len(multiprocessing.get_all_start_methods()) + 1)
    assert list(map(float, done.stdout.split())) == pytest.approx(expected, rel=1e-12)
    assert done.stderr.count("served") == 1
    assert "other processes are not counted" in done.stderr


@pytest.mark.sweep
def test_install_after_coolprop_and_with_its_transport(python):
    code = """if True:
        import CoolProp
        real = CoolProp.CoolProp
        import thermcond.coolprop as ours
        assert CoolProp.CoolProp is real and CoolProp.AbstractState is real.AbstractState is not ours.AbstractState
        ours.install(transport="coolprop")
        import CoolProp.CoolProp as CP
        assert CP.PropsSI is ours.PropsSI and CoolProp.AbstractState is ours.AbstractState
        for module in (CP, real):
            state = module.AbstractState("HEOS", "R32")
            state.update(CP.HmassP_INPUTS, 2e5, 2e6)
            print(module.PropsSI("L", "T", 300, "P", 1e5, "R32"), state.viscosity(), state.Prandtl())
    """
    found, expected = (list(map(float, line.split())) for line in python(code).splitlines())
    assert found == pytest.approx(expected, rel=1e-8)


def test_mistakes(mistake, run):
    assert "no file 'model.py'" in mistake("run", "model.py")
    assert "required" in mistake("run", "--report")
    assert "required" in mistake("run", "-c")
    assert "not allowed with" in mistake("run", "-m", "-c", "pass")
    assert "invalid choice" in mistake("run", "--transport", "ours", "model.py")
    assert "thermcond: error: unrecognized arguments: --repot" in run("", "--repot").stderr
    assert "did not import CoolProp" in run("", "--check").stderr
    from thermcond.coolprop import install

    with pytest.raises(ValueError, match="transport must be"):
        install(transport="ours")
