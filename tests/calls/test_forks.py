"""A process that forks while another of its threads is in the middle of our work."""

import subprocess
import sys

import pytest

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="Windows cannot fork, and macOS not safely")

PROGRAM = """if True:
    import os, signal, sys, threading, warnings
    import thermcond as tc
    from thermcond._calls import compiled_backend
    from thermcond._thermo import coolprop
    from thermcond._transport import definition

    warnings.simplefilter("ignore")
    owner, name, inside, forked = {owner}, "{name}", threading.Event(), threading.Event()
    original = getattr(owner, name)

    def held_up(*arguments, **options):
        if threading.current_thread() is not threading.main_thread() and not inside.is_set():
            inside.set()
            forked.wait(1)  # a fork that waits for this thread goes on after it
        return original(*arguments, **options)

    {prepare}
    setattr(owner, name, held_up)
    threading.Thread(target=lambda: {call}).start()
    assert inside.wait(60)
    if not (child := os.fork()):
        signal.alarm(40)
        print(round(float({call}), 1), flush=True)
        os._exit(0)
    forked.set()
    sys.exit(os.waitpid(child, 0)[1] != 0)
"""
BLEND, WET = "fluid = tc.Fluid('R32[0.5]&R1234yf[0.5]')", "fluid.flash(T=280, Q=0.5).liquid.T"


@pytest.mark.parametrize(
    ("owner", "name", "prepare", "call"),
    [
        ("compiled_backend", "wet_table", BLEND, WET),
        ("definition", "any_composition", BLEND, WET),
        ("coolprop", "import_module", "", "tc.Fluid('R134a').flash(T=280, Q=0.5).T"),
    ],
    ids=["dome", "cached property", "loading CoolProp"],
)
def test_the_child_does_the_same_work(owner, name, prepare, call, tmp_path, monkeypatch):
    if not prepare:  # so that CoolProp has to be loaded
        monkeypatch.setenv("THERMCOND_CACHE_DIR", str(tmp_path))
    code = PROGRAM.format(owner=owner, name=name, prepare=prepare, call=call)
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, timeout=150)
    assert (done.returncode, done.stdout) == (0, "280.0\n"), done.stderr
