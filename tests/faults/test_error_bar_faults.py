"""Error bars that did not cover, took far too long, or were not given, where events are rare."""

import json
import math

import pytest
import yaml

import levyexp
from tests.support import CALL, GBM, KOU, MARKET, MERTON, assert_honest, estimate, run, sampler

NIG = {"name": "nig", **MARKET, "alpha": 15, "beta": -5, "delta": 0.5}
HOUR = 1 / (365 * 24)
UP_AND_OUT = CALL | {"name": "barrier", "barrier": 120, "direction": "up", "knock": "out"}
CORRIDOR = CALL | {"name": "double_barrier", "lower": 95, "upper": 105, "knock": "out", "dates": 252}
SURPLUS = KOU | {"rate": 0, "sigma": 0, "linear_drift": 6.5, "jump_rate": 25, "p_up": 0, "eta_down": 5}


@pytest.mark.parametrize(
    ("model", "payoff", "epsilon"),
    [
        pytest.param(
            MERTON | {"sigma": 0.116, "jump_rate": 2.29, "jump_mean": -0.142, "jump_std": 0.033},
            {"name": "lookback", "type": "call", "strike": 191},
            0.1,
            id="a far lookback",
        ),
        pytest.param(
            NIG,
            {"name": "one_touch", "barrier": 99.5, "direction": "down", "maturity": HOUR, "dates": [0.3 * HOUR, HOUR]},
            0.01,
            id="a touch within an hour",
        ),
    ],
)
def test_intervals_cover_where_the_error_is_far_below_epsilon(model, payoff, epsilon):
    assert assert_honest(model, payoff, "auto", epsilon, repeats=200).rmse["coverage"][0] >= 0.94


def test_the_choice_of_the_coarsest_level_does_not_bias_a_skewed_payoff():
    """The level whose payoff met the fewest rare falls looks cheapest. To start there was half a standard error low."""
    market = {"spot": 1, "rate": 0.04375, "dividend": 0.02578, "sigma": 0}
    model = KOU | market | {"jump_rate": 1.512, "p_up": 0.7493, "eta_up": 127.1, "eta_down": 3.603}
    payoff = {"name": "lookback", "type": "call", "maturity": 0.05578, "extremum_so_far": 0.9942}
    runs = assert_honest(model, payoff, "milstein", 1.8e-4, repeats=400).estimates
    errors = runs["value"] - runs["reference"]
    assert abs(errors.mean()) < 4 * errors.sem()


def test_nor_does_the_scatter_of_the_shifts_of_sobol_points():
    """Each level's first points meet ε. To start where their shifts agreed best was a whole standard error low."""
    runs = assert_honest(GBM, CALL | {"maturity": 0.005}, "euler", 0.4, repeats=200, estimators="mlqmc").estimates
    errors = runs["value"] - runs["reference"]
    assert abs(errors.mean()) < 4 * errors.sem()


@pytest.mark.parametrize("estimator", ["mlmc", "mlqmc"])
def test_corrections_that_have_just_changed_sign_leave_a_large_bias(estimator):
    """Their means are about 6, 1, −2, −2, −1, so on level 3 a bias of nearly 4 is left."""
    put = CALL | {"type": "put", "strike": 117, "maturity": 0.086}
    assert_honest(GBM | {"sigma": 4}, put, "euler", 2.4, estimators=estimator)


ASIAN_PUT = CALL | {"name": "asian", "type": "put"}
LARGE_STEPS = {
    "noise hides the change": (GBM | {"sigma": 1.48}, ASIAN_PUT | {"strike": "floating"}, "euler", "mlqmc", 0.6),
    "the third correction is zero": (GBM | {"sigma": 0.92}, ASIAN_PUT, "euler", "mlqmc", 2),
    "under plain Monte Carlo": (GBM | {"sigma": 1.33}, ASIAN_PUT, "euler", "mc", 2.7),
    "under binomial increments": (GBM | {"sigma": 1.5}, ASIAN_PUT, "weak_euler", "mlmc", 3.9),
}


@pytest.mark.parametrize(("model", "payoff", "scheme", "estimator", "epsilon"), LARGE_STEPS.values(), ids=LARGE_STEPS)
def test_corrections_are_not_believed_while_a_step_has_a_large_variance(model, payoff, scheme, estimator, epsilon):
    """They change sign near level 3, and the first three alone look like a bias that has died out."""
    assert_honest(model, payoff, scheme, epsilon, estimators=estimator)


