"""Strips, sweeps on common random numbers, races and relative targets."""

import json

import numpy as np
import pandas as pd
import pytest

import levyexp
from levyexp.execution.batch import CHUNK, next_page, page_size
from levyexp.results.compare import compare
from tests.support import (
    CALL,
    DOWN_AND_OUT,
    ERRORS,
    GBM,
    KOU,
    MERTON,
    TABLE,
    TEMPERED,
    assert_same_digits,
    own_payoff,
    run,
)

STRIKES = {"payoff.strike": {"from": 80, "to": 120, "points": 9}}
DIGITAL, LOOKBACK = CALL | {"name": "digital"}, CALL | {"name": "lookback"}
EVERYTHING = {
    "model": MERTON,
    "payoff": DOWN_AND_OUT,
    "scheme": ["sb", "milstein"],
    "sweep": {"payoff.strike": [95, 105], "model.sigma": [0.1, 0.2]},
    "relative_epsilon": 0.03,
    "greeks": ["delta", "vega"],
    "convergence": {"levels": 2, "samples": 2000},
}


def assert_all_right(result):
    rows = result.estimates
    assert result.converged, set(rows["warnings"])
    assert (np.hypot(rows["std_error"], rows["bias"]) <= rows["epsilon"] * 1.000001).all()
    assert ((rows["value"] - rows["reference"]).abs() <= ERRORS * rows["std_error"] + rows["bias"] + 1e-9).all()


@pytest.mark.parametrize("estimator", ["mc", "mlqmc", "mc_antithetic", {"name": "mc", "budget": 1e6, "level": 0}])
def test_a_strip_of_calls_shares_its_samples_and_is_exactly_convex(estimator, drawn):
    sweep = {"payoff.strike": {"from": 99.9, "to": 100.1, "points": 41}}
    result = run(KOU, CALL, epsilon=0.05, sweep=sweep, estimators=estimator, reference="auto")
    assert_all_right(result)
    assert np.diff(result.estimates["value"], 2).min() > -1e-12
    assert set(result.estimates["samples"]) == {sum(drawn)}
    assert result.estimates["seconds"].nunique() == 1


@pytest.mark.parametrize(
    ("model", "payoff", "scheme", "estimator", "epsilon"),
    [
        (KOU, DOWN_AND_OUT, "sb", "mlqmc", 0.03),
        (KOU, DOWN_AND_OUT | {"knock": "in", "dates": 12}, "walk", "mc", 0.03),
        (KOU, LOOKBACK, "wiener_hopf", "mlmc", 0.2),
        (KOU, DIGITAL, TABLE, "mc", 0.001),
        (MERTON, DIGITAL, "milstein", "mlmc", 0.002),
        (MERTON, CALL, "weak_euler", "mlmc", 0.1),
        (MERTON, CALL, "euler", "mlmc_control", 0.03),
        (TEMPERED, CALL, "small_jump_euler", "mlmc", 0.05),
        (TEMPERED, LOOKBACK, "tsb", "mc_control", 0.05),
        (TEMPERED, LOOKBACK, "tsb", "unbiased", 0.1),
    ],
)
def test_every_point_of_a_strip_meets_its_epsilon_and_its_true_value(model, payoff, scheme, estimator, epsilon):
    sweep = {"payoff.strike": [80, 102, 120], "payoff.type": ["call", "put"]}
    assert_all_right(run(model, payoff, scheme, epsilon=epsilon, sweep=sweep, estimators=estimator, reference="auto"))


def test_a_table_is_refined_for_the_point_that_feels_its_error_most():
    result = run(
        KOU, DIGITAL, TABLE, epsilon=1e-4, estimators="mlqmc", sweep={"payoff.cash": [1e-3, 1]}, reference="auto"
    )
    assert_all_right(result)
    small, large = result.estimates["bias"]
    assert large == pytest.approx(1000 * small, rel=0.05)


