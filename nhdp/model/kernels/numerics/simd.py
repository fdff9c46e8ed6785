"""``Vector``: a SIMD vector of sixteen float32 values, which kernels work on at once.

Numba vectorizes neither ``exp`` nor loops as short as a restaurant. This type is a plain LLVM vector,
which LLVM maps onto whatever SIMD the processor has. It takes ``+ - * /`` with vectors or numbers.

A *lane* is one of a vector's sixteen places. An array is read and written a vector, or *row*, at a time.
"""

import operator
from collections.abc import Callable
from typing import Any, TypeAlias

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, lower_builtin, models, register_model, type_callable

WIDTH = 16  # lanes in a vector
Vector: TypeAlias = Any

_FLOATS = ir.VectorType(ir.FloatType(), WIDTH)
_INTEGERS = ir.VectorType(ir.IntType(32), WIDTH)
_MANTISSA_BITS = 23  # of a float32
_EXPONENT_BIAS = 127  # of a float32
_ROOT_HALF_BITS = 0x3F3504F3  # √½ as a float32


class _VectorType(types.Type):
    def __init__(self) -> None:
        super().__init__("Vector")


_vector = _VectorType()


@register_model(_VectorType)
class _VectorModel(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: Any) -> None:
        super().__init__(manager, kind, _FLOATS)


