"""Today's code against an earlier commit: the bundled configs' costs, and the league's times.

The commit is the last release, unless the variable AGAINST names another. Each version runs in a process of its own,
and the two take turns, so that a change in the machine's speed falls on both.
"""

import json
import os
import subprocess
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

import numpy as np
import yaml

from benchmarks.harness import ROOT, checkout, report
from benchmarks.league import LEAGUE

RELEASE = "f208070"
LEAST_SEEDS, MOST_SEEDS = 4, 60
BARE = {"convergence": False, "reference": "none"}

# It uses only the public API, which every release has.
_SERVER = """import json, sys, time, warnings, levyexp
warnings.simplefilter("ignore")
for line in sys.stdin:
    start, result = time.process_time(), levyexp.run(json.loads(line), workers=int(sys.argv[1]))
    print(json.dumps([time.process_time() - start, result.estimates["cost"].sum()]), flush=True)"""

Version = Callable[[dict], list[float]]
"""It runs a config, and returns the CPU seconds of the call and the cost of all its estimates."""


@contextmanager
def version(source: Path, workers: int) -> Iterator[Version]:
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    with subprocess.Popen([sys.executable, "-c", _SERVER, str(workers)], cwd=source, **pipes) as process:

        def run(config: dict) -> list[float]:
            print(json.dumps(config), file=process.stdin, flush=True)
            return json.loads(process.stdout.readline())

        yield run


def over_seeds(config: dict, versions: list[Version], seconds: float) -> np.ndarray:
    """The seconds and the cost, by seed and version, for as many seeds as take so long. A first, short run compiles."""
    for each in versions:
        each(config | BARE | {"max_seconds": 0.05})
    found = np.empty((0, len(versions), 2))
    while len(found) < (MOST_SEEDS if found[:, :, 0].sum() < seconds else LEAST_SEEDS):
        found = np.append(found, [[each(config | BARE | {"seed": len(found)}) for each in versions]], axis=0)
    return found


def costs(versions: list[Version]) -> None:
    ratios = {}
    for path in sorted((ROOT / "configs").glob("*.yaml")):
        found = over_seeds(yaml.safe_load(path.read_text()), versions, 40)[:, :, 1]
        before, now = found.mean(axis=0)
        error = np.hypot(*(found.std(axis=0, ddof=1) / found.mean(axis=0))) / np.sqrt(len(found))
        ratios[path.stem] = now / before
        print(f"{path.stem:<30}{now / before:5.2f} ± {error * now / before:.2f}", flush=True)
    dearest = max(ratios, key=ratios.get)
    report("the bundled configs' costs, geometric mean", float(np.exp(np.mean(np.log([*ratios.values()])))), "×")
    report("the largest", ratios[dearest], "×", at_most=1.1, detail=dearest)


def times(versions: list[Version]) -> None:
    """As in the league, a problem's time is that of its better estimator, and the Asians are left out at 1e-4."""
    for accuracy, estimators in ((1e-3, ("mlmc", "mlqmc")), (1e-4, ("mlqmc",))):
        seconds = {}
        for name, (model, payoff, value) in LEAGUE.items():
            if accuracy == 1e-3 or not name.endswith("asian"):
                config = {"model": model, "payoff": payoff, "epsilon": accuracy * value}
                found = (over_seeds(config | {"estimators": each}, versions, 3)[:, :, 0] for each in estimators)
                before, now = seconds[name] = np.min([each.mean(axis=0) for each in found], axis=0)
                print(f"{name:<30}{now / before:5.2f}  {now:.3f} s", flush=True)
        before, now = np.transpose([*seconds.values()])
        ratio, detail = float(np.exp(np.mean(np.log(now / before)))), f"{now.sum() / before.sum():.2f} in total"
        report(f"the league's times to {accuracy:g}, geometric mean", ratio, "×", at_most=1, detail=detail)


def run() -> None:
    with checkout(os.environ.get("AGAINST", RELEASE)) as earlier:
        for compare, workers in ((costs, os.cpu_count()), (times, 1)):
            with version(earlier, workers) as before, version(ROOT, workers) as now:
                compare([before, now])