@pytest.mark.parametrize(("scheme", "variance"), [("euler", 0.25 + 14 * 0.05), ("jump_adapted_euler", 0.25)])
def test_jumps_add_to_the_variance_of_a_step_unless_they_have_nodes(scheme, variance):
    rates = sampler(MERTON | {"sigma": 0.5, "jump_rate": 14}, CALL, scheme).info.rates
    assert 2**rates.settling_level == pytest.approx(3 * variance, rel=0.02)


@pytest.mark.parametrize(("sigma", "payoff"), [(0.3, CALL), (1, ASIAN_PUT | {"dates": 12})])
def test_a_smooth_payoff_pays_for_no_settling_if_its_first_steps_are_small(sigma, payoff):
    assert sampler(GBM | {"sigma": sigma}, payoff, "euler").info.rates.settling_level == -math.inf


@pytest.mark.parametrize("recipe", [{"rule": "classic"}, {"budget": 3000, "level": 3}])
def test_a_recipe_with_few_samples_reports_a_bias_of_the_right_size_and_its_doubt(recipe):
    """The true bias is about 0.02. An allowance for growth would be twice the price."""
    result = run(GBM, CALL, "euler", epsilon=0.5, estimators={"name": "mlmc"} | recipe, repeats=50, reference="auto")
    assert result.estimates["bias"].max() < 0.5
    assert result.estimates["warnings"].str.contains("too few to show that the corrections shrink").any()
    assert result.rmse["coverage"].iloc[0] >= 0.85


def test_a_recipe_allows_for_corrections_that_are_seen_to_grow():
    recipe = {"name": "mlmc", "budget": 1e7, "level": 2}
    row = estimate(GBM, CALL | {"strike": 190}, "euler", 1, estimators=recipe, reference="auto")
    assert "had not begun to shrink by level 2" in row["warnings"]
    assert row["ci_low"] < row["reference"] < row["ci_high"]


def test_sobol_points_cover_a_payoff_whose_variance_lies_just_beyond_their_reach():
    jumps = {"c1": 2, "a1": 2.2, "b1": 2.15, "lambda1": 1.835, "c2": 0.43, "a2": 2, "b2": 1.8, "lambda2": 1}
    model = {"name": "beta_class", **MARKET, "sigma": 0.05, **jumps}
    payoff = {"name": "lookback", "type": "put", "maturity": 0.009, "dates": [0.007, 0.009], "extremum_so_far": 101.65}
    assert assert_honest(model, payoff, "walk", 0.09, repeats=400, estimators="mlqmc").rmse["coverage"][0] >= 0.94


def test_sobol_points_that_differ_by_rounding_alone_are_planned_for():
    """Hardly a path jumps by enough to show, so some levels' variances are 1e-32, beside a tail of 1e-5."""
    market = {"spot": 1, "rate": 0.06621, "dividend": 0.01109}
    model = {"name": "cgmy", **market, "C": 0.002397, "G": 2.024, "M": 4.496, "Y": 0}
    payoff = {"name": "log_maximum", "maturity": 0.08462}
    assert_honest(model, payoff, "sb", 6.6e-5, repeats=200, estimators="mlqmc")


def test_a_value_far_below_epsilon_is_done_at_once():
    """By the payoff's range of 4.76, ε needs √3·4.76 / ε = 8,240 samples."""
    row = estimate(GBM, CORRIDOR, "auto", 1e-3)
    assert row["converged"]
    assert row["samples"] < 20_000
    assert row["ci_low"] < 3.7e-7 < row["ci_high"]


@pytest.mark.parametrize("estimator", ["mlmc", "mc", "mlqmc"])
@pytest.mark.parametrize("scheme", ["auto", "milstein"])
def test_a_bounded_payoff_has_an_error_bar_even_if_nothing_is_seen(scheme, estimator):
    sweep = {"payoff.strike": [100, 119, 119.9]}
    result = run(GBM, UP_AND_OUT, scheme, epsilon=0.01, estimators=estimator, sweep=sweep, reference="auto")
    last = result.estimates.iloc[-1]
    assert result.converged, set(result.estimates["warnings"])
    assert last["ci_low"] <= last["reference"] <= last["ci_high"] < 0.01


