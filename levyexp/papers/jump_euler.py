"""The claims and the figures of Abdulle, Blumenthal and Buckwar."""

import math
from collections.abc import Iterator
from itertools import pairwise
from typing import Any

import numpy as np
import pandas as pd

from levyexp.papers.exhibits import Claim, Exhibit, Paper, Runs, decay
from levyexp.papers.marks import banded, draw_level_pair, faint, shared_legend
from levyexp.results.plots.style import panels, series

ESTIMATORS = {"mlmc": "MLMC", "mc": "MC", "mc_antithetic": "AV", "mc_control": "CV"}
PRINTED_TABLE = {
    0.1: (1.00e-2, 1.10e-3, 2.89e-4, 2.44e-5),
    0.01: (1.00e-4, 7.98e-5, 3.96e-5, 1.99e-5),
    0.005: (2.50e-5, 3.68e-5, 2.56e-5, 1.31e-5),
    0.002: (4.00e-6, 2.81e-5, 2.33e-5, 1.14e-5),
    0.001: (1.00e-6, 2.27e-5, 2.21e-5, 1.06e-5),
    0.0001: (1.00e-8, 2.18e-5, 2.15e-5, 1.03e-5),
}
_PRINTED_ERROR = math.sqrt(2 / 1000)  # the relative error of a mean square over the paper's 1000 repeats
_LAST_EPSILON, _LAST_LEVEL = 0.0001, 7
_BEST_FIRST = ("mlmc", "mc_control", "mc_antithetic", "mc")


def mean_square_errors(runs: Runs) -> pd.DataFrame:
    """A row for each ε and estimator. The last ε is derived from measured moments, unless it was run."""
    rows = []
    for epsilon in PRINTED_TABLE:
        case = f"ε = {epsilon}"
        for estimator in ESTIMATORS:
            if epsilon == _LAST_EPSILON and case not in runs.result("budgets").manifest["cases"]:
                rows.append((epsilon, estimator, _derived(runs, estimator), 0.0, 0))
            else:
                rows.append((epsilon, estimator, *_observed(runs, "budgets", case, estimator)))
    return pd.DataFrame(rows, columns=["epsilon", "estimator", "mse", "std_error", "repeats"])


def _observed(runs: Runs, experiment: str, case: str, estimator: str) -> tuple[float, float, int]:
    row = runs.rows(experiment, "rmse", case, estimator=estimator).iloc[0]
    return row["rmse_observed"] ** 2, row["rmse_observed"] ** 2 * math.sqrt(2 / row["repeats"]), row["repeats"]


def _derived(runs: Runs, estimator: str) -> float:
    """The mean square error at the last ε, as variance / N + bias². The measured rates carry the levels on by one."""
    levels, budget = runs.levels("levels"), 2 * (_LAST_LEVEL + 1) ** 2 / _LAST_EPSILON**2
    steps = 4.0 ** np.arange(_LAST_LEVEL + 1)
    bias = levels["bias"][3] * 4.0 ** (3 - _LAST_LEVEL)
    if estimator != "mlmc":
        variance = runs.rows("budgets", "allocation", "ε = 0.001", estimator=estimator)["variance_diff"].mean()
        return variance * (steps[-1] + 1) / budget + bias**2
    variances = np.append(levels["variance_diff"], levels["variance_diff"].iloc[-1] / 4)
    sizes = budget / np.sqrt(steps * (steps + 1)) / np.sqrt(1 + 1 / steps).sum()  # (3.12)
    return float(np.sum(variances / sizes)) + bias**2


def level_claims(runs: Runs) -> Iterator[Claim]:
    levels = runs.levels("levels")
    for column in ("variance", "mean"):
        yield Claim(
            "4.3", f"Slope of the {column} of the corrections", 1, *decay(levels, f"{column}_diff", 2, base=4), 0.1
        )
    last = levels.loc[6]
    for column, printed in (("variance", 6), ("mean", 8)):
        ratio = math.log(abs(last[column] / last[f"{column}_diff"]), 4)
        error = abs(last[f"{column}_diff_error"] / last[f"{column}_diff"]) / math.log(4)
        statement = f"log4 of the {column} of P over that of the correction, at level 6"
        evidence = f"P has {column} {last[column]:.3g}, and the correction {last[f'{column}_diff']:.3g}."
        yield Claim("4.3", statement, printed, ratio, error, 0.5, evidence=evidence)


