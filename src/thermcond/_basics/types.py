"""Type aliases and physical constants."""

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Floats: TypeAlias = NDArray[np.float64]

#: A TOML or JSON object that has not been checked against a schema.
Unchecked: TypeAlias = dict[str, Any]

#: A status code, how many states have it, and the first of them: its flat index and its two inputs.
Cause: TypeAlias = tuple[int, int, int, float, float]

BOLTZMANN = 1.380649e-23  # J/K
AVOGADRO = 6.02214076e23  # 1/mol
GAS_CONSTANT = BOLTZMANN * AVOGADRO  # J/(mol K)
CELSIUS_ZERO = 273.15  # K


class Rows(tuple[Any, ...]):
    """Named tuples for the kernel, which leaves their C structs here to spare the next engine the conversion."""
