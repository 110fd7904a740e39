"""The claims and the figures of Xia and Giles. The slides number nothing, so the numbers are ours."""

from collections.abc import Iterator
from functools import partial
from typing import Any

import pandas as pd

from levyexp.estimators.rates import Rate
from levyexp.papers.exhibits import Claim, Exhibit, Paper, Runs, cost_order, decay
from levyexp.papers.marks import draw_level_pair, log_curve
from levyexp.results.plots.style import log_y, panels, series, whole_ticks

PRINTED_RATES = {"European": 2, "Asian": 2, "lookback": 2, "barrier": 1.5, "digital": 1.5}
_FITTED_FROM = 4
# The slides give rates to the nearest half.
_ALLOWANCE = 0.15
_BIAS = "$P_l$ − true value"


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


def four_panels(experiment: str, variance_rate: float, with_bias: bool, runs: Runs) -> Any:
    figure, (variance, mean, samples, cost) = panels(2, 2)
    levels = runs.levels(experiment)
    draw_level_pair(variance, mean, levels, (variance_rate, 1))
    if with_bias:
        log_curve(mean, levels.assign(mean=levels["mean"] - runs.truth(experiment)), "mean", label=_BIAS, **series(2))
        mean.legend(loc="upper right", bbox_to_anchor=(1, 0.93))  # in the gap below P_l
    for number, (epsilon, rows) in enumerate(runs.rows(experiment, "allocation", estimator="mlmc").groupby("epsilon")):
        samples.semilogy(rows["level"], rows["samples"], label=rf"$\varepsilon = {epsilon:g}$", **series(number))
    samples.set(xlabel="level $l$", ylabel="$N_l$")
    samples.legend(loc="upper right")
    whole_ticks(samples)
    for number, (estimator, label) in enumerate((("mc", "standard MC"), ("mlmc", "MLMC"))):
        rmse = runs.rows(experiment, "rmse", estimator=estimator)
        cost.semilogx(rmse["epsilon"], rmse["epsilon"] ** 2 * rmse["cost"], label=label, **series(number))
    log_y(cost)
    cost.set_xticks(rmse["epsilon"], [f"{epsilon:g}" for epsilon in rmse["epsilon"]])
    cost.set_xticks([], minor=True)
    cost.set(xlabel=r"accuracy $\varepsilon$", ylabel=r"$\varepsilon^2$ cost")
    cost.legend()
    return figure


def rate_table(runs: Runs) -> pd.DataFrame:
    rows = [(case, printed, *variance_rate(runs, "payoffs", case)) for case, printed in PRINTED_RATES.items()]
    return pd.DataFrame(rows, columns=["payoff", "printed_rate", "measured_rate", "std_error"])


def _figure(
    number: int, experiment: str, variance_rate: float, claims: Any, caption: str, with_bias: bool = False
) -> Exhibit:
    draw = partial(four_panels, experiment, variance_rate, with_bias)
    return Exhibit(f"fig{number}", f"{caption} The strike of 100 is ours.", (experiment,), draw, claims)


PAPER = Paper(
    "jump_milstein",
    "Xia and Giles, Multilevel path simulation for jump-diffusion SDEs (slides)",
    [
        _figure(1, "european", 2, european, "A European call with a constant jump rate of 2."),
        _figure(2, "thinning", 1, thinning, "The rate 2 / (1 + 1e-4·S²), by plain thinning.", with_bias=True),
        _figure(3, "change_of_measure", 2, change_of_measure, "The same rate, by thinning with a change of measure."),
        _figure(
            4,
            "cumulative",
            2,
            cumulative,
            "The unbounded rate 0.02·S, by cumulative intensity: our example, with jumps of standard deviation 0.2.",
        ),
        Exhibit(
            "table1",
            "Level variance rates, fitted on levels 5 to 9. The strike of 100 and the down barrier of 85 are ours.",
            ("payoffs",),
            rate_table,
            payoff_rates,
        ),
    ],
)
