"""From measurement to model: hot-wire reduction, comparison and fitting."""

from .._basics.extras import require

require("lab", "thermcond.lab")

from ._compare import Comparison, compare  # noqa: E402
from ._correlation import fit_correlation  # noqa: E402
from ._fit import Fit  # noqa: E402
from ._interaction import fit_interaction  # noqa: E402
from ._measurements import DataWarning, Measurements  # noqa: E402
from ._reading import read_measurements  # noqa: E402
from ._steady import extrapolate, steady_state  # noqa: E402
from ._transient import Reduction, transient  # noqa: E402
from ._wire import Cell  # noqa: E402

__all__ = [
    "Cell",
    "Comparison",
    "DataWarning",
    "Fit",
    "Measurements",
    "Reduction",
    "compare",
    "extrapolate",
    "fit_correlation",
    "fit_interaction",
    "read_measurements",
    "steady_state",
    "transient",
]
