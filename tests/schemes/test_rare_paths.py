"""Payoffs whose value lies in rare paths: a run is right, or it declines. No reference is used by the runs."""

import json
import math
from pathlib import Path

import numpy as np
import pytest
from scipy.special import logsumexp
from scipy.stats import norm

import levyexp
from levyexp.bounds.rare_paths import rare_variance, tail_probability
from levyexp.models.tails import Tail
from tests.support import CALL, CGMY, GBM, KOU, MERTON, assert_honest, estimate, own_payoff, problem, run, sampler

WILD = GBM | {"sigma": 8}
PUT = CALL | {"type": "put"}
KNOCK_IN = {"name": "barrier", "strike": 100, "barrier": 50, "direction": "down", "knock": "in"}


@pytest.mark.parametrize(
    ("model", "payoff", "scheme"),
    [
        (CGMY | {"Y": 1.98}, CALL, "auto"),
        (CGMY | {"Y": 1.98}, CALL, "sbg"),
        *((WILD, CALL, scheme) for scheme in ("auto", "euler", "milstein", "wiener_hopf", "weak_euler")),
        (GBM | {"sigma": 1}, CALL | {"maturity": 50}, "auto"),
        (GBM | {"sigma": 100}, CALL, "auto"),
        (WILD, {"name": "asian", "strike": 100}, "auto"),
        (WILD, {"name": "lookback", "type": "put"}, "auto"),
        (WILD, KNOCK_IN, "auto"),
        (WILD, own_payoff(lambda path: np.maximum(path.terminal - 100, 0)), "auto"),
        (GBM | {"sigma": 1.5}, own_payoff(lambda path: (100 / path.terminal) ** 4), "auto"),
        (GBM | {"sigma": [0.2, 8]}, {"name": "max_call", "strike": 100}, "auto"),
        (MERTON | {"jump_std": 2}, CALL, "auto"),
        (KOU | {"eta_up": 2.01}, CALL, "auto"),
        (CGMY | {"C": 0.02, "Y": 0.5, "sigma": 8}, CALL, "tsb"),
    ],
)
def test_a_hopeless_run_says_so_before_it_samples(model, payoff, scheme):
    result = levyexp.run({"model": model, "payoff": payoff, "scheme": scheme, "epsilon": 1, "reference": "none"})
    assert result.levels.empty
    for row in result.estimates.itertuples():
        assert (row.converged, row.std_error, row.cost) == (False, math.inf, 0)
        assert "too rare to draw" in row.warnings


def test_the_command_exits_with_3_and_still_draws(cli):
    Path("wild.json").write_text(json.dumps({"model": WILD, "payoff": CALL, "epsilon": 1}))
    ran = cli("run", "wild.json")
    assert (ran.status, "too rare to draw" in ran.err, "True value: 99.9938" in ran.out) == (3, True, True)
    assert Path("results/wild/diagnostics.png").exists()
    assert "too rare to draw" in cli("run", "wild.json", "--dry-run").err


def test_a_fixed_budget_and_a_study_say_so_too():
    budget = {"name": "mc", "budget": 1e5, "level": 0}
    result = run(WILD, CALL, "sb", estimators=budget, convergence={"levels": 0})
    assert result.estimates["std_error"][0] == math.inf
    assert "too rare to draw" in result.estimates["warnings"][0]
    assert "paths that these samples missed" in result.manifest["cases"]["default"]["warnings"][0]


def test_the_bounded_payoff_that_the_message_suggests_is_right():
    row = estimate(WILD, PUT, "auto", 1e-3)
    assert row["converged"]
    assert abs(row["value"] - (99.99382 - 100 + 100 * math.exp(-0.05))) < 4.5 * row["std_error"]


@pytest.mark.fault
@pytest.mark.long
@pytest.mark.parametrize("estimator", ["mlmc", "mlqmc", "unbiased"])
@pytest.mark.parametrize(
    ("model", "payoff", "epsilon"),
    [
        (GBM | {"sigma": 2.5}, CALL, 20),
        (MERTON | {"jump_rate": 1e-4, "jump_mean": 3}, CALL, 0.2),
        (MERTON | {"sigma": 0.1, "jump_rate": 3e-4, "jump_mean": -1}, PUT | {"strike": 80}, 3e-3),
    ],
)
def test_heavy_tails_and_rare_jumps_within_reach_are_covered(model, payoff, epsilon, estimator):
    assert_honest(model, payoff, "sb", epsilon, estimators=estimator)


