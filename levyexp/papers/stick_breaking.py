"""The formulas, the claims and the figures of González Cázares and Mijatović (2023)."""

import math
from collections.abc import Iterator
from functools import partial
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from matplotlib import colormaps
from matplotlib.cm import ScalarMappable
from matplotlib.colors import Normalize

from levyexp.models.tempered_measure import TemperedSide
from levyexp.papers.exhibits import Claim, Exhibit, Paper, Runs, cost_order, decay
from levyexp.papers.marks import banded, log_curve, powers_of_two, shared_legend, slope_guide, truth_line
from levyexp.results.plots.style import COLOURS, GUIDE, panels, series, whole_ticks

# Table 3 of González Cázares and Mijatović: σ, α, c+, c−, λ+, λ−.
CALIBRATIONS = {
    "USD/JPY (v1)": (0.0007, 0.66, 0.1305, 0.0615, 6.5022, 3.0888),
    "USD/JPY (v2)": (0.0001, 1.5, 0.0069, 0.0063, 1.932, 0.4087),
    "MCD": (0, 1.50683, 0.08, 0.08, 25.4, 25.4),
    "BIX": (0, 1.2341, 0.32, 0.32, 37.42, 47.76),
    "SOX": (0, 1.3814, 0.44, 0.44, 34.73, 34.76),
}


def weight_exponent(name: str, alpha: float | None = None) -> float:
    """μ_2λ − 2μ_λ for a row of Table 3, with another index if one is given."""
    _, own_alpha, c_plus, c_minus, lambda_plus, lambda_minus = CALIBRATIONS[name]
    sides = ((c_plus, lambda_plus), (c_minus, lambda_minus))
    return sum(TemperedSide(c, alpha or own_alpha, tempering).log_weight_moment() for c, tempering in sides)


def sb_threshold(ratio: Any) -> Any:
    """φ of section 4.3.1: SB-Alg wins for long maturities when α is below it."""
    return np.log2(1 + ratio / (1 + ratio))


def sbg_constants(index: float) -> tuple[float, float]:
    """C1 and C2 of section 3.4.3."""
    distance = abs(index - 1)
    r = 2 / distance * math.log(1 + distance / index) if distance else 2.0
    second = math.exp(r * index) / (1 - math.exp(r * (index - 1))) ** 2 if distance else (math.e / 2) ** 2
    return math.exp(r * index) / (1 - math.exp(r * (index / 2 - 1))) ** 2, second


def tsb_advantage(name: str, alpha: float, maturity: Any, epsilon: Any = 1.0) -> Any:
    """The log of SBG-Alg's complexity over TSB-Alg's, by section 3.4.3."""
    first, second = sbg_constants(alpha)
    growth = 1.0 if alpha < 1 else np.log(epsilon) ** 2 if alpha == 1 else epsilon ** (2 - 2 * alpha)
    return np.log(first + second * maturity * growth) - np.log1p(maturity) - weight_exponent(name, alpha) * maturity


def multilevel_threshold(rate: float) -> float:
    """The ε below which MLMC beats MC, by section 3.4.1."""
    k = np.arange(1, 400)
    return math.exp(-rate * np.sum(np.sqrt(k * (2.0**-k - np.exp(-2 * rate * k)))) ** 2)


# The claims.

_FITTED_FROM = 4
# Each printed value, and a unit of its last digit.
_TABLE_3 = {
    "USD/JPY (v1)": (0.9658, 1e-4),
    "USD/JPY (v2)": (0.0395, 1e-4),
    "MCD": (41.47, 0.01),
    "BIX": (96.6, 0.1),
    "SOX": (196.81, 0.01),
}


class RateStudy(NamedTuple):
    experiment: str
    predicted: float
    """ϑ of Proposition 3.1, in natural logs."""
    last_power: int
    """The paper's smallest ε is 2 to minus this."""


BARRIER = RateStudy("barrier_rates", math.log(2) / 3, 19)  # α* = 2, as σ > 0
ULCER = RateStudy("ulcer_rates", 1 / math.e, 13)


