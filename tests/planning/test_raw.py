"""`levyexp.sample` and `levyexp.reference`."""

import math

import numpy as np
import pytest

import levyexp
from tests.support import CALL, DOWN_AND_OUT, GBM, KOU, MERTON, TEMPERED, assert_mean


def test_the_reference_needs_no_epsilon_and_has_a_row_for_each_point():
    table = levyexp.reference({"model": GBM, "payoff": CALL})
    assert (list(table), table["value"][0]) == (["case", "value", "error"], pytest.approx(10.450584))
    table = levyexp.reference(
        {"model": GBM, "payoff": CALL, "scheme": ["sb", "euler"], "sweep": {"payoff.strike": [0, 100]}}
    )
    assert table[["payoff.strike", "value"]].to_numpy() == pytest.approx(np.array([[0, 100], [100, 10.450584]]))


def test_no_estimator_has_a_say_in_the_reference():
    config = {"model": GBM, "payoff": CALL, "estimators": "unbiased", "greeks": "delta"}
    with pytest.raises(levyexp.InputError, match="gives no delta"):
        levyexp.run(config | {"epsilon": 0.1})
    assert levyexp.reference(config)["delta"][0] == pytest.approx(0.636831, abs=1e-5)


def test_a_missing_reference_is_nan_with_its_reason():
    with pytest.warns(UserWarning, match="case default: no reference"):
        assert levyexp.reference({"model": KOU, "payoff": {"name": "ulcer", "peak_before": 0.5}})["value"].isna().all()


def test_a_barriers_paths_are_free_and_pay_what_their_summary_says():
    config = {"model": KOU, "payoff": DOWN_AND_OUT, "scheme": "sb"}
    paths = levyexp.sample(config, 200_000, 20)
    assert "weight" not in paths
    assert 0.3 < (paths["minimum"] < 85).mean() < 0.7
    paid = math.exp(-0.05) * np.maximum(paths["terminal"] - 100, 0) * (paths["minimum"] > 85)
    np.testing.assert_allclose(paths["fine"], paid)
    assert_mean(paths["fine"], levyexp.reference(config)["value"][0])


@pytest.mark.parametrize(("model", "scheme"), [(TEMPERED, "tsb"), (MERTON, "milstein"), (KOU, "wiener_hopf")])
def test_the_coarse_payoffs_are_those_of_the_level_before(model, scheme):
    config = {"model": model, "payoff": {"name": "lookback", "strike": 100}, "scheme": scheme}
    finer, coarser = (levyexp.sample(config, 50_000, level) for level in (3, 2))
    assert_mean(finer["coarse"] - coarser["fine"], 0)
    assert (finer["fine"] - finer["coarse"]).var() < finer["fine"].var() / 3
    paid = math.exp(-0.05) * (finer["maximum"] - 100) * finer.get("weight", 1)
    np.testing.assert_allclose(finer["fine"], paid, atol=1e-9)


def test_the_first_rows_are_a_fair_sample_and_the_seed_fixes_them():
    config = {"model": MERTON, "payoff": CALL, "scheme": "jump_adapted_euler"}
    paths = levyexp.sample(config, 30_000, 0)
    assert_mean(paths["terminal"][:2000], paths["terminal"].mean())
    assert (paths["coarse"] == 0).all()
    assert paths.equals(levyexp.sample(config, 30_000, 0))
    assert not paths.equals(levyexp.sample(config | {"seed": 1}, 30_000, 0))


def test_several_points_are_told_apart():
    paths = levyexp.sample({"model": GBM, "payoff": CALL, "sweep": {"model.spot": [50, 100]}}, 10, 0)
    assert list(paths["model.spot"]) == [50] * 10 + [100] * 10
    np.testing.assert_allclose(2 * paths["terminal"][:10], paths["terminal"][10:])


@pytest.mark.parametrize(
    ("count", "level", "message"),
    [
        (0, 0, "count: must be from 1"),
        (1e12, 0, "count: must be"),
        (1.5, 0, "whole number"),
        (1, 99, "has levels 0 to 20"),
    ],
)
def test_a_bad_count_or_level_is_refused(count, level, message):
    with pytest.raises(levyexp.InputError, match=message):
        levyexp.sample({"model": GBM, "payoff": CALL, "scheme": "euler"}, count, level)
