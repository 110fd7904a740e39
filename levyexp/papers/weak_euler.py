"""The formulas, the claims and the figures of Belomestny and Nagapetyan (2017)."""

import math
from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np
from scipy.optimize import brentq

from levyexp.papers.exhibits import Claim, Exhibit, Paper, Runs, decay
from levyexp.papers.marks import banded, log_curve, shared_legend, slope_guide
from levyexp.results.plots.style import GUIDE, panels, series

_PRICES = {"max_call": ("5.1.1", 0.2276799594), "asian": ("5.1.2", 0.05546818634), "merton": ("5.2", 0.153065585)}


def constant_cutoff_exponent(alpha: Any) -> Any:
    return (6 - alpha) / (3 - alpha)


def coupled_exponent(alpha: Any) -> Any:
    """Proposition 6 of Belomestny and Nagapetyan, for a cutoff that shrinks with the step."""
    return np.maximum(2, 2 / (2 - alpha))


def crossing(runs: Runs) -> Iterator[Claim]:
    ours = brentq(lambda alpha: coupled_exponent(alpha) - constant_cutoff_exponent(alpha), 1, 1.9)
    yield Claim("Proposition 6", "The two couplings cost the same at this α", 3 - math.sqrt(3), ours, allowance=1e-9)


def max_call_slope(runs: Runs) -> Iterator[Claim]:
    fitted = decay(runs.levels("max_call", "binomial"), "variance_diff", 1)
    yield Claim("5.1.1", "Variance slope of the max-call", 0.9753, *fitted, 0.02)


def asian_slope(runs: Runs) -> Iterator[Claim]:
    levels = runs.levels("asian", "binomial")
    early = decay(levels.loc[:9], "variance_diff", 4).value
    evidence = f"On levels 10 to 15. The paper does not give its top level: on levels 4 to 9 the slope is {early:.2f}."
    fitted = decay(levels, "variance_diff", 10)
    yield Claim("5.1.2", "Variance slope of the Asian on the last 6 levels", 1.0059, *fitted, 0.02, evidence=evidence)


def merton_slope(runs: Runs) -> Iterator[Claim]:
    fitted = decay(runs.levels("merton", "binomial"), "variance_diff", 3)
    yield Claim("Corollary 2", "Variance slope of the Merton call", 1, *fitted, 0.1, "≥")


def accuracy(experiment: str, runs: Runs) -> Iterator[Claim]:
    yield _price(runs, experiment, "binomial", f"The price, {experiment.replace('_', '-')}")
    if experiment == "merton":
        yield _price(runs, experiment, "rate 0.1", "The price, with r = 0.10 in place of the stated 0.05")
    rmse = runs.rows(experiment, "rmse", "binomial")
    ratio = math.sqrt(((rmse["rmse_observed"] / rmse["epsilon"]) ** 2).mean())
    error = ratio / math.sqrt(2 * rmse["repeats"].sum())
    yield Claim(_PRICES[experiment][0], f"RMSE over ε, {experiment.replace('_', '-')}", 1, ratio, error, relation="≤")


def _price(runs: Runs, experiment: str, case: str, statement: str) -> Claim:
    rows = runs.rows(experiment, "estimates", case)
    finest, (place, printed) = rows[rows["epsilon"] == rows["epsilon"].min()], _PRICES[experiment]
    # The paper's rule leaves at most ε/√2. A looser figure for the bias must not let a wrong price pass.
    allowance = min(finest["bias"].mean(), finest["epsilon"].min() / math.sqrt(2))
    truth = runs.truth(experiment, case)
    evidence = f"The deterministic value is {truth:.10g}. The allowance is the estimated bias, up to ε/√2."
    return Claim(place, statement, printed, finest["value"].mean(), finest["value"].sem(), allowance, evidence=evidence)


def _labels(experiment: str) -> dict[str, str]:
    if experiment == "merton":
        return {"binomial": "binomial increments, discrete jumps", "normal": "normal increments, lognormal jumps"}
    return {"binomial": "binomial increments", "normal": "normal increments"}


def complexities(runs: Runs) -> Any:
    figure, (axes,) = panels(1, 1, extra_height=0.3)
    alpha = np.linspace(0, 1.999, 401)
    plain = np.maximum(3, constant_cutoff_exponent(alpha))
    multilevel = np.minimum(coupled_exponent(alpha), constant_cutoff_exponent(alpha))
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
    caption = f"{problem}: the RMSE against the true value, under the paper's stopping rule, with 95% bands."
    return [
        Exhibit(
            f"fig{first}", f"{problem}: level variances.", (experiment,), partial(level_variances, experiment), slope
        ),
        Exhibit(
            f"fig{first + 1}",
            caption,
            (experiment,),
            partial(errors, experiment),
            partial(accuracy, experiment),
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
            crossing,
        ),
        *_pair(2, "max_call", "The max-call on three assets, with top level 9", max_call_slope),
        *_pair(4, "asian", "The geometric Asian call, with our top level of 15", asian_slope),
        *_pair(6, "merton", "The Merton call at the stated r = 0.05, with top level 8", merton_slope),
    ],
)
