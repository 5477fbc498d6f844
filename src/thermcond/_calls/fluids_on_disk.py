"""Made fluids on disk. One serves for as long as CoolProp's equations and our own files are what it was made from."""

import dataclasses
import enum
import io
import os
import pickle
from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple

from .._kernel import instruction_set, kernel
from .._thermo import cache as disk
from .._thermo import coolprop
from .._transport.definition import Definition
from .compiled_backend import CompiledBackend, Tables
from .dispatch import Evaluator, made

#: What a made fluid follows from, beside what the cache's own version covers.
_SOURCES = ("_calls", "_catalogue", "_formula", "_kernel", "_transport", "_transport/models", "data/fluids")


class _OnDisk(NamedTuple):
    """All but the engines of a made fluid."""

    fingerprint: object
    definition: Definition
    tables: Tables
    backend: str
    molar_offsets: tuple[tuple[float, float], ...] | None  # None if it follows CoolProp's reference state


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
    files.append(os.stat(kernel.__file__))  # an editable install keeps it elsewhere
    return f"{sum(file.st_size for file in files)} {max(file.st_mtime_ns for file in files)}\n".encode()


#: Taken now, it describes the code that runs, even if the package is upgraded while a notebook stays open.
STAMP = _own_files() if disk.is_on() else b"no cache"


def fingerprint_of(definition: Definition) -> object:
    """What CoolProp now holds of the equations that a definition took from it."""
    names = [str(component.substance.coolprop_name) for component in definition.components]
    used = definition.references.values() if definition.for_kernel.program.equations else ()
    references = [str(each.substance.coolprop_name) for each in used]
    held = coolprop.fingerprint(names, references) if coolprop.may_be_changed() else coolprop.environment()
    return names, definition.substance.x, held


def _load(key: str) -> _OnDisk | None:
    if (stream := io.BytesIO(disk.load(key) or b"")).read(len(STAMP)) != STAMP:
        return None
    try:
        kept: _OnDisk = _DataUnpickler(stream).load()
    except (pickle.UnpicklingError, ImportError, AttributeError):  # as from another NumPy
        return None
    return kept if kept.fingerprint == fingerprint_of(kept.definition) else None


def load_or_make(
    name: str,
    make: Callable[[], Evaluator],
    may_keep: Callable[[Definition], bool] = lambda _: True,
    compile_with: Callable[[Definition, Tables, object], CompiledBackend] = CompiledBackend,
) -> tuple[object, Evaluator]:
    """Its fingerprint, and the fluid. `name` stands for all that `make` depends on."""
    key = f"fluid on disk {instruction_set} {coolprop.may_be_changed()} {name}"
    if (kept := _load(key)) is None:
        new = make()
        fingerprint = fingerprint_of(new.definition)
        if new.compiled is None or not may_keep(new.definition):
            return fingerprint, new
        molar_offsets = new.reference_state.fixed and new.reference_state.fixed.molar
        kept = _OnDisk(fingerprint, new.definition, new.compiled.tables, new.backend, molar_offsets)
        disk.save(key, STAMP + pickle.dumps(kept, 5))
    compiled = compile_with(kept.definition, kept.tables, kept.fingerprint)
    return kept.fingerprint, made(
        kept.definition, kept.backend, kept.molar_offsets is None, kept.molar_offsets, compiled
    )
