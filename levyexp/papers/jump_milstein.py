"""The figures of Xia and Giles. The slides number nothing, so the numbers are ours."""

from functools import partial
from typing import Any

import pandas as pd

from levyexp.papers.claims import jump_milstein as claims
from levyexp.papers.exhibits import Exhibit, Paper, Runs
from levyexp.papers.marks import draw_level_pair, log_curve
from levyexp.results.plots.style import log_y, panels, series, whole_ticks

_BIAS = "$P_l$ − true value"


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
    rows = [
        (case, printed, *claims.variance_rate(runs, "payoffs", case)) for case, printed in claims.PRINTED_RATES.items()
    ]
    return pd.DataFrame(rows, columns=["payoff", "printed_rate", "measured_rate", "std_error"])


def _figure(number: int, experiment: str, variance_rate: float, caption: str, with_bias: bool = False) -> Exhibit:
    draw = partial(four_panels, experiment, variance_rate, with_bias)
    return Exhibit(
        f"fig{number}", f"{caption} The strike of 100 is ours.", (experiment,), draw, getattr(claims, experiment)
    )


PAPER = Paper(
    "jump_milstein",
    "Xia and Giles, Multilevel path simulation for jump-diffusion SDEs (slides)",
    [
        _figure(1, "european", 2, "A European call with a constant jump rate of 2."),
        _figure(2, "thinning", 1, "The rate 2 / (1 + 1e-4·S²), by plain thinning.", with_bias=True),
        _figure(3, "change_of_measure", 2, "The same rate, by thinning with a change of measure."),
        _figure(
            4,
            "cumulative",
            2,
            "The unbounded rate 0.02·S, by cumulative intensity: our example, with jumps of standard deviation 0.2.",
        ),
        Exhibit(
            "table1",
            "Level variance rates, fitted on levels 5 to 9. The strike of 100 and the down barrier of 85 are ours.",
            ("payoffs",),
            rate_table,
            claims.payoff_rates,
        ),
    ],
)
