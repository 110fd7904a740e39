"""The source of every random number: NumPy's SFC64 generator, one for each lane.

Kernels ask for uniforms and normals in a fixed order. So a stream with the same seed and `mirror` set gives the
antithetic partners of the same paths.
"""

import math

import numpy as np
from numpy.typing import NDArray

from levyexp.kernels.blocks import BLOCK, Array, Record, Row, new_record, record_type
from levyexp.kernels.jit import block, lane
from levyexp.kernels.vecmath import U64, log, sinpi, sinpi_central, to_unit

_WORDS = (np.uint64, BLOCK)
_STREAM = record_type(a=_WORDS, b=_WORDS, c=_WORDS, counter=np.uint64, sign=np.float64)
_HALF = BLOCK // 2

Stream = Record


class Source:
    """The randomness of one batch: `stream` for kernels, and a NumPy `generator` for Python code."""

    def __init__(self, seed: np.random.SeedSequence, mirror: bool = False) -> None:
        bits = np.random.SFC64(seed)
        self.stream = stream = new_record(_STREAM)
        stream["a"], stream["b"], stream["c"] = bits.random_raw(3 * BLOCK).reshape(3, BLOCK)
        stream["sign"] = -1.0 if mirror else 1.0
        self.generator = np.random.Generator(bits)

    def sorted_counts(self, probabilities: Array, size: int) -> NDArray[np.int64]:
        """`size` draws from a law on 0, 1, 2, ..., in falling order, so that a block of paths has like counts."""
        tallies = self.generator.multinomial(size, probabilities)
        return np.repeat(np.arange(len(tallies))[::-1], tallies[::-1])


@lane
def _next_word(stream: Stream, i: int, counter: np.uint64) -> np.uint64:
    b, c = stream.b[i], stream.c[i]
    word = stream.a[i] + b + counter
    stream.a[i] = b ^ (b >> U64(11))
    stream.b[i] = c + (c << U64(3))
    stream.c[i] = ((c << U64(24)) | (c >> U64(40))) + word
    return word


@block
def words(stream: Stream, out: Row) -> None:
    """64 random bits for each lane."""
    counter = stream.counter
    stream.counter = counter + U64(1)
    for i in range(BLOCK):
        out[i] = _next_word(stream, i, counter)


@block
def uniforms(stream: Stream, out: Row) -> None:
    counter = stream.counter
    stream.counter = counter + U64(1)
    for i in range(BLOCK):
        out[i] = to_unit(_next_word(stream, i, counter))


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
def normals(stream: Stream, std: float, out: Row) -> None:
    """Box–Muller, with each pair of normals shared between the two halves of the block."""
    uniforms(stream, out)
    scale = stream.sign * std
    for i in range(_HALF):
        out[i] = -2 * log(out[i])
    for i in range(_HALF):
        radius, turn = scale * math.sqrt(out[i]), 2 * out[_HALF + i] - 1
        out[i], out[_HALF + i] = radius * sinpi(turn), radius * sinpi_central(0.5 - abs(turn))
