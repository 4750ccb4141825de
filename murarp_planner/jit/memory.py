"""Arrays that a kernel borrows instead of allocating."""

import math
from typing import Any

from llvmlite import ir
from numba.core import cgutils, types
from numba.core.types.containers import BaseTuple
from numba.extending import intrinsic

_WORD = ir.IntType(64)


def borrowed_array(context: Any, builder: Any, kind: Any, data: Any, shape: list[Any]) -> Any:
    """Generate a C-ordered array of Numba type `kind` over memory that something else owns."""
    strides = [_WORD(context.get_abi_sizeof(context.get_data_type(kind.dtype)))]
    for extent in shape[:0:-1]:
        strides.insert(0, builder.mul(strides[0], extent))
    array = context.make_array(kind)(context, builder)
    context.populate_array(
        array,
        data=data,
        shape=cgutils.pack_array(builder, shape),
        strides=cgutils.pack_array(builder, strides),
        itemsize=strides[-1],
        meminfo=None,
    )
    return array._getvalue()


def _on_stack(*extents: Any) -> Any:
    if not all(isinstance(extent, types.IntegerLiteral) for extent in extents):
        return None
    shape = [extent.literal_value for extent in extents]
    kind = types.Array(types.float64, len(shape), "C")

    def generate(context: Any, builder: Any, _signature: Any, _arguments: Any) -> Any:
        data = cgutils.alloca_once(builder, ir.DoubleType(), size=math.prod(shape))
        data.align = 64
        return borrowed_array(context, builder, kind, data, [_WORD(extent) for extent in shape])

    return kind(*extents), generate


@intrinsic(prefer_literal=True)
def stack_floats(_typing: Any, count: Any) -> Any:
    """Scratch floats, of a constant number, that last until the calling kernel returns."""
    return _on_stack(count)


@intrinsic(prefer_literal=True)
def stack_table(_typing: Any, rows: Any, columns: Any) -> Any:
    """The same, in two dimensions."""
    return _on_stack(rows, columns)


@intrinsic
def array_at(_typing: Any, pointer: Any, count: Any) -> Any:
    """The array of `count` values behind a C pointer."""
    kind = types.Array(pointer.dtype, 1, "C")

    def generate(context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        return borrowed_array(context, builder, kind, arguments[0], [arguments[1]])

    return kind(pointer, types.int64), generate


def element_pointer(context: Any, builder: Any, kind: Any, array: Any, index_kind: Any, index: Any) -> Any:
    """Generate the address of `array[index]`, for an index or a tuple of them. None may be negative."""
    if isinstance(index_kind, BaseTuple):
        parts = list(zip(cgutils.unpack_tuple(builder, index), index_kind, strict=True))
    else:
        parts = [(index, index_kind)]
    indices = [context.cast(builder, value, value_kind, types.intp) for value, value_kind in parts]
    return cgutils.get_item_pointer(context, builder, kind, context.make_array(kind)(context, builder, array), indices)


@intrinsic
def copy_within(_typing: Any, array: Any, source: Any, destination: Any, count: Any) -> Any:
    """Copy `count` elements within an array, from one index or tuple of indices to another. They may overlap."""

    def generate(context: Any, builder: Any, _signature: Any, arguments: Any) -> None:
        origin = element_pointer(context, builder, array, arguments[0], source, arguments[1])
        goal = element_pointer(context, builder, array, arguments[0], destination, arguments[2])
        cgutils.raw_memmove(builder, goal, origin, arguments[3], array.dtype.bitwidth // 8)

    return types.void(array, source, destination, types.intp), generate
