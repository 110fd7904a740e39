"""Each kind of estimator, over enough repeats to tell an RMSE of 1.25 ε from ε, and a coverage of 88% from 95%.

One problem would take too long to repeat so often at an ε that means much, and would try only one scheme. So the errors
of several, each in units of its own ε, are judged together.
"""

import math

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from tests.support import CALL, DIRECT, DOWN_AND_OUT, GBM, KOU, MERTON, TABLE, TEMPERED, run

# The chance that an estimator with normal errors, an RMSE of exactly ε and a coverage of exactly 95% breaks one limit.
FALSE_ALARM = 1e-6
# Of a pool: with so many, the limits are 1.098 ε and 91.8%. The coverage needs more of them than the RMSE does.
REPEATS = 1200

ASIAN, DIGITAL = CALL | {"name": "asian", "average": "geometric"}, CALL | {"name": "digital"}
LOOKBACK, PUT = {"name": "lookback"}, CALL | {"type": "put"}

# Each ε is tight enough that it, and not the pilot, sets the samples: a pilot's error would be far below ε.
POOLS = {
    "mc": [
        ("mc", DIRECT, MERTON, CALL, 0.2),
        ("mc", "milstein", GBM, DIGITAL, 0.004),
        ("mc", "tsb", TEMPERED, LOOKBACK, 0.2),
    ],
    "mlmc": [
        ("mlmc", "tsb", TEMPERED, DOWN_AND_OUT, 0.08),
        ("mlmc", TABLE, KOU, LOOKBACK, 0.15),
        ("mlmc", "walk", MERTON, ASIAN, 0.06),
        ("mlmc", "wiener_hopf", GBM, PUT, 0.1),
        ("mlmc", "euler", GBM, CALL, 0.05),
        ("mlmc", "milstein", MERTON, CALL, 0.12),
    ],
    "mlqmc": [
        ("mlqmc", TABLE, KOU, LOOKBACK, 0.05),
        ("mlqmc", "walk", KOU, ASIAN | {"dates": 12}, 0.02),
        ("mlqmc", "milstein", GBM, ASIAN, 0.006),
    ],
    "variance reduction and random levels": [
        ("mc_antithetic", DIRECT, KOU, CALL, 0.12),
        ("mc_control", "milstein", GBM, CALL, 0.06),
        ("mlmc_control", "tsb", TEMPERED, LOOKBACK, 0.15),
        ("unbiased", "milstein", GBM, CALL, 0.1),
    ],
}


def largest_rmse(repeats):
    """In units of ε. The sum of the squares of so many standard normal errors has the χ² law."""
    return math.sqrt(stats.chi2.isf(FALSE_ALARM, repeats) / repeats)


def fewest_covered(repeats):
    return stats.binom.ppf(FALSE_ALARM, repeats, 0.95)


def dishonesty(outcomes):
    """The figures that are past their limits, by name. A missing error counts as too large."""
    rmse, covered = math.sqrt(np.mean(outcomes["error"].to_numpy() ** 2)), outcomes["is_covered"].sum()
    found = {} if rmse <= largest_rmse(len(outcomes)) else {"rmse": rmse}
    return found if covered >= fewest_covered(len(outcomes)) else found | {"coverage": covered / len(outcomes)}


def outcomes_of(estimator, scheme, model, payoff, epsilon, repeats, **keys):
    """For each repeat, its error in units of ε, and whether its interval holds the true value."""
    result = run(
        model, payoff, scheme, 1, estimators=estimator, epsilon=epsilon, repeats=repeats, reference="auto", **keys
    )
    rows = result.estimates
    assert result.converged, set(rows["warnings"])
    errors, is_covered = rows["value"] - rows["reference"], rows["reference"].between(rows["ci_low"], rows["ci_high"])
    return pd.DataFrame({"error": errors / epsilon, "is_covered": is_covered})


@pytest.mark.parametrize("pool", POOLS)
def test_the_rmse_is_within_epsilon_and_the_intervals_cover(pool):
    each = [outcomes_of(*problem, REPEATS // len(POOLS[pool])) for problem in POOLS[pool]]
    pooled = pd.concat(each)
    assert len(pooled) == REPEATS
    assert not dishonesty(pooled)
    for problem, outcomes in zip(POOLS[pool], each, strict=True):  # a pool dilutes the fault of one problem
        assert not dishonesty(outcomes), problem


def test_a_real_run_that_is_too_loose_fails_on_both_counts():
    """It is judged by a target 1.25 times tighter than its own, and its intervals are at 88%, with no bias to add."""
    outcomes = outcomes_of("mc", DIRECT, GBM, CALL, 0.15, REPEATS, confidence=0.88)
    assert set(dishonesty(outcomes.assign(error=1.25 * outcomes["error"]))) == {"rmse", "coverage"}


@pytest.mark.parametrize(
    ("bias", "spread", "coverage", "expected"),
    [
        pytest.param(0, 1, 0.95, set(), id="honest"),
        pytest.param(0.6, 0.8, 0.95, set(), id="honest, with a bias"),
        pytest.param(0, 1.25, 0.95, {"rmse"}, id="1.25 epsilon of noise"),
        pytest.param(0.75, 1, 0.95, {"rmse"}, id="1.25 epsilon of bias and noise"),
        pytest.param(0, 1, 0.88, {"coverage"}, id="covers 88%"),
        pytest.param(math.nan, 1, 0.95, {"rmse"}, id="no true value"),
    ],
)
def test_made_up_pools_are_judged_rightly(bias, spread, coverage, expected):
    random = np.random.default_rng(0)
    for _ in range(200):
        outcomes = {"error": random.normal(bias, spread, REPEATS), "is_covered": random.random(REPEATS) < coverage}
        assert set(dishonesty(pd.DataFrame(outcomes))) == expected


def test_the_exact_chance_of_missing_either_fault_is_below_one_in_ten_thousand():
    assert stats.chi2.cdf(REPEATS * (largest_rmse(REPEATS) / 1.25) ** 2, REPEATS) < 1e-4
    assert stats.binom.sf(fewest_covered(REPEATS) - 1, REPEATS, 0.88) < 1e-4
