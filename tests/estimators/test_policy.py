"""Each constant of the policy has a check that passes with it, and fails once it is made lax."""

import math
from contextlib import contextmanager
from dataclasses import fields, replace
from types import SimpleNamespace

import numpy as np
import pytest
from scipy import stats

import levyexp
from levyexp.bounds.law_error import FREQUENCIES, coefficient_sizes, exposure, user_exposure
from levyexp.bounds.level_info import LevelInfo, Rates
from levyexp.bounds.policy import POLICY
from levyexp.estimators.error_budget import Statistics, Term, error_budget
from levyexp.estimators.mlqmc import SobolTally
from levyexp.estimators.moments import MeanSums, Moments, Sums
from levyexp.estimators.rates import Measurement, fit_decay
from levyexp.estimators.requests import Request
from levyexp.estimators.tally import Output
from levyexp.kernels.sums import central_sums
from levyexp.models import MODELS
from levyexp.payoffs import PAYOFFS
from levyexp.payoffs.terminal import European
from levyexp.pricing.greeks.names import Greek
from levyexp.pricing.greeks.stencils import stencil_at
from levyexp.pricing.greeks.variation import Neighbourhood
from levyexp.schemes.problem import Problem
from tests.estimators.test_controller import MadeUp, estimates, study
from tests.schemes.test_rare_paths import missed_under_black_scholes
from tests.support import CALL, GBM, own_payoff, sampler

EXACT = LevelInfo(cost=lambda level, coupled: 1.0, exact_level=0)
CHECKS = {}


def guards(constant, lax):
    def register(check):
        CHECKS[constant] = lax, check
        return check

    return register


def term(values, level=0):
    moments = Moments(len(values), *central_sums(np.asarray(values, float)))
    return Term(level, moments, 1.0, moments.variance)


def normal_term(level, mean, std_error, magnitude):
    """A million samples with exactly these figures, and the kurtosis of a normal law."""
    size = 10**6
    variance = std_error**2 * size
    return Term(level, Moments(size, mean, magnitude, size * variance, 0.0, 3 * size * variance**2), 1.0, variance)


def half_width(values, info):
    budget = error_budget(Statistics([term(values)], []), info)
    return 1.96 * math.hypot(budget.sampling, budget.unseen)


def level_bias(means, std_error=1e-9, magnitudes=None, weak_rate=None):
    """The bias beyond corrections with these means. By default their magnitudes have long since peaked."""
    magnitudes = magnitudes or [2.0**-level for level in range(len(means))]
    corrections = [normal_term(k + 1, mean, std_error, magnitudes[k]) for k, mean in enumerate(means)]
    payoffs = [normal_term(level, 1.0, 1e-3, 1.0) for level in range(len(means) + 1)]
    return error_budget(
        Statistics(payoffs, corrections), replace(EXACT, exact_level=None, rates=Rates(weak_rate))
    ).level_bias


def corrections_of(bias, count=4):
    return [bias(level) - bias(level - 1) for level in range(1, count + 1)]


@guards("missed_events", lax=1)
def a_rare_event_is_covered_at_every_chance():
    """The coverage is exact: a sum over the binomial law of the number of hits."""
    size, hits, info = 1000, np.arange(80), EXACT.with_doubts(span=lambda samples: 1.0)
    widths = np.array([half_width(np.arange(size) < count, info) for count in hits])
    for chance in np.arange(0.25, 30, 0.25) / size:
        assert stats.binom.pmf(hits, size, chance) @ (abs(hits / size - chance) <= widths) > 0.94


@guards("enough_events", lax=1)
def three_events_of_an_unbounded_size_give_no_error_bar():
    assert half_width(np.arange(1000) < 3, EXACT) == math.inf