def planned_allocations(levels: pd.DataFrame, study: RateStudy) -> dict[int, pd.Series]:
    """N_k of (9) for each ε = 2^−power, by the paper's count: level k costs k, and the sum starts at k = 1.

    Beyond the levels that were measured well, the bias and the variances follow their fitted lines.
    """
    k = pd.RangeIndex(1, 200)

    def continued(column: str, noisy: str) -> pd.Series:
        clearness = (levels[noisy].abs() / levels[f"{noisy}_error"]).loc[1:]
        last = clearness.index[clearness >= min(10, clearness.max())][-1]
        sound, rate = levels[column].loc[1:last], decay(levels, noisy, _FITTED_FROM).value
        return sound.reindex(k).fillna(pd.Series(sound[last] * 2.0 ** (-rate * (k - last)), k))

    bias, variance = continued("bias", "mean_diff"), continued("variance_diff", "variance_diff")
    variance[1] = levels["variance"][1]
    plans = {}
    for power in range(9, study.last_power + 1):
        used = variance.loc[: bias.index[bias <= 2.0**-power / math.sqrt(2)][0]]
        plans[power] = np.ceil(2 * 4.0**power * np.sqrt(used / used.index) * np.sqrt(used * used.index).sum())
    return plans


def planned_costs(plans: dict[int, pd.Series]) -> pd.Series:
    return pd.Series({power: (sizes * sizes.index).sum() for power, sizes in plans.items()})


def rates(study: RateStudy, runs: Runs) -> Iterator[Claim]:
    levels, name = runs.levels(study.experiment), study.experiment.partition("_")[0]
    for column, what in (("mean_diff", "bias"), ("variance_diff", "level variance")):
        fitted = decay(levels, column, _FITTED_FROM, base=math.e)
        yield Claim("Proposition 3.1", f"Decay rate of the {what}, {name}", study.predicted, *fitted, relation="≥")
    costs = planned_costs(planned_allocations(levels, study)).iloc[-3:]
    evidence = "Planned from the measured variances, at the paper's three smallest ε."
    if study is ULCER:
        evidence += " The payoff's mean is only 0.003, so those ε need too few levels for the sum of √(k·V) to settle."
    order = cost_order(2.0**-costs.index, costs)
    yield Claim("Proposition 3.2", f"Order of the cost in 1/ε, {name}", 2, *order, 0.1, evidence=evidence)


def control_factor(runs: Runs) -> Iterator[Claim]:
    doubled = runs.levels("control_factor").iloc[-1]
    ratio = doubled["mean"] ** 2 / doubled["variance"]
    error = ratio * math.hypot(
        2 * doubled["mean_error"] / doubled["mean"], doubled["variance_error"] / doubled["variance"]
    )
    plain, controlled = (
        runs.levels(name, "SOX, 28 days")["variance"][12] for name in ("ulcer_levels", "ulcer_controls")
    )
    yield Claim(
        "4.2.1",
        "Control variates narrow the interval of SOX by this factor",
        4.23,
        math.sqrt(1 + ratio),
        error / (2 * math.sqrt(1 + ratio)),
        0.05,
        evidence="Ours is the best that any coefficients can do, measured under doubled tempering. The weight's second "
        f"moment is {math.exp(weight_exponent('SOX') * 28 / 365):.2g}, so the factor seen in a sample is mostly "
        f"chance: Figures 3 and 4 show {math.sqrt(plain / controlled):.2f}.",
    )


def coverage(runs: Runs) -> Iterator[Claim]:
    row = runs.rows("barrier_intervals", "rmse", "coverage").iloc[0]
    yield Claim(
        "Theorem 3.1",
        "Coverage of the 95% interval",
        0.95,
        row["coverage"],
        math.sqrt(0.0475 / row["repeats"]),
        relation="≥",
    )
    finest = runs.rows("barrier_intervals", "rmse", "intervals").iloc[-4:]
    order = cost_order(finest["epsilon"], finest["cost"])
    yield Claim("Proposition 3.2", "Order of the cost in 1/ε, as run", 2, *order, 0.1)


