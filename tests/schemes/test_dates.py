"""Dates, rebates, double barriers and ruin, under each scheme that serves them."""

import math

import numpy as np
import pytest

import levyexp
from levyexp.schemes.increments.table.refining import Tabulator
from tests.support import (
    CALL,
    CONTRACTS,
    DIRECT,
    DOWN_AND_OUT,
    ERRORS,
    GBM,
    KOU,
    MERTON,
    TABLE,
    TEMPERED,
    assert_honest,
    assert_mean,
    assert_right,
    estimate,
    own_payoff,
    priced,
    reference,
    run,
    sampler,
    source,
)

NIG, GAMMA = (CONTRACTS[f"{name}_monthly_rebate"][0] for name in ("nig", "variance_gamma"))
ASIAN, LOOKBACK = CALL | {"name": "asian"}, {"name": "lookback", "type": "put"}
DOUBLE = CALL | {"name": "double_barrier", "knock": "out", "lower": 80, "upper": 140}
AT_HIT = {"name": "one_touch", "direction": "down", "barrier": 88, "paid_at": "hit", "maturity": 2}
UNEVEN = [0, 0.05, 0.3, 0.45, 0.8]
WALK, DIRECT_WALK = TABLE | {"name": "walk"}, DIRECT | {"name": "walk"}


def assert_meets_reference(model, payoff, scheme, accuracy, **keys):
    return assert_right(model, payoff, scheme, reference(model, payoff).value, accuracy, **keys)


@pytest.mark.parametrize("name", CONTRACTS)
def test_known_values(name):
    model, payoff, value = CONTRACTS[name]
    row = assert_right(model, payoff, "auto", value, 2e-3 if payoff["name"] == "ruin" else 7e-4, estimators="mlqmc")
    assert "euler" not in row["scheme"]
    if "dates" in payoff:
        assert row["bias"] <= 0.2 * row["epsilon"]  # the table's alone


ON_DATES = {
    "rebate": DOWN_AND_OUT | {"rebate": 6, "maturity": 2},
    "knock-in": DOWN_AND_OUT | {"knock": "in", "type": "put", "rebate": 2},
    "lookback": LOOKBACK | {"extremum_so_far": 108},
    "double knock-in": DOUBLE | {"knock": "in"},
    "floating Asian": ASIAN | {"strike": "floating", "type": "put"},
    "geometric Asian": ASIAN | {"average": "geometric"},
}
IN_ORDER = [DIRECT_WALK, WALK, "euler", "jump_adapted_euler", "milstein"]
SERVED = [(scheme, name, dates) for scheme in IN_ORDER for name in ON_DATES for dates in (5, UNEVEN)]
SERVED += [(scheme, name, 5) for scheme in (DIRECT, TABLE, "sbg") for name in list(ON_DATES)[:3]]
SERVED += [(scheme, name, 5) for scheme in ("weak_euler", "small_jump_euler") for name in list(ON_DATES)[4:]]
SERVED += [("small_jump_euler", "floating Asian", UNEVEN)]


@pytest.mark.long(one_in=2)
@pytest.mark.parametrize(("scheme", "name", "dates"), SERVED, ids=str)
def test_every_scheme_on_dates(scheme, name, dates):
    """At a high rate, so that the time of a payment shows."""
    assert_meets_reference(MERTON | {"rate": 0.15}, ON_DATES[name] | {"dates": dates}, scheme, 2e-3)


@pytest.mark.parametrize(
    ("model", "scheme"), [(TEMPERED, "tsb"), (NIG, "sbg"), (GAMMA, DIRECT), (GAMMA, DIRECT_WALK)], ids=str
)
def test_sticks_of_no_length_add_nothing_under_infinite_activity(model, scheme):
    assert_meets_reference(model, LOOKBACK | {"dates": 7}, scheme, 2e-3)


