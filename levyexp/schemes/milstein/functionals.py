"""Path functionals between the nodes, where a step is taken as a Brownian bridge of constant volatility."""

import math
from typing import NamedTuple

from levyexp.kernels.blocks import BLOCK, Record, Row, record_type
from levyexp.kernels.jit import block
from levyexp.kernels.streams import Stream, exponentials, normals, prefer_sobol
from levyexp.kernels.vecmath import exp

NOTHING, INTEGRAL, LOG_INTEGRAL, EXTREMUM, SURVIVAL, DIGITAL = range(6)
PIECE = record_type("start end volatility")


class Functional(NamedTuple):
    kind: int
    direction: float = 1.0
    """1 for the maximum or an up barrier, and −1 for the minimum or a down barrier."""
    barrier: float = 0.0


@block
def draw_interior(stream: Stream, functional: Functional, out: Row) -> None:
    """The one random number that says what a bridge did between its ends."""
    if functional.kind == SURVIVAL:
        return
    prefer_sobol(stream, 1)
    if functional.kind == EXTREMUM:
        exponentials(stream, out)
    else:
        normals(stream, math.sqrt(1 / 12), out)


@block
def add_piece(functional: Functional, piece: Record, duration: Row, interior: Row, total: Row) -> None:
    """A piece of no duration, with equal ends, changes no integral."""
    direction, barrier = functional.direction, functional.barrier
    if functional.kind == EXTREMUM:
        for i in range(BLOCK):
            start, end = piece.start[i], piece.end[i]
            reach = math.sqrt((end - start) ** 2 + 2 * piece.volatility[i] ** 2 * duration[i] * interior[i])
            peak = (direction * (start + end) + reach) / 2
            total[i] = peak if peak > total[i] else total[i]
    elif functional.kind == SURVIVAL:
        for i in range(BLOCK):
            before, after = direction * (barrier - piece.start[i]), direction * (barrier - piece.end[i])
            crossing = exp(-2 * before * after / (piece.volatility[i] ** 2 * duration[i] + 1e-200))
            total[i] *= 1 - crossing if (before > 0) & (after > 0) else 0.0
    else:
        for i in range(BLOCK):
            wiggle = piece.volatility[i] * math.sqrt(duration[i]) * interior[i]
            total[i] += duration[i] * ((piece.start[i] + piece.end[i]) / 2 + wiggle)