@guards("events_to_expect", lax=0)
def many_small_corrections_do_not_rule_out_a_rare_large_one():
    """On level 1, a barrier parts one path in 500 from its coarse twin. Level 2 has met none of those, in 1,000."""
    small = 1e-3 * np.random.default_rng(0).standard_normal(100_000)
    payoffs = [term(np.arange(100_000) % 2, level) for level in range(3)]
    corrections = [term(small + (np.arange(100_000) % 500 == 0), 1), term(small[:1000], 2)]
    budget = error_budget(Statistics(payoffs, corrections), EXACT.with_doubts(is_rough=True))
    assert budget.statistics.corrections[-1].std_error > 0.9 / 1000


@guards("events_to_trust", lax=10)
def a_heavy_tail_that_shows_ten_events_is_not_believed():
    """A chance that falls like 1/x, up to 1, has the mean m·(1 + log(1/m)) for its least value m."""
    least, info, random = 1e-6, EXACT.with_doubts(span=lambda samples: 1.0), np.random.default_rng(0)
    samples = np.minimum(least / random.random((4000, 1000)), 1)
    covered = [abs(row.mean() - least * (1 - math.log(least))) <= half_width(row, info) for row in samples]
    assert np.mean(covered) > 0.9995


@guards("markov_slack", lax=1)
def the_variance_of_rare_paths_is_near_the_exact_one():
    for sigma in (0.01, 0.2, 1):
        found = sampler(GBM | {"sigma": sigma, "rate": 0}, CALL, "sb").info.doubts.tail_variance(2**15)
        assert 0.5 < found / missed_under_black_scholes(sigma, 2**15) < 2


@guards("samples_per_weight", lax=0)
def a_heavy_weight_needs_many_samples():
    assert half_width(np.arange(2000) % 2, EXACT.with_doubts(weight_moment=50)) == math.inf


@guards("jumps_to_meet", lax=0)
def a_sample_that_may_hold_no_jump_gives_no_error_bar():
    assert half_width(np.arange(2000) % 2, EXACT.with_doubts(rarest_jumps=1e-3)) == math.inf


@guards("missed_shifts", lax=0)
def skewed_means_under_the_shifts_are_covered():
    """Under a call, a shift's mean is about exponential, as its highest point decides it. Student's t covers 92%."""
    covered = []
    for means in np.random.default_rng(0).exponential(size=(10_000, 32)):
        shifts = term(means).moments
        sobol = normal_term(0, shifts.mean, 1e3, 1.0)._replace(variance=1e6 * shifts.variance / 32, shifts=shifts)
        budget = error_budget(Statistics([sobol], []), EXACT)
        covered.append(abs(shifts.mean - 1) < 1.96 * math.hypot(budget.sampling, budget.unseen))
    assert np.mean(covered) > 0.925


@guards("best_sobol_gain", lax=1e9)
def shifts_that_suddenly_agree_are_not_believed():
    output, values = Output("price", EXACT), np.arange(1024) % 2
    tally, errors = SobolTally([output]), []
    for start, sign in ((0, 1), (1024, -1)):
        shift_means = [(0.5 + sign * 0.1 * (-1) ** np.arange(32)).tolist()]
        sums = Sums({"price": MeanSums(term(values).moments, shift_means=shift_means)})
        tally.enter(Request(0, 1024, False, sobol_start=start), sums)
        budget = error_budget(Statistics([tally.term("price", 0, False)], []), EXACT)
        errors.append(math.hypot(budget.sampling, budget.unseen))
    assert errors[1] > 0.45 * errors[0]


@guards("fitted_corrections", lax=1)
def a_last_correction_that_is_changing_sign_hides_no_bias():
    def bias(level):
        return 2.0**-level - 16 / 3 * 4.0**-level

    assert corrections_of(bias)[-1] == pytest.approx(0, abs=1e-15)
    assert level_bias(corrections_of(bias), weak_rate=1) >= bias(4)


@guards("bias_errors", lax=0)
def means_that_are_zero_by_chance_leave_a_bias():
    assert level_bias([0.0] * 4, std_error=1e-3, weak_rate=1) > 1e-4


