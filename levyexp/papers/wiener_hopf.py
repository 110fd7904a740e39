"""The formulas, claims and figures of Ferreiro-Castilla, Kyprianou, Scheichl and Suryanarayana (2014)."""

from collections.abc import Iterator
from functools import cache, partial
from typing import Any

import numpy as np
import pandas as pd
from scipy.interpolate import make_interp_spline
from scipy.optimize import brentq
from scipy.stats import gamma

from levyexp.config.case import Case
from levyexp.config.experiment import Experiment
from levyexp.papers.exhibits import Claim, Exhibit, Paper, Runs, decay
from levyexp.papers.marks import faint, log_curve, powers_of_two, shared_legend, slope_guide
from levyexp.references.methods import true_value
from levyexp.results.plots.style import GUIDE, panels, series

# Orders of convergence against the Blumenthal–Getoor index. The last three are the rates of Dereich and Heidenreich,
# of Dereich, and of Jacod, Kurtz, Méléard and Protter, which Ferreiro-Castilla et al. draw and do not print.
CONVERGENCE_ORDERS = {
    "WHMC": lambda rho: 0 * rho + 1 / 6,
    "MLWH": lambda rho: 0 * rho + 1 / 4,
    "DH": lambda rho: np.minimum(1 / 2, 1 / rho - 1 / 2),
    "D": lambda rho: np.minimum(1 / 2, (4 - rho) / (6 * rho)),
    "JKMP": lambda rho: np.minimum(1 / 3, (3 - rho) / (6 - rho)),
}
# The true value is computed at these log(horizon / maturity). They are closest near 0, where the curvature decides the
# bias of the fine levels.
_LOG_HORIZONS = np.array([-7, -5, -3.5, -2.5, -1.7, -1.1, -0.65, -0.3, 0, 0.3, 0.65, 1.1, 1.7, 2.3, 3])
_GRID = np.linspace(_LOG_HORIZONS[0], _LOG_HORIZONS[-1], 20_001)
# The first and last cells are open, as a single period ends before the first horizon once in a thousand times.
_EDGES = np.r_[0, np.exp((_GRID[1:] + _GRID[:-1]) / 2), np.inf]


def true_biases(runs: Runs, experiment: str, case: str) -> pd.Series:
    """The mean payoff at each level, less its true value.

    The walk with n periods is exact at a Gamma time that is independent of the path. So its mean is the true value as
    a function of the maturity, averaged over that Gamma law.
    """
    excess = _excess_by_horizon(Experiment.from_dict(runs.result(experiment).manifest["config"]).cases[case])
    levels = runs.levels(experiment, case).index
    return pd.Series([excess @ np.diff(gamma.cdf(_EDGES, 2**level, scale=2.0**-level)) for level in levels], levels)


@cache
def _excess_by_horizon(case: Case) -> np.ndarray:
    """The true value at each horizon of the grid, less that at the maturity. The paper does not discount."""
    maturities = (case.payoff.maturity * np.exp(_LOG_HORIZONS)).tolist()
    payoffs = (case.payoff.model_copy(update={"maturity": maturity}) for maturity in maturities)
    curve = make_interp_spline(_LOG_HORIZONS, [true_value(case.model, each).value for each in payoffs], k=5)
    return curve(_GRID) - curve(0)


def planned_work(levels: pd.DataFrame) -> pd.DataFrame:
    """The work for a unit variance at each finest level: (Σ √(V_l·C_l))², as in Giles (2008), (12).

    `single` is for WHMC, `from_first` for MLWH with a sum that starts at n = 1, and `from_best` for MLWH with the
    cheapest sum of two or more terms.
    """
    single = levels["variance"] * 2.0**levels.index
    corrections = np.sqrt(levels["variance_diff"] * levels["cost"]).cumsum()
    start = np.sqrt(single) - corrections
    return pd.DataFrame(
        {
            "single": single,
            "from_first": (start.iloc[0] + corrections) ** 2,
            "from_best": (start.cummin().shift() + corrections) ** 2,
        }
    ).iloc[1:]


# The claims.

PROCESSES = {
    f"λ = {singularity}, σ = {sigma}": singularity < 2 and sigma == 0
    for singularity in (0.5, 1.5, 2.5)
    for sigma in (0, 1)
}
"""Each case, and whether it has bounded variation."""
PAYOFF_CASES = ("λ = 1.5, σ = 1", "λ = 0.5, σ = 0")
_FITTED_FROM = 6


