"""SIMD vectors for numba: sixteen frequency bins, one in each lane, are handled as one number.

Every bin runs the same small-matrix arithmetic, so a kernel is written as if for one bin and runs on
sixteen. The values are LLVM vectors: they stay in registers, and LLVM splits them to suit the processor.
"""

import operator
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, lower_builtin, models, register_model, type_callable

LANES = 16
_FLOATS = ir.VectorType(ir.FloatType(), LANES)
_PAIR = ir.LiteralStructType([_FLOATS, _FLOATS])
_FUSE = ("contract", "reassoc")  # lets a * b + c become one instruction


class _Lanes(types.Type):
    pass


_REAL, _COMPLEX = _Lanes("real_lanes"), _Lanes("complex_lanes")


@register_model(_Lanes)
class _Model(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: Any) -> None:
        super().__init__(manager, kind, _FLOATS if kind == _REAL else _PAIR)


def _integers(values: Any) -> Any:
    return ir.Constant(ir.VectorType(ir.IntType(32), len(values)), list(values))


def _spread(builder: Any, scalar: Any, count: int = LANES) -> Any:
    empty = ir.Constant(ir.VectorType(scalar.type, count), None)
    first = builder.insert_element(empty, scalar, ir.IntType(32)(0))
    return builder.shuffle_vector(first, empty, _integers([0] * count))


def _parts(builder: Any, value: Any) -> list[Any]:
    return [value] if value.type == _FLOATS else [builder.extract_value(value, part) for part in (0, 1)]


def _whole(builder: Any, parts: list[Any]) -> Any:
    return parts[0] if len(parts) == 1 else cgutils.make_anonymous_struct(builder, parts, _PAIR)


def _call(builder: Any, name: str, result: Any, *arguments: Any) -> Any:
    signature = ir.FunctionType(result, [argument.type for argument in arguments])
    return builder.call(cgutils.get_or_insert_function(builder.module, signature, name), arguments)


def _add(builder: Any, left: list[Any], right: list[Any]) -> list[Any]:
    return [builder.fadd(a, b, flags=_FUSE) for a, b in zip(left, right, strict=True)]


def _subtract(builder: Any, left: list[Any], right: list[Any]) -> list[Any]:
    return [builder.fsub(a, b, flags=_FUSE) for a, b in zip(left, right, strict=True)]


def _multiply(builder: Any, left: list[Any], right: list[Any]) -> list[Any]:
    terms = [builder.fmul(a, b, flags=_FUSE) for a in left for b in right]
    if len(terms) < 4:
        return terms
    return [builder.fsub(terms[0], terms[3], flags=_FUSE), builder.fadd(terms[1], terms[2], flags=_FUSE)]


def _divide(builder: Any, left: list[Any], right: list[Any]) -> list[Any]:
    return [builder.fdiv(part, right[0]) for part in left]


def _define(symbols: list[Any], emit: Callable[..., list[Any]], pairs: list[tuple[Any, Any]]) -> None:
    def typer(left: Any, right: Any) -> Any:
        return (_COMPLEX if _COMPLEX in (left, right) else _REAL) if (left, right) in pairs else None

    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return _whole(builder, emit(builder, *(_parts(builder, value) for value in values)))

    for symbol in symbols:
        type_callable(symbol)(lambda context: typer)
        lower_builtin(symbol, _Lanes, _Lanes)(lower)


_ALIKE = [(_REAL, _REAL), (_COMPLEX, _COMPLEX)]
_define([operator.add, operator.iadd], _add, _ALIKE)
_define([operator.sub, operator.isub], _subtract, _ALIKE)
_define([operator.mul, operator.imul], _multiply, [*_ALIKE, (_COMPLEX, _REAL), (_REAL, _COMPLEX)])
_define([operator.truediv], _divide, [(_REAL, _REAL), (_COMPLEX, _REAL)])


