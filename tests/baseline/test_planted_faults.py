"""The comparison with the small baseline fails on a planted fault, and passes on another processor's last digits.

The faults are planted in the base class of all samplers, or in the config, and so need nothing of the engine.
"""

import math
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import levyexp
from levyexp.schemes.sampler import Sampler
from tests.baseline.comparison import estimate_differences, study_differences
from tests.baseline.records import estimate_record, stored, study_record
from tests.baseline.runs import (
    BUDGET_ESTIMATES,
    DIGITAL,
    ESTIMATES,
    ESTIMATOR_ESTIMATES,
    SAMPLES,
    SCHEME_ESTIMATES,
    SCHEME_STUDIES,
    STUDIES,
)
from tests.support import GBM


@pytest.fixture
def larger_output(monkeypatch):
    """Every path weighs 1% too much. Fine and coarse paths do alike, so no consistency check can see it."""
    right = Sampler.summary

    def summary(sampler, weight=None, **given):
        count = next(iter(given.values())).shape[-1]
        return right(sampler, 1.01 * (np.ones(count) if weight is None else weight), **given)

    monkeypatch.setattr(Sampler, "summary", summary)


@pytest.fixture
def dearer_samples(monkeypatch):
    """Every sample costs 25% more."""
    right = Sampler.describe_levels

    def describe_levels(sampler):
        return replace(right(sampler), cost=lambda level, coupled: 1.25 * sampler.cost(level, coupled))

    monkeypatch.setattr(Sampler, "describe_levels", describe_levels)


def with_more_samples(config):
    """The config of a run that takes about 25% more samples."""
    estimator = config["estimators"]
    if "epsilon" not in config:
        return config | {"estimators": estimator | {"budget": 1.25 * estimator["budget"]}}
    # The error of N random samples is of order 1 / √N, and that of N Sobol points at best 1 / N.
    return config | {"epsilon": config["epsilon"] / (1.25 if estimator == "mlqmc" else math.sqrt(1.25))}


def noticed_in_study(name):
    return set(study_differences(stored("studies")[name], study_record(STUDIES[name]))["figure"])


def noticed_in_estimate(name, config):
    return set(estimate_differences(stored("estimates")[name], estimate_record(config))["figure"])


@pytest.mark.parametrize("name", STUDIES)
def test_one_percent_in_a_schemes_output_is_noticed(name, larger_output):
    assert noticed_in_study(name) >= {"mean", "variance"}


@pytest.mark.parametrize("name", SCHEME_STUDIES)
def test_a_quarter_in_the_cost_of_a_schemes_sample_is_noticed(name, dearer_samples):
    assert "cost" in noticed_in_study(name)


@pytest.mark.long(one_in=3)
@pytest.mark.parametrize("name", SCHEME_ESTIMATES | ESTIMATOR_ESTIMATES | BUDGET_ESTIMATES)
def test_a_quarter_in_the_cost_of_an_estimators_sample_is_noticed(name, dearer_samples):
    assert ("samples" if name in BUDGET_ESTIMATES else "cost") in noticed_in_estimate(name, ESTIMATES[name])


@pytest.mark.long(one_in=3)
@pytest.mark.parametrize("name", SCHEME_ESTIMATES | ESTIMATOR_ESTIMATES | BUDGET_ESTIMATES)
def test_a_quarter_more_samples_are_noticed(name):
    assert noticed_in_estimate(name, with_more_samples(ESTIMATES[name])) & {"samples", "cost"}


@pytest.mark.parametrize("factor", [0.99, 1.01])
def test_one_percent_in_any_one_case_of_a_study_is_noticed(factor):
    scales = {"mean": factor, "mean_diff": factor, "variance": factor**2, "variance_diff": factor**2}
    for name, record in stored("studies").items():
        for _, rows in record.groupby(record.index.str.rpartition("level").get_level_values(0)):
            changed = rows.assign(**{figure: scale * rows[figure] for figure, scale in scales.items()})
            assert not study_differences(rows, changed).empty, (name, rows.index[0])


@pytest.mark.parametrize(
    ("figure", "change"),
    [
        *(
            pytest.param(figure, lambda column, factor=factor: factor * column, id=f"{figure} times {factor}")
            for figure in ("cost", "samples", "rmse_estimated", "rmse_observed")
            for factor in (0.75, 1.25)
        ),
        pytest.param("finest_level", lambda column: column + 0.5, id="half of the repeats end a level later"),
        pytest.param("coarsest_level", lambda column: column + 0.5, id="half of the repeats start a level later"),
        pytest.param("value", lambda column: column * np.nan, id="no value"),
    ],
)
def test_each_figure_of_every_estimate_is_compared(figure, change):
    for name, record in stored("estimates").items():
        changed = record.assign(**{figure: change(record[figure])})
        assert set(estimate_differences(record, changed)["figure"]) == {figure}, name


def test_a_lost_row_is_noticed():
    study, estimate = stored("studies")["euler Asian"], stored("estimates")["Greeks"]
    assert not study_differences(study, study[:-1]).empty
    assert not estimate_differences(estimate, estimate[:-1]).empty


def with_other_last_digits(config):
    """Each of the model's real numbers moves by a few units in its last place, and with it every number of the run."""
    if "cases" in config:
        return {"cases": {name: with_other_last_digits(case) for name, case in config["cases"].items()}}
    model = {key: value * (1 + 2**-50) if isinstance(value, float) else value for key, value in config["model"].items()}
    return config | {"model": model}


@pytest.mark.long(one_in=4)
@pytest.mark.parametrize("name", STUDIES)
def test_other_last_digits_pass_in_a_study(name):
    assert study_differences(stored("studies")[name], study_record(with_other_last_digits(STUDIES[name]))).empty


@pytest.mark.long(one_in=8)
@pytest.mark.parametrize("name", ESTIMATES)
def test_other_last_digits_pass_in_an_estimate(name):
    assert not noticed_in_estimate(name, with_other_last_digits(ESTIMATES[name]))


@pytest.mark.parametrize(
    ("flips", "passes"),
    [
        pytest.param([1, 0], True, id="one path"),
        pytest.param([1, 1], False, id="a path on each of two levels"),
        pytest.param([80, 0], False, id="1% of the paths that pay"),
    ],
)
def test_only_one_path_may_fall_on_the_other_side_of_a_strike(flips, passes):
    def row(level, flipped):
        paths = levyexp.sample({"model": GBM, "payoff": DIGITAL, "scheme": "euler"}, SAMPLES, level)
        fine = paths["fine"].to_numpy().copy()
        fine[np.flatnonzero(fine)[:flipped]] = 0
        correction, kurtosis = fine - paths["coarse"], np.mean((fine - fine.mean()) ** 4) / fine.var() ** 2
        figures = {"samples": SAMPLES, "cost": 1, "mean": fine.mean(), "variance": fine.var()}
        return figures | {
            "mean_diff": correction.mean(),
            "variance_diff": correction.var(),
            "payoff_kurtosis": kurtosis,
        }

    before, after = (pd.DataFrame([row(2, first), row(3, second)]) for first, second in ([0, 0], flips))
    assert study_differences(before, after).empty == passes
