"""A heat pump in each simulator, for the tests and the benchmarks."""

from tespy.components import Compressor, CycleCloser, MovingBoundaryHeatExchanger, Sink, Source, Valve
from tespy.connections import Connection
from tespy.networks import Network
from vclibpy import Inputs, media
from vclibpy.components.compressors import RotaryCompressor
from vclibpy.components.expansion_valves import Bernoulli
from vclibpy.components.heat_exchangers import MovingBoundaryNTUCondenser, MovingBoundaryNTUEvaporator
from vclibpy.components.heat_exchangers.heat_transfer import constant, pipe_to_wall, wall
from vclibpy.flowsheets import StandardCycle


def vclibpy_cycle(medium, fluid, correlations=False, **options):
    """Air to water. With `correlations`, the refrigerant's single-phase coefficients need its transport properties."""

    def exchanger(kind, secondary, area, outside, boiling, **more):
        def single_phase(alpha):
            if correlations:
                return pipe_to_wall.TurbulentFluidInPipeToWallTransfer(
                    "Domanski1989_sp_smooth", characteristic_length=0.008
                )
            return constant.ConstantHeatTransfer(alpha)

        return kind(
            A=area,
            secondary_medium=secondary,
            flow_type="counter",
            ratio_outer_to_inner_area=1,
            two_phase_heat_transfer=constant.ConstantTwoPhaseHeatTransfer(boiling),
            gas_heat_transfer=single_phase(1000),
            liquid_heat_transfer=single_phase(5000),
            wall_heat_transfer=wall.WallTransfer(lambda_=236, thickness=2e-3),
            secondary_heat_transfer=constant.ConstantHeatTransfer(outside),
            **more,
        )

    cycle = StandardCycle(
        evaporator=exchanger(MovingBoundaryNTUEvaporator, "air", 15, 100, 1000),
        condenser=exchanger(MovingBoundaryNTUCondenser, "water", 5, 5000, 5000),
        fluid=fluid,
        compressor=RotaryCompressor(N_max=125, V_h=19e-6),
        expansion_valve=Bernoulli(A=0.1),
    )
    media.set_global_media_properties(medium, **options)
    try:
        cycle.setup_new_fluid(fluid)
    finally:
        media.set_global_media_properties(media.CoolProp)
    return cycle


def vclibpy_point(cycle, T_air=275.15, T_water=303.15):
    """The COP and the two pressures."""
    inputs = Inputs(
        n=0.7,
        T_eva_in=T_air,
        T_con_in=T_water,
        m_flow_eva=0.9,
        m_flow_con=0.2,
        dT_eva_superheating=5,
        dT_con_subcooling=0,
    )
    state = cycle.calc_steady_state(inputs=inputs)
    return state.COP, cycle.evaporator.state_inlet.p, cycle.condenser.state_inlet.p


def tespy_network(engine, fluid, T_source=288.15, T_sink=308.15):
    """Water to water. Returns the network and its refrigerant's connections, from the suction on."""
    network = Network(iterinfo=False)
    closer, compressor, valve = CycleCloser("closer"), Compressor("compressor"), Valve("valve")
    evaporator, condenser = MovingBoundaryHeatExchanger("evaporator"), MovingBoundaryHeatExchanger("condenser")
    loop = [
        Connection(evaporator, "out2", compressor, "in1", label="suction"),
        Connection(compressor, "out1", condenser, "in1", label="discharge"),
        Connection(condenser, "out1", valve, "in1", label="liquid"),
        Connection(valve, "out1", closer, "in1", label="expanded"),
        Connection(closer, "out1", evaporator, "in2", label="closed"),
    ]
    water = [
        Connection(Source("well"), "out1", evaporator, "in1"),
        Connection(evaporator, "out1", Sink("drain"), "in1"),
        Connection(Source("return"), "out1", condenser, "in2"),
        Connection(condenser, "out2", Sink("supply"), "in1"),
    ]
    network.add_conns(*loop, *water)
    loop[0].set_attr(fluid={fluid: 1}, fluid_engines={fluid: engine}, T_dew=T_source - 10, td_dew=5)
    loop[2].set_attr(T_bubble=T_sink + 12, td_bubble=3)
    for inlet, outlet, T, rise in ((*water[:2], T_source, -4), (*water[2:], T_sink, 7)):
        inlet.set_attr(fluid={"water": 1}, fluid_engines={"water": engine}, p=2e5, T=T)
        outlet.set_attr(T=T + rise)
    compressor.set_attr(eta_s=0.7)
    evaporator.set_attr(pr1=1, pr2=1)
    condenser.set_attr(pr1=1, pr2=1, Q=-10e3)
    return network, loop


def tespy_point(network, loop):
    """The COP and the two pressures."""
    network.solve("design")
    network.assert_convergence()
    return 10e3 / network.get_comp("compressor").P.val_SI, loop[0].p.val_SI, loop[1].p.val_SI
