"""The figures of Belomestny and Nagapetyan (2017)."""

import math
from functools import partial
from typing import Any

import numpy as np

from levyexp.papers.claims import weak_euler as claims
from levyexp.papers.exhibits import Exhibit, Paper, Runs
from levyexp.papers.formulas import constant_cutoff_exponent, coupled_exponent
from levyexp.papers.marks import banded, log_curve, shared_legend, slope_guide
from levyexp.results.plots.style import GUIDE, panels, series


def _labels(experiment: str) -> dict[str, str]:
    if experiment == "merton":
        return {"binomial": "binomial increments, discrete jumps", "normal": "normal increments, lognormal jumps"}
    return {"binomial": "binomial increments", "normal": "normal increments"}


def complexities(runs: Runs) -> Any:
    figure, (axes,) = panels(1, 1, extra_height=0.3)
    alpha = np.linspace(0, 1.999, 401)
    plain, multilevel = (
        np.maximum(3, constant_cutoff_exponent(alpha)),
        np.minimum(coupled_exponent(alpha), constant_cutoff_exponent(alpha)),
    )
    axes.plot(alpha, plain, label="MC", **series(0, markevery=40))
    axes.plot(alpha, multilevel, label="MLMC, Proposition 6", **series(1, markevery=(20, 40)))
    axes.plot(
        alpha,
        np.maximum(2, 4 / (3 - alpha)),
        label="MLMC with a floor under the cutoff (derived)",
        **series(2, marker="", linestyle="-."),
    )
    axes.axvline(3 - math.sqrt(3), **GUIDE)
    axes.text(3 - math.sqrt(3) - 0.02, 3.8, r"$3 - \sqrt{3}$", ha="right")
    axes.set(xlabel=r"$\alpha$", ylabel=r"complexity exponent $\rho(\alpha)$", xlim=(0, 2))
    shared_legend(figure, [axes], 3)
    return figure


def level_variances(experiment: str, runs: Runs) -> Any:
    figure, (axes,) = panels(1, 1)
    for number, (case, label) in enumerate(_labels(experiment).items()):
        levels = runs.levels(experiment, case)
        log_curve(axes, levels, "variance_diff", label=label, **series(number, markersize=6 - 2.5 * number))
    slope_guide(axes, levels.iloc[1:], "variance_diff", 1, "slope −1", lift=1.2)
    axes.set(xlabel="level $l$", ylabel=r"$\log_2 \mathrm{Var}(\hat{Y}_l)$ of one sample")
    axes.legend(loc="upper right")
    return figure


def errors(experiment: str, runs: Runs) -> Any:
    figure, (axes,) = panels(1, 1)
    for number, (case, label) in enumerate(_labels(experiment).items()):
        rmse = runs.rows(experiment, "rmse", case)
        error = rmse["rmse_observed"] / np.sqrt(2 * rmse["repeats"])
        banded(axes, rmse["epsilon"], rmse["rmse_observed"], error, label=label, **series(number))
    axes.plot(rmse["epsilon"], rmse["epsilon"], label=r"RMSE $= \varepsilon$", **GUIDE)
    axes.set_xscale("log", base=2)
    axes.set_yscale("log", base=2)
    axes.set(xlabel=r"required precision $\varepsilon$", ylabel=f"observed RMSE over {rmse['repeats'].max()} runs")
    axes.legend(loc="upper left")
    return figure


def _pair(first: int, experiment: str, problem: str, slope: Any) -> list[Exhibit]:
    accuracy = f"{problem}: the RMSE against the true value, under the paper's stopping rule, with 95% bands."
    return [
        Exhibit(
            f"fig{first}", f"{problem}: level variances.", (experiment,), partial(level_variances, experiment), slope
        ),
        Exhibit(
            f"fig{first + 1}",
            accuracy,
            (experiment,),
            partial(errors, experiment),
            partial(claims.accuracy, experiment),
        ),
    ]


PAPER = Paper(
    "weak_euler",
    "Belomestny and Nagapetyan (2017), Multilevel path simulation for weak approximation schemes",
    [
        Exhibit(
            "fig1",
            "The exponent of the cost in 1/ε, from formulas. The third curve is ours, derived from the paper's cost "
            "sum and not simulated: the cutoff shrinks with the step only until it reaches ε^(1/(3 − α)).",
            (),
            complexities,
            claims.crossing,
        ),
        *_pair(2, "max_call", "The max-call on three assets, with top level 9", claims.max_call_slope),
        *_pair(4, "asian", "The geometric Asian call, with our top level of 15", claims.asian_slope),
        *_pair(6, "merton", "The Merton call at the stated r = 0.05, with top level 8", claims.merton_slope),
    ],
)
