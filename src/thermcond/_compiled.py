"""The compiled back end: CoolProp's coefficients, evaluated in the kernel."""

from ._definition import Definition
from ._kernel import kernel
from ._thermo.dome import dome_table
from ._thermo.guess import guess_table
from ._thermo.substance import ANCHOR_T
from ._thermo.terms import term_table


class Engines(dict[int, "kernel.Engine"]):
    """An engine for each input pair, made at first use, since two pairs need a table of first guesses."""

    def __init__(self, definition: Definition) -> None:
        substance = definition.substance
        self._equation = term_table(substance)
        self._model = definition.table
        self.dome = dome_table(substance, self._equation)
        self._plain = kernel.Engine(self._equation, self.dome, self._model)
        #: h on the definition's scale, minus h on the kernel's.
        self.h_offset = substance.anchor_enthalpy / substance.molar_mass
        self.h_offset -= kernel.Helmholtz(self._equation).ideal_enthalpy(ANCHOR_T)

    def __missing__(self, pair: int) -> "kernel.Engine":
        engine = self._plain
        if pair in (kernel.Pair.T_P, kernel.Pair.P_H):
            by_enthalpy = pair == kernel.Pair.P_H
            table = guess_table(self._plain, self.dome, by_enthalpy)
            guesses = (None, table) if by_enthalpy else (table, None)
            engine = kernel.Engine(self._equation, self.dome, self._model, *guesses)
        return self.setdefault(pair, engine)
