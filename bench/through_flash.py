"""The exchanger's question through `flash`, which the property functions are set beside. It prints seconds as JSON.

It runs in a process of its own, so that `--release` can give it an earlier thermcond.
"""

import json
import os
import sys
import timeit
from pathlib import Path

import numpy as np

import thermcond as tc

sys.path.append(str(Path(__file__).parents[1] / "examples"))

FIELDS = ("T", "Q", "rho", "viscosity", "conductivity", "cp")
PRESSURES = (3e5, 6e5, 2e6)
SAMPLE_HOURS = 24


def tubes(fluid, count):
    """p, and h at so many wet states along it."""
    return [(p, np.linspace(*fluid.flash(p=p, Q=[0.02, 0.98]).h, count)) for p in PRESSURES]


def eleven_outputs(fluid, p, h):
    state = fluid.flash(p=p, h=h, fields=FIELDS)
    liquid, vapour = state.liquid, state.vapour
    return (
        state.T, state.Q, state.derivative("T", "h", "p"), liquid.rho, liquid.viscosity, liquid.conductivity, liquid.cp,
        vapour.rho, vapour.viscosity, vapour.conductivity, vapour.cp,
    )  # fmt: skip


def example_functions(fluid):
    """What the example's five functions do."""

    def local(p, h):
        state = liquid = vapour = fluid.flash(p=p, h=h, fields=FIELDS, errors="ignore")
        if (Q := state.Q) == Q:
            liquid, vapour = state.liquid, state.vapour
        else:
            Q = float(state.phase != tc.Phase.LIQUID)
        return (
            state.T, Q, liquid.rho, liquid.viscosity, liquid.conductivity, liquid.cp,
            vapour.rho, vapour.viscosity, vapour.conductivity, vapour.cp,
        )  # fmt: skip

    def from_p_T(p, T):
        state = fluid.flash(p=p, T=T, fields=("h", "s", "rho"))
        return state.h, state.s, state.rho

    return (
        local,
        lambda T, Q: (fluid.flash(T=T, Q=Q, fields="p").p,),
        lambda p, Q: (fluid.flash(p=p, Q=Q, fields="T").T,),
        from_p_T,
        lambda p, s: (fluid.flash(p=p, s=s, fields="h").h,),
    )


def sample_of_year():
    return np.linspace(0, 8759, SAMPLE_HOURS).astype(int)


def main():
    import annual_heat_pump as example

    os.environ["THERMCOND_NUM_THREADS"] = "1"
    fluid = tc.Fluid("R454C", reference="IIR")

    def per_state(calls, states, repeat):
        return (
            min(timeit.repeat(lambda: [eleven_outputs(fluid, *each) for each in calls], number=1, repeat=repeat))
            / states
        )

    floats = [(p, h) for p, along in tubes(fluid, 50) for h in along.tolist()]
    seconds = {
        "a scalar": per_state(floats, len(floats), 50),
        "an array of 50": per_state(tubes(fluid, 50), len(PRESSURES), 200),
        "an array of 10,000": per_state(tubes(fluid, 10_000), 10_000 * len(PRESSURES), 6),
    }
    hours, functions = [each[sample_of_year()] for each in example.weather(8760)], example_functions(fluid)
    runs = [example.simulate(example.year, functions, *hours) for _ in range(3)]
    seconds["the year"] = min(run[2] for run in runs) * 8760 / SAMPLE_HOURS
    heating, _, work = runs[0][1].T
    print(json.dumps({"version": tc.__version__, "seconds": seconds, "cop": list(heating / work)}))


if __name__ == "__main__":
    main()
