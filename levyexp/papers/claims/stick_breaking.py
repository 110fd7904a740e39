"""The claims of González Cázares and Mijatović (2023)."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd

from levyexp.papers.claims.verdicts import Claim, cost_order, decay
from levyexp.papers.exhibits import Runs
from levyexp.papers.formulas import multilevel_threshold, sb_threshold, weight_exponent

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
