"""Thermal conductivity of refrigerants and their blends: the published equations, exact and fast.

>>> import thermcond as tc
>>> round(tc.conductivity("R1234yf", T=300.0, p=1e5), 6)
0.013996
"""

from ._catalogue import fluids
from ._enhancement import critical_enhancement
from ._fluid import Fluid, conductivity, evaluate
from ._state import State
from ._status import PredictionWarning, StateError, StateWarning, Status

__version__ = "0.1.0"

__all__ = [
    "Fluid",
    "PredictionWarning",
    "State",
    "StateError",
    "StateWarning",
    "Status",
    "conductivity",
    "critical_enhancement",
    "evaluate",
    "fluids",
]

# Tracebacks and pickles name the public place, so the private modules stay free to move.
for _public in (Fluid, PredictionWarning, State, StateError, StateWarning, Status):
    _public.__module__ = __name__