def missed_under_black_scholes(sigma, samples):
    """E[(S − q)²; S > q] from a spot of 100, for the q that three paths in `samples` pass."""
    z = norm.isf(3 / samples)
    moments = [math.exp(p * (p - 1) * sigma**2 / 2) * norm.sf(z - p * sigma) for p in range(3)]
    q = math.exp(sigma * z - sigma**2 / 2)
    return 1e4 * (moments[2] - 2 * q * moments[1] + q**2 * moments[0])


@pytest.mark.parametrize("sigma", [0.01, 0.2, 1, 2])
@pytest.mark.parametrize("samples", [2**10, 2**20])
def test_the_unseen_variance_is_near_the_exact_one_under_black_scholes(sigma, samples):
    found = sampler(GBM | {"sigma": sigma, "rate": 0}, CALL, "sb").info.doubts.tail_variance(samples)
    assert 1 / 3 < found / missed_under_black_scholes(sigma, samples) < 3


def test_an_equation_with_no_exponent_is_caught_by_its_samples():
    class Wild(levyexp.SDE):
        name = "wild"

        def start(self):
            return 100

        def drift(self, t, x):
            return 0

        def diffusion(self, t, x):
            return 8 * x

    row = estimate(Wild(), CALL, "euler", 1, max_seconds=1)
    assert (row["converged"], row["ci_high"]) == (False, math.inf)


@pytest.mark.parametrize(
    "payoff", [{"name": "digital", "strike": 164.4}, own_payoff(lambda path: 1.0 * (path.terminal > 164.4))]
)
def test_a_step_that_the_sample_has_not_met_counts_even_where_the_bound_on_its_chance_is_loose(payoff):
    """The strike is passed once in a million paths, and a tail this heavy on the other side spoils the bound."""
    model = KOU | {"rate": 0.01, "sigma": 0.055, "jump_rate": 1.95, "p_up": 0, "eta_down": 0.175}
    payoff = payoff | {"maturity": 0.224} if isinstance(payoff, dict) else payoff.model_copy(update={"maturity": 0.224})
    assert sampler(model, payoff, "milstein").info.doubts.tail_variance(1e5) > 1e-6


def test_jumps_that_are_hardly_tempered():
    row = estimate(CGMY | {"C": 0.03, "G": 1e-7, "Y": 1}, CALL | {"type": "put"}, "sbg", 0.2, reference="auto")
    assert row["converged"]
    assert abs(row["value"] - row["reference"]) < 4.5 * row["std_error"] + row["bias"]


def test_parameters_that_overflow_end_in_a_message():
    with pytest.raises(levyexp.InputError, match=r"model\.jump_std: the mean factor of a jump overflows"):
        run(MERTON | {"jump_std": 40}, CALL, epsilon=1)
    assert not run(CGMY | {"Y": 1.2, "drift": 1000}, KNOCK_IN | {"knock": "out"}, epsilon=1).converged


class TwoRegimes:
    """X is σ·W, where σ is drawn once: 0.1, or in one path of a hundred 0.6. So its increments are not independent."""

    CHANCES, SIGMAS = np.array([0.99, 0.01]), np.array([0.1, 0.6])

    def log_mgf(self, z, time):
        return logsumexp(np.multiply.outer(np.square(z), self.SIGMAS**2 * time / 2), b=self.CHANCES, axis=-1)

    def mean_at(self, time):
        return 0.0

    def tail(self, side):
        return Tail()


@pytest.mark.parametrize("samples", [2**10, 2**20])
def test_the_bound_serves_a_model_that_is_not_levy(samples):
    """The truth is E[(f(X) − f(q))²; X > q] by quadrature, for the q whose chance is 3/N."""
    law, x = TwoRegimes(), np.linspace(0, 8, 80_001)
    price, call, prices = (100.0, law), problem(GBM, CALL).problem().bounds, 100 * np.exp(x)
    masses = norm.pdf(x[:, np.newaxis], scale=law.SIGMAS) @ law.CHANCES * x[1]
    chances = np.cumsum(masses[::-1])[::-1]
    is_beyond = chances < 3 / samples
    truth = masses[is_beyond] @ (prices[is_beyond] - prices[is_beyond][0]) ** 2
    assert np.all(tail_probability(price, call, prices) >= chances)
    assert 0.5 < rare_variance(price, call, discount=1.0)(samples) / truth < 2
