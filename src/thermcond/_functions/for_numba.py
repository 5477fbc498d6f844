"""Teaches Numba to call a PropertyFunction. Compiled code calls the core directly, with no Python and no GIL.

There a function is the address of `call_one`, that of its data, and a counted reference to the Python object.
"""

from functools import cache
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils, errors
from numba.core.imputils import lower_constant
from numba.core.registry import cpu_target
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

    def get_call_type(self, context: Any, arguments: Any, keywords: Any) -> Any:
        are_numbers = all(isinstance(each, types.Integer | types.Float) for each in arguments)
        if keywords or len(arguments) != self.input_count or not are_numbers:
            raise errors.TypingError(
                f"in Numba, this PropertyFunction takes {self.input_count} numbers by position, not "
                f"({', '.join(map(str, (*arguments, *keywords)))}); for arrays, call it in a loop"
            )
        return self._signature

    def get_call_signatures(self) -> tuple[list[Any], bool]:
        return [self._signature], False

    def get_impl_key(self, signature: Any) -> type:
        return PropertyFunctionType


type_of = cache(PropertyFunctionType)


@register_model(PropertyFunctionType)
class _Model(models.StructModel):
    def __init__(self, manager: Any, kind: PropertyFunctionType) -> None:
        members = [("code", types.voidptr), ("data", types.voidptr), ("owner", types.voidptr)]
        super().__init__(manager, kind, [*members, ("reference", types.MemInfoPointer(types.voidptr))])


@lower_constant(PropertyFunctionType)
def _constant(context: Any, builder: Any, kind: PropertyFunctionType, function: Any) -> Any:
    """Numba refuses to cache code with a dynamic address, which another process would not have."""
    _constants[id(function)] = function
    own = cgutils.create_struct_proxy(kind)(context, builder)
    own.code, own.data, own.owner = (
        context.add_dynamic_addr(builder, address, "thermcond") for address in (*function._addresses, id(function))
    )
    return own._getvalue()


@unbox(PropertyFunctionType)
def _unbox(kind: PropertyFunctionType, function: Any, c: Any) -> Any:
    own = cgutils.create_struct_proxy(kind)(c.context, c.builder)
    addresses = c.pyapi.object_getattr_string(function, "_addresses")
    with cgutils.if_likely(c.builder, cgutils.is_not_null(c.builder, addresses)):
        own.code, own.data = (c.pyapi.long_as_voidptr(c.pyapi.tuple_getitem(addresses, i)) for i in range(2))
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


@lower_builtin(PropertyFunctionType, PropertyFunctionType, types.VarArg(types.float64))
def _call(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    kind, double = signature.args[0], ir.DoubleType()
    own = cgutils.create_struct_proxy(kind)(context, builder, arguments[0])
    inputs = cgutils.alloca_once(builder, double, kind.input_count)
    outputs = cgutils.alloca_once(builder, double, -(-len(kind.are_codes) // GROUP_OUTPUTS) * GROUP_OUTPUTS)
    for i, value in enumerate(arguments[1:]):
        builder.store(value, cgutils.gep(builder, inputs, i))
    call_one = ir.FunctionType(ir.IntType(32), [cgutils.voidptr_t, double.as_pointer(), double.as_pointer()])
    builder.call(builder.bitcast(own.code, call_one.as_pointer()), [own.data, inputs, outputs])
    values = [
        context.cast(builder, builder.load(cgutils.gep(builder, outputs, k)), types.float64, returned)
        for k, returned in enumerate(signature.return_type)
    ]
    return context.make_tuple(builder, signature.return_type, values)


# This module is imported in the middle of a compilation, after Numba has looked for what is registered.
cpu_target.target_context.refresh()
