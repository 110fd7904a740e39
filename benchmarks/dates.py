"""Dates: their time beside the continuous contract's, the time of a true value, and memory."""

import time
from tempfile import TemporaryDirectory

import numpy as np

from benchmarks.harness import ROOT, ROUNDS, report
from benchmarks.league import LEAGUE, entry, measure
from benchmarks.whole_runs import command
from levyexp.config.case import Case
from levyexp.references.methods import true_value, under_levy

WATCHED = [name for name in LEAGUE if name.endswith(("barrier", "lookback"))]
ACCURACIES = {"mlmc": 2e-3, "mlqmc": 3e-4}


def reference(name: str, dates: int | None) -> tuple[float, float]:
    """The value, and the CPU seconds that it took."""
    model, payoff, _ = LEAGUE[name]
    case = Case.model_validate({"model": model, "payoff": payoff | {"dates": dates}, "epsilon": 1})
    under_levy.cache_clear()
    start = time.process_time()
    value, error = true_value(case.model, case.payoff)
    if error > 1e-5 * value:
        raise SystemExit(f"{name} on {dates} dates: the true value {value} has an error of {error}")
    return value, time.process_time() - start


def against_continuous(estimator: str, accuracy: float) -> None:
    ratios = {}
    for name in WATCHED:
        model, payoff, value = LEAGUE[name]
        config = {"model": model, "scheme": "sb", "estimators": estimator}
        continuous, daily, dense = (
            measure(config | {"payoff": payoff | {"dates": dates}}, reference(name, dates)[0], accuracy * value).seconds
            for dates in (None, 252, 10_000)
        )
        ratios[name] = daily / continuous, dense / daily
    for position, (what, target) in enumerate({"252 dates against none": 1, "10,000 dates against 252": 2}.items()):
        found = {name: pair[position] for name, pair in ratios.items()}
        detail = f"median {np.median(list(found.values())):.2f}; worst is {max(found, key=found.get)}"
        report(f"{what}, {estimator} to {accuracy:g}", max(found.values()), "×", at_most=target, detail=detail)


def daily_references() -> None:
    unit = entry("gbm barrier", 1e-3, "mlmc", "milstein").seconds
    seconds = {name: min(reference(name, 252)[1] for _ in range(ROUNDS)) for name in WATCHED}
    slowest = max(seconds, key=seconds.get)
    detail = f"{1000 * seconds[slowest]:.0f} ms for {slowest}; median {1000 * np.median(list(seconds.values())):.0f} ms"
    report("a true value on 252 dates, at worst", seconds[slowest] / unit, "U", at_most=1, detail=detail)


def memory() -> None:
    def peak(dates: int) -> float:
        settings = f"payoff.dates={dates}", "estimators=[{name: mc, budget: 2e9, level: 0}]", "reference=none"
        with TemporaryDirectory() as out:
            arguments = (f"--set={setting}" for setting in settings)
            return command("run", ROOT / "configs" / "monthly_asian.yaml", "--out", out, *arguments)[1]

    peak(12)  # compiles
    report("peak memory on 100,000 dates against 12", peak(100_000) / peak(12), "×", at_most=1.1)


def run() -> None:
    for estimator, accuracy in ACCURACIES.items():
        against_continuous(estimator, accuracy)
    daily_references()
    memory()
