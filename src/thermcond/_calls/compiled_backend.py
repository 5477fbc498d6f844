"""The compiled back end: CoolProp's coefficients, evaluated in the kernel."""

from collections.abc import Collection, Sequence
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from .._basics.locks import Renewed
from .._basics.types import Cause, Floats
from .._kernel import kernel, scalar_kernel
from .._thermo.dome import Dome, dome_of
from .._thermo.equilibria import Equilibria
from .._thermo.grids import DRAFT, FINE, USUAL, Grids
from .._thermo.patches import Patches
from .._thermo.scale import Shift
from .._thermo.sides import Reach
from .._thermo.substance import Substance
from .._thermo.surface import surface
from .._thermo.terms import Equation, blend_of, equation_of
from .._transport.definition import Definition
from .request import LIQUID_PHASE, WHOLE_STATE, Request

NEEDS_SURFACE = int(kernel.Code.NEEDS_SURFACE)

#: From so many states in a call, the dome of a blend that boils far apart is worth building.
BULK = 50_000


class Tables(NamedTuple):
    """A fluid's thermodynamics, as the kernel takes it."""

    equation: Equation
    dome: Dome


def _tables(substance: Substance) -> Tables:
    equation = equation_of(substance)
    return Tables(equation, dome_of(substance, equation))


class CompiledBackend:
    def __init__(
        self, definition: Definition, tables: Tables | None = None, identity: object = None, rough: Collection[int] = ()
    ) -> None:
        """`tables` spares making them. With an `identity` for the equation of state, its patches are kept on disk.

        The `rough` pairs start from the draft's guesses, which are built in a sixth of the time and take a step more.
        """
        self._definition, self.tables = definition, tables or _tables(definition.substance)
        (equation, self.dome), model, stated = self.tables, definition.for_kernel, definition.model.range
        R, reach = definition.substance.R, Reach(stated.T_min, stated.T_max, stated.p_max)
        draft = Grids(partial(kernel.Engine, equation, self.dome, None), self.dome, R, reach, DRAFT)
        is_rough = equation.non_analytic or model.is_conformal
        drafted = partial(kernel.Engine, equation, self.dome, model, draft)
        grids = Grids(drafted, self.dome, R, reach, FINE if is_rough else USUAL, identity)
        grids.lenders = dict.fromkeys(rough, draft)
        self.engine = kernel.Engine(equation, self.dome, model, grids)
        self.scalar_engine = self.engine
        if scalar_kernel is not kernel:
            self.scalar_engine = scalar_kernel.Engine(equation, self.dome, model, grids)
        self._engines = {self.engine, self.scalar_engine}
        self._building = Renewed()
        self._surface: Patches | None = None
        self.has_phases = False
        if definition.substance.mixing:
            self._blend = blend_of(definition.substance, [component.substance for component in definition.components])
            for engine in self._engines:
                engine.set_blend(self._blend, np.array(definition.substance.x))

    def build_for(self, task: int, fields: int = WHOLE_STATE) -> None:
        """What the kernel lacked when it answered NEEDS_SURFACE."""
        substance = self._definition.substance
        with self._building.lock:
            if self._surface is None:
                equilibria = Equilibria(self.tables.equation, self._blend, substance.x)
                self._surface = surface(equilibria, substance, self.dome, self.engine.is_wide)
            for engine in self._engines:  # each time, since a fork or Ctrl-C may have come between the two
                engine.set_surface(self._surface)
            if task >= LIQUID_PHASE and fields & kernel.phase_model_fields and not self.has_phases:
                phases = self._definition.for_phases()
                for engine in self._engines:
                    engine.set_phases(phases)
                self.has_phases = True

    def run(
        self, request: Request, shift: Shift, a: Floats, b: Floats, outputs: Sequence[Any] | Floats, total: int = 0
    ) -> list[Cause]:
        """For a chunk of a call that has `total` states."""
        task, pair, branch, interpolate, may_look_up, _, _, fields = request
        causes = self.engine.run(
            task, fields, pair, branch, interpolate, may_look_up, shift.h, shift.s, a, b, outputs, total >= BULK
        )
        if causes and causes[-1][0] == NEEDS_SURFACE:
            self.build_for(task, fields)
            return self.run(request, shift, a, b, outputs, total)
        return causes
