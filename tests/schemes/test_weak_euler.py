import math

import numpy as np
import pytest
from scipy import stats

import levyexp
from levyexp.models.jumps import DoubleExponentialJumps, LogNormalJumps
from levyexp.schemes.weak_euler.sampler import log_rule, size_rule
from tests.support import (
    CALL,
    GBM,
    KOU,
    MERTON,
    assert_mean,
    assert_right,
    estimate,
    known,
    named,
    run,
    sampler,
    source,
)
from tests.test_plugins import OwnMerton


def weak(**options):
    return {"name": "weak_euler", **options}


@pytest.mark.parametrize("options", [{}, {"increments": "normal", "jumps": "exact"}])
@pytest.mark.parametrize(
    "name", [*named("weak_euler", "jump_euler"), "jump_milstein_sd_digital", "jump_milstein_sd_asian"]
)
def test_true_values(name, options):
    model, payoff, value = known(name)
    assert_right(model, payoff, weak(**options), value, accuracy=1.5e-3)


def test_a_users_equation():
    assert_right(OwnMerton(rate=0.05), CALL, "weak_euler", known("jump_milstein_sd_european")[2], accuracy=1.5e-3)


@pytest.mark.parametrize("top", [0, 1, 4, 6, 7, 9, 14])
def test_one_step_is_the_sum_of_the_top_levels_steps(top):
    (path,) = sampler(GBM | {"rate": 0}, CALL, weak(top_level=top)).paths(0, 200_000, source(), False)
    heads = ((path.terminal / 100 - 1) / 0.2 * 2 ** (top / 2) + 2**top) / 2
    np.testing.assert_allclose(heads, heads.round(), atol=1e-6)
    for quantile in (0.01, 0.3, 0.5, 0.95):
        point = stats.binom.ppf(quantile, 2**top, 0.5)
        assert_mean(heads.round() <= point, stats.binom.cdf(point, 2**top, 0.5))


def test_jump_counts_are_binomial():
    model = MERTON | {"sigma": 0, "jump_rate": 3, "jump_mean": math.log(2), "jump_std": 0, "rate": 3}
    (path,) = sampler(model, CALL, weak(top_level=3)).paths(0, 200_000, source(), False)
    for count in range(7):
        assert_mean(np.isclose(path.terminal, 100 * (1 + count)), stats.binom.pmf(count, 8, 3 / 8))


def test_the_gauss_rules():
    paper = size_rule(LogNormalJumps(rate=1, mean=0.05, std=0.25), 4)
    np.testing.assert_allclose(np.exp(paper.nodes), [0.719854, 1.082036, 1.581946, 2.377875], atol=1e-6)
    kou = log_rule(DoubleExponentialJumps(rate=1, p_up=0.3, eta_up=10, eta_down=5), 3)
    assert kou.weights @ kou.nodes**5 == pytest.approx(120 * (0.3 / 10**5 - 0.7 / 5**5))


@pytest.mark.parametrize(
    ("name", "options", "bias"),
    [
        ("weak_euler_max_call_3", {"top_level": 4}, 1.6e-3),
        ("weak_euler_max_call_3", {"top_level": 6}, 3.0e-4),
        ("weak_euler_max_call_3", {"top_level": 9}, 4.3e-5),
        ("weak_euler_merton_call", {"top_level": 20, "match": "size"}, 8.6e-5),
    ],
)
def test_the_bias_of_fixed_choices_is_bounded_and_not_wildly(name, options, bias):
    assert bias <= sampler(*known(name)[:2], weak(**options)).info.doubts.shared_bias < 8 * bias


@pytest.mark.parametrize("options", [{"top_level": 4}, {"jump_points": 1}])
def test_choices_too_coarse_for_epsilon_do_not_converge_and_still_cover(options):
    model, payoff, value = known("weak_euler_merton_call")
    row = estimate(model, payoff, weak(**options), 1e-4)
    assert not row["converged"]
    assert row["ci_low"] < value < row["ci_high"]


def test_a_top_level_too_coarse_for_the_jump_rate_names_one_that_would_do():
    with pytest.raises(levyexp.InputError, match="set top_level to 6 or more"):
        estimate(KOU | {"jump_rate": 50}, CALL, weak(top_level=5), 0.1)


def test_the_papers_stopping_rule():
    model, payoff, value = known("weak_euler_max_call_3")
    estimators = {"name": "mlmc", "rule": "classic"}
    result = run(model, payoff, weak(top_level=9), epsilon=2e-3, estimators=estimators, repeats=40, reference=value)
    assert result.rmse["rmse_observed"][0] < 2e-3 * 1.3
    np.testing.assert_allclose(result.estimates["std_error"], 2e-3 / math.sqrt(2), rtol=0.15)


def test_the_bound_covers_a_far_strike():
    model, payoff = MERTON | {"jump_rate": 1, "jump_mean": 0, "jump_std": 0.6}, CALL | {"strike": 700}
    result = run(model, payoff, weak(jump_points=1), epsilon=0.02, reference="auto", max_level=4)
    row = result.estimates.iloc[0]
    assert not row["converged"]
    assert row["bias"] > row["reference"] > 0.1
