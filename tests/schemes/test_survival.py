"""Sticks drawn given survival: only for a payoff that says that it vanishes on a hit, and then exactly."""

import numpy as np
import pytest

import levyexp
from levyexp.references.methods import true_value
from levyexp.results.compare import compare
from tests.support import (
    DIRECT,
    DOWN_AND_OUT,
    KOU,
    TABLE,
    TEMPERED,
    assert_mean,
    assert_right,
    known,
    own_payoff,
    priced,
    problem,
    run,
    sampler,
    source,
)

MODEL, PAYOFF, KNOCK_OUT = known("heavy_cgmy_down_out")
WATCHED = {"extremum": "minimum", "barrier": PAYOFF["barrier"]}


def call(path):
    return np.maximum(path.terminal - PAYOFF["strike"], 0)


def is_conditioned(payoff):
    return sampler(MODEL, payoff, TABLE, 0.1).paths(3, 100, source(), False)[0].weight is not None


@pytest.mark.parametrize("level", [1, 4])
@pytest.mark.parametrize("model", [KOU, TEMPERED])
@pytest.mark.parametrize(("direction", "barrier"), [("down", 95), ("up", 106)])
def test_both_paths_have_the_law_of_the_free_ones_that_survive(model, direction, barrier, level):
    payoff = DOWN_AND_OUT | {"direction": direction, "barrier": barrier}
    weighted = sampler(model, payoff, TABLE).paths(level, 300_000, source(1), True)
    needs = {"extremum": weighted[0].needs.extremum, "barrier": barrier}
    free = sampler(model, own_payoff(lambda path: path.survival, **needs), TABLE, 1e-3).paths(
        level, 300_000, source(2), True
    )
    for first, second in zip(weighted, free, strict=True):
        for read in (lambda path: 1, lambda path: np.sin(9 * path.log_terminal)):
            assert_mean(first.weight * read(first) - second.survival * read(second), 0)
        extremum = getattr(first, first.needs.extremum)
        assert (extremum <= barrier * (1 + 1e-12) if direction == "up" else extremum >= barrier * (1 - 1e-12)).all()


def test_the_payoff_is_continuous_in_the_barrier():
    near, far = (
        priced(sampler(KOU, DOWN_AND_OUT | {"barrier": barrier}, TABLE), 10, 100_000, source(), False).fine
        for barrier in (95, 94.99)
    )
    assert 0 < np.abs(near - far).max() / near.std() < 0.2  # a knock would be several deviations


def test_away_from_the_barrier_the_two_paths_end_together():
    fine, coarse = sampler(KOU, DOWN_AND_OUT | {"barrier": 0.01}, TABLE).paths(3, 5000, source(), True)
    assert fine.log_terminal == pytest.approx(coarse.log_terminal, abs=1e-5)


def test_a_users_knock_in_gets_an_unconditioned_terminal_price():
    knock_in = own_payoff(lambda path: call(path) * (1 - path.survival), **WATCHED)
    assert not is_conditioned(knock_in)
    case = problem(MODEL, PAYOFF | {"knock": "in"})
    assert_right(MODEL, knock_in, TABLE, true_value(case.model, case.payoff).value, accuracy=1e-2, estimators="mlqmc")


def test_a_users_knock_out_is_conditioned_only_if_it_says_so():
    def pays(path):
        return call(path) * (path.minimum > PAYOFF["barrier"])

    assert not is_conditioned(own_payoff(pays, **WATCHED))
    declared = own_payoff(pays, vanishes_on_hit=True, **WATCHED)
    assert is_conditioned(declared)
    assert_right(MODEL, declared, TABLE, KNOCK_OUT, estimators="mlqmc")


def test_a_false_promise_is_not_believed():
    with_rebate = own_payoff(lambda path: np.where(path.survival, call(path), 2), vanishes_on_hit=True, **WATCHED)
    if_late = own_payoff(lambda path: (1 - path.survival) * (path.extremum_time > 0.5), vanishes_on_hit=True, **WATCHED)
    assert not is_conditioned(with_rebate)
    assert not is_conditioned(if_late)
    with pytest.raises(levyexp.InputError, match="vanishes_on_hit must be given together with barrier and extremum"):
        levyexp.Needs(vanishes_on_hit=True)


@pytest.mark.parametrize(
    "estimator", ["mc", "mc_antithetic", "unbiased", {"name": "unbiased", "form": "coupled_sum"}], ids=str
)
def test_the_other_estimators(estimator):
    assert_right(MODEL, PAYOFF, TABLE, KNOCK_OUT, accuracy=2e-3, estimators=[estimator])


def test_its_levels_are_not_compared_with_those_of_free_paths():
    first, second = (
        run(KOU, DOWN_AND_OUT, scheme, epsilon=0.1, convergence={"levels": 3}) for scheme in (DIRECT, TABLE)
    )
    comparison = compare(first, second)
    assert comparison.agrees
    assert len(comparison.skipped) == 4
