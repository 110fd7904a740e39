"""Time to an observed error on one core, beside QuantLib, QMCPy and our own mlmc."""

import math
import os
from functools import partial
from typing import NamedTuple

from matplotlib.ticker import NullFormatter

import levyexp
from benchmarks import rivals
from benchmarks.accuracy import Method, Point, curve, seconds_to, tuned
from benchmarks.harness import BUILD, GBM, main_job, problem, report
from levyexp.papers.marks import shared_legend
from levyexp.references.methods import true_value
from levyexp.results.plots.style import GUIDE, house_style, panels, save, series

BARRIER = problem(
    GBM, "milstein", {"name": "barrier", "strike": 100, "barrier": 85, "direction": "down", "knock": "out"}
)
ASIAN = problem(GBM, "milstein", {"name": "asian", "strike": 100})
LOOKBACK = problem(main_job()["model"], "tsb", {"name": "lookback", "type": "put", "maturity": "90/365"})
MAIN_BARRIER = problem(main_job()["model"], "tsb", main_job()["payoff"])


def ours(config: dict, estimator: str, tolerance: float, seed: int, **changes: object) -> float:
    """The whole call: checking the config, the pilot, sampling, and building the tables."""
    keys = {"epsilon": tolerance, "seed": seed, "estimators": estimator, "convergence": False, "reference": "none"}
    return levyexp.run(config | keys | changes, workers=1).estimates["value"].iloc[0]


class Race(NamedTuple):
    title: str
    truth: float
    target: float
    curves: dict[str, list[Point]]

    def seconds(self, name: str) -> float:
        return seconds_to(self.curves[name], self.target)[0]

    def record(self, name: str, points: list[Point], settings: dict) -> None:
        self.curves[name] = points
        seconds, ratio = seconds_to(points, self.target)
        detail = f"observed RMSE is {ratio:.2f} of the tolerance; {settings}"
        report(f"{self.title} to {self.target:.2g}, {name}", seconds, "s", detail=detail)

    def enter(self, name: str, method: Method, choices: dict[str, tuple], looseness: float = 1) -> None:
        """A slow method is tuned at so many times the target."""
        best = tuned(method, choices, self.truth, looseness * self.target)
        self.record(name, curve(best, self.truth, self.target), best.keywords)


def race(title: str, config: dict, schemes: tuple[str, ...], target: float, relative: bool = False) -> Race:
    """With levyexp's two entries, each under the best of these schemes."""
    case = levyexp.Experiment.from_dict(config | {"epsilon": 1}).cases["default"]
    truth, _ = true_value(case.model, case.payoff)
    contest = Race(title, truth, target * (truth if relative else 1), {})
    for estimator in ("mlqmc", "mlmc"):
        choices = {"scheme": schemes} if len(schemes) > 1 else {}
        contest.enter(f"levyexp {estimator}", partial(ours, config, estimator), choices)
    return contest


def races() -> list[Race]:
    barrier = race("GBM barrier", BARRIER, ("milstein", "sb"), 5e-3)
    barrier.enter("QuantLib", rivals.quantlib, rivals.QUANTLIB_SETTINGS, looseness=8)
    barrier.record("QuantLib Sobol", *rivals.quantlib_sobol(barrier.truth, barrier.target))
    asian = race("GBM Asian", ASIAN, ("milstein", "walk"), 5e-3)
    asian.enter("QMCPy MLMC", rivals.qmcpy_mlmc, rivals.MLMC_SETTINGS, looseness=4)
    asian.enter("QMCPy MLQMC", rivals.qmcpy_mlqmc, rivals.MLQMC_SETTINGS)
    asian.enter("QMCPy on one grid", rivals.qmcpy_one_grid, rivals.ONE_GRID_SETTINGS)
    lookback = race("USD/JPY lookback", LOOKBACK, ("tsb",), 1e-4, relative=True)
    return [barrier, asian, lookback, race("USD/JPY barrier", MAIN_BARRIER, ("tsb",), 1e-3)]


def run() -> None:
    print(rivals.VERSIONS)
    cores = os.sched_getaffinity(0)
    os.sched_setaffinity(0, {min(cores)})  # the client's thread and any in BLAS share the one core
    try:
        barrier, asian, lookback, main = races()
    finally:
        os.sched_setaffinity(0, cores)
    for contest, own, rival, target in (
        (barrier, "mlqmc", "QuantLib", 20),
        (barrier, "mlqmc", "QuantLib Sobol", 20),
        (asian, "mlmc", "QMCPy MLMC", 10),
        (asian, "mlqmc", "QMCPy MLQMC", 2),
        (asian, "mlqmc", "QMCPy on one grid", None),
        (lookback, "mlqmc", "levyexp mlmc", 5),
        (main, "mlqmc", "levyexp mlmc", None),
    ):
        ratio = contest.seconds(rival) / contest.seconds(f"levyexp {own}")
        report(f"{contest.title}: {own} against {rival}", ratio, "×", at_least=target)
    draw([barrier, asian, lookback, main])


def draw(races: list[Race]) -> None:
    names = list(dict.fromkeys(name for contest in races for name in contest.curves))
    with house_style():
        figure, grid = panels(2, 2)
        for axes, contest in zip(grid, races, strict=True):
            for name, points in contest.curves.items():
                _, seconds, rmse, _ = zip(*points, strict=True)
                errors = [point.rmse / math.sqrt(2 * point.repeats) for point in points]
                axes.errorbar(rmse, seconds, xerr=errors, label=name, elinewidth=0.7, **series(names.index(name)))
            axes.axvline(contest.target, label="target", **GUIDE)
            axes.set(title=contest.title, xscale="log", yscale="log", xlabel="observed RMSE", ylabel="seconds")
            axes.xaxis.set_minor_formatter(NullFormatter())
        shared_legend(figure, grid, 4)
        path = BUILD / f"peers{os.environ.get('BENCH_LABEL', '')}.png"
        save(figure, path)
    print(f"Drew {path}")
