"""`Lanes`: WIDTH doubles that Numba keeps in vector registers.

Left to the auto-vectoriser, the sum in a Cauchy product goes through memory at every term.
As an LLVM vector it stays in registers, on whatever instruction set the machine has.
"""

import math
import operator
from collections.abc import Callable
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic as _intrinsic
from numba.extending import models, overload, register_model

from solvers.kernel.jit import helper
from solvers.support.arrays import Floats

WIDTH = 32
Lanes = Any
intrinsic: Callable[[Any], Any] = _intrinsic  # its declared type keeps the context argument, which callers omit

_VECTOR = ir.VectorType(ir.DoubleType(), WIDTH)
_BITS = ir.VectorType(ir.IntType(64), WIDTH)
_INVERSE_FACTORIALS = np.array([1 / math.factorial(k) for k in range(14)])
_BITS_OF_ONE = float(0x3FF << 52)


class _LanesType(types.Type):
    def __init__(self) -> None:
        super().__init__(name=f"Lanes{WIDTH}")


@register_model(_LanesType)
class _LanesModel(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: Any) -> None:
        super().__init__(manager, kind, _VECTOR)


_lanes = _LanesType()


def _spread(builder: Any, scalar: Any) -> Any:
    first = builder.insert_element(ir.Constant(_VECTOR, ir.Undefined), scalar, ir.IntType(32)(0))
    return builder.shuffle_vector(first, first, ir.Constant(ir.VectorType(ir.IntType(32), WIDTH), None))


def _lanewise(result: Any, emit: Callable[..., Any], *kinds: Any) -> tuple[Any, Any]:
    """Signature and code of an operation whose plain-number arguments are spread over the lanes."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        vectors = [
            value if kind == _lanes else _spread(builder, context.cast(builder, value, kind, types.float64))
            for value, kind in zip(arguments, signature.args, strict=True)
        ]
        return emit(builder, *vectors)

    return result(*kinds), generate


def _llvm(name: str) -> Callable[..., Any]:
    def emit(builder: Any, *vectors: Any) -> Any:
        kind = ir.FunctionType(_VECTOR, [_VECTOR] * len(vectors))
        function = cgutils.get_or_insert_function(builder.module, kind, f"llvm.{name}.v{WIDTH}f64")
        return builder.call(function, vectors)

    return emit


def _address(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    array = context.make_array(signature.args[0])(context, builder, arguments[0])
    return builder.bitcast(builder.gep(array.data, [arguments[1]]), _VECTOR.as_pointer())


@intrinsic
def load(_: Any, array: Any, offset: Any) -> Any:
    """WIDTH numbers of a C-contiguous array, from a flat offset. Bounds are the caller's duty."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.load(_address(context, builder, signature, arguments), align=8, typ=_VECTOR)

    return (_lanes(array, types.intp), generate) if array.layout == "C" else None