def payoff_levels(runs: Runs, experiment: str, case: str) -> pd.DataFrame:
    """The largest sample of each level. Further cases spend more on the levels whose weak error can be seen."""
    names = [name for name in runs.result(experiment).manifest["cases"] if name.startswith(f"{case}, ")]
    rows = pd.concat(runs.levels(experiment, name) for name in (case, *names)).sort_values("samples")
    return rows[~rows.index.duplicated(keep="last")].sort_index()


def _crossing(first: str, second: str) -> float:
    return brentq(lambda rho: CONVERGENCE_ORDERS[first](rho) - CONVERGENCE_ORDERS[second](rho), 1, 2.5)


def crossings(runs: Runs) -> Iterator[Claim]:
    evidence = f"It is MLWH that crosses there, at {_crossing('MLWH', 'DH'):.4f}."
    yield Claim(
        "4.2", "WHMC beats DH from this index on", 4 / 3, _crossing("WHMC", "DH"), allowance=1e-9, evidence=evidence
    )
    yield Claim("4.2", "MLWH beats D from this index on", 8 / 5, _crossing("MLWH", "D"), allowance=1e-9)
    yield Claim("4.2", "MLWH matches JKMP at this index", 2, _crossing("MLWH", "JKMP"), allowance=1e-9)


def process_rates(experiment: str, runs: Runs) -> Iterator[Claim]:
    """Proposition 4.5 gives the variance rate of X exactly, and the others as bounds."""
    what, place = ("X", "Proposition 4.5 (i)") if experiment == "terminal" else ("sup X", "Proposition 4.5 (ii)")
    for case, is_bounded in PROCESSES.items():
        levels = runs.levels(experiment, case)
        variance, strong = (decay(levels, column, _FITTED_FROM) for column in ("variance_diff", "abs_diff"))
        yield Claim(place, f"Variance rate of {what}, {case}", 0.5, *variance, 0.05, "=" if what == "X" else "≥")
        early, late = decay(levels.loc[:_FITTED_FROM], "abs_diff", 2), decay(levels.iloc[-4:], "abs_diff", 0)
        evidence = (
            f"The bound is asymptotic. Levels 2 to {_FITTED_FROM} give {early.value:.2f}, and the last four "
            f"{late.value:.2f} ± {late.std_error:.2f}."
        )
        bound = 0.5 if is_bounded else 0.25
        yield Claim(place, f"Strong rate of {what}, {case}", bound, *strong, 0.05, "≥", evidence=evidence)


def lookback_rates(runs: Runs) -> Iterator[Claim]:
    for case, printed in zip(PAYOFF_CASES, (0.52, 0.62), strict=True):
        levels = payoff_levels(runs, "lookback", case)
        fitted = decay(levels, "variance_diff", _FITTED_FROM)
        evidence = f"Over all levels we fit {decay(levels, 'variance_diff', 1).value:.2f}."
        yield Claim(
            "6.1",
            f"Variance rate of (32), {case}",
            printed,
            *fitted,
            omitted="t, K or the levels fitted",
            evidence=evidence,
        )
        yield Claim("Theorem 4.6", f"Variance rate of (32), {case}", 0.5, *fitted, 0.05, "≥")


def barrier_rates(runs: Runs) -> Iterator[Claim]:
    for case in PAYOFF_CASES:
        fitted = decay(payoff_levels(runs, "barrier", case), "variance_diff", _FITTED_FROM)
        yield Claim("6.1", f"Variance rate of (33), {case}", 0.36, *fitted, omitted="t, x0, K or b")


def timings(runs: Runs) -> Iterator[Claim]:
    work = planned_work(payoff_levels(runs, "lookback", PAYOFF_CASES[0]))
    best, first = (work[column] / work["single"] for column in ("from_best", "from_first"))
    evidence = (
        f"Planned from the measured variances, with the best coarsest n. At n = 2^8 MLWH takes {best[8]:.2f} of WHMC's "
        f"work. A sum that starts at n = 1 is ahead only from 2^{first.index[first < 1].min():g}."
    )
    yield Claim(
        "6.1",
        "log2 of the finest n from which MLWH is ahead on (32)",
        8,
        best.index[best < 1].min(),
        omitted="t, K or its coarsest n",
        evidence=evidence,
    )
    seconds = runs.rows("barrier_time", "estimates", estimator="mlmc", epsilon=1e-2)["seconds"]
    yield Claim("6.1", "CPU seconds for (33) to an accuracy of 1e-2", 1, seconds.mean(), seconds.sem(), relation="≤")


def sample_costs(runs: Runs) -> Iterator[Claim]:
    for experiment in ("lookback", "barrier"):
        rate = decay(runs.levels(experiment, PAYOFF_CASES[0]), "seconds", _FITTED_FROM)
        yield Claim("6.1", f"Order in n of the time of one sample, {experiment}", 1, -rate.value, rate.std_error, 0.1)


