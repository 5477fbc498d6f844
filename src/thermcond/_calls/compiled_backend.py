"""The compiled back end: CoolProp's coefficients, evaluated in the kernel."""

from collections.abc import Collection, Sequence
from typing import Any, NamedTuple

import numpy as np

from .._basics.locks import cached_property
from .._basics.types import Cause, Floats
from .._kernel import kernel, scalar_kernel
from .._kernel.request import Request
from .._thermo.demixing import blend_table
from .._thermo.dome import Dome, dome_of
from .._thermo.grids import DRAFT, FINE, USUAL, Grids
from .._thermo.patches import Patches
from .._thermo.reference_state import Offsets
from .._thermo.sides import Reach
from .._thermo.surface_tension import Tension
from .._thermo.terms import Blend, Equation, equation_of
from .._thermo.wet_table import wet_table
from .._transport.any_composition import AnyComposition
from .._transport.definition import Definition

#: From so many states in a call, the dome of a blend that boils far apart is worth building.
BULK = 50_000


#: Without tables, up to so many states are quicker one by one than in a block of lanes.
_FEW = 3


class Tables(NamedTuple):
    """A fluid's thermodynamics, as the kernel takes it."""

    equation: Equation
    blend: Blend | None
    mole_fractions: Floats | None
    dome: Dome | None


def _tables(definition: Definition) -> Tables:
    substance, equation = definition.substance, equation_of(definition.substance)
    parts = [each.substance for each in definition.components]
    blend = blend_table(substance, parts) if substance.mixing else None
    if not definition.has_own_composition:
        return Tables(equation, blend, None, None)
    return Tables(equation, blend, np.array(substance.x), dome_of(substance, equation))


class Parts:
    """What a fluid's engines ask for when a call first needs it."""

    def __init__(self, definition: Definition, engine: "kernel.Engine", dome: Dome | None) -> None:
        self._definition, self._engine, self._dome = definition, engine, dome

    @cached_property
    def wet_table(self) -> Patches:
        assert self._dome is not None
        return wet_table(self._engine, self._definition.substance, self._dome)

    @cached_property
    def mixture_model(self) -> AnyComposition:
        return self._definition.mixture_model

    @property
    def tensions(self) -> list[Tension]:
        return self._definition.tensions()


def _grids(
    definition: Definition, engine: "kernel.Engine", tables: Tables, identity: object, rough: Collection[int]
) -> Grids | None:
    if tables.dome is None:
        return None
    stated = definition.model.range
    shared = tables.dome, definition.substance.R, Reach(stated.T_min, stated.T_max, stated.p_max)
    draft = Grids(engine, *shared, DRAFT)
    is_rough = tables.equation.non_analytic or definition.for_kernel.is_conformal
    grids = Grids(engine.drawing_on(draft), *shared, FINE if is_rough else USUAL, identity)
    grids.lenders = dict.fromkeys(rough, draft)
    return grids


class CompiledBackend:
    def __init__(
        self, definition: Definition, tables: Tables | None = None, identity: object = None, rough: Collection[int] = ()
    ) -> None:
        """`tables` spares making them. With an `identity` for the equation of state, its patches are kept on disk.

        The `rough` pairs start from the draft's guesses, which are built in a sixth of the time and take a step more.
        """
        self.definition, self.tables = definition, tables or _tables(definition)
        self.dome, bare = self.tables.dome, kernel.Engine(*self.tables, definition.for_kernel)
        self.parts = Parts(definition, bare, self.dome)
        self.grids = grids = _grids(definition, bare, self.tables, identity, rough)
        self.engine = self.scalar_engine = bare.drawing_on(grids, self.parts)
        if scalar_kernel is not kernel:
            self.scalar_engine = scalar_kernel.Engine(*self.tables, definition.for_kernel).drawing_on(grids, self.parts)

    def for_any_composition(self) -> tuple["kernel.Engine", "kernel.Engine"]:
        """The engines for arrays and for scalars, of a blend that takes its mole fractions with each state."""
        if self.dome is None:
            return self.engine, self.scalar_engine
        tables = self.tables.equation, self.tables.blend, None, None, self.parts.mixture_model.model
        wide, scalar = (build.Engine(*tables).drawing_on(None, self.parts) for build in (kernel, scalar_kernel))
        return wide, scalar

    def run(
        self,
        request: Request,
        offsets: Offsets,
        inputs: Sequence[Floats],
        outputs: Sequence[Any] | Floats,
        total: int = 0,
    ) -> list[Cause]:
        """For a chunk of a call that has `total` states."""
        engine = self.engine if self.dome or inputs[0].size > _FEW else self.scalar_engine
        return engine.run(request, offsets, inputs, outputs, total >= BULK)