def test_a_users_payoff_that_writes_into_the_path_spoils_no_other_point():
    class Careless(levyexp.Payoff):
        name = "careless"
        strike: float

        def value(self, path):
            path.terminal -= self.strike
            return np.maximum(path.terminal, 0)

    keys = {"sweep": STRIKES, "estimators": {"name": "mc", "budget": 1e4, "level": 0}}
    mine, built_in = (run(GBM, payoff, "euler", **keys).estimates["value"] for payoff in (Careless(strike=1), CALL))
    np.testing.assert_allclose(mine, built_in)


@pytest.mark.long(one_in=2)
@pytest.mark.parametrize(("payoff", "scheme"), [(CALL, "auto"), (DOWN_AND_OUT, "auto"), (CALL, "milstein")])
def test_a_curve_over_a_models_parameter_is_far_smoother_than_its_noise(payoff, scheme):
    sweep = {"model.sigma": {"from": 0.19, "to": 0.21, "points": 9}}
    result = run(MERTON, payoff, scheme, epsilon=0.1, sweep=sweep, estimators=["mlmc", "mc", "mlqmc"], reference="auto")
    assert_all_right(result)
    for _, rows in result.estimates.groupby("estimator"):
        roughness = np.sqrt(np.mean(np.diff(rows["value"] - rows["reference"], 2) ** 2) / 6)
        assert roughness < 0.4 * rows["std_error"].mean()  # independent points would give 1


@pytest.mark.long
@pytest.mark.parametrize("estimator", ["mc", "mlmc"])
def test_the_error_bar_of_a_point_holds_although_its_streams_are_paged(estimator):
    repeats, sweep = 300, {"model.sigma": [0.2]}
    rows = run(KOU, LOOKBACK, epsilon=0.3, sweep=sweep, estimators=estimator, repeats=repeats).estimates
    assert rows["value"].std() < rows["std_error"].mean() * (1 + 3.5 / np.sqrt(2 * repeats))


def test_pages_tile_the_samples():
    position = 0
    while position < 10 * CHUNK:
        assert next_page(position) == position
        assert next_page(position + 1) == position + page_size(position)
        position += page_size(position)


def test_adding_a_value_of_a_models_parameter_computes_only_that_point(tmp_path, drawn):
    config = {"model": KOU, "payoff": CALL, "relative_epsilon": 0.01, "greeks": ["delta"]}

    def at(*sigmas, **options):
        drawn.clear()
        return levyexp.run(config | {"sweep": {"model.sigma": sigmas} | STRIKES}, **options), sum(drawn)

    at(0.2, 0.3, out=tmp_path)
    (more, added), (_, alone) = at(0.1, 0.2, 0.3, out=tmp_path), at(0.1)
    assert added == alone
    assert_same_digits(more, at(0.1, 0.2, 0.3)[0])


@pytest.mark.long
def test_a_halted_sweep_goes_on_to_the_digits_of_any_number_of_workers(tmp_path):
    config = EVERYTHING | {"relative_epsilon": 0.01, "scheme": "sb", "reference": "none"}
    assert not levyexp.run(config | {"max_seconds": 0.05}, out=tmp_path, workers=1).converged
    assert_same_digits(levyexp.run(config, out=tmp_path, workers=1), levyexp.run(config, workers=3))


def test_each_scheme_of_a_race_has_the_digits_that_it_has_alone():
    keys = {"epsilon": [0.2, 0.1], "convergence": {"levels": 3, "samples": 1000}}
    race = run(MERTON, CALL, ["sb", "euler"], **keys)
    for scheme in ("sb", "euler"):
        alone = run(MERTON, CALL, scheme, **keys)
        for name in ("levels", "estimates", "allocation", "rmse"):
            raced, own = getattr(race, name), getattr(alone, name).drop(columns="seconds", errors="ignore")
            pd.testing.assert_frame_equal(raced[raced["scheme"] == scheme][list(own)].reset_index(drop=True), own)


