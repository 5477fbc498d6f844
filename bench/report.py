"""Which case is set beside which, and the speed-up that it aims for."""

from cases import EVERY_PAIR, RARER_PAIRS, label

SECONDS = {}
NOTES = []

WIDE_AIMS = {"(h, s)": 1 / 2, "(rho, u)": 1 / 2, "(p, h)": None, "(T, p)": None}

COMPARISONS = [
    ("(T, rho)", "PropsSI (T, rho)", 120),
    ("(T, p)", "PropsSI (T, p)", 30),
    ("(p, h)", "PropsSI (p, h)", 80),
    ("(T, Q)", "PropsSI (T, Q)", 60),
    ("(p, Q)", "PropsSI (p, Q)", 60),
    ("(T, p)", "BICUBIC (T, p)", 1.5),
    ("(p, h)", "BICUBIC (p, h)", 1.3),
    ("(T, p)", "SVDSBTL (T, p)", None),
    ("(p, h)", "SVDSBTL (p, h)", 1),
    ("rtol R1234yf (T, rho)", "PropsSI (T, rho)", 200),
    *(
        (f"rtol {name} {pair}", f"BICUBIC {pair}", 5)
        for name in ("R1234yf", "CO2", "R454B", "R513A")
        for pair in ("(T, p)", "(p, h)")
    ),
    ("(T, rho), two threads", "(T, rho)", 1.7),
    ("(T, p), two threads", "(T, p)", 1.7),
    ("(p, h), two threads", "(p, h)", 1.7),
    *((f"flash {pair}", pair, 1 / 1.5) for pair in ("(T, rho)", "(T, p)", "(p, h)", "(p, s)", "(rho, u)", "(p, Q)")),
    ("flash, isobars through the dome", "flash (p, h)", 1),
    *(
        (f"scalar {call} {case}", f"AbstractState {case}", aim)
        for case, aim in {"(p, h)": 8, "(p, s)": 8, "(T, p)": 2, "(p, Q)": 2, "(T, rho)": 2, "wet (p, h)": 1}.items()
        for call in ("flash", "evaluate")
    ),
    *((f"pair {label(pair)}{kind}", f"pair (p, h){kind}", 1 / 3) for kind in ("", ", wet") for pair in RARER_PAIRS),
    ("scalar flash (h, s)", "AbstractState (h, s)", 15),
    ("scalar (h, s), T and p", "AbstractState (h, s), no transport", 15),
    *((f"with two derivatives{kind}", f"without derivatives{kind}", 1 / 1.5) for kind in ("", ", wet", ", T and rho")),
    ("scalar R454B vapour (p, h)", "AbstractState R454B vapour (p, h)", 150),
    *((f"{name} wet, both phases", f"{name} flash (p, h)", 1 / 3) for name in ("R454C", "R448A")),
    *((f"scalar {name} wet, both phases", f"AbstractState {name} wet", 300) for name in ("R454C", "R448A")),
    *((f"scalar {name} surface tension", f"scalar {name} wet", 1 / 3) for name in ("R1234yf", "R454C")),
    *(
        (f"{count} components, {way}", f"{count} components, AbstractState", aim)
        for count in (2, 4)
        for way, aim in {"arrays": 300, "an array of one": 10, "floats": 1}.items()
    ),
    *((f"wide, first {pair}", f"wide, first {pair}, as an array", aim) for pair, aim in WIDE_AIMS.items()),
    *((f"wide, {case}", f"wide, AbstractState {case}", None) for case in ("(T, p)", "(p, h)", "(p, Q)")),
    ("T and rho", "BICUBIC T and rho", 2.5),
    ("T, rho and s", "BICUBIC T and rho", None),
    ("rtol R1234yf T and rho", "BICUBIC T and rho", 8),
    ("rtol R448A T and rho", "BICUBIC T and rho", 6),
    ("scalar T and rho", "scalar BICUBIC T and rho", 1),
    ("R454C wet, transport of both", "R454C transport", 1 / 3),
    ("scalar R454C transport of both", "AbstractState R454C wet", 300),
    ("Numba, rtol", "through flash, a scalar", 30),
    ("Numba, exact", "through flash, a scalar", 3),
    *(
        (f"{case}, {kind}", f"through flash, {peer}", aim if kind == "rtol" else None)
        for case, peer, aim in [
            ("floats", "a scalar", 10),
            ("an array of 50", "an array of 50", 10),
            ("an array of 10,000", "an array of 10,000", 5),
        ]
        for kind in ("rtol", "exact")
    ),
    ("the year, one thread", "through flash, the year", 20),
    ("the year, two threads", "through flash, the year", 35),
    ("Numba, T and rho, a tube", "BICUBIC T and rho", 1),
    ("Numba, T and rho, shuffled", "BICUBIC T and rho", 1),
    *(
        (f"Jacobian, {case}, {kind}", f"values, {case}, {kind}", 1 / most)
        for kind, most in (("rtol", 2), ("exact", 2.5))
        for case in ("Numba", "floats", "50 states", "100,000 states")
    ),
    *(
        (f"JAX {name}, {kind}", f"{'values' if name == 'values' else 'Jacobian'}, 100,000 states, {kind}", 1 / 1.5)
        for kind in ("rtol", "exact")
        for name in ("values", "grad", "jacfwd", "jacrev")
    ),
    *((f"JAX scan, {kind}", f"values, Numba, {kind}", None) for kind in ("rtol", "exact")),
    *((f"tc_call, {kind}", f"the same in Numba, {kind}", 1) for kind in ("rtol", "exact")),
    *((f"tc_call_many, {kind}", f"the array call, {kind}", 1 / 1.1) for kind in ("rtol", "exact")),
    ("100 states (T, rho)", "(T, rho)", 1 / 2),
    ("100 states (T, p)", "(T, p)", 1 / 2),
    ("100 states (p, h)", "(p, h)", 1 / 2),
    ("coolprop back end (T, rho)", "PropsSI (T, rho)", 1 / 2),
    ("R1234yf entropy-scaling (T, rho)", "(T, rho)", 1 / 2),
    ("R32 entropy-scaling (T, rho)", "(T, rho)", 1 / 2),
    ("CO2 correlation (T, rho)", "(T, rho)", 1 / 5),
    ("R365mfc ecs (T, rho)", "(T, rho)", 1 / 10),
    ("R218 ecs (T, rho)", "(T, rho)", 1 / 10),
    ("Water (T, p)", "(T, p)", None),
    ("R454B (T, p)", "(T, p)", 1 / 2.5),
    ("R454B (T, p)", "PropsSI R454B density (T, p)", 500),
    ("R448A (T, p)", "(T, p)", None),
    ("R513A (T, p)", "(T, p)", 1 / 25),
    ("VCLibPy Propane", "VCLibPy Propane on CoolProp", 1.7),
    ("VCLibPy R454C", "VCLibPy R454C on CoolProp", 12),
    ("TESPy R1234yf", "TESPy R1234yf on CoolProp", 1),
    ("TESPy R454C", "TESPy R454C on CoolProp", 1),
    *(
        (f"{case}, once", f"{case}, once on CoolProp", 2 if "R454C" in case else 1)
        for case in ("TESPy R1234yf", "TESPy R454C", "VCLibPy Propane", "VCLibPy R454C")
    ),
    *((f"our PropsSI {label(pair)}", f"their PropsSI {label(pair)}", 60) for pair in EVERY_PAIR),
    ("our PropsSI, a constant", "their PropsSI, a constant", 60),
    *((f"our PropsSI {case}", f"their PropsSI {case}", 500) for case in ("R454C", "R454C wet")),
    ("our PropsSI, new fractions", "their PropsSI, new fractions", 1),
    *(
        (f"our update {label(pair)}", f"their update {label(pair)}", 30 if pair == ("p", "h") else 1)
        for pair in EVERY_PAIR
    ),
    ("our update wet (p, h)", "their update wet (p, h)", 1),
    *((f"our update, natural gas as {each}", f"their update, natural gas as {each}", 1) for each in ("gas", "liquid")),
    *((f"our update {case}", f"their BICUBIC {case}", 1) for case in ("(p, h)", "wet (p, h)", "(T, p)", "(p, Q)")),
    ("thermcond run, nested loops", "python, nested loops", 10),
    ("thermcond run, one call", "python, one call", None),
    ("thermcond run, every fluid", "python, every fluid", 1),
    ("thermcond eval R1234yf", "import CoolProp", 5),
    ("thermcond eval R454B", "import CoolProp", 5),
    ("1e8 contiguous", "1e7 contiguous", None),
    ("1e8 broadcast", "1e7 contiguous", None),
    *(
        (f"batch, {case}", f"copying {case}", aim)
        for case, aim in {
            "10 rows of csv": None,
            "1,000,000 rows of csv": None,
            "10,000,000 rows of csv": 1 / 3,
            "1,000,000 rows of parquet": None,
            "100,000 rows of xlsx": None,
        }.items()
    ),
]


def _time(seconds):
    return f"{seconds * 1e9:,.0f} ns" if seconds < 1e-3 else f"{seconds * 1e3:,.1f} ms"


def ratio_lines():
    yield f"{'case':34}{'time':>10}  {'peer':34}{'time':>15}{'speed-up':>10}{'aim':>7}"
    for case, peer, aim in COMPARISONS:
        if case in SECONDS and peer in SECONDS:
            ratio = SECONDS[peer] / SECONDS[case]
            verdict = f"{aim:7.3g}{'  missed' * bool(ratio < aim)}" if aim else ""
            yield f"{case:34}{_time(SECONDS[case]):>10}  {peer:34}{_time(SECONDS[peer]):>15}{ratio:10.2f}{verdict}"
