"""The controller on made-up samplers whose truth is known. Each is a case where the textbook rule fails."""

import math

import numpy as np
import pytest

from levyexp.bounds.level_info import Doubts, LevelInfo, Rates
from levyexp.estimators import ESTIMATORS
from levyexp.estimators.convergence import study_levels
from levyexp.estimators.moments import MeanSums, Moments, Sums
from levyexp.estimators.requests import Reply
from levyexp.estimators.tally import Output
from levyexp.kernels.sums import central_sums
from levyexp.pricing.pricer import Samples


class MadeUp:
    """The payoff at level l has mean 1 + bias(l), and its correction has standard deviation spread(l)."""

    def __init__(
        self, bias, spread=lambda level: 0.3 * 2 ** (-level / 2), weak_rate=None, variance_rate=None, last_level=40
    ):
        self.bias, self.spread = bias, spread
        self.info = LevelInfo(cost=self.cost, last_level=last_level, rates=Rates(weak_rate, variance_rate))

    def cost(self, level, coupled):
        return 1.5**level

    def sample(self, level, count, random, coupled):
        fine = 1 + self.bias(level) + random.standard_normal(count)
        return Samples(fine, fine - self.correction(level, count, random) if coupled else None)

    def correction(self, level, count, random):
        return self.bias(level) - self.bias(level - 1) + self.spread(level) * random.standard_normal(count)


class RareCorrections(MadeUp):
    """As for a barrier: a correction is 0, or once in a while −5."""

    def cost(self, level, coupled):
        return level + 1

    def correction(self, level, count, random):
        return -5.0 * (random.random(count) < (self.bias(level - 1) - self.bias(level)) / 5)


def drive(sampling, sampler, seed=0):
    random, reply = np.random.default_rng(seed), None
    while True:
        try:
            requests = sampling.send(reply).requests
        except StopIteration as stop:
            return stop.value
        reply = Reply([])
        for request in requests:
            fine, coarse = sampler.sample(request.level, request.size, random, request.coupled)[:2]
            parts = [fine] if coarse is None else [fine, fine - coarse]
            reply.sums.append(Sums({"price": MeanSums(*(Moments(len(part), *central_sums(part)) for part in parts))}))


def study(sampler, levels, samples):
    return drive(study_levels({"price": sampler.info}, levels, samples), sampler)["price"]


def estimates(sampler, epsilon, repeats=1, name="mlmc"):
    return [
        drive(
            ESTIMATORS.build(name).estimate([Output("price", sampler.info, epsilon)], np.random.default_rng([seed, 1])),
            sampler,
            seed,
        )["price"]
        for seed in range(repeats)
    ]


SAMPLERS = {
    "weak rate 1/4": MadeUp(lambda level: 0.3 * 2 ** (-level / 4)),
    "weak rate 1/4, declared as 1": MadeUp(lambda level: 0.3 * 2 ** (-level / 4), weak_rate=1),
    "means that change sign": MadeUp(lambda level: 0.5 * 2.0**-level - 3 * 4.0**-level, weak_rate=1),
    "means lost in noise": MadeUp(lambda level: 1e-3 * 2.0**-level, weak_rate=1),
    "rare corrections, linear cost": RareCorrections(
        lambda level: 2 ** (-0.6 * level), weak_rate=0.6, variance_rate=0.6
    ),
}


@pytest.mark.fault
@pytest.mark.long
@pytest.mark.parametrize("name", ["mlmc", "mc"])
@pytest.mark.parametrize("sampler", SAMPLERS)
def test_the_true_error_is_within_epsilon_and_the_intervals_cover(sampler, name):
    epsilon, runs = 0.02, estimates(SAMPLERS[sampler], 0.02, repeats=150, name=name)
    errors = np.array([run.value - 1 for run in runs])
    assert not any(run.failures for run in runs)
    assert math.sqrt(np.mean(errors**2)) < epsilon * (1 + 3.5 / math.sqrt(2 * len(runs)))
    assert np.mean(abs(errors) <= [1.96 * run.errors.std_error + run.errors.bias for run in runs]) > 0.89


def test_means_lost_in_noise_add_no_needless_levels():
    assert (
        np.mean([run.allocation[-1].level for run in estimates(SAMPLERS["means lost in noise"], 0.01, repeats=30)])
        < 4.5
    )


