"""Thermal conductivity of refrigerants and their blends: the published equations, exact and fast.

>>> import thermcond as tc
>>> round(tc.conductivity("R1234yf", T=300.0, p=1e5), 6)
0.013996
"""

from . import _fluid, _released  # noqa: F401
from ._basics.alerts import PredictionWarning, StateError, StateWarning
from ._by_name import conductivity, evaluate, flash, viscosity
from ._calls.codes import Phase, Status
from ._catalogue import fluids
from ._enhancement import critical_enhancement
from ._fluid import Fluid
from ._functions.function import PropertyFunction, load
from ._results.states import FlashState, State

__version__ = "0.7.0"

__all__ = [
    "FlashState",
    "Fluid",
    "Phase",
    "PredictionWarning",
    "PropertyFunction",
    "State",
    "StateError",
    "StateWarning",
    "Status",
    "conductivity",
    "critical_enhancement",
    "evaluate",
    "flash",
    "fluids",
    "load",
    "viscosity",
]

# Tracebacks and pickles name the public place, so the private modules stay free to move.
for _public in (FlashState, Fluid, Phase, PredictionWarning, PropertyFunction, State, StateError, StateWarning, Status):
    _public.__module__ = __name__
load.__module__ = __name__
for _call in (conductivity, evaluate, flash, viscosity):
    _call.__module__ = __name__
    setattr(_fluid, _call.__name__, _call)  # where a pickle of release 0.1.0 or 0.2.0 looks for it
