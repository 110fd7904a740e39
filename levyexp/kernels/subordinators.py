"""Exact increments of a tempered stable process with positive jumps and an index below 1."""

import math
from typing import NamedTuple

import numpy as np

from levyexp.kernels.blocks import BLOCK, Record, Row, fill, flagged_lanes, record_type
from levyexp.kernels.jit import block
from levyexp.kernels.stable import OneSidedStable, stables
from levyexp.kernels.streams import Stream, exponentials, normals, prefer_sobol
from levyexp.kernels.vecmath import U64, exp, log

WORK = record_type("pieces log_piece draw limit scratch zero", due=(np.uint64, BLOCK))


class Subordinator(NamedTuple):
    """The Lévy density c·exp(−tempering·x) / x^(1 + α), with no drift."""

    c: float
    alpha: float
    tempering: float
    log_scale: float
    """The log of the scale of the untempered law."""
    rejection_rate: float
    """γ of González Cázares and Mijatović (2023), (13): a draw over a time t is accepted with probability exp(−γt)."""


def subordinator(c: float, alpha: float, tempering: float) -> Subordinator:
    scale = c * abs(math.gamma(-alpha)) if c and alpha else 0.0
    return Subordinator(c, alpha, tempering, math.log(scale or 1), scale * tempering**alpha)


@block
def _gamma(stream: Stream, law: Subordinator, time: Row, work: Record, out: Row) -> None:
    """Marsaglia and Tsang's method for the shape c·t + 1, times U^(1/(c·t)), which takes the 1 off again."""
    exponentials(stream, work.scratch)
    fill(work.pieces, 1.0)
    waiting = BLOCK
    while waiting:
        normals(stream, 1.0, work.draw)
        exponentials(stream, work.limit)
        waiting = 0
        for i in range(BLOCK):
            shape, normal = law.c * time[i] + 2 / 3, work.draw[i]
            cube = (1 + normal / math.sqrt(9 * shape)) ** 3
            excess = normal**2 / 2 + shape * (1 - cube + log(cube if cube > 1e-300 else 1e-300))
            accepted = (work.pieces[i] > 0) & (excess + work.limit[i] > 0)
            out[i] = shape * cube if accepted else out[i]
            work.pieces[i] = 0.0 if accepted else work.pieces[i]
            waiting += work.pieces[i] > 0
    for i in range(BLOCK):
        out[i] *= exp(-work.scratch[i] / (law.c * time[i])) / law.tempering


@block
def _by_rejection(stream: Stream, law: Subordinator, time: Row, work: Record, out: Row) -> None:
    """Plain rejection would take exp(γt) trials. Cut into pieces with γt ≤ 1, it takes about e·γt.

    Every lane has one trial at once. Those not done then share blocks of trials at unit time, which are rescaled.
    """
    stable = OneSidedStable(law.alpha, law.log_scale, 0.0)
    for i in range(BLOCK):
        work.pieces[i] = np.floor(law.rejection_rate * time[i]) + 1
        work.log_piece[i] = log(time[i] / work.pieces[i])
    stables(stream, stable, work.log_piece, work.scratch, work.draw)
    exponentials(stream, work.limit)
    for i in range(BLOCK):
        accepted = law.tempering * work.draw[i] < work.limit[i]
        out[i] = work.draw[i] if accepted else 0.0
        work.pieces[i] -= 1.0 if accepted else 0.0
    trials = 0
    for k in range(flagged_lanes(work.pieces, work.due)):
        i = work.due[k]
        pieces, total = work.pieces[i], out[i]
        while pieces > 0:
            if trials == 0:
                stables(stream, stable, work.zero, work.scratch, work.draw)
                exponentials(stream, work.limit)
                trials = BLOCK
            trials -= 1
            draw = work.draw[U64(trials)] * exp(work.log_piece[i] / law.alpha)
            accepted = law.tempering * draw < work.limit[U64(trials)]
            total += draw if accepted else 0.0
            pieces -= 1.0 if accepted else 0.0
        out[i] = total


@block
def subordinator_increments(stream: Stream, law: Subordinator, time: Row, work: Record, out: Row) -> None:
    prefer_sobol(stream, 3)  # the first trial, which each lane has to itself
    if law.alpha == 0:
        _gamma(stream, law, time, work, out)
    else:
        _by_rejection(stream, law, time, work, out)