def test_an_event_never_seen_is_bounded_by_the_rule_of_three_and_says_so():
    row = estimate(GBM, CALL | {"name": "digital", "strike": 400}, "sb", 1e-3)
    assert row["converged"]
    assert row["ci_high"] >= 3 * 0.951 / row["samples"]
    assert "every sample was 0, so the interval is only a bound" in row["warnings"]


def test_an_unbounded_payoff_that_never_varies_still_has_no_error_bar():
    row = estimate(GBM, CALL | {"strike": 1e4}, "sb", 1e-3)
    assert not row["converged"]
    assert row["unseen_error"] == float("inf")


@pytest.mark.parametrize("seed", [0, 1, 2])
def test_a_level_that_saw_no_event_does_not_claim_a_bias_of_zero(seed):
    model = {"name": "cgmy", **MARKET, "C": 0.1, "G": 4, "M": 6, "Y": 0.8}
    config = {"model": model, "payoff": {"name": "one_touch", "barrier": 120, "direction": "up"}, "scheme": "tsb"}
    levels = levyexp.run(config | {"seed": seed, "convergence": {"levels": 24, "samples": 20_000}}).levels
    assert (levels["abs_diff"] == 0).any()
    assert levels["bias"].min() > 1e-12


def test_a_value_with_no_scale_is_no_less_sure_than_its_pilot():
    knock_in = CALL | {"name": "barrier", "barrier": 70, "direction": "down", "knock": "in"}
    row = run(NIG | {"rate": 0.03}, knock_in, relative_epsilon=0.01, estimators="mlqmc").estimates.iloc[0]
    pilot_error = float(row["warnings"].partition("± ")[2].partition(")")[0])
    assert (row["std_error"] ** 2 + row["bias"] ** 2) ** 0.5 < 1.05 * pilot_error
    assert row["ci_low"] < 0.00103 < row["ci_high"]


def test_a_dry_run_that_saw_no_event_promises_no_time(cli, tmp_path):
    config = {"model": SURPLUS, "payoff": {"name": "ruin", "capital": 7.7}, "epsilon": 1e-8, "convergence": False}
    (tmp_path / "ruin.yaml").write_text(yaml.safe_dump(config))
    for row in json.loads(cli("run", "ruin.yaml", "--dry-run", "--json").out):
        assert row["seconds"] > 3600 or row["unknown"] == "unknown: no event was seen"
    printed = cli("run", "ruin.yaml", "--dry-run").out
    assert "unknown: no event was seen" in " ".join(printed.split())
    assert "In all, about" not in printed


HEAVY = {"name": "beta_class", "c1": 0.9, "a1": 2, "b1": 2, "lambda1": 0.3, "c2": 2.2, "a2": 1.75, "b2": 1.3}
LOPSIDED = {"name": "tempered_stable", "lambda_plus": 25, "lambda_minus": 5, "c_plus": 0.02, "c_minus": 0.05}
NEAR_MISSES = {
    "heavy jumps": (
        HEAVY | {"lambda2": 1.5, "sigma": 0.3},
        {"barrier": 96, "maturity": 3e-4, "dates": [2e-5, 8e-5, 2.5e-4]},
        "walk",
        2e-4,
    ),
    "a bulk that is wide only on the other side": (
        LOPSIDED | {"alpha_plus": 1, "alpha_minus": 0, "sigma": 0.001, "rate": 0.019},
        {"barrier": 99.1, "maturity": 0.078, "dates": 252},
        "sb",
        3e-3,
    ),
}


@pytest.mark.parametrize(("model", "touch", "scheme", "epsilon"), NEAR_MISSES.values(), ids=NEAR_MISSES)
def test_paths_drawn_given_survival_allow_for_a_near_miss_that_takes_a_rare_jump(model, touch, scheme, epsilon):
    touch = {"name": "one_touch", "direction": "down"} | touch
    assert_honest(MARKET | model, touch, scheme, epsilon, estimators="mlmc")


def test_a_payoff_that_only_a_rare_jump_can_move_is_sampled_until_one_comes():
    model = MERTON | {"sigma": 0, "jump_rate": 0.002, "jump_mean": -0.03, "jump_std": 0.004}
    lookback = {"name": "lookback", "type": "call", "maturity": 0.5, "dates": 52}
    assert_honest(model, lookback, "sb", 2e-3, estimators="mlqmc")
