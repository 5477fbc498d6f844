"""Lets JAX call and differentiate a PropertyFunction, through callbacks to its calls on arrays."""

from collections.abc import Callable, Sequence
from functools import partial, reduce
from operator import add
from typing import Any, NoReturn, Protocol

import jax
import jax.numpy as jnp
import numpy as np
from jax.custom_derivatives import SymbolicZero
from jax.experimental.buffer_callback import buffer_callback
from jax.extend.core import Primitive
from jax.interpreters import ad, batching, mlir

from .._calls.containers import is_container
from .._kernel.request import dtype_of


class Function(Protocol):
    """What is used of a PropertyFunction."""

    @property
    def inputs(self) -> tuple[str, ...]: ...
    @property
    def _fields(self) -> list[str]: ...
    def _check_count(self, given: tuple[Any, ...]) -> None: ...
    def _write(self, inputs: Sequence[Any], found: Sequence[Any]) -> None: ...


def _product(slope: Any, change: Any) -> Any:
    return jnp.where(change == 0, 0.0, slope * change)


def _batched_product(arguments: Sequence[Any], axes: Sequence[int | None]) -> tuple[Any, int]:
    size = next(each.shape[axis] for each, axis in zip(arguments, axes, strict=True) if axis is not None)
    return _times.bind(*map(partial(batching.bdim_at_front, size=size), arguments, axes)), 0


def _transposed_product(cotangent: Any, slope: Any, change: Any) -> tuple[None, Any]:
    return None, ad.Zero(change.aval) if type(cotangent) is ad.Zero else _times.bind(slope, cotangent)


# A slope times a change of the same shape, in which NaN times 0 is 0. So a slope that does not exist spoils only what
# depends on it. JAX would not take `_product` itself for linear, and could not run it in reverse.
_times = Primitive("thermcond_times")
_times.def_impl(_product)
_times.def_abstract_eval(lambda slope, change: change.update(weak_type=False))
mlir.register_lowering(_times, mlir.lower_fun(_product, multiple_results=False))
batching.primitive_batchers[_times] = _batched_product
ad.defjvp(_times, None, lambda tangent, slope, change: _times.bind(slope, tangent))
ad.primitive_transposes[_times] = _transposed_product


def _require_doubles() -> None:
    if not jax.config.jax_enable_x64:
        raise RuntimeError(
            "thermcond needs JAX's 64-bit mode: call jax.config.update('jax_enable_x64', True) before any array is made"
        )


def _as_doubles(name: str, value: Any) -> Any:
    if any(is_container(each) and not isinstance(each, jax.Array) for each in jax.tree.leaves(value)):
        raise TypeError(f"JAX would drop the unit, mask or labels of {name}; pass plain numbers or arrays in SI units")
    array = jnp.asarray(value)
    if array.dtype.kind not in "fiu":
        raise TypeError(f"{name} must be real numbers in SI units, not {array.dtype}")
    return array.astype(float)


def _no_second_derivative(*arguments: object) -> NoReturn:
    raise NotImplementedError(
        "a thermcond function has first derivatives only; for a second one, make the first an output, as in 'drho_dh_p'"
    )


def _callback(function: Function, with_slopes: bool, *inputs: Any) -> list[Any]:
    """The outputs, and then perhaps the slopes of each in turn."""
    kinds = [*map(dtype_of, function._fields), *[float] * (len(function._fields) * len(inputs) * with_slopes)]
    results = [jax.ShapeDtypeStruct(inputs[0].shape, kind) for kind in kinds]

    def write(context: object, found: Sequence[Any], *given: Any) -> None:
        function._write(list(map(np.asarray, given)), list(map(np.asarray, found)))

    def copied(*given: Any) -> list[Any]:
        found = [np.empty(given[0].shape, kind) for kind in kinds]
        write(None, found, *given)
        return found

    if jax.default_backend() == "cpu":  # there the kernel can write into JAX's own arrays
        return list(buffer_callback(write, results, vmap_method="broadcast_all")(*inputs))
    return list(jax.pure_callback(copied, results, *inputs, vmap_method="broadcast_all"))


def for_jax(function: Function) -> Callable[..., tuple[Any, ...]]:
    _require_doubles()
    count, width = len(function._fields), len(function.inputs)
    values, jacobian = (jax.custom_jvp(partial(_callback, function, each)) for each in (False, True))
    jacobian.defjvp(_no_second_derivative)

    @partial(values.defjvp, symbolic_zeros=True)
    def with_changes(inputs: Sequence[Any], changes: Sequence[Any]) -> tuple[list[Any], list[Any]]:
        found = jacobian(*inputs)
        moving = [(j, change) for j, change in enumerate(changes) if not isinstance(change, SymbolicZero)]
        return found[:count], [
            reduce(add, (_times.bind(found[count + k * width + j], change) for j, change in moving))
            if found[k].dtype == float
            else np.zeros(found[k].shape, jax.dtypes.float0)
            for k in range(count)
        ]

    def property_function(*given: Any) -> tuple[Any, ...]:
        """Takes the function's inputs by position, in SI units, and returns a tuple of its outputs."""
        _require_doubles()
        function._check_count(given)
        return tuple(values(*jnp.broadcast_arrays(*map(_as_doubles, function.inputs, given))))

    return property_function
