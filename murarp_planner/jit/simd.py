"""Short vectors for kernels: 16 float32 or 8 int32 lanes that one instruction works on.

The search's loops are too short for the compiler to vectorise well by itself. Lanes take + - * / < <= == != and &,
with other lanes or with a number. LLVM splits them to suit any processor.
"""

import operator
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba.core import cgutils, types
from numba.extending import intrinsic, lower_builtin, models, register_model, type_callable

from murarp_planner.jit.memory import element_pointer

FLOAT_LANES = 16
INT_LANES = 8

_INDEX = ir.IntType(32)


class _Lanes(types.Type):
    def __init__(self, element: Any, count: int) -> None:
        super().__init__(f"{element}x{count}")
        self.element = element
        self.count = count


@register_model(_Lanes)
class _LanesModel(models.PrimitiveModel):
    def __init__(self, manager: Any, lanes: _Lanes) -> None:
        super().__init__(manager, lanes, ir.VectorType(manager.lookup(lanes.element).get_value_type(), lanes.count))


_LANES_OF = {types.float32: _Lanes(types.float32, FLOAT_LANES), types.int32: _Lanes(types.int32, INT_LANES)}


def _lanes_among(*kinds: Any) -> Any:
    return next((kind for kind in kinds if isinstance(kind, _Lanes)), None)


def _spread(context: Any, builder: Any, kinds: Any, values: Any) -> list[Any]:
    """Return the values as lanes, with each plain number repeated across them."""
    lanes = _lanes_among(*kinds)
    empty = context.get_value_type(lanes)(ir.Undefined)
    spread = []
    for kind, value in zip(kinds, values, strict=True):
        if not isinstance(kind, _Lanes):
            value = builder.insert_element(empty, context.cast(builder, value, kind, lanes.element), _INDEX(0))
            value = builder.shuffle_vector(value, empty, ir.VectorType(_INDEX, lanes.count)(None))
        spread.append(value)
    return spread


def _compare(builder: Any, symbol: str, left: Any, right: Any) -> Any:
    whole = isinstance(left.type.element, ir.IntType)
    return (builder.icmp_signed if whole else builder.fcmp_ordered)(symbol, left, right)


def _define(operation: Callable[..., Any], build: Callable[..., Any], *, gives_mask: bool = False) -> None:
    @type_callable(operation)
    def typing(_context: Any) -> Any:
        def result(left, right):  # type: ignore[no-untyped-def]  # Numba refuses annotations here
            lanes = _lanes_among(left, right)
            return _Lanes(types.boolean, lanes.count) if lanes and gives_mask else lanes

        return result

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return build(builder, *_spread(context, builder, signature.args, arguments))

    for operands in ((_Lanes, _Lanes), (_Lanes, types.Number), (types.Number, _Lanes)):
        lower_builtin(operation, *operands)(generate)


def _arithmetic(name: str) -> Callable[..., Any]:
    def build(builder: Any, left: Any, right: Any) -> Any:
        if isinstance(left.type.element, ir.IntType):
            return getattr(builder, name)(left, right)
        return getattr(builder, f"f{name}")(left, right, flags=["contract"])

    return build


def _comparison(symbol: str) -> Callable[..., Any]:
    return lambda builder, left, right: _compare(builder, symbol, left, right)


for _operation, _name in (
    (operator.add, "add"),
    (operator.sub, "sub"),
    (operator.mul, "mul"),
    (operator.truediv, "div"),
):
    _define(_operation, _arithmetic(_name))
for _operation, _name in ((operator.lt, "<"), (operator.le, "<="), (operator.eq, "=="), (operator.ne, "!=")):
    _define(_operation, _comparison(_name), gives_mask=True)
_define(operator.and_, _arithmetic("and_"))


def _call_llvm(builder: Any, name: str, result: Any, vector: Any, flags: tuple[str, ...] = ()) -> Any:
    suffix = f"v{vector.type.count}{'i32' if vector.type.element == _INDEX else 'f32'}"
    function = cgutils.get_or_insert_function(
        builder.module, ir.FunctionType(result, [vector.type]), f"llvm.{name}.{suffix}"
    )
    return builder.call(function, [vector], fastmath=flags)


@intrinsic
def load(_typing: Any, array: Any, index: Any) -> Any:
    """The lanes that start at an index, or a tuple of indices, of a float32 or int32 array."""
    lanes = _LANES_OF[array.dtype]

    def generate(context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        pointer = element_pointer(context, builder, array, arguments[0], index, arguments[1])
        return builder.load(builder.bitcast(pointer, context.get_value_type(lanes).as_pointer()), align=4)

    return lanes(array, index), generate


@intrinsic
def store(_typing: Any, array: Any, index: Any, value: Any) -> Any:
    def generate(context: Any, builder: Any, _signature: Any, arguments: Any) -> None:
        pointer = element_pointer(context, builder, array, arguments[0], index, arguments[1])
        builder.store(arguments[2], builder.bitcast(pointer, arguments[2].type.as_pointer()), align=4)

    return (types.void(array, index, value), generate) if value == _LANES_OF[array.dtype] else None


@intrinsic
def broadcast(_typing: Any, number: Any) -> Any:
    """Lanes that all hold `number`."""
    lanes = _LANES_OF[types.float32 if isinstance(number, types.Float) else types.int32]

    def generate(context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        return _spread(context, builder, (number, lanes), (arguments[0], None))[0]

    return lanes(number), generate


@intrinsic
def where(_typing: Any, mask: Any, chosen: Any, otherwise: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.select(arguments[0], *_spread(context, builder, signature.args[1:], arguments[1:]))

    return _lanes_among(chosen, otherwise)(mask, chosen, otherwise), generate


@intrinsic
def minimum(_typing: Any, left: Any, right: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        first, second = _spread(context, builder, signature.args, arguments)
        return builder.select(_compare(builder, "<", first, second), first, second)

    return _lanes_among(left, right)(left, right), generate


@intrinsic
def sqrt(_typing: Any, lanes: Any) -> Any:
    def generate(_context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        return _call_llvm(builder, "sqrt", arguments[0].type, arguments[0])

    return lanes(lanes), generate


@intrinsic
def reduce_min(_typing: Any, lanes: Any) -> Any:
    """The smallest lane. None may be NaN."""

    def generate(_context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        name, flags = ("smin", ()) if lanes.element == types.int32 else ("fmin", ("nnan", "nsz"))
        return _call_llvm(builder, f"vector.reduce.{name}", arguments[0].type.element, arguments[0], flags)

    return lanes.element(lanes), generate


@intrinsic
def first_true(_typing: Any, mask: Any) -> Any:
    """The first lane in which a comparison holds, or the number of lanes."""

    def generate(_context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        bits = builder.bitcast(arguments[0], ir.IntType(mask.count))
        return builder.zext(builder.cttz(bits, cgutils.false_bit), ir.IntType(64))

    return types.int64(mask), generate