def table_claims(runs: Runs) -> Iterator[Claim]:
    for row in mean_square_errors(runs).itertuples():
        printed = PRINTED_TABLE[row.epsilon][list(ESTIMATORS).index(row.estimator)]
        why = "is the target ε²" if row.estimator == "mlmc" else "is from a column that stalls while its budget grows"
        source = f"simulated, over {row.repeats} repeats" if row.repeats else "derived, as variance/N + bias²"
        statement = f"Mean square error of {ESTIMATORS[row.estimator]} at ε = {row.epsilon:g}"
        allowance, evidence = 3 * _PRINTED_ERROR * printed, f"The printed value {why}. Ours is {source}."
        yield Claim("Table 1", statement, printed, row.mse, row.std_error, allowance, evidence=evidence)


def order_claims(runs: Runs) -> Iterator[Claim]:
    for name, experiment, case in (
        ("Merton", "budgets", "ε = 0.01"),
        ("Kou", "variants", "Kou"),
        ("regular Euler", "variants", "regular Euler"),
    ):
        for better, worse in pairwise(_BEST_FIRST):
            (low, low_error, _), (high, high_error, _) = (_observed(runs, experiment, case, e) for e in (better, worse))
            error = high / low * math.hypot(low_error / low, high_error / high)
            statement = f"Mean square error of {ESTIMATORS[worse]} over that of {ESTIMATORS[better]}, {name}, ε = 0.01"
            yield Claim("4.3", statement, 1, high / low, error, relation="≥")


def levels(runs: Runs) -> Any:
    figure, (variance, mean) = panels(1, 2)
    draw_level_pair(variance, mean, runs.levels("levels"), (1, 1), base=4)
    return figure


def errors(runs: Runs) -> Any:
    figure, (ours, printed) = panels(1, 2)
    table = mean_square_errors(runs)
    for number, (estimator, label) in enumerate(ESTIMATORS.items()):
        rows = table[table["estimator"] == estimator]
        run = rows[rows["repeats"] > 0]
        banded(
            ours,
            run["epsilon"],
            run["mse"],
            run["std_error"],
            floor=run["mse"].min() / 5,
            label=label,
            **series(number),
        )
        if len(run) < len(rows):
            ours.plot(rows["epsilon"].iloc[-2:], rows["mse"].iloc[-2:], **faint(number, markevery=[1]))
        printed.plot(list(PRINTED_TABLE), [row[number] for row in PRINTED_TABLE.values()], **series(number))
    printed.sharey(ours)
    for axes, title in ((ours, "measured (hollow: derived)"), (printed, "as printed in Table 1")):
        axes.set(title=title, xscale="log", yscale="log", xlabel=r"$\varepsilon$", ylabel="mean square error")
    ours.set_ylim(table["mse"].min() / 4, 0.04)
    shared_legend(figure, [ours], 4)
    return figure


def table(runs: Runs) -> pd.DataFrame:
    rows = mean_square_errors(runs)
    wide = rows.pivot(index="epsilon", columns="estimator", values="mse")[list(ESTIMATORS)].rename(columns=ESTIMATORS)
    repeats = rows.groupby("epsilon")["repeats"].min()
    source = repeats.map(lambda count: f"simulated, {count} repeats" if count else "derived: variance/N + bias²")
    return wide.assign(source=source).sort_index(ascending=False).rename_axis(columns=None).reset_index()


PAPER = Paper(
    "jump_euler",
    "Abdulle, Blumenthal and Buckwar, The multilevel Monte Carlo method for stochastic differential equations driven "
    "by jump-diffusion processes",
    [
        Exhibit(
            "fig1",
            "Variance and mean by level, for the Merton call under jump-adapted Euler with refinement 4. Bands are "
            "95%.",
            ("levels",),
            levels,
            level_claims,
        ),
        Exhibit(
            "fig2",
            "Mean square errors of MLMC, plain MC, antithetic variates (AV) and control variates (CV), all at the "
            "budget (4.4). Ours follow the paper's procedure, and keep falling where the printed ones stall.",
            ("budgets", "levels", "variants"),
            errors,
            order_claims,
        ),
        Exhibit("table1", "The mean square errors of Figure 2.", ("budgets", "levels"), table, table_claims),
    ],
)
