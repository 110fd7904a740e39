"""The figures of Abdulle, Blumenthal and Buckwar."""

from typing import Any

import pandas as pd

from levyexp.papers.claims import jump_euler as claims
from levyexp.papers.claims.jump_euler import ESTIMATORS, PRINTED_TABLE, mean_square_errors
from levyexp.papers.exhibits import Exhibit, Paper, Runs
from levyexp.papers.marks import banded, draw_level_pair, faint, shared_legend
from levyexp.results.plots.style import panels, series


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
            claims.level_claims,
        ),
        Exhibit(
            "fig2",
            "Mean square errors of MLMC, plain MC, antithetic variates (AV) and control variates (CV), all at the "
            "budget (4.4). Ours follow the paper's procedure, and keep falling where the printed ones stall.",
            ("budgets", "levels", "variants"),
            errors,
            claims.order_claims,
        ),
        Exhibit("table1", "The mean square errors of Figure 2.", ("budgets", "levels"), table, claims.table_claims),
    ],
)
