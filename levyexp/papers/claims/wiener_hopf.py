"""The claims of Ferreiro-Castilla, Kyprianou, Scheichl and Suryanarayana (2014)."""

from collections.abc import Iterator

import pandas as pd
from scipy.optimize import brentq

from levyexp.papers.claims.verdicts import Claim, decay
from levyexp.papers.exhibits import Runs
from levyexp.papers.formulas import CONVERGENCE_ORDERS
from levyexp.papers.gamma_horizon import planned_work

PROCESSES = {
    f"λ = {singularity}, σ = {sigma}": singularity < 2 and sigma == 0
    for singularity in (0.5, 1.5, 2.5)
    for sigma in (0, 1)
}
"""Each case, and whether it has bounded variation."""
PAYOFF_CASES = ("λ = 1.5, σ = 1", "λ = 0.5, σ = 0")
_FITTED_FROM = 6


def payoff_levels(runs: Runs, experiment: str, case: str) -> pd.DataFrame:
    """Each level from the largest sample of it. A case of its own spends more on those whose weak error can be seen."""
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
