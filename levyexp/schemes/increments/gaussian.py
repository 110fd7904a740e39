"""The drift and the Gaussian part of an increment."""

import math
from typing import NamedTuple

from levyexp.kernels.blocks import BLOCK, Row
from levyexp.kernels.jit import block
from levyexp.kernels.streams import Stream, normals, prefer_sobol


class Diffusion(NamedTuple):
    """drift·t + sigma·W_t."""

    drift: float
    sigma: float


@block
def brownian_increments(stream: Stream, length: Row, out: Row) -> None:
    normals(stream, 1.0, out)
    for i in range(BLOCK):
        out[i] *= math.sqrt(length[i])


@block
def add_diffusion(stream: Stream, diffusion: Diffusion, length: Row, scratch: Row, total: Row) -> None:
    drift, sigma = diffusion
    if sigma > 0:
        prefer_sobol(stream, 1)
        normals(stream, sigma, scratch)
    for i in range(BLOCK):
        total[i] += drift * length[i] + (math.sqrt(length[i]) * scratch[i] if sigma > 0 else 0.0)
