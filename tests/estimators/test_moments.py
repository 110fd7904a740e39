from functools import reduce

import numpy as np
import pytest
from scipy import stats

from levyexp.estimators.moments import Moments
from levyexp.kernels.sums import central_sums


def merged(parts):
    return reduce(Moments.merge, (Moments(len(part), *central_sums(part.copy())) for part in parts), Moments())


def test_merged_parts_have_the_moments_of_the_whole():
    values = np.random.default_rng(0).lognormal(size=5000) - 2
    moments = merged(np.split(values, [1, 10, 700, 701, 3000]))
    assert moments.mean == pytest.approx(values.mean())
    assert moments.magnitude == pytest.approx(abs(values).mean())
    assert moments.variance == pytest.approx(values.var(ddof=1))
    assert moments.kurtosis == pytest.approx(stats.kurtosis(values, fisher=False))


def test_a_large_mean_costs_no_precision():
    moments = merged(np.split(1e12 + np.tile([1.0, -1.0], 50_000), 50))
    assert moments.variance**0.5 == pytest.approx(1, abs=1e-4)


def test_a_constant_has_no_variance_at_all():
    assert merged([np.full(777, 0.1), np.full(13, 0.1)]).variance == 0