@pytest.mark.parametrize(
    ("model", "payoff"),
    [
        (KOU, DOWN_AND_OUT),
        (GBM | {"spot": 1e-4}, CALL | {"strike": 1.5e-4}),
        (GBM | {"mean": -0.2}, {"name": "log_return"}),
    ],
)
def test_a_relative_target_is_just_under_its_share_of_the_true_value(model, payoff):
    result = run(model, payoff, relative_epsilon=[0.02, 0.005], repeats=2, reference="auto")
    assert_all_right(result)
    rows = result.estimates
    assert (rows["epsilon"] / rows["reference"].abs() / rows["relative_epsilon"]).between(0.88, 1.02).all()
    assert result.rmse[["relative_epsilon", "repeats"]].to_numpy().tolist() == [[0.02, 2], [0.005, 2]]


@pytest.mark.parametrize(
    "payoff", [{"name": "log_return"}, CALL | {"strike": 1e4}, own_payoff(lambda path: path.log_terminal**3)]
)
def test_a_value_that_cannot_be_told_from_zero_ends_and_says_so(payoff):
    (row,) = run(GBM | {"mean": 0}, payoff, relative_epsilon=0.01).estimates.to_dict("records")
    assert not row["converged"]
    assert "cannot be told from zero" in row["warnings"]


def test_a_value_that_is_exactly_zero_meets_any_relative_target():
    (row,) = run(GBM, DOWN_AND_OUT | {"barrier": 101}, relative_epsilon=0.01).estimates.to_dict("records")
    assert (row["converged"], row["value"], row["ci_high"]) == (True, 0, 0)


def test_the_commands_serve_a_run_that_uses_every_key(cli, tmp_path):
    (tmp_path / "all.json").write_text(
        json.dumps(EVERYTHING | {"cases": {"a": {}, "$b$": {"payoff": {"strike": 100}}}})
    )
    ran = cli("run", "all.json", "--json")
    assert ran.status == 0, ran.err
    rows, result = json.loads(ran.out), levyexp.load("results/all")
    assert len(rows) == 2 * 2 * (4 + 2)
    assert [row["greeks"]["vega"]["value"] for row in rows] == list(result.greeks["value"][1::2])
    for table in (result.levels, result.estimates, result.allocation, result.rmse, result.greeks):
        assert list(table)[:4] == ["case", "payoff.strike", "model.sigma", "scheme"]
        assert set(table["payoff.strike"][table["case"] == "$b$"]) == {100}
    assert "Greeks by mlmc" in cli("show", "results/all").out
    assert (
        cli("run", "all.json", "--seed", 1, "--out", "other", "--quiet", "--no-plot", "--set=reference=none").status
        == 0
    )
    assert cli("plot", "other").status == cli("compare", "results/all", "other").status == 0
    assert "12 points" in cli("validate", "all.json").out
    assert len(json.loads(cli("run", "all.json", "--dry-run", "--json").out)) == 2 * 2 * 3
    assert len(json.loads(cli("reference", "all.json", "--json").out)) == 4 + 2


def test_compare_matches_points_schemes_and_relative_targets_and_sees_a_wrong_greek():
    first, second = (levyexp.run(EVERYTHING | {"seed": seed, "reference": "none"}) for seed in (0, 1))
    assert set(first.estimates["epsilon"]).isdisjoint(second.estimates["epsilon"])
    agreed = compare(first, second)
    assert (agreed.agrees, agreed.only_first, agreed.only_second) == (True, [], [])
    second.greeks.loc[0, "value"] += 1
    (row,) = compare(first, second).failures["row"]
    assert row == "default, payoff.strike = 95, model.sigma = 0.1, sb, mlmc, ε 3%, repeat 0, delta"
    one = EVERYTHING | {"sweep": None, "scheme": "sb", "payoff": DOWN_AND_OUT | {"strike": 105}, "reference": "none"}
    against_one = compare(first, levyexp.run(one))
    assert (against_one.agrees, against_one.only_second) == (True, [])
