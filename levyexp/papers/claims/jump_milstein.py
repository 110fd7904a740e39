"""The claims of Xia and Giles."""

from collections.abc import Iterator

from levyexp.estimators.rates import Rate
from levyexp.papers.claims.verdicts import Claim, cost_order, decay
from levyexp.papers.exhibits import Runs

PRINTED_RATES = {"European": 2, "Asian": 2, "lookback": 2, "barrier": 1.5, "digital": 1.5}
_FITTED_FROM = 4
# The slides give rates to the nearest half.
_ALLOWANCE = 0.15


def variance_rate(runs: Runs, experiment: str, case: str = "default") -> Rate:
    return decay(runs.levels(experiment, case), "variance_diff", _FITTED_FROM)


def european(runs: Runs) -> Iterator[Claim]:
    yield Claim("European call", "Variance rate", 2, *variance_rate(runs, "european"), _ALLOWANCE)
    rmse = runs.rows("european", "rmse", estimator="mlmc")
    yield Claim("MLMC theorem", "Order of the cost in 1/ε", 2, *cost_order(rmse["epsilon"], rmse["cost"]), _ALLOWANCE)


def thinning(runs: Runs) -> Iterator[Claim]:
    yield Claim("Thinning", "Variance rate", 1, *variance_rate(runs, "thinning"), _ALLOWANCE)


def change_of_measure(runs: Runs) -> Iterator[Claim]:
    yield Claim("Change of measure", "Variance rate", 2, *variance_rate(runs, "change_of_measure"), _ALLOWANCE)


def cumulative(runs: Runs) -> Iterator[Claim]:
    row = runs.rows("cumulative", "estimates", estimator="mlmc").iloc[-1]
    evidence = "The slides say that the method works and give no figure, so ours is held to the deterministic value."
    statement = "Cumulative intensity reaches the true price"
    yield Claim(
        "Conclusion",
        statement,
        runs.truth("cumulative"),
        row["value"],
        row["std_error"],
        row["bias"],
        evidence=evidence,
    )


def payoff_rates(runs: Runs) -> Iterator[Claim]:
    for case, printed in PRINTED_RATES.items():
        yield Claim(
            "Table of rates", f"Variance rate, {case}", printed, *variance_rate(runs, "payoffs", case), _ALLOWANCE
        )
