"""Which case is set beside which, and the speed-up that it aims for."""

SECONDS = {}
NOTES = []

COMPARISONS = [
    ("(T, rho)", "PropsSI (T, rho)", 120),
    ("(T, p)", "PropsSI (T, p)", 30),
    ("(p, h)", "PropsSI (p, h)", 80),
    ("(T, Q)", "PropsSI (T, Q)", 30),
    ("(p, Q)", "PropsSI (p, Q)", 30),
    ("(T, p)", "BICUBIC (T, p)", 1),
    ("(T, p)", "SVDSBTL (T, p)", None),
    ("(p, h)", "SVDSBTL (p, h)", 1),
    ("(p, h), two threads", "BICUBIC (p, h)", 1),
    ("(T, rho), two threads", "(T, rho)", 1.7),
    ("(T, p), two threads", "(T, p)", 1.7),
    ("scalar (T, rho)", "AbstractState (T, rho)", 2),
    ("scalar (T, p)", "AbstractState (T, p)", 2),
    ("scalar (p, h)", "AbstractState (p, h)", 5),
    ("100 states (T, rho)", "(T, rho)", 1 / 2),
    ("100 states (T, p)", "(T, p)", 1 / 2),
    ("100 states (p, h)", "(p, h)", 1 / 2),
    ("coolprop back end (T, rho)", "PropsSI (T, rho)", 1 / 2),
    ("R1234yf entropy-scaling (T, rho)", "(T, rho)", 1 / 2),
    ("R32 entropy-scaling (T, rho)", "(T, rho)", 1 / 2),
    ("CO2 correlation (T, rho)", "(T, rho)", 1 / 5),
    ("R365mfc ecs (T, rho)", "(T, rho)", 1 / 10),
    ("R218 ecs (T, rho)", "(T, rho)", 1 / 10),
    ("R454B entropy-scaling (T, p)", "(T, p)", 1 / 4),
    ("R454B entropy-scaling (T, p)", "PropsSI R454B density (T, p)", 500),
    ("R513A ecs (T, p)", "(T, p)", 1 / 25),
    ("thermcond eval R1234yf", "import CoolProp", 5),
    ("thermcond eval R454B", "import CoolProp", 5),
    ("1e8 contiguous", "1e7 contiguous", None),
    ("1e8 broadcast", "1e7 contiguous", None),
    ("thermcond batch", "pyarrow read and write", 1 / 3),
]


def _time(seconds):
    return f"{seconds * 1e9:,.0f} ns" if seconds < 1e-2 else f"{seconds:.2f} s"


def ratio_lines():
    yield f"{'case':34}{'time':>10}  {'peer':30}{'time':>12}{'speed-up':>10}{'aim':>7}"
    for case, peer, aim in COMPARISONS:
        if case in SECONDS and peer in SECONDS:
            ratio = SECONDS[peer] / SECONDS[case]
            verdict = f"{aim:7.3g}{'  missed' * (ratio < aim)}" if aim else ""
            yield f"{case:34}{_time(SECONDS[case]):>10}  {peer:30}{_time(SECONDS[peer]):>12}{ratio:10.2f}{verdict}"
