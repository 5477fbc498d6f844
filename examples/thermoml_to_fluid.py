"""From a ThermoML file to a fluid on the compiled path.

    python examples/thermoml_to_fluid.py je200811n.xml R1234yf

That file, the data of Perkins & Huber 2011, is in the NIST ThermoML Archive (doi:10.18434/mds2-2422).
"""

import sys

import numpy as np

import thermcond as tc
from thermcond import lab


def main(path: str, name: str) -> None:
    (data,) = lab.read_measurements(path, fluid=name)
    print("present model:", lab.compare(data))

    fit = lab.fit_correlation(data)
    print("fit:", fit)
    fit.save("fitted.toml")
    fit.comparison.plot("fitted.png")

    fluid = tc.Fluid("fitted.toml")
    T = np.linspace(260, 330, 1_000_000)
    print(f"{fluid!r}: saturated liquid at 260 K, {fluid.conductivity(T=T, Q=0)[0]:.5f} W/(m K)")


if __name__ == "__main__":
    if len(sys.argv) != 3:
        sys.exit(__doc__)
    main(*sys.argv[1:])
