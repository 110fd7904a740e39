"""A user's coefficients, compiled into one block function that the cached kernels call by its address.

So a user's equation costs the compilation of its own few lines, and not of the kernels around them.
"""

from collections import namedtuple
from collections.abc import Callable, Sequence
from typing import Any

import numba
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

from levyexp.kernels.blocks import BLOCK
from levyexp.kernels.jit import OPTIONS

_POINTER = types.CPointer(types.float64)
_INDEX = ir.IntType(64)


@intrinsic
def call_back(_: Any, address: Any, parameters: Any, time: Any, state: Any, out: Any) -> Any:
    """Fills `out` with a row for each number that the coefficients return, in their order."""
    arrays = (parameters, time, state, out)

    def generate(context: Any, builder: Any, _: Any, args: Any) -> None:
        data = [
            context.make_array(kind)(context, builder, arg).data for kind, arg in zip(arrays, args[1:], strict=True)
        ]
        signature = ir.FunctionType(ir.VoidType(), [pointer.type for pointer in data])
        builder.call(builder.inttoptr(args[0], signature.as_pointer()), data)

    return types.void(address, *arrays), generate


def _loader(kind: Any, count: int, stride: int) -> Any:
    """Reads `count` floats, `stride` apart, as a value of a tuple type or as one float."""

    @intrinsic
    def load(_: Any, pointer: Any, first: Any) -> Any:
        def generate(context: Any, builder: Any, _: Any, args: Any) -> Any:
            places = (builder.gep(args[0], [builder.add(args[1], _INDEX(k * stride))]) for k in range(count))
            values = [builder.load(place) for place in places]
            return values[0] if kind == types.float64 else context.make_tuple(builder, kind, values)

        return kind(pointer, types.int64), generate

    return load


@intrinsic
def _store(_: Any, pointer: Any, first: Any, nested: Any) -> Any:
    """Writes every number in nested tuples to its own row. They may mix integers and floats, as in (0, x)."""

    def generate(context: Any, builder: Any, _: Any, args: Any) -> None:
        def numbers(kind: Any, value: Any) -> Any:
            if isinstance(kind, types.BaseTuple):
                for part in zip(kind, cgutils.unpack_tuple(builder, value, len(kind)), strict=True):
                    yield from numbers(*part)
            elif isinstance(kind, types.Number | types.Boolean):
                yield context.cast(builder, value, kind, types.float64)
            else:
                raise TypeError(f"a coefficient must return numbers or tuples of them, not {kind}")

        for row, number in enumerate(numbers(nested, args[2])):
            builder.store(number, builder.gep(args[0], [builder.add(args[1], _INDEX(row * BLOCK))]))

    return types.void(pointer, types.int64, nested), generate


def _nothing(parameters: Any, t: float, x: Any) -> tuple[()]:
    return ()


def compile_callback(functions: Sequence[Callable[..., Any] | None], names: Sequence[str], components: int) -> Any:
    """Up to four functions of (parameters, t, x). The result has an `address`, valid for as long as it is kept."""
    padded = [*functions, *[None] * (4 - len(functions))]
    first, second, third, fourth = (numba.njit(forceinline=True, **OPTIONS)(f or _nothing) for f in padded)
    holder = types.NamedUniTuple(types.float64, len(names), namedtuple("Parameters", names))
    load_parameters = _loader(holder, len(names), 1)
    load_state = _loader(
        types.UniTuple(types.float64, components) if components > 1 else types.float64, components, BLOCK
    )

    @numba.cfunc(types.void(_POINTER, _POINTER, _POINTER, _POINTER), **OPTIONS)
    def over_block(parameters: Any, time: Any, state: Any, out: Any) -> None:
        p = load_parameters(parameters, 0)
        for i in range(BLOCK):
            t, x = time[i], load_state(state, i)
            _store(out, i, (first(p, t, x), second(p, t, x), third(p, t, x), fourth(p, t, x)))

    return over_block
