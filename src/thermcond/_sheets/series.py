"""Which columns of a table give its measurements: one series, or several side by side."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from .columns import Choices, NotTheHeader, without_guesses
from .header import AMBIGUOUS, NUMBER
from .names import Column, key, mentioning
from .phases import phase_named

_FOR_A_GRID = (
    "its header holds values, as in a grid. For the qualities 0 and 1, name the columns 'T [K]', 'k liquid [W/(m K)]' "
    "and 'k vapour [W/(m K)]'; otherwise give each point a row, with the columns T, p and conductivity"
)


def series_in(columns: Mapping[str, Column]) -> dict[str, dict[str, str]]:
    """For each label, the key of each quantity's column. One without a label serves every series."""
    labels = [name.partition(" ")[2] for name, column in columns.items() if column.quantity == "conductivity"]
    quantities = {column.quantity for column in columns.values()}
    shared = {name: name for name in columns if name in quantities or name.startswith("fraction ")}
    return {
        label: shared | {q: key(q, label) for q in quantities if key(q, label) in columns} for label in labels or [""]
    }


def phase_of(label: str, keys: Mapping[str, str]) -> str:
    """A liquid and a vapour that share their T are saturated."""
    phase = phase_named(label.removesuffix("_phase"))
    if keys.get("T") == "T":
        phase = {"liquid": "saturated liquid", "gas": "saturated vapour"}.get(phase, phase)
    return phase if phase in ("liquid", "gas") or phase.startswith("saturated ") else ""


class SeriesFinder(NamedTuple):
    required: Sequence[str]
    optional: Sequence[str]
    choices: Choices

    def _matches(self, header: list[str]) -> dict[str, list[Column]]:
        return {quantity: self.choices.matches(quantity, header) for quantity in (*self.required, *self.optional)}

    def _one(self, found: dict[str, list[Column]]) -> dict[str, Column]:
        """A density is looked for only where there is no pressure."""
        if "rho" not in self.choices.names and "rho" in found:
            usable = list(filter(self.choices.is_usable, found["rho"]))
            found["rho"] = [] if found["p"] or len(found["rho"]) > 1 else usable
        return {quantity: self.choices.only(columns) for quantity, columns in found.items() if columns}

    def find(self, header: list[str]) -> dict[str, Column]:
        found = self._matches(header)
        sure = without_guesses(found)
        if not (missing := [quantity for quantity in self.required if not sure[quantity]]):
            return self._one(sure | ({"p": found["p"]} if "p" in found and not sure["rho"] else {}))
        advice, score = f"name it with --column {missing[0]}=NAME", len(self.required) - len(missing)
        if "conductivity" in missing and mentioning("T", header[:1]) and header[1:] and NUMBER.fullmatch(header[1]):
            advice, score = _FOR_A_GRID, AMBIGUOUS
        may_guess = all(found[quantity] for quantity in self.required) or len(self._several(header, sure)) > 1
        raise NotTheHeader(f"no column for {' or '.join(missing)}; {advice}", score, self._guess if may_guess else None)

    def _several(self, header: list[str], sure: dict[str, list[Column]]) -> dict[str, dict[str, list[Column]]]:
        """Each has a state of its own, or a phase. So `k_exp` and `k_calc` are no two series."""
        if "conductivity" not in self.required or "conductivity" in self.choices.names:
            return {}
        free = [quantity for quantity in (*self.required, *self.optional) if quantity not in self.choices.names]
        found = {label: own for label, own in self.choices.labelled(free, header).items() if "conductivity" in own}
        found = {label: own for label, own in found.items() if own.keys() & {"T", "p"} or phase_of(label, {})}
        has_T = all("T" in own for own in found.values()) or sure["T"]
        return found if has_T else {}

    def _guess(self, header: list[str]) -> dict[str, Column]:
        matches = self._matches(header)
        sure = without_guesses(matches)
        if len(several := self._several(header, sure)) < 2:
            return self._one(matches)
        columns = self._one(sure)
        for label, own in several.items():
            for quantity, found in own.items():
                if quantity != "rho" or not ("p" in own or "p" in columns):
                    columns[key(quantity, label)] = self.choices.only(found)._replace(was_chosen=True)
        return columns
