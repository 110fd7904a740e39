"""The error bar against the truth: each scheme's observed RMSE and coverage, on a smooth and on a rough payoff."""

import math
from typing import NamedTuple

import levyexp
from benchmarks.harness import CALL, GBM, MERTON, report

REPEATS = 200
# Three standard errors of an RMSE from that many normal errors.
LARGEST_RMSE = 1 + 3 / math.sqrt(2 * REPEATS)
# An exact 95% interval covers under 93% in one cell of thirteen, so a cell has a wider limit than the whole table.
LEAST_IN_A_CELL, LEAST_POOLED = 0.9, 0.94

MARKET = {"spot": 100, "rate": 0.05}
MODELS = {
    "GBM": GBM,
    "Merton": MERTON,
    "Kou": GBM | {"name": "kou", "jump_rate": 1, "p_up": 0.4, "eta_up": 10, "eta_down": 5},
    "CGMY, Y = 0.6": {"name": "cgmy", **MARKET, "C": 0.2, "G": 4, "M": 7, "Y": 0.6},
    "CGMY, Y = 1.3": {"name": "cgmy", **MARKET, "C": 0.03, "G": 3, "M": 6, "Y": 1.3},
    "NIG": {"name": "nig", **MARKET, "alpha": 15, "beta": -5, "delta": 0.5},
    "β-class": {"name": "beta_class", **MARKET, "c1": 8, "a1": 1.5, "b1": 10, "lambda1": 1.5}
    | {"c2": 8, "a2": 1, "b2": 8, "lambda2": 1.5},
}
PAYOFFS = {
    "call": CALL,
    "Asian": CALL | {"name": "asian"},
    "lookback": {"name": "lookback"},
    "digital at 100": CALL | {"name": "digital"},
    "digital at 120": {"name": "digital", "strike": 120},
    "up-and-out": CALL | {"name": "barrier", "barrier": 120, "direction": "up", "knock": "out"},
    "one-touch": {"name": "one_touch", "barrier": 130, "direction": "up"},
}
PAYOFFS |= {
    "monthly Asian": PAYOFFS["Asian"] | {"dates": 12},
    "daily lookback": PAYOFFS["lookback"] | {"dates": 252},
    "daily knock-in": PAYOFFS["up-and-out"] | {"knock": "in", "dates": 252},
    "monthly rebate": PAYOFFS["up-and-out"] | {"rebate": 4, "dates": 12},
    "monthly double": CALL | {"name": "double_barrier", "lower": 80, "upper": 130, "knock": "out", "dates": 12},
    "lookback at 230": {"name": "lookback", "type": "call", "strike": 230},
    "put at 45": CALL | {"type": "put", "strike": 45},
    "Asian at 150": PAYOFFS["Asian"] | {"strike": 150},
    "one-touch at 220": PAYOFFS["one-touch"] | {"barrier": 220},
    "knock-in at 65": PAYOFFS["up-and-out"] | {"direction": "down", "knock": "in", "barrier": 65},
    "digital at 220": {"name": "digital", "strike": 220},
    "touch in a day": {"name": "one_touch", "barrier": 97, "direction": "down", "maturity": 1 / 365, "dates": 3},
}


class Row(NamedTuple):
    scheme: str | dict
    model: str
    smooth: tuple[str, float]
    """A payoff, and ε as a share of its value; `rough` likewise."""
    rough: tuple[str, float]
    estimator: str = "mlmc"


