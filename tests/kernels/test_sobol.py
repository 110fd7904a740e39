import numpy as np
import pytest
from scipy import stats

from levyexp.kernels.blocks import BLOCK, new_rows
from levyexp.kernels.sobol import COORDINATES, SHIFTS
from levyexp.kernels.streams import normals, prefer_sobol, start_paths, uniforms
from levyexp.schemes.increments.brownian import draw_skeleton, new_skeleton, uniform_move
from levyexp.schemes.increments.grid import TimeGrid
from tests.support import quasi_source


def drawn(start, stop, rows=COORDINATES):
    """Indexed by row, point and shift."""
    stream, out = quasi_source(start, stop).stream, new_rows(rows, (stop - start) // BLOCK)
    for index in range(out.shape[1]):
        start_paths(stream)
        prefer_sobol(stream, rows)
        for row in range(rows):
            uniforms(stream, out[row, index])
    return out.reshape(rows, -1, SHIFTS)


@pytest.mark.parametrize("first_point", [0, 64, 2**14])
def test_the_points_are_those_of_scipy_under_a_digital_shift(first_point):
    def digits(points):
        return (points * 2**32).astype(np.uint64)

    in_gray_order = digits(stats.qmc.Sobol(COORDINATES, bits=32, rng=0).random(2 * max(first_point, 64)))
    positions = np.arange(len(in_gray_order))
    theirs = in_gray_order[(positions ^ positions >> 1) // 64 == first_point // 64] ^ in_gray_order[0]
    ours = digits(drawn(first_point * SHIFTS, (first_point + 64) * SHIFTS)) ^ digits(drawn(0, BLOCK)[:, :1])
    for shift in (0, SHIFTS - 1):
        assert set(map(tuple, ours[..., shift].T)) == set(map(tuple, theirs))


def test_every_coordinate_of_every_shift_is_stratified_however_the_batches_are_cut():
    points = np.concatenate([drawn(0, 3 * BLOCK), drawn(3 * BLOCK, 32 * BLOCK)], axis=1)
    assert (np.sort((points * 256).astype(int), axis=1) == np.arange(256)[:, np.newaxis]).all()
    assert stats.kstest(points[:, 0].ravel(), "uniform").pvalue > 1e-4


def test_rows_beyond_the_coordinates_are_pseudo_random():
    beyond = drawn(0, 32 * BLOCK, COORDINATES + 1)[-1]
    assert len(np.unique((beyond[:, 0] * 256).astype(int))) < 200
    assert stats.kstest(beyond.ravel(), "uniform").pvalue > 1e-4


def test_normals_are_quantiles_of_the_same_points():
    stream, row = quasi_source(0, BLOCK).stream, new_rows(1)[0]
    start_paths(stream)
    prefer_sobol(stream, 1)
    normals(stream, 2.0, row)
    np.testing.assert_allclose(row, 2 * stats.norm.ppf(drawn(0, BLOCK)[0].ravel()), rtol=1e-11)


@pytest.mark.parametrize("steps", [1, 3, 16, 37])
def test_steps_along_a_skeleton_are_independent_normals(steps):
    blocks, grid = 128, TimeGrid(0.5, steps, 2, False)
    source, moves = quasi_source(0, blocks * BLOCK), new_rows(2, steps, blocks)
    skeleton = new_skeleton(grid, 2, source)
    for index in range(blocks):
        start_paths(source.stream)
        draw_skeleton(source.stream, grid, skeleton)
        for motion, step in np.ndindex(2, steps):
            uniform_move(source.stream, grid, skeleton, motion, step, moves[motion, step, index])
    covariance = np.cov(moves.reshape(2 * steps, -1)) * steps / grid.maturity
    np.testing.assert_allclose(covariance, np.eye(2 * steps), atol=5 * np.sqrt(2 / (blocks * BLOCK)))
