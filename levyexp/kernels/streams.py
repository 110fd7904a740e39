"""The source of every random number: NumPy's SFC64 generator, one for each lane.

Kernels ask for uniforms and normals in a fixed order. So a stream with the same seed and `mirror` set gives the
antithetic partners of the same paths, and a quasi-random one can put Sobol coordinates in the rows that matter most.
"""

import math
from copy import copy, deepcopy
from typing import Self

import numpy as np
from numpy.typing import NDArray

from levyexp.kernels.blocks import BLOCK, Array, Record, Row, blocks_for, copy_record, new_record, record_type
from levyexp.kernels.jit import block, kernel, lane
from levyexp.kernels.sobol import NET, open_net, sobol_row
from levyexp.kernels.vecmath import U64, log, normal_quantile, sinpi, sinpi_central, to_unit

_WORDS = (np.uint64, BLOCK)
# If a stream `restarts`, each block of paths starts from a hash of `seeds` and the block's number.
_STREAM = record_type(
    a=_WORDS,
    b=_WORDS,
    c=_WORDS,
    seeds=(np.uint64, (3, BLOCK)),
    counter=np.uint64,
    sign=np.float64,
    restarts=np.int64,
    net=NET,
)
_HALF = BLOCK // 2

Stream = Record


class Source:
    """The randomness of one batch: `stream` for kernels, and a NumPy `generator` for Python code."""

    is_quasi = False

    def __init__(self, seed: np.random.SeedSequence, mirror: bool = False) -> None:
        self.stream = new_record(_STREAM)
        self.stream["sign"] = -1.0 if mirror else 1.0
        self._seed(seed)

    def _seed(self, seed: np.random.SeedSequence) -> None:
        bits, stream = np.random.SFC64(seed), self.stream
        stream["a"], stream["b"], stream["c"] = stream["seeds"] = bits.random_raw(3 * BLOCK).reshape(3, BLOCK)
        self.generator = np.random.Generator(bits)

    def restart_each_block(self) -> None:
        """A block's numbers then do not depend on how many the blocks before it took, as they do at another level."""
        self.stream["restarts"] = 1

    def twin(self) -> Self:
        """A source of the same numbers as this one will give."""
        twin = copy(self)
        twin.stream, twin.generator = copy_record(self.stream), deepcopy(self.generator)
        return twin

    def independent(self, number: int) -> Self:
        """A source of the same Sobol points, whose pseudo-random numbers are independent of this one's."""
        other = self.twin()
        other._seed(np.random.SeedSequence([number, int(self.stream["c"][0]), int(other.generator.integers(2**62))]))
        return other

    def counts(self, probabilities: Array, size: int) -> NDArray[np.int64]:
        """`size` draws from a law on 0, 1, 2, ..., in falling order, so that a block of paths has like counts."""
        tallies = self.generator.multinomial(size, probabilities)
        return np.repeat(np.arange(len(tallies))[::-1], tallies[::-1])

    def rewind(self, count: int) -> None:
        """The next `count` paths take the same Sobol points as the last. Pseudo-random numbers go on."""
        self.stream["net"]["next_block"] -= blocks_for(count)
        self.stream["seeds"] += U64(1)


class QuasiSource(Source):
    """Samples `start` to `stop` of a Sobol sequence. All the batches of a sequence share `shift_seed`."""

    is_quasi = True

    def __init__(self, seed: np.random.SeedSequence, shift_seed: np.random.SeedSequence, start: int, stop: int) -> None:
        super().__init__(seed)
        open_net(self.stream["net"], shift_seed, start, stop)

    def counts(self, probabilities: Array, size: int) -> NDArray[np.int64]:
        """From the first coordinate, and not sorted, since a lane's place says which point it is."""
        counts = np.zeros((size // BLOCK, BLOCK), np.int64)
        _invert_counts(self.stream, np.cumsum(probabilities)[:-1], np.empty(BLOCK), counts)
        return counts.reshape(-1)


@kernel
def _invert_counts(stream: Stream, distribution: Array, row: Row, counts: NDArray[np.int64]) -> None:
    """By inversion: a count is how many values of the distribution function lie below the first Sobol coordinate."""
    net = stream.net
    net.first = 1
    for index in range(len(counts)):
        sobol_row(net, net.next_block + index, 0, row)
        tally = counts[index]
        for below in distribution:
            above = 0
            for i in range(BLOCK):
                tally[i] += row[i] > below
                above += row[i] > below
            if not above:
                break


@block
def start_paths(stream: Stream) -> None:
    """A kernel that serves quasi-random streams calls this before each block of paths."""
    net = stream.net
    net.block, net.next, net.stop = net.next_block, net.first, net.first
    net.next_block += 1
    if stream.restarts:
        stream.counter, offset = U64(0), U64(net.block) * U64(0x9E3779B97F4A7C15)
        for i in range(BLOCK):
            stream.a[i] = _mixed(stream.seeds[0, i] + offset)
            stream.b[i] = _mixed(stream.seeds[1, i] + offset)
            stream.c[i] = _mixed(stream.seeds[2, i] + offset)


@lane
def _mixed(word: np.uint64) -> np.uint64:
    """The output function of SplitMix64: Steele, Lea and Flood (2014)."""
    word = (word ^ (word >> U64(30))) * U64(0xBF58476D1CE4E5B9)
    word = (word ^ (word >> U64(27))) * U64(0x94D049BB133111EB)
    return word ^ (word >> U64(31))


@block
def prefer_sobol(stream: Stream, rows: int) -> None:
    """On a quasi-random stream, the next `rows` rows are Sobol coordinates, for as long as there are any.

    Each lane must use only its own entry of such a row, since the entries are not independent.
    """
    net = stream.net
    net.next, net.stop = net.stop, min(net.stop + rows, net.coordinates)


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
    net = stream.net
    if net.next < net.stop:
        sobol_row(net, net.block, net.next, out)
        net.next += 1
        return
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
    """Box–Muller, with each pair shared between the two halves of the block. Sobol points need the quantile."""
    is_sobol = stream.net.next < stream.net.stop
    uniforms(stream, out)
    if is_sobol:
        for i in range(BLOCK):
            out[i] = std * normal_quantile(out[i])
        return
    scale = stream.sign * std
    for i in range(_HALF):
        out[i] = -2 * log(out[i])
    for i in range(_HALF):
        radius, turn = scale * math.sqrt(out[i]), 2 * out[_HALF + i] - 1
        out[i], out[_HALF + i] = radius * sinpi(turn), radius * sinpi_central(0.5 - abs(turn))
