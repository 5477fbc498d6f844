"""`PropertyFunction`."""

import json
import os
from collections.abc import Callable, Sequence
from functools import partial
from itertools import zip_longest
from pathlib import Path
from typing import Any, NoReturn

import numpy as np
from numpy.typing import NDArray

from .._basics.extras import require
from .._basics.types import Cause, Floats, Unchecked
from .._calls import arrays, stored
from .._calls.codes import CODES
from .._calls.containers import elementwise
from .._kernel import scalar_kernel
from .._kernel.request import dtype_of
from .._results.layout import split_phase
from . import saved
from .compiler import Source, compiled
from .signature import Arguments

#: Of the record in a pickle and in a saved function. It holds the fluid as a pickled Fluid does, on the function's
#: reference state, and the arguments of `compile`. Loading compiles the function again.
FORMAT = 1


class PropertyFunction(scalar_kernel.CompiledFunction):
    """A fluid's properties with fixed inputs and outputs, as `Fluid.compile` makes it.

    It is immutable, picklable and thread-safe.

    Call it with a number or an array for each of its `inputs`; arrays broadcast. It returns a tuple with a value or
    an array for each of its `outputs`. A state without a value gives NaN, and never an error or a warning.

    In code that Numba compiles it takes numbers, and may be a global or an argument. `jacobian` adds the slopes of
    the outputs, `to_jax` hands the function to JAX, and `save` writes it for C, Fortran and Modelica.
    """

    __slots__ = ("__weakref__", "_source")
    _source: Source

    def __new__(cls, *arguments: object, **keywords: object) -> "PropertyFunction":
        raise TypeError("a PropertyFunction is made by Fluid.compile")

    @property
    def inputs(self) -> tuple[str, ...]:
        """The names of the inputs, in their order."""
        return self._source.arguments.inputs

    @property
    def outputs(self) -> tuple[str, ...]:
        """The names of the outputs, in their order."""
        return self._source.arguments.outputs

    @property
    def _fields(self) -> list[str]:
        return [split_phase(name)[1] for name in self.outputs]

    def to_jax(self) -> Callable[..., tuple[Any, ...]]:
        """The same function for JAX, which needs its 64-bit mode.

        It works under `jit`, `vmap` and `scan`, and has first derivatives in both modes. Those come from `jacobian`.
        """
        require("jax", "to_jax")
        from .for_jax import for_jax

        return for_jax(self)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Writes the function to a file, for the C library's `tc_open` and for `load`.

        The usual suffix is `.tcf`. An existing file is replaced, but only once the new one is complete.
        """
        saved.write(Path(path), self._record(), self._tables())

    def _check_count(self, given: tuple[Any, ...]) -> None:
        if len(given) != len(self.inputs):
            raise TypeError(f"this function takes {', '.join(self.inputs)}, but it got {len(given)} arguments")

    def _on_any(self, given: tuple[Any, ...], with_slopes: bool) -> tuple[Any, ...]:
        self._check_count(given)
        kinds = dict(zip(self.outputs, map(dtype_of, self._fields), strict=True))
        if with_slopes:
            kinds |= {f"d({output})/d({name})": float for output in self.outputs for name in self.inputs}
        found = elementwise(partial(self._on_arrays, with_slopes=with_slopes), self.inputs[:2], kinds, *given)
        found, count, width = tuple(found) if len(kinds) > 1 else (found,), len(self.outputs), len(self.inputs)
        if not with_slopes:
            return found
        return found[:count], tuple(found[start : start + width] for start in range(count, len(found), width))

    def _on_arrays(self, *given: Any, with_slopes: bool = False) -> Any:
        """As a ufunc, it returns one flat tuple, or a single output without a tuple."""
        inputs = {name: arrays.numeric(name, each) for name, each in zip(self.inputs, given, strict=True)}
        shape = arrays.common_shape(inputs)
        found: list[Any] = [np.empty(shape, dtype_of(field)) for field in self._fields]
        # One block for all, since the system hands out a large one several times as fast.
        slopes = np.empty((len(self.outputs) * len(self.inputs) * with_slopes, *shape))
        found += [slopes[k, ...] for k in range(len(slopes))]
        self._write(list(inputs.values()), found)
        if not shape:
            kinds = zip_longest(self._fields, found)
            found = [CODES.get(field, float)(each.item()) for field, each in kinds]
        return tuple(found) if len(found) > 1 else found[0]

    def _write(self, inputs: Sequence[NDArray[Any]], found: Sequence[NDArray[Any]]) -> None:
        """Fills contiguous arrays of the states' shape: the outputs, and then perhaps the slopes of each in turn."""
        flat = [each.reshape(-1) for each in found]

        def work(start: int, *chunks: Floats) -> list[Cause]:
            self._fill(chunks, [each[start : start + chunks[0].size] for each in flat])
            return []

        arrays.in_chunks(work, inputs, found[0].shape, None, None)

    @property
    def _numba_type_(self) -> Any:
        """Numba asks for this, so only a program that uses Numba imports it."""
        from .for_numba import type_of

        return type_of(len(self.inputs), tuple(field in CODES for field in self._fields))

    def _record(self) -> Unchecked:
        evaluator, offsets, reference, arguments = self._source
        fluid, rtol = stored.record(evaluator, fixed_at=offsets), arguments.rtol
        arguments = arguments._replace(rtol=None if rtol is None else float(rtol))
        return {"format": FORMAT, "fluid": fluid, "reference": reference, **arguments._asdict()}

    def __reduce__(self) -> tuple[Callable[..., "PropertyFunction"], tuple[Unchecked]]:
        return PropertyFunction._restored, (self._record(),)

    @staticmethod
    def _restored(record: Unchecked) -> "PropertyFunction":
        """Pickles call it by this name."""
        stored.require_known_format(record, FORMAT, "PropertyFunction")
        evaluator, arguments = stored.restored(record["fluid"]), Arguments(*map(record.__getitem__, Arguments._fields))
        arguments = arguments._replace(inputs=tuple(arguments.inputs), outputs=tuple(arguments.outputs))
        return from_source(Source(evaluator, evaluator.reference_state.offsets(), record["reference"], arguments))

    def __setattr__(self, name: str, value: object = None) -> NoReturn:
        raise AttributeError("a PropertyFunction is immutable")

    __delattr__ = __setattr__

    def __deepcopy__(self, memo: object = None) -> "PropertyFunction":
        return self

    __copy__ = __deepcopy__

    def __repr__(self) -> str:
        name, rtol = self._source.evaluator.definition.name, self._source.arguments.rtol
        how = "exact" if rtol is None else f"rtol={rtol:g}"
        return f"<PropertyFunction of {name}: ({', '.join(self.inputs)}) -> ({', '.join(self.outputs)}), {how}>"


def from_source(source: Source) -> PropertyFunction:
    function = scalar_kernel.CompiledFunction.__new__(PropertyFunction, *compiled(source))
    object.__setattr__(function, "_source", source)
    return function


def load(path: str | os.PathLike[str]) -> PropertyFunction:
    """The function that `PropertyFunction.save` wrote, in this release or an earlier one.

    It is compiled again from the fluid and the arguments that the file holds. So ``load(path).save(path)`` converts
    a file for the C library of this release. A file that is damaged or of another kind raises a ValueError.
    """
    file = Path(path)
    try:
        return PropertyFunction._restored(json.loads(saved.read_record(file)))
    except ValueError as error:
        raise ValueError(f"cannot open {file}: {error}") from None
    except (LookupError, TypeError, AttributeError, ArithmeticError, RecursionError) as error:
        raise ValueError(f"cannot open {file}: its record is not valid ({error!r})") from error