# The figures.

_PAYOFFS = {"lookback": "payoff (32)", "barrier": "payoff (33)"}
_PLANS = {
    "single": "WHMC, planned",
    "from_best": "MLWH from the best coarsest n, planned",
    "from_first": "MLWH from n = 1, planned",
}
_BELOW_LEFT = {"textcoords": "offset points", "ha": "right", "va": "top"}
_FIRST_TIMED = 4


def orders(runs: Runs) -> Any:
    figure, (axes,) = panels(1, 1)
    index = np.linspace(0.01, 2, 400)
    for number, (name, order) in enumerate(CONVERGENCE_ORDERS.items()):
        axes.plot(index, order(index), label=name, **series(number, markevery=(8 * number, 50)))
    axes.set(xlabel=r"Blumenthal–Getoor index $\rho$", ylabel="order of convergence", xlim=(0, 2), ylim=(0, 0.53))
    shared_legend(figure, [axes], 5)
    return figure


def _draw_strong_errors(variance: Any, mean: Any, cases: dict[str, pd.DataFrame], symbol: str) -> None:
    for number, (case, levels) in enumerate(cases.items()):
        log_curve(variance, levels, "variance", **faint(number))
        log_curve(variance, levels.iloc[1:], "variance_diff", label=case, **series(number))
        log_curve(mean, levels, "abs_mean", **faint(number))
        log_curve(mean, levels.iloc[1:], "abs_diff", **series(number))
    unbounded, bounded = (cases[case].iloc[1:] for case in PAYOFF_CASES)
    slope_guide(variance, unbounded, "variance_diff", 0.5, r"$n_\ell^{-1/2}$", lift=-1.2)
    slope_guide(mean, unbounded, "abs_diff", 0.25, r"$n_\ell^{-1/4}$", lift=0.7, linestyle=(0, (8, 3)))
    slope_guide(mean, bounded, "abs_diff", 0.5, r"$n_\ell^{-1/2}$", lift=-0.7)
    difference = rf"{symbol}^{{n_\ell}} - {symbol}^{{n_{{\ell-1}}}}"
    variance.set_title(rf"$\mathbb{{V}}({difference})$; dotted: $\mathbb{{V}}({symbol}^{{n_\ell}})$")
    mean.set_title(rf"$\mathbb{{E}}|{difference}|$; dotted: $\mathbb{{E}}|{symbol}^{{n_\ell}}|$")


def _label_levels(figure: Any, axes: list[Any], columns: int) -> Any:
    for panel in axes:
        panel.set_xlabel(r"$n_\ell$")
        powers_of_two(panel.xaxis)
        powers_of_two(panel.yaxis)
    shared_legend(figure, axes, columns)
    return figure


def process_errors(experiment: str, symbol: str, runs: Runs) -> Any:
    figure, (variance, mean) = panels(1, 2, extra_height=0.6)
    _draw_strong_errors(variance, mean, {case: runs.levels(experiment, case) for case in PROCESSES}, symbol)
    return _label_levels(figure, [variance, mean], 4)


def payoff_errors(experiment: str, runs: Runs) -> Any:
    figure, (variance, mean, weak) = panels(1, 3, extra_height=0.6)
    cases = {case: payoff_levels(runs, experiment, case) for case in PAYOFF_CASES}
    _draw_strong_errors(variance, mean, cases, "F")
    for number, (case, levels) in enumerate(cases.items()):
        true = np.log2(true_biases(runs, experiment, case).diff().abs())
        weak.plot(true, **series(number, marker=None, linewidth=0.8))
        log_curve(weak, levels.iloc[1:], "mean_diff", **series(number, linestyle="none"))
    weak.set_title(r"$|\mathbb{E}F^{n_\ell} - \mathbb{E}F^{n_{\ell-1}}|$; lines: derived from true values")
    return _label_levels(figure, [variance, mean, weak], 5)