def thresholds(runs: Runs) -> Iterator[Claim]:
    yield Claim("4.3.1", "φ(1)", 0.58496, sb_threshold(1.0), allowance=1e-5)
    yield Claim(
        "3.4.1",
        "MLMC beats MC below this ε, for ϑ = log(3/2)",
        0.0915,
        multilevel_threshold(math.log(1.5)),
        allowance=1e-4,
    )
    yield Claim(
        "3.4.1", "MLMC beats MC below this ε, for ϑ = log 2", 5.06e-5, multilevel_threshold(math.log(2)), allowance=1e-7
    )


def weight_exponents(runs: Runs) -> Iterator[Claim]:
    for name, (printed, unit) in _TABLE_3.items():
        yield Claim("Table 3", f"μ_2λ − 2μ_λ for {name}", printed, weight_exponent(name), allowance=unit)


# The figures.

_REGION = {"color": COLOURS[5], "alpha": 0.35, "linewidth": 0}


def tempering_exponent(runs: Runs) -> Any:
    figure, (axes,) = panels(1, 1, extra_height=0.4)
    tempering = np.linspace(0, 5, 200)
    for number, alpha in enumerate(np.arange(1, 10) / 5):
        exponent = 2 * TemperedSide(1, alpha, 0).stable_exponent(tempering)
        axes.plot(tempering, exponent, label=rf"$\alpha = {alpha:g}$", **series(number, markevery=25))
    axes.set_yscale("asinh", linear_width=4)
    axes.set(xlabel="$l$", ylabel=r"$\mu_{\lambda}$, on an arcsinh scale", xlim=(0, 5))
    axes.set_yticks([-5, 0, 5, 10, 30, 100], ["−5", "0", "5", "10", "30", "100"])
    axes.set_yticks([], minor=True)
    shared_legend(figure, [axes], 5)
    return figure


def barrier_values(runs: Runs) -> Any:
    figure, axes = panels(1, 2)
    for panel, days in zip(axes, (30, 90), strict=True):
        for number, version in enumerate(("v1", "v2")):
            case = f"{version}, {days} days"
            levels = runs.levels("barrier_levels", case).loc[1:]
            banded(
                panel,
                levels.index,
                levels["mean"],
                levels["mean_error"],
                label=f"USD/JPY ({version})",
                **series(number),
            )
            truth_line(panel, runs.truth("barrier_levels", case), "true value")
        panel.set(title=f"$T = {days}/365$", xlabel="$n$", ylabel=r"$\mathbb{E}_\lambda[g(\chi_n)]$")
        whole_ticks(panel)
    shared_legend(figure, axes, 3)
    return figure


def ulcer_indices(experiment: str, runs: Runs) -> Any:
    figure, axes = panels(1, 2)
    for panel, days in zip(axes, (14, 28), strict=True):
        for number, stock in enumerate(("MCD", "BIX", "SOX")):
            case = f"{stock}, {days} days"
            levels = runs.levels(experiment, case).loc[1:]
            index = 100 * np.sqrt(levels["mean"].clip(lower=1e-12))
            error = np.minimum(1e4 * levels["mean_error"] / (2 * index), index)
            banded(panel, levels.index, index, error, floor=0, label=stock, **series(number))
            truth_line(panel, 100 * math.sqrt(runs.truth(experiment, case)), "true value")
        panel.set(
            title=f"$T = {days}/365$", xlabel="$n$", ylabel=r"ulcer index $100\sqrt{\mathbb{E}_\lambda[g(\chi_n)]}$"
        )
        whole_ticks(panel)
    shared_legend(figure, axes, 4)
    return figure


