import math

import numba
import numpy as np
import pytest
from scipy import stats

from levyexp.kernels.blocks import BLOCK
from levyexp.kernels.stable import one_sided_stable, stables
from levyexp.kernels.streams import exponentials, normals, uniforms, words
from tests.support import assert_mean, stream


@numba.njit
def standard_normals(source, out):
    normals(source, 1.0, out)


@numba.njit
def draw(variate, source, out):
    for row in out:
        variate(source, row)
    return out


@numba.njit
def draw_stables(source, law, time, blocks):
    out, log_time = np.empty((blocks, BLOCK)), np.full(BLOCK, math.log(time))
    for row in out:
        stables(source, law, log_time, np.empty(BLOCK), row)
    return out.ravel() + law.drift * time


def test_each_lane_is_numpys_sfc64():
    ours, theirs = stream(), np.random.SFC64()
    start = np.array([ours["a"][7], ours["b"][7], ours["c"][7], 0], np.uint64)
    theirs.state = theirs.state | {"state": {"state": start}}
    assert (draw(words, ours, np.empty((50, BLOCK), np.uint64))[:, 7] == theirs.random_raw(50)).all()


@pytest.mark.parametrize(
    ("variate", "law"), [(uniforms, "uniform"), (exponentials, "expon"), (standard_normals, "norm")]
)
def test_variates_have_their_laws(variate, law):
    assert stats.kstest(draw(variate, stream(), np.empty((4000, BLOCK))).ravel(), law).pvalue > 1e-5


def test_lanes_that_share_a_box_muller_pair_are_independent():
    first, second = np.hsplit(draw(standard_normals, stream(), np.empty((4000, BLOCK))), 2)
    assert_mean((first * second).ravel(), 0)
    assert_mean((first**2 * second**2).ravel(), 1)


def test_a_mirrored_stream_negates_the_normals():
    plain, mirrored = (draw(standard_normals, stream(mirror=mirror), np.empty((3, BLOCK))) for mirror in (False, True))
    assert (plain == -mirrored).all()


@pytest.mark.parametrize("alpha", [0.1, 0.5, 0.9, 1.0, 1.2, 1.5, 1.95])
def test_stable_draws_have_the_characteristic_function_of_their_triplet(alpha):
    c, time, u = 0.3, 0.4, 1.3
    if alpha == 1:  # equation (29)
        exponent = c * u * (1j * (1 - np.euler_gamma - math.log(u)) - math.pi / 2)
    else:
        exponent = c * (math.gamma(-alpha) * (-1j * u) ** alpha - 1j * u / (1 - alpha))
    waves = np.exp(1j * u * draw_stables(stream(), one_sided_stable(c, alpha), time, 4000))
    assert_mean(waves.real, np.exp(time * exponent).real)
    assert_mean(waves.imag, np.exp(time * exponent).imag)


@pytest.mark.parametrize("alpha", [0.999999, 1 - 2e-7, 1 + 1e-12, 1 + 2e-7, 1.000001])
def test_stable_draws_are_continuous_in_the_index(alpha):
    near, at_one = (draw_stables(stream(), one_sided_stable(0.3, index), 0.4, 20) for index in (alpha, 1.0))
    np.testing.assert_allclose(near, at_one, rtol=1e-4, atol=1e-5)
