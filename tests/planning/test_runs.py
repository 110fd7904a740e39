import math
import time

import numpy as np
import pandas as pd
import pytest

import levyexp
from levyexp.execution import batch
from levyexp.payoffs.base import Payoff
from levyexp.planning.planner import Planner
from tests.support import CALL, GBM, MAIN_JOB, MERTON, TEMPERED, run

LOOKBACK = {"name": "lookback"}


def digits(table):
    return table.drop(columns="seconds", errors="ignore").reset_index(drop=True)


@pytest.mark.long
@pytest.mark.parametrize("estimator", ["mlmc", "mc", "mlqmc"])
def test_the_main_job_meets_its_accuracy_over_100_repeats(estimator):
    assert levyexp.Experiment.from_file(MAIN_JOB).cases["default"].labels == ["mlmc", "mc", "mlqmc"]
    settings = ["repeats=100", "epsilon=1e-2", "convergence=false", f"estimators={estimator}"]
    rmse = levyexp.run(levyexp.Experiment.from_file(MAIN_JOB, settings)).rmse
    assert list(rmse["estimator"]) == [estimator]
    assert (rmse["rmse_estimated"] <= 1e-2).all()
    assert (rmse["rmse_observed"] < 1e-2 * (1 + 3.5 / math.sqrt(200))).all()
    assert (rmse["coverage"] >= 0.88).all()


def test_any_number_of_workers_gives_the_same_digits():
    keys = {"epsilon": [0.1, 0.03], "estimators": ["mlmc", "mc"], "convergence": {"samples": 50_000, "levels": 3}}
    one, *others = (run(TEMPERED, LOOKBACK, "tsb", workers=workers, **keys) for workers in (1, 2, 3))
    for other in others:
        for name in ("levels", "estimates", "allocation", "rmse"):
            pd.testing.assert_frame_equal(digits(getattr(one, name)), digits(getattr(other, name)), check_exact=True)


def test_growing_or_reordering_a_list_changes_no_other_result():
    alone = run(TEMPERED, LOOKBACK, "tsb", epsilon=0.2, cases={"a": {}}).estimates
    among = run(
        TEMPERED, LOOKBACK, "tsb", epsilon=[0.3, 0.2], estimators=["mc", "mlmc"], repeats=2, cases={"b": {}, "a": {}}
    )
    same = among.estimates.query("case == 'a' and estimator == 'mlmc' and epsilon == 0.2 and repeat == 0")
    pd.testing.assert_frame_equal(digits(alone), digits(same), check_exact=True)
    assert among.estimates["value"].nunique() == 16


def test_the_allocation_adds_up_to_the_estimate():
    result = run(TEMPERED, LOOKBACK, "tsb", epsilon=0.02)
    row, terms = result.estimates.iloc[0], result.allocation
    assert terms["mean_diff"].sum() == pytest.approx(row["value"])
    assert (terms["variance_diff"] / terms["samples"]).sum() == pytest.approx(row["std_error"] ** 2)
    assert (terms["samples"] * terms["cost"]).sum() <= row["cost"]
    assert row["ci_high"] - row["value"] == pytest.approx(1.959964 * row["std_error"] + row["bias"])


@pytest.mark.parametrize("poison", [np.nan, np.inf])
def test_a_sample_that_is_not_finite_stops_the_run_and_names_its_batch(poison):
    class Poisoned(Payoff):
        name = "poisoned"

        def value(self, path):
            return np.where(np.arange(len(path.terminal)) == 300, poison, 1.0)

    with pytest.raises(levyexp.SamplingError, match=r"level 0, from sample 0: a sample was NaN, infinite"):
        run(TEMPERED, Poisoned(), "tsb", epsilon=0.1)


def test_max_seconds_ends_a_run_with_a_sound_estimate_and_the_reason():
    result = run(TEMPERED, CALL | {"strike": 0}, "tsb", epsilon=1e-9, max_seconds=0.5)
    row = result.estimates.iloc[0]
    assert not result.converged
    assert "max_seconds" in row["warnings"]
    assert abs(row["value"] - 100) < 5 * row["std_error"] < 10


def test_max_level_ends_a_run_with_the_bias_inside_the_interval():
    config = levyexp.Experiment.from_file(MAIN_JOB, ["max_level=7", "epsilon=1e-3", "convergence=false"])
    rows = levyexp.run(config).estimates
    assert not rows["converged"].any()
    assert ((rows["ci_low"] < 1.1111903) & (rows["finest_level"] == 7)).all()


@pytest.mark.parametrize(
    ("model", "payoff", "scheme", "estimators", "value"),
    [
        (GBM, CALL | {"strike": 90}, "auto", ["mlmc", "mc", "mlqmc", "mlmc_control", "mc_antithetic", "unbiased"], 10),
        (
            TEMPERED,
            {"name": "lookback", "strike": 104, "type": "put"},
            "tsb",
            {"name": "unbiased", "form": "coupled_sum"},
            4,
        ),
        (MERTON, {"name": "asian", "strike": 90, "average": "geometric"}, "weak_euler", "mlmc", 10),
        (GBM, {"name": "digital", "strike": 90, "cash": 3}, "milstein", {"name": "mc", "budget": 99, "level": 2}, 3),
        (GBM, {"name": "one_touch", "barrier": 100, "direction": "up"}, "wiener_hopf", "mlmc", 1),
        (GBM, {"name": "barrier", "strike": 90, "barrier": 101, "direction": "up", "knock": "in"}, "sbg", "mlmc", 0),
        (GBM | {"spot": [100, 120]}, {"name": "max_call", "strike": 90}, "euler", "mlmc", 30),
    ],
)
def test_maturity_0_pays_at_the_spot(model, payoff, scheme, estimators, value):
    keys = {"epsilon": 0.01, "estimators": estimators, "convergence": True, "reference": "auto"}
    result = run(model, payoff | {"maturity": 0}, scheme, **keys)
    assert result.converged
    assert (result.estimates[["value", "ci_low", "ci_high", "reference"]] == value).all(axis=None)


def test_max_seconds_counts_neither_compiling_nor_a_reference(monkeypatch):
    """Each wait is on a made-up clock, and is longer than the limit."""
    waited, monotonic = [0.0], time.monotonic
    monkeypatch.setattr(time, "monotonic", lambda: monotonic() + waited[0])

    def slow(owner, name, is_slow):
        usual = getattr(owner, name)

        def after_a_wait(self, *arguments):
            waited[0] += 1000 * is_slow(self)
            return usual(self, *arguments)

        monkeypatch.setattr(owner, name, after_a_wait)

    compiled = {}
    slow(batch, "_warm_up", lambda job: compiled.setdefault(job, token := object()) is token)
    slow(Planner, "find_references", lambda _: True)
    assert run(
        GBM, CALL, "sb", epsilon=0.1, max_seconds=500, workers=1, cases=dict.fromkeys("abcdefghijklmnopqrst")
    ).converged
