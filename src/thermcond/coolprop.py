"""CoolProp's interface, on thermcond's kernel.

`PropsSI`, `PhaseSI`, `AbstractState` and `set_reference_state` are ours, and hand to CoolProp what they cannot do.
Every other name of ``CoolProp.CoolProp`` is here too, and is CoolProp's own; `PropsSImulti` gets our transport models.

>>> from thermcond.coolprop import PropsSI
>>> round(PropsSI("D", "T", 300, "P", 1e5, "R134a"), 4)
4.1731
"""

from typing import Any

from ._dropin import namespace as _namespace
from ._dropin.installation import install as install
from ._dropin.namespace import AbstractState as AbstractState
from ._dropin.namespace import PhaseSI as PhaseSI
from ._dropin.namespace import PropsSI as PropsSI
from ._dropin.references import set_reference_state as set_reference_state

install.__module__ = __name__


def __getattr__(name: str) -> Any:
    return _namespace.look_up(globals(), name)


def __dir__() -> list[str]:
    return [*_namespace.NAMES, "install"]