def rates_and_plans(study: RateStudy, runs: Runs) -> Any:
    figure, (bias, variance, cost, sizes) = panels(2, 2)
    levels = runs.levels(study.experiment)
    remaining = levels.assign(bias_error=np.sqrt((levels["mean_diff_error"][::-1] ** 2).cumsum()[::-1]).shift(-1))
    for axes, table, column, label in (
        (bias, remaining.loc[1:], "bias", r"$\log|\mathbb{E}_0[\Delta_k^g]|$"),
        (variance, levels.loc[2:], "variance_diff", r"$\log\mathbb{V}_0[D_k^g]$"),
    ):
        log_curve(axes, table, column, base=math.e, label="measured", **series(0))
        start = math.log(table[column].iloc[0]) + study.predicted * table.index[0]
        axes.plot(table.index, start - study.predicted * table.index, label="bound of Proposition 3.1", **GUIDE)
        axes.set(xlabel="$k$", ylabel=label)
        axes.legend(loc="lower left")
    plans = planned_allocations(levels, study)
    costs = planned_costs(plans).to_frame("cost")
    log_curve(cost, costs, "cost", label="planned", **series(0))
    slope_guide(cost, costs, "cost", -2, r"$\varepsilon^{-2}$", lift=1.5)
    cost.set(
        title="planned from the measured variances",
        xlabel=r"$1/\varepsilon$",
        ylabel=r"$\mathcal{C}_{\rm ML}(\varepsilon)$",
    )
    powers_of_two(cost.xaxis)
    powers_of_two(cost.yaxis)
    cost.legend(loc="upper left")
    shades = ScalarMappable(Normalize(9, study.last_power), colormaps["viridis"])
    for power, plan in plans.items():
        sizes.semilogy(plan.index, plan, color=shades.to_rgba(np.array(power)), marker="o", markevery=[-1])
    sizes.set(title="planned; a dot marks $n$", xlabel="$k$", ylabel="$N_k$")
    whole_ticks(sizes)
    powers_of_two(figure.colorbar(shades, ax=sizes, label=r"$1/\varepsilon$").ax.yaxis)
    return figure


def intervals(runs: Runs) -> Any:
    figure, (axes,) = panels(1, 1)
    rows = runs.rows("barrier_intervals", "estimates", "intervals")
    power = -np.log2(rows["epsilon"])
    axes.plot(power, rows["value"], label=r"$\hat\theta_{\rm ML}^{g,n}$", **series(0))
    axes.fill_between(
        power, rows["ci_low"], rows["ci_high"], color=COLOURS[0], alpha=0.18, linewidth=0, label="95% interval"
    )
    truth_line(axes, runs.truth("barrier_intervals", "intervals"), "true value")
    axes.set(xlabel=r"$1/\varepsilon$", ylabel=r"$\mathbb{E}_\lambda[g(\chi)]$")
    powers_of_two(axes.xaxis)
    shared_legend(figure, [axes], 3)
    return figure


def against_sb(runs: Runs) -> Any:
    figure, (axes,) = panels(1, 1)
    ratio = np.linspace(0, 1, 200)
    axes.fill_between(ratio, sb_threshold(ratio), 1, **_REGION)
    axes.plot(ratio, sb_threshold(ratio), color=COLOURS[0], label=r"$\phi(\varrho)$")
    axes.text(0.3, 0.72, "TSB-Alg is preferable", ha="center")
    axes.text(0.68, 0.2, "SB-Alg is preferable", ha="center")
    axes.set(xlabel=r"$\varrho$", ylabel=r"$\alpha$", xlim=(0, 1), ylim=(0, 1))
    axes.legend(loc="lower right")
    return figure


def against_sbg_finite_variation(runs: Runs) -> Any:
    figure, (axes,) = panels(1, 1)
    maturity, alphas = np.linspace(0, 12, 300), np.linspace(0.01, 0.99, 197)
    advantage = np.array([tsb_advantage("USD/JPY (v1)", alpha, maturity) for alpha in alphas])
    axes.contourf(maturity, alphas, advantage, [0, np.inf], colors=[_REGION["color"]], alpha=_REGION["alpha"])
    axes.contour(maturity, alphas, advantage, [0], colors=[COLOURS[0]])
    axes.text(0.3, 0.6, "TSB-Alg is\npreferable")
    axes.text(8, 0.6, "SBG-Alg is\npreferable")
    axes.set(xlabel="$T$", ylabel=r"$\alpha$", ylim=(0, 1))
    return figure


