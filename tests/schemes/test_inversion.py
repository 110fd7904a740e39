"""Laws from the exponent, against those that are known in closed form."""

import math

import numpy as np
import pytest
from scipy import stats

from levyexp.models import MODELS
from levyexp.schemes.increments.table.inversion import Inversion

ONE_SIDED = {"name": "tempered_stable", "c_minus": 0, "lambda_minus": 1, "linear_drift": 0}
CAUCHY = {"name": "tempered_stable", "alpha": 1, "c_plus": 1 / math.pi, "c_minus": 1 / math.pi, "drift": 0}
LAWS = {
    "normal": ({"name": "gbm", "sigma": 0.2, "mean": 0.1}, lambda t: stats.norm(0.1 * t, 0.2 * math.sqrt(t))),
    "gamma": (ONE_SIDED | {"alpha": 0, "c_plus": 2, "lambda_plus": 10}, lambda t: stats.gamma(2 * t, scale=0.1)),
    "untempered, index 1/2": (
        ONE_SIDED | {"alpha": 0.5, "c_plus": (2 * math.pi) ** -0.5, "lambda_plus": 0},
        lambda t: stats.levy(scale=t**2),
    ),
    "Cauchy": (CAUCHY | {"lambda_plus": 0, "lambda_minus": 0}, lambda t: stats.cauchy(scale=t)),
    "inverse Gaussian": (
        ONE_SIDED | {"alpha": 0.5, "c_plus": (2 * math.pi) ** -0.5, "lambda_plus": 0.5},
        lambda t: stats.invgauss(1 / t, scale=t**2),
    ),
}
PROBABILITIES = stats.norm.cdf(np.arange(-4, 4.1, 0.5))


@pytest.mark.parametrize("direction", [1, -1])
@pytest.mark.parametrize("time", [1e-4, 1, 30])
@pytest.mark.parametrize("name", LAWS)
def test_quantiles_and_probabilities(name, time, direction):
    model, law_at = LAWS[name]
    with np.errstate(all="ignore"):
        law = Inversion(MODELS.build(model).levy(), direction, 30, step=0.02).at(time)
    exact = law_at(time).ppf(PROBABILITIES)
    found = direction * law.quantile(PROBABILITIES)[::direction]
    assert found == pytest.approx(exact, rel=1e-5, abs=1e-5 * np.ptp(exact[6:11]) + 2e-12)
    is_resolved = np.abs(exact) > 1e-10
    below = law.below(direction * exact)
    assert (below if direction > 0 else 1 - below)[is_resolved] == pytest.approx(PROBABILITIES[is_resolved], abs=1e-7)


def test_an_exponent_that_grows_off_the_axis_and_has_several_peaks():
    model = MODELS.build({"name": "merton", "sigma": 0.02, "jump_rate": 2, "jump_mean": -0.3, "jump_std": 0, "mean": 0})
    x, jumps = np.linspace(-2, 1, 500), np.arange(40)[:, np.newaxis]
    exact = (stats.poisson.pmf(jumps, 2) * stats.norm.cdf(x, 0.6 - 0.3 * jumps, 0.02)).sum(axis=0)
    with np.errstate(all="ignore"):
        assert Inversion(model.levy(), 1, 1, step=0.002).at(1).below(x) == pytest.approx(exact, abs=1e-7)
