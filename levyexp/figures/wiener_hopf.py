"""The figures of Ferreiro-Castilla, Kyprianou, Scheichl and Suryanarayana (2014)."""

from functools import partial
from typing import Any

import numpy as np

from levyexp.figures.claims import wiener_hopf as claims
from levyexp.figures.claims.wiener_hopf import PAYOFF_CASES, PROCESSES
from levyexp.figures.exhibits import Exhibit, Paper, Runs
from levyexp.figures.formulas import CONVERGENCE_ORDERS
from levyexp.figures.marks import faint, log_curve, powers_of_two, shared_legend, slope_guide
from levyexp.figures.style import GUIDE, panels, series

_PAYOFFS = {"lookback": "payoff (32)", "barrier": "payoff (33)"}


def orders(runs: Runs) -> Any:
    figure, (axes,) = panels(1, 1)
    index = np.linspace(0.01, 2, 400)
    for number, (name, order) in enumerate(CONVERGENCE_ORDERS.items()):
        axes.plot(index, order(index), label=name, **series(number, markevery=(8 * number, 50)))
    axes.set(xlabel=r"Blumenthal–Getoor index $\rho$", ylabel="order of convergence", xlim=(0, 2), ylim=(0, 0.53))
    shared_legend(figure, [axes], 5)
    return figure


def _level_panels(runs: Runs, experiment: str, cases: Any, symbol: str, with_weak_error: bool = False) -> Any:
    figure, (variance, mean) = panels(1, 2, extra_height=0.6)
    for number, case in enumerate(cases):
        levels = runs.levels(experiment, case)
        log_curve(variance, levels, "variance", **faint(number))
        log_curve(variance, levels.iloc[1:], "variance_diff", label=case, **series(number))
        log_curve(mean, levels, "abs_mean", **faint(number))
        log_curve(mean, levels.iloc[1:], "abs_diff", **series(number))
        if with_weak_error:
            log_curve(mean, levels.iloc[1:], "mean_diff", **series(number, linestyle="-.", marker="x"))
    guided = runs.levels(experiment, PAYOFF_CASES[0]).iloc[1:]
    slope_guide(variance, guided, "variance_diff", 0.5, r"$n_\ell^{-1/2}$", lift=-1.2)
    slope_guide(mean, guided, "abs_diff", 0.25, r"$n_\ell^{-1/4}$", lift=0.7, linestyle=(0, (8, 3)))
    slope_guide(mean, runs.levels(experiment, PAYOFF_CASES[1]).iloc[1:], "abs_diff", 0.5, r"$n_\ell^{-1/2}$", lift=-0.7)
    difference = rf"{symbol}^{{n_\ell}} - {symbol}^{{n_{{\ell-1}}}}"
    variance.set_title(rf"$\mathbb{{V}}({difference})$; dotted: $\mathbb{{V}}({symbol}^{{n_\ell}})$")
    mean.set_title(
        rf"$\mathbb{{E}}|{difference}|$; dotted: $\mathbb{{E}}|{symbol}^{{n_\ell}}|$"
        + "; crosses: weak error" * with_weak_error
    )
    for axes in (variance, mean):
        axes.set_xlabel(r"$n_\ell$")
        powers_of_two(axes.xaxis)
        powers_of_two(axes.yaxis)
    shared_legend(figure, [variance, mean], 4)
    return figure


def times(runs: Runs) -> Any:
    figure, axes = panels(1, 2)
    for panel, (experiment, title) in zip(axes, _PAYOFFS.items(), strict=True):
        seconds = runs.rows(f"{experiment}_time", "rmse").groupby("epsilon")["seconds"].max()
        for number, (estimator, label) in enumerate((("mc", "WHMC"), ("mlmc", "MLWH"))):
            rmse = runs.rows(f"{experiment}_time", "rmse", estimator=estimator)
            panel.loglog(rmse["rmse_estimated"], rmse["seconds"], label=label, **series(number))
            estimates = runs.rows(f"{experiment}_time", "estimates", estimator=estimator)
            finest = estimates.groupby("epsilon")["finest_level"].median()
            for row in rmse.itertuples():
                panel.annotate(
                    f"$2^{{{round(finest[row.epsilon])}}}$",
                    (row.rmse_estimated, row.seconds),
                    xytext=(10, 5) if row.seconds == seconds[row.epsilon] else (-10, -13),
                    textcoords="offset points",
                    ha="center",
                    color=series(number)["color"],
                )
        panel.margins(0.14)
        panel.set(title=title, xlabel="estimated root mean square error $e$", ylabel="CPU time (s)")
    shared_legend(figure, axes, 2)
    return figure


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
            lambda runs: _level_panels(runs, "terminal", PROCESSES, "X"),
            partial(claims.process_rates, "terminal"),
        ),
        Exhibit(
            "fig3",
            f"Variance and strong error of sup X at the Gamma horizon. {_SETTING}",
            ("supremum",),
            lambda runs: _level_panels(runs, "supremum", PROCESSES, r"\overline{X}"),
            partial(claims.process_rates, "supremum"),
        ),
        Exhibit(
            "fig4",
            f"Variance, strong error and weak error of payoff (32), with our x0 = 0 and K = 1. {_SETTING}",
            ("lookback",),
            lambda runs: _level_panels(runs, "lookback", PAYOFF_CASES, "F", with_weak_error=True),
            claims.lookback_rates,
        ),
        Exhibit(
            "fig5",
            f"Variance, strong error and weak error of payoff (33), with our x0 = 0, K = 0.5 and b = 1. {_SETTING}",
            ("barrier",),
            lambda runs: _level_panels(runs, "barrier", PAYOFF_CASES, "F", with_weak_error=True),
            claims.barrier_rates,
        ),
        Exhibit(
            "fig6",
            "CPU time against accuracy for λ = 1.5 and σ = 1, pilots included. Each point is labelled with its finest "
            "n. Both estimators choose their own levels, and MLWH drops the coarse ones that do not pay.",
            ("lookback_time", "barrier_time", "lookback"),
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
