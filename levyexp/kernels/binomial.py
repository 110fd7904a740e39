"""Sums of n independent steps of ±1, in constant time: by counting bits, or for larger n from an alias table."""

import math
from typing import NamedTuple

import numpy as np

from levyexp.kernels.alias import NO_TABLE, alias_table, table_draws
from levyexp.kernels.blocks import BLOCK, Array, Record, Row, record_type
from levyexp.kernels.jit import block
from levyexp.kernels.streams import Stream, words
from levyexp.kernels.vecmath import U64, count_bits

_WORD = 64
_MOST_COUNTED = 4 * _WORD
_DEVIATIONS = 8.5  # beyond which no probability is left that a 52-bit uniform could resolve

# Unused random bits, so that one word serves up to 64 steps.
BITS = record_type(word=(np.uint64, BLOCK), left=np.int64)


class Binomial(NamedTuple):
    terms: int
    """A power of 2."""
    unit: float
    table: Array


def binomial(terms: int, unit: float) -> Binomial:
    if terms <= _MOST_COUNTED:
        return Binomial(terms, unit, NO_TABLE)
    half, above = terms // 2, np.arange(1, min(_DEVIATIONS * math.sqrt(terms), terms) // 2 + 1)
    tail = np.cumprod((half - above + 1) / (half + above))
    values = 2 * unit * np.concatenate([-above[::-1], [0], above])
    return Binomial(terms, unit, alias_table(np.concatenate([tail[::-1], [1], tail]), values))


@block
def binomials(stream: Stream, law: Binomial, bits: Record, out: Row) -> None:
    unit = law.unit * stream.sign
    if law.terms > _MOST_COUNTED:
        table_draws(stream, law.table, out)
        for i in range(BLOCK):
            out[i] *= stream.sign
        return
    taken = min(law.terms, _WORD)
    mask = ~U64(0) >> U64(_WORD - taken)
    for part in range(law.terms // taken):
        if bits.left < taken:
            words(stream, bits.word)
            bits.left = _WORD
        bits.left -= taken
        shift = U64(bits.left)
        for i in range(BLOCK):
            steps = unit * (2 * np.int32(count_bits((bits.word[i] >> shift) & mask)) - taken)
            out[i] = out[i] + steps if part else steps