def times(runs: Runs) -> Any:
    figure, axes = panels(2, 2, extra_height=0.3)
    for time, share, (experiment, title) in zip(axes[:2], axes[2:], _PAYOFFS.items(), strict=True):
        levels = payoff_levels(runs, experiment, PAYOFF_CASES[0])
        work = planned_work(levels).loc[_FIRST_TIMED:]
        bias = true_biases(runs, experiment, PAYOFF_CASES[0]).abs()[work.index]
        step_seconds = levels["seconds"].sum() / (levels["samples"] * levels["cost"]).sum()
        # As in the paper, both methods have the same finest n. The variance is set to the square of its bias.
        error, seconds = np.sqrt(2) * bias, work.mul(step_seconds / bias**2, axis=0)
        for number, (plan, label) in enumerate(_PLANS.items()):
            time.loglog(error, seconds[plan], label=label, **series(number, markersize=3))
            share.semilogy(work[plan] / work["single"], **series(number))
        for level, height in seconds.min(axis=1).items():
            time.annotate(f"$2^{{{level}}}$", (error[level], height), (-2, -1), **_BELOW_LEFT)
        _draw_whole_runs(time, runs, f"{experiment}_time")
        time.margins(0.1)
        time.set(title=title, xlabel="root mean square error $e$", ylabel="CPU time (s)")
        share.set(xlabel="finest $n$", ylabel="planned time over WHMC's", ylim=(0.4, 15))
        share.set_yticks([0.5, 1, 2, 4, 8], ["0.5", "1", "2", "4", "8"])
        share.set_yticks([], minor=True)
        powers_of_two(share.xaxis)
    shared_legend(figure, axes, 2)
    return figure


def _draw_whole_runs(axes: Any, runs: Runs, experiment: str) -> None:
    """Marks the times of runs to an ε. These must also find their own bias, which the plans are given."""
    for number, (estimator, name) in enumerate((("mc", "WHMC"), ("mlmc", "MLWH"))):
        seconds = runs.rows(experiment, "estimates", estimator=estimator).groupby("epsilon")["seconds"].median()
        style = series(number, linestyle="none", fillstyle="none", markersize=7)
        axes.plot(seconds, label=f"{name}, median of simulated runs", **style)


def sample_times(runs: Runs) -> Any:
    figure, axes = panels(1, 2)
    for panel, (experiment, title) in zip(axes, _PAYOFFS.items(), strict=True):
        for number, case in enumerate(PAYOFF_CASES):
            levels = runs.levels(experiment, case).assign(time=lambda t: 1e3 * t["seconds"] / t["samples"])
            log_curve(panel, levels, "time", label=case, **series(number))
        slope_guide(panel, levels, "time", -1, "linear in $n$", lift=-1.2, **GUIDE)
        panel.set(title=title, xlabel="$n$", ylabel="CPU time of one sample (ms)")
        powers_of_two(panel.xaxis)
        powers_of_two(panel.yaxis)
    shared_legend(figure, axes, 3)
    return figure


_SETTING = "β-class with every c, a and b at 1 and mean −1; t = 1 is our choice. Bands are 95%."

PAPER = Paper(
    "wiener_hopf",
    "Ferreiro-Castilla, Kyprianou, Scheichl and Suryanarayana (2014), Multilevel Monte Carlo simulation for Lévy "
    "processes based on the Wiener–Hopf factorisation",
    [
        Exhibit(
            "fig1",
            "Order of convergence against the Blumenthal–Getoor index, from formulas. The paper does not print those "
            "of DH (Dereich and Heidenreich), D (Dereich) and JKMP (Jacod, Kurtz, Méléard and Protter).",
            (),
            orders,
            crossings,
        ),
        Exhibit(
            "fig2",
            f"Variance and strong error of X at the Gamma horizon. {_SETTING}",
            ("terminal",),
            partial(process_errors, "terminal", "X"),
            partial(process_rates, "terminal"),
        ),
        Exhibit(
            "fig3",
            f"Variance and strong error of sup X at the Gamma horizon. {_SETTING}",
            ("supremum",),
            partial(process_errors, "supremum", r"\overline{X}"),
            partial(process_rates, "supremum"),
        ),
        Exhibit(
            "fig4",
            f"Variance, strong error and weak error of payoff (32), with our x0 = 0 and K = 1. {_SETTING}",
            ("lookback",),
            partial(payoff_errors, "lookback"),
            lookback_rates,
        ),
        Exhibit(
            "fig5",
            f"Variance, strong error and weak error of payoff (33), with our x0 = 0, K = 0.5 and b = 1. {_SETTING}",
            ("barrier",),
            partial(payoff_errors, "barrier"),
            barrier_rates,
        ),
        Exhibit(
            "fig6",
            "CPU time against accuracy for λ = 1.5 and σ = 1. The lines are planned, not simulated: from the measured "
            "variances, the measured time of a step, and the true bias at the finest n, which labels each point. The "
            "hollow marks are simulated runs that choose their own levels. The lower panels are ours.",
            ("lookback_time", "barrier_time", "lookback", "barrier"),
            times,
            timings,
        ),
        Exhibit(
            "fig7",
            "CPU time of one sample, with its coarse partner, against n.",
            ("lookback", "barrier"),
            sample_times,
            sample_costs,
        ),
    ],
)
