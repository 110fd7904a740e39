"""Increments of a stable process with positive jumps only, by Chambers–Mallows–Stuck.

This is Algorithm 2 of González Cázares and Mijatović (2023) with θ = 1 and the angle U = π(u − 1/2). Every cosine then
becomes a sine that vanishes at the ends of (0, 1), where the tails come from, so no precision is lost there.
"""

import math
from typing import NamedTuple

import numpy as np

from levyexp.kernels.blocks import BLOCK, Row
from levyexp.kernels.jit import block
from levyexp.kernels.streams import Stream, exponentials, mirrored_uniforms
from levyexp.kernels.vecmath import exp, log, sinpi

# A draw and its drift both grow like 1 / |1 − α| and cancel. Nearer to 1 than this, rounding would cost more than
# using the law at 1 does.
_NEAR_ONE = 1e-7


class OneSidedStable(NamedTuple):
    """The Lévy density c·x^(−1−α) on x > 0. A draw over time t, plus drift·t, has zero drift for the cutoff x < 1."""

    alpha: float
    log_scale: float
    drift: float


def one_sided_stable(c: float, alpha: float) -> OneSidedStable:
    if c == 0:
        return OneSidedStable(alpha, -math.inf, 0.0)
    if abs(alpha - 1) < _NEAR_ONE:
        return OneSidedStable(1.0, math.log(c), (1 - np.euler_gamma) * c)
    return OneSidedStable(alpha, math.log(c * abs(math.gamma(-alpha))), c / (alpha - 1))


@block
def stables(stream: Stream, law: OneSidedStable, log_time: Row, work: Row, out: Row) -> None:
    alpha, log_scale = law.alpha, law.log_scale
    mirrored_uniforms(stream, out)
    exponentials(stream, work)
    if alpha == 1:
        for i in range(BLOCK):
            angle, sine = math.pi * out[i], sinpi(out[i])
            log_ct = log_scale + log_time[i]
            out[i] = exp(log_ct) * (log_ct - angle * sinpi(0.5 - out[i]) / sine - log(work[i] * sine / angle))
        return
    # Three short loops run faster than one long one, whose chain of dependent operations leaves the processor idle.
    distance, sign = abs(1 - alpha), math.copysign(1.0, 1 - alpha)
    for i in range(BLOCK):
        u = out[i]
        shared = 1 / (sinpi(u) * work[i])
        out[i], work[i] = sign * sinpi(alpha * u) * work[i] * shared, sinpi(distance * u) * shared
    for i in range(BLOCK):
        work[i] = (log_scale + log_time[i] + (1 - alpha) * log(work[i])) * (1 / alpha)
    for i in range(BLOCK):
        out[i] *= exp(work[i])