def _lowering(emit: Callable[..., Any]) -> Callable[..., Any]:
    """Turn ``emit(builder, *vectors)`` into a Numba lowering that broadcasts numbers to vectors."""

    def lower(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        vectors = []
        for kind, value in zip(signature.args, arguments, strict=True):
            if kind != _vector:
                number = context.cast(builder, value, kind, types.float32)
                first = builder.insert_element(_FLOATS(None), number, ir.IntType(32)(0))
                value = builder.shuffle_vector(first, first, _INTEGERS(None))
            vectors.append(value)
        return emit(builder, *vectors)

    return lower


def _define_operator(instruction: str, *operators: Any) -> None:
    def typer(_context: Any) -> Any:
        return lambda left, right: _vector if _vector in (left, right) else None

    lower = _lowering(
        lambda builder, left, right: getattr(builder, instruction)(left, right, flags=["contract"])
    )
    for each in operators:
        type_callable(each)(typer)
        for kinds in ((_vector, _vector), (_vector, types.Number), (types.Number, _vector)):
            lower_builtin(each, *kinds)(lower)


_define_operator("fadd", operator.add, operator.iadd)
_define_operator("fsub", operator.sub, operator.isub)
_define_operator("fmul", operator.mul, operator.imul)
_define_operator("fdiv", operator.truediv)


def _address(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    array = context.make_array(signature.args[0])(context, builder, arguments[0])
    row = context.cast(builder, arguments[1], signature.args[1], types.intp)
    return builder.gep(builder.bitcast(array.data, _FLOATS.as_pointer()), [row])


def _holds_vectors(array: Any) -> bool:
    return bool(array.dtype == types.float32 and array.layout == "C")


@intrinsic
def load(_context: Any, array: Any, row: Any) -> Any:
    """Read values ``16 * row`` onwards of a contiguous float32 array of any shape."""

    def lower(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.load(_address(context, builder, signature, arguments), align=4)

    return (_vector(array, row), lower) if _holds_vectors(array) else None


@intrinsic
def store(_context: Any, array: Any, row: Any, values: Any) -> Any:
    """Write a vector where ``load`` would read it."""

    def lower(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        builder.store(arguments[2], _address(context, builder, signature, arguments), align=4)

    return (types.void(array, row, _vector), lower) if _holds_vectors(array) else None


@intrinsic
def broadcast(_context: Any, number: Any) -> Any:
    """One number in every lane."""
    return _vector(number), _lowering(lambda _builder, vector: vector)


@intrinsic
def if_less(_context: Any, left: Any, right: Any, then: Any, otherwise: Any) -> Any:
    """``then`` in the lanes where ``left < right``, and ``otherwise`` in the rest."""

    def emit(builder: Any, left: Any, right: Any, then: Any, otherwise: Any) -> Any:
        return builder.select(builder.fcmp_ordered("<", left, right), then, otherwise)

    return _vector(left, right, then, otherwise), _lowering(emit)


@intrinsic
def if_equal(_context: Any, left: Any, right: Any, then: Any, otherwise: Any) -> Any:
    """``then`` in the lanes where ``left == right``, and ``otherwise`` in the rest."""

    def emit(builder: Any, left: Any, right: Any, then: Any, otherwise: Any) -> Any:
        return builder.select(builder.fcmp_ordered("==", left, right), then, otherwise)

    return _vector(left, right, then, otherwise), _lowering(emit)


@intrinsic
def larger(_context: Any, left: Any, right: Any) -> Any:
    """The larger of the two in each lane."""

    def emit(builder: Any, left: Any, right: Any) -> Any:
        return builder.select(builder.fcmp_ordered(">", left, right), left, right)

    return _vector(left, right), _lowering(emit)


def _fold(combine: Callable[..., Any]) -> Callable[..., Any]:
    """A lowering that reduces a vector to one number, by combining its lanes in pairs."""

    def emit(builder: Any, vector: Any) -> Any:
        for half in (8, 4, 2, 1):
            partners = _INTEGERS([lane ^ half for lane in range(WIDTH)])
            vector = combine(builder, vector, builder.shuffle_vector(vector, vector, partners))
        return builder.extract_element(vector, ir.IntType(32)(0))

    return _lowering(emit)


@intrinsic
def total(_context: Any, values: Any) -> Any:
    """The sum of all lanes."""
    return types.float32(_vector), _fold(lambda builder, left, right: builder.fadd(left, right))


@intrinsic
def largest(_context: Any, values: Any) -> Any:
    """The largest of all lanes."""

    def combine(builder: Any, left: Any, right: Any) -> Any:
        return builder.select(builder.fcmp_ordered(">", left, right), left, right)

    return types.float32(_vector), _fold(combine)


def _builtin(name: str) -> Callable[..., Any]:
    def emit(builder: Any, vector: Any) -> Any:
        kind = ir.FunctionType(_FLOATS, [_FLOATS])
        return builder.call(cgutils.get_or_insert_function(builder.module, kind, name), [vector])

    return _lowering(emit)


@intrinsic
def rounded(_context: Any, values: Any) -> Any:
    """The nearest whole number in each lane."""
    return _vector(_vector), _builtin("llvm.rint.v16f32")


@intrinsic
def sqrt(_context: Any, values: Any) -> Any:
    return _vector(_vector), _builtin("llvm.sqrt.v16f32")


@intrinsic
def times_power_of_two(_context: Any, values: Any, power: Any) -> Any:
    """``values * 2**power``, for whole powers that leave the result a normal float."""

    def emit(builder: Any, vector: Any, power: Any) -> Any:
        shifted = builder.shl(builder.fptosi(power, _INTEGERS), _INTEGERS([_MANTISSA_BITS] * WIDTH))
        return builder.bitcast(builder.add(builder.bitcast(vector, _INTEGERS), shifted), _FLOATS)

    return _vector(_vector, _vector), _lowering(emit)


@intrinsic
def nearest_power_of_two(_context: Any, values: Any) -> Any:
    """The whole power p for which ``values / 2**p`` lies between √½ and √2."""

    def emit(builder: Any, vector: Any) -> Any:
        above = builder.sub(builder.bitcast(vector, _INTEGERS), _INTEGERS([_ROOT_HALF_BITS] * WIDTH))
        return builder.sitofp(builder.ashr(above, _INTEGERS([_MANTISSA_BITS] * WIDTH)), _FLOATS)

    return _vector(_vector), _lowering(emit)


@intrinsic
def exponent(_context: Any, values: Any) -> Any:
    """The whole power p for which positive ``values / 2**p`` lie between 1 and 2."""

    def emit(builder: Any, vector: Any) -> Any:
        biased = builder.lshr(builder.bitcast(vector, _INTEGERS), _INTEGERS([_MANTISSA_BITS] * WIDTH))
        return builder.sitofp(builder.sub(biased, _INTEGERS([_EXPONENT_BIAS] * WIDTH)), _FLOATS)

    return _vector(_vector), _lowering(emit)


@intrinsic
def mantissa(_context: Any, values: Any) -> Any:
    """``values / 2**exponent(values)``, and 1 for zero."""

    def emit(builder: Any, vector: Any) -> Any:
        bits = builder.and_(builder.bitcast(vector, _INTEGERS), _INTEGERS([2**_MANTISSA_BITS - 1] * WIDTH))
        return builder.bitcast(
            builder.or_(bits, _INTEGERS([_EXPONENT_BIAS << _MANTISSA_BITS] * WIDTH)), _FLOATS
        )

    return _vector(_vector), _lowering(emit)


@intrinsic
def lane_numbers(_context: Any) -> Any:
    """The vector of 0 to 15."""
    return _vector(), _lowering(lambda _builder: _FLOATS([float(lane) for lane in range(WIDTH)]))


@intrinsic
def running_total(_context: Any, values: Any) -> Any:
    """The cumulative sum along the lanes."""

    def emit(builder: Any, vector: Any) -> Any:
        for shift in (1, 2, 4, 8):
            earlier = _INTEGERS([lane - shift if lane >= shift else WIDTH for lane in range(WIDTH)])
            vector = builder.fadd(vector, builder.shuffle_vector(vector, _FLOATS(None), earlier))
        return vector

    return _vector(_vector), _lowering(emit)


@intrinsic
def first_positive(_context: Any, values: Any) -> Any:
    """The first lane above zero, or 16."""

    def emit(builder: Any, vector: Any) -> Any:
        bits = builder.bitcast(builder.fcmp_ordered(">", vector, _FLOATS(None)), ir.IntType(WIDTH))
        return builder.zext(builder.cttz(bits, ir.IntType(1)(0)), ir.IntType(64))

    return types.int64(_vector), _lowering(emit)
