"""Named arrays and numbers that kernels share through one pointer.

A named tuple would be copied, array by array, into every call. Declare a struct like a dataclass:

    class Route(Struct):
        length: int          # kernels and Python may both assign a number
        limit: float = 2.5   # a number may have a default
        stops: Int32s        # an array's content may change, but not which array it is
        problem: Problem     # another struct
"""

import inspect
import sys
from typing import Annotated, Any, ClassVar

import numba
import numpy as np
from llvmlite import ir
from numba.core import types
from numba.core.imputils import lower_getattr_generic, lower_setattr_generic
from numba.core.typing.templates import AttributeTemplate, infer_getattr
from numba.extending import NativeValue, models, register_model, unbox
from numpy.typing import NDArray

from murarp_planner.jit.memory import borrowed_array

if sys.version_info >= (3, 11):
    from typing import dataclass_transform
else:
    from typing_extensions import dataclass_transform

Flags = Annotated[NDArray[np.bool_], types.boolean[::1]]
Flags2 = Annotated[NDArray[np.bool_], types.boolean[:, ::1]]
Ints = Annotated[NDArray[np.int64], types.int64[::1]]
Ints2 = Annotated[NDArray[np.int64], types.int64[:, ::1]]
Int32s = Annotated[NDArray[np.int32], types.int32[::1]]
Int32s2 = Annotated[NDArray[np.int32], types.int32[:, ::1]]
Int32s3 = Annotated[NDArray[np.int32], types.int32[:, :, ::1]]
Floats = Annotated[NDArray[np.float64], types.float64[::1]]
Floats2 = Annotated[NDArray[np.float64], types.float64[:, ::1]]
Floats3 = Annotated[NDArray[np.float64], types.float64[:, :, ::1]]
Float32s = Annotated[NDArray[np.float32], types.float32[::1]]
Float32s2 = Annotated[NDArray[np.float32], types.float32[:, ::1]]
Float32s3 = Annotated[NDArray[np.float32], types.float32[:, :, ::1]]

_WORD = ir.IntType(64)
_NUMBERS = {int: types.int64, float: types.float64}


class _StructType(types.Type):
    """A pointer to 64-bit words: one per number or struct, and for an array its address and then its shape."""

    def __init__(self, name: str, fields: dict[str, tuple[int, Any]]) -> None:
        super().__init__(name)
        self.fields = fields  # name -> first word, Numba type

    @property
    def key(self) -> Any:
        return self.name, tuple(self.fields.items())


@dataclass_transform(kw_only_default=True)
class Struct:
    _numba_type_: ClassVar[Any]
    _size: ClassVar[int]
    _defaults: ClassVar[dict[str, float]]

    def __init_subclass__(cls) -> None:
        fields = {}
        cls._size = 0
        cls._defaults = {}
        for name, hint in inspect.get_annotations(cls).items():
            kind = _numba_type(hint)
            if name in vars(cls):
                cls._defaults[name] = vars(cls)[name]
            fields[name] = cls._size, kind
            setattr(cls, name, _field(name, cls._size, kind))
            cls._size += 1 + getattr(kind, "ndim", 0)
        cls._numba_type_ = _StructType(cls.__name__, fields)

    def __init__(self, **values: Any) -> None:
        values = self._defaults | values
        if wrong := values.keys() ^ self._numba_type_.fields.keys():
            raise TypeError(f"{type(self).__name__}: missing or unknown fields {sorted(wrong)}")
        self._words = np.zeros(self._size + 8, np.int64)  # the spare words keep threads off each other's cache line
        self._held: dict[str, Any] = {}
        self.address: int = self._words.ctypes.data
        for name, value in values.items():
            setattr(self, name, value)


def _numba_type(hint: Any) -> Any:
    if hint in (int, float):
        return _NUMBERS[hint]
    if hasattr(hint, "__metadata__"):  # one of the array types above
        return hint.__metadata__[0]
    return hint._numba_type_


def _field(name: str, word: int, kind: Any) -> property:
    """How Python reads and writes a field. The rest of this file teaches Numba to do the same in kernels."""

    def read(struct: Struct) -> Any:
        if isinstance(kind, types.Number):
            return struct._words.view(kind.name)[word].item()
        return struct._held[name]

    def write(struct: Struct, value: Any) -> None:
        if isinstance(kind, types.Number):
            struct._words.view(kind.name)[word] = value
            return
        if isinstance(kind, types.Array):
            value = np.ascontiguousarray(value, dtype=numba.np.numpy_support.as_dtype(kind.dtype))
            if value.ndim != kind.ndim:
                raise TypeError(f"{name} must have {kind.ndim} dimensions, not {value.ndim}")
            struct._words[word : word + 1 + kind.ndim] = value.ctypes.data, *value.shape
        elif value._numba_type_ == kind:
            struct._words[word] = value.address
        else:
            raise TypeError(f"{name} must be a {kind.name}")
        struct._held[name] = value

    return property(read, write)


@register_model(_StructType)
class _StructModel(models.PrimitiveModel):
    def __init__(self, manager: Any, struct_type: Any) -> None:
        super().__init__(manager, struct_type, _WORD.as_pointer())


@unbox(_StructType)
def _unbox(_type: Any, struct: Any, call: Any) -> Any:
    address = call.pyapi.object_getattr_string(struct, "address")
    pointer = call.builder.bitcast(call.pyapi.long_as_voidptr(address), _WORD.as_pointer())
    call.pyapi.decref(address)
    return NativeValue(pointer)


@infer_getattr
class _StructAttributes(AttributeTemplate):
    key = _StructType

    def generic_resolve(self, struct_type: Any, name: str) -> Any:
        return struct_type.fields.get(name, (0, None))[1]


def _slot(builder: Any, struct: Any, word: int, content: Any) -> Any:
    return builder.bitcast(builder.gep(struct, [_WORD(word)], inbounds=True), content.as_pointer())


@lower_getattr_generic(_StructType)
def _get(context: Any, builder: Any, struct_type: Any, struct: Any, name: str) -> Any:
    word, kind = struct_type.fields[name]

    def constant(offset: int, content: Any) -> Any:
        value = builder.load(_slot(builder, struct, word + offset, content))
        value.set_metadata("invariant.load", builder.module.add_metadata([]))  # lets it be hoisted out of loops
        return value

    if isinstance(kind, types.Number):
        return builder.load(_slot(builder, struct, word, context.get_value_type(kind)))
    if isinstance(kind, _StructType):
        return constant(0, _WORD.as_pointer())
    data = constant(0, context.get_data_type(kind.dtype).as_pointer())
    return borrowed_array(context, builder, kind, data, [constant(1 + axis, _WORD) for axis in range(kind.ndim)])


@lower_setattr_generic(_StructType)
def _set(context: Any, builder: Any, signature: Any, arguments: Any, name: str) -> None:
    word, kind = signature.args[0].fields[name]
    if not isinstance(kind, types.Number):
        raise TypeError(f"a kernel cannot replace {name}")
    value = context.cast(builder, arguments[1], signature.args[1], kind)
    builder.store(value, _slot(builder, arguments[0], word, value.type))