@guards("rate_doubt", lax=1e-9)
def a_declared_rate_is_lowered_where_the_corrections_deny_it():
    assert level_bias(corrections_of(lambda level: 2 ** (-level / 4)), weak_rate=1) > 0.9 * 2**-1


@guards("undeclared_rate", lax=2)
def one_correction_in_the_noise_is_taken_to_fall_slowly():
    found = level_bias([0.0, 0.0], std_error=1e-3, magnitudes=[1.0, 0.0])
    assert found > 1e-3


@guards("fastest_undeclared_rate", lax=math.inf)
def a_sudden_fall_is_not_carried_on():
    means = [1.0, 1e-2, 1e-4, 1e-6]
    assert level_bias(means, std_error=1e-12, magnitudes=means) > 1e-6 / 3


@guards("slowest_rate", lax=0.5)
def a_rate_far_below_one_half_is_believed():
    means = corrections_of(lambda level: 2 ** (-level / 10))
    assert level_bias(means) > 0.8 * 2**-0.4


@guards("rate_misfit", lax=0)
def exact_figures_of_a_nearly_geometric_law_leave_its_rate_in_doubt():
    rate = fit_decay([Measurement(level, 1 / (2**level + 1), 1e-9) for level in (3, 4)])
    assert abs(rate.value - 1) < 2 * rate.std_error


@guards("peak_share", lax=2)
def small_means_say_nothing_while_the_corrections_grow():
    assert level_bias([0.0] * 4, magnitudes=[1e-3, 1.2e-3, 1.4e-3, 1.6e-3], weak_rate=1) > 1e-2


@guards("settled_steps", lax=1)
def a_bias_that_falls_late_is_read_well_beyond_its_knee():
    """Up to 8 steps the means turn round, as those of a barrier under wiener_hopf do."""
    sampler = MadeUp(lambda level: 0.1 if level < 4 else 1.5 / (2**level + 8), lambda level: 2.0**-level, weak_rate=1)
    sampler.info = sampler.info.settling_at(8)
    assert all(abs(run.value - 1) < 0.06 for run in estimates(sampler, 0.02, repeats=5))


class Costly(MadeUp):
    def cost(self, level, coupled):
        return 16.0**level


@guards("largest_bias_share", lax=1)
def the_bias_leaves_room_however_costly_the_next_level_is():
    sampler = Costly(lambda level: 0.72 * 2.0**-level, lambda level: 0.1 * 2.0**-level, weak_rate=1)
    assert estimates(sampler, 0.1)[0].errors.level_bias < 0.075


@guards("bias_noise_share", lax=math.inf)
def noisy_corrections_are_sampled_until_they_show_the_bias():
    sampler = Costly(lambda level: 0.0, lambda level: 8 * 0.7**level, weak_rate=1, last_level=3)
    (run,) = estimates(sampler, 0.1, name="mc")
    precision = sum(row.samples / (row.bias_factor**2 * row.variance) for row in run.budget if row.bias_factor)
    assert precision**-0.5 < 0.1 / 4


class Swelling(levyexp.SDE):
    """Its volatility is 0.2, but for a swell to 0.3 between two of the times that are tried."""

    name = "swelling"

    def start(self):
        return 1.0

    def drift(self, t, x):
        return 0.0

    def diffusion(self, t, x):
        return 0.2 + 0.1 * math.exp(-(((t - 0.2) / 0.02) ** 2))


@guards("guess_margin", lax=1)
def a_coefficient_may_be_larger_where_it_was_not_tried():
    model = Swelling()
    bounds = Problem(model, European(strike=1, maturity=1)).bounds
    tried = coefficient_sizes(model, bounds, "diffusion").max()
    assert tried < 0.21
    assert user_exposure(bounds, 1.0, tried).kink >= 0.3


