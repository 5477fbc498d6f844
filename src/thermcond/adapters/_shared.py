"""One `Fluid` for all the engines or media that ask for the same, in this process and in later ones.

Making a fluid takes longer than all the properties of a small simulation. So a made one is kept in memory and on
disk, and serves for as long as CoolProp's equations and our own files are what it was made from.
"""

import dataclasses
import enum
import io
import os
import pickle
from collections.abc import Callable
from functools import lru_cache
from pathlib import Path
from typing import Any, NamedTuple

from .._basics.slots import slots
from .._calls.compiled_backend import CompiledBackend, Tables
from .._calls.evaluation import made
from .._calls.reference import with_reference
from .._catalogue import recipe
from .._catalogue.names import UnknownFluid
from .._fluid import Fluid, from_evaluator
from .._kernel import instruction_set
from .._thermo import cache as disk
from .._thermo import coolprop
from .._transport.definition import Definition

#: What a made fluid follows from, beside what the cache's own version covers.
_SOURCES = ("_calls", "_catalogue", "_formula", "_kernel", "_transport", "_transport/models", "data/fluids")


class _Ready(NamedTuple):
    """All but the engines of a made fluid."""

    fingerprint: object
    definition: Definition
    tables: Tables
    backend: str
    shifts: tuple[tuple[float, float], ...] | None  # None if it follows CoolProp's scale


class _DataUnpickler(pickle.Unpickler):
    """Makes arrays and our own records, and runs nothing else."""

    def find_class(self, module: str, name: str) -> Any:
        if module.startswith("numpy") and name in ("dtype", "ndarray", "_frombuffer", "_reconstruct", "scalar"):
            return super().find_class(module, name)
        if module.startswith("thermcond."):
            kind = super().find_class(module, name)
            if isinstance(kind, type) and (issubclass(kind, tuple | enum.Enum) or dataclasses.is_dataclass(kind)):
                return kind
        raise pickle.UnpicklingError(f"{module}.{name} is no data")


def _own_files() -> bytes:
    """Reading them all would take as long as making the fluid."""
    folders = filter(Path.is_dir, (Path(__file__).parents[1] / name for name in _SOURCES))  # a bundle lacks some
    files = [entry.stat() for folder in folders for entry in os.scandir(folder) if entry.is_file()]
    return f"{sum(file.st_size for file in files)} {max(file.st_mtime_ns for file in files)}\n".encode()


#: Taken now, it describes the code that runs, even if the package is upgraded while a notebook stays open.
_STAMP = _own_files() if disk.is_on() else b"no cache"


def _fingerprint(definition: Definition) -> object:
    """What CoolProp now holds of the equations that a definition took from it."""
    names = [str(component.substance.coolprop_name) for component in definition.components]
    used = definition.references.values() if definition.for_kernel.program.equations else ()
    references = [str(each.substance.coolprop_name) for each in used]
    return names, definition.substance.x, coolprop.fingerprint(names, references)


def _load(key: str) -> _Ready | None:
    if (stream := io.BytesIO(disk.load(key) or b"")).read(len(_STAMP)) != _STAMP:
        return None
    try:
        ready: _Ready = _DataUnpickler(stream).load()
    except (pickle.UnpicklingError, ImportError, AttributeError):  # as from another NumPy
        return None
    return ready if ready.fingerprint == _fingerprint(ready.definition) else None


def _warns_when_made(name: str, definition: Definition) -> bool:
    """Such a fluid is made in each process, so that each hears of it."""
    may_be_by_mass = "[" in name and "|" not in name
    return may_be_by_mass or definition.model.is_prediction or definition.substance.coolprop_name is None


def _make(key: str, name: str, options: dict[str, Any]) -> tuple[object, Fluid]:
    if (ready := _load(key)) is None:
        fluid = Fluid(name, **options)
        new, fingerprint = fluid._evaluator, _fingerprint(fluid._evaluator.definition)
        if new.compiled is None or _warns_when_made(name, new.definition):
            return fingerprint, fluid
        shifts = new.scale.fixed and new.scale.fixed.molar
        ready = _Ready(fingerprint, new.definition, new.compiled.tables, new.backend, shifts)
        disk.save(key, _STAMP + pickle.dumps(ready, 5))
    compiled = CompiledBackend(ready.definition, ready.tables, ready.fingerprint)
    evaluator = made(ready.definition, ready.backend, ready.shifts is None, ready.shifts, compiled)
    return ready.fingerprint, from_evaluator(evaluator)


_slot: Callable[[str], list[tuple[object, Fluid]]] = slots(32)


def shared_fluid(name: str, options: dict[str, Any]) -> Fluid:
    """By default it keeps the scale that CoolProp has now."""
    options = {"fixed_reference": True, **options}
    if (reference := options.pop("reference", None)) is not None:
        return from_evaluator(with_reference(shared_fluid(name, options)._evaluator, reference))
    if ".toml" in str(name).lower():  # a file may have been fitted again
        return Fluid(name, **options)
    key = f"fluid for an adapter {instruction_set} {name!r} {sorted(options.items())!r}"
    slot = _slot(key)
    for fingerprint, fluid in slot:
        if fingerprint == _fingerprint(fluid._evaluator.definition):
            return fluid
    slot[:] = [found := _make(key, name, options)]
    return found[1]


@lru_cache(maxsize=256)
def is_ours(name: str) -> bool:
    """Reading a fluid's files to find out would take much of the time that sharing saves."""
    key = f"is ours {name!r}"
    if disk.load(key) == _STAMP:
        return True
    try:
        recipe(name)
    except UnknownFluid:
        return False
    disk.save(key, _STAMP)
    return True
