"""Thermal conductivity of refrigerants and their blends: the published equations, exact and fast.

>>> import thermcond as tc
>>> round(tc.conductivity("R1234yf", T=300.0, p=1e5), 6)
0.013996
"""

from ._basics.alerts import PredictionWarning, StateError, StateWarning
from ._calls.results import FlashState, Phase, State
from ._calls.status import Status
from ._catalogue import fluids
from ._enhancement import critical_enhancement
from ._fluid import Fluid, conductivity, evaluate, flash

__version__ = "0.2.1"

__all__ = [
    "FlashState",
    "Fluid",
    "Phase",
    "PredictionWarning",
    "State",
    "StateError",
    "StateWarning",
    "Status",
    "conductivity",
    "critical_enhancement",
    "evaluate",
    "flash",
    "fluids",
]

# Tracebacks and pickles name the public place, so the private modules stay free to move.
for _public in (FlashState, Fluid, Phase, PredictionWarning, State, StateError, StateWarning, Status):
    _public.__module__ = __name__
