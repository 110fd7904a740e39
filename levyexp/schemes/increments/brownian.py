"""The drift and the Gaussian part of an increment, and the Brownian increments of a step.

Sobol points are best in their first coordinates. So on a quasi-random stream a skeleton of the path is drawn first,
from its end inwards by bisection, and each step is then a piece of the bridge to the next node of the skeleton.
"""

import math
from typing import NamedTuple

import numpy as np

from levyexp.kernels.blocks import BLOCK, Array, Record, Row, fill, new_rows
from levyexp.kernels.jit import block
from levyexp.kernels.streams import Source, Stream, normals, prefer_sobol
from levyexp.schemes.increments.grid import TimeGrid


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


_MOST_SEGMENTS = 16


def new_skeleton(grid: TimeGrid, motions: int, source: Source) -> Array:
    """For each motion, a row for its present value and one for the end of each segment. Empty if none is wanted."""
    segments = min(2 ** (grid.steps.bit_length() - 1), _MOST_SEGMENTS)
    return new_rows(motions if source.is_quasi else 0, segments + 1)


@block
def draw_skeleton(stream: Stream, grid: TimeGrid, skeleton: Array) -> None:
    """Segment k ends with step k·steps // segments."""
    segments, spacing = skeleton.shape[1] - 1, grid.maturity / grid.steps
    for motion in range(len(skeleton)):
        fill(skeleton[motion, 0], 0.0)
        prefer_sobol(stream, 1)
        normals(stream, math.sqrt(grid.maturity), skeleton[motion, segments])
    half = segments // 2 if len(skeleton) else 0
    while half:
        for middle in range(half, segments, 2 * half):
            before = middle * grid.steps // segments - (middle - half) * grid.steps // segments
            after = (middle + half) * grid.steps // segments - middle * grid.steps // segments
            share = before / (before + after)
            for motion in range(len(skeleton)):
                left = skeleton[motion, middle - half]
                row = skeleton[motion, middle]
                right = skeleton[motion, middle + half]
                prefer_sobol(stream, 1)
                normals(stream, math.sqrt(share * after * spacing), row)
                for i in range(BLOCK):
                    row[i] += (1 - share) * left[i] + share * right[i]
        half //= 2


@block
def uniform_move(stream: Stream, grid: TimeGrid, skeleton: Array, motion: int, step: int, out: Row) -> None:
    """ΔW over a step of the uniform grid, counted from 0."""
    spacing = grid.maturity / grid.steps
    if not len(skeleton):
        normals(stream, math.sqrt(spacing), out)
        return
    segments = skeleton.shape[1] - 1
    segment = ((step + 1) * segments - 1) // grid.steps + 1
    steps_left = segment * grid.steps // segments - step
    if steps_left > 1:
        normals(stream, math.sqrt(spacing * (1 - 1 / steps_left)), out)
    else:
        fill(out, 0.0)
    position, target = skeleton[motion, 0], skeleton[motion, segment]
    for i in range(BLOCK):
        out[i] += (target[i] - position[i]) / steps_left
        position[i] += out[i]


@block
def adapted_move(stream: Stream, grid: TimeGrid, skeleton: Array, motion: int, clock: Record, out: Row) -> None:
    """ΔW over the step that each lane's clock has just made."""
    if not len(skeleton):
        brownian_increments(stream, clock.duration, out)
        return
    normals(stream, 1.0, out)
    nodes, segments, steps = skeleton[motion], float(skeleton.shape[1] - 1), float(grid.steps)
    spacing, position = grid.maturity / steps, nodes[0]
    for i in range(BLOCK):
        step_end = min(clock.node[i] - 1 + clock.jumps[i], steps)
        segment = np.floor((step_end * segments - 0.5) / steps) + 1
        clock.segment[i] = np.int32(segment)
        clock.segment_left[i] = max(np.floor(segment * steps / segments) * spacing - clock.now[i], 0.0)
    for i in range(BLOCK):
        clock.segment_end[i] = nodes[clock.segment[i], i]
    for i in range(BLOCK):
        share = clock.duration[i] / (clock.duration[i] + clock.segment_left[i] + 1e-300)
        out[i] = share * (clock.segment_end[i] - position[i]) + math.sqrt(share * clock.segment_left[i]) * out[i]
        position[i] += out[i]