def against_sbg_infinite_variation(runs: Runs) -> Any:
    figure, (axes,) = panels(1, 1, extra_height=0.3)
    maturity, epsilon = np.meshgrid(np.linspace(0, 1.5, 400), np.geomspace(1e-8, 0.3, 300))
    own = CALIBRATIONS["MCD"][1]
    axes.contourf(
        maturity,
        epsilon,
        tsb_advantage("MCD", own, maturity, epsilon),
        [0, np.inf],
        colors=[_REGION["color"]],
        alpha=_REGION["alpha"],
    )
    for number, alpha in enumerate((own, 1.0, 1.25, 1.75)):
        style = {"color": COLOURS[number], "linestyle": ("-", ":", "-.", "--")[number]}
        advantage = tsb_advantage("MCD", alpha, maturity, epsilon)
        axes.contour(maturity, epsilon, advantage, [0], colors=[style["color"]], linestyles=[style["linestyle"]])
        axes.plot([], [], label=rf"$\alpha = {alpha:g}$" + (" (MCD)" if alpha == own else ""), **style)
    axes.set(
        xlabel="$T$", ylabel=r"$\varepsilon$", yscale="log", title="TSB-Alg is preferable to the left of each curve"
    )
    shared_legend(figure, [axes], 4)
    return figure


def calibrations(runs: Runs) -> pd.DataFrame:
    columns = [
        "stock",
        "sigma",
        "alpha",
        "c_plus",
        "c_minus",
        "lambda_plus",
        "lambda_minus",
        "mu_2lambda_minus_2mu_lambda",
    ]
    return pd.DataFrame([(name, *row, weight_exponent(name)) for name, row in CALIBRATIONS.items()], columns=columns)


_PLANNED = (
    "Above: bias and level variance, with 95% bands. Below: the cost and the samples that (9) asks for at each of the "
    "paper's ε. These are planned from the measured variances, continued along their fitted line, and not simulated."
)
_HEAVY = "Bands are 95% by the sample variance, which understates the error of SOX, and of BIX at 28 days."

PAPER = Paper(
    "stick_breaking",
    "González Cázares and Mijatović (2023), A Monte Carlo algorithm for the extrema of tempered stable processes",
    [
        Exhibit("fig1", "μ_λ against l, for c± = 1 and λ = (l, l), from (19).", (), tempering_exponent),
        Exhibit(
            "fig2",
            "The up-and-out call with K = 95 and M = 102 against the number of sticks. The 95% bands are too narrow to "
            "see.",
            ("barrier_levels",),
            barrier_values,
        ),
        Exhibit(
            "fig3",
            f"The ulcer index against the number of sticks. {_HEAVY}",
            ("ulcer_levels",),
            partial(ulcer_indices, "ulcer_levels"),
        ),
        Exhibit(
            "fig4",
            f"The ulcer index with the control variates of section 3.5, fitted on separate samples. {_HEAVY}",
            ("ulcer_controls", "ulcer_levels", "control_factor"),
            partial(ulcer_indices, "ulcer_controls"),
            control_factor,
        ),
        Exhibit(
            "fig5",
            f"The up-and-out call, USD/JPY (v2) at 90 days. {_PLANNED}",
            (BARRIER.experiment,),
            partial(rates_and_plans, BARRIER),
            partial(rates, BARRIER),
        ),
        Exhibit(
            "fig6",
            f"The modified ulcer payoff, MCD at 28 days. {_PLANNED}",
            (ULCER.experiment,),
            partial(rates_and_plans, ULCER),
            partial(rates, ULCER),
        ),
        Exhibit(
            "fig7",
            "The MLMC estimate of the up-and-out call against ε. Its interval covers the estimated bias as well as the "
            "noise.",
            ("barrier_intervals",),
            intervals,
            coverage,
        ),
        Exhibit(
            "fig8",
            "Where TSB-Alg beats SB-Alg for long maturities, from section 4.3.1.",
            (),
            against_sb,
            thresholds,
        ),
        Exhibit(
            "fig9",
            "Where TSB-Alg beats SBG-Alg for α < 1, with the other parameters of USD/JPY (v1), from section 3.4.3.",
            (),
            against_sbg_finite_variation,
        ),
        Exhibit(
            "fig10",
            "Where TSB-Alg beats SBG-Alg for α ≥ 1, with the other parameters of MCD, from section 3.4.3. The shading "
            "is for MCD's own index; the other three indices are our choice.",
            (),
            against_sbg_infinite_variation,
        ),
        Exhibit(
            "table3",
            "The paper's parameters, with the last column computed.",
            (),
            calibrations,
            weight_exponents,
        ),
    ],
)
