"""Long arrays: Ctrl-C stops them, and the pieces in which CoolProp gets them do not show."""

import signal
from types import SimpleNamespace

import numpy as np
import pytest
from both import assert_same, ours, outcome, real

from thermcond._dropin import handing, pieces

LONG = 3 * pieces.ONE_FLUID.longest
WARM = np.linspace(280, 320, LONG)

#: Each for another cause: the fluid, an output, every state, some states, and the pair.
HANDED_OVER = [
    ("D", "T", WARM, "P", 1e5, "INCOMP::MEG[0.3]"),
    (["D", "alphar"], "T", WARM.tolist(), "P", [1e5], "R134a"),
    ("D", "T|gas", WARM[:200], "P", 1e5, "R32[0.3]&R125[0.69]"),
    ("D", "T", np.where(WARM < 310, 169.85, WARM), "P", 1e5, "R134a"),
    ("P", "D", WARM / 10, "Q", 1, "R134a"),
]


@pytest.fixture
def lengths(monkeypatch):
    """Of the arrays that CoolProp gets. Set `signal_at` to have Ctrl-C arrive during that call."""
    seen = SimpleNamespace(each=[], signal_at=None)

    def watched(function):
        def call(*arguments):
            seen.each.append(len(arguments[2]))
            if len(seen.each) == seen.signal_at:
                signal.raise_signal(signal.SIGINT)
            return function(*arguments)

        return call

    library = SimpleNamespace(**vars(real))
    library.PropsSI, library.PropsSImulti = watched(real.PropsSI), watched(real.PropsSImulti)
    monkeypatch.setattr(handing, "changes", SimpleNamespace(library=lambda: library))
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield seen
    signal.signal(signal.SIGINT, before)


@pytest.mark.parametrize("call", HANDED_OVER)
def test_coolprop_gets_short_pieces_and_ctrl_c_ends_them(call, lengths):
    assert_same(ours.PropsSI(*call), real.PropsSI(*call))
    assert len(lengths.each) > 2
    assert max(lengths.each) <= (pieces.MIXTURE if "&" in call[-1] else pieces.ONE_FLUID).longest + 1
    lengths.each, lengths.signal_at = [], 2
    with pytest.raises(KeyboardInterrupt):
        ours.PropsSI(*call)
    assert len(lengths.each) == 2


def test_props_si_multi_goes_in_pieces_too(lengths):
    call = ["D", "H"], "T", [-1.0, *WARM], "P", [1e5] * (LONG + 1), "HEOS", ["Helium"], [1.0]
    assert ours.PropsSImulti(*call) == real.PropsSImulti(*call)
    assert max(lengths.each) <= pieces.ONE_FLUID.longest


def test_slow_states_make_the_pieces_shorter(monkeypatch):
    clock, seen = [0.0], []

    def ask(a, b):
        clock[0] += 0.003 * len(a)
        seen.append(len(a))
        return a + b

    monkeypatch.setattr(pieces, "perf_counter", lambda: clock[0])
    assert pieces.in_pieces(ask, WARM, WARM, pieces.ONE_FLUID, False)[:, 0].tolist() == (2 * WARM).tolist()
    assert 0.003 * max(seen) < 1
    assert 0.003 * max(seen[1:]) <= 0.1


@pytest.mark.parametrize(
    "call",
    [
        ("D", "T", np.where(WARM < 300, -1, WARM), "P", 1e5, "Helium"),
        ("D", "T", np.r_[WARM[: pieces.ONE_FLUID.first], -1], "P", 1e5, "Helium"),
        ("D", "T", -WARM, "P", 1e5, "Helium"),
        ("X", "T", WARM, "P", 1e5, "Helium"),
        ("D", "T", WARM, "P", 1e5, "no fluid"),
        ("D", "T", WARM, "P", WARM[1:], "Helium"),
        (["D"], "T", WARM, "P", 1e5, "Helium"),
        ("T", "P|gas", 3e6, "H", 1e3 * WARM[:600], "Helium"),  # only the first state fails for its phase
    ],
)
def test_failures_are_those_of_one_call(call):
    found, expected = outcome(ours.PropsSI, *call), outcome(real.PropsSI, *call)
    assert_same(found, expected)
    assert not isinstance(expected, Exception) or str(found) == str(expected)


@pytest.mark.parametrize("change", [{2: [-1.0] * 600}, {2: [300.0]}, {0: "D"}, {6: "Helium"}, {2: 300.0, 4: 1e5}])
def test_mistakes_in_props_si_multi(change):
    call = dict(enumerate([["D"], "T", [300.0] * 600, "P", [1e5] * 600, "HEOS", ["Helium"], [1.0]])) | change
    assert_same(*(outcome(lambda m: np.array(m.PropsSImulti(*call.values())), module) for module in (ours, real)))


@pytest.mark.skipif(not hasattr(signal, "setitimer"), reason="Windows has no timer of the processor's time")
def test_a_signal_stops_an_array_that_we_serve():
    """The timer fires after a hundredth of the work. Served to its end, the array would count as a call."""
    call, dropin = ("T", "P", 1e6, "H", np.linspace(2e5, 4e5, 100_000), "R32[0.3]&R1234yf[0.7]"), handing.dropin
    ours.PropsSI(*call[:4], 3e5, call[-1])
    served, before = dropin.served_calls(), signal.signal(signal.SIGVTALRM, signal.default_int_handler)
    try:
        with pytest.raises(KeyboardInterrupt):
            signal.setitimer(signal.ITIMER_VIRTUAL, 0.02)
            ours.PropsSI(*call)
    finally:
        signal.setitimer(signal.ITIMER_VIRTUAL, 0)
        signal.signal(signal.SIGVTALRM, before)
    assert dropin.served_calls() == served