@intrinsic
def store(_: Any, array: Any, offset: Any, value: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        builder.store(arguments[2], _address(context, builder, signature, arguments), align=8)

    return (types.void(array, types.intp, _lanes), generate) if array.layout == "C" else None


@intrinsic
def splat(_: Any, number: Any) -> Any:
    return _lanewise(_lanes, lambda builder, vector: vector, number)


@intrinsic
def muladd(_: Any, a: Any, b: Any, c: Any) -> Any:
    return _lanewise(_lanes, _llvm("fmuladd"), a, b, c)


@intrinsic
def magnitude(_: Any, a: Any) -> Any:
    return _lanewise(_lanes, _llvm("fabs"), a)


@intrinsic
def if_less(_: Any, a: Any, b: Any, then: Any, otherwise: Any) -> Any:
    """`then` where a < b, `otherwise` elsewhere and where either is NaN."""

    def emit(builder: Any, a: Any, b: Any, then: Any, otherwise: Any) -> Any:
        return builder.select(builder.fcmp_ordered("<", a, b), then, otherwise)

    return _lanewise(_lanes, emit, a, b, then, otherwise)


@intrinsic
def any_less(_: Any, a: Any, b: Any) -> Any:
    def emit(builder: Any, a: Any, b: Any) -> Any:
        mask = builder.bitcast(builder.fcmp_ordered("<", a, b), ir.IntType(WIDTH))
        return builder.icmp_unsigned("!=", mask, ir.IntType(WIDTH)(0))

    return _lanewise(types.boolean, emit, a, b)


@intrinsic
def rough_power(_: Any, base: Any, exponent: Any) -> Any:
    """base ** exponent within 7%, for base >= 0 and |exponent| <= 1/2: a double's bits are its logarithm."""

    def emit(builder: Any, base: Any, exponent: Any) -> Any:
        one = ir.Constant(_VECTOR, [_BITS_OF_ONE] * WIDTH)
        logarithm = builder.fsub(builder.sitofp(builder.bitcast(base, _BITS), _VECTOR), one)
        scaled = builder.fadd(builder.fmul(logarithm, exponent), one)
        return builder.bitcast(builder.fptosi(scaled, _BITS), _VECTOR)

    return _lanewise(_lanes, emit, base, exponent)


@intrinsic
def _nearest_whole(_: Any, a: Any) -> Any:
    return _lanewise(_lanes, _llvm("rint"), a)


@intrinsic
def _power_of_two(_: Any, whole: Any) -> Any:
    def emit(builder: Any, whole: Any) -> Any:
        # Adding 2^52 leaves the whole number in the lowest bits.
        biased = builder.bitcast(builder.fadd(whole, ir.Constant(_VECTOR, [2.0**52 + 1023] * WIDTH)), _BITS)
        return builder.bitcast(builder.shl(biased, ir.Constant(_BITS, [52] * WIDTH)), _VECTOR)

    return _lanewise(_lanes, emit, whole)


def _define_operator(symbol: Any, instruction: str) -> None:
    @intrinsic
    def apply(_: Any, a: Any, b: Any) -> Any:
        return _lanewise(_lanes, lambda builder, a, b: getattr(builder, instruction)(a, b), a, b)

    @overload(symbol, jit_options={"forceinline": True})
    def for_lanes(a, b):  # type: ignore[no-untyped-def]  # noqa: ANN001, ANN202 (Numba compares signatures)
        return (lambda a, b: apply(a, b)) if _lanes in (a, b) else None


_define_operator(operator.add, "fadd")
_define_operator(operator.sub, "fsub")
_define_operator(operator.mul, "fmul")
_define_operator(operator.truediv, "fdiv")


@helper
def larger(a: Lanes, b: Lanes) -> Lanes:
    """The maximum; a NaN in `b` is kept."""
    return if_less(b, a, a, b)


@helper
def smaller(a: Lanes, b: Lanes) -> Lanes:
    """The minimum; a NaN in `b` is kept."""
    return if_less(a, b, a, b)


@helper
def exponential(x: Lanes) -> Lanes:
    """Within an ulp or two. The C library's takes one lane at a time."""
    x = larger(-746.0, smaller(710.0, x))
    twos = _nearest_whole(x * 1.4426950408889634)
    rest = muladd(twos, -1.9082149292705877e-10, muladd(twos, -0.6931471803691238, x))  # log 2, in two parts
    total = splat(_INVERSE_FACTORIALS[13])
    for k in range(12, -1, -1):
        total = muladd(total, rest, _INVERSE_FACTORIALS[k])
    half = _nearest_whole(twos * 0.5)
    return total * _power_of_two(half) * _power_of_two(twos - half)


@helper
def blend(flag: Lanes, then: Lanes, otherwise: Lanes) -> Lanes:
    """Flags are 1 or 0."""
    return if_less(0.0, flag, then, otherwise)


def whole_blocks(count: int) -> int:
    return -(-count // WIDTH) * WIDTH


def padded(array: Floats) -> Floats:
    """The array with its last axis filled up to whole blocks by repeating the last entry."""
    count = array.shape[-1]
    if count % WIDTH == 0:
        return np.require(array, np.float64, ["C", "W"])
    filled = np.empty((*array.shape[:-1], whole_blocks(count)))
    filled[..., :count] = array
    filled[..., count:] = array[..., -1:]
    return filled


def aligned(*shape: int) -> Floats:
    """An empty array that starts on a cache line, so that no vector straddles two."""
    size = math.prod(shape)
    raw = np.empty(size + 8)
    start = -raw.ctypes.data // 8 % 8
    return raw[start : start + size].reshape(shape)
