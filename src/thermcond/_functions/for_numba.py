"""Teaches Numba to call a PropertyFunction. Compiled code calls the core directly, with no Python and no GIL.

There a function is the addresses of `call_one`, `jacobian_one` and its data, and a counted reference to its owner.
"""

from functools import cache
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils, errors
from numba.core.imputils import lower_constant
from numba.core.registry import cpu_target
from numba.core.typing.templates import AttributeTemplate, bound_function, infer_getattr
from numba.extending import NativeValue, box, lower_builtin, models, register_model, unbox

from .table import GROUP_OUTPUTS

#: The functions that are constants in compiled code, by their ids. Numba never unloads that code, so they stay.
_constants: dict[int, object] = {}


class PropertyFunctionType(types.Callable):
    """It holds no address, so code that takes a function as an argument can be cached, and serves any fluid."""

    def __init__(self, input_count: int, are_codes: tuple[bool, ...]) -> None:
        self.input_count, self.are_codes = input_count, are_codes
        kinds = "".join("i" if is_code else "d" for is_code in are_codes)
        super().__init__(f"thermcond.PropertyFunction({input_count}, {kinds})")

    @property
    def _signature(self) -> Any:
        returned = types.BaseTuple.from_types([types.int64 if each else types.float64 for each in self.are_codes])
        return returned(*[types.float64] * self.input_count).replace(recvr=self)

    def check(self, arguments: Any, keywords: Any = ()) -> None:
        are_numbers = all(isinstance(each, types.Integer | types.Float) for each in arguments)
        if keywords or len(arguments) != self.input_count or not are_numbers:
            raise errors.TypingError(
                f"in Numba, this PropertyFunction takes {self.input_count} numbers by position, not "
                f"({', '.join(map(str, (*arguments, *keywords)))}); for arrays, call it in a loop"
            )

    def get_call_type(self, context: Any, arguments: Any, keywords: Any) -> Any:
        self.check(arguments, keywords)
        return self._signature

    def get_call_signatures(self) -> tuple[list[Any], bool]:
        return [self._signature], False

    def get_impl_key(self, signature: Any) -> type:
        return PropertyFunctionType


type_of = cache(PropertyFunctionType)


@register_model(PropertyFunctionType)
class _Model(models.StructModel):
    def __init__(self, manager: Any, kind: PropertyFunctionType) -> None:
        members = [(name, types.voidptr) for name in ("call", "jacobian", "data", "owner")]
        super().__init__(manager, kind, [*members, ("reference", types.MemInfoPointer(types.voidptr))])


@lower_constant(PropertyFunctionType)
def _constant(context: Any, builder: Any, kind: PropertyFunctionType, function: Any) -> Any:
    """Numba refuses to cache code with a dynamic address, which another process would not have."""
    _constants[id(function)] = function
    own = cgutils.create_struct_proxy(kind)(context, builder)
    own.call, own.jacobian, own.data, own.owner = (
        context.add_dynamic_addr(builder, address, "thermcond") for address in (*function._addresses, id(function))
    )
    return own._getvalue()


@unbox(PropertyFunctionType)
def _unbox(kind: PropertyFunctionType, function: Any, c: Any) -> Any:
    own = cgutils.create_struct_proxy(kind)(c.context, c.builder)
    addresses = c.pyapi.object_getattr_string(function, "_addresses")
    with cgutils.if_likely(c.builder, cgutils.is_not_null(c.builder, addresses)):
        own.call, own.jacobian, own.data = (
            c.pyapi.long_as_voidptr(c.pyapi.tuple_getitem(addresses, i)) for i in range(3)
        )
        c.pyapi.decref(addresses)
        own.owner = c.builder.bitcast(function, cgutils.voidptr_t)
        own.reference = c.pyapi.nrt_meminfo_new_from_pyobject(own.data, function)
    return NativeValue(own._getvalue(), is_error=cgutils.is_null(c.builder, addresses))


@box(PropertyFunctionType)
def _box(kind: PropertyFunctionType, value: Any, c: Any) -> Any:
    function = c.builder.bitcast(cgutils.create_struct_proxy(kind)(c.context, c.builder, value).owner, c.pyapi.pyobj)
    c.pyapi.incref(function)
    c.context.nrt.decref(c.builder, kind, value)
    return function


def _results(context: Any, builder: Any, kind: PropertyFunctionType, arguments: Any, with_slopes: bool) -> list[Any]:
    """Calls the core. Returns the tuple of the outputs, and then for each input a list of their slopes."""
    double, own = ir.DoubleType(), cgutils.create_struct_proxy(kind)(context, builder, arguments[0])
    count, rows = len(kind.are_codes), 1 + kind.input_count * with_slopes
    padded = -(-count // GROUP_OUTPUTS) * GROUP_OUTPUTS
    inputs, results = (cgutils.alloca_once(builder, double, size) for size in (kind.input_count, rows * padded))
    for i, value in enumerate(arguments[1:]):
        builder.store(value, cgutils.gep(builder, inputs, i))
    entry = ir.FunctionType(ir.IntType(32), [cgutils.voidptr_t, double.as_pointer(), double.as_pointer()])
    address = builder.bitcast(own.jacobian if with_slopes else own.call, entry.as_pointer())
    builder.call(address, [own.data, inputs, results])
    values, *slopes = (
        [builder.load(cgutils.gep(builder, results, row * padded + k)) for k in range(count)] for row in range(rows)
    )
    returned = kind._signature.return_type
    values = [context.cast(builder, value, types.float64, to) for value, to in zip(values, returned, strict=True)]
    return [context.make_tuple(builder, returned, values), *slopes]


@lower_builtin(PropertyFunctionType, PropertyFunctionType, types.VarArg(types.float64))
def _call(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    return _results(context, builder, signature.args[0], arguments, False)[0]


@infer_getattr
class _Methods(AttributeTemplate):
    key = PropertyFunctionType

    @bound_function("thermcond.jacobian")
    def resolve_jacobian(self, kind: PropertyFunctionType, arguments: Any, keywords: Any) -> Any:
        kind.check(arguments, keywords)
        slopes = types.UniTuple(types.UniTuple(types.float64, kind.input_count), len(kind.are_codes))
        return types.Tuple((kind._signature.return_type, slopes))(*kind._signature.args)


@lower_builtin("thermcond.jacobian", PropertyFunctionType, types.VarArg(types.float64))
def _jacobian(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    values, *by_input = _results(context, builder, signature.args[0], arguments, True)
    matrix = signature.return_type[1]
    rows = [context.make_tuple(builder, matrix.dtype, row) for row in zip(*by_input, strict=True)]
    return context.make_tuple(builder, signature.return_type, [values, context.make_tuple(builder, matrix, rows)])


# This module is imported in the middle of a compilation, after Numba has looked for what is registered.
cpu_target.typing_context.refresh()
cpu_target.target_context.refresh()