TABLE = {"name": "sb", "increments": "table"}
ROWS = [
    Row("tsb", "CGMY, Y = 1.3", ("lookback", 0.005), ("up-and-out", 0.01)),
    Row({"name": "sb", "increments": "direct"}, "Merton", ("lookback", 0.005), ("one-touch", 0.005)),
    Row(TABLE, "CGMY, Y = 1.3", ("lookback", 0.005), ("up-and-out", 0.01)),
    Row(TABLE, "Merton", ("lookback", 0.001), ("up-and-out", 0.002), "mlqmc"),
    Row(TABLE, "β-class", ("call", 0.0001), ("one-touch", 0.003), "mlqmc"),
    Row(TABLE, "Kou", ("daily lookback", 0.001), ("daily knock-in", 0.001), "mlqmc"),
    Row("walk", "CGMY, Y = 1.3", ("monthly Asian", 0.001), ("monthly double", 0.001), "mlqmc"),
    Row("walk", "CGMY, Y = 0.6", ("Asian", 0.003), ("digital at 120", 0.003)),
    Row("walk", "β-class", ("Asian", 0.0005), ("digital at 100", 0.0001), "mlqmc"),
    Row("sbg", "CGMY, Y = 0.6", ("lookback", 0.01), ("up-and-out", 0.01)),
    Row("wiener_hopf", "GBM", ("call", 0.01), ("up-and-out", 0.02)),
    Row("wiener_hopf", "β-class", ("lookback", 0.01), ("one-touch", 0.01)),
    Row("wiener_hopf", "β-class", ("call", 0.01), ("up-and-out", 0.02)),
    Row({"name": "wiener_hopf", "horizon": "first_arrival"}, "Kou", ("lookback", 0.005), ("one-touch", 0.01)),
    Row("euler", "GBM", ("Asian", 0.005), ("digital at 120", 0.005)),
    Row("euler", "GBM", ("lookback", 0.01), ("up-and-out", 0.04)),
    Row("jump_adapted_euler", "Merton", ("call", 0.005), ("digital at 120", 0.01)),
    Row("milstein", "Merton", ("call", 0.003), ("digital at 100", 0.002)),
    Row("milstein", "Merton", ("monthly Asian", 0.005), ("monthly rebate", 0.003)),
    Row("milstein", "GBM", ("Asian", 0.001), ("digital at 120", 0.003), "mlqmc"),
    Row("weak_euler", "Kou", ("call", 0.005), ("digital at 120", 0.01)),
    Row("small_jump_euler", "CGMY, Y = 1.3", ("Asian", 0.01), ("digital at 100", 0.005)),
    # Here ε is above the value, so the samples meet few events or none, and the error is far below ε.
    Row(TABLE, "Kou", ("lookback at 230", 3), ("knock-in at 65", 10)),
    Row("walk", "NIG", ("put at 45", 10), ("touch in a day", 3)),
    Row("walk", "NIG", ("Asian at 150", 10), ("touch in a day", 3), "mlqmc"),
    Row("milstein", "GBM", ("Asian at 150", 10), ("one-touch at 220", 10)),
    Row("euler", "GBM", ("put at 45", 10), ("digital at 220", 10), "mc"),
]


def measure(row: Row, payoff: str, share: float) -> tuple[float, float]:
    """The observed RMSE over ε, and the coverage. The RMSE is infinite if a run did not converge."""
    config = {"model": MODELS[row.model], "payoff": PAYOFFS[payoff], "scheme": row.scheme, "estimators": row.estimator}
    epsilon = share * levyexp.reference(config)["value"][0]
    result = levyexp.run(config | {"epsilon": epsilon, "repeats": REPEATS, "convergence": False})
    found = result.rmse.iloc[0]
    return found["rmse_observed"] / epsilon if result.converged else math.inf, found["coverage"]


def run() -> None:
    print("| scheme | model | smooth payoff, ε | RMSE / ε | coverage | rough payoff, ε | RMSE / ε | coverage |")
    print("|---" * 8 + "|")
    rmses, coverages = [], []
    for row in ROWS:
        words = [row.scheme] if isinstance(row.scheme, str) else list(row.scheme.values())
        words += [] if row.estimator == "mlmc" else [row.estimator]
        cells = [", ".join(f"`{word}`" for word in words), row.model]
        for payoff, share in (row.smooth, row.rough):
            rmse, coverage = measure(row, payoff, share)
            cells += [f"{payoff}, {100 * share:g}%", f"{rmse:.2f}", f"{coverage:.1%}"]
            rmses.append(rmse)
            coverages.append(coverage)
        print(f"| {' | '.join(cells)} |", flush=True)
    report("the largest RMSE over ε", max(rmses), "", at_most=LARGEST_RMSE)
    report("the least coverage", 100 * min(coverages), "%", at_least=100 * LEAST_IN_A_CELL)
    report("the pooled coverage", 100 * sum(coverages) / len(coverages), "%", at_least=100 * LEAST_POOLED)