def test_zero_corrections_leave_nearly_all_of_epsilon_to_the_variance():
    sampler = MadeUp(lambda level: 0.0, spread=lambda level: 0.0, weak_rate=1)
    (run,) = estimates(sampler, 2e-3)
    assert not run.failures
    assert run.errors.std_error > 0.95 * 2e-3
    assert study(sampler, [0, 1, 2, 3], 1000).rates["beta"] is None


def test_corrections_that_never_shrink_do_not_converge():
    (run,) = estimates(MadeUp(lambda level: 0.1 * level, spread=lambda level: 0.1, last_level=9), 0.01)
    assert "not begun to shrink by level 9" in run.failures[0]
    assert run.errors.bias == math.inf


def test_a_last_level_that_is_too_coarse_is_reported_with_its_bias():
    (run,) = estimates(MadeUp(lambda level: 2.0**-level, weak_rate=1, last_level=4), 1e-3)
    assert "at level 4" in run.failures[0]
    assert run.errors.bias == pytest.approx(1 / 16, rel=0.4)


def test_costly_early_levels_are_skipped():
    sampler = MadeUp(lambda level: 2.0**-level, spread=lambda level: 3.0 if level <= 3 else 2.0**-level, weak_rate=1)
    assert estimates(sampler, 5e-3)[0].allocation[0].level == 3


def test_a_shifted_coarse_payoff_fails_the_consistency_check():
    class Shifted(MadeUp):
        def correction(self, level, count, random):
            return super().correction(level, count, random) + 0.5 * (level == 2)

    sampler = Shifted(lambda level: 2.0**-level, weak_rate=1)
    result = study(sampler, [0, 1, 2, 3], 20_000)
    assert [row["consistency"] > 1 for row in result.rows] == [False, False, True, False]
    assert "consistency check failed at level 2" in result.warnings[0]
    assert "consistency check failed at level 2" in estimates(sampler, 0.01)[0].failures[0]


def test_a_payoff_that_never_varies_is_not_reported_as_certain():
    class Blank(MadeUp):
        def cost(self, level, coupled):
            return 100.0

        def sample(self, level, count, random, coupled):
            return Samples(np.zeros(count), np.zeros(count) if coupled else None)

    (run,) = estimates(Blank(None), 0.01)
    assert "every sample was 0" in run.failures[0]
    assert run.errors.std_error == math.inf


def test_the_study_recovers_rates_and_bias_and_leaves_gaps_null():
    sampler = MadeUp(lambda level: 2 ** (-0.7 * level))
    result = study(sampler, list(range(8)), 100_000)
    assert [result.rates[name].value for name in ("alpha", "beta")] == pytest.approx([0.7, 1.0], abs=0.03)
    assert result.rows[3]["bias"] == pytest.approx(2**-2.1, rel=0.06)
    rows = study(sampler, [2, 5], 1000).rows
    assert all(math.isnan(row["consistency"]) and math.isnan(row["bias"]) for row in rows)


class Tilted:
    """P(Z > 4.5), from draws of Z + 4.5 with their weights. E[w²] is 6e8, but no sample exceeds exp(−4.5²/2)."""

    doubts = Doubts(is_rough=True, span=lambda samples: math.exp(-(4.5**2) / 2))
    info = LevelInfo(cost=lambda level, coupled: 1.0, exact_level=0, doubts=doubts)

    def sample(self, level, count, random, coupled):
        z = 4.5 + random.standard_normal(count)
        return Samples(np.where(z > 4.5, np.exp(4.5**2 / 2 - 4.5 * z), 0))


def test_a_weight_that_helps_needs_only_the_samples_that_its_variance_asks_for():
    chance = math.erfc(4.5 / math.sqrt(2)) / 2
    needed = (math.exp(4.5**2) * math.erfc(9 / math.sqrt(2)) / 2 / chance**2 - 1) / 0.01**2
    (run,) = estimates(Tilted(), 0.01 * chance)
    assert not run.failures
    assert abs(run.value - chance) < 4 * run.errors.std_error
    assert 0.9 * needed < run.cost < 1.2 * needed