@pytest.mark.parametrize("scheme", [DIRECT, TABLE, "sbg", "milstein"], ids=str)
@pytest.mark.parametrize("rate", [-0.2, 0, 0.4])
def test_cash_at_the_hit_at_any_rate(scheme, rate):
    assert_meets_reference(KOU | {"rate": rate, "mean": 0}, AT_HIT, scheme, 1.5e-3)


@pytest.mark.parametrize("estimator", ["mc", "mc_antithetic", "unbiased", "mlmc"])
@pytest.mark.parametrize(
    "payoff", [ON_DATES["rebate"] | {"dates": 9}, ASIAN | {"dates": 4}, LOOKBACK | {"dates": 9}], ids=str
)
def test_other_estimators(payoff, estimator):
    row = estimate(MERTON, payoff, "auto", 0.03, estimators=estimator)
    assert abs(row["value"] - reference(MERTON, payoff).value) <= ERRORS * row["std_error"] + row["bias"] < 0.2


@pytest.mark.parametrize("scheme", [TABLE, WALK], ids=str)
@pytest.mark.parametrize("payoff", [AT_HIT, DOWN_AND_OUT | {"type": "put"}], ids=["touch", "put"])
def test_one_date(scheme, payoff):
    assert_meets_reference(NIG, payoff | {"dates": 1}, scheme, 1e-3, estimators="mlqmc")


@pytest.mark.long(one_in=2)
@pytest.mark.parametrize("payoff", [DOWN_AND_OUT, ASIAN], ids=["barrier", "asian"])
def test_more_lengths_of_step_than_there_are_curves(payoff):
    dates = np.random.default_rng(0).uniform(0, 1, 70)
    assert_meets_reference(NIG, payoff | {"dates": dates}, WALK, 3e-3)


def test_sticks_take_about_log_n_draws_for_n_dates():
    for dates in (252, 100_000):
        sticks = sampler(NIG, LOOKBACK | {"dates": dates}, TABLE, 0.01)
        assert sticks.info.exact_level == 0
        assert sticks.cost(0, False) == pytest.approx(math.log(dates) + np.euler_gamma, abs=0.01)
        assert_mean(priced(sticks, 0, 10**6, source(), False).fine, reference(NIG, LOOKBACK | {"dates": dates}).value)


@pytest.mark.parametrize("scheme", [TABLE, WALK], ids=str)
@pytest.mark.parametrize("knock", ["in", "out"])
def test_drawing_given_survival_cuts_the_variance(scheme, knock):
    payoff = DOWN_AND_OUT | {"type": "put", "knock": knock, "dates": 4}
    given, free = (sampler(MERTON, payoff, each, 0.01) for each in (scheme, DIRECT_WALK))
    assert given.given_survival
    errors = [estimate(MERTON, payoff, each, 1e9, estimators="mlqmc")["std_error"] for each in (scheme, DIRECT_WALK)]
    assert not free.given_survival
    assert errors[0] < errors[1]


@pytest.mark.parametrize(
    ("payoff", "scheme"), [(LOOKBACK, TABLE), (LOOKBACK, WALK), (DOUBLE, WALK), (ASIAN, WALK)], ids=str
)
def test_a_coarse_tables_error_adds_up_over_the_dates_and_is_counted(payoff, scheme, monkeypatch):
    monkeypatch.setattr(Tabulator, "refined", lambda tabulator: tabulator.build(0.1 if scheme == TABLE else 0.004))
    payoff = payoff | {"dates": 50}
    with np.errstate(all="ignore"):
        coarse = sampler(NIG, payoff, scheme, 1)
    samples = priced(coarse, 0, 400_000, source(), False).fine
    error, noise = abs(samples.mean() - reference(NIG, payoff).value), samples.std() / math.sqrt(len(samples))
    assert ERRORS * noise < error < coarse.info.doubts.shared_bias