def _unary(result: Any, emit: Callable[..., list[Any]]) -> Any:
    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return _whole(builder, emit(builder, *_parts(builder, values[0])))

    return intrinsic(lambda context, value: (result(value), lower))


real = _unary(_REAL, lambda builder, re, im: [re])
imag = _unary(_REAL, lambda builder, re, im: [im])
conj = _unary(_COMPLEX, lambda builder, re, im: [re, builder.fneg(im)])
power = _unary(_REAL, lambda b, re, im: _add(b, _multiply(b, [re], [re]), _multiply(b, [im], [im])))
sqrt = _unary(_REAL, lambda builder, value: [_call(builder, f"llvm.sqrt.v{LANES}f32", _FLOATS, value)])


@intrinsic
def join(typing: Any, re: Any, im: Any) -> Any:
    """Complex lanes from their real and imaginary parts."""
    return _COMPLEX(re, im), lambda context, builder, signature, values: _whole(builder, list(values))


@intrinsic
def spread(typing: Any, number: Any) -> Any:
    """Broadcast one real number to every lane."""

    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return _spread(builder, context.cast(builder, values[0], number, types.float32))

    return _REAL(number), lower


@intrinsic
def total(typing: Any, value: Any) -> Any:
    """The sum over the lanes, by halves."""

    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        vector = values[0]
        while half := vector.type.count // 2:
            halves = [
                builder.shuffle_vector(vector, vector, _integers(range(n, n + half))) for n in (0, half)
            ]
            vector = builder.fadd(*halves)
        return builder.extract_element(vector, ir.IntType(32)(0))

    return types.float32(value), lower


@intrinsic
def inverse_root(typing: Any, value: Any) -> Any:
    """1 / √value to five digits, by Newton's method: a root and a division take twice as long."""

    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        halved = builder.lshr(builder.bitcast(values[0], _integers([0] * LANES).type), _integers([1] * LANES))
        guess = [builder.bitcast(builder.sub(_integers([0x5F375A86] * LANES), halved), _FLOATS)]
        half = _multiply(builder, list(values), [_FLOATS([0.5] * LANES)])
        for _ in range(2):
            excess = _multiply(builder, _multiply(builder, half, guess), guess)
            guess = _multiply(builder, guess, _subtract(builder, [_FLOATS([1.5] * LANES)], excess))
        return guess[0]

    return _REAL(value), lower


@intrinsic
def larger(typing: Any, left: Any, right: Any) -> Any:
    """The larger in each lane; `right` where `left` is NaN."""

    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return builder.select(builder.fcmp_ordered(">", *values), *values)

    return _REAL(left, right), lower


