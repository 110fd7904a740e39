"""The figures of Ferreiro-Castilla, Kyprianou, Scheichl and Suryanarayana (2014)."""

from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from levyexp.papers.claims import wiener_hopf as claims
from levyexp.papers.claims.wiener_hopf import PAYOFF_CASES, PROCESSES, payoff_levels
from levyexp.papers.exhibits import Exhibit, Paper, Runs
from levyexp.papers.formulas import CONVERGENCE_ORDERS
from levyexp.papers.gamma_horizon import planned_work, true_biases
from levyexp.papers.marks import faint, log_curve, powers_of_two, shared_legend, slope_guide
from levyexp.results.plots.style import GUIDE, panels, series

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
    """Runs to an ε. They must also find their own bias, which the plans are given."""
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
            claims.crossings,
        ),
        Exhibit(
            "fig2",
            f"Variance and strong error of X at the Gamma horizon. {_SETTING}",
            ("terminal",),
            partial(process_errors, "terminal", "X"),
            partial(claims.process_rates, "terminal"),
        ),
        Exhibit(
            "fig3",
            f"Variance and strong error of sup X at the Gamma horizon. {_SETTING}",
            ("supremum",),
            partial(process_errors, "supremum", r"\overline{X}"),
            partial(claims.process_rates, "supremum"),
        ),
        Exhibit(
            "fig4",
            f"Variance, strong error and weak error of payoff (32), with our x0 = 0 and K = 1. {_SETTING}",
            ("lookback",),
            partial(payoff_errors, "lookback"),
            claims.lookback_rates,
        ),
        Exhibit(
            "fig5",
            f"Variance, strong error and weak error of payoff (33), with our x0 = 0, K = 0.5 and b = 1. {_SETTING}",
            ("barrier",),
            partial(payoff_errors, "barrier"),
            claims.barrier_rates,
        ),
        Exhibit(
            "fig6",
            "CPU time against accuracy for λ = 1.5 and σ = 1. The lines are planned, not simulated: from the measured "
            "variances, the measured time of a step, and the true bias at the finest n, which labels each point. The "
            "hollow marks are simulated runs that choose their own levels. The lower panels are ours.",
            ("lookback_time", "barrier_time", "lookback", "barrier"),
            times,
            claims.timings,
        ),
        Exhibit(
            "fig7",
            "CPU time of one sample, with its coarse partner, against n.",
            ("lookback", "barrier"),
            sample_times,
            claims.sample_costs,
        ),
    ],
)