class Clocked(levyexp.SDE):
    """A GBM whose variance by the time t is 0.04·t², so its dates are another GBM's at their squares."""

    name = "clocked"

    def start(self):
        return 100

    def drift(self, t, x):
        return 0 * x

    def diffusion(self, t, x):
        return 0.2 * math.sqrt(2 * t) * x

    def diffusion_derivative(self, t, x):
        return 0.2 * math.sqrt(2 * t)


@pytest.mark.parametrize("scheme", ["euler", "milstein"])
@pytest.mark.parametrize("payoff", [ASIAN, DOWN_AND_OUT | {"barrier": 95}], ids=["asian", "barrier"])
def test_a_users_equation_has_the_dates_on_its_grid(scheme, payoff):
    value = reference(GBM | {"rate": 0}, payoff | {"dates": np.square(UNEVEN)}).value
    assert_right(Clocked(), payoff | {"dates": UNEVEN}, scheme, value, 3e-3, estimators="mlqmc")


@pytest.mark.parametrize("jumps", ["thinning", "cumulative"])
def test_a_jump_rate_that_depends_on_the_price(jumps):
    """But hardly, so that the true value is Merton's."""
    model, payoff = MERTON | {"jump_rate": {"name": "rational", "scale": 2, "c": 1e-12}}, ASIAN | {"dates": UNEVEN}
    assert_right(model, payoff, {"name": "milstein", "jumps": jumps}, reference(MERTON, payoff).value, 3e-3)


@pytest.mark.parametrize(("scheme", "dates"), [("sb", 6), ("walk", UNEVEN), ("milstein", UNEVEN)])
def test_a_users_payoff_may_ask_for_dates(scheme, dates):
    payoff = own_payoff(lambda path: np.maximum(path.maximum - 100, 0), extremum="maximum", dates=dates)
    assert_right(MERTON, payoff, scheme, reference(MERTON, CALL | {"name": "lookback", "dates": dates}).value, 3e-3)


@pytest.mark.fault
@pytest.mark.long
def test_the_error_bar_holds_where_levels_seldom_disagree_about_a_barrier():
    model, payoff, value = CONTRACTS["merton_monthly_rebate"]
    assert_honest(model, payoff, "milstein", 2.5e-3 * value, repeats=100)


@pytest.mark.fault
@pytest.mark.long
@pytest.mark.parametrize("name", ["gbm_up_out_call_rebate", "gbm_seasoned_fixed_call"])
def test_the_error_bar_holds_for_a_grids_extremum(name):
    """The first one's corrections change sign at level 4."""
    model, payoff, value = CONTRACTS[name]
    assert_honest(model, payoff, "euler", 0.02 * value)


def test_a_grids_extremum_converges_at_half_order():
    result = run(GBM, LOOKBACK, "euler", convergence={"levels": 9, "samples": 50_000})
    rates = result.manifest["rates"]["default"]
    assert (rates["alpha"]["value"], rates["beta"]["value"]) == pytest.approx((0.5, 1), abs=0.12)


def test_a_corridor_that_is_narrow_beside_a_step():
    assert_meets_reference(
        GBM, DOUBLE | {"lower": 88, "upper": 115, "strike": 50}, "milstein", 4e-3, estimators="mlqmc"
    )


@pytest.mark.parametrize("scheme", ["sb", "sbg"])
@pytest.mark.parametrize("name", ["ruin_capital_0", "ruin_capital_1"])
def test_ruin_in_any_unit_of_money(name, scheme):
    model, payoff, value = CONTRACTS[name]
    scaled = model | {"eta_down": model["eta_down"] / 1e6, "linear_drift": model["linear_drift"] * 1e6}
    assert_right(scaled, payoff | {"capital": payoff["capital"] * 1e6}, scheme, value, 4e-3)


def test_ruin_from_a_table_at_a_capital_that_no_price_could_hold():
    model = {"name": "nig", "alpha": 2e-3, "beta": -1e-3, "delta": 500, "mean": 200}
    assert_meets_reference(model, {"name": "ruin", "capital": 1000}, TABLE, 3e-3, estimators="mlqmc")
