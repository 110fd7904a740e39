"""Time to an observed error on one core, beside QuantLib, QMCPy and our own mlmc."""

import itertools
import math
import os
import time
import warnings
from functools import partial
from typing import NamedTuple

import qmcpy
import QuantLib as ql
from matplotlib.ticker import NullFormatter

import levyexp
from benchmarks.accuracy import Method, Point, curve, seconds_to
from benchmarks.harness import BUILD, GBM, main_job, problem, report
from levyexp.figures.marks import shared_legend
from levyexp.figures.style import GUIDE, house_style, panels, save, series
from levyexp.references.methods import true_value

BARRIER = problem(
    GBM, "milstein", {"name": "barrier", "strike": 100, "barrier": 85, "direction": "down", "knock": "out"}
)
ASIAN = problem(GBM, "milstein", {"name": "asian", "strike": 100})
LOOKBACK = problem(main_job()["model"], "tsb", {"name": "lookback", "type": "put", "maturity": "90/365"})
MAIN_BARRIER = problem(main_job()["model"], "tsb", main_job()["payoff"])


def ours(config: dict, estimator: str, tolerance: float, seed: int) -> float:
    """The whole call: checking the config, the pilot, sampling, and building the tables."""
    keys = {"epsilon": tolerance, "seed": seed, "estimators": estimator, "convergence": False, "reference": "none"}
    return levyexp.run(config | keys, workers=1).estimates["value"].iloc[0]


def _quantlib_option(seed: int, **engine: object) -> ql.BarrierOption:
    today, days = ql.Settings.instance().evaluationDate, ql.Actual365Fixed()
    process = ql.BlackScholesProcess(
        ql.QuoteHandle(ql.SimpleQuote(100)),
        ql.YieldTermStructureHandle(ql.FlatForward(today, 0.05, days)),
        ql.BlackVolTermStructureHandle(ql.BlackConstantVol(today, ql.NullCalendar(), 0.2, days)),
    )
    call = ql.PlainVanillaPayoff(ql.Option.Call, 100)
    option = ql.BarrierOption(ql.Barrier.DownOut, 85, 0, call, ql.EuropeanExercise(today + 365))
    option.setPricingEngine(ql.MCBarrierEngine(process, "pseudorandom", seed=seed, **engine))
    return option


def quantlib_at_its_best() -> Method:
    """Its bridge correction leaves no bias, so the best settings are those with the least variance times seconds."""

    def inefficiency(settings: dict) -> float:
        start, option = time.perf_counter(), _quantlib_option(1, requiredSamples=400_000, **settings)
        return option.errorEstimate() ** 2 * (time.perf_counter() - start)

    choices = itertools.product((1, 2, 4, 16), (False, True))
    best = min(({"timeSteps": steps, "antitheticVariate": pairs} for steps, pairs in choices), key=inefficiency)
    print(f"QuantLib {ql.__version__} is best with {best}; QMCPy is {qmcpy.__version__}")
    return lambda tolerance, seed: _quantlib_option(seed, requiredTolerance=tolerance, **best).NPV()


def qmcpy_asian(criterion: str, tolerance: float, seed: int) -> float:
    """Sobol points do best on principal components, and independent ones on the cheaper Cholesky factor."""
    if "QMC" in criterion:
        points, factor = qmcpy.DigitalNetB2(seed=seed, replications=32), "PCA"
    else:
        points, factor = qmcpy.IIDStdUniform(seed=seed), "Cholesky"
    market = {"volatility": 0.2, "start_price": 100, "strike_price": 100, "interest_rate": 0.05}
    option = qmcpy.FinancialOption(points, "ASIAN", decomp_type=factor, **market)
    with warnings.catch_warnings(action="ignore"):
        return float(getattr(qmcpy, criterion)(option, rmse_tol=tolerance).integrate()[0])


class Race(NamedTuple):
    title: str
    target: float
    curves: dict[str, list[Point]]

    def seconds(self, *names: str) -> float:
        return min(seconds_to(self.curves[name], self.target)[0] for name in names)


def race(title: str, config: dict, peers: dict[str, Method], target: float, relative: bool = False) -> Race:
    case = levyexp.Experiment.from_dict(config | {"epsilon": 1}).cases["default"]
    truth, _ = true_value(case.model, case.payoff)
    target *= truth if relative else 1
    methods = {name: partial(ours, config, name) for name in ("mlqmc", "mlmc")} | peers
    curves = {name: curve(method, truth, target) for name, method in methods.items()}
    for name, points in curves.items():
        seconds, ratio = seconds_to(points, target)
        report(
            f"{title} to {target:.2g}, {name}", seconds, "s", detail=f"observed RMSE is {ratio:.2f} of the tolerance"
        )
    return Race(title, target, curves)


def run() -> None:
    cores = os.sched_getaffinity(0)
    os.sched_setaffinity(0, {min(cores)})  # the driver's thread and any in BLAS share the one core
    try:
        barrier = race("GBM barrier", BARRIER, {"QuantLib": quantlib_at_its_best()}, 5e-3)
        criteria = {name: partial(qmcpy_asian, name) for name in ("CubMLQMC", "CubMLMC", "CubMLMCCont")}
        asian = race("GBM Asian", ASIAN, criteria, 5e-3)
        lookback = race("USD/JPY lookback", LOOKBACK, {}, 1e-4, relative=True)
        main = race("USD/JPY barrier", MAIN_BARRIER, {}, 1e-3)
    finally:
        os.sched_setaffinity(0, cores)
    for contest, own, rivals, target in (
        (barrier, "mlqmc", ["QuantLib"], 20),
        (asian, "mlmc", ["CubMLMC", "CubMLMCCont"], 10),
        (asian, "mlqmc", ["CubMLQMC"], 2),
        (lookback, "mlqmc", ["mlmc"], 5),
        (main, "mlqmc", ["mlmc"], None),
    ):
        what = f"{contest.title}: {own} against {' and '.join(rivals)}"
        report(what, contest.seconds(*rivals) / contest.seconds(own), "×", at_least=target)
    draw([barrier, asian, lookback, main])


def draw(races: list[Race]) -> None:
    names = list(dict.fromkeys(name for contest in races for name in contest.curves))
    with house_style():
        figure, grid = panels(2, 2)
        for axes, contest in zip(grid, races, strict=True):
            for name, points in contest.curves.items():
                _, seconds, rmse, _ = zip(*points, strict=True)
                errors = [point.rmse / math.sqrt(2 * point.repeats) for point in points]
                label = f"QMCPy {name}" if name.startswith("Cub") else name if name[0] == "Q" else f"levyexp {name}"
                axes.errorbar(rmse, seconds, xerr=errors, label=label, elinewidth=0.7, **series(names.index(name)))
            axes.axvline(contest.target, label="target", **GUIDE)
            axes.set(title=contest.title, xscale="log", yscale="log", xlabel="observed RMSE", ylabel="seconds")
            axes.xaxis.set_minor_formatter(NullFormatter())
        shared_legend(figure, grid, 4)
        path = BUILD / f"peers{os.environ.get('BENCH_LABEL', '')}.png"
        save(figure, path)
    print(f"Drew {path}")
