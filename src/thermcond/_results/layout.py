"""Which fields a call returns, and in what."""

import dataclasses
from collections.abc import Iterable, Mapping
from functools import lru_cache
from typing import Any, NoReturn

from .._calls.dispatch import scalar_type
from .._kernel.request import (
    COLUMNS,
    FLASH,
    FLASH_FIELDS,
    LOCATOR_FIELDS,
    PAIR_INPUTS,
    Request,
    bits_of,
)

#: What a flash finds only when it is read, whatever its `fields`.
_ON_DEMAND = ("liquid", "vapour", "vapor", "mole_fractions", "surface_tension_is_estimate", "derivative")

SLIPS = {"P": "p", "D": "rho", "H": "h", "S": "s", "U": "u", "q": "Q", "t": "T", "density": "rho", "k": "conductivity"}

_PHASES = {"liquid": "liquid", "vapour": "vapour", "vapor": "vapour"}


def split_phase(name: str) -> tuple[str | None, str]:
    """The phase and the field in "liquid.rho"; the phase is None for any other kind of name."""
    prefix, dot, field = name.partition(".")
    return (_PHASES[prefix], field) if dot and prefix in _PHASES else (None, name)


class Layout:
    """`names` are the fields that the call fills, and may end in the surface tension, which is found when read."""

    def __init__(self, task: int, kind: type, names: tuple[str, ...], whole: "Layout | None" = None) -> None:
        self.task, self.kind, self.names, self.whole = task, kind, names, whole or self
        self.columns = {name: COLUMNS[name] for name in names if name in FLASH_FIELDS}
        self.scalar = scalar_type(task, kind, self.columns)
        fields = bits_of([*self.columns, *LOCATOR_FIELDS * (task == FLASH)])
        #: By pair, for the calls that give no options.
        self.requests = [Request(task, pair, fields=fields) for pair in sorted(PAIR_INPUTS)]

    def result(self, values: dict[str, Any]) -> Any:
        """It takes over the dict. A frozen dataclass's __init__ would take longer than the kernel."""
        result: Any = object.__new__(self.kind)
        object.__setattr__(result, "__dict__", values)
        return result

    def narrowed_to(self, fields: str | Iterable[str] | None) -> "Layout":
        if fields is None:
            return self
        if not isinstance(fields, Iterable) or isinstance(fields, bytes):
            raise TypeError(f"fields must be names, as in fields=('T', 'rho'), not {fields!r}")
        given = (fields,) if isinstance(fields, str) else tuple(fields)
        wanted = {"status", "phase", *map(self._field_in, given)}
        layout = _narrowed(self, tuple(name for name in self.names if name in wanted))
        self.scalar.remember(given, layout.scalar)
        return layout

    def _field_in(self, name: object) -> str:
        """A flash's phases have the fields of the flash, so "liquid.rho" asks for rho."""
        if isinstance(name, str):
            field = split_phase(name)[1] if self.task == FLASH else name
            if field in self.names or (self.task == FLASH and field in _ON_DEMAND):
                return field
        raise self._no_field(name)

    def _no_field(self, name: object) -> ValueError:
        phase_name, text = split_phase(str(name))
        hint = f"it has {', '.join(self.names)}"
        if self.task != FLASH and (phase_name or text in (*FLASH_FIELDS, *_ON_DEMAND, "surface_tension")):
            hint = "flash has it"
        elif SLIPS.get(text) in self.names:
            hint = f"did you mean {str(name).removesuffix(text) + SLIPS[text]!r}?"
        elif "," in text:
            hint = "give the names apart, as in fields=('T', 'rho')"
        return ValueError(f"fields: {'flash' if self.task == FLASH else 'evaluate'} has no field {name!r}; {hint}")


def _not_asked_for(name: str, held: tuple[str, ...]) -> property:
    def refuse(_: object) -> NoReturn:
        message = f"{name!r} was not computed: add it to fields=, which gave this result {', '.join(held)}"
        raise AttributeError(message, name=name)  # without its object, so that Python suggests no other field

    return property(refuse)


def _narrow_class(kind: type, held: tuple[str, ...], others: Iterable[str]) -> type:
    """A dataclass of these fields alone, so that `asdict` and `replace` work as on a whole result."""
    own: Mapping[str, Any] = {field.name: field for field in dataclasses.fields(kind) if field.name in held}

    def __init__(self: object, **values: Any) -> None:
        if values.keys() != own.keys():
            raise TypeError(f"this result has the fields {', '.join(own)}, as fields= gave them")
        vars(self).update(values)

    members = {"__init__": __init__, "__dataclass_fields__": own, "__doc__": kind.__doc__, "__module__": "thermcond"}
    return type(kind.__name__, (kind,), members | {name: _not_asked_for(name, held) for name in others})


@lru_cache(maxsize=256)
def _narrowed(whole: Layout, names: tuple[str, ...]) -> Layout:
    if names == whole.names:
        return whole
    kind: Any = _narrow_class(whole.kind, names, set(whole.names) - set(names))
    layout = kind._layout = Layout(whole.task, kind, names, whole)
    return layout
