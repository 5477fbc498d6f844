"""Writes the sound files that saved.cpp edits, and its first inputs: python saved_seeds.py SOUND CORPUS"""

import random
import sys
import warnings
from pathlib import Path

import thermcond as tc
from thermcond._functions import saved

WET = ("T", "Q", "status", "conductivity", "uncertainty", "liquid.viscosity", "vapour.h", "surface_tension")
SLOPES = ("drho_dh_p", "dcp_dT_p", "dconductivity_dp_Q")

#: Between them they have every part of the format.
QUESTIONS = [
    ("R1234yf", ("p", "Q"), ("T", "rho"), {}),
    ("R1234yf", ("T", "Q"), ("p", "liquid.cp"), {"rtol": 1e-6}),
    ("R1234yf", ("T", "p"), ("rho",), {}),
    ("CO2", ("h", "p"), (*WET, *SLOPES), {"fill": True}),
    ("R218", ("T", "rho"), (*WET, *SLOPES), {}),
    ("Water", ("rho", "u"), WET, {}),
    ("R410A", ("h", "s"), WET, {}),
    ("R454C", ("p", "h"), (*WET, *SLOPES), {"fill": True}),
    ("R454C", ("p", "s"), ("T", "liquid.rho"), {"rtol": 1e-6}),
    ("R454C", ("p", "h", "x_R32"), (*WET, *SLOPES), {"basis": "mass", "fill": True}),
    ("CO2[0.5]&n-Hexane[0.5]", ("p", "h"), WET, {}),
]


def main(sound: Path, corpus: Path) -> None:
    warnings.simplefilter("ignore")
    draw = random.Random(0)
    for number, (name, inputs, outputs, options) in enumerate(QUESTIONS):
        function = tc.Fluid(name, reference="IIR" if name == "R454C" else None).compile(inputs, outputs, **options)
        # Without the record, which the library does not read.
        saved.write(path := sound / f"{number:02}.tcf", {}, function._tables())
        for k in range(20):
            (corpus / f"edits-{number}-{k}").write_bytes(bytes([1, number]) + draw.randbytes(8 * (k % 4)))
        if path.stat().st_size < 200_000:
            (corpus / f"file-{number}").write_bytes(bytes([0, 1]) + path.read_bytes())


if __name__ == "__main__":
    main(*map(Path, sys.argv[1:]))
