"""Eight numbers that a kernel works on at once, as one value.

The compiler vectorises only long, simple loops, and rows of classes are short. These are its own vectors,
which it maps to whatever the processor has. They lie along one run's classes or patches, never across runs.

Places count through an array as if it were flat. Nothing checks them against its size.
"""

import operator
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, models, overload, register_model

WIDTH = 8

_INDEX, _BYTE = ir.IntType(32), ir.IntType(8)
_VECTOR, _MASK = ir.VectorType(ir.DoubleType(), WIDTH), ir.VectorType(ir.IntType(1), WIDTH)
_ZEROS, _ALIGNMENT = ir.Constant(_VECTOR, None), ir.Constant(_INDEX, 8)

Lanes = Any  # in annotations, as they exist only in compiled code


class _LanesType(types.Type):
    pass


_LANES = _LanesType("Lanes")


@register_model(_LanesType)
class _Model(models.PrimitiveModel):
    def __init__(self, manager: Any, own_type: Any) -> None:
        super().__init__(manager, own_type, _VECTOR)


def _call(builder: Any, name: str, result: Any, *arguments: Any) -> Any:
    form = ir.FunctionType(result, [each.type for each in arguments])
    return builder.call(cgutils.get_or_insert_function(builder.module, form, name), arguments)


def _address(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    data = context.make_array(signature.args[0])(context, builder, arguments[0]).data
    return builder.bitcast(builder.gep(data, [arguments[1]]), _VECTOR.as_pointer())


def _shuffled(builder: Any, first: Any, second: Any, order: list[int]) -> Any:
    return builder.shuffle_vector(first, second, ir.Constant(ir.VectorType(_INDEX, WIDTH), order))


def _mask(builder: Any, bits: Any) -> Any:
    return builder.bitcast(builder.trunc(bits, _BYTE), _MASK)


def _first(builder: Any, count: Any) -> Any:
    one = count.type(1)
    return _mask(builder, builder.sub(builder.shl(one, count), one))


def _load(builder: Any, address: Any, mask: Any) -> Any:
    return _call(builder, "llvm.masked.load.v8f64.p0", _VECTOR, address, _ALIGNMENT, mask, _ZEROS)


def _store(builder: Any, address: Any, value: Any, mask: Any) -> None:
    _call(builder, "llvm.masked.store.v8f64.p0", ir.VoidType(), value, address, _ALIGNMENT, mask)


def _operation(result: Any, *takes: Any) -> Callable[[Any], Any]:
    """Make a function of compiled code from one that writes its instructions. None takes an array."""

    def define(write: Any) -> Any:
        def typed(*given: Any) -> Any:
            pairs = list(zip(given, takes, strict=True))
            if any(
                wanted is None and (own.layout, own.dtype) != ("C", types.float64) for own, wanted in pairs
            ):
                return None
            return result(*(own if wanted is None else wanted for own, wanted in pairs)), write

        # Numba reads the number of arguments off the function.
        forms = (
            lambda _, a: typed(a),
            lambda _, a, b: typed(a, b),
            lambda _, a, b, c: typed(a, b, c),
            lambda _, a, b, c, d: typed(a, b, c, d),
        )
        form = forms[len(takes) - 1]
        form.__name__, form.__doc__ = write.__name__, write.__doc__
        return intrinsic(form)

    return define


@_operation(_LANES, types.float64)
def filled(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    """filled(number)"""
    return _shuffled(builder, builder.insert_element(_ZEROS, arguments[0], _INDEX(0)), _ZEROS, [0] * WIDTH)


@_operation(types.float64, None, types.int64)
def number_at(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    """number_at(array, place)"""
    address = _address(context, builder, signature, arguments)
    return builder.load(builder.bitcast(address, ir.DoubleType().as_pointer()))


@_operation(_LANES, None, types.int64, types.int64)
def load(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    """load(array, place, count): up to `count` numbers, and zeros after them."""
    address, count = _address(context, builder, signature, arguments), arguments[2]
    loaded = cgutils.alloca_once(builder, _VECTOR)
    with builder.if_else(builder.icmp_signed(">=", count, count.type(WIDTH))) as (whole, part):
        with whole:
            builder.store(builder.load(address, align=8), loaded)
        with part:
            builder.store(_load(builder, address, _first(builder, count)), loaded)
    return builder.load(loaded)


@_operation(types.void, None, types.int64, types.int64, _LANES)
def store(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    """store(array, place, count, lanes): up to `count` of them."""
    address, (count, value) = _address(context, builder, signature, arguments), arguments[2:]
    with builder.if_else(builder.icmp_signed(">=", count, count.type(WIDTH))) as (whole, part):
        with whole:
            builder.store(value, address, align=8)
        with part:
            _store(builder, address, value, _first(builder, count))


@_operation(_LANES, None, types.int64, types.int64)
def load_where(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    """load_where(array, place, bits): the lanes whose bits are set, and zeros in the others."""
    return _load(builder, _address(context, builder, signature, arguments), _mask(builder, arguments[2]))


@_operation(types.void, None, types.int64, types.int64, _LANES)
def store_where(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    """store_where(array, place, bits, lanes)"""
    address = _address(context, builder, signature, arguments)
    _store(builder, address, arguments[3], _mask(builder, arguments[2]))


@_operation(types.boolean, _LANES, _LANES)
def any_above(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    """any_above(lanes, limits)"""
    return builder.icmp_unsigned(
        "!=", builder.bitcast(builder.fcmp_ordered(">", *arguments), _BYTE), _BYTE(0)
    )


@_operation(_LANES, _LANES, _LANES, _LANES, _LANES)
def where_above(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    """where_above(lanes, limits, if_above, otherwise)"""
    return builder.select(builder.fcmp_ordered(">", *arguments[:2]), *arguments[2:])


@_operation(types.float64, _LANES)
def total(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    """total(lanes)"""
    (value,) = arguments
    for shift in (4, 2, 1):
        value = builder.fadd(value, _shuffled(builder, value, value, [lane ^ shift for lane in range(WIDTH)]))
    return builder.extract_element(value, _INDEX(0))


_SQUARE = types.UniTuple(_LANES, WIDTH)


@_operation(_SQUARE, _SQUARE)
def transposed(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    """transposed(rows): a tuple of eight."""
    rows = cgutils.unpack_tuple(builder, arguments[0])
    halves = ([0, 8, 1, 9, 2, 10, 3, 11], [4, 12, 5, 13, 6, 14, 7, 15])
    for _ in range(3):
        rows = [_shuffled(builder, rows[row], rows[row + 4], half) for row in range(4) for half in halves]
    return context.make_tuple(builder, _SQUARE, rows)


def _arithmetic(symbol: Any, instruction: str) -> None:
    """Between lanes, or between lanes and a number."""

    @_operation(_LANES, _LANES, _LANES)
    def apply(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return getattr(builder, instruction)(*arguments, flags=("contract",))

    @overload(symbol)
    def choose(left, right):  # type: ignore[no-untyped-def]  # Numba wants the same signature as the lambdas
        if left == _LANES == right:
            return lambda left, right: apply(left, right)
        if right == _LANES:
            return lambda left, right: apply(filled(left), right)
        return (lambda left, right: apply(left, filled(right))) if left == _LANES else None


_arithmetic(operator.add, "fadd")
_arithmetic(operator.sub, "fsub")
_arithmetic(operator.mul, "fmul")
_arithmetic(operator.truediv, "fdiv")