@guards("far_margin", lax=1)
def a_skew_moves_a_far_digital_by_more_than_its_chance_suggests():
    """By Edgeworth's series a third cumulant k moves P(Z > z) by k·(z² − 1)·φ(z) / 6, and φ(u) by k·u³·φ(u) / 6."""
    sigma, z, skew = 0.2, 4, 1e-3
    model = MODELS.build({"name": "gbm", "spot": 1, "rate": sigma**2 / 2, "sigma": sigma})
    problem = Problem(model, own_payoff(lambda path: 1.0 * (path.terminal > math.exp(z * sigma))))
    gap = skew * (sigma * FREQUENCIES) ** 3 / 6 * np.exp(-((sigma * FREQUENCIES) ** 2) / 2)
    assert exposure(problem.widest_price, problem.bounds, 1.0).error(gap) >= skew * (z**2 - 1) * stats.norm.pdf(z) / 6


def step_is_allowed_for(price, side=0, is_singular=False):
    """Whether the allowance covers the error of a delta whose true value is 1. `price` takes the spot's move."""
    problem = Problem(MODELS.build(GBM), PAYOFFS.build(CALL))
    variation = SimpleNamespace(key="model.spot", at=lambda move: problem)
    around = Neighbourhood(scale=1.0, side=side, is_singular=is_singular)
    stencil = stencil_at(Greek("delta"), variation, around, share=0.2)
    prices = [price(node.place[1] if node.place else 0.0) for node in stencil.nodes]
    delta, measured = np.dot(prices, [(node.weight, node.error_weight) for node in stencil.nodes])
    return abs(delta - 1) <= stencil.margin * abs(measured) + stencil.residual * abs(delta)


@guards("step_margin", lax=1)
def a_central_error_may_fall_a_little_slower_than_the_square():
    assert step_is_allowed_for(lambda x: x + x * abs(x) ** 1.6)


@guards("one_sided_margin", lax=1.5)
def a_one_sided_error_may_fall_about_like_the_step():
    assert step_is_allowed_for(lambda x: x + x**2.1, side=1)


@guards("singular_margin", lax=3)
def an_error_at_a_singularity_may_hardly_fall():
    assert step_is_allowed_for(lambda x: x + x**1.3, side=1, is_singular=True)


@guards("step_residual", lax=0)
def a_measured_error_of_zero_leaves_the_next_term():
    """At h = 0.2 the errors of the third and the fifth power cancel in Richardson's estimate, but not in the delta."""
    assert step_is_allowed_for(lambda x: x + (x**5 - 5 * 0.2**2 * x**3) / 30)


@guards("significant_errors", lax=0)
def a_mean_within_its_noise_has_no_part_in_a_rate():
    assert fit_decay([Measurement(1, 1.0, 0.01), Measurement(2, 0.01, 0.01)]) is None


class Shifted(MadeUp):
    """The coarse payoff of level 2 is off by 0.2, which is 9 standard errors of the pilot's 4,096 samples."""

    def correction(self, level, count, random):
        return super().correction(level, count, random) + (0.2 if level == 2 else 0)


@guards("clear_errors", lax=20)
def a_study_warns_of_levels_that_do_not_telescope():
    assert study(Shifted(lambda level: 2.0**-level), [0, 1, 2, 3], 4096).warnings


@guards("wrong_errors", lax=20)
def an_estimate_fails_on_levels_that_do_not_telescope():
    assert estimates(Shifted(lambda level: 2.0**-level, weak_rate=1), 0.5)[0].failures


@contextmanager
def made_lax(constant, value):
    usual = getattr(POLICY, constant)
    object.__setattr__(POLICY, constant, value)
    try:
        yield
    finally:
        object.__setattr__(POLICY, constant, usual)


@pytest.mark.parametrize("constant", [field.name for field in fields(POLICY)])
def test_each_constant_is_needed(constant):
    lax, check = CHECKS[constant]
    check()
    with made_lax(constant, lax), pytest.raises(AssertionError):
        check()
