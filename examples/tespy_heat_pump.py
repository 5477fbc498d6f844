"""A TESPy heat pump whose subcooler is rated with thermcond's conductivity.

The refrigerant is R1336mzz(Z), for which CoolProp has neither conductivity nor viscosity. A wrapper gives TESPy
both, and a user equation ties the subcooler's duty to its heat transfer coefficient.
"""

import math
from typing import Any

from tespy.components import Compressor, CycleCloser, SimpleHeatExchanger, Valve
from tespy.connections import Connection
from tespy.networks import Network
from tespy.tools import UserDefinedEquation
from tespy.tools.fluid_properties import conductivity_mix_ph, viscosity_mix_ph
from tespy.tools.fluid_properties.wrappers import CoolPropWrapper

import thermcond as tc

REFRIGERANT = "R1336mzz(Z)"
DIAMETER, LENGTH, T_WALL = 0.016, 4.0, 365.0  # m, m, K


class ThermcondWrapper(CoolPropWrapper):
    """CoolProp's thermodynamics, thermcond's transport."""

    def __init__(self, fluid: str, back_end: str | None = None, **options: Any) -> None:
        super().__init__(fluid, back_end, **options)
        # The wrapper's own AbstractState keeps its reference state too.
        self.transport = tc.Fluid(fluid, fixed_reference=True)

    # The solver's trial steps may enter the dome, where it still needs a number.
    def conductivity_ph(self, p: float, h: float) -> float:
        return self.transport.conductivity(p=p, h=h, two_phase="interpolate")

    def conductivity_pT(self, p: float, T: float) -> float:
        return self.transport.conductivity(T=T, p=p)

    def viscosity_ph(self, p: float, h: float) -> float:
        return self.transport.evaluate(p=p, h=h, two_phase="interpolate").viscosity


def subcooler_balance(ude: UserDefinedEquation) -> float:
    """The outlet temperature of a tube at constant wall temperature, with Dittus-Boelter for cooling."""
    inlet, outlet = ude.conns
    m, p, h = inlet.m.val_SI, outlet.p.val_SI, (inlet.h.val_SI + outlet.h.val_SI) / 2
    k, eta = conductivity_mix_ph(p, h, outlet.fluid_data), viscosity_mix_ph(p, h, outlet.fluid_data)
    cp = (inlet.h.val_SI - outlet.h.val_SI) / (inlet.calc_T() - outlet.calc_T())
    nusselt = 0.023 * (4 * m / (math.pi * DIAMETER * eta)) ** 0.8 * (cp * eta / k) ** 0.3
    transfer_units = nusselt * k * math.pi * LENGTH / (m * cp)
    return outlet.calc_T() - T_WALL - (inlet.calc_T() - T_WALL) * math.exp(-transfer_units)


def main() -> None:
    network = Network(iterinfo=False)
    closer, compressor, valve = CycleCloser("closer"), Compressor("compressor"), Valve("valve")
    evaporator, condenser, subcooler = (SimpleHeatExchanger(name) for name in ("evaporator", "condenser", "subcooler"))
    loop = [closer, evaporator, compressor, condenser, subcooler, valve, closer]
    links = [Connection(a, "out1", b, "in1") for a, b in zip(loop, loop[1:], strict=False)]
    network.add_conns(*links)
    _, suction, _, saturated, subcooled, _ = links

    suction.set_attr(fluid={REFRIGERANT: 1}, fluid_engines={REFRIGERANT: ThermcondWrapper}, p=2.5e5, T=355.0)
    saturated.set_attr(T=393.15, x=0)
    compressor.set_attr(eta_s=0.7)
    evaporator.set_attr(pr=1)
    condenser.set_attr(pr=1, Q=-20e3)
    subcooler.set_attr(pr=1)

    subcooled.set_attr(T=385.0)  # a first solution to start from
    network.solve("design")
    subcooled.set_attr(T=None)
    network.add_ude(
        UserDefinedEquation(
            "subcooler",
            subcooler_balance,
            lambda ude: [value for link in ude.conns for value in (link.m, link.p, link.h)],
            conns=[saturated, subcooled],
        )
    )
    network.solve("design")
    network.assert_convergence()

    p, h = subcooled.p.val_SI, subcooled.h.val_SI
    print(f"outlet: T = {subcooled.T.val_SI:.3f} K, p = {p:.0f} Pa")
    print(f"conductivity there: {conductivity_mix_ph(p, h, subcooled.fluid_data):.6f} W/(m K)")
    print(f"COP: {-(condenser.Q.val_SI + subcooler.Q.val_SI) / compressor.P.val_SI:.2f}")


if __name__ == "__main__":
    main()
