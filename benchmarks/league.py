"""The league: forty problems under scheme auto, in units U of a Black–Scholes barrier's time, tables included."""

import time
from contextlib import chdir
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple

import numpy as np
import yaml

import levyexp
from benchmarks.harness import BUILD, ROOT, checkout, main_job, report
from benchmarks.whole_runs import command

_LISTED = yaml.safe_load(Path(__file__).with_suffix(".yaml").read_text())
LEAGUE = {
    f"{model} {payoff}": (entry["model"], _LISTED["payoffs"][payoff], value)
    for model, entry in _LISTED["models"].items()
    for payoff, value in entry["values"].items()
}
TARGETS = {1e-3: 3, 1e-4: 15}
"""In U, for each relative accuracy. The Asians are held to the first only."""
SEEDS = 5
WITHOUT_TABLES = "5d726d7"
"""The release that a first run is timed against. It is taken from git."""
PICTURE = BUILD / "league.png"


class Result(NamedTuple):
    seconds: float
    """The median CPU time of the whole call, on one core."""
    errors: list[float]
    """In units of ε."""
    method: str


def measure(config: dict, value: float, epsilon: float, seeds: int = SEEDS) -> Result:
    config = config | {"epsilon": epsilon, "convergence": False, "reference": "none"}
    levyexp.run(config | {"max_seconds": 0.05}, workers=1)  # compiles and imports; no table outlives a run
    seconds, errors = [], []
    for seed in range(seeds):
        start = time.process_time()
        row = levyexp.run(config | {"seed": seed}, workers=1).estimates.iloc[0]
        seconds.append(time.process_time() - start)
        errors.append((row["value"] - value) / epsilon)
        if not row["converged"] or abs(errors[-1]) > 5:
            raise SystemExit(f"{config} gave {row['value']}, and the truth is {value}. {row['warnings']}")
    return Result(float(np.median(seconds)), errors, f"{row['scheme']}, {row['estimator']}")


def entry(name: str, accuracy: float, estimator: str, scheme: str = "auto") -> Result:
    model, payoff, value = LEAGUE[name]
    config = {"model": model, "payoff": payoff, "scheme": scheme, "estimators": estimator}
    return measure(config, value, accuracy * value)


def league() -> dict[float, dict[str, float]]:
    """U is timed anew for each problem, as the machine's speed drifts. At 1e-4 mlmc is never the better."""
    times, errors, units = {accuracy: {} for accuracy in TARGETS}, [], []
    for name in LEAGUE:
        units.append(entry("gbm barrier", 1e-3, "mlmc", "milstein").seconds)
        results = {1e-3: min(entry(name, 1e-3, estimator) for estimator in ("mlmc", "mlqmc"))}
        results |= {} if name.endswith("asian") else {1e-4: entry(name, 1e-4, "mlqmc")}
        for accuracy, result in results.items():
            times[accuracy][name] = result.seconds / units[-1]
            errors += result.errors
        cells = (f"{times[accuracy][name]:6.2f} U by {result.method:<17}" for accuracy, result in results.items())
        print(f"{name:<28}", *cells, flush=True)
    report("U", float(np.median(units)), "s")
    for accuracy, target in TARGETS.items():
        slowest = max(times[accuracy], key=times[accuracy].get)
        what = f"the slowest of {len(times[accuracy])}, to {accuracy:g} relative"
        report(what, times[accuracy][slowest], "U", at_most=target, detail=slowest)
    report("observed RMSE over ε, of all these runs", float(np.sqrt(np.mean(np.square(errors)))), "", at_most=1.1)
    return times


def main_job_against_tsb() -> None:
    for epsilon, target, seeds in ((3e-4, 10, 5), (1e-4, 20, 2)):
        tsb = measure(main_job(estimators="mlqmc"), 1.1111903, epsilon, seeds)
        auto = measure(main_job(estimators="mlqmc", scheme="auto"), 1.1111903, epsilon)
        detail = f"{auto.seconds:.2f} s by {auto.method}, against {tsb.seconds:.1f} s"
        report(f"the main job to {epsilon:g}, against tsb", tsb.seconds / auto.seconds, "×", target, detail=detail)


def starter(source: Path, *settings: str) -> tuple[float, float]:
    """The wall seconds and the peak megabytes of the starter config, by the code in a folder, on an empty cache."""
    with TemporaryDirectory() as out, TemporaryDirectory() as cache, chdir(source):
        return command("run", ROOT / "configs" / "starter.yaml", "--out", out, *settings, NUMBA_CACHE_DIR=cache)


def first_run_and_memory() -> None:
    with checkout(WITHOUT_TABLES) as earlier:
        rounds = [[starter(source)[0] for source in (earlier, ROOT)] for _ in range(2)]
    before, now = map(min, zip(*rounds, strict=True))
    detail = f"{now:.1f} s against {before:.1f} s"
    report(f"starter.yaml on an empty cache, against {WITHOUT_TABLES}", now / before, "×", at_most=0.5, detail=detail)
    # So small an ε takes the largest table that is ever built.
    settings = "scheme=sb", "epsilon=1e-6", "estimators=[{name: mc, budget: 1e8, level: 20}]"
    memory = starter(ROOT, *(f"--set={setting}" for setting in settings))[1]
    report("its peak memory with the largest table", memory, "MB", at_most=500)


def draw(times: dict[float, dict[str, float]]) -> None:
    from matplotlib.figure import Figure

    figure, models = Figure(figsize=(9, 4), layout="constrained"), list(_LISTED["models"])
    for axes, (accuracy, target) in zip(figure.subplots(1, 2, sharey=True), TARGETS.items(), strict=True):
        for payoff, marker in zip(_LISTED["payoffs"], "os^D", strict=True):
            found = [times[accuracy].get(f"{model} {payoff}", np.nan) for model in models]
            axes.plot(found, range(len(models)), marker, label=payoff, markersize=6, alpha=0.85)
        axes.axvline(target, color="black", linestyle="--", linewidth=1, label="target")
        axes.set(xscale="log", xlim=(0.05, 30), xlabel="time in U", title=f"To {100 * accuracy:g}% of the value")
        axes.set_xticks([0.1, 0.3, 1, 3, 10, 30], ["0.1", "0.3", "1", "3", "10", "30"])
        axes.grid(alpha=0.3)
    figure.axes[0].set_yticks(range(len(models)), models)
    figure.axes[0].invert_yaxis()
    figure.legend(*figure.axes[0].get_legend_handles_labels(), loc="outside lower center", ncols=5, frameon=False)
    BUILD.mkdir(parents=True, exist_ok=True)
    figure.savefig(PICTURE, dpi=110)
    print(f"The picture is {PICTURE}.")


def run() -> None:
    draw(league())
    main_job_against_tsb()
    first_run_and_memory()
