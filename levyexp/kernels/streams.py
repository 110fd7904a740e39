"""The source of every random number: NumPy's SFC64 generator, one for each lane.

Kernels ask for uniforms and normals in a fixed order. So a stream with the same seed and `mirror` set gives the
antithetic partners of the same paths.
"""

import math

import numpy as np

from levyexp.kernels.blocks import BLOCK, Record, Row, new_record, record_type
from levyexp.kernels.jit import block
from levyexp.kernels.vecmath import U64, log, sinpi, sinpi_central, to_unit

_WORDS = (np.uint64, BLOCK)
_STREAM = record_type(a=_WORDS, b=_WORDS, c=_WORDS, raw=_WORDS, counter=np.uint64, sign=np.float64)
_HALF = BLOCK // 2

Stream = Record


def new_stream(seed: np.random.SeedSequence, mirror: bool = False) -> Stream:
    stream = new_record(_STREAM)
    words = np.random.SFC64(seed).random_raw(3 * BLOCK).reshape(3, BLOCK)
    stream["a"], stream["b"], stream["c"] = words
    stream["sign"] = -1.0 if mirror else 1.0
    return stream


@block
def words(stream: Stream, out: Row) -> None:
    """64 random bits for each lane."""
    counter = stream.counter
    stream.counter = counter + U64(1)
    for i in range(BLOCK):
        b, c = stream.b[i], stream.c[i]
        word = stream.a[i] + b + counter
        stream.a[i] = b ^ (b >> U64(11))
        stream.b[i] = c + (c << U64(3))
        stream.c[i] = ((c << U64(24)) | (c >> U64(40))) + word
        out[i] = word


@block
def uniforms(stream: Stream, out: Row) -> None:
    words(stream, stream.raw)
    for i in range(BLOCK):
        out[i] = to_unit(stream.raw[i])


@block
def mirrored_uniforms(stream: Stream, out: Row) -> None:
    """Uniforms that become 1 − u in the antithetic partner."""
    uniforms(stream, out)
    if stream.sign < 0:
        for i in range(BLOCK):
            out[i] = 1 - out[i]


@block
def exponentials(stream: Stream, out: Row) -> None:
    uniforms(stream, out)
    for i in range(BLOCK):
        out[i] = -log(out[i])


@block
def normals(stream: Stream, out: Row) -> None:
    """Box–Muller, with each pair of normals shared between the two halves of the block."""
    uniforms(stream, out)
    sign = stream.sign
    for i in range(_HALF):
        out[i] = -2 * log(out[i])
    for i in range(_HALF):
        radius, turn = sign * math.sqrt(out[i]), 2 * out[_HALF + i] - 1
        out[i], out[_HALF + i] = radius * sinpi(turn), radius * sinpi_central(0.5 - abs(turn))
