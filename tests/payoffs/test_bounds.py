"""Where nothing is known of a payoff, every answer is the cautious one."""

import math

import numpy as np
import pytest

import levyexp
from levyexp.payoffs.bounds import PayoffBounds
from levyexp.payoffs.observables import Observed
from levyexp.payoffs.probing import ProbedBounds
from levyexp.payoffs.shape import Growth
from tests.support import CALL, CGMY, GBM, KOU, assert_right, estimate, own_payoff, run, sampler

BLACK_SCHOLES_PUT = 5.573526  # at the spot and the strike 100, rate 5%, volatility 20% and one year


def put(path):
    return np.maximum(100 - path.terminal, 0)


def fussy_put(path):
    """It is right on every path that a run draws, and fails on the far prices of any trial."""
    if path.terminal.max() > 1e5 or path.terminal.min() < 1e-3:
        raise ValueError("not a plausible price")
    return put(path)


def always_fails(path):
    raise ValueError("no value")


NEEDS = {"extremum": "maximum", "barrier": 120, "threshold": 100}
OBSERVED = Observed(levyexp.Needs(**NEEDS))


@pytest.mark.parametrize(
    "bounds",
    [
        PayoffBounds(OBSERVED, 1.0, [100.0]),
        ProbedBounds(own_payoff(always_fails, **NEEDS), OBSERVED, [100.0]),
        ProbedBounds(own_payoff(lambda path: np.nan * path.survival, **NEEDS), OBSERVED, [100.0]),
    ],
    ids=["not tried", "raises", "NaN"],
)
def test_nothing_is_claimed_of_a_payoff_that_shows_nothing(bounds):
    assert (bounds.is_rough, bounds.may_jump_at_edges, bounds.is_declared) == (True, True, False)
    assert (bounds.takes_surviving_paths, bounds.has_slope) == (False, False)
    assert (bounds.takes_probability("survival"), bounds.takes_probability("above_threshold")) == (False, False)
    assert (bounds.growth("up"), bounds.growth("down")) == (Growth(exponent=1), Growth(degree=1))
    assert bounds.span(50, 200) == math.inf
    assert bounds.bends(np.linspace(50, 200, 100), np.ones_like) is None
    assert bounds.searched_edges(lambda: 0.2) is None
    assert bounds.distance_to_bend(np.zeros(4), 0.0) == 0


def test_a_tail_that_could_not_be_tried_is_not_taken_as_bounded():
    known, unknown = (sampler(GBM, own_payoff(pays), "sb").info.doubts for pays in (put, fussy_put))
    assert known.span(math.inf) == unknown.span(math.inf) == math.inf
    heavy = KOU | {"eta_up": 1.5}  # the price has no variance
    known, unknown = (sampler(heavy, own_payoff(pays), "sb").info.doubts for pays in (put, fussy_put))
    assert (known.has_variance, unknown.has_variance) == (True, False)


def test_a_growth_that_overflows_is_not_taken_as_bounded():
    row = estimate(KOU | {"eta_up": 1.5}, own_payoff(lambda path: np.log1p(np.exp(path.terminal / 1e4))), "sb", 10)
    assert (row["converged"], row["std_error"]) == (False, math.inf)


@pytest.mark.parametrize(
    ("model", "scheme"),
    [
        (CGMY | {"Y": 0.7}, {"name": "small_jump_euler", "smallest_jump": 0.05}),
        (GBM, {"name": "weak_euler", "top_level": 8}),
    ],
    ids=["small_jump_euler", "weak_euler"],
)
def test_unknown_kinks_count_for_no_less_bias_than_the_real_ones(model, scheme):
    known, unknown = (
        sampler(model, payoff, scheme).info.doubts for payoff in (CALL | {"type": "put"}, own_payoff(fussy_put))
    )
    assert 0 < known.shared_bias < unknown.shared_bias < math.inf


@pytest.mark.parametrize("scheme", ["auto", {"name": "sb", "increments": "table"}, "weak_euler"], ids=str)
def test_such_a_payoff_is_still_priced(scheme):
    assert_right(GBM, own_payoff(fussy_put), scheme, BLACK_SCHOLES_PUT, accuracy=3e-3)


def test_delta_is_refused_if_the_payoff_cannot_be_searched_for_a_barrier_beside_the_spot():
    def drawdown(path):
        assert (path.maximum >= path.terminal).all()
        return path.maximum - path.terminal

    with pytest.raises(levyexp.InputError, match="delta cannot be estimated honestly, as the payoff fails"):
        run(GBM, own_payoff(drawdown, extremum="maximum"), "sb", epsilon=1, greeks=["delta"])


@pytest.mark.fault
def test_a_payoff_that_asks_for_a_geometric_average_may_still_pay_on_the_final_price():
    def far_call(path):
        return np.maximum(path.terminal - 260, 0)

    plain, averaged = (own_payoff(far_call, **needs) for needs in ({}, {"average": "geometric"}))
    plain, averaged = (sampler(GBM, payoff, "milstein").info.doubts for payoff in (plain, averaged))
    assert averaged.tail_variance(1e4) >= plain.tail_variance(1e4) > 0