def _locate(context: Any, builder: Any, kind: Any, value: Any, index: list[Any]) -> tuple[Any, Any, Any]:
    """The address of a run of lanes, whether all of it is inside the array, and which floats are.

    The last two are None for an index that leaves the last axis out.
    """
    array = context.make_array(kind)(context, builder, value)
    width = 2 if kind.dtype == types.complex64 else 1
    whole = index + [cgutils.intp_t(0)] * (kind.ndim - len(index))
    pointer = cgutils.get_item_pointer(context, builder, kind, array, whole)
    pointer = builder.bitcast(pointer, ir.VectorType(ir.FloatType(), width * LANES).as_pointer())
    if len(index) < kind.ndim:
        return pointer, None, None
    room = builder.trunc(
        builder.sub(builder.extract_value(array.shape, kind.ndim - 1), index[-1]), ir.IntType(32)
    )
    lanes = _integers([place // width for place in range(width * LANES)])
    inside = builder.icmp_signed("<", lanes, _spread(builder, room, width * LANES))
    return pointer, builder.icmp_signed(">=", room, ir.IntType(32)(LANES)), inside


def _index(context: Any, builder: Any, values: Any, kinds: Any) -> list[Any]:
    return [context.cast(builder, value, kind, types.intp) for value, kind in zip(values, kinds, strict=True)]


def _at_tuple(context: Any, builder: Any, signature: Any, values: Any) -> tuple[Any, Any, Any]:
    index = _index(context, builder, cgutils.unpack_tuple(builder, values[1]), signature.args[1])
    return _locate(context, builder, signature.args[0], values[0], index)


def _kind(array: Any) -> Any:
    if array.layout != "C":
        raise TypeError("lanes need a C-contiguous array")
    return {types.float32: _REAL, types.complex64: _COMPLEX}[array.dtype]


def _load_up_to_end(builder: Any, pointer: Any, fits: Any, inside: Any) -> Any:
    vector = ir.VectorType(ir.FloatType(), inside.type.count)
    slot = cgutils.alloca_once(builder, vector)
    with builder.if_else(fits, likely=True) as (whole, partial):
        with whole:
            builder.store(builder.load(pointer, align=4), slot)
        with partial:
            name = f"llvm.masked.load.v{vector.count}f32.p0"
            builder.store(
                _call(builder, name, vector, pointer, ir.IntType(32)(4), inside, vector(None)), slot
            )
    return builder.load(slot)


@intrinsic
def load(typing: Any, array: Any, index: Any) -> Any:
    """Sixteen neighbours on the last axis, from `index` on, with zeros past the end.

    Where the last axis has exactly sixteen entries, leave it out of `index` to skip the test for its end.
    """

    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        pointer, fits, inside = _at_tuple(context, builder, signature, values)
        floats = (
            builder.load(pointer, align=4)
            if fits is None
            else _load_up_to_end(builder, pointer, fits, inside)
        )
        if floats.type == _FLOATS:
            return floats
        picks = [_integers(range(part, 2 * LANES, 2)) for part in (0, 1)]
        return _whole(builder, [builder.shuffle_vector(floats, floats, pick) for pick in picks])

    return _kind(array)(array, index), lower


@intrinsic
def store(typing: Any, array: Any, index: Any, value: Any) -> Any:
    """The inverse of `load`. Lanes past the end are dropped."""

    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        pointer, fits, inside = _at_tuple(context, builder, signature, values)
        floats = values[2]
        if value == _COMPLEX:
            woven = _integers([lane + part for lane in range(LANES) for part in (0, LANES)])
            floats = builder.shuffle_vector(*_parts(builder, floats), woven)
        if fits is None:
            builder.store(floats, pointer, align=4)
            return
        with builder.if_else(fits, likely=True) as (whole, partial):
            with whole:
                builder.store(floats, pointer, align=4)
            with partial:
                name = f"llvm.masked.store.v{floats.type.count}f32.p0"
                _call(builder, name, ir.VoidType(), floats, pointer, ir.IntType(32)(4), inside)

    return (types.void(array, index, value), lower) if value == _kind(array) else None


def _planes(context: Any, builder: Any, signature: Any, values: Any) -> list[Any]:
    index = _index(context, builder, values[1:4], signature.args[1:4])
    return [
        _locate(context, builder, signature.args[0], values[0], [*index, cgutils.intp_t(part)])[0]
        for part in (0, 1)
    ]


@intrinsic
def take(typing: Any, array: Any, i: Any, j: Any, n: Any) -> Any:
    """Complex lanes from a float32 array whose five axes end with (real/imaginary, lane)."""

    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return _whole(
            builder, [builder.load(each, align=4) for each in _planes(context, builder, signature, values)]
        )

    return (_COMPLEX(array, i, j, n), lower) if _kind(array) == _REAL else None


@intrinsic
def put(typing: Any, array: Any, i: Any, j: Any, n: Any, value: Any) -> Any:
    """The inverse of `take`."""

    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        for part, pointer in zip(
            _parts(builder, values[4]), _planes(context, builder, signature, values), strict=True
        ):
            builder.store(part, pointer, align=4)

    return (types.void(array, i, j, n, value), lower) if (_kind(array), value) == (_REAL, _COMPLEX) else None
