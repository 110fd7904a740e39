"""The claims of Belomestny and Nagapetyan (2017)."""

import math
from collections.abc import Iterator

from scipy.optimize import brentq

from levyexp.papers.claims.verdicts import Claim, decay
from levyexp.papers.exhibits import Runs
from levyexp.papers.formulas import constant_cutoff_exponent, coupled_exponent

_PRICES = {"max_call": ("5.1.1", 0.2276799594), "asian": ("5.1.2", 0.05546818634), "merton": ("5.2", 0.153065585)}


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
    evidence = f"The deterministic value is {runs.truth(experiment, case):.10g}. The allowance is the estimated bias."
    return Claim(
        place,
        statement,
        printed,
        finest["value"].mean(),
        finest["value"].sem(),
        finest["bias"].mean(),
        evidence=evidence,
    )
