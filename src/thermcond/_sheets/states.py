"""Which columns of a table give its states: one pair, or several under labels such as `suction`."""

import re
from collections import defaultdict
from collections.abc import Mapping
from typing import NamedTuple

from .._basics import units
from .._calls.arguments import STATE_NAMES
from .._kernel.request import PAIR_INPUTS, RHO_U
from .columns import Choices, Finder, NotTheHeader, without_guesses
from .names import Column, as_label, key, mentioning

#: The other pairs are mostly results that stand beside one of these, so they are read only where there is none.
_USUAL_PAIRS = [PAIR_INPUTS[pair] for pair in range(RHO_U + 1)]

#: Beside a label, Q and rho are more often a heat flow and another fluid's density.
_LABELLED_PAIRS = (("T", "p"), ("p", "h"))


def by_label(columns: Mapping[str, Column]) -> dict[str, dict[str, Column]]:
    """The columns of each state. A table's only state has no label."""
    states: dict[str, dict[str, Column]] = defaultdict(dict)
    for name, column in columns.items():
        if column.quantity in STATE_NAMES:
            states[name.partition(" ")[2]][column.quantity] = column
    return states


class StateFinder(NamedTuple):
    """`constants` are the quantities that the user gives for all rows. `states` has the labels that they ask for,
    each with the names of its columns if they give those too."""

    choices: Choices
    constants: frozenset[str] = frozenset()
    states: Mapping[str, Mapping[str, str]] = {}
    may_guess: bool = False

    def find(self, header: list[str]) -> dict[str, Column]:
        if self.states:
            return self._asked_for(header) | self._words("fluid", header)
        state = self._pair(self.choices, header)
        has_branch = {*state, *self.constants} == {"T", "p"}
        return state | self._words("fluid", header) | (self._words("phase", header) if has_branch else {})

    def _words(self, quantity: str, header: list[str]) -> dict[str, Column]:
        found = self.choices.matches(quantity, header)
        if quantity in self.choices.names:
            return {quantity: self.choices.only(found)}
        found = [column for column in found if not column.unit.strip("- ")]
        return {quantity: found[0]} if found else {}

    def _pairs_in(self, found: dict[str, list[Column]], named: set[str]) -> list[list[str]]:
        """Of the columns, so without the constants. The usual ones, if there are any."""
        present = {*self.constants, *(name for name, columns in found.items() if columns)}
        whole = [pair for pair in PAIR_INPUTS.values() if named <= set(pair) <= present]
        return [[q for q in pair if q in found] for pair in [pair for pair in whole if pair in _USUAL_PAIRS] or whole]

    def _pair(self, choices: Choices, header: list[str]) -> dict[str, Column]:
        best = {name: choices.matches(name, header) for name in STATE_NAMES if name not in self.constants}
        found = best if self.may_guess else without_guesses(best)
        named = {*choices.names, *self.constants} & {*STATE_NAMES}
        pairs, guessed = self._pairs_in(found, named), self._pairs_in(best, named)
        usable = [pair for pair in pairs if all(choices.is_usable(found[q][0]) for q in pair)]
        if not usable and (not pairs or any(pair not in pairs for pair in guessed)):
            guess = self._replace(may_guess=True).find if guessed else None
            raise self._no_pair(found, header, self._every_label if not named and self._labelled(header) else guess)
        had_choice = sum(bool(columns) and choices.is_usable(columns[0]) for columns in found.values()) > 2 > len(named)
        # A table that also lists s, u or molar values, as results often do, is read by its other pair.
        usable = [pair for pair in usable if not {"s", "u"} & set(pair)] or usable
        usable = [pair for pair in usable if not any(units.is_molar(q, found[q][0].unit) for q in pair)] or usable
        if len(usable) > 1:
            first = " ".join(f'--column "{q}={found[q][0].name}"' for q in usable[0])
            listed = ", or ".join(" and ".join(pair) for pair in usable)
            raise ValueError(f"the state could be read from {listed}; choose one pair, as in {first}")
        state = {quantity: choices.only(found[quantity]) for quantity in (usable or pairs)[0]}
        if len({column.label for column in state.values()} - {""}) > 1:
            options = " ".join(f"--column {quantity}={column.index + 1}" for quantity, column in state.items())
            names = " and ".join(repr(column.name) for column in state.values())
            raise ValueError(f"columns {names} may belong to different states; if they are one, pass {options}")
        return {q: column._replace(was_chosen=column.was_chosen or had_choice) for q, column in state.items()}

    def _no_pair(self, found: dict[str, list[Column]], header: list[str], fallback: Finder | None) -> NotTheHeader:
        wanted = ", ".join(" and ".join(pair) for pair in PAIR_INPUTS.values())
        advice = "name them as in --column T=NAME --column p=NAME"
        count = sum(map(bool, found.values()))
        if count and (quality := [name for name in header if re.fullmatch(r"(?i)\s*x\s*([(\[].*)?", name)]):
            advice = f"if {quality[0]!r} is the vapour quality, pass --column Q=x"
        elif count == 1 and not self.constants:
            advice += ", or give the other for all rows, as in --constant Q=0"
        message = f"no pair of state columns ({wanted}); {advice}"
        return NotTheHeader(message, count, fallback)

    def _labelled(self, header: list[str]) -> dict[str, dict[str, list[Column]]]:
        found = self.choices.labelled(("T", "p", "h") if mentioning("p", header) else (), header)
        states: dict[str, dict[str, list[Column]]] = {}
        # T_out_r and p_out_r are one state, not a second one beside T_out_r in Rankine.
        taken: set[int] = set()
        for label in sorted(found, key=len, reverse=True):
            free = {q: [column for column in each if column.index not in taken] for q, each in found[label].items()}
            if pair := next((pair for pair in _LABELLED_PAIRS if all(free.get(q) for q in pair)), None):
                states[label] = {quantity: free[quantity] for quantity in pair}
                taken.update(column.index for quantity in pair for column in free[quantity])
        return dict(sorted(states.items(), key=lambda item: item[1]["p"][0].index))

    def _every_label(self, header: list[str]) -> dict[str, Column]:
        columns = self._replace(states={label: {} for label in self._labelled(header)}).find(header)
        had_choice = len(mentioning("T", header) + mentioning("p", header)) > 2
        return {name: column._replace(was_chosen=had_choice) for name, column in columns.items()}

    def _asked_for(self, header: list[str]) -> dict[str, Column]:
        labelled, columns = self._labelled(header), dict[str, Column]()
        for label, names in self.states.items():
            if names:
                state = self._pair(self.choices._replace(names=names), header)
            elif found := labelled.get(as_label(label)):
                state = {quantity: self.choices.only(each) for quantity, each in found.items()}
            else:
                advice = f"name them as in --state {label}:T=NAME,p=NAME"
                advice += f", or take one of {', '.join(list(labelled)[:8])}" * bool(labelled)
                raise NotTheHeader(f"no pair of columns has the label {label!r}; {advice}", len(header) > 1)
            columns |= {key(quantity, label): column for quantity, column in state.items()}
        return columns
